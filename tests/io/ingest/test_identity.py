"""Series that a file tells apart never mix, and no value vanishes without a word."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from profound.job.plan import Gauge, Source
from tests import texts
from tests.jobs import (
    at,
    cli,
    formats,
    leads,
    make_job,
    ranked,
    refused,
    results,
    run,
    synthetic,
    text_of,
    write,
)

PLAN = {"leads": leads(1), "gauges": (Gauge("Oberau"),), **formats("CSV", "CSV")}
MEASURED = texts.csv_long({"Oberau": {at(1): 20, at(2): 20}})


def models(*rows):
    lines = (f"{gauge},{at(0).isoformat()},1,{model},{value}\n" for gauge, model, value in rows)
    return "station,issue_time,lead_hours,model,value\n" + "".join(lines)


def test_two_models_are_refused_until_one_is_picked(tmp_path):
    make_job(tmp_path, models(("Oberau", "LARSIM_ICON", 17), ("Oberau", "LARSIM_GFS", 15)), MEASURED, **PLAN)
    assert "model=LARSIM_ICON, model=LARSIM_GFS" in refused(tmp_path)
    assert "--pick" in refused(tmp_path, "--pick", "LARSIM")
    for pick, error in (("larsim_icon", 3), ("GFS", 5), ("model=LARSIM_ICON", 3)):
        assert run(tmp_path, "--pick", pick).err == "" and ranked(tmp_path) == [error]


def test_another_model_than_the_picked_one_never_passes_unnoticed(tmp_path):
    both = PLAN | {"gauges": (Gauge("Oberau"), Gauge("Unterau"))}
    make_job(tmp_path, models(("Oberau", "ICON", 17), ("Unterau", "GFS", 15)), MEASURED, **both)
    assert '"Unterau" has no series that --pick ICON fits' in run(tmp_path, "--pick", "ICON").err
    make_job(tmp_path, models(("Oberau", "GFS", 15)), MEASURED, **PLAN, continuation=True)
    said = run(tmp_path, "--pick", "ICON").err
    assert "model=ICON was picked, but these forecasts are of model=GFS" in said


def test_differing_values_for_one_time_are_warned_of_and_equal_ones_are_not(tmp_path):
    forecast = texts.csv_long({"Oberau": {at(0): [17]}})
    assert run(make_job(tmp_path, forecast, MEASURED + MEASURED, **PLAN)).err == ""
    said = run(make_job(tmp_path, forecast, MEASURED + f"Oberau,{at(1).isoformat()},26\n", **PLAN)).err
    assert "(count: 1), such as 20 and 26 at 28.03.2024 01:00" in said and ranked(tmp_path) == [9]


def test_a_file_that_names_no_gauge_goes_by_its_own_name_or_to_the_only_gauge(tmp_path):
    names = {"Au": "export_au_2024.csv", "Au Süd": "au-sued.csv"}
    for value, file in enumerate(names.values(), 21):
        write(tmp_path / "m" / file, f"timestamp;value\n{at(1).isoformat()};{value}\n")
    forecasts = texts.csv_long({name: {at(0): [20]} for name in (*names, "Oberau")})
    plan = PLAN | {"gauges": tuple(map(Gauge, names)), "measurements": Source("m", "CSV")}
    run(make_job(tmp_path, forecasts, "", **plan))
    assert [ranked(tmp_path, stem=name) for name in names] == [[1], [2]]
    run(make_job(tmp_path, forecasts, "", **PLAN | {"measurements": Source("m/au-sued.csv", "CSV")}))
    assert ranked(tmp_path) == [2]


def test_values_read_are_those_used_plus_those_set_aside(tmp_path):
    rows = [(0, 0, 9), (0, 1, 17), (0, 1, 17), (0, 1.5, 17), (0, 2, -3), (0, 3, 0), (0, 4, ""), (0, 5, 9999)]
    rows += [(1.25, 2, 17)]
    forecasts = "station,issue_time,valid_time,value\n" + "".join(
        f"Oberau,{at(issue).isoformat()},{at(valid).isoformat()},{value}\n" for issue, valid, value in rows
    )
    said = run(make_job(tmp_path, forecasts, MEASURED, **PLAN), "--missing", 9999).err
    log = text_of(tmp_path / "profound.log")
    assert "forecasts: 9 read = 1 used + 8 set aside" in log and "measurements: 2 read = 2 used + 0" in log
    assert dict(re.findall(r"set aside, (.*): (\d+)", log)) == {
        "marked as missing": "1",
        "by --missing": "1",
        "not after the issue time": "1",
        "read again for the same time": "1",
        "between the steps": "2",
        "negative discharge": "1",
        "zero": "1",
    }
    assert "1 of the forecasts, namely that of 28.03.2024 01:15" in said and "--keep-negative" in said


def test_negative_discharges_are_archived_and_count_once_they_are_kept(tmp_path):
    data = {"Oberau": {at(0): [-5], at(1): [7]}}, {"Oberau": {at(1): -4, at(2): 9}}
    run(make_job(tmp_path, *map(texts.csv_long, data), **PLAN))
    assert ranked(tmp_path) == [2]
    run(tmp_path, "rebuild", "--keep-negative")
    assert ranked(tmp_path) == [1, 2]


def test_missing_withdraws_a_mark_that_is_archived_already(tmp_path):
    data = {"Oberau": {at(0): [20], at(1): [20]}}, {"Oberau": {at(1): 21, at(2): -99.9}}
    run(make_job(tmp_path, *map(texts.csv_long, data), **PLAN, quantity="W"))
    assert ranked(tmp_path) == [-119.9, 1]
    run(tmp_path, "rebuild", "--missing", -99.9)
    assert ranked(tmp_path) == [1]


def test_a_zero_measurement_is_named_also_where_the_forecast_has_no_direction(tmp_path):
    data = {"Oberau": {at(0): [20], at(1): [20]}}, {"Oberau": {at(1): 21, at(2): 0}}
    assert "--keep-zeros" in run(make_job(tmp_path, *map(texts.csv_long, data), **PLAN)).err
    assert "28.03.2024 02:00;1;Kein Messwert" in text_of(tmp_path / "protokoll-fehlende-wertepaare.csv")


def test_one_warning_of_each_kind_and_status_3_on_request(tmp_path):
    gauges = tuple(Gauge(name) for name in "ABC")
    data = {name: {at(0): [20000]} for name in "ABC"}, {name: {at(1): 21} for name in "ABC"}
    ran = cli(
        make_job(tmp_path, *map(texts.csv_long, data), **PLAN | {"gauges": gauges}), "--fail-on-warning"
    )
    assert ran.status == 3 and ranked(tmp_path, stem="C") == [-19979]
    assert ran.err.count("Warning:") == 1 and "More warnings of this kind: 2 (B, C)" in ran.err
    assert text_of(tmp_path / "profound.log").count("1000") == 3
    make_job(tmp_path, texts.csv_long({"Oberau": {at(0): [20]}}), MEASURED, **PLAN)
    assert cli(tmp_path, "--fail-on-warning", "--quiet").status == 0


WRITERS = {"LILA": texts.lila, "CSV": texts.csv_long, "ZRXP": texts.zrxp, "PI-XML": texts.pixml}


@settings(max_examples=40)
@given(
    form=st.sampled_from(sorted(WRITERS)),
    side=st.sampled_from([0, 1]),
    name=st.sampled_from(["Oberau", "oberau", "OBERAU", "Oberau 2", "Unterau"]),
    first=st.booleans(),
    seed=st.integers(2, 99),
)
def test_an_unrelated_series_never_changes_a_result_without_a_message(
    tmp_path_factory, form, side, name, first, seed
):
    job, data = tmp_path_factory.mktemp("job"), synthetic(hours=24)
    plan = {"leads": leads(1, 3), "forecasts": Source("0", form), "measurements": Source("1", form)}
    for number, own in enumerate(data):
        write(job / str(number) / "m.txt", WRITERS[form](own))
    before = run(make_job(job, "", "", **plan)).err, results(job)
    write(job / str(side) / ("a.txt" if first else "z.txt"), WRITERS[form](synthetic(seed, [name], 24)[side]))
    ran = cli(job)
    assert ran.status in (0, 2)
    if name == "Oberau":
        assert re.search("differing|Several", ran.err)
    elif name.lower() == "oberau":
        assert results(job) == before[1]
        assert f"not used: {name}." in ran.err or (
            form != "CSV" and ran.err == before[0]
        )  # it has another id
    else:
        assert (ran.err, results(job)) == before


@pytest.mark.parametrize("flag", ["--observations-zone", "--forecasts-unit"])
def test_an_unknown_zone_or_unit_is_refused(tmp_path, flag):
    assert f'{flag}: "Bayern" is no known' in refused(make_job(tmp_path), flag, "Bayern")


def test_an_unmarked_gmd_forecast_is_not_its_own_measurement(tmp_path):
    gauges = (Gauge("Oberau", (), (), "Oberau", "Oberau", "OBER"),)
    same = {"forecasts": Source("vhs.txt", "GMD"), "measurements": Source("vhs.txt", "GMD")}
    make_job(tmp_path, texts.gmd({"Oberau": {at(0): [10, 11]}}), "", **PLAN | same | {"gauges": gauges})
    assert "has no measurements" in refused(tmp_path)
