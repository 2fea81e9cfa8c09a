"""The page of `profound scores` in a real browser."""

import json

import pytest

from profound.job.plan import Gauge
from tests.jobs import event, make_job, run, synthetic
from tests.report.test_report import HOSTILE, drawn, page  # noqa: F401

NAMES = (HOSTILE, *(f"Au {number}" for number in range(6)))


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    gauges = tuple(Gauge(name, (20.0, 30.0)) for name in NAMES)
    data = synthetic(names=NAMES, hours=24 * 20, every=3)
    folder = make_job(tmp_path_factory.mktemp("job"), *data, gauges=gauges, events=(event(0, 999),))
    run(folder)
    return folder


def asked(job, page, *flags):  # noqa: F811
    """Opens the page, and gives the same answer as rows."""
    found = json.loads(run(job, "scores", *flags, "--json", "--out", job / "scores.html").out)
    page.goto((job / "scores.html").as_uri())
    return found


def traces(page):  # noqa: F811
    return page.evaluate("document.querySelector('.chart').data")


def test_many_gauges_are_a_heat_map_and_each_has_its_lines(job, page):  # noqa: F811
    found = asked(job, page, "--score", "mae,pod", "--by", "month")
    april = [row["value"] for row in found if (row["score"], row["month"]) == ("mae", 4)]
    page.locator("select").first.select_option("1")
    assert [z for row in traces(page)[0]["z"] for z in row] == pytest.approx(april, rel=1e-4)
    assert HOSTILE in page.locator(".ytick").all_text_contents() and not page.locator("b").count()
    assert page.locator("h2").count() == 3 and "30 m³/s" in page.inner_text("h2 >> nth=2")
    page.locator("select").first.select_option(label=HOSTILE)
    assert [one["name"] for one in traces(page)] == ["Month 3", "Month 4"]
    assert traces(page)[1]["x"] == [1, 3, 6] and traces(page)[1]["y"] == pytest.approx(april[:3], rel=1e-4)
    assert "[m³/s]" in page.text_content(".ytitle")


def test_with_one_lead_the_first_key_is_the_axis(job, page):  # noqa: F811
    flags = "--score", "bias", "--by", "observed-range", "--lead", "3", "--pool", "station", "--intervals"
    found = asked(job, page, *flags)
    bars, line, _ = traces(page)
    assert line["y"] == pytest.approx([row["value"] for row in found], rel=1e-4) and drawn(page)[0] > 0
    assert bars["y"][:2] == pytest.approx([found[0]["low"], found[0]["high"]], rel=1e-4)
    assert page.text_content(".xtitle") == "Measurement's range" and "too low" in page.inner_text(".remark")
    assert page.locator("tbody tr").count() == len(found)


def test_without_leads_or_keys_each_gauge_has_one_cell(job, page):  # noqa: F811
    found = asked(job, page, "--score", "nse", "--pool", "lead")
    assert [z for (z,) in traces(page)[0]["z"]] == pytest.approx([row["value"] for row in found], rel=1e-4)
