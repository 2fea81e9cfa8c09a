"""Late, revised and missing data, night by night, each with the value that is right."""

import json

import pytest

from profound.job.plan import Gauge, Source
from tests import texts
from tests.jobs import (
    at,
    cli,
    control,
    leads,
    make_job,
    ranked,
    refused,
    results,
    rows,
    run,
    stamps,
    synthetic,
    text_of,
    write,
)

NIGHTLY = {"events_from_call": True, "leads": leads(1)}


def night(job, forecasts, measured, *call, first=False, **plan):
    """Times are hours; each input may be empty."""
    sides = (
        {"Oberau": {at(hour): value for hour, value in side.items()}} if side else ""
        for side in (forecasts, measured)
    )
    return run(make_job(job, *sides, **NIGHTLY | plan, continuation=not first), *call)


def test_a_withdrawn_spike_leaves_the_statistics(tmp_path):
    forecasts = {0: [30], 1: [30]}
    night(tmp_path, forecasts, {0: 31, 1: 900, 2: 31}, *stamps(0, 23), first=True)
    assert ranked(tmp_path) == [1, 870]
    ran = night(tmp_path, forecasts, {0: 31, 1: None, 2: 31}, *stamps(0, 23))
    assert ranked(tmp_path) == [1] and "withdrawn: 1 (28.03.2024 01:00" in ran.err
    assert "0 new, 0 revised, 1 withdrawn" in text_of(tmp_path / "profound.log")


@pytest.mark.parametrize("mark", [None, -1])
def test_marks_before_the_first_value_and_after_the_last_withdraw_nothing(tmp_path, mark):
    night(tmp_path, {0: [30], 1: [30], 2: [30]}, {1: 31, 2: 32, 3: 33}, *stamps(0, 23), first=True)
    ran = night(tmp_path, {}, {1: mark, 2: 32, 3: mark}, *stamps(0, 23))
    assert ranked(tmp_path) == [1, 2, 3] and "withdrawn" not in ran.err


def test_a_revised_and_a_late_measurement_reach_forecasts_that_have_left_the_export(tmp_path):
    night(tmp_path, {0: [30], 1: [30]}, {1: 31}, *stamps(0, 23), first=True)
    ran = night(tmp_path, {24: [30]}, {1: 35, 2: 37, 25: 32}, *stamps(24, 47))
    assert ranked(tmp_path) == [2, 5, 7] and "measurements revised: 1" in ran.err


def test_a_correction_that_does_not_reach_the_issue_time_keeps_the_hit(tmp_path):
    plan = {"categorical": True, "strict": True}
    night(tmp_path, {0: [35]}, {0: 10, 1: 34}, *stamps(0, 23), first=True, **plan)
    night(tmp_path, {0: [35]}, {1: 36}, *stamps(0, 23), **plan)
    hits = next(row for row in rows(tmp_path / "output/OberauKategorischeFehler.csv") if row[0] == "Hit")
    assert hits == ["Hit", "1", "", "1"] and ranked(tmp_path) == [1]


def test_lag_does_not_depend_on_where_the_export_ends(tmp_path):
    night(tmp_path, {22: [50]}, {22: 10, 23: 20}, *stamps(0, 23), first=True, measures=("Lag",))
    assert ranked(tmp_path, measure="Lag") == [0]
    night(tmp_path, {}, {24: 30, 25: 50}, *stamps(24, 47), measures=("Lag",))
    assert ranked(tmp_path, measure="Lag") == [2]


def test_a_lead_longer_than_the_export_is_paired_later(tmp_path):
    plan = {"leads": leads(1, 30)}
    night(tmp_path, {0: [10] * 30}, {1: 11}, *stamps(0, 23), first=True, **plan)
    night(tmp_path, {24: [10] * 30}, {25: 12, 30: 17}, *stamps(24, 47), **plan)
    assert ranked(tmp_path, 30) == [7]


def test_cuts_of_a_forecast_are_joined_and_another_forecast_replaces_it_whole(tmp_path):
    plan = {"leads": leads(1, 2, 3)}
    night(tmp_path, {0: [10, 11]}, {1: 20, 2: 20, 3: 20}, *stamps(0, 23), first=True, **plan)
    assert "revised" not in night(tmp_path, {0: [None, 11, 12]}, {}, *stamps(0, 23), **plan).err
    assert [ranked(tmp_path, lead) for lead in (1, 2, 3)] == [[10], [9], [8]]
    assert "forecasts revised" in night(tmp_path, {0: [None, 15]}, {}, *stamps(0, 23), **plan).err
    assert [ranked(tmp_path, lead) for lead in (1, 2, 3)] == [[], [5], []]


