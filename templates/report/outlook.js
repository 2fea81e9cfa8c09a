// The duty officer's page: the search, and charts that are drawn as they come into view or go to print.
const OUTER = "#d7e6f3", INNER = "#a3c5e2", RED = "#b3361f";
const LEVEL_COLOURS = ["#9a7400", RED, "#a3479b", "#4b3a9e", "#5c3317"];
const ON_PAPER = { width: 640, height: 270 }; // fits A4 and Letter, twice to a page

// The levels in view are those up to the first that all values fall short of.
function valueRange(one) {
  const values = [...one.measured.values, ...one.values, ...one.percentiles[0], ...one.percentiles[10]].filter((value) => value != null);
  const least = Math.min(...values), most = Math.max(...values);
  const next = one.levels.find(({ value }) => (one.low_water ? value < least : value > most));
  const low = Math.min(least, next?.value ?? least), high = Math.max(most, next?.value ?? most), margin = (high - low || 1) / 10;
  return [low - margin, high + margin];
}

function outlookChart(one) {
  const x = one.minutes.map(stamp), past = one.measured.minutes.map(stamp), column = (percent) => one.percentiles[PROBABILITIES.indexOf(percent)];
  const line = (name, times, values, color, more) => curve(name, times, values, color, { mode: values.length > 1 ? "lines" : "markers", ...more });
  const ranges = x.map((_, i) => (column(5)[i] == null ? "" : [5, 95].map((end) => local(Number(column(end)[i].toPrecision(4)))).join(" … ")));
  const believed = past.length - one.doubtful, range = valueRange(one), colour = (i) => LEVEL_COLOURS[i % LEVEL_COLOURS.length];
  const traces = [
    band("", x, column(5), column(95), OUTER), band("", x, column(20), column(80), INNER),
    line("5–95 %", x, column(95), OUTER, { text: ranges, hovertemplate: "%{text}" }),
    line(WORDS.measurement, past.slice(0, believed), one.measured.values.slice(0, believed), INK, { mode: "lines+markers", marker: { color: INK, size: 4 } }),
    line(WORDS.median, x, column(50), BLUE), line(WORDS.forecast, x, one.values, ORANGE),
    ...one.levels.map((own, i) => line(plain(own.name), one.steps.map(stamp), own.chances, colour(i), { yaxis: "y2", text: own.said, hovertemplate: "%{text}" })),
  ];
  const keys = [[WORDS.measurement, INK, 3], [WORDS.forecast, ORANGE, 3], [WORDS.median, BLUE, 3], ["5–95 %", OUTER, 11], ["20–80 %", INNER, 11],
    ...one.levels.map((own, i) => [own.name, colour(i), 3])];
  const label = (text, color, place) => ({ text, font: { size: 11, color }, showarrow: false, xref: "paper", x: 0, xanchor: "left", yanchor: "bottom", ...place });
  const inView = one.levels.map((own, i) => ({ ...own, color: colour(i) })).filter(({ value }) => value > range[0] && value < range[1]);
  const annotations = inView.map((own) => label(plain(own.name), own.color, { y: own.value, yanchor: one.measured.values[0] > own.value ? "top" : "bottom" }));
  if (one.doubtful && past.length) {
    const [time, value] = [past.at(-1), one.measured.values.at(-1)];
    traces.push(line(DATA.words.doubtful_mark, [time], [value], RED, { marker: { color: RED, size: 11, symbol: "x" } }));
    annotations.push(label(DATA.words.doubtful_mark, RED, { xref: "x", x: time, y: value, xanchor: "right", yanchor: "middle", xshift: -8 }));
  }
  const hasLevels = one.levels.length > 0, issue = stamp(one.issue);
  if (hasLevels) annotations.push(label(DATA.words.chance, INK, { yref: "paper", y: 0.25 }));
  if (one.zone) annotations.push(label(one.zone, GREY, { yref: "paper", y: 0, xanchor: "right", yanchor: "top", yshift: -12, xshift: -16 }));
  const shapes = [...inView.map((own) => ({ ...level(own.value), line: { color: own.color, width: 1.5, dash: "dash" } })),
    { type: "line", yref: "paper", y0: 0, y1: 1, x0: issue, x1: issue, line: { color: GREY, width: 1, dash: "dot" } }];
  const fixed = { automargin: false, fixedrange: true };
  return [traces, {
    showlegend: false, hovermode: "x unified", hoverlabel: { namelength: -1 }, dragmode: false, margin: { l: 62, r: 14, t: 8, b: 42 }, shapes, annotations,
    xaxis: { ...timeAxis(), ...fixed, anchor: hasLevels ? "y2" : "y", tickformatstops: [], tickformat: "%H:%M<br>%d.%m.", tickangle: 0, tickfont: { size: 11 }, range: [past[0] ?? issue, stamp(one.steps.at(-1))] },
    yaxis: { ...title(plain(one.axis)), ...fixed, range, hoverformat: ".4~r", domain: [hasLevels ? 0.34 : 0, 1] },
    yaxis2: { ...fixed, domain: [0, 0.25], range: [-6, 106], tickvals: [0, 50, 100], ticktext: ["0 %", "50 %", "100 %"], gridcolor: "#edf0f4", zeroline: false },
  }, keys];
}

