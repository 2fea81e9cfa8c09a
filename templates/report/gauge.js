// The charts of a gauge's page.
// The standard normal distribution's quantiles at 1, 2.5, 5, 10, 20, 30 and 40 %, mirrored below.
const LOWER_HALF = [[1, -2.3263], [2.5, -1.96], [5, -1.6449], [10, -1.2816], [20, -0.8416], [30, -0.5244], [40, -0.2533]];
const NORMAL = [...LOWER_HALF, [50, 0], ...LOWER_HALF.map(([p, z]) => [100 - p, -z]).reverse()];

function verdict(sample, lead) {
  const [chi2, ks] = sample.a ?? [null, null], alphas = [chi2, ks].filter((alpha) => alpha != null);
  const start = say("sample", { count: sample.n, lead: local(lead) }) + (sample.n < DATA.fewest ? ` ${WORDS.thin}` : "");
  if (!alphas.length) return `${start} ${WORDS.untested}`;
  const shown = (alpha) => (alpha == null ? "–" : alpha < 0.1 ? `< ${local(0.1)} %` : `${local(alpha)} %`);
  const key = ["fits", alphas.length > 1 ? "doubtful" : "unfit", "unfit"][alphas.filter((alpha) => alpha < 5).length];
  return `${start} ${WORDS[key]} ${say("alphas", { chi2: shown(chi2), ks: shown(ks) })}`;
}

// Draws one score for groups of pairs at the chosen lead, and fills the table under the chart with all scores.
function splitChart(name, { lead, score }, section) {
  const groups = DATA.splits[name][lead], table = section.querySelector(`[data-split=${name}] table`);
  fillTable(table, groups.map((group) => [group.names[1], ...group.texts]));
  groups.forEach((group, i) => table.tBodies[0].rows[i].lastChild.classList.toggle("bad", group.values.at(-1) < 0));
  const values = groups.map((group) => group.values[score]), text = plain(table.rows[0].cells[2 + Number(score)].textContent);
  const yaxis = DATA.splits.in_unit[score] ? title(text) : efficiencyAxis(text, values);
  const layout = { xaxis: { ...title(plain(table.rows[0].cells[0].textContent)), type: "category" }, yaxis, showlegend: false, shapes: [level(0)] };
  if (!groups.length) return empty(layout);
  const color = groups.map((group) => (group.n < DATA.fewest ? "rgba(20,96,159,0.2)" : BLUE));
  return [[{
    type: "bar", x: groups.map((group) => plain(group.names[0])), y: values, width: 0.6, marker: { color, line: { color: BLUE, width: 1 } },
    hovertext: groups.map((group) => plain(`${group.names[1]} (N = ${group.n})`)), hoverinfo: "y+text",
  }], layout];
}

// The arcs of equal threat score and the rays of equal bias. Their labels stand outside, where no point can lie.
const GUIDE = "#c3ccd6";
function performanceGuides(from) {
  const guide = (x, y, dash) => ({ x, y, mode: "lines", line: { color: GUIDE, width: 1, dash }, hoverinfo: "skip", showlegend: false });
  const threats = [0.2, 0.4, 0.6, 0.8, 0.9].filter((score) => score >= from), biases = [0.5, 1, 2];
  const arcs = threats.map((score) => {
    const success = Array.from({ length: 41 }, (_, i) => score + ((1 - score) * i) / 40);
    return guide(success, success.map((ratio) => 1 / (1 / score + 1 - 1 / ratio)), "solid");
  });
  const right = (y) => ({ xref: "paper", x: 1, xanchor: "left", xshift: 4, y }), above = (x) => ({ yref: "paper", y: 1, yanchor: "bottom", yshift: 3, x });
  return [[...arcs, ...biases.map((bias) => guide([0, Math.min(1, 1 / bias)], [0, Math.min(1, bias)], "dot"))], [
    ...threats.map((score) => label(`TS ${local(score)}`, "#586574", right(score))),
    ...biases.map((bias) => label(`${WORDS.bias} ${local(bias)}`, "#586574", bias < 1 ? right(bias) : above(1 / bias))),
  ]];
}