def test_only_another_corrected_forecast_replaces_a_corrected_one(tmp_path):
    plan = NIGHTLY | {
        "forecasts": Source("vhs.txt", "GMD", by_code=True),
        "gauges": (Gauge("Oberau", (20.0, 30.0), code="OBER"),),
    }
    for number, (mark, value, error) in enumerate(
        [("g+v", 10, 10), ("kor", 12, 8), ("g+v", 13, 8), ("kor", 14, 6)]
    ):
        forecast = texts.gmd_block("OBER", f"{'Oberau':<20}{mark}", at(1), [value])
        run(
            make_job(tmp_path, forecast, {"Oberau": {at(1): 20}}, **plan, continuation=number > 0),
            *stamps(0, 9),
        )
        assert ranked(tmp_path) == [error]


def test_repeating_a_day_with_little_input_keeps_its_hydrograph(tmp_path):
    plan = NIGHTLY | {"leads": leads(1, 6), "hydrograph_formats": ("HMZ",)}
    run(make_job(tmp_path, **plan), *stamps(24, 47))
    before = results(tmp_path, "*.hmz")
    run(
        make_job(
            tmp_path, "", {"Oberau": {at(40): synthetic()[1]["Oberau"][at(40)]}}, **plan, continuation=True
        ),
        *stamps(24, 47),
    )
    assert results(tmp_path, "*.hmz") == before and before


def test_forgetting_to_continue_after_the_first_run_is_warned_of_and_undone(tmp_path):
    night(tmp_path, {0: [30]}, {1: 31}, *stamps(0, 23), first=True)
    assert "starts anew" in night(tmp_path, {24: [30]}, {25: 32}, *stamps(24, 47), first=True).err
    run(tmp_path, "undo")
    assert ranked(tmp_path) == [1]
    night(tmp_path, {24: [30]}, {25: 32}, *stamps(24, 47))
    assert ranked(tmp_path) == [1, 2]


def test_add_takes_either_input_in_any_format_and_the_measurements_set_clock_and_unit(tmp_path):
    control(tmp_path, **NIGHTLY, continuation=True)
    write(tmp_path / "f.lila", texts.lila({"Oberau": {at(0): [2000]}}, unit="l/s", zone="UTC"))
    write(tmp_path / "m.lila", texts.lila({"Oberau": {at(2): 5}}, zone="UTC+1"))
    assert "1 new" in run(tmp_path, "add", "--forecasts", "f.lila").out
    run(tmp_path, "add", "--observations", "m.lila")
    assert not results(tmp_path) and "not yet in the statistics" in run(tmp_path, "status").out
    assert "No period" in refused(tmp_path, "rebuild")
    run(tmp_path, "rebuild", *stamps(2, 2))
    assert ranked(tmp_path) == [3]


def test_a_night_may_lack_an_input_but_two_absent_files_are_refused(tmp_path):
    night(tmp_path, {0: [30], 24: [30]}, {1: 31}, *stamps(0, 23), first=True)
    night(tmp_path, {}, {25: 33}, "add")
    (tmp_path / "vhs.txt").unlink()
    assert '"vhs.txt" has no file' in run(tmp_path, *stamps(24, 47)).err and ranked(tmp_path) == [1, 3]
    (tmp_path / "mes.txt").unlink()
    assert "vhs.txt" in refused(tmp_path, *stamps(24, 47))


def test_rebuild_with_another_step_uses_values_between_the_old_steps(tmp_path):
    night(tmp_path, {0: [10, 11]}, {1: 20, 2: 20}, *stamps(0, 23), first=True, step_hours=2.0, leads=leads(2))
    run(control(tmp_path, **NIGHTLY), "rebuild")
    assert ranked(tmp_path) == [10] and not results(tmp_path, "*_002h.csv")


def test_a_station_renamed_in_the_export(tmp_path):
    night(tmp_path, {0: [30]}, {1: 31}, *stamps(0, 23), first=True)
    renamed = {"Neu": {at(24): [30]}}, {"Neu": {at(25): 32}}
    gauges = (Gauge("Oberau", (20.0, 30.0), forecast_name="Neu", measurement_name="Neu"),)
    run(make_job(tmp_path, *renamed, **NIGHTLY, gauges=gauges, continuation=True), *stamps(24, 47))
    assert ranked(tmp_path) == [1, 2]


def test_rename_joins_a_gauge_that_has_gone_on_under_its_new_name(tmp_path):
    night(tmp_path, {0: [30], 23: [30]}, {1: 31}, *stamps(0, 23), first=True)
    renamed = {"Neu": {at(24): [30]}}, {"Neu": {at(24): 37, at(25): 32}}
    run(
        make_job(tmp_path, *renamed, **NIGHTLY, gauges=(Gauge("Neu", (20.0, 30.0)),), continuation=True),
        *stamps(24, 47),
    )
    assert "closest names are: Oberau" in refused(tmp_path, "rename", "Oberaue", "Neu")
    run(tmp_path, "rename", "oberau", "Neu")
    assert ranked(tmp_path, stem="Neu") == [1, 2, 7] and not results(tmp_path, "Oberau*")


