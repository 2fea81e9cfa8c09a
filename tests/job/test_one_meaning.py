"""A job means the same whichever command is called, and wherever its settings stand."""

import json
import re
import warnings
from dataclasses import replace

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import profound
from profound.job.plan import Gauge
from profound.job.settings import SETTINGS
from tests import texts
from tests.commands.writing.continued import everything
from tests.jobs import (
    at,
    cli,
    control,
    event,
    formats,
    make_job,
    ranked,
    refused,
    results,
    rows,
    run,
    stamps,
    synthetic,
    write,
)

CSV = formats("CSV", "CSV")
NIGHTLY = CSV | {"continuation": True, "events_from_call": True}
VALUES = {
    "pick": [["ICON"], ["ECMWF"]],
    "missing": [[9999], [9999, 25.5]],
    "forecasts-unit": ["l/s", "m3/s"],
    "observations-unit": ["m3/s"],
    "forecasts-zone": ["UTC", "UTC+1"],
    "observations-zone": ["UTC+1"],
    "keep-zeros": [True],
    "keep-negative": [True],
    "lag-window": [3],
    "no-ranks": [True],
    "ensemble": ["mean"],
    "measure": ["LnQuot", "AbsAbw"],
    "since": ["2024-03-29"],
    "exceedance": [True],
    "fail-on-warning": [True],
    "quiet": [True],
    "json": [True],
    "jobs": [1],
}
CALLS = [
    ["run"],
    ["check"],
    ["add"],
    ["rebuild"],
    ["undo"],
    ["status"],
    ["events"],
    ["stability"],
    ["bands", "vhs.txt"],
    ["bands", "--replay"],
    ["report", "--xlsx", "tables.xlsx"],
    ["compare", ".", "."],
    ["convert", "vhs.txt", "vhs.lila"],
    ["forget", *stamps(10, 20)],
    ["rename", "Oberau", "Neu"],
]


def of_models(**by_model):
    """Forecasts as CSV with a column for the model."""
    lines = [
        f"{model},{line}"
        for model, data in by_model.items()
        for line in texts.csv_long(data).splitlines()[1:]
    ]
    return "\n".join(["model,station,issue_time,valid_time,value", *lines, ""])


def messy_job(folder):
    forecasts, measured = synthetic()
    measured["Oberau"] |= {at(13): 9999, at(22): -2.0}
    both = of_models(ICON=forecasts, ECMWF=synthetic(2)[0])
    return make_job(folder, both, texts.csv_long(measured), **CSV, measures=("AbsAbw", "ProAbw", "Lag"))


def flags_of(command, drawn):
    offered = {one.name for one in SETTINGS.values() if one.belongs_to(command)}
    return [
        word
        for name, value in drawn.items()
        if name in offered
        for one in (value if isinstance(value, list) else [value])
        for word in [f"--{name}", str(one)][: 1 if one is True else 2]
    ]


def toml_of(drawn):
    return "".join(f"{name} = {json.dumps(value)}\n" for name, value in drawn.items())


def outcome(job, call, flags=()):
    """Without clock times, the job's own path, and the list of where the settings come from."""
    ran = cli(job, *call, *flags)
    if call == ["status"]:
        ran.out = re.sub(r'(?s)"settings": \[.*|\d+-\d+-\d+[ T]\d+:\d+:\d+', "", ran.out)
    out = re.sub(r"(?m)^  .* = .*\n|\d+:\d+:\d+ UTC", "", ran.out).replace(job.parent.name, "")
    err = re.sub(r"\d+:\d+:\d+ UTC", "", ran.err).replace(job.parent.name, "")
    return ran.status, out, err, results(job), results(job, "*.lila")