Object.assign(CHARTS, {
  series({ lead }) {
    const all = Number(lead) === DATA.leads.length, chosen = all ? [...DATA.leads.keys()] : [Number(lead)];
    const line = (name, data, color, width) => curve(name, ...points(data), color, { mode: "lines", line: { color, width } });
    const traces = chosen.map((i) =>
      line(`${all ? "" : WORDS.forecast} ${local(DATA.leads[i])} h`, DATA.series[i + 1], all ? COLOURS[i % COLOURS.length] : ORANGE, 1.3));
    traces.push({ ...line(WORDS.measurement, DATA.series[0], INK, 1.6), legendrank: 1 });
    return [traces, { ...hydrograph(DATA), uirevision: "kept" }];
  },

  sizes() {
    const { leads, count, mae, rmse, bias } = DATA.skill;
    const line = (name, values, color) => curve(name, leads, values, color, { marker: marked(count, color) });
    const bands = [band("", leads, rmse.low, rmse.high, "rgba(217,105,15,0.13)"), band(WORDS.interval, leads, mae.low, mae.high, "rgba(20,96,159,0.16)")];
    const lines = [line("MAE", mae.value, BLUE), line("RMSE", rmse.value, ORANGE), line(WORDS.bias, bias, GREEN)];
    return [[...bands, ...lines], { xaxis: leadAxis(leads), yaxis: title(plain(`${WORDS.error} [${DATA.unit}]`)), shapes: [level(0)] }];
  },

  efficiencies() {
    const { leads, count, agreement } = DATA.skill;
    const named = agreement.map((name) => [WORDS.scores[name], DATA.skill[name]]);
    const traces = named.map(([name, values], i) => curve(name, leads, values, COLOURS[i], { marker: marked(count, COLOURS[i]) }));
    return [traces, { xaxis: leadAxis(leads), yaxis: efficiencyAxis(WORDS.efficiency, named.flatMap(([, values]) => values)), shapes: [level(0)] }];
  },

  years: (choice, section) => splitChart("years", choice, section),
  seasons: (choice, section) => splitChart("seasons", choice, section),
  cases: (choice, section) => splitChart("cases", choice, section),

  fan(choice) {
    const errors = DATA.errors[choice.measure], samples = errors.samples[choice.case], fitted = errors.curves[choice.case];
    const columns = PROBABILITIES.map((_, i) => samples.map((sample) => sample.p?.[i] ?? null));
    const layout = { xaxis: leadAxis(DATA.leads), yaxis: title(plain(errors.axis)), shapes: [level(errors.perfect)] };
    if (samples.every((sample) => !sample.n)) return empty(layout);
    const counts = samples.map((sample) => sample.n);
    const median = curve(WORDS.median, DATA.leads, columns[5], BLUE, {
      marker: marked(counts, BLUE), text: fanTexts(columns, DATA.ranges).map((fan, i) => `${fan}<br>N = ${counts[i]}`), hovertemplate: "%{text}<extra></extra>",
    });
    const polynomials = (fitted?.lines ?? []).map((values, i) => curve(WORDS.polynomials, fitted.leads, values, ORANGE,
      { mode: "lines", line: { color: ORANGE, width: 1.5, dash: "dash" }, showlegend: i === 0, legendgroup: "polynomials", hoverinfo: "skip" }));
    return [[...fanBands(DATA.leads, columns, DATA.ranges), median, ...polynomials], { ...layout, hovermode: "x unified" }];
  },

  distribution(choice, section) {
    const errors = DATA.errors[choice.measure], sample = errors.samples[choice.case][choice.lead];
    section.querySelector(".verdict").textContent = verdict(sample, DATA.leads[choice.lead]);
    const layout = { xaxis: title(plain(errors.axis)), yaxis: { ...title(WORDS.probability), range: [0, 100] } };
    if (!sample.n) return empty(layout);
    const [mean, deviation] = sample.m;
    const traces = [curve(`${WORDS.empirical}, ${local(DATA.leads[choice.lead])} h`, sample.p, PROBABILITIES, BLUE,
      { marker: marked(PROBABILITIES.map(() => sample.n), BLUE) })];
    if (deviation) {
      traces.push(curve(WORDS.normal, NORMAL.map(([, z]) => mean + z * deviation), NORMAL.map(([p]) => p), ORANGE,
        { mode: "lines", line: { color: ORANGE, width: 2, shape: "spline" } }));
    }
    return [traces, layout];
  },

  stability(choice, section) {
    const one = DATA.stability[choice.series];
    section.querySelector(".verdict").textContent = one.verdict;
    const days = curve(WORDS.daily_mean, ...points(one.line), GREY, { line: { color: GREY, width: 1 }, marker: { color: GREY, size: 3 } });
    const means = curve(WORDS.mean, one.spans.flatMap((span) => [...span.map(stamp), null]), one.means.flatMap((mean) => [mean, mean, null]),
      BLUE, { mode: "lines", line: { color: one.changed ? ORANGE : BLUE, width: 3 } });
    return [[days, means], hydrograph({ axis: one.axis, zone: DATA.zone, levels: [{ value: 0 }] })];
  },

  performance({ threshold }) {
    const all = Number(threshold) === DATA.performance.length, shown = all ? [...DATA.performance.keys()] : [Number(threshold)];
    const known = (one) => [...DATA.leads.keys()].filter((k) => one.success[k] != null && one.detected[k] != null);
    const labels = shown.flatMap((i) => {
      const one = DATA.performance[i], leads = known(one).reverse().slice(0, all ? 1 : undefined);
      return leads.map((k) => label(`${local(DATA.leads[k])} h`, COLOURS[i % COLOURS.length], { x: one.success[k], y: one.detected[k], xanchor: "right", yanchor: "bottom", xshift: -2, borderpad: 0 }));
    });
    const traces = shown.map((i) => {
      const one = DATA.performance[i], color = COLOURS[i % COLOURS.length];
      return curve(plain(one.name), one.success, one.detected, color, { marker: marked(one.count, color), text: DATA.leads.map((lead) => `${local(lead)} h`), cliponaxis: false });
    });
    // The axes begin where the points do, so that those of good forecasts do not crowd into one corner.
    const least = Math.min(1, ...shown.flatMap((i) => known(DATA.performance[i]).flatMap((k) => [DATA.performance[i].success[k], DATA.performance[i].detected[k]])));
    const from = least === 1 ? 0 : Math.max(0, Math.floor(10 * least - 0.5) / 10), [guides, marks] = performanceGuides(from);
    const axis = (text) => ({ ...title(text), range: [from, 1], showgrid: false, showline: true, mirror: true, linecolor: GUIDE });
    return [[...guides, ...traces], {
      xaxis: axis(WORDS.success), yaxis: axis(WORDS.detected), annotations: [...marks, ...labels],
      margin: { r: 64, t: 50 }, legend: { orientation: "h", x: 0, y: 1.07, yanchor: "bottom" },
    }];
  },

  crests() {
    const traces = DATA.crests.flatMap((crest, i) => {
      const name = timeText(crest.minute);
      const measured = curve(WORDS.measurement, [0, Math.max(...DATA.leads)], [crest.value, crest.value], COLOURS[i],
        { mode: "lines", line: { color: COLOURS[i], width: 1, dash: "dash" }, showlegend: false, legendgroup: name });
      return [measured, curve(name, DATA.leads, crest.forecasts, COLOURS[i], { legendgroup: name, connectgaps: true })];
    });
    return [traces, { xaxis: leadAxis(DATA.leads), yaxis: title(plain(DATA.axis)) }];
  },
});
