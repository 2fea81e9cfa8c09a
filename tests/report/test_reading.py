"""What all pages do for their reader: choices in the address, printing, zooming and searching."""

import pytest

from tests import texts
from tests.jobs import formats, make_job, run, stamps, synthetic, write
from tests.report.test_report import HOSTILE, job, page  # noqa: F401 (fixtures)

# ruff: noqa: F811
SHOWN = """() => JSON.stringify([
  [...document.querySelectorAll("select")].map((menu) => menu.value),
  [...document.querySelectorAll(".js-plotly-plot[data-chart]")].map((chart) => chart.data.map((one) => one.y)),
  [...document.querySelectorAll("#ranking td")].map((cell) => cell.textContent),
])"""


@pytest.fixture(scope="module")
def pages(job, tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages")
    write(folder / "new.lila", texts.lila(synthetic(5, [HOSTILE], hours=6)[0]))
    run(job, "bands", folder / "new.lila", "--out", folder / "bands.html")
    run(job, "compare", ".", ".", "--out", folder / "compare.html")
    gauge = next(job.glob("output/report/gauge-K*.html"))
    return {"overview": job / "output/report/index.html", "gauge": gauge} | {
        name: folder / f"{name}.html" for name in ("bands", "compare")
    }


@pytest.mark.parametrize("kind", ["overview", "gauge", "bands", "compare"])
def test_choices_outlast_going_back_and_reloading_and_can_be_passed_on(pages, page, kind):
    page.goto(pages[kind].as_uri())
    usual = page.evaluate(SHOWN)
    for menu in page.locator("select:visible").all():
        menu.select_option(
            index=(menu.evaluate("menu => menu.selectedIndex") + 1) % menu.locator("option").count()
        )
    chosen, address = page.evaluate(SHOWN), page.url
    assert chosen != usual
    page.goto("data:text/html,elsewhere")
    page.go_back()
    assert page.evaluate(SHOWN) == chosen
    page.reload()
    assert page.evaluate(SHOWN) == chosen
    page.goto("data:text/html,elsewhere")
    page.goto(address)
    assert page.evaluate(SHOWN) == chosen


def test_in_print_sections_are_open_and_no_chart_is_wider_than_its_place(pages, page):
    page.goto(pages["gauge"].as_uri())
    page.emulate_media(media="print")
    widest = """() => {
      dispatchEvent(new Event("beforeprint"));
      document.body.style.width = "700px";
      return Math.max(...[...document.querySelectorAll("svg.main-svg")].map((svg) => svg.getBoundingClientRect().right));
    }"""
    assert page.evaluate(widest) <= 700 and not page.locator("details:not([open])").count()


def test_the_value_axis_follows_a_zoom_in_time(pages, page):
    page.goto(pages["gauge"].as_uri())
    chart, height = (
        page.locator("[data-chart=series]"),
        "c => c.layout.yaxis.range[1] - c.layout.yaxis.range[0]",
    )
    whole = chart.evaluate(height)
    chart.evaluate(
        "c => Plotly.relayout(c, {'xaxis.range[0]': '2024-04-02 00:00', 'xaxis.range[1]': '2024-04-02 03:00'})"
    )
    assert chart.evaluate(height) < whole / 2


@pytest.mark.parametrize("typed", ["koeln", "koln", "Köln"])
def test_a_search_finds_a_name_however_its_umlaut_is_typed(pages, page, typed):
    page.goto(pages["overview"].as_uri())
    page.fill("#finder input", typed)
    assert page.locator("#ranking tr[data-row]:visible th").all_inner_texts() == ["Köln #1"]


def test_the_page_of_an_event_takes_the_name_that_it_is_given(job, tmp_path):
    run(job, "report", "--event", *stamps(24, 96), "--out", tmp_path / "flood.html")
    assert (tmp_path / "flood.html").is_file()


def test_an_ensemble_that_is_far_too_narrow_needs_attention(tmp_path):
    """The members differ by a thousandth, and the forecasts are wrong by about 1."""
    forecasts, measured = synthetic(hours=200, holes=0)
    head, *lines = texts.csv_long(forecasts).splitlines()
    rows = [f"{line}0{member},{member}" for line in lines for member in range(1, 6)]
    job = make_job(tmp_path, "\n".join([f"{head},member", *rows, ""]), measured, **formats("CSV", "LILA"))
    run(job, "--ensemble", "median", "--report")
    assert "far too narrow" in (job / "output/report/index.html").read_text("utf-8")