@settings(max_examples=25)
@given(
    drawn=st.fixed_dictionaries(
        {"pick": st.sampled_from(VALUES["pick"])},
        optional={name: st.sampled_from(values) for name, values in VALUES.items() if name != "pick"},
    ),
    calls=st.lists(st.sampled_from(CALLS), min_size=2, max_size=5),
    in_tables=st.booleans(),
)
def test_the_file_gives_what_the_flags_give(tmp_path_factory, drawn, calls, in_tables):
    typed, filed, scripted = (messy_job(tmp_path_factory.mktemp("a") / "job") for _ in range(3))
    text = toml_of(drawn)
    if in_tables:
        text = "".join(
            f"[{command}]\n"
            + toml_of({k: v for k, v in drawn.items() if f"--{k}" in flags_of(command, drawn)})
            for command in dict.fromkeys(call[0] for call in CALLS)
        )
    for job in (filed, scripted):
        write(job / "profound.toml", text)
    first = outcome(typed, ["run"], flags_of("run", drawn))
    assert first[0] in (0, 3) and outcome(filed, ["run"]) == first
    with warnings.catch_warnings(action="ignore"):
        profound.run(profound.load_plan(scripted))
        assert results(scripted) == results(typed)
        loaded = [profound.load_results(profound.load_plan(job)) for job in (typed, scripted)]
        new = pd.read_csv(typed / "vhs.txt", parse_dates=["issue_time", "valid_time"])
        arguments = {name: drawn.get(name) for name in ("measure", "since", "exceedance")}
        pd.testing.assert_frame_equal(loaded[0].bands(new, **arguments), loaded[1].bands(new))
    for call in calls:
        assert outcome(filed, call) == outcome(typed, call, flags_of(call[0], drawn)), call


def in_litres(forecasts):
    return {
        g: {i: [v and round(1000 * v) for v in vs] for i, vs in own.items()} for g, own in forecasts.items()
    }


def test_a_new_forecast_is_read_in_the_remembered_unit(tmp_path):
    forecasts, measured = synthetic()
    job = make_job(tmp_path, texts.csv_long(in_litres(forecasts)), measured, **formats("CSV", "LILA"))
    run(job, "--forecasts-unit", "l/s")
    write(job / "new.csv", texts.csv_long({"Oberau": {at(130): [39340]}}))
    run(job, "bands", "new.csv", "--out", "bands.csv")
    assert rows(job / "bands.csv")[1][5] == "39.340"
    new = pd.read_csv(job / "new.csv", parse_dates=["issue_time", "valid_time"])
    assert profound.load_results(profound.load_plan(job)).bands(new).forecast.tolist() == [39.34]


def night(job, hour, value, *flags):
    """A forecast of 10 for the next two hours. The first is measured as `value`, and the second as 11."""
    measured = {"Oberau": {at(hour): 9, at(hour + 1): value, at(hour + 2): 11}}
    make_job(job, texts.csv_long({"Oberau": {at(hour): [10, 10]}}), texts.csv_long(measured), **NIGHTLY)
    if not hour:
        run(job, "add", *flags)
    return run(job, *stamps(hour, hour + 5), *flags)


def test_a_missing_mark_is_remembered_until_it_is_turned_off(tmp_path):
    night(tmp_path, 0, 12, "--missing", "9999")
    night(tmp_path, 10, 9999)
    assert ranked(tmp_path) == [12 - 10]
    night(tmp_path, 20, 500, "--no-missing")
    night(tmp_path, 30, 9999)
    assert ranked(tmp_path) == [12 - 10, 500 - 10, 9999 - 10]


def test_a_mark_that_another_replaces_is_warned_of(tmp_path):
    night(tmp_path, 0, 12, "--missing", "9999")
    assert "9999 also counted as missing" in night(tmp_path, 10, 13, "--missing", "7777").err


def test_the_file_can_turn_off_what_the_archive_remembers_also_for_the_api(tmp_path):
    night(tmp_path, 0, 12, "--missing", "500")
    write(tmp_path / "mes.txt", texts.csv_long({"Oberau": {at(1): 500}}))
    write(tmp_path / "profound.toml", "missing = []")
    with warnings.catch_warnings(action="ignore"):
        profound.run(replace(profound.load_plan(tmp_path), events=(event(0, 5),)))
    assert ranked(tmp_path) == [500 - 10]


