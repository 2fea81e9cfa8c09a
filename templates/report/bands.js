// The charts and the tables of `profound bands`.
const forecastOf = (choice) => [DATA.gauges[choice.gauge], DATA.gauges[choice.gauge].forecasts[choice.forecast]];
const chanceText = (percent) => (percent == null ? "–" : percent < 5 ? "< 5 %" : percent > 95 ? "> 95 %" : `${percent} %`);

// The measurements up to the issue time.
function measuredBefore(gauge, one) {
  const [from, to] = [one.minute - gauge.look_back, one.minute].map(stamp), [x, y] = points(gauge.measured);
  const inView = (_, i) => x[i] >= from && x[i] <= to;
  return [x.filter(inView), y.filter(inView)];
}

// A row for each of a forecast's times.
function fillByTime(table, one, columns, spelt) {
  fillTable(table, one.minutes.map((minute, i) => [timeText(minute), local((minute - one.minute) / 60), ...columns.map((column) => spelt(column[i]))]));
}

Object.assign(CHARTS, {
  bands(choice, section) {
    const [gauge, one] = forecastOf(choice), x = one.minutes.map(stamp), spelt = figures(one.percentiles[5]);
    const bases = one.basis.map((basis, i) => (one.origin ? say(`origin_${one.origin[i]}`, { name: gauge.cases[basis] }) : gauge.cases[basis])
      + (one.unprecedented?.[i] ? ` – ${WORDS.unprecedented}` : "") + (one.doubtful ? ` – ${WORDS.doubtful_reading}` : ""));
    section.querySelector(".basis").textContent = `${WORDS.basis} ${[...new Set(bases)].join("; ")}`;
    section.querySelector(".reading").textContent = one.reading;
    fillByTime(section.querySelector(".percentiles"), one, [one.values, ...DATA.columns.map((percent) => percentile(one.percentiles, percent))], spelt);
    const text = fanTexts(one.percentiles, DATA.ranges).map((fan, i) => `${fan}<br>${plain(`${bases[i]} (N = ${one.count[i]})`)}`);
    const traces = [
      ...fanBands(x, one.percentiles, DATA.ranges),
      curve(WORDS.median, x, one.percentiles[5], BLUE, { mode: "lines", text, hovertemplate: "%{text}<extra></extra>" }),
      curve(WORDS.forecast, x, one.values, ORANGE, { text: one.values.map(spelt), hovertemplate: "%{text}" }),
      ...readings(...measuredBefore(gauge, one), one.doubtful),
    ];
    return [traces, { ...hydrograph(gauge), shapes: [moment(one.minute)], hovermode: "x unified" }];
  },

  exceedance(choice, section) {
    const [gauge, one] = forecastOf(choice), x = one.minutes.map(stamp), said = (percent) => plain(chanceText(percent));
    fillByTime(section.querySelector(".chances"), one, one.exceedance, chanceText);
    const traces = one.exceedance.map((values, i) =>
      curve(plain(`≥ ${gauge.thresholds[i]}`), x, values, COLOURS[(i + 2) % COLOURS.length], { text: values.map(said), hovertemplate: "%{text}" }));
    const ticks = [2.5, 25, 50, 75, 97.5];
    return [traces, { xaxis: timeAxis(gauge.zone), yaxis: { range: [-3, 103], fixedrange: true, tickvals: ticks, ticktext: ticks.map(said) }, hovermode: "x unified" }];
  },
});
