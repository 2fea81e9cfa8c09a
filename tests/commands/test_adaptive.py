"""The adaptive bands, on synthetic rivers whose errors are known."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import profound
from benchmarks.series import ar1
from profound import Gauge, Lead, RunPlan
from profound.methods.distributions.percentiles import PROBABILITIES
from tests.jobs import T0, event

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
HOURS, REACH = 2400, 6
PLAN = RunPlan(gauges=(Gauge("Au", (30.0,)),), leads=(Lead(1.0), Lead(6.0)), measures=("ProAbw",))


def river(seed, hours=HOURS, memory=0.97):
    """Hourly flow, and a forecast each hour whose relative error drifts slowly, or is pure noise."""
    rng = np.random.default_rng(seed)
    wander, drift = (ar1(rng, hours + REACH, correlation) for correlation in (0.9, memory))
    flow = 30 * np.exp(0.6 * wander / wander.std())
    model = flow * np.exp(0.2 * drift / drift.std())
    forecasts = np.lib.stride_tricks.sliding_window_view(model[1:], REACH)[:hours]
    return flow, forecasts * np.exp(rng.normal(0, 0.01, forecasts.shape))


def frames(flow, forecasts):
    times = pd.date_range(T0, periods=len(flow), freq="h")
    issue, step = np.divmod(np.arange(forecasts.size), REACH)
    issued = {"issue_time": times[issue], "valid_time": times[issue + step + 1], "value": forecasts.ravel()}
    return pd.DataFrame({"station": "Au", **issued}), pd.DataFrame(
        {"station": "Au", "time": times, "value": flow}
    )


def replayed(flow, forecasts, method="adaptive", plan=PLAN, lead=1):
    """The percentiles of each forecast at one lead, and what was measured."""
    found = (
        profound.evaluate(plan, *frames(flow, forecasts)).replay(method=method).query("lead_hours == @lead")
    )
    return found.filter(regex=r"(?i)^p\d\d$").to_numpy(), flow[lead : lead + len(forecasts)]


def inside(percentiles, observed):
    return (percentiles[:, 0] <= observed) & (observed <= percentiles[:, -1])


def loss(percentiles, observed):
    miss = (observed[:, None] - percentiles)[len(observed) // 3 :]
    return np.maximum(PROBABILITIES * miss, (PROBABILITIES - 1) * miss).mean()


def test_an_error_that_persists_is_learnt():
    """With an autocorrelation of 0.97, knowing the last error leaves √(1 - 0.97²) = 0.24 of its spread."""
    data = river(1)
    adaptive, empirical = replayed(*data), replayed(*data, "empirical")
    assert loss(*adaptive) < 0.35 * loss(*empirical) and 0.88 < inside(*adaptive)[800:].mean() < 0.92


@pytest.mark.parametrize("lead", [1, 6])
def test_no_harm_where_errors_are_pure_noise(lead):
    flow, _ = river(2)
    truth = np.lib.stride_tricks.sliding_window_view(flow[1:], REACH)[:HOURS]
    forecasts = truth * np.exp(np.random.default_rng(3).normal(0, 0.1, truth.shape))
    adaptive, empirical = (
        replayed(flow, forecasts, lead=lead),
        replayed(flow, forecasts, "empirical", lead=lead),
    )
    assert loss(*adaptive) < 1.03 * loss(*empirical) and 0.88 < inside(*adaptive)[800:].mean() < 0.92


@pytest.mark.parametrize("lead", [1, 6])
def test_recovery_after_a_new_rating_curve(lead):
    flow, forecasts = river(4)
    flow[1500:] *= 1.6
    after = slice(1600, 2000)
    assert inside(*replayed(flow, forecasts, "empirical", lead=lead))[after].mean() < 0.65
    assert inside(*replayed(flow, forecasts, lead=lead))[after].mean() > 0.85


def test_moving_the_gauges_zero_moves_the_band_and_nothing_else():
    flow, forecasts = (np.round(10 * side) + 0.5 for side in river(5, 400))
    bands = [
        replayed(
            flow + zero,
            forecasts + zero,
            plan=RunPlan(**vars(PLAN) | {"quantity": "W", "gauges": (Gauge("Au", (300.0 + zero,)),)}),
        )[0]
        for zero in (0, -250, 10_000)
    ]
    assert np.isfinite(bands[0][20:]).all()
    np.testing.assert_allclose(bands[1] + 250, bands[0], atol=1e-6)
    np.testing.assert_allclose(bands[2] - 10_000, bands[0], atol=1e-6)


@settings(max_examples=25)
@given(
    seed=st.integers(0, 999),
    decimals=st.integers(-2, 1),
    wildness=st.sampled_from([0, 1, 4]),
    holes=st.sampled_from([0, 0.3]),
)
def test_percentiles_never_cross_and_stay_finite(seed, decimals, wildness, holes):
    """Also where the values are mostly ties or zeros, span many orders of magnitude, or have gaps."""
    rng = np.random.default_rng(seed)
    flow, forecasts = (
        np.minimum(side * np.exp(wildness * rng.normal(size=side.shape)), 1e7).round(decimals)
        for side in river(seed, 150)
    )
    flow[rng.random(len(flow)) < holes] = np.nan
    percentiles = replayed(
        flow, forecasts, plan=RunPlan(**vars(PLAN) | {"keep_zeros": True, "measures": ("AbsAbw",)})
    )[0][100:]
    assert (
        np.isfinite(percentiles).all() and (percentiles >= 0).all() and (np.diff(percentiles) >= -1e-9).all()
    )


@pytest.fixture(scope="module")
def results():
    flow, forecasts = river(6, 600)
    return profound.evaluate(PLAN, *frames(flow, forecasts))


def new_forecast(hour, value):
    times = T0 + pd.to_timedelta(np.arange(hour, hour + REACH + 1), "h")
    return pd.DataFrame({"station": "Au", "issue_time": times[0], "valid_time": times[1:], "value": value})


def test_the_band_runs_smoothly_between_the_jobs_leads(results):
    bands = results.bands(new_forecast(605, 30.0), method="adaptive").filter(regex=r"(?i)^p\d\d$").to_numpy()
    steps = np.diff(bands, axis=0)
    assert np.allclose(steps, steps.mean(axis=0), rtol=0.2, atol=0.01) and np.ptp(bands[-1]) > np.ptp(
        bands[0]
    )


@pytest.mark.parametrize(
    ("hour", "basis"), [(605, "adaptive"), (640, "no_measurement"), (20, "short_history")]
)
def test_it_degrades_openly(results, hour, basis):
    assert set(results.bands(new_forecast(hour, 30.0), method="adaptive")["basis"]) == {basis}


def test_a_forecast_above_all_in_the_archive_is_flagged(results):
    with pytest.warns(UserWarning, match="above"):
        found = results.bands(new_forecast(605, [30, 30, 30, 30, 30, 9000.0]), method="adaptive")
    assert found["unprecedented"].tolist() == [False] * 5 + [True]


def test_it_learns_from_the_archive_outside_the_periods_too():
    data, few_hours = river(7, 300), RunPlan(**vars(PLAN) | {"events": (event(0, 20),)})
    np.testing.assert_allclose(replayed(*data, plan=few_hours)[0][40:], replayed(*data)[0][40:])


def test_a_late_measurement_widens_the_band(results):
    widths = [
        np.ptp(
            results.bands(new_forecast(hour, 30.0), method="adaptive").filter(regex=r"(?i)^p\d\d$").iloc[0]
        )
        for hour in (605, 608)
    ]
    assert widths[1] == pytest.approx(2 * widths[0], rel=0.15)  # √((1 h + 3 h) / 1 h)