def test_each_gauge_keeps_the_unit_that_it_was_delivered_in(tmp_path):
    gauges = Gauge("A", (20.0, 30.0)), Gauge("B", (20.0, 30.0))
    forecasts = texts.lila({name: {at(0): [10, 10], at(5): [10]} for name in "AB"})
    make_job(tmp_path, forecasts, "", **NIGHTLY | formats("LILA", "CSV"), gauges=gauges)
    for name, value, unit in (("B", 12, "m3/s"), ("A", 11000, "l/s")):
        write(tmp_path / "one.csv", texts.csv_long({name: {at(1): value}}))
        run(tmp_path, "add", "--observations", "one.csv", "--observations-unit", unit)
    write(tmp_path / "mes.txt", texts.csv_long({"A": {at(6): 13000}, "B": {at(6): 14}}))
    run(tmp_path, *stamps(0, 10))
    assert ranked(tmp_path, stem="A") == [1000, 3000] and ranked(tmp_path, stem="B") == [2, 4]


def test_a_fresh_run_says_which_settings_it_does_not_take_over(tmp_path):
    run(make_job(tmp_path), "--missing", "25.5")
    assert "--missing 25.5" in run(tmp_path).err and "--missing" not in run(tmp_path).err


def test_another_model_never_replaces_the_picked_one(tmp_path):
    run(messy_job(tmp_path), "--pick", "ICON")
    before = results(tmp_path)
    write(tmp_path / "vhs.txt", of_models(ECMWF=synthetic(2)[0]))
    control(tmp_path, **CSV, measures=("AbsAbw", "ProAbw", "Lag"), continuation=True)
    for call in (["check"], ["bands", "vhs.txt"], ["add", "--forecasts", "vhs.txt"], []):
        assert re.search("ICON.*ECMWF", run(tmp_path, *call).err), call
    assert results(tmp_path) == before
    run(tmp_path, "--pick", "ECMWF")
    assert results(tmp_path) != before


def test_with_no_archive_the_warning_names_both_models_too(tmp_path):
    write(messy_job(tmp_path) / "vhs.txt", of_models(ECMWF=synthetic(2)[0]))
    for call in (["check"], [], ["bands", "vhs.txt"]):
        assert re.search("ICON.*ECMWF", run(tmp_path, *call, "--pick", "ICON").err), call


@pytest.mark.parametrize(
    "target",
    [
        "profound.str",
        "PROFOUND.STR",
        "profound.toml",
        "mes.txt",
        "input/a.txt",
        "input/new.csv",
        "protokoll-vorhandene-vhs.csv",
        "output/Oberau_Rang_AbsAbw_001h.csv",
        "output/profound-store/manifest.json",
        "output/profound-store/new.csv",
    ],
)
def test_no_output_overwrites_what_the_job_needs(tmp_path, target):
    job = make_job(tmp_path, forecasts=profound.Source("input"))
    write(job / "input/a.txt", (job / "vhs.txt").read_bytes())
    write(job / "profound.toml", "jobs = 1")
    run(job)
    before = everything(job), (job / "profound.str").read_bytes()
    calls = [["bands", "--replay", "--out"], ["bands", "vhs.txt", "--out"], ["report", "--xlsx"]]
    calls += [["compare", ".", ".", "--out"]] * target.endswith(".csv") + [["report", "--out"]] * (
        "store" in target
    )
    calls += [["convert", "--to", "CSV", "vhs.txt"]] * (not target.startswith(("mes", "input")))
    for call in calls:
        assert "Give the output another name" in refused(job, *call, target), call
    assert (everything(job), (job / "profound.str").read_bytes()) == before


def test_load_results_warns_of_what_it_does_not_follow(tmp_path):
    run(make_job(tmp_path))
    plan = profound.load_plan(tmp_path)
    with warnings.catch_warnings(action="error"):
        profound.load_results(plan)
        profound.load_results(replace(plan, events=()))
    with pytest.warns(UserWarning, match="not the plan's events"):
        profound.load_results(replace(plan, events=(event(0, 50),)))
    with pytest.warns(UserWarning, match="other settings"):
        profound.load_results(replace(plan, keep_zeros=True))


def test_levels_that_replace_discharges_are_warned_of_and_can_be_undone(tmp_path):
    run(make_job(tmp_path))
    before, levels = results(tmp_path), (texts.lila(side, "W", "cm") for side in synthetic(2))
    said = run(make_job(tmp_path, *levels, quantity="W")).err
    assert "held the quantity Q" in said and "profound undo" in said
    run(tmp_path, "undo")
    assert results(tmp_path) == before
