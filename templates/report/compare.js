// The chart of `profound compare`.
Object.assign(CHARTS, {
  comparison(choice) {
    const one = DATA.gauges[choice.gauge][choice.score];
    const marker = { color: BLUE, size: 9, symbol: one.clear.map((clear) => (clear ? "circle" : "circle-open")) };
    const traces = [band(WORDS.interval, one.leads, one.low, one.high, "rgba(20,96,159,0.16)"), curve(WORDS.change, one.leads, one.value, BLUE, { marker })];
    return [traces, { xaxis: leadAxis(one.leads), yaxis: { ...title(plain(one.axis)), rangemode: "tozero" }, shapes: [level(0)] }];
  },
});
