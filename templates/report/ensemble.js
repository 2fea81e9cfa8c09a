// The charts of an ensemble's sections.
const unitAxis = (text) => ({ ...title(plain(`${text} [${DATA.unit}]`)), rangemode: "tozero" });
const eventOf = (choice) => DATA.ensemble.events[choice.event_lead][choice.threshold];

Object.assign(CHARTS, {
  plume(choice) {
    const { plumes, central } = DATA.ensemble, one = plumes[choice.plume], x = one.minutes.map(stamp);
    const count = one.members.length < one.size ? `${one.members.length} / ${one.size}` : one.size, faint = "rgba(20,96,159,0.4)";
    const members = curve(`${WORDS.members} (${count})`, one.members.flatMap(() => [...x, null]), one.members.flatMap((values) => [...values, null]),
      faint, { line: { color: faint, width: 1 }, marker: { color: faint, size: 3 }, mode: x.length > 20 ? "lines" : "lines+markers" });
    const measured = curve(WORDS.measurement, ...points(one.measured), INK, { marker: { color: INK, size: 4 } });
    const middle = curve(WORDS[central], x, one.central, ORANGE, { marker: { color: ORANGE, size: 4 } });
    return [[members, middle, measured], { ...hydrograph(DATA), shapes: [moment(one.issue)] }];
  },

  crps() {
    const { crps, count } = DATA.ensemble;
    const traces = [band(WORDS.interval, DATA.leads, crps.low, crps.high, "rgba(20,96,159,0.16)"), curve("CRPS", DATA.leads, crps.value, BLUE, { marker: marked(count, BLUE) }),
      curve(`MAE (${WORDS[DATA.ensemble.central]})`, DATA.leads, DATA.skill.mae.value, ORANGE, { marker: marked(DATA.skill.count, ORANGE) })];
    return [traces, { xaxis: leadAxis(DATA.leads), yaxis: unitAxis(WORDS.error) }];
  },

  spread() {
    const { spread, rmse, count } = DATA.ensemble;
    const traces = [[WORDS.spread, spread, BLUE], [WORDS.rmse_of_mean, rmse, ORANGE]].map(([name, values, color]) =>
      curve(name, DATA.leads, values, color, { marker: marked(count, color) }));
    return [traces, { xaxis: leadAxis(DATA.leads), yaxis: unitAxis(`${WORDS.spread}, ${WORDS.error}`) }];
  },

  ranks(choice) {
    const shares = DATA.ensemble.ranks[choice.rank_lead];
    const layout = { xaxis: { ...title(WORDS.rank), dtick: shares.length < 13 ? 1 : undefined }, yaxis: title(WORDS.share), showlegend: false };
    if (!shares.length) return empty(layout, WORDS.no_pairs);
    return [[{ type: "bar", x: shares.map((_, i) => i + 1), y: shares, marker: { color: BLUE } }], { ...layout, shapes: [level(100 / shares.length, "dash")] }];
  },

  reliability(choice) {
    const one = eventOf(choice), layout = diagonal(WORDS.stated, WORDS.came_true);
    if (!one.count.some(Boolean)) return empty(layout, WORDS.no_pairs);
    return [[curve(WORDS.reliability, one.forecast_probability, one.observed_frequency, BLUE,
      { marker: marked(one.count, BLUE), text: one.count.map((n) => `N = ${n}`), connectgaps: true })], layout];
  },

  roc(choice) {
    const one = eventOf(choice), layout = diagonal(WORDS.pofd, `${WORDS.detected} [%]`);
    if (one.pod[0] == null || one.pofd[0] == null) return empty(layout, WORDS.no_roc);
    const text = one.pod.map((_, i) => (i % 10 ? `p &#62; ${100 - 10 * i} %` : ""));
    return [[curve("ROC", one.pofd, one.pod, BLUE, { marker: marked(one.pod.map(() => one.events), BLUE), text })], layout];
  },
});
