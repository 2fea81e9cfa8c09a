"""Skipped nights, wrong years and reverted corrections are named, with a call that mends them."""

import re
import shlex
from datetime import datetime

import pytest

from profound.job.plan import Gauge
from tests.jobs import at, leads, make_job, ranked, run, stamps, text_of

NAMES = ("Oberau", "Unter Au")
PLAN = {"events_from_call": True, "leads": leads(1), "gauges": tuple(Gauge(n, (20.0, 30.0)) for n in NAMES)}
SKIPPED, STRAY, BACK = "no run has asked", "far from the other data", "went back to an earlier state"


def hour_in(year):
    return (datetime(year, 3, 28) - at(0)).days * 24


def deliver(job, forecasts, measured, *call, first=False, names=NAMES):
    """Times are hours. Gives the log, which has every warning. The terminal must show the first call to paste."""
    sides = (
        {name: {at(hour): value for hour, value in side.items()} for name in names} if side else ""
        for side in (forecasts, measured)
    )
    shown = run(make_job(job, *sides, **PLAN, continuation=not first), *call).err
    log = text_of(job / "profound.log")
    assert all(remedy in shown for remedy in re.findall(r": profound .*", log)[:1])
    return log


def day(job, number, *call, first=False, hours=24):
    """One forecast, whose error is 1."""
    start = 24 * number
    measured = {start + hour: 31 + hour % 3 for hour in range(hours)}
    return deliver(job, {start: [31]}, measured, *(call or stamps(start, start + hours - 1)), first=first)


def paste(job, warnings):
    calls = re.findall(r": profound (.*)", warnings)
    assert calls
    for call in calls:
        assert "nothing" not in run(job, *shlex.split(call)).err
    return calls


def test_a_skipped_night_is_named_once_and_mended_from_the_archive(tmp_path):
    day(tmp_path, 0, first=True)
    day(tmp_path, 1, "add")
    assert day(tmp_path, 2).count(SKIPPED) == 1
    assert SKIPPED not in day(tmp_path, 2)
    warned = day(tmp_path, 3)
    assert "29.03.2024 00:00 - 29.03.2024 23:00" in warned and ranked(tmp_path) == [1] * 3
    assert paste(tmp_path, warned) == ["2024032900 2024032923"] and ranked(tmp_path) == [1] * 4
    assert SKIPPED not in day(tmp_path, 4)


def test_a_late_night_names_no_gap_and_a_gap_is_named_for_a_week(tmp_path):
    day(tmp_path, 0, first=True)
    day(tmp_path, 3)
    assert SKIPPED not in day(tmp_path, 2)
    assert SKIPPED in day(tmp_path, 4, hours=6 * 24) and SKIPPED not in day(tmp_path, 10)


def test_floods_of_several_years_are_no_mistake(tmp_path):
    for year in (2002, 2013, 1999):
        warned = day(tmp_path, hour_in(year) // 24, first=year == 2002, hours=72)
        assert SKIPPED not in warned and "forget" not in warned
    assert SKIPPED not in day(tmp_path, hour_in(2013) // 24 + 20, hours=96)


@pytest.mark.parametrize("year", [1923, 2014, 2201])
@pytest.mark.parametrize("part", ["forecasts", "measurements"])
def test_a_wrong_year_in_an_add_is_forgotten_by_the_call_given(tmp_path, year, part):
    day(tmp_path, 0, first=True)
    wrong = ({hour_in(year): [30]}, {}) if part == "forecasts" else ({}, {hour_in(year): 30})
    warned = deliver(tmp_path, *wrong, "add")
    assert paste(tmp_path, warned) == [
        f'forget --gauge "{name}" --only {part} {year}032800 {year}032800' for name in NAMES
    ]
    assert str(year) not in run(tmp_path, "status").out and ranked(tmp_path) == [1]


def test_a_wrong_year_within_the_first_delivery(tmp_path):
    forecasts = {hour_in(1923): [30], 0: [30], hour_in(2201): [30]}
    assert deliver(tmp_path, forecasts, {1: 31}, *stamps(0, 23), first=True).count(STRAY) == 4


@pytest.mark.parametrize(
    ("call", "cut"),
    [
        ("2024032900 2204032923", "2024033000 2204032923"),
        ("1844032900 2024032923", "1844032900 2024032723"),
        ("2204032900 2204032923", "2204032900 2204032923"),
    ],
)
def test_a_far_period_is_cut_back_by_the_call_given(tmp_path, call, cut):
    day(tmp_path, 0, first=True)
    warned = day(tmp_path, 1, *call.split())
    before = ranked(tmp_path)
    assert paste(tmp_path, warned) == [f"forget --only periods {cut}"] and ranked(tmp_path) == before
    assert "forget" not in day(tmp_path, 2)


def test_bands_name_a_wrong_year_and_call_no_other_gauge_old(tmp_path):
    run(make_job(tmp_path, **PLAN), *stamps(0, 119))
    deliver(tmp_path, {hour_in(2201): [30]}, {hour_in(2201): 30}, "add", names=NAMES[:1])
    warned = run(tmp_path, "bands").err
    assert "far after the other data" in warned and "is old" not in warned
    assert paste(tmp_path, warned) == ['forget --gauge "Oberau" --only forecasts 2201032800 2201032800']
    assert "far after" not in run(tmp_path, "bands").err


@pytest.mark.parametrize("correction", [({0: [35]}, {}), ({}, {1: 36}), ({}, {0: 31, 1: None, 2: 33})])
def test_an_old_input_after_a_correction_is_named_and_undone(tmp_path, correction):
    day(tmp_path, 0, first=True)
    assert BACK not in deliver(tmp_path, *correction, *stamps(0, 23))
    corrected = ranked(tmp_path)
    warned = day(tmp_path, 0)
    assert warned.count(BACK) == 2 and ranked(tmp_path) == [1] and ": profound undo" in warned
    run(tmp_path, "undo")
    assert ranked(tmp_path) == corrected != [1]


def test_the_earlier_state_is_found_behind_many_adds_and_a_second_correction_is_none(tmp_path):
    day(tmp_path, 0, first=True)
    for value in range(40, 52):
        assert BACK not in deliver(tmp_path, {0: [value]}, {1: value}, "add")
    assert day(tmp_path, 0).count(BACK) == 4
