"""The report's scores by water year, season, case and group, against pandas, and its mark for few floods."""

import json
import random
import re
from dataclasses import replace

import pandas as pd
import pytest

from profound import load_plan
from profound.archive.loader import load_gauges
from profound.job.plan import Gauge
from profound.methods.pairs.cases import case_classes
from profound.report.completeness import completeness_of
from profound.report.gauge import facts_of
from profound.report.names import case_names
from profound.report.overview import overview_values
from tests.jobs import at, event, leads, make_job, run, write
from tests.report.test_report import HOSTILE, page  # noqa: F401

NAMES, HOURS = ("A", "B", "C", "Flut", "Leer"), 24 * 500
GROUPS = dict.fromkeys(("A", "B", "C"), HOSTILE) | {"Leer": "Öde"}


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    """Errors are of one size throughout, but for one day at Flut."""
    rng, forecasts, measurements = random.Random(1), {}, {}
    for size, name in enumerate(NAMES[:4], 1):
        flow = {hour: round(rng.uniform(15, 35), 1) for hour in range(0, HOURS + 7)}
        forecasts[name] = {
            at(hour): [round(flow[hour + k] + rng.uniform(-size, size), 1) for k in range(1, 7)]
            for hour in range(0, HOURS, 24)
        }
        flow |= dict.fromkeys(range(2401, 2407), 9000.0) if name == "Flut" else {}
        measurements[name] = {at(hour): value for hour, value in flow.items()}
    gauges = tuple(Gauge(name, (20.0, 30.0)) for name in NAMES)
    folder = tmp_path_factory.mktemp("job")
    make_job(folder, forecasts, measurements, gauges=gauges, events=(event(0, HOURS + 9),), leads=leads(1, 6))
    run(folder, "--report")
    run(folder, "report", "--out", folder / "plain")
    groups = (f'[gauge.{name}]\ngroup = "{group}"\n' for name, group in GROUPS.items())
    write(folder / "profound.toml", "".join(groups))
    run(folder, "report", "--water-year-start", "4", "--out", folder / "grouped")
    return folder


def data_of(file):
    return json.loads(re.search(r'id="data"[^>]*>(.*?)</script>', file.read_text(encoding="utf-8"))[1])


def gauge_of(job, name):
    return next(data for data in load_gauges(load_plan(job), None) if data.gauge.name == name)


def pairs_of(job, name, hours):
    pairs = gauge_of(job, name).pairs.usable().at_lead(hours * 3600)
    frame = pd.DataFrame({key: pairs[key] for key in ("observed", "forecast", "at_issue", "class")})
    return frame.assign(valid=pd.to_datetime(pairs.valid, unit="s"))


def scores(pairs):
    """MAE, bias and skill against persistence."""
    error, change = pairs.observed - pairs.forecast, pairs.observed - pairs.at_issue
    return [error.abs().mean(), error.mean(), 1 - (error[change.notna()] ** 2).sum() / (change**2).sum()]


def check(found, expected):
    assert [(one["names"][1], one["n"]) for one in found] == [(name, len(own)) for name, own in expected]
    for one, (_, own) in zip(found, expected, strict=True):
        assert one["values"] == pytest.approx(scores(own), rel=1e-4, abs=1e-6)
        assert one["texts"][0].endswith("*") == (len(own) < 30)


@pytest.mark.parametrize(("folder", "last_month"), [("plain", "OCT"), ("grouped", "MAR")])
def test_water_years_and_seasons(job, folder, last_month):
    found = data_of(job / folder / "gauge-B.html")["splits"]
    for place, hours in enumerate((1, 6)):
        pairs = pairs_of(job, "B", hours)
        years = pairs.groupby(pairs.valid.dt.to_period(f"Y-{last_month}").astype(str))
        check(found["years"][place], list(years))
        seasons = {"Dec–Feb": (12, 1, 2), "Mar–May": (3, 4, 5), "Jun–Aug": (6, 7, 8), "Sep–Nov": (9, 10, 11)}
        check(
            found["seasons"][place],
            [(name, pairs[pairs.valid.dt.month.isin(months)]) for name, months in seasons.items()],
        )


