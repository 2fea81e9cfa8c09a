// What all charts share. Each chart is a function from its section's choices to traces and a layout.
const DATA = JSON.parse(document.getElementById("data").textContent);
const WORDS = JSON.parse(document.getElementById("words").textContent);
const LANGUAGE = document.documentElement.lang;
const INK = "#1c2733", BLUE = "#14609f", ORANGE = "#d9690f", GREEN = "#1d8a68", GREY = "#8793a1";
const COLOURS = [BLUE, ORANGE, GREEN, "#a3479b", "#b3361f", "#4aa8d8", "#8a6d1d", "#5b5fc7", "#6b8e23", GREY];

// Plotly reads tags in its texts, so users' text is escaped.
const plain = (text) => String(text).replace(/[&<>]/g, (letter) => `&#${letter.charCodeAt(0)};`);
const local = (value) => value.toLocaleString(LANGUAGE, { maximumSignificantDigits: 6, useGrouping: false });
// As in the catalogue, {count:error|errors} takes the singular or the plural.
const isSingular = (count) => count === 1 || (count === 0 && LANGUAGE === "fr");
const say = (key, fields) => WORDS[key].replace(/\{(\w+)(?::([^{}|]*)\|([^{}|]*))?\}/g,
  (_, name, one, many) => (one === undefined ? fields[name] : isSingular(fields[name]) ? one : many));
// As text, a time is drawn as it stands, in any time zone of the browser.
const stamp = (minutes) => new Date(minutes * 60000).toISOString().slice(0, 16).replace("T", " ");
const title = (text) => ({ title: { text, standoff: 8 } });
const timeAxis = () => ({
  type: "date", hoverformat: "%d.%m.%Y %H:%M",
  tickformatstops: [{ dtickrange: [null, 86399999], value: "%H:%M<br>%d.%m.%Y" }, { dtickrange: [86400000, null], value: "%d.%m.<br>%Y" }],
});

function leadAxis(leads) {
  const last = Math.max(...leads), step = [0.25, 1, 3, 6, 12, 24, 48, 168].find((size) => last / size <= 8);
  return { ...title(WORDS.lead), rangemode: "tozero", dtick: step };
}

function curve(name, x, y, color, more = {}) {
  return { name, x, y, mode: "lines+markers", line: { color, width: 2 }, marker: { color, size: 6 }, ...more };
}

// Markers are open where the sample is thin.
const marked = (counts, color) => ({ color, size: 7, symbol: counts.map((n) => (n < DATA.fewest ? "circle-open" : "circle")) });

// One closed shape for each run of points that have both ends.
function band(name, x, low, high, fillcolor) {
  const runs = [[]];
  x.forEach((_, i) => (low[i] == null || high[i] == null ? runs.push([]) : runs.at(-1).push(i)));
  const outline = (there, back) => runs.flatMap((run) => [...run.map((i) => there[i]), ...[...run].reverse().map((i) => back[i]), null]);
  return {
    name, x: outline(x, x), y: outline(low, high), fill: "toself", fillcolor, mode: "lines",
    line: { width: runs.some((run) => run.length === 1) ? 8 : 0, color: fillcolor }, hoverinfo: "skip", showlegend: Boolean(name),
  };
}

// The band of an interval and those within it, from eleven percentiles that are given as columns.
// They are opaque, so that each has the colour that the legend shows.
function fanBands(x, columns, [low, high] = [5, 95]) {
  const inner = [[10, 90], [30, 70]].filter(([from, to]) => from >= low && to <= high && to - from < high - low);
  const column = (percent) => columns[PROBABILITIES.indexOf(percent)];
  return [[low, high], ...inner].map(([from, to], i) =>
    band(`${from}–${to} %`, x, column(from), column(to), ["#dee9f2", "#b6cee1", "#82abcc"][i]));
}

// The numbers of a fan at each point, to be shown on hover.
function fanTexts(columns) {
  const range = (i, from, to) => `${from}–${to} %: ${[from, to].map((percent) => local(columns[PROBABILITIES.indexOf(percent)][i])).join(" … ")}`;
  return columns[0].map((_, i) => (columns.some((column) => column[i] == null) ? ""
    : [range(i, 5, 95), range(i, 10, 90), range(i, 30, 70)].join("<br>")));
}

const level = (y, dash = "solid") => ({ type: "line", xref: "paper", x0: 0, x1: 1, y0: y, y1: y, line: { color: GREY, width: 1, dash } });

// Lines at those thresholds that lie within or just beyond the values.
function thresholdLines(thresholds, values) {
  const known = values.filter((value) => value != null);
  const low = Math.min(...known), high = Math.max(...known), margin = (high - low) / 4;
  return thresholds.filter((y) => y >= low - margin && y <= high + margin)
    .map((y) => ({ ...level(y, "dot"), label: { text: local(y), textposition: "start", font: { size: 11, color: INK } } }));
}

const PROBABILITIES = [5, 10, 20, 30, 40, 50, 60, 70, 80, 90, 95];

const valueAxis = () => title(plain(`${DATA.quantity} [${DATA.unit}]`));
const empty = (layout) => [[], { ...layout, annotations: [{ text: WORDS.too_few, showarrow: false, xref: "paper", yref: "paper", x: 0.5, y: 0.5 }] }];

function points(line) {
  const x = [], y = [], gaps = new Set(line.gaps);
  let minute = 0;
  line.steps.forEach((step, i) => {
    minute += step;
    if (gaps.has(i)) { x.push(stamp(minute)); y.push(null); }
    x.push(stamp(minute));
    y.push(line.values[i]);
  });
  return [x, y];
}

// An efficiency has no lower bound, so the axis stops at -1 while any value lies above that.
function efficiencyAxis(text, values) {
  const known = values.filter((value) => value != null);
  const clipped = Math.min(...known) < -1 && Math.max(...known) > -1;
  return { ...title(text), ...(clipped ? { range: [-1.05, 1.05] } : {}) };
}

function diagonal(x, y) {
  const range = [-3, 103], shape = { type: "line", x0: 0, y0: 0, x1: 100, y1: 100, line: { color: GREY, width: 1, dash: "dash" } };
  return { xaxis: { ...title(x), range }, yaxis: { ...title(y), range }, shapes: [shape] };
}
