// The charts of the flood review.
const ISSUE_COLOURS = [[240, 180, 40], [225, 95, 60], [160, 55, 150], [30, 100, 200]];
const ISSUE_SCALE = ISSUE_COLOURS.map((rgb, i) => [i / (ISSUE_COLOURS.length - 1), `rgb(${rgb})`]);

function issueColour(flood, issue) {
  const first = flood.lines[0].issue, share = (issue - first) / (flood.lines.at(-1).issue - first || 1);
  const place = share * (ISSUE_COLOURS.length - 1), i = Math.min(Math.floor(place), ISSUE_COLOURS.length - 2);
  return `rgb(${ISSUE_COLOURS[i].map((part, k) => Math.round(part + (place - i) * (ISSUE_COLOURS[i + 1][k] - part)))})`;
}

function issueKey(flood) {
  const cmin = flood.lines[0].issue, cmax = flood.lines.at(-1).issue;
  const day = (minutes) => stamp(minutes).replace(/\d+-(\d+)-(\d+)/, "$2.$1.");
  const colorbar = {
    orientation: "h", y: 1, yanchor: "bottom", thickness: 8, len: 0.75, outlinewidth: 0, tickangle: 0,
    title: { text: WORDS.issued, side: "top" }, tickvals: [cmin, cmax], ticktext: [cmin, cmax].map(day),
  };
  return { x: [null], y: [null], mode: "markers", marker: { color: [cmin], cmin, cmax, colorscale: ISSUE_SCALE, colorbar } };
}

// The menu's first entry picks no forecast.
const floodOf = (choice) => [DATA.floods[choice.flood], DATA.floods[choice.flood].lines[choice.forecast - 1]];

function convergence(choice, key, truth, text) {
  const [flood, picked] = floodOf(choice), { ahead, issue, edge } = flood.crests;
  const marker = {
    size: issue.map((one) => (one === picked?.issue ? 15 : 7)), color: issue.map((one) => issueColour(flood, one)),
    symbol: edge.map((open) => (open ? "circle-open" : "circle")), opacity: 1, line: { width: 1 },
  };
  const trace = curve("", ahead, flood.crests[key], GREY, { marker, line: { color: "#c3ccd6", width: 1 }, text: issue.map(timeText) });
  const measured = curve(WORDS.measurement, [Math.max(...ahead), 0], [truth, truth], INK, { mode: "lines", line: { color: INK, width: 1.5, dash: "dash" } });
  return [[measured, trace], { xaxis: { ...title(WORDS.before_crest), autorange: "reversed" }, yaxis: title(text), showlegend: false }];
}

Object.assign(CHARTS, {
  flood_lines(choice, part) {
    const [flood, picked] = floodOf(choice);
    part.querySelector(".verdict").textContent = picked ? picked.said ?? say("no_crest", { issue: picked.name }) : flood.said;
    const forecast = (one, color, width) => ({
      name: one.name, x: one.minutes.map((minute) => stamp(one.issue + minute)), y: one.values, mode: one.values.length > 1 ? "lines" : "markers",
      line: { color, width }, marker: { color }, meta: { menu: "forecast", value: flood.lines.indexOf(one) + 1 },
    });
    const traces = flood.lines.filter((one) => one.drawn && one !== picked).map((one) => forecast(one, picked ? "#dde3ea" : issueColour(flood, one.issue), 1));
    traces.push(curve(WORDS.measurement, ...points(flood.measured), INK, { mode: "lines", line: { color: INK, width: 3 } }));
    if (picked) traces.push(forecast(picked, issueColour(flood, picked.issue), 3.5));
    if (flood.lines.length > 1) traces.push(issueKey(flood));
    const layout = { ...hydrograph(flood), shapes: picked && picked.issue >= flood.span[0] ? [moment(picked.issue)] : [], showlegend: false, uirevision: "kept" };
    return [traces, { ...layout, xaxis: { ...layout.xaxis, range: flood.span.map(stamp) } }];
  },
  flood_height: (choice) => convergence(choice, "values", floodOf(choice)[0].value, `${WORDS.forecast_crest}<br>${plain(floodOf(choice)[0].axis)}`),
  flood_timing: (choice) => convergence(choice, "late", 0, WORDS.crest_late),
});
