"""An ensemble's scores against WRES's published figures, the package `scores`, and sums done by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scores import probability

import profound
from profound import Gauge, Lead, RunPlan
from profound.methods.ensemble.scores import ensemble_scores
from tests.jobs import SHARED, T0

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
PLAN = RunPlan(gauges=(Gauge("Oberau", (5.0,)),), leads=(Lead(1),), ensemble="mean", keep_zeros=True)
FRAMES = ("ensemble", "rank_histogram", "probabilities", "reliability", "roc")


def evaluated(members, observed, **changes):
    """A row of members for each hour, which is valid an hour later."""
    members = np.array(members, float)
    n, m = members.shape
    times = pd.date_range(T0, periods=n + 1, freq="h")
    forecasts = {
        "issue_time": times[:-1].repeat(m),
        "valid_time": times[1:].repeat(m),
        "member": np.tile(np.arange(m), n),
        "value": members.ravel(),
    }
    observations = {"time": times[1:], "value": np.array(observed, float)}
    frames = (pd.DataFrame({"station": "Oberau", **side}) for side in (forecasts, observations))
    return profound.evaluate(replace(PLAN, **changes), *frames)


def seeded(seed, n=120, m=10, holes=0.15):
    """Whole numbers, so that many tie and many lie on the threshold."""
    rng = np.random.default_rng(seed)
    truth = rng.uniform(1, 9, n)
    members = np.abs(np.round(truth[:, None] + rng.normal(0, 1.5, (n, m))))
    members[:, 2:][rng.random((n, m - 2)) < holes] = np.nan
    return members, np.abs(np.round(truth + rng.normal(0, 1.5, n)))


@pytest.mark.parametrize(("name", "count"), [("dolores", 9848), ("revuelto", 238)])
def test_every_figure_that_wres_published(name, count):
    folder = SHARED / "real" / f"{name}-ensemble"
    if not folder.is_dir():
        pytest.skip("needs the reference material in ../shared")
    expected = pd.read_csv(folder / "wres-results.csv")
    forecasts = pd.read_csv(folder / "forecasts.csv.gz", parse_dates=["issue_time", "valid_time"])
    observations = pd.read_csv(folder / "observations.csv", parse_dates=["time"])
    thresholds, compared = sorted(expected.threshold.dropna().unique()), 0
    leads = tuple(Lead(float(hours)) for hours in sorted(expected.lead_hours.unique()))
    gauge = Gauge(forecasts.station[0], (1.0,), event_thresholds=tuple(thresholds))
    results = profound.evaluate(replace(PLAN, gauges=(gauge,), leads=leads), forecasts, observations)
    for (frame, column), rows in expected.groupby(["frame", "column"]):
        found = getattr(results, frame)()
        found = found[found.case == 0] if frame == "ensemble" else found
        both = rows.merge(found, on=[key for key in ("lead_hours", "threshold", "bin") if key in found])
        assert np.abs(both[column] - both.value).max(skipna=False) <= 2e-6, (frame, column)
        compared += len(both)
    assert compared == len(expected) == count


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("below", [False, True])
def test_scores_agrees_with_ties_values_on_the_threshold_and_missing_members(seed, below):
    members, observed = seeded(seed)
    results = evaluated(members, observed, below=below)
    x, y = xr.DataArray(members, dims=["time", "member"]), xr.DataArray(observed, dims="time")
    found, event = results.ensemble().iloc[0], results.probabilities().iloc[0]
    for column, method in (("crps", "ecdf"), ("crps_fair", "fair")):
        assert found[column] == pytest.approx(
            float(probability.crps_for_ensemble(x, y, "member", method=method))
        )
    each = probability.crps_for_ensemble(x, y, "member", preserve_dims="all").to_numpy()
    assert found.crps_skill == pytest.approx(1 - each[1:].sum() / np.abs(np.diff(observed)).sum())
    assert found.spread == pytest.approx(np.nanvar(members, axis=1, ddof=1).mean() ** 0.5)
    assert found.rmse_of_mean == pytest.approx(
        np.square(np.nanmean(members, axis=1) - observed).mean() ** 0.5
    )
    brier = probability.brier_score_for_ensemble(x, y, "member", 5, fair_correction=False).item()
    happened = (observed >= 5) != below
    assert [event.brier, event.brier_skill] == pytest.approx([brier, 1 - brier / happened.var()])
    chance = (members < 5 if below else members >= 5).sum(axis=1) / np.isfinite(members).sum(axis=1)
    u = stats.mannwhitneyu(chance[happened], chance[~happened]).statistic
    assert event.auc == pytest.approx(u / happened.sum() / (~happened).sum())
    warned = [chance > tenth / 10 for tenth in range(9, 0, -1)]
    assert results.roc().pod.tolist() == pytest.approx([0, *(w[happened].mean() for w in warned), 1])
    assert results.roc().pofd.tolist() == pytest.approx([0, *(w[~happened].mean() for w in warned), 1])
    assert found.crps_low < found.crps < found.crps_high and event.brier_low < brier < event.brier_high


def test_scores_agrees_on_ranks_with_ties():
    if not hasattr(probability, "rank_histogram"):
        pytest.skip("needs a later release of scores")
    members, observed = seeded(4, holes=0)
    x, y = xr.DataArray(members, dims=["time", "member"]), xr.DataArray(observed, dims="time")
    expected = probability.rank_histogram(x, y, "member").to_numpy()
    assert evaluated(members, observed).rank_histogram().share.tolist() == pytest.approx(expected)


def test_a_forecast_of_another_size_is_shared_among_the_bins_that_it_spans():
    # Below all three; equal to the second; and above a lone member, which is the upper half.
    found = evaluated([[2, 3, 4], [2, 3, 4], [2, np.nan, np.nan]], [1, 3, 6]).rank_histogram()
    assert (3 * found.share).tolist() == pytest.approx([1, 0.5, 0.5 + 0.5, 0.5])


def test_a_probability_on_a_bins_edge_lies_in_the_lower_bin():
    found = evaluated([[6] * k + [4] * (10 - k) for k in range(11)], [5] * 11)
    assert found.reliability().n.tolist() == [2, *[1] * 9]
    assert found.probabilities()[["brier_skill", "auc"]].isna().all(axis=None)


@pytest.mark.parametrize("ensemble", ["median", None])
def test_one_member_gives_the_mae(ensemble):
    members, observed = seeded(5)
    results = evaluated(members[:, :1], observed, ensemble=ensemble)
    found = results.ensemble().iloc[0]
    assert found.crps == pytest.approx(np.abs(members[:, 0] - observed).mean())
    assert np.isnan([found.crps_fair, found.spread]).all()


def test_a_lead_without_pairs_is_undefined():
    results = evaluated(*seeded(6), leads=(Lead(1), Lead(2)))
    found = results.ensemble().query("lead_hours == 2")
    assert not found.n.any() and found.crps.isna().all() and set(results.rank_histogram().lead_hours) == {1}


def test_the_range_uses_weibull_positions_and_pairs_without_members_are_left_out():
    members = np.tile(np.arange(1.0, 30), (4, 1))  # 5 % of 30 is place 1.5, and 95 % is 28.5
    (view,) = evaluated(members, [1.4, 1.5, 28.5, 28.6])._gauges
    (found,) = ensemble_scores(view.plan, view.at_leads, view.pairs)
    assert (found.size, found.inside, found.inside_expected) == (29, 0.5, pytest.approx(0.9))
    (found,) = ensemble_scores(view.plan, view.at_leads.where(np.arange(4) > 0), view.pairs)
    assert (found.cases[0].count, found.inside) == (3, pytest.approx(2 / 3))


@settings(max_examples=5, deadline=None, derandomize=True)
@given(st.integers(0, 1000))
def test_the_order_of_the_members_never_matters(seed):
    members, observed = seeded(seed, n=25)
    members *= 1.1
    one, other = (
        evaluated(x, observed) for x in (members, np.random.default_rng(seed).permuted(members, axis=1))
    )
    for frame in FRAMES:
        pd.testing.assert_frame_equal(getattr(one, frame)(), getattr(other, frame)(), check_exact=True)
