// Draws a page's charts: when they come into view, when a choice changes, after a zoom, and anew for paper.
//
// An element with data-chart="NAME" shows CHARTS.NAME(choice, part, size), which gives traces and a layout.
// `part` is the section or flood that holds it, and `choice` has that part's menus and the element's data.
const CHARTS = {};
const DRAWN_AT_ONCE = 20; // A page may hold hundreds. The others, and those with data-when-seen, wait until they are seen.
const LEADER = 16; // pixels between a chart and the labels beside it

const partOf = (element) => element.closest(".flood, section");

function draw(element, size = {}) {
  const part = partOf(element), form = part.querySelector("form");
  const choice = { ...element.dataset, ...(form ? Object.fromEntries(new FormData(form)) : {}) };
  const [traces, { levels, ...layout }] = CHARTS[choice.chart](choice, part, size);
  const axis = { gridcolor: "#edf0f4", zeroline: false, automargin: true, exponentformat: "none" };
  const followsZoom = levels && !layout.yaxis.range;
  const yaxis = { ...axis, ...layout.yaxis, ...(followsZoom ? { fixedrange: true, range: valuesInView(traces, levels, layout.xaxis.range) } : {}) };
  const width = size.width ?? element.clientWidth, marks = levelLayout(levels ?? [], yaxis.range, width);
  const dates = layout.xaxis.type === "date" ? { nticks: Math.max(3, Math.floor(width / 110)) } : {}; // they need more room than numbers
  Plotly.react(element, traces, {
    font: { family: "Segoe UI, system-ui, sans-serif", size: size.width ? 10 : 13, color: INK },
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom", traceorder: "normal" },
    showlegend: true,
    separators: LANGUAGE === "en" ? ". " : ", ",
    hoverlabel: { namelength: -1 },
    uirevision: JSON.stringify(choice), // a zoom lasts until the choice changes
    autosize: !size.width,
    ...size,
    ...layout,
    margin: { l: 56, r: marks.right, t: 30, b: 48, ...layout.margin },
    shapes: [...(layout.shapes ?? []), ...marks.shapes],
    annotations: [...(layout.annotations ?? []), ...marks.annotations],
    xaxis: { ...axis, ...dates, ...layout.xaxis },
    yaxis,
  }, { responsive: true, displayModeBar: false, showTips: false });
  const settle = () => {
    if (followsZoom) fitValues(element, levels);
    spreadLabels(element);
  };
  for (const event of ["plotly_relayout", "plotly_restyle"]) element.removeAllListeners(event).on(event, settle);
  element.removeAllListeners("plotly_click").on("plotly_click", ({ points: [point] }) => choose(form, point.data.meta));
  settle();
}

// A click on a trace whose `meta` names a menu and a value makes that choice.
function choose(form, meta) {
  if (!meta?.menu) return;
  form.elements[meta.menu].value = meta.value;
  form.elements[meta.menu].dispatchEvent(new Event("change", { bubbles: true }));
}

// The range of the values between two times, with the levels that lie just beyond them.
function valuesInView(traces, levels, [from, to] = ["0", "9"]) {
  const shown = traces.filter((trace) => trace.visible !== "legendonly")
    .flatMap((trace) => trace.y.filter((y, i) => y != null && trace.x[i] >= from && trace.x[i] <= to));
  if (!shown.length) return undefined;
  const least = shown.reduce((a, b) => Math.min(a, b)), most = shown.reduce((a, b) => Math.max(a, b));
  const span = most - least || Math.abs(most) / 10 || 1;
  const near = levels.map(({ value }) => value).filter((value) => value >= least - span / 4 && value <= most + span / 4);
  return [Math.min(least, ...near) - span / 20, Math.max(most, ...near) + span / 12];
}

function fitValues(element, levels) {
  const { xaxis, yaxis } = element.layout, range = valuesInView(element.data, levels, xaxis.autorange ? undefined : xaxis.range);
  if (range?.some((end, i) => end !== yaxis.range[i])) Plotly.relayout(element, { "yaxis.range": range });
}

// Where the chart is wide enough, the labels of levels stand to its right, and so cover no value.
function levelLayout(levels, range, width) {
  const inView = levels.filter((one) => one.label && one.value >= range?.[0] && one.value <= range?.[1]);
  const room = LEADER + 12 + 6.2 * Math.max(...inView.map((one) => one.label.length)), isBeside = inView.length > 0 && room < width / 3;
  const place = isBeside ? { name: "beside", x: 1, xshift: LEADER, yanchor: "middle" } : { x: 0, yanchor: "bottom" };
  const annotations = levels.filter((one) => one.label).map((one) =>
    label(plain(one.label), one.color ?? (one.named ? RED : INK), { xref: "paper", xanchor: "left", y: one.value, borderpad: 0, ...place }));
  return { shapes: levels.map(levelLine), annotations, right: isBeside ? room : 12 };
}

// No label covers another. One beside the chart moves up to make room, and a stroke leads to its line.
// Of the others, the later one is left out.
function spreadLabels(element) {
  element.querySelectorAll(".leader").forEach((stroke) => stroke.remove());
  const labels = [...element.querySelectorAll(".annotation")].map((node) => {
    Object.assign(node.style, { transform: "", display: "" });
    return { ...element.layout.annotations[node.dataset.index], node, box: node.getBoundingClientRect() };
  }).filter(({ box }) => box.width > 0); // one that is off the axis is empty
  let floor = Infinity;
  for (const { node, box, font } of labels.filter((one) => one.name === "beside").sort((a, b) => a.y - b.y)) {
    const lift = Math.max(0, box.bottom - floor), { x, y, height } = node.getBBox();
    node.style.transform = `translateY(${-lift}px)`;
    node.insertAdjacentHTML("beforeend", `<path class="leader" stroke="${font.color}" d="M${x},${y + height / 2}l${-LEADER},${lift}"/>`);
    floor = box.top - lift;
  }
  const placed = [], isApart = (a, b) => a.left >= b.right || a.right <= b.left || a.top >= b.bottom - 1 || a.bottom <= b.top + 1;
  for (const { node, box } of labels.filter((one) => one.name !== "beside")) {
    if (placed.every((other) => isApart(box, other))) placed.push(box);
    else node.style.display = "none";
  }
}

// The style sheet says how large each chart is on paper.
function paperSize(element) {
  const pixels = (name) => parseFloat(getComputedStyle(element).getPropertyValue(name));
  return { width: pixels("--paper-width"), height: pixels("--paper-height") };
}

function showCharts() {
  const charts = [...document.querySelectorAll("[data-chart]")];
  const sight = new IntersectionObserver((entries) => entries.filter((entry) => entry.isIntersecting).forEach(({ target }) => {
    sight.unobserve(target);
    draw(target);
  }), { rootMargin: "600px" });
  const forScreen = () => {
    const first = new Set(charts.filter((chart) => !chart.matches("[data-when-seen]")).slice(0, DRAWN_AT_ONCE));
    charts.forEach((chart) => (first.has(chart) ? draw(chart) : sight.observe(chart)));
  };
  for (const chart of charts) partOf(chart).addEventListener("change", () => draw(chart));
  addEventListener("beforeprint", () => {
    sight.disconnect();
    charts.filter((chart) => !chart.closest("[hidden]")).forEach((chart) => draw(chart, paperSize(chart)));
  });
  addEventListener("afterprint", forScreen);
  forScreen();
}
