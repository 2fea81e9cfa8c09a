// The charts of `profound scores`: lines along the lead or a key, and heat maps for many gauges.
const DASHES = ["solid", "dash", "dot", "dashdot"];

function pointText(chart, line, i) {
  if (line.value[i] == null) return "";
  const ends = line.low[i] == null || line.high[i] == null ? "" : ` (${local(line.low[i])} … ${local(line.high[i])})`;
  return `${plain(line.name)}<br>${plain(`${chart.x} ${chart.ticks[i]}`)}<br>${local(line.value[i])}${ends}${line.few[i] ? "!" : ""}, n = ${line.n[i]}`;
}

// Labels stand at whole numbers, so that one which looks like a date or a number is shown as it is.
function labelledAxis(labels, most) {
  const tickvals = labels.map((_, i) => i).filter((i) => i % Math.ceil(labels.length / most) === 0);
  return { tickvals, ticktext: tickvals.map((i) => plain(labels[i])), range: [-0.5, labels.length - 0.5], showgrid: false };
}

function scoreLines(chart) {
  const hasIntervals = chart.lines.some((line) => line.low.some((low) => low != null));
  const traces = chart.lines.flatMap((line, k) => {
    const color = COLOURS[k % COLOURS.length], legendgroup = String(k);
    const aside = hasIntervals || !chart.joined ? (0.3 * (k - (chart.lines.length - 1) / 2)) / chart.lines.length : 0;
    const x = chart.leads ?? chart.ticks.map((_, i) => i + aside);
    const own = curve(plain(line.name), x, line.value, color, {
      legendgroup, mode: chart.joined ? "lines+markers" : "markers", marker: marked(line.n, color), hoverinfo: "text",
      line: { color, width: 2, dash: DASHES[Math.floor(k / COLOURS.length) % DASHES.length] },
      hovertext: x.map((_, i) => pointText(chart, line, i)),
    });
    if (!hasIntervals) return [own];
    const beside = { legendgroup, showlegend: false, hoverinfo: "skip" };
    const bars = { x: x.flatMap((at) => [at, at, null]), y: x.flatMap((_, i) => [line.low[i], line.high[i], null]), mode: "lines", line: { color, width: 1.5 } };
    const marks = { x, y: line.high.map((high, i) => (line.few[i] ? high : null)), mode: "text", text: "<b>!</b>", textposition: "middle right", textfont: { color, size: 15 }, cliponaxis: false };
    return [{ ...(chart.leads ? band("", x, line.low, line.high, `${color}22`) : bars), ...beside }, own, { ...marks, ...beside }];
  });
  const xaxis = chart.leads ? leadAxis(chart.leads) : { ...title(plain(chart.x)), ...labelledAxis(chart.ticks, 24) };
  return [traces, { xaxis, yaxis: title(plain(chart.y)), shapes: chart.two_sided ? [level(chart.best)] : [], hovermode: "closest" }];
}

// The best value is palest. A score that can miss it on either side has a colour for each side.
function heatColours({ best, span: [low, high], two_sided }) {
  const pale = "#f7efe2", dark = "#b3361f";
  if (two_sided) {
    const reach = Math.max(best - low, high - best) || 1;
    return { zmin: best - reach, zmax: best + reach, colorscale: [[0, BLUE], [0.5, pale], [1, dark]] };
  }
  // A skill has no lower bound, and one very poor gauge would leave all others the same colour.
  if (best === 1) return { zmin: Math.max(Math.min(low, 0.9), -1), zmax: 1, colorscale: [[0, dark], [1, pale]] };
  return { zmin: 0, zmax: high || 1, colorscale: [[0, pale], [1, dark]] };
}

function scoreHeat(chart, height) {
  const rows = chart.heat, room = Math.floor((height - 120) / 11), figure = (value) => value.toLocaleString(LANGUAGE, { maximumSignificantDigits: 3, useGrouping: false });
  const cell = (row, i) => (row.value[i] == null ? "" : figure(row.value[i]) + (row.few[i] ? "!" : "") + (row.n[i] < DATA.fewest ? "*" : ""));
  const trace = {
    type: "heatmap", z: rows.map((row) => row.value), ...heatColours(chart), xgap: 1, ygap: 1, hoverongaps: false, hoverinfo: "text",
    hovertext: rows.map((row) => chart.ticks.map((_, i) => pointText(chart, row, i))),
    text: rows.map((row) => chart.ticks.map((_, i) => cell(row, i))), texttemplate: chart.ticks.length <= 24 && rows.length <= room ? "%{text}" : "",
    colorbar: { title: { text: plain(chart.y), side: "right" }, thickness: 12, lenmode: "pixels", len: 220, y: 1, yanchor: "top" },
  };
  const yaxis = { ...labelledAxis(rows.map((row) => row.name), room), range: [rows.length - 0.5, -0.5] };
  return [[trace], { xaxis: { ...title(plain(chart.x)), ...labelledAxis(chart.ticks, 24), side: "top" }, yaxis, showlegend: false }];
}

// A heat map grows with its gauges, but on paper only to the height of a page. The table has every value.
const TALLEST_ON_PAPER = 880;

CHARTS.score = (choice, section, size) => {
  const chart = DATA.scores[choice.score][choice.view ?? 0], element = section.querySelector(".chart");
  const needed = chart.heat ? 120 + 20 * chart.heat.length : 0;
  const height = size.height ? Math.min(Math.max(size.height, needed), TALLEST_ON_PAPER) : Math.max(380, needed);
  element.style.height = `${height}px`;
  const [traces, layout] = chart.heat ? scoreHeat(chart, height) : scoreLines(chart);
  return [traces, { ...layout, height }];
};
