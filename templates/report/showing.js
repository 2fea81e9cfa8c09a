const CHARTS = {};

function draw(element, charts) {
  const section = element.closest("section"), form = section.querySelector("form");
  const [traces, layout] = charts[element.dataset.chart](form ? Object.fromEntries(new FormData(form)) : {}, section);
  paint(element, traces, layout);
}

function paint(element, traces, layout) {
  const axis = { gridcolor: "#edf0f4", zeroline: false, automargin: true, exponentformat: "none" };
  Plotly.react(element, traces, {
    font: { family: "Segoe UI, system-ui, sans-serif", size: 13, color: INK },
    margin: { l: 56, r: 12, t: 30, b: 48 },
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom", traceorder: "normal" },
    showlegend: true,
    separators: LANGUAGE === "en" ? ". " : ", ",
    ...layout,
    xaxis: { ...axis, ...layout.xaxis },
    yaxis: { ...axis, ...layout.yaxis },
  }, { responsive: true, displayModeBar: false, showTips: false });
  element.removeAllListeners("plotly_relayout");
  if (layout.xaxis?.type === "date" && !layout.yaxis?.range && !layout.yaxis2) {
    element.on("plotly_relayout", (change) => followZoom(element, change));
  }
}

// After a zoom along the time axis alone, the value axis fits what is left in view.
function followZoom(element, change) {
  const from = change["xaxis.range[0]"], to = change["xaxis.range[1]"];
  if (from === undefined || "yaxis.range[0]" in change) return;
  const shown = element.data.flatMap((trace) => trace.y.filter((y, i) => y != null && trace.x[i] >= from && trace.x[i] <= to));
  const low = shown.reduce((a, b) => Math.min(a, b), Infinity), high = shown.reduce((a, b) => Math.max(a, b), -Infinity);
  if (high > low) Plotly.relayout(element, { "yaxis.range": [low - (high - low) / 20, high + (high - low) / 20] });
}

function drawAll(charts) {
  for (const element of document.querySelectorAll("[data-chart]")) {
    draw(element, charts);
    element.closest("section").addEventListener("change", () => draw(element, charts));
  }
}
