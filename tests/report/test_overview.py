"""The overview's tables in a browser, and how the report's pages come about."""

import shutil
from collections import Counter

import numpy as np
import pytest

from profound.archive.gauge_archive import GaugeArchive
from profound.clock import DAY
from profound.job.plan import Gauge
from profound.methods.pairs.table import Pairs
from profound.report.completeness import completeness_of, monthly_percentages
from tests.jobs import event, leads, make_job, run, synthetic
from tests.report.test_report import page  # noqa: F401

NAMES = ("Köln", "P10", "P9", "Leer")


def job_of(folder, names):
    series = synthetic(names=NAMES[:3], hours=24 * 30, every=6)
    return make_job(
        folder, *series, gauges=tuple(map(Gauge, names)), events=(event(0, 999),), leads=leads(1, 6)
    )


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    folder = job_of(tmp_path_factory.mktemp("job"), NAMES)
    run(folder, "--report")
    return folder


def pages(folder):
    return {file.name: file.read_bytes() for file in folder.glob("*.html")}


def test_search_sorting_and_the_choice_of_lead(job, page):  # noqa: F811
    def column(table, number):
        return page.locator(f"#{table} tbody tr:visible > :nth-child({number})").all_inner_texts()

    page.goto((job / "output/report/index.html").as_uri())
    assert page.inner_text("#attention li >> nth=0").startswith("Leer: No usable pairs")
    for table in ("ranking", "heat"):
        page.click(f"#{table} thead th >> nth=0")
        assert column(table, 1) == ["Köln", "Leer", "P9", "P10"]
    for number, lead in enumerate(("1", "6")):
        page.select_option("#ranking select", label=lead)
        assert column("ranking", 2) == column("heat", 2 + number)
    for descending in (False, True):
        page.click("#ranking thead th >> nth=2")
        *known, last = column("ranking", 3)
        values = [float(text.replace("−", "-")) for text in known]
        assert last == "–" and values == sorted(values, reverse=descending)
    page.fill("[name=search]", "koln")
    assert [column(table, 1) for table in ("ranking", "heat", "months", "dropped")] == [["Köln"]] * 4
    assert column("months", 2) == ["100"]
    page.set_viewport_size({"width": 380, "height": 800})
    page.wait_for_function("document.documentElement.scrollWidth <= 380")


def test_two_processes_write_the_same_pages(job, tmp_path):
    run(job, "report", "--jobs", "2", "--out", tmp_path)
    assert len(pages(tmp_path)) == 5 and pages(tmp_path) == pages(job / "output/report")


def test_the_archive_is_read_once(job, tmp_path, monkeypatch):
    reads, read = Counter(), GaugeArchive.read
    monkeypatch.setattr(
        GaugeArchive, "read", lambda archive, table: reads.update([table.name]) or read(archive, table)
    )
    run(job, "report", "--jobs", "1", "--out", tmp_path)
    assert set(reads.values()) == {1}


def test_only_our_own_pages_of_gauges_that_are_gone_are_removed(job, tmp_path):
    out = shutil.copytree(job / "output/report", tmp_path / "report")
    shutil.copy(out / "gauge-P9.html", out / "gauge-P9 copy.html")
    (out / "gauge-Leer.html").write_bytes(b"my notes")
    run(job_of(tmp_path / "job", ["P10"]))
    run(tmp_path / "job", "report", "--out", out)
    assert set(pages(out)) == {"index.html", "gauge-P10.html", "gauge-P9 copy.html", "gauge-Leer.html"}


def test_completeness_by_month():
    # 30 and 31 January, and twice 2 March 1970: 1 of 2 days, none of 28, and 1 of 2 days with all pairs.
    pairs = Pairs({"issue": np.array([29, 30, 60, 60]) * DAY, "usable": np.array([True, False, True, True])})
    months, (shares,) = monthly_percentages([completeness_of(pairs)])
    assert months == ["1970-01", "1970-02", "1970-03"] and shares == [[50, 0, 50], [50, None, 100]]


def test_printed_heads_are_text_since_chromium_repeats_no_buttons(job, page):  # noqa: F811
    page.goto((job / "output/report/index.html").as_uri())
    page.emulate_media(media="print")
    head = page.locator("#ranking thead th").first
    assert head.evaluate("head => getComputedStyle(head, '::after').content") == '"Gauge"'
    assert not head.locator("button").is_visible()
