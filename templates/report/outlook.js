// The duty officer's page: its charts, the search, and the warning that it has run out.
const LEVEL_COLOURS = ["#9a7400", RED, "#a3479b", "#4b3a9e", "#5c3317"];

// The levels in view are those up to the first that all values fall short of.
function valueRange(one) {
  const values = [...one.measured.values, ...one.values, ...one.percentiles[0], ...one.percentiles[10]].filter((value) => value != null);
  const least = Math.min(...values), most = Math.max(...values);
  const next = one.levels.find(({ value }) => (one.low_water ? value < least : value > most));
  const low = Math.min(least, next?.value ?? least), high = Math.max(most, next?.value ?? most), margin = (high - low || 1) / 10;
  return [low - margin, high + margin];
}

function showKeys(place, keys) {
  place.replaceChildren(...keys.map(([name, background, height]) => {
    const key = document.createElement("span"), patch = document.createElement("i");
    Object.assign(patch.style, { background, height: `${height}px` });
    key.append(patch, name);
    return key;
  }));
}

CHARTS.outlook = ({ number }, section) => {
  const one = DATA.charts[number], x = one.minutes.map(stamp), past = one.measured.minutes.map(stamp);
  const line = (name, times, values, color, more) => curve(name, times, values, color, { mode: values.length > 1 ? "lines" : "markers", ...more });
  const range = valueRange(one), colour = (i) => LEVEL_COLOURS[i % LEVEL_COLOURS.length];
  const traces = [
    ...fanBands(x, one.percentiles, DATA.ranges), ...readings(past, one.measured.values, one.doubtful),
    line(WORDS.median, x, one.percentiles[5], BLUE, { text: fanTexts(one.percentiles, DATA.ranges), hovertemplate: "%{text}<extra></extra>" }),
    line(WORDS.forecast, x, one.values, ORANGE),
    ...one.levels.map((own, i) => line(plain(own.name), one.steps.map(stamp), own.chances, colour(i), { yaxis: "y2", text: own.said, hovertemplate: "%{text}" })),
  ];
  showKeys(section.querySelector(".keys"), [[WORDS.measurement, INK, 3], [WORDS.forecast, ORANGE, 3], [WORDS.median, BLUE, 3],
    ...DATA.ranges.map((ends, i) => [`${ends.join("–")} %`, FAN_COLOURS[i], 11]), ...one.levels.map((own, i) => [own.name, colour(i), 3])]);
  const note = (text, color, place) => label(text, color, { xref: "paper", x: 0, xanchor: "left", yanchor: "bottom", ...place });
  const levels = one.levels.map(({ name, value }, i) => ({ label: name, value, named: true, color: colour(i) })).reverse(), annotations = [];
  if (one.doubtful && past.length) {
    annotations.push(note(WORDS.doubtful_mark, RED, { xref: "x", x: past.at(-1), y: one.measured.values.at(-1), xanchor: "right", yanchor: "middle", xshift: -8 }));
  }
  const hasLevels = one.levels.length > 0, issue = stamp(one.issue);
  if (hasLevels) annotations.push(note(WORDS.chance, INK, { yref: "paper", y: 0.25 }));
  if (one.zone) annotations.push(note(one.zone, GREY, { yref: "paper", y: 0, xanchor: "right", yanchor: "top", yshift: -12, xshift: -26 }));
  const fixed = { automargin: false, fixedrange: true };
  return [traces, {
    showlegend: false, hovermode: "x unified", dragmode: false, margin: { l: 62, t: 8, b: 42 }, shapes: [moment(one.issue)], annotations, levels,
    xaxis: { ...timeAxis(), ...fixed, anchor: hasLevels ? "y2" : "y", tickformatstops: [], tickformat: "%H:%M<br>%d.%m.", tickfont: { size: 11 }, range: [past[0] ?? issue, stamp(one.steps.at(-1))] },
    yaxis: { ...title(plain(one.axis)), ...fixed, range, hoverformat: ".4~r", domain: [hasLevels ? 0.34 : 0, 1] },
    yaxis2: { ...fixed, domain: [0, 0.25], range: [-6, 106], tickvals: [0, 50, 100], ticktext: ["0 %", "50 %", "100 %"], gridcolor: "#edf0f4", zeroline: false },
  }];
};

const sections = [...document.querySelectorAll(".part section")];
const finder = document.getElementById("finder"), narrowed = document.getElementById("narrowed");

function narrow() {
  const { search, group } = Object.fromEntries(new FormData(finder));
  for (const section of sections) {
    section.hidden = !isFound(`${section.dataset.name} ${section.dataset.group}`, search) || Boolean(group && group !== section.dataset.group);
  }
  for (const part of document.querySelectorAll(".part")) part.hidden = !part.querySelector("section:not([hidden])");
  const count = sections.filter((section) => !section.hidden).length;
  narrowed.hidden = count === sections.length;
  narrowed.lastElementChild.textContent = `${count} / ${sections.length}`;
}
finder.addEventListener("input", narrow);

// A page that is no longer renewed must not pass for today's.
const checkAge = () => { document.getElementById("expired").hidden = Date.now() < 1000 * DATA.ends; };
checkAge();
setInterval(checkAge, 60000);