def test_cases(job):
    data, pairs = gauge_of(job, "B"), pairs_of(job, "B", 6)
    names = case_names(data.plan, data.reference.unit, "en")
    expected = [
        (f"{number}: {names[number]}", pairs[pairs["class"].isin(classes)])
        for number, classes in enumerate(case_classes(data.plan), 1)
    ] + [("no case", pairs[pairs["class"] == 0])]
    found = data_of(job / "plain/gauge-B.html")["splits"]["cases"][1]
    check(found, [(name, own) for name, own in expected if len(own)])
    assert len(found) > 3


def test_a_group_has_the_medians_of_its_gauges(job):
    each = [pairs_of(job, name, 6) for name in "ABC"]
    mae, bias, skill = pd.DataFrame(map(scores, each)).median()
    first, empty, rest = (
        [value for _, value, _ in group[1]] for group in data_of(job / "grouped/index.html")["groups"]
    )
    assert [first[0], *first[3:5]] == pytest.approx([skill, mae, bias], rel=1e-4)
    assert first[6:] == [3, sum(map(len, each))] and empty == [None] * 6 + [0, 0] and rest[6] == 1
    assert 'id="groups"' not in (job / "plain/index.html").read_text(encoding="utf-8")


def test_a_group_does_not_mix_units(job):
    gauges = [facts_of(gauge_of(job, name)) for name in "AB"]
    gauges[1] = replace(gauges[1], unit="cm")
    completeness = {name: completeness_of(gauge_of(job, name).pairs) for name in "AB"}
    (group,) = overview_values(gauges, completeness, (), "en")["data"]["groups"]
    skill = sum(scores(pairs_of(job, name, 1))[2] for name in "AB") / 2
    assert group[0][0][1] == pytest.approx(skill, rel=1e-4)
    assert [text for text, _, _ in group[0][3:7]] == ["–", "–", "–", "2"]


def test_in_a_browser(job, page):  # noqa: F811
    def column(where, number):
        return page.locator(f"{where} tbody tr:visible > :nth-child({number})").all_inner_texts()

    page.goto((job / "grouped/index.html").as_uri())
    assert column("#groups", 1) == [HOSTILE, "Öde", "no group"]
    page.select_option("#ranking select", label="1")
    assert float(column("#groups", 5)[0]) == pytest.approx(scores(pairs_of(job, "B", 1))[0], abs=0.005)
    marked = [
        name for name, mae in zip(column("#ranking", 1), column("#ranking", 5), strict=True) if "!" in mae
    ]
    assert marked == ["Flut"] and "three floods or fewer" in page.inner_text("#ranking .note")
    page.fill("[name=search]", "ode")
    assert column("#ranking", 1) == column("#dropped", 1) == ["Leer"] and column("#ranking", 10) == ["Öde"]

    page.goto((job / "grouped/gauge-B.html").as_uri())
    assert "three floods or fewer" not in page.inner_text("main")
    page.select_option("#over-time [name=lead]", label="1")
    page.select_option("#over-time [name=score]", label="Bias")
    pairs = pairs_of(job, "B", 1)
    years = [own for _, own in pairs.groupby(pairs.valid.dt.to_period("Y-MAR"))]
    assert [int(text.rstrip("*")) for text in column("[data-split=years]", 2)] == list(map(len, years))
    drawn = page.evaluate("document.querySelector('[data-chart=years]').data[0].y")
    assert drawn == pytest.approx([scores(own)[1] for own in years], rel=1e-4)
    page.goto((job / "grouped/gauge-Flut.html").as_uri())
    assert page.locator("small strong").count() == 4  # MAE and RMSE at both leads
