"""The public API. Programs written against it must keep working."""

import csv
import doctest
import inspect
import re
from dataclasses import fields, replace
from datetime import UTC, timedelta, timezone

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import profound
from profound import Event, Gauge, Lead, UserError
from tests import texts
from tests.jobs import (
    PLAN,
    ROOT,
    at,
    copy_job,
    leads,
    make_job,
    ranked,
    results,
    rows,
    run,
    synthetic,
    text_of,
)

FULL = {
    "measures": ("AbsAbw", "QuadAbw"),
    "categorical": True,
    "polynomials": True,
    "leads": leads(1, 2, 3, 6, 8),
}
TABLES = [
    "pairs",
    "means",
    "moments",
    "percentiles",
    "tests",
    "polynomials",
    "contingency",
    "skill",
    "crests",
]
DATA = synthetic()


def frames():
    forecasts = [(g, issue, t, v) for g, issue, found in texts.blocks(DATA[0]) for t, v in found]
    observations = [(g, t, v) for g, _, found in texts.blocks(DATA[1]) for t, v in found]
    return (
        pd.DataFrame(forecasts, columns=["station", "issue_time", "valid_time", "value"]),
        pd.DataFrame(observations, columns=["station", "time", "value"]),
    )


def test_the_public_names_and_their_arguments():
    released = {
        "evaluate": "plan forecasts observations",
        "load_plan": "path",
        "load_results": "plan",
        "run": "plan jobs",
        "Event": "begin end",
        "Gauge": "name thresholds event_thresholds forecast_name measurement_name code",
        "Lead": "hours window start",
        "Source": "path format by_code",
    }
    for name, arguments in released.items():
        assert " ".join(inspect.signature(getattr(profound, name)).parameters).startswith(arguments)
    assert {*released, "Results", "RunPlan", "UserError"} <= set(profound.__all__)
    pages = ("control-file", "settings", "api")
    documented = "".join((ROOT / f"docs/{page}.md").read_text(encoding="utf-8") for page in pages)
    assert [field.name for field in fields(profound.RunPlan) if f"`{field.name}`" not in documented] == []


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_frames_files_and_the_command_give_the_same(tmp_path):
    run(make_job(tmp_path / "command", *DATA, **FULL))
    plan = profound.load_plan(make_job(tmp_path / "api", *DATA, **FULL))
    profound.run(plan)
    assert results(tmp_path / "api") == results(tmp_path / "command")
    stored, direct = profound.load_results(plan), profound.evaluate(plan, *frames())
    for table in TABLES:
        pd.testing.assert_frame_equal(getattr(stored, table)(), getattr(direct, table)())
        assert len(getattr(direct, table)())
    assert sorted(direct.pairs().query("usable and lead_hours == 1")["AbsAbw"]) == ranked(
        tmp_path / "command"
    )
    printed = rows(tmp_path / "command/output/Oberau_Momente_AbsAbw.csv")[-1][1:5]
    moments = direct.moments().query("measure == 'AbsAbw' and lead_hours == 8 and case == 0")
    assert moments[["n", "mean", "std", "skewness"]].iloc[0].tolist() == pytest.approx(
        list(map(float, printed)), abs=6e-5
    )


@settings(max_examples=12)
@given(
    st.lists(st.sampled_from(["s", "ms", "us", "ns"]), min_size=3, max_size=3),
    st.lists(
        st.sampled_from([UTC, "Europe/Berlin", timezone(timedelta(hours=-3.5))]), min_size=3, max_size=3
    ),
)
def test_any_resolution_zone_and_row_order_give_the_same_result(units, zones):
    plan = replace(PLAN, events=(Event(at(5), at(100)),))
    expected, (forecasts, observations) = profound.evaluate(plan, *frames()).pairs(), frames()
    columns = [(forecasts, "issue_time"), (forecasts, "valid_time"), (observations, "time")]
    for (frame, column), unit, zone in zip(columns, units, zones, strict=True):
        frame[column] = frame[column].dt.as_unit(unit).dt.tz_localize(UTC).dt.tz_convert(zone)
    events = (Event(at(5), at(101).replace(tzinfo=timezone(timedelta(hours=1)))),)
    found = profound.evaluate(
        replace(plan, events=events), forecasts.sample(frac=1, random_state=1), observations[::-1]
    )
    pd.testing.assert_frame_equal(found.pairs(), expected)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"measures": ("MAE",)}, "AbsAbw, ProAbw"),
        ({"leads": ()}, "leads"),
        ({"leads": (Lead(6, window=2),)}, "windows"),
        ({"leads": (Lead(1.5),)}, "1.5"),
        ({"gauges": (Gauge("Oberau", (3, 2)),)}, "3, 2"),
    ],
)
def test_an_impossible_plan_is_refused(change, words):
    with pytest.raises(UserError, match=words):
        profound.evaluate(replace(PLAN, **change), *frames())


def test_unfit_frames_are_refused():
    forecasts, observations = frames()
    for unfit, words in [
        (observations.drop(columns="time"), "lacks the column time"),
        (observations.astype({"time": str}), "to_datetime"),
        (observations.assign(time=observations["time"].dt.tz_localize(UTC)), "state a zone"),
        (observations.assign(value="x"), "holds text"),
    ]:
        with pytest.raises(UserError, match=words):
            profound.evaluate(PLAN, forecasts, unfit)


def test_nse_and_kge_agree_with_wres(shared, tmp_path):
    job = copy_job(shared / "real/arkansas-6h", tmp_path / "job")
    run(job, "--keep-zeros")
    skill = profound.load_results(profound.load_plan(job)).skill().set_index(["station", "lead_hours"])
    published = csv.DictReader(text_of(job / "wres-results.csv").splitlines())
    wanted = [row for row in published if row["metric"] in ("nse", "kge") and not row["threshold"]]
    found = [
        skill.loc[(row["station"], float(row["lead_hours"])), row["metric"].replace("kge", "kge_2012")]
        for row in wanted
    ]
    assert len(wanted) == 8 and found == pytest.approx([float(row["value"]) for row in wanted], abs=1e-5)


@pytest.mark.filterwarnings("ignore:.*daily values")
def test_crests_are_the_peaks_that_nothing_near_exceeds():
    days = pd.date_range("2024-01-01", periods=16, freq="D")
    flow = [1, 2, 9, 7, 8, 2, 1, 1, 1, 3, 5, 5, 2, 1, 1, 1]
    observations = pd.DataFrame({"station": "A", "time": days, "value": flow})
    forecasts = pd.DataFrame(
        {
            "station": "A",
            "issue_time": days - pd.Timedelta(hours=1),
            "valid_time": days,
            "value": range(1, 17),
        }
    )
    plan = profound.RunPlan(gauges=(profound.Gauge("A"),), leads=(profound.Lead(1),))
    found = profound.evaluate(plan, forecasts, observations).crests()
    assert found[["time", "observed", "forecast"]].to_numpy().tolist() == [[days[2], 9, 3], [days[10], 5, 11]]


def test_the_examples_in_the_docs_run(tmp_path, monkeypatch):
    copy_job(ROOT / "sample_runs/iksms-contingency", tmp_path / "sample_runs/iksms-contingency")
    monkeypatch.chdir(tmp_path)
    text = re.sub(r"(?m)^```.*", "", (ROOT / "docs/api.md").read_text(encoding="utf-8"))
    example = doctest.DocTestParser().get_doctest(text, {}, "api.md", "api.md", 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(example)
    assert outcome.attempted > 8 and not outcome.failed
