"""The pair table against plain loops, and properties that any verification must have."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from profound.clock import to_datetime, to_seconds
from profound.job.plan import ALL_TIME, MEASURES, Gauge, Lead, plan_for
from profound.methods.pairs.pairing import make_pairs
from profound.methods.pairs.series import Forecasts, Measurements
from tests import reference, texts
from tests.jobs import PLAN, at, event, leads, make_job, ranked, results, rows, run, synthetic, text_of

WINDOWS = {"windows": True, "leads": (Lead(1.0, 1.0), Lead(3.0, 2.0), Lead(7.0, 3.0))}
RANGES = {"leads": (Lead(4.0, start=1.0), Lead(8.0, start=5.0)), "measures": MEASURES[:5]}
SETTINGS = {
    "blfu": {"case_method": "blfu", "categorical": False},
    "iksms": {"direction_percentile": 75.0, "strict": True},
    "old": {"case_method": "iksms-alt", "below": True},
    "windows": WINDOWS,
    "low-flow windows": {**WINDOWS, "below": True, "strict": True},
    "maxima": {**RANGES, "evaluation": "maxima"},
    "minima": {**RANGES, "evaluation": "minima", "below": True},
}


def pair_table(plan, forecasts, measurements):
    steps = {i: [(k, v) for k, v in enumerate(values, 1) if v is not None] for i, values in forecasts.items()}
    steps = {issue: found for issue, found in steps.items() if found}
    step, value = np.array([row for found in steps.values() for row in found]).T
    issued = Forecasts(
        np.array(list(map(to_seconds, steps))),
        np.array(list(map(len, steps.values()))),
        step.astype(int),
        value,
    )
    known = {to_seconds(time): value for time, value in measurements.items() if value is not None}
    return make_pairs(
        plan_for(plan, plan.gauges[0]),
        issued,
        Measurements(np.array(list(known)), np.array(list(known.values()))),
    )


@pytest.mark.parametrize("name", SETTINGS)
@settings(max_examples=12)
@given(seed=st.integers(0, 10**6), keep_zeros=st.booleans(), decimals=st.sampled_from([0, 1, 3]))
def test_pairs_equal_those_of_plain_loops(name, seed, keep_zeros, decimals):
    common = {"measures": MEASURES, "categorical": True, "keep_zeros": keep_zeros}
    plan = replace(PLAN, events=(event(30, 70), event(5, 40)), **common | SETTINGS[name])
    forecasts, measurements = (
        data["Oberau"] for data in synthetic(seed, hours=80, decimals=decimals, holes=0.1)
    )
    expected = reference.pairs(plan, forecasts, measurements)
    pairs = pair_table(plan, forecasts, measurements).usable()
    keys = [
        (lead // 3600, to_datetime(issue)) for lead, issue in zip(pairs["lead"], pairs["issue"], strict=True)
    ]
    assert keys == sorted(expected)
    for column in set(next(iter(expected.values()), ())) - {"event", "valid"}:
        values = [math.nan if expected[key][column] is None else expected[key][column] for key in keys]
        np.testing.assert_allclose(pairs[column], values, atol=1e-8, err_msg=column)


@given(st.lists(st.floats(1, 1000), min_size=30, max_size=40))
def test_a_perfect_forecast_has_no_error(flow):
    measurements = {at(h): value for h, value in enumerate(flow)}
    forecasts = {at(h): flow[h + 1 : h + 7] for h in range(20)}
    pairs = pair_table(replace(PLAN, measures=MEASURES, categorical=True), forecasts, measurements)
    assert len(pairs) == 60
    for measure in MEASURES:
        assert (pairs[measure] == (measure == "Quot")).all()
    assert set(pairs["cell_1"]) <= {1, 4}


@given(st.lists(st.integers(1, 1000), min_size=40, max_size=40, unique=True))
def test_a_forecast_three_hours_early_has_lag_plus_three(flow):
    measurements = {at(h): value for h, value in enumerate(flow)}
    forecasts = {at(h): flow[h + 4 : h + 10] for h in range(25)}
    assert set(pair_table(replace(PLAN, measures=("Lag",)), forecasts, measurements)["Lag"]) == {3}


@settings(max_examples=8)
@given(st.integers(0, 10**6))
def test_the_order_of_the_input_does_not_matter(tmp_path_factory, seed):
    gauges, rng = (Gauge("A", (20.0, 30.0)), Gauge("B", (15.0, 25.0))), random.Random(seed)
    data = synthetic(seed, names="AB", hours=48)

    def shuffled(text):
        blocks = [
            block.splitlines(keepends=True) for block in text.replace("Station", "\0Station").split("\0")[1:]
        ]
        rng.shuffle(blocks)
        return "".join("".join(block[:5] + rng.sample(block[5:], len(block) - 5)) for block in blocks)

    jobs = [
        make_job(tmp_path_factory.mktemp("job"), *inputs, gauges=gauges, measures=MEASURES, **WINDOWS)
        for inputs in (data, [shuffled(texts.lila(side)) for side in data])
    ]
    for job in jobs:
        run(job)
    assert results(jobs[0]) == results(jobs[1])


def test_one_pair_worked_out(tmp_path):
    make_job(
        tmp_path,
        {"Oberau": {at(0): [8, 9]}},
        {"Oberau": {at(0): 6, at(1): 10, at(2): 8}},
        measures=MEASURES,
        leads=leads(1),
    )
    run(tmp_path)
    expected = {"AbsAbw": 2, "ProAbw": 25, "Quot": 1.25, "LnQuot": 0.223, "QuadAbw": 4, "Lag": 1}
    assert {measure: ranked(tmp_path, 1, measure)[0] for measure in MEASURES} == expected
    # Persistence is off by 10 - 6, so the skill is 1 - 4 / 16.
    for name, value in {"RMSE": "2.000", "SkillScorePer": "0.750", "BetAbw": "2.000"}.items():
        assert ["0", value] in rows(tmp_path / f"output/Oberau_Mittel_{name}.csv")


def test_the_lag_window_flag_limits_the_search(tmp_path):
    measurements = {at(h): 50 if h == 11 else 30 if h == 4 else 10 for h in range(20)}
    make_job(
        tmp_path, {"Oberau": {at(0): [50, 50]}}, {"Oberau": measurements}, measures=("Lag",), leads=leads(1)
    )
    run(tmp_path)
    assert ranked(tmp_path, 1, "Lag") == [10]
    run(tmp_path, "--lag-window", 6)
    assert ranked(tmp_path, 1, "Lag") == [3]


def test_causes_in_protocol_and_log_and_keep_zeros(tmp_path):
    forecasts = {at(0): [None, 5, 5, 0, 5], at(1): [None] * 5}
    measurements = {at(1): 4, at(3): 0, at(4): 4, at(5): 4}
    make_job(
        tmp_path,
        {"Oberau": forecasts},
        {"Oberau": measurements},
        leads=leads(1, 2, 3, 4, 5),
        case_method="blfu",
    )
    run(tmp_path)
    causes = ["Kein VHS-Wert", "Kein Messwert", "Kein Messwert", "Kein VHS-Wert", "Kein Messwert zum VZP"]
    assert [row[-1] for row in rows(tmp_path / "protokoll-fehlende-wertepaare.csv")[2:]] == causes
    assert rows(tmp_path / "protokoll-vorhandene-vhs.csv")[2:] == [["Oberau", "28.03.2024 00:00"]]
    log = text_of(tmp_path / "profound.log")
    assert "1 pair used, 4 dropped" in log and "measurement is zero: 1" in log
    assert (ranked(tmp_path, 3), ranked(tmp_path, 5)) == ([], [-1])
    run(tmp_path, "--keep-zeros")
    assert (ranked(tmp_path, 3), ranked(tmp_path, 4)) == ([-5], [4])


def test_a_negative_level_is_a_value_and_a_negative_discharge_is_not(tmp_path):
    data = {"Oberau": {at(0): [-8, 2], at(1): [3, 3]}}, {"Oberau": {at(1): -10, at(2): 4}}
    for quantity, unit, expected in (("W", "cm", [-2, 1]), ("Q", "cbm/s", [1])):
        run(make_job(tmp_path, *(texts.lila(side, quantity, unit) for side in data), quantity=quantity))
        assert ranked(tmp_path) == expected


def test_an_event_of_eight_thousand_years_costs_nothing(tmp_path):
    for name, events in (("long", (ALL_TIME,)), ("short", PLAN.events)):
        run(make_job(tmp_path / name, events=events, crests=True, measures=MEASURES, **WINDOWS))
    assert results(tmp_path / "long") == results(tmp_path / "short")


def test_crests_of_two_events(tmp_path):
    forecasts = {at(0): [5, 9, 9, 4], at(3): [7, 6, 20, 30]}
    measurements = {at(h): v for h, v in enumerate([3, 4, 8, 8, 2, 5, 11, 9])}
    run(
        make_job(
            tmp_path,
            {"Oberau": forecasts},
            {"Oberau": measurements},
            crests=True,
            events=(event(0, 4), event(5, 6)),
        )
    )
    first, second = (rows(file) for file in sorted(tmp_path.glob("output/Oberau_ScheitelAbw_*.csv")))
    assert first[::2] == [
        ["Scheitel gem.", "28.03.2024 02", "8.000"],
        ["28.03.2024 00", "28.03.2024 02", "9.000"],
    ]
    assert second[2:] == [["28.03.2024 03", "28.03.2024 06", "20.000"]]
