"""What every kind of page does for its reader: choices in the address, print, labels, zoom, and German."""

import re
from datetime import datetime
from itertools import combinations

import numpy as np
import pytest

from profound.job.plan import Gauge
from profound.messages import catalogue
from tests.jobs import HOUR, event, make_job, run, synthetic
from tests.report import every_kind
from tests.report.every_kind import KINDS, NAMES
from tests.report.paper import MARGIN, POINTS_PER_PIXEL, charts_on, printed
from tests.report.test_report import page  # noqa: F401

# ruff: noqa: F811
SEE_ALL = """async () => {
  for (const chart of document.querySelectorAll("section:not([hidden]) [data-chart]")) {
    while (!chart.data) { chart.scrollIntoView(); await new Promise(requestAnimationFrame); }
  }
}"""
SHOWN = """() => JSON.stringify([
  [...document.querySelectorAll("section:not([hidden]) [data-chart]")]
    .map((chart) => chart.data.map((one) => [one.x, one.y])),
  [...document.querySelectorAll("td")].map((cell) => cell.textContent),
])"""
BOXES = """(selector) => [...document.querySelectorAll(".js-plotly-plot")].map((chart) =>
  [...chart.querySelectorAll(selector)].map((one) => one.getBoundingClientRect().toJSON()).filter((box) => box.width))"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    return every_kind.build(tmp_path_factory.mktemp("pages"), "de")


def opened(page, site, kind):
    page.goto(site.pages[kind].as_uri())
    page.evaluate(SEE_ALL)


def chosen(page, name):
    """The text that the first menu of this name shows."""
    return page.locator(f"select[name={name}]").first.evaluate("menu => menu.selectedOptions[0].text")


def traces(page, chart):
    return page.locator(f"[data-chart={chart}]").first.evaluate(
        "chart => chart.data.map(({ name, x, y }) => ({ name, x: [...x], y: [...y] }))"
    )


def line(page, chart, name):
    return next(one for one in traces(page, chart) if one.get("name") == name)


def time_of(text):
    return datetime.strptime(text[:16], "%d.%m.%Y %H:%M")


def value_of(text):
    return float(text.split()[0].replace(",", ".").replace("−", "-"))


def overview_agrees(page, site):
    lead = int(chosen(page, "lead"))
    (mae,) = (row["value"] for row in site.scores if (row["station"], row["lead_hours"]) == ("Au", lead))
    cell = page.locator("#ranking tr", has_text="Iller").locator("td").nth(3)
    assert value_of(cell.evaluate("cell => cell.firstChild.data")) == pytest.approx(mae, rel=0.005)


def gauge_agrees(page, site):
    drawn = [one for one in traces(page, "series") if one["name"] != "Messung"]
    leads = [1, 3, 6, 8] if chosen(page, "lead") == "alle" else [int(chosen(page, "lead"))]
    assert [one["y"] for one in drawn] == [
        [own[k - 1] for own in site.forecasts["Köln"].values()] for k in leads
    ]


def ensemble_agrees(page, site):
    members = site.members[time_of(chosen(page, "plume"))]
    assert line(page, "plume", "Median")["y"] == np.median(list(members.values()), axis=0).tolist()


def event_agrees(page, site):
    name = chosen(page, "forecast")
    issue, picked = time_of(name), traces(page, "flood_lines")[-2]
    steps = [(datetime.fromisoformat(time) - issue) // HOUR for time in picked["x"]]
    assert picked["name"] == name and picked["y"] == [site.forecasts["Köln"][issue][k - 1] for k in steps]
    assert name in page.inner_text(".verdict >> nth=0")


def bands_agree(page, site):
    own = [row for row in site.bands if (row["Pegel"], row["VZP"]) == ("Köln", chosen(page, "forecast"))]
    columns = ("VHS-Tiefe", "Wert", "P05", "P10", "P30", "P50", "P70", "P90", "P95")
    cells = page.locator(".percentiles").first.locator("td").all_inner_texts()
    assert list(map(value_of, cells)) == pytest.approx([float(r[c]) for r in own for c in columns], abs=0.006)
    outline = [float(row["P10"]) for row in own] + [float(row["P90"]) for row in reversed(own)]
    assert line(page, "bands", "10–90 %")["y"][:-1] == pytest.approx(outline, abs=0.002)
    issue = time_of(chosen(page, "forecast"))
    assert line(page, "bands", "Messung")["y"] == [
        site.measured["Köln"][issue - k * HOUR] for k in range(24, -1, -1)
    ]


def compare_agrees(page, site):
    own = [row for row in site.compared if (row["Pegel"], row["Mass"]) == ("Köln", chosen(page, "score"))]
    assert traces(page, "comparison")[1]["y"] == pytest.approx(
        [float(row["Differenz"]) for row in own], abs=1e-4
    )


def scores_agree(page, site):
    own = [row["value"] for row in site.scores if row["station"] == chosen(page, "view")]
    assert line(page, "score", "a")["y"] == pytest.approx(own, rel=1e-4)


def outlook_agrees(page, site):
    (name,) = page.eval_on_selector_all("section:not([hidden])", "all => all.map((one) => one.dataset.name)")
    drawn = page.locator("section:not([hidden]) .chart").evaluate(
        "c => c.data.find((one) => one.name === 'Vorhersage').y"
    )
    assert name == {"Iller": "Au", "Rhein": "Köln"}[chosen(page, "group")]
    assert drawn == list(site.forecasts[name].values())[-1]


AGREES = {
    "overview": overview_agrees,
    "gauge": gauge_agrees,
    "ensemble": ensemble_agrees,
    "event": event_agrees,
    "bands": bands_agree,
    "compare": compare_agrees,
    "scores": scores_agree,
    "outlook": outlook_agrees,
}


@pytest.mark.parametrize("kind", KINDS)
def test_what_is_drawn_follows_each_menu_also_after_going_back_and_reloading(site, page, kind):
    def state():
        page.evaluate(SEE_ALL)
        return page.eval_on_selector_all("select", "all => all.map((menu) => menu.value)"), page.evaluate(
            SHOWN
        )

    opened(page, site, kind)
    menus = [menu for menu in page.locator("select").all() if menu.locator("option").count() > 1]
    assert bool(menus) == (kind in AGREES)
    for menu in menus:
        before = page.evaluate(SHOWN)
        menu.select_option(index=menu.evaluate("menu => (menu.selectedIndex + 1) % menu.length"))
        is_complete = menu.get_attribute("name") == "share"  # nothing is missing, by either count
        assert page.evaluate(SHOWN) != before or is_complete, menu.get_attribute("name")
    for link in page.locator("a[href^='#']:visible").all():
        link.click()
    wanted, address = state(), page.url
    for come_back in (page.go_back, lambda: page.goto(address)):
        page.goto("data:text/html,elsewhere")
        come_back()
        assert state() == wanted
    page.reload()
    assert state() == wanted
    if menus:
        AGREES[kind](page, site)


def test_back_from_a_gauge_the_overview_has_its_lead_and_its_search(site, page):
    opened(page, site, "overview")
    page.select_option("#ranking select", label="3")
    page.fill("#finder input", "au")
    page.locator("#ranking").get_by_role("link", name="Au").click()
    page.wait_for_url("**/gauge-Au.html")
    page.go_back()
    assert chosen(page, "lead") == "3" and page.locator("#ranking tbody th:visible").all_inner_texts() == [
        "Au"
    ]
    overview_agrees(page, site)


def assert_whole_on_paper(page):
    widths = page.eval_on_selector_all(
        "[data-chart]",
        "all => all.map((one) => parseFloat(getComputedStyle(one).getPropertyValue('--paper-width')))",
    )
    sheets = printed(page)
    found = list(map(charts_on, sheets))
    # A chart that is cut in two counts twice, and all shrink if anything is too wide for the paper.
    printed_widths = [(right - left) / POINTS_PER_PIXEL for boxes in found for left, _, right, _ in boxes]
    assert sorted(printed_widths) == pytest.approx(sorted(widths), abs=1.5)
    for sheet, boxes in zip(sheets, found, strict=True):
        for left, bottom, right, top in boxes:
            assert min(left, bottom, sheet.mediabox.width - right, sheet.mediabox.height - top) > MARGIN - 1.5
        for a, b in combinations(boxes, 2):
            assert min(a[2], b[2]) - max(a[0], b[0]) < 1 or min(a[3], b[3]) - max(a[1], b[1]) < 1
    return sheets


@pytest.mark.parametrize("kind", KINDS)
def test_in_a_pdf_no_chart_crosses_the_edge_of_a_page(site, page, kind):
    page.goto(site.pages[kind].as_uri())
    sheets = assert_whole_on_paper(page)
    if kind == "gauge":  # of the three thresholds' tables, two are closed on the screen
        assert sum(sheet.extract_text().count("Entdeckungsrate") for sheet in sheets) >= 3
        assert page.locator("details:not([open])").count() == 3
    first = page.locator("[data-chart]").first
    first.scroll_into_view_if_needed()
    page.wait_for_function(
        "c => c.querySelector('svg').clientWidth === c.clientWidth", arg=first.element_handle()
    )


def test_a_heat_map_of_more_gauges_than_a_sheet_has_lines_stays_on_one(page, tmp_path):
    names = [f"Au {number}" for number in range(60)]
    gauges = tuple(map(Gauge, names))
    make_job(tmp_path, *synthetic(names=names, hours=24), gauges=gauges, events=(event(0, 99),))
    run(tmp_path, "--no-ranks")
    run(tmp_path, "scores", "--score", "mae", "--out", tmp_path / "scores.html")
    page.goto((tmp_path / "scores.html").as_uri())
    assert_whole_on_paper(page)


@pytest.mark.parametrize("kind", KINDS)
def test_a_german_page_is_german_names_its_zone_and_has_no_label_on_another(site, page, kind):
    def words(language):
        return {
            word
            for one in catalogue().values()
            for word in re.findall(r"[^\W\d_]{3,}", re.sub(r"\{\w+|--\S+", "", one[language]))
        }

    english = words("en") - words("de") | {"empirical", "adaptive", "Threat", "False", "Probability", "mean"}
    for width in (1200, 390):
        page.set_viewport_size({"width": width, "height": 800})
        opened(page, site, kind)
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        for boxes in page.evaluate(BOXES, ".annotation text, .xtick text"):
            for a, b in combinations(boxes, 2):
                across = min(a["right"], b["right"]) - max(a["left"], b["left"])
                assert across <= 0 or min(a["bottom"], b["bottom"]) - max(a["top"], b["top"]) < 2
    text = page.evaluate(
        """() => {
          document.querySelectorAll("details").forEach((one) => { one.open = true; });
          const hovers = [...document.querySelectorAll("[data-chart]")]
            .flatMap((c) => c.data.flatMap((one) => [one.text, one.hovertext].flat(2)));
          return [document.querySelector("header").innerText, document.querySelector("main").innerText, ...hovers].join(" ");
        }"""
    )
    text = re.sub(r"--method \w+|--\w+|\d\d\.\d\d\.(\d{4})?|\S*[/\\]\S+[/\\]\S*", "", text)
    assert re.findall(r"\S*\d\.\d\S*", text) == [] and set(re.findall(r"\w+", text)) & english == set()
    if kind != "compare":  # it shows no times
        assert ("die keine nennen" if kind == "ensemble" else "UTC+1") in page.inner_text("#clock")


@pytest.mark.parametrize(
    ("kind", "chart"), [("gauge", "series"), ("event", "flood_lines"), ("bands", "bands")]
)
def test_a_hydrograph_names_its_levels_and_its_zone(site, page, kind, chart):
    opened(page, site, kind)
    drawn = page.locator(f"[data-chart={chart}]").first
    assert sorted(drawn.locator(".annotation text").all_text_contents()) == [
        *("Meldestufe 1 (30 m³/s)", "Meldestufe 2 (35,5 m³/s)", "Schwelle 20,25 m³/s", "Schwelle 29,9 m³/s")
    ]
    assert drawn.locator(".xtitle").text_content() == "Zeit (UTC+1)"


def test_a_fans_legend_has_its_colours_and_pointing_at_an_hour_gives_its_numbers(site, page):
    opened(page, site, "bands")
    chart, colours = page.locator("[data-chart=bands]").first, "all => all.map((one) => one.style.fill)"
    fills = chart.locator(".scatterlayer .js-fill").evaluate_all(colours)
    assert chart.locator(".legend .js-fill").evaluate_all(colours) == fills and len(set(fills)) == 3
    assert chart.locator(".legendtext").all_text_contents()[:3] == ["5–95 %", "10–90 %", "30–70 %"]
    chart.scroll_into_view_if_needed()
    point = chart.locator(".scatterlayer .trace").nth(4).locator(".point").nth(2).bounding_box()
    page.mouse.move(point["x"] + 3, point["y"] + 20)
    row = [row for row in site.bands if (row["Pegel"], row["VZP"]) == ("Köln", chosen(page, "forecast"))][2]
    said = chart.locator(".hoverlayer .legend").text_content()
    ends = re.search(r"10–90 %: (\d+,\d\d) … (\d+,\d\d)", said).groups()
    assert row["Datum"] in said and list(map(value_of, ends)) == pytest.approx(
        [float(row["P10"]), float(row["P90"])], abs=0.006
    )


def test_the_value_axis_follows_a_zoom_in_time_and_a_double_click_goes_back(site, page):
    opened(page, site, "gauge")
    chart, axes = page.locator("[data-chart=series]"), "c => [c.layout.xaxis.range, c.layout.yaxis.range]"
    chart.scroll_into_view_if_needed()
    whole, box = chart.evaluate(axes), chart.locator(".nsewdrag").bounding_box()
    x, y = box["x"] + 300, box["y"] + 50
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 22, y + 100, steps=3)
    page.mouse.up()
    for lead in ("8", "1"):
        page.select_option("[name=lead] >> nth=0", label=lead)
        (begin, end), (low, high) = chart.evaluate(axes)
        seen = [
            v
            for one in traces(page, "series")
            for t, v in zip(one["x"], one["y"], strict=True)
            if begin <= t <= end
        ]
        margin = (max(seen) - min(seen)) * 0.35
        assert (
            10 < len(seen) < 40
            and min(seen) - margin < low < min(seen)
            and max(seen) < high < max(seen) + margin
        )
    page.select_option("[name=lead] >> nth=0", label="8")
    page.wait_for_timeout(400)  # or the drag would count as the first click
    page.mouse.dblclick(x, y)
    page.wait_for_function(
        f"([c, whole]) => String(({axes})(c)) === String(whole)", arg=[chart.element_handle(), whole]
    )


@pytest.mark.parametrize("typed", ["koeln", "koln", "Köln"])
def test_a_search_finds_a_name_however_its_umlaut_is_typed(site, page, typed):
    page.goto(site.pages["overview"].as_uri())
    page.fill("#finder input", typed)
    assert page.locator("#ranking tr[data-row]:visible th").all_inner_texts() == [NAMES[0]]


def test_a_table_shows_no_digit_that_the_pages_data_lacks(site, page):
    """A percentile of 123.456 is 123.46 in the data, and must not read 123.460 beside a median of 9.5."""
    page.goto(site.pages["bands"].as_uri())
    assert page.evaluate("[9.5, 123.46, 0, null].map(figures([9.5]))") == ["9,500", "123,46", "0,000", "–"]
