// The charts of a replay or a record.
const methodLines = ({ x, lines }) => lines.map(([name, values], i) => curve(name, x, values, COLOURS[i]));

// The share inside the band, against the share that it promises.
function heldChart(chart, xaxis) {
  const { promise } = DATA.gauges[0], known = chart.lines.flatMap(([, values]) => values).filter((value) => value != null);
  const least = Math.min(promise - 15, ...known);
  return [methodLines(chart), { xaxis, yaxis: { ...title(WORDS.inside), range: [least - 3, 101] }, shapes: [level(promise, "dash")] }];
}

Object.assign(CHARTS, {
  replay_beside: ({ gauge }) => heldChart(DATA.gauges[gauge].beside, leadAxis(DATA.gauges[gauge].beside.x)),
  replay_leads: ({ gauge }) => heldChart(DATA.gauges[gauge].leads, leadAxis(DATA.gauges[gauge].leads.x)),
  replay_high: ({ gauge }) => heldChart(DATA.gauges[gauge].high, leadAxis(DATA.gauges[gauge].high.x)),

  replay_periods({ gauge }) {
    const { x, lines } = DATA.gauges[gauge].periods;
    return heldChart({ x: x.map(stamp), lines }, timeAxis(DATA.gauges[gauge].zone));
  },

  replay_under: ({ gauge }) => [methodLines(DATA.gauges[gauge].under), diagonal(WORDS.percentile, WORDS.under)],

  replay_reliability({ gauge }) {
    const traces = DATA.gauges[gauge].reliability.map((one, i) => curve(plain(one.name), one.stated, one.observed, COLOURS[(i + 2) % COLOURS.length],
      { marker: marked(one.counts, COLOURS[(i + 2) % COLOURS.length]), text: one.counts.map((n) => `N = ${n}`), connectgaps: true }));
    return [traces, diagonal(WORDS.stated, WORDS.came_true)];
  },
});
