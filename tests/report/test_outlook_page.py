"""The duty officer's page in a real browser, the list in the terminal, and the demo's outlook."""

import runpy

import pytest

from profound.job.plan import Gauge
from tests.jobs import ROOT, at, copy_job, event, make_job, run, synthetic, write
from tests.report.test_report import HOSTILE, drawn, page  # noqa: F401

NAMES = (HOSTILE, "Köln", *(f"Au {number}" for number in range(6)))


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    forecasts, measurements = synthetic(names=NAMES, hours=24 * 30, every=6, holes=0)
    measurements["Köln"][at(24 * 30 - 6)] = 9000.0
    gauges = tuple(Gauge(name, (20.0, 30.0)) for name in (*NAMES, "Leer"))
    folder = make_job(
        tmp_path_factory.mktemp("job"), forecasts, measurements, gauges=gauges, events=(event(0, 999),)
    )
    write(folder / "profound.toml", '[gauge."Köln"]\ngroup = "<i>Rhein"\nlevels = { "<b>Marke" = 30 }\n')
    run(folder)
    assert run(folder, "outlook", "--out", "outlook.html", "--quiet").out == ""
    return folder


def shown(page):  # noqa: F811
    return page.eval_on_selector_all("section:not([hidden])", "all => all.map(one => one.dataset.name)")


def test_the_terminal_has_the_pages_list(job, page):  # noqa: F811
    page.goto((job / "outlook.html").as_uri())
    lines = [line.strip().removeprefix("! ") for line in run(job, "outlook").out.splitlines()]
    sentences = [text.replace("³", "3") for text in page.locator("section p").all_text_contents() if text]
    assert [line for line in lines if line in sentences] == sentences
    assert sorted(shown(page)) == sorted([*NAMES, "Leer"]) and page.locator("main b").count() == 0
    assert "No outlook" in page.locator("#unsure [data-name=Leer]").text_content()
    assert page.locator("#expired").is_visible()  # the forecasts are of 2024


def test_search_groups_and_a_doubtful_reading(job, page):  # noqa: F811
    page.goto((job / "outlook.html").as_uri())
    for typed in ("koeln", "koln", "KÖLN", "rhein"):
        page.fill("[name=search]", typed)
        assert shown(page) == ["Köln"]
    page.fill("[name=search]", "")
    page.select_option("[name=group]", "<i>Rhein")
    assert shown(page) == ["Köln"] and "1 / 9" in page.locator("#narrowed").text_content()
    page.wait_for_selector("[data-name=Köln] .annotation-text")
    labels = page.locator("[data-name=Köln] .annotation-text").all_text_contents()
    assert "doubtful" in labels and any(label.startswith("<b>Marke (30") for label in labels)


def test_charts_are_drawn_when_seen_and_all_for_print(job, page):  # noqa: F811
    page.set_viewport_size({"width": 400, "height": 700})
    page.goto((job / "outlook.html").as_uri())
    page.wait_for_selector(".scatterlayer path", state="attached")
    assert drawn(page)[0] > 4 and drawn(page)[-1] == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= 400
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert len(drawn(page)) == len(NAMES) and min(drawn(page)) > 4


def test_the_demo_warns_of_its_synthetic_flood_before_it_comes(tmp_path):
    dev = runpy.run_path(str(ROOT / "dev.py"))
    folder = copy_job(dev["DEMO"], tmp_path / "job")
    run(folder)
    out = run(folder, *dev["DEMO_OUTLOOK"]).out
    assert out.startswith("At risk") and "Oberbach (Synthetic river)" in out
    assert "earliest" in out and "already" not in out and (folder / "output/outlook.html").exists()
