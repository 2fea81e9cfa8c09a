// The charts of `profound bands`.
Object.assign(CHARTS, {
  bands(choice, section) {
    const gauge = DATA.gauges[choice.gauge], one = gauge.forecasts[choice.forecast], x = one.minutes.map(stamp);
    const bases = one.basis.map((basis, i) => (one.origin ? say(`origin_${one.origin[i]}`, { name: gauge.cases[basis] }) : gauge.cases[basis])
      + (one.unprecedented?.[i] ? ` – ${WORDS.unprecedented}` : "") + (one.doubtful ? ` – ${WORDS.doubtful_reading}` : ""));
    const text = fanTexts(one.percentiles).map((fan, i) => `${fan}<br>${plain(`${bases[i]} (N = ${one.count[i]})`)}`);
    if (one.origin) section.querySelector(".basis").textContent = `${WORDS.basis} ${[...new Set(bases)].join("; ")}`;
    const median = curve(WORDS.median, x, one.percentiles[5], BLUE, { mode: "lines", text });
    const shapes = thresholdLines(gauge.thresholds, [...one.percentiles[0], ...one.percentiles[10]]);
    return [[...fanBands(x, one.percentiles, DATA.interval), median, curve(WORDS.forecast, x, one.values, ORANGE)], { xaxis: timeAxis(), yaxis: title(plain(gauge.axis)), shapes }];
  },

  exceedance(choice) {
    const gauge = DATA.gauges[choice.gauge], one = gauge.forecasts[choice.forecast], x = one.minutes.map(stamp);
    const said = (percent) => (percent == null ? "" : percent < 5 ? "&#60; 5 %" : percent > 95 ? "&#62; 95 %" : `${percent} %`);
    const traces = one.exceedance.map((values, i) =>
      curve(plain(`≥ ${local(gauge.thresholds[i])} ${gauge.unit}`), x, values, COLOURS[i + 2], { text: values.map(said), hoverinfo: "x+text+name" }));
    const ticks = [2.5, 25, 50, 75, 97.5];
    return [traces, { xaxis: timeAxis(), yaxis: { range: [-3, 103], tickvals: ticks, ticktext: ticks.map(said) } }];
  },
});
