"""The report's pages, as files and in a real browser."""

import json
import re
import shutil
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks import workload
from profound import load_plan
from profound.archive.loader import load_gauges
from profound.job.plan import MEASURES, Gauge
from profound.methods.bands.by_case import interval_scores
from profound.report.names import case_names
from profound.report.pages import render, shorts
from profound.report.thinning import thinned
from tests import texts
from tests.jobs import event, leads, make_job, refused, results, run, synthetic, write

HOSTILE = "</script><b>x"
FLAGS = "--disable-gpu --disable-quic --no-first-run --disable-background-networking"
FLAGS += " --disable-component-update --disable-sync"


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    names = (HOSTILE, "Köln #1", "Leer")
    forecasts, measurements = synthetic(names=names[:2], hours=24 * 40, every=6)
    plan = {"measures": MEASURES, "polynomials": True, "categorical": True, "leads": leads(8, 1, 2, 3, 6)}
    gauges = tuple(Gauge(name, (20.0, 30.0)) for name in names)
    folder = make_job(
        tmp_path_factory.mktemp("job"),
        forecasts,
        measurements,
        gauges=gauges,
        events=(event(0, 999),),
        **plan,
    )
    run(folder, "--report")
    return folder


@pytest.fixture
def page():
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not chromium:
        pytest.skip("no Chromium on the PATH; .ci/run installs it")
    playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium, args=FLAGS.split())
        opened, faults = browser.new_page(timezone_id="America/Los_Angeles"), []
        opened.on("console", lambda message: message.type == "error" and faults.append(message.text))
        opened.on("pageerror", lambda error: faults.append(str(error)))
        opened.route(
            re.compile("^(?!file:|data:)"), lambda route: (faults.append(route.request.url), route.abort())
        )
        yield opened
        browser.close()
    assert faults == []


def drawn(page):
    """For each chart, the number of its lines that have a path."""
    return page.eval_on_selector_all(
        ".chart", "all => all.map(c => c.querySelectorAll('.scatterlayer path[d], .barlayer path[d]').length)"
    )


def test_the_report_in_a_browser(job, page):
    page.goto((job / "output/report/index.html").as_uri())
    assert drawn(page)[0] > 2 and HOSTILE in page.locator(".legendtext").all_text_contents()
    page.get_by_role("link", name=HOSTILE).click()
    page.wait_for_load_state()
    assert page.inner_text("h1") == HOSTILE and not page.locator("b").count()
    assert len(drawn(page)) == 11 and min(drawn(page)) > 0
    assert page.evaluate("document.querySelector('[data-chart=series]').data[1].x[0]").startswith(
        "2024-03-28 0"
    )
    before = page.inner_text(".verdict >> nth=0")
    page.select_option("[name=case]", label="3: rising, forecast above 30 m³/s")
    assert page.inner_text(".verdict >> nth=0") != before
    for measure in MEASURES:
        page.select_option("[name=measure]", measure)
    assert "Lag" in page.text_content("[data-chart=fan] .ytitle")
    page.set_viewport_size({"width": 380, "height": 800})
    page.wait_for_function("document.documentElement.scrollWidth <= 380")
    for name in ("Köln #1", "Leer"):
        page.get_by_role("link", name="All gauges").click()
        page.get_by_role("link", name=name).click()
        page.wait_for_load_state()
        assert page.inner_text("h1") == name
    assert "No pairs are archived" in page.inner_text("main")


def test_the_pages_of_bands_and_compare_in_a_browser(job, page, tmp_path):
    write(tmp_path / "new.lila", texts.lila(synthetic(5, [HOSTILE], hours=6)[0]))
    run(job, "bands", tmp_path / "new.lila", "--out", tmp_path / "bands.html")
    run(job, "compare", ".", ".", "--out", tmp_path / "compare.html")
    for name in ("bands.html", "compare.html"):
        page.goto((tmp_path / name).as_uri())
        page.locator("select").first.select_option("1")
        assert page.inner_text("h2") == HOSTILE and min(drawn(page)) > 0 and not page.locator("b").count()


def test_the_replay_and_exceedance_in_a_browser(job, page, tmp_path):
    write(tmp_path / "new.lila", texts.lila(synthetic(5, [HOSTILE], hours=6)[0]))
    flags = "--method", "adaptive", "--exceedance", "--gauge", HOSTILE, "--out"
    run(job, "bands", tmp_path / "new.lila", *flags, tmp_path / "bands.html")
    ran = run(job, "bands", "--replay", *flags, tmp_path / "replay.html")
    page.set_viewport_size({"width": 380, "height": 800})
    for name, charts in (("bands.html", 2), ("replay.html", 5)):
        page.goto((tmp_path / name).as_uri())
        assert len(drawn(page)) == charts and min(drawn(page)) > 0 and not page.locator("b").count()
        page.wait_for_function("document.documentElement.scrollWidth <= 380")
    assert page.inner_text(".verdict") == ran.out.splitlines()[-1] and HOSTILE in page.inner_text(".verdict")


