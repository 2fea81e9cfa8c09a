// The flood review. A flood is drawn when it comes into sight, since a page may hold hundreds.
const ISSUE_COLOURS = [[240, 180, 40], [225, 95, 60], [160, 55, 150], [30, 100, 200]];
const ISSUE_SCALE = ISSUE_COLOURS.map((rgb, i) => [i / (ISSUE_COLOURS.length - 1), `rgb(${rgb})`]);
const PAPER_WIDTH = 670;

function issueColour(flood, issue) {
  const first = flood.lines[0].issue, share = (issue - first) / (flood.lines.at(-1).issue - first || 1);
  const place = share * (ISSUE_COLOURS.length - 1), i = Math.min(Math.floor(place), ISSUE_COLOURS.length - 2);
  return `rgb(${ISSUE_COLOURS[i].map((part, k) => Math.round(part + (place - i) * (ISSUE_COLOURS[i + 1][k] - part)))})`;
}

function issueKey(flood) {
  const cmin = flood.lines[0].issue, cmax = flood.lines.at(-1).issue;
  const label = (minutes) => stamp(minutes).replace(/\d+-(\d+)-(\d+)/, "$2.$1.");
  const colorbar = {
    orientation: "h", y: 1, yanchor: "bottom", thickness: 8, len: 0.75, outlinewidth: 0, tickangle: 0,
    title: { text: WORDS.issued, side: "top" }, tickvals: [cmin, cmax], ticktext: [cmin, cmax].map(label),
  };
  return { x: [null], y: [null], mode: "markers", marker: { color: [cmin], cmin, cmax, colorscale: ISSUE_SCALE, colorbar } };
}

function convergence(flood, values, truth, text) {
  const { ahead, issue, edge } = flood.crests;
  const marker = { size: 7, color: issue.map((one) => issueColour(flood, one)), symbol: edge.map((open) => (open ? "circle-open" : "circle")) };
  const trace = curve("", ahead, values, GREY, { marker, line: { color: "#c3ccd6", width: 1 }, text: issue.map(stamp) });
  const measured = curve(WORDS.measurement, [Math.max(...ahead), 0], [truth, truth], INK, { mode: "lines", line: { color: INK, width: 1.5, dash: "dash" } });
  return [[measured, trace], { xaxis: { ...title(WORDS.before_crest), autorange: "reversed" }, yaxis: title(text) }];
}

// A line has no label where the next higher one leaves no room.
function labelledThresholds(thresholds, values) {
  const known = values.filter((value) => value != null), room = (Math.max(...known) - Math.min(...known)) / 12;
  return thresholdLines(thresholds, known).map((shape) => (thresholds.some((y) => y > shape.y0 && y - shape.y0 < room) ? { ...shape, label: {} }
    : { ...shape, label: { text: local(shape.y0), textposition: "end", yanchor: "bottom", font: { size: 11 } } }));
}

const FLOOD_PLOTS = {
  lines(flood) {
    const traces = flood.lines.map(({ issue, minutes, values }) => ({
      name: stamp(issue), x: minutes.map((minute) => stamp(issue + minute)), y: values, mode: values.length > 1 ? "lines" : "markers",
      line: { color: issueColour(flood, issue), width: 1 }, hoverlabel: { namelength: -1 },
    }));
    traces.push(curve(WORDS.measurement, ...points(flood.measured), INK, { mode: "lines", line: { color: INK, width: 3 } }));
    const shapes = labelledThresholds(flood.thresholds, traces.flatMap(({ y }) => y));
    if (flood.lines.length > 1) traces.push(issueKey(flood));
    return [traces, { xaxis: { ...timeAxis(), range: flood.span.map(stamp) }, yaxis: title(plain(flood.axis)), shapes }];
  },
  height: (flood) => convergence(flood, flood.crests.values, flood.value, `${WORDS.forecast_crest}<br>${plain(flood.axis)}`),
  timing: (flood) => convergence(flood, flood.crests.late, 0, WORDS.crest_late),
};

function drawFlood(element, onPaper = false) {
  for (const plot of element.querySelectorAll("[data-plot]")) {
    const [traces, layout] = FLOOD_PLOTS[plot.dataset.plot](DATA.floods[element.dataset.flood]);
    const width = plot.dataset.plot === "lines" ? PAPER_WIDTH : PAPER_WIDTH / 2 - 8;
    paint(plot, traces, { ...layout, showlegend: false, ...(onPaper ? { width, height: plot.clientHeight } : { autosize: true }) });
  }
}

const FLOODS = [...document.querySelectorAll("[data-flood]")];
const sight = new IntersectionObserver((entries) => {
  for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
    sight.unobserve(target);
    drawFlood(target);
  }
}, { rootMargin: "600px" });
const watchFloods = () => FLOODS.forEach((element) => sight.observe(element));
watchFloods();
addEventListener("beforeprint", () => { sight.disconnect(); FLOODS.forEach((element) => drawFlood(element, true)); });
addEventListener("afterprint", watchFloods);
