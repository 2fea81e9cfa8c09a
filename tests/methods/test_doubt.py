"""Readings that are wrong, late or the start of a flood, and the bands that follow from them."""

import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import profound
from benchmarks.series import ar1
from profound.methods.pairs.doubt import checked_readings, may_be_doubtful
from profound.methods.pairs.series import Measurements
from tests.commands.test_adaptive import PLAN, REACH, frames

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
HOURS = 1500


def calm_river(seed=1, hours=HOURS):
    """Hourly flow that changes by about 2 % an hour, and forecasts with an error that drifts."""
    rng = np.random.default_rng(seed)
    wander, drift = ar1(rng, hours + REACH, 0.998), ar1(rng, hours + REACH, 0.97)
    flow = 30 * np.exp(0.3 * wander / wander.std())
    model = flow * np.exp(0.1 * drift / drift.std())
    return flow, np.lib.stride_tricks.sliding_window_view(model[1:], REACH)[:hours].copy()


def checked(values):
    return checked_readings(Measurements(3600 * np.arange(len(values)), values), PLAN)


def published(flow, forecasts, last_reading):
    """The bands of the last forecast, with the readings up to an hour, and the warnings."""
    issued, measured = frames(flow, forecasts)
    results = profound.evaluate(PLAN, issued, measured[: last_reading + 1])
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        return results.bands(method="adaptive"), " ".join(str(one.message) for one in said)


@pytest.mark.parametrize("factor", [10, 0.1, 2])
def test_a_wrong_last_reading_is_named_and_does_not_drag_the_band(factor):
    flow, forecasts = calm_river()
    wrong = flow.copy()
    wrong[HOURS - 1] = round(flow[HOURS - 1] * factor, 2)
    bands, said = published(wrong, forecasts, HOURS - 1)
    assert f"doubtful: {wrong[HOURS - 1]:g} at" in said and bands.doubtful_reading.all()
    truth = flow[HOURS:]
    assert (bands.p05 < truth).all() and (truth < bands.p95).all()
    assert bands.p50.to_numpy() == pytest.approx(truth, rel=0.15)
    assert (bands.p95 < 3 * max(factor, 1) * truth).all()


def test_a_flash_flood_is_doubted_once_and_then_followed():
    """The model misses it. The river triples in an hour, and goes on rising."""
    flow, forecasts = calm_river()
    flow[HOURS - 2 :] *= [3, 5, 6, 6.5, 6.5, 6, 5.5, 5]
    first, said = published(flow, forecasts[:-1], HOURS - 2)
    assert "doubtful" in said and first.p95[0] > 0.9 * flow[HOURS - 2]
    second, said = published(flow, forecasts, HOURS - 1)
    assert "doubtful" not in said and second.p50[0] > 0.8 * flow[HOURS - 1]
    assert second.p05[0] < flow[HOURS] < second.p95[0]


def test_above_the_highest_flood_a_band_keeps_both_sides():
    flow, forecasts = calm_river()
    rise = np.exp(np.linspace(0, 3, 60))
    flow[-60:] *= rise
    forecasts[-55:] *= np.lib.stride_tricks.sliding_window_view(rise, REACH)
    bands, _ = published(flow, forecasts, HOURS - 1)
    assert bands.unprecedented.any()
    assert (bands.p95 > 1.005 * bands.p50).all() and (bands.p05 < 0.995 * bands.p50).all()


@pytest.mark.parametrize("delay", [1, 3, 6])
def test_a_late_reading_gives_the_band_of_a_replay_with_that_delay(delay):
    flow, forecasts = calm_river()
    replay = profound.evaluate(PLAN, *frames(flow, forecasts)).replay(method="adaptive", delay=delay)
    judged = replay[len(replay) // 3 :]
    assert 0.86 < ((judged.p05 <= judged.observed) & (judged.observed <= judged.p95)).mean() < 0.94
    new, _ = published(flow, forecasts, HOURS - 1 - delay)
    assert (new.measurement_age_hours == delay).all()
    percentiles = new[new.lead_hours.isin([1, 6])].filter(regex=r"^p\d\d$").to_numpy()
    assert percentiles == pytest.approx(replay[-2:].filter(regex=r"^p\d\d$").to_numpy())


def test_a_delayed_replay_sees_no_later_reading():
    flow, forecasts = calm_river(hours=400)
    other = np.append(flow[:301], 5 * flow[301:])
    one, two = (
        profound.evaluate(PLAN, *frames(values, forecasts)).replay(method="adaptive", delay=3).p95
        for values in (flow, other)
    )
    same = 2 * 304  # two leads of the forecasts up to hour 303
    assert np.array_equal(one[:same], two[:same], equal_nan=True) and one[same] != two[same]


@settings(max_examples=25)
@given(seed=st.integers(0, 999), row=st.integers(300, 590), factor=st.sampled_from([0.1, 10]))
def test_one_slipped_decimal_point_is_doubted_and_then_refuted(seed, row, factor):
    flow = calm_river(seed, 600)[0]
    flow[row] *= factor
    found = checked(flow)
    assert np.flatnonzero(found.is_doubtful).tolist() == np.flatnonzero(found.is_refuted).tolist() == [row]
    assert may_be_doubtful(Measurements(3600 * np.arange(row + 1), flow[: row + 1]), PLAN)


@settings(max_examples=25)
@given(seed=st.integers(0, 999), cut=st.integers(1, 400))
def test_a_verdict_rests_on_earlier_readings_alone(seed, cut):
    rng = np.random.default_rng(seed)
    flow = calm_river(seed, 400)[0] * rng.choice([1, 0.2, 3], 406, p=[0.98, 0.01, 0.01])
    assert checked(flow[:cut]).is_doubtful.tolist() == checked(flow).is_doubtful[:cut].tolist()
