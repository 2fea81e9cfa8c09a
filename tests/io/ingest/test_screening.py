"""What is screened, on synthetic rivers whose faults are planted."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from profound.clock import DAY, HOUR
from profound.io.ingest.screening import screen
from profound.methods.pairs.series import Forecasts, Measurements
from tests.jobs import GAUGE_PLAN

HOURS = np.arange(720)


def river():
    """Whole centimetres: a slow wave around 100, and a flood of 300 more that peaks at hour 324."""
    age = np.maximum(HOURS - 300, 0) / 24
    return (100 + 20 * np.sin(HOURS / 15) + 300 * age**3 * np.exp(3 - 3 * age)).round()


def forecasts_of(values, every=1, reach=3):
    """Perfect ones, with a value every so many hours."""
    starts, ahead = np.arange(max(0, len(values) - reach)), np.arange(1, reach + 1)
    found = np.asarray(values, float)[starts[:, None] + ahead].ravel()
    return Forecasts(
        starts * every * HOUR, np.full(len(starts), reach), np.tile(ahead * every, len(starts)), found
    )


def said(values, forecasts=None, step=HOUR, keep_zeros=False, **options):
    series = Measurements(np.arange(len(values)) * step, np.asarray(values, float))
    plan = replace(GAUGE_PLAN, keep_zeros=keep_zeros)
    found = screen(plan, forecasts or forecasts_of([]), series, **options)
    return {note.key.removeprefix("screen."): note.text("en") for note in found}


@pytest.mark.parametrize("mark", [9999, -99.9, 99999, -9.99, 999.9, 999])
@pytest.mark.parametrize("rows", [[26], [26, 27, 28], [26, 719]])
def test_marks(mark, rows):
    values = river()
    values[rows] = mark
    found = said(values)
    assert list(found) == ["marks"]
    assert f"count: {len(rows)}), such as {mark} at 02.01.1970 02:00" in found["marks"]
    assert f"--missing {mark}" in found["marks"]


@pytest.mark.parametrize(("wild", "kind"), [(9999, "marks"), (4321, "spikes")])
def test_a_wild_forecast_value(wild, kind):
    forecasts = forecasts_of(river())
    forecasts.value[3 * 5 + 1] = wild  # issued at 05:00, second step
    assert f"{wild} at 01.01.1970 07:00 in the forecasts" in said(river(), forecasts)[kind]


@pytest.mark.parametrize("wild", [1200, 12, 450])
def test_a_spike_is_raised_only_while_fresh(wild):
    values = river()
    values[26] = wild
    assert f"{wild} at 02.01.1970 02:00" in said(values, fresh=(DAY, 2 * DAY))["spikes"]
    assert said(values, fresh=(2 * DAY, 3 * DAY)) == {}


def test_a_sensor_that_catches_up_was_stuck():
    values = river()
    values[96:160] = values[96]
    assert "to 07.01.1970 15:00" in said(values)["stuck"]
    assert said(values, fresh=(20 * DAY, 21 * DAY)) == {}


def test_a_sensor_that_sleeps_through_a_forecast_flood_is_stuck():
    values = river()[:400]
    values[290:] = values[290]
    assert list(said(values, forecasts_of(river()))) == ["stuck"]


@pytest.mark.parametrize(
    ("values", "step"),
    [
        (river(), HOUR),
        (np.r_[9990:10010, 10010:90:-1], HOUR),
        ([0.4] * 50 + [80, 0.9, 0.5] + [0.4] * 50, DAY),
        ([0.4] * 50 + [80] + [0.4] * 50, DAY),
        ([0] * 50 + [35] + [0] * 50 + [2, 1, 0], DAY),
        (np.r_[60:0:-2, [0] * 200, 40:0:-5] / 10, HOUR),
        (np.r_[60:31:-1, [31] * 200, 32, [31] * 100, 60, 140, 190, 170, 150], HOUR),
        (np.r_[31000:31245:5, [31245] * 300, 31240:31000:-5] / 100, HOUR),
        ([12] * 100 + [45] * 100 + [12] * 100, HOUR),
        (([5] * 23 + [90]) * 30, HOUR),
    ],
    ids=["flood", "large", "creek", "flash", "wadi", "dry", "plateau", "reservoir", "gates", "power"],
)
def test_real_rivers_are_left_in_peace(values, step):
    assert said(values, forecasts_of(values, step // HOUR), step, keep_zeros=True) == {}


def test_daily_values_against_hourly_ones():
    days = river()[::24]
    assert "daily" in said(days, forecasts_of(river()), DAY)["daily_measurements"]
    assert "daily" in said(river(), forecasts_of(days, 24))["daily_forecasts"]
    assert (
        said(days, forecasts_of(days, 24), DAY) == said(river(), forecasts_of(days, 24), thinned=True) == {}
    )


@given(st.lists(st.sampled_from([0, 1, 1, 1, 2.5, 500, 999, 9999, -99.9]), max_size=60))
def test_any_series_is_screened_and_marks_need_a_mark(values):
    found = said(values, forecasts_of(values))
    assert "marks" not in found or {999, 9999, -99.9} & set(values)