function drawOutlook(element, size = {}) {
  const [traces, layout, keys] = outlookChart(DATA.charts[element.dataset.number]);
  element.previousElementSibling.replaceChildren(...keys.map(([name, background, height]) => {
    const key = document.createElement("span"), patch = document.createElement("i");
    Object.assign(patch.style, { background, height: `${height}px` });
    key.append(patch, name);
    return key;
  }));
  Plotly.purge(element);
  paint(element, traces, { ...layout, ...size });
}

const charts = [...document.querySelectorAll(".chart")], sections = [...document.querySelectorAll(".part section")];
const watcher = new IntersectionObserver((seen) => seen.filter((one) => one.isIntersecting).forEach(({ target }) => {
  watcher.unobserve(target);
  drawOutlook(target);
}), { rootMargin: "400px" });
const watch = () => charts.forEach((chart) => watcher.observe(chart));
watch();
addEventListener("beforeprint", () => {
  watcher.disconnect();
  charts.filter((chart) => !chart.closest("section").hidden).forEach((chart) => drawOutlook(chart, ON_PAPER));
});
addEventListener("afterprint", () => {
  charts.forEach((chart) => Plotly.purge(chart));
  watch();
});

// Köln is found as "koln" and as "koeln".
const bare = (text) => text.toLowerCase().normalize("NFD").replace(/\p{M}/gu, "").replaceAll("ß", "ss").replaceAll("œ", "oe");
const spelt = (text) => bare(text.toLowerCase().normalize("NFD").replace(/([aou])\u0308/g, "$1e"));
const finder = document.getElementById("finder"), narrowed = document.getElementById("narrowed");

function narrow() {
  const { search, group } = Object.fromEntries(new FormData(finder));
  for (const section of sections) {
    const text = `${section.dataset.name} ${section.dataset.group}`;
    const isFound = [bare, spelt].some((fold) => fold(text).includes(fold(search.trim())));
    section.hidden = !isFound || Boolean(group && group !== section.dataset.group);
  }
  for (const part of document.querySelectorAll(".part")) part.hidden = !part.querySelector("section:not([hidden])");
  const count = sections.filter((section) => !section.hidden).length;
  narrowed.hidden = count === sections.length;
  narrowed.lastElementChild.textContent = `${count} / ${sections.length}`;
}
finder.addEventListener("input", narrow);
finder.addEventListener("submit", (event) => event.preventDefault());

// A page that is no longer renewed must not pass for today's.
const checkAge = () => { document.getElementById("expired").hidden = Date.now() < 1000 * DATA.ends; };
checkAge();
setInterval(checkAge, 60000);
