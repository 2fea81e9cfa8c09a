// The overview's tables: filling them for the chosen lead, searching and sorting.
function showTables() {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const collator = new Intl.Collator(document.documentElement.lang, { numeric: true });
  const blue = (share) => `rgba(60,140,205,${0.75 * share})`, orange = (share) => `rgba(230,115,30,${0.8 * share})`;

  function cell([text, value, small], colour = "") {
    const made = document.createElement("td");
    made.textContent = text;
    made.dataset.value = value ?? "";
    made.style.background = colour;
    if (small) made.appendChild(document.createElement("small")).textContent = small;
    return made;
  }

  // Cells without a value come last, in either direction.
  function sort(table) {
    const head = table.querySelector("[aria-sort]");
    if (!head) return;
    const sign = head.getAttribute("aria-sort") === "ascending" ? 1 : -1;
    const keyed = [...table.tBodies[0].rows].map((row) => {
      const own = row.cells[head.cellIndex], value = own?.dataset.value ?? "";
      return [head.cellIndex ? (value === "" ? null : Number.isNaN(Number(value)) ? value : Number(value)) : own.textContent, row];
    });
    keyed.sort(([a], [b]) => (a == null || b == null ? (a == null) - (b == null) : sign * (typeof a === "number" && typeof b === "number" ? a - b : collator.compare(a, b))));
    table.tBodies[0].append(...keyed.map(([, row]) => row));
  }

  function fill(id, cellsOf) {
    const table = document.querySelector(`#${id} table`);
    if (!table) return;
    const choice = document.querySelector(`#${id} select`);
    const again = () => {
      for (const row of table.tBodies[0].rows) row.replaceChildren(row.cells[0], ...cellsOf(row.dataset.row, choice?.value));
      sort(table);
    };
    table.style.setProperty("--columns", table.rows[0].cells.length);
    choice?.addEventListener("change", again);
    again();
  }

  all(".long thead th").forEach((head) => head.addEventListener("click", () => {
    const table = head.closest("table"), direction = head.getAttribute("aria-sort") === "ascending" ? "descending" : "ascending";
    table.querySelector("[aria-sort]")?.removeAttribute("aria-sort");
    head.setAttribute("aria-sort", direction);
    sort(table);
  }));
  document.querySelector("#ranking thead th:nth-child(2)").setAttribute("aria-sort", "descending");

  function ranked(scores) {
    const cells = scores.map((one) => cell(one));
    if (cells.length) cells[0].className = scores[0][1] < 0 ? "key bad" : "key";
    return cells;
  }

  const groupOf = (row) => DATA.group_of?.[row] ?? "";
  fill("ranking", (row, lead) => {
    const cells = ranked(DATA.scores[row][lead] ?? []);
    return DATA.group_of && cells.length ? [...cells, cell([groupOf(row) || "–", groupOf(row)])] : cells;
  });
  fill("groups", (row, lead) => ranked(DATA.groups[row][lead]));
  // The ranking and the groups always show the same lead.
  const leads = all("#ranking select, #groups select");
  leads.forEach((chosen) => chosen.addEventListener("change", () => leads.filter((other) => other.value !== chosen.value).forEach((other) => {
    other.value = chosen.value;
    other.dispatchEvent(new Event("change"));
  })));
  fill("heat", (row) => DATA.scores[row].map((scores) => {
    const [text, skill] = scores[0], thin = skill != null && scores.at(-1)[1] < DATA.fewest;
    return cell([text + (thin ? "*" : ""), skill], skill == null ? "" : skill < 0 ? orange(Math.min(1, 0.15 - skill)) : blue(skill));
  }));
  fill("months", (row, share) => DATA.months[row][share].map((percent) =>
    cell([percent ?? "–", percent], percent == null ? "" : percent === 100 ? blue(0.12) : orange(1 - 0.009 * percent))));

  document.querySelector("#months .scroll")?.scrollTo(1e6, 0); // the latest months matter most

  const finder = document.querySelector("#finder");
  const search = () => {
    for (const row of all("section:not(#groups) tr[data-row]")) {
      row.hidden = ![row.cells[0].textContent, groupOf(row.dataset.row)].some((text) => isFound(text, finder.elements.search.value));
    }
    finder.querySelector("output").value = all("#ranking tr[data-row]:not([hidden])").length;
  };
  finder.addEventListener("input", search);
}
showTables();

Object.assign(CHARTS, {
  gauges() {
    const traces = DATA.gauges.map((gauge, i) =>
      curve(plain(gauge.name), gauge.leads, gauge.persistence_skill, COLOURS[i], { marker: marked(gauge.count, COLOURS[i]) }));
    const all = (key) => DATA.gauges.flatMap((gauge) => gauge[key]);
    return [traces, { xaxis: leadAxis(all("leads")), yaxis: efficiencyAxis(WORDS.persistence, all("persistence_skill")), shapes: [level(0)] }];
  },
});