def test_the_report_changes_no_result_and_speaks_the_jobs_language(job, tmp_path):
    before = results(job)
    run(job, "report", "--out", tmp_path, language=None)
    index = (tmp_path / "index.html").read_text(encoding="utf-8")
    assert results(job) == before and "Rangfolge der Pegel" in index and "kein Messwert" in index


@pytest.mark.parametrize(
    ("language", "expected"),
    [("en", ["0 errors", "1 error", "2 errors"]), ("fr", ["0 erreur", "1 erreur", "2 erreurs"])],
)
def test_the_pages_scripts_choose_singular_or_plural(job, page, tmp_path, language, expected):
    run(job, "report", "--out", tmp_path, language=language)
    page.goto((tmp_path / "gauge-Köln #1.html").as_uri())
    said = page.evaluate("[0, 1, 2].map((count) => say('sample', { count, lead: 6 }))")
    assert [text.rsplit(" ", 3)[0] for text in said] == expected


def test_with_result_files_alone_the_report_says_what_is_missing(job, tmp_path, page):
    old = shutil.copytree(job, tmp_path / "old", ignore=shutil.ignore_patterns("profound-store", "report"))
    assert "opening balance" in run(old, "report").err
    page.goto((old / "output/report/gauge-Köln #1.html").as_uri())
    assert (
        "No pairs are archived" in page.inner_text("main") and len(drawn(page)) == 3 and min(drawn(page)) > 0
    )
    assert 'Run "profound" first' in refused(make_job(tmp_path / "new"), "report")


def test_a_year_of_hourly_forecasts_stays_under_3_mb_and_keeps_its_peak(tmp_path):
    workload.write_archive(tmp_path, "LILA", 1, 8760)
    run(workload.write_job(tmp_path, "full", 1), "--report")
    file = tmp_path / "output/report/gauge-Pegel000.html"
    data = json.loads(re.search(r'id="data"[^>]*>(.*?)</script>', file.read_text(encoding="utf-8"))[1])
    ((_, flow, _),) = workload.gauges(1, 8760)
    assert file.stat().st_size < 3e6 and max(data["series"][0]["values"]) == pytest.approx(
        flow.max(), rel=1e-4
    )


@given(st.lists(st.floats(-1e6, 1e6), min_size=1, max_size=300), st.integers(2, 50))
def test_thinning_keeps_ends_and_extremes(values, most):
    kept = [values[row] for row in thinned(np.array(values), most)]
    assert len(kept) <= most + 2 and (kept[0], kept[-1], min(kept), max(kept)) == (
        values[0],
        values[-1],
        min(values),
        max(values),
    )


def test_case_names(job):
    view = next(load_gauges(load_plan(job)))
    merged = replace(view.plan, merged_ranges=(1,))
    assert case_names(merged, "m3/s", "en")[1:5:3] == [
        "forecast up to 20 m³/s",
        "rising and falling, forecast 20 to 30 m³/s",
    ]
    blfu = replace(view.plan, case_method="blfu", blfu_cases=((3, 6),))
    assert case_names(blfu, "m3/s", "en")[1] == "measured up to 30 m³/s, forecast above 30 m³/s"


def test_interval_score():
    # The width is 4, and a miss by 1 costs 2 / 0.1.
    assert interval_scores(np.full(3, 8.0), np.full(3, 12.0), np.array([7.0, 10, 13])).tolist() == [24, 4, 24]


def test_chart_values_are_rounded_alike_one_by_one_and_at_once():
    values = [
        *(np.random.default_rng(1).normal(size=200) * 10.0 ** np.arange(-8, 12, 0.1)),
        0.0,
        np.nan,
        np.inf,
    ]
    assert shorts(values) == [float(f"{value:.5g}") if np.isfinite(value) else None for value in values]


@pytest.mark.parametrize("name", [HOSTILE, "Děčín\u2028", "K\udcf6ln"])
def test_a_pages_data_comes_back_as_it_was(name):
    data = {"name": name, "values": [0.1, 1e-7, None, np.float64(2.5)], "span": (1, 2)}
    data |= {"line": np.array([0.1, np.nan]), "steps": np.array([1, 2])}
    page = render("base", "en", data=data, remarks=[]).decode()
    found = json.loads(re.search(r'id="data"[^>]*>(.*?)</script>', page)[1])
    assert found.pop("line") == [0.1, None] and found.pop("steps") == [1, 2]
    assert found == {"name": name, "values": [0.1, 1e-7, None, 2.5], "span": [1, 2]}
