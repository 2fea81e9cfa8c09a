"""The report's ensemble sections."""

import json
import re

import numpy as np
import pytest

from profound.report.ensemble import MOST_MEMBERS, MOST_STEPS
from tests import texts
from tests.io.ingest.test_ensembles import MEDIAN, csv
from tests.jobs import at, event, formats, leads, make_job, run, synthetic
from tests.report.test_report import page  # noqa: F401


def reported(folder, data, measured, *flags, **changes):
    make_job(folder, csv(data), {"Oberau": measured}, **formats("CSV", "LILA"), **changes)
    run(folder, *MEDIAN, "--report", *flags)
    return folder / "output/report/gauge-Oberau.html"


def drawn_job(folder, widths=(1, 1, 1), size=19, count=300, shift=0):
    """Measurements scatter by 2 about 25, and the members at each step by 2 times its width."""
    rng = np.random.default_rng(3)
    measured = {at(hour): round(rng.normal(25, 2), 3) for hour in range(count + 4)}
    data = {
        at(hour): {k: rng.normal(25 + shift, 2 * np.array(widths)).round(3).tolist() for k in range(size)}
        for hour in range(count)
    }
    return reported(folder, data, measured, leads=leads(1, 2, 3, 9), events=(event(0, 999),)), data, measured


def readings(file):
    table = re.search('class="readings">(.*?)</table>', file.read_text("utf-8"), re.S)[1]
    return re.findall("</th><td[^>]*>(.*?)</td>", table, re.S)


def data_of(file):
    return json.loads(re.search('id="data"[^>]*>(.*?)</script>', file.read_text("utf-8"))[1])["ensemble"]


def test_the_readings_and_charts_in_a_browser(tmp_path, page):  # noqa: F811
    file, data, measured = drawn_job(tmp_path, (0.3, 1, 3))
    # Of 19 members, the lowest and the highest are the 5 and 95 % points.
    firsts = [([values[0] for values in data[at(h)].values()], measured[at(h + 1)]) for h in range(300)]
    inside = round(100 * np.mean([min(members) <= value <= max(members) for members, value in firsts]))
    assert readings(file)[0] == f"too narrow: {inside} % inside the 90 % range"
    assert [text.split(":")[0] for text in readings(file)[1:]] == ["about right", "too wide", "no pairs"]

    def trace(chart):
        return page.evaluate(f"document.querySelector('[data-chart={chart}]').data.at(-1)")

    page.goto(file.as_uri())
    assert "No pairs" in page.text_content("[data-chart=ranks]")
    page.select_option("[name=rank_lead]", "0")
    below = np.mean([value < min(members) for members, value in firsts])
    assert len(trace("ranks")["y"]) == 20 and trace("ranks")["y"][0] == pytest.approx(100 * below, abs=0.2)
    page.select_option("[name=event_lead]", "2")
    before = trace("reliability")["x"]
    page.select_option("[name=threshold]", "1")
    assert trace("reliability")["x"] != before and len(trace("roc")["x"]) == 11
    assert max(trace("plume")["y"]) == max(measured.values())
    page.select_option("[name=plume]", label=f"{at(299):%d.%m.%Y %H:%M}, the newest")
    assert trace("plume")["y"][-1] == measured[at(302)]
    for chart in ("plume", "crps", "spread", "reliability", "roc"):
        assert page.locator(f"[data-chart={chart}] .scatterlayer path[d]").count() > 1
    page.set_viewport_size({"width": 380, "height": 800})
    page.wait_for_function("document.documentElement.scrollWidth <= 380")


@pytest.mark.parametrize(
    ("options", "said"),
    [
        # Four members hold (4 - 1) / (4 + 1) at best.
        ({"size": 4}, "about right: (5[5-9]|6[0-5]) % .*"),
        ({"size": 1}, "only one member.*"),
        ({"count": 10, "widths": (0.1,) * 3}, "too few pairs to tell: .*"),
        ({"shift": -5}, "too narrow: .*; where they miss, the members are mostly too low"),
    ],
)
def test_a_reading_minds_the_size_the_sample_and_a_bias(tmp_path, options, said):
    assert re.fullmatch(said, readings(drawn_job(tmp_path, **options)[0])[0])


def test_a_plume_is_bounded_and_keeps_its_extremes(tmp_path):
    data = {at(0): {k: [20 + k + 50 * (step == 177) for step in range(300)] for k in range(100)}}
    (plume,) = data_of(reported(tmp_path, data, {at(hour): 25 for hour in range(9)}))["plumes"]
    assert plume["size"] == 100 and len(plume["members"]) == MOST_MEMBERS
    assert len(plume["minutes"]) <= MOST_STEPS + 2
    assert (np.min(plume["members"]), np.max(plume["members"])) == (20, 20 + 99 + 50)


def test_single_valued_forecasts_have_no_such_section(tmp_path):
    run(make_job(tmp_path), "--report")
    assert "CRPS" not in (tmp_path / "output/report/gauge-Oberau.html").read_text("utf-8")


def test_an_ensemble_that_is_far_too_narrow_needs_attention(tmp_path):
    """The members differ by a thousandth, and the forecasts are wrong by about 1."""
    forecasts, measured = synthetic(hours=200, holes=0)
    head, *lines = texts.csv_long(forecasts).splitlines()
    rows = [f"{line}0{member},{member}" for line in lines for member in range(1, 6)]
    job = make_job(tmp_path, "\n".join([f"{head},member", *rows, ""]), measured, **formats("CSV", "LILA"))
    run(job, "--ensemble", "median", "--report")
    assert "far too narrow" in (job / "output/report/index.html").read_text("utf-8")