@pytest.mark.parametrize(("zone", "ahead"), [("UTC", -1), ("UTC+2", 1)])
def test_rename_joins_forecasts_that_the_other_clock_moves_into_another_month(tmp_path, zone, ahead):
    hours = range(94, 99)  # hour 96 is the first of April
    measured = {at(hour + 1): 50 for hour in hours}
    old = {"Oberau": {at(hour): [10] for hour in (94, 96)}}, {"Oberau": measured}
    new = {"Neu": {at(hour + ahead): [1000 * (hour - 60)] for hour in hours[1:]}}, {}
    run(make_job(tmp_path, *(texts.lila(side, zone="UTC+1") for side in old), **NIGHTLY), *stamps(0, 200))
    settings = {**NIGHTLY, "gauges": (Gauge("Neu", (20.0, 30.0)),), "continuation": True}
    later = (texts.lila(side, unit="l/s", zone=zone) for side in new)
    run(make_job(tmp_path, *later, **settings), *stamps(0, 200))
    run(tmp_path, "rename", "Oberau", "Neu")
    assert ranked(tmp_path, stem="Neu") == [50 - 38, 50 - 37, 50 - 36, 50 - 35, 50 - 10]


def test_forgetting_only_the_request_for_a_period_keeps_its_data(tmp_path):
    night(tmp_path, {0: [30], 5: [30], 9: [30]}, {1: 31, 6: 32, 10: 33}, *stamps(0, 23), first=True)
    assert "what to forget" in refused(tmp_path, "forget")
    run(tmp_path, "forget", "Oberau", *stamps(5, 8), "--only", "periods")
    assert ranked(tmp_path) == [1, 3]
    run(tmp_path, "rebuild", *stamps(5, 8))
    assert ranked(tmp_path) == [1, 2, 3]


def test_an_outage_is_warned_of_and_shown_as_a_gap(tmp_path):
    def day(number):
        hours = range(24 * number, 24 * number + 24)
        forecasts, measured = {h: [30] * 6 for h in hours[::6]}, dict.fromkeys(hours, 31)
        data = ({}, {}) if 3 <= number <= 7 else (forecasts, measured)
        return night(
            tmp_path,
            *data,
            *stamps(hours[0], hours[-1]),
            leads=leads(1, 6),
            gauges=(Gauge("Oberau"),),
            first=not number,
        ).err

    said = list(map(day, range(10)))
    assert [number for number, text in enumerate(said) if "has no measurements in" in text] == [3, 4, 5, 6, 7]
    assert [number for number, text in enumerate(said) if "no forecasts issued" in text] == [3, 4, 5, 6, 7]
    assert "lead of 1 h" in said[3] and "leads of 1, 6 h" in said[4] and said[9] == ""
    (gauge,) = json.loads(run(tmp_path, "status", "--json").out)["gauges"]
    assert gauge["measurements"]["gaps"] == [[at(72).isoformat(), at(191).isoformat()]]
    assert gauge["forecasts"]["gaps"] == [[at(72).isoformat(), at(186).isoformat()]]
    assert "31.03.2024 00:00 - 04.04.2024 23:00" in run(tmp_path, "status").out


def test_a_gauge_that_pauses_each_weekend_is_not_warned_of(tmp_path):
    forecasts = {h: [30] for h in range(0, 24 * 28, 6) if at(h).weekday() < 5}
    night(tmp_path, forecasts, dict.fromkeys(range(24 * 28), 31), *stamps(0, 23), first=True)
    saturday = 24 * 23
    assert at(saturday).weekday() == 5
    assert "no forecasts" not in night(
        tmp_path, {}, {saturday: 31}, *stamps(saturday, saturday + 23)
    ).err.replace("No forecasts were found", "")


def test_a_threshold_that_no_flood_has_reached_is_warned_of_once_and_then_only_logged(tmp_path):
    plan = {"events_from_call": True, "gauges": (Gauge("Oberau", (20.0, 900.0)),)}
    job = make_job(tmp_path, *synthetic(holes=0), **plan)
    first = cli(job, "--fail-on-warning", *stamps(10, 30))
    assert first.status == 3 and "900" in first.err
    assert run(control(job, **plan, continuation=True), "--fail-on-warning", *stamps(31, 60)).err == ""
    said = first.err.splitlines()[0].removeprefix("Warning: ")
    assert said in (job / "profound.log").read_text("cp1252")
