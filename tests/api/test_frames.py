"""Frames get the same choices and checks as files."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from profound import Gauge, Lead, RunPlan, UserError, evaluate

PLAN = RunPlan(gauges=(Gauge("A"),), leads=(Lead(1),))
TIMES = pd.date_range("2024-07-01", periods=7, freq="h")
HOUR = pd.Timedelta(hours=1)


def issued(values=(9, 10, 11, 12, 13, 14), **columns):
    return pd.DataFrame(
        {"station": "A", "issue_time": TIMES[:-1], "valid_time": TIMES[1:], "value": values, **columns}
    )


def measured(values=(10, 11, 12, 13, 14, 15), **columns):
    return pd.DataFrame({"station": "A", "time": TIMES[1:], "value": values, **columns})


def errors(forecasts, observations, **changes):
    return (
        evaluate(replace(PLAN, **changes), forecasts, observations).pairs().query("usable")["AbsAbw"].tolist()
    )


@pytest.mark.parametrize("kind", ["float16", "float32", "Float32", "float32[pyarrow]", "category"])
@pytest.mark.parametrize("threshold", [2.3, np.float32(2.3)])
def test_single_precision_reaches_its_threshold(kind, threshold):
    values = pd.Series([1, 2.3, 2.3, 1, 3, None], dtype="float32").astype(kind)
    plan = replace(PLAN, gauges=(Gauge("A", (threshold,)),), categorical=True)
    results = evaluate(plan, issued([1, 2.3, 2.3, 1, 3, 1]), measured(values))
    assert results.contingency()[["hits", "false_alarms", "misses"]].to_numpy().tolist() == [[3, 0, 0]]


@pytest.mark.parametrize("column", ["parameter", "variable"])
def test_the_other_quantity_is_left_out(column):
    both = pd.concat([measured(**{column: "Q"}), measured([200] * 6, **{column: "W"})])
    assert errors(issued(), both) == [1] * 6


@pytest.mark.parametrize("column", ["parameter", "member", "model", "Model", "river"])
def test_two_series_are_refused_until_one_is_picked(column):
    both = pd.concat([issued(**{column: "one"}), issued(range(8, 14), **{column: "two"})])
    with pytest.raises(UserError, match=r"one.*two"):
        errors(both, measured())
    assert [errors(both, measured(), picks=(pick,)) for pick in ("one", "two")] == [[1] * 6, [2] * 6]


def test_units_come_from_a_column_or_the_plan():
    litres = range(9000, 15000, 1000)
    assert errors(issued(litres, unit="l/s"), measured(unit="m³/s")) == [1] * 6
    assert errors(issued(litres), measured(), forecasts_unit="l/s", observations_unit="m3/s") == [1] * 6
    with pytest.warns(UserWarning, match="1000"):
        errors(issued(litres), measured())


def test_the_plan_gives_plain_times_their_zone():
    in_utc = measured(time=(TIMES[1:] - 2 * HOUR).tz_localize("UTC"))
    assert errors(issued(), in_utc, forecasts_zone="Europe/Berlin") == [1] * 6


def test_a_missing_mark_is_named_and_can_be_removed():
    spoilt = measured([10, 11, 9999, 13, 14, 15])
    with pytest.warns(UserWarning, match="9999 at 01.07.2024 03:00"):
        assert errors(issued(), spoilt)[2] == 9999 - 11
    assert errors(issued(), spoilt, missing_values=(9999,)) == [1] * 5


def test_negative_discharges_can_be_kept():
    assert errors(issued(range(-7, -1)), measured(range(-6, 0)), keep_negative=True) == [1] * 6


@pytest.mark.parametrize(
    "change", [{"picks": "ICON"}, {"missing_values": 9999}, {"forecasts_zone": 1}, {"keep_negative": "no"}]
)
def test_a_field_of_the_wrong_type_is_refused(change):
    with pytest.raises(UserError, match=next(iter(change))):
        errors(issued(), measured(), **change)


def test_efficiencies_of_what_is_constant_but_for_rounding():
    flat, moving = [0.3, 0.1 + 0.2] * 3, [0.2, 0.4] * 3
    assert evaluate(PLAN, issued(moving), measured(flat)).skill()[["nse", "kge_2012"]].isna().all(axis=None)
    skill = evaluate(PLAN, issued(flat), measured(moving)).skill().iloc[0]
    assert skill["nse"] == pytest.approx(0, abs=1e-9) and np.isnan(skill["kge_2012"])  # the mean has NSE 0
    millimetres = [1312.451, 1312.452] * 3
    assert evaluate(PLAN, issued(millimetres), measured(millimetres)).skill()["nse"].tolist() == [1]
