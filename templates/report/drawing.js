// The parts that charts are made of: words, numbers, axes, lines and bands.
const DATA = JSON.parse(document.getElementById("data").textContent);
const WORDS = JSON.parse(document.getElementById("words").textContent);
const LANGUAGE = document.documentElement.lang;
const INK = "#1c2733", BLUE = "#14609f", ORANGE = "#d9690f", GREEN = "#1d8a68", RED = "#b3361f", GREY = "#8793a1";
const COLOURS = [BLUE, ORANGE, GREEN, "#a3479b", RED, "#4aa8d8", "#8a6d1d", "#5b5fc7", "#6b8e23", GREY];
const PROBABILITIES = [5, 10, 20, 30, 40, 50, 60, 70, 80, 90, 95];

// Plotly reads tags in its texts, so users' text is escaped.
const plain = (text) => String(text).replace(/[&<>]/g, (letter) => `&#${letter.charCodeAt(0)};`);
const local = (value) => value.toLocaleString(LANGUAGE, { maximumSignificantDigits: 6, useGrouping: false });
// As in the catalogue, {count:error|errors} takes the singular or the plural.
const isSingular = (count) => count === 1 || (count === 0 && LANGUAGE === "fr");
const say = (key, fields) => WORDS[key].replace(/\{(\w+)(?::([^{}|]*)\|([^{}|]*))?\}/g,
  (_, name, one, many) => (one === undefined ? fields[name] : isSingular(fields[name]) ? one : many));
// As text, a time is drawn as it stands, in any time zone of the browser.
const stamp = (minutes) => new Date(minutes * 60000).toISOString().slice(0, 16).replace("T", " ");
const timeText = (minutes) => stamp(minutes).replace(/(\d+)-(\d+)-(\d+)/, "$3.$2.$1");

// Spells numbers with the decimals that give the largest of these values four digits.
// A far larger number gets fewer decimals, since a page's data has only five digits.
function figures(values) {
  const decimals = (value, digits) => Math.min(4, Math.max(0, digits - 1 - Math.floor(Math.log10(Math.abs(value) || 1))));
  const usual = decimals(Math.max(...values.map(Math.abs)), 4);
  const formats = [0, 1, 2, 3, 4].map((n) => new Intl.NumberFormat(LANGUAGE, { minimumFractionDigits: n, maximumFractionDigits: n, useGrouping: false }));
  return (value) => (value == null ? "–" : formats[Math.min(usual, decimals(value, 5))].format(value));
}

function fillTable(table, rows) {
  table.tBodies[0].replaceChildren();
  for (const [head, ...cells] of rows) {
    const row = table.tBodies[0].insertRow();
    row.appendChild(document.createElement("th")).textContent = head;
    for (const text of cells) row.insertCell().textContent = text;
  }
}

const title = (text) => ({ title: { text, standoff: 8 } });
const timeAxis = (zone) => ({
  ...(zone ? title(say("time", { zone })) : {}), tickangle: 0, type: "date", hoverformat: "%d.%m.%Y %H:%M",
  tickformatstops: [{ dtickrange: [null, 86399999], value: "%H:%M<br>%d.%m.%y" }, { dtickrange: [86400000, null], value: "%d.%m.<br>%Y" }],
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

// A fan has eleven percentiles as columns. Its `ranges` are pairs of percentages, the widest first.
const percentile = (columns, percent) => columns[PROBABILITIES.indexOf(percent)];

// The bands are opaque, so that each has the colour that the legend shows.
const FAN_COLOURS = ["#dee9f2", "#b6cee1", "#82abcc"];
const fanBands = (x, columns, ranges) =>
  ranges.map(([from, to], i) => band(`${from}–${to} %`, x, percentile(columns, from), percentile(columns, to), FAN_COLOURS[i]));

// The numbers of a fan at each point, to be shown on hover.
function fanTexts(columns, ranges) {
  const spelt = figures(columns[5]), at = (i, percent) => spelt(percentile(columns, percent)[i]);
  return columns[5].map((_, i) =>
    [`${WORDS.median}: ${at(i, 50)}`, ...ranges.map(([from, to]) => `${from}–${to} %: ${at(i, from)} … ${at(i, to)}`)].join("<br>"));
}

// The latest measurements. A last one that is doubtful is a red cross.
function readings(x, y, isDoubtful) {
  const believed = x.length - isDoubtful;
  return [
    curve(WORDS.measurement, x.slice(0, believed), y.slice(0, believed), INK, { marker: { color: INK, size: 4 } }),
    curve(WORDS.doubtful_mark, x.slice(believed), y.slice(believed), RED, { mode: "markers", marker: { color: RED, size: 11, symbol: "x" } }),
  ].filter((trace) => trace.x.length);
}

const level = (y, dash = "solid") => ({ type: "line", xref: "paper", x0: 0, x1: 1, y0: y, y1: y, line: { color: GREY, width: 1, dash } });

const moment = (minutes) => ({ type: "line", yref: "paper", y0: 0, y1: 1, x0: stamp(minutes), x1: stamp(minutes), line: { color: GREY, width: 1, dash: "dash" } });

// The layout of a gauge's values over time. With `levels`, the value axis fits what a zoom leaves in view.
const hydrograph = ({ axis, zone, levels }) => ({ xaxis: timeAxis(zone), yaxis: title(plain(axis)), levels });
const levelLine = ({ value, named, color }) => ({ ...level(value), line: { color: color ?? (named ? RED : GREY), width: 1, dash: named ? "dash" : "dot" } });

const label = (text, color, place) => ({ text, font: { size: 11, color }, showarrow: false, ...place });
const empty = (layout, text = WORDS.too_few) =>
  [[], { ...layout, annotations: [{ text, showarrow: false, xref: "paper", yref: "paper", x: 0.5, y: 0.5, bgcolor: "white" }] }];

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
