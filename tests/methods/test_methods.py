"""Each method against the manual's printed figures, a peer, or a calculation shown here."""

import math
from dataclasses import astuple, replace
from unittest.mock import patch

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scores import categorical, continuous

from profound.job.plan import Gauge, plan_for
from profound.methods.distributions import samples
from profound.methods.distributions.goodness_of_fit import normal_fit
from profound.methods.distributions.percentiles import (
    PROBABILITIES,
    Moments,
    empirical_percentiles,
    moments_of,
    normal_percentiles,
    trimmed,
)
from profound.methods.distributions.polynomials import fit_polynomials, value_at
from profound.methods.distributions.samples import Samples
from profound.methods.pairs.cases import blfu_classes, case_classes, case_numbers, iksms_classes
from profound.methods.scores.contingency import (
    CORRECT_NEGATIVE,
    FALSE_ALARM,
    HIT,
    LEFT_OUT,
    MISS,
    Around,
    cells_of,
)
from tests.jobs import PLAN, leads, make_job, rows, run, synthetic
from tests.texts import HOUR

# Bild 3.6, case 0: lead, MW and STABW.
HOURS = [1, 2, 3, 4, 5, 6, 8, 10, 12, 18, 24, 36, 48, 60, 72]
MW = "-1.3954 -1.1555 -0.6099 -0.0581 .3685 .6399 .9811 1.1064 1.3622 1.8885 1.6584 1.2343 1.1058 .6476 .5636"
STABW = "3.479 4.0409 4.7634 5.6375 6.6046 7.4457 8.6419 9.3881 9.9851 11.0462"
STABW += " 11.3921 13.1384 13.875 14.452 14.555"
BILD_3_6 = 1346, list(map(float, MW.split())), list(map(float, STABW.split()))


def polynomials_of(hours, count, mean, deviation):
    """Of one case."""
    columns = [np.broadcast_to(values, len(hours))[:, None] for values in (count, mean, deviation, math.nan)]
    (fitted,) = fit_polynomials(hours, Moments(*columns))
    return fitted


def test_bild_3_7_refitted_from_bild_3_6():
    fitted = polynomials_of(HOURS, *BILD_3_6)
    assert fitted.mean == pytest.approx((-0.54882, 0.12878, -0.16972e-2), rel=1e-4)
    assert fitted.deviation == pytest.approx((4.4773, 0.39408, -0.36896e-2), rel=1e-4)
    assert fitted.at(72) == pytest.approx((-0.07513, 13.72382), abs=1e-4)


def test_normal_and_polynomial_columns_of_bild_3_8():
    normal = [-7.118, -5.854, -4.3235, -3.2198, -2.2768, -1.3954, -0.514, 0.429, 1.5326, 3.0632, 4.3272]
    polynomial = [-8.4285, -6.66, -4.5185, -2.9744, -1.655, -0.4217, 0.8115, 2.1309, 3.6751, 5.8165, 7.585]
    assert normal_percentiles(-1.3954, 3.479) == pytest.approx(normal, abs=3e-4)
    assert normal_percentiles(*polynomials_of(HOURS, *BILD_3_6).at(1)) == pytest.approx(polynomial, abs=3e-4)


def test_polynomials_need_five_leads_of_thirty_errors():
    counts = 30, 30, 30, 30, 29, 30
    assert polynomials_of(HOURS[:5], counts[:5], 1.0, 2.0).mean is None
    fitted = polynomials_of(HOURS[:6], counts, 1.0, 2.0)
    assert fitted.used == (1, 2, 3, 4, 6) and fitted.at(6) == pytest.approx((1, 2))
    assert math.isnan(fitted.at(7)[0])


def test_a_negative_intercept_of_stabw_is_fixed_at_zero():
    x = np.array([2.0, 4, 6, 8, 10])
    fitted = polynomials_of(x.tolist(), 50, 0.0, x - 0.5)
    slope, curve = np.linalg.solve(
        [[sum(x**2), sum(x**3)], [sum(x**3), sum(x**4)]], [x @ (x - 0.5), x**2 @ (x - 0.5)]
    )
    assert fitted.deviation == pytest.approx((0, slope, curve))


def test_a_stabw_polynomial_that_dips_below_zero_is_missing_and_the_mean_stays():
    x = [1, 2, 3, 9, 10]
    fitted = polynomials_of(x, 50, 1.0, [(lead - 6) ** 2 - 1 for lead in x])
    assert fitted.deviation is None and value_at(fitted.mean, 5) == pytest.approx(1)


@pytest.mark.parametrize(
    ("merged", "matrix"),
    [
        ((), [[1, 2, 3, 4, 5], [6, 7, 8, 9, 10], [11, 12, 13, 14, 15]]),
        ((1,), [[1, 2, 3, 4, 5], [1, 6, 7, 8, 9], [1, 10, 11, 12, 13]]),
    ],
)
def test_case_matrices_of_2_2_2(merged, matrix):
    gauge, values = Gauge("A", (10, 20, 30, 40)), np.array([10, 20, 30, 40, 40.1])
    cases = case_classes(plan_for(replace(PLAN, merged_ranges=merged), gauge))
    found = [case_numbers(iksms_classes(gauge, values, np.full(5, way)), cases).tolist() for way in (1, 2, 3)]
    assert found == matrix


def test_blfu_matrix():
    values = np.array([10, 20, 21.0])
    assert blfu_classes(Gauge("A", (10, 20)), np.tile(values, 3), np.repeat(values, 3)).tolist() == [
        *range(1, 10)
    ]


@pytest.mark.parametrize(
    ("forecast", "observed", "at_issue", "cell"),
    [
        ((5, 5, 10), (10, 5, 10), None, HIT),  # measured event, and some forecast value in the window
        ((5, 5, 9), (12, 5, 12), None, MISS),
        ((5, 5, 12), (5, 5, 12), None, CORRECT_NEGATIVE),  # neither at the time itself
        ((12, 10, 12), (5, 5, 12), None, FALSE_ALARM),  # all forecast values are events
        ((12, 5, 12), (5, 5, 9), None, FALSE_ALARM),  # no measurement is
        ((12, 5, 12), (5, 5, 12), None, CORRECT_NEGATIVE),
        ((12, 12, 12), (12, 12, 12), 10, CORRECT_NEGATIVE),  # strict: an event already at the issue time
        ((12, 12, 12), (12, 12, 12), 9, HIT),
        ((12, 12, 12), (12, 12, 12), math.nan, LEFT_OUT),
    ],
)
def test_each_branch_of_2_5_3(forecast, observed, at_issue, cell):
    sides = (Around(*np.array(side, float)[:, None]) for side in (forecast, observed))
    assert cells_of(*sides, None if at_issue is None else np.array([at_issue]), 10, below=False) == [cell]


def test_trimming_keeps_the_plotting_positions_from_5_to_95_percent():
    for n in range(2000):
        kept = [m for m in range(n) if 0.05 <= (m + 0.625) / (n + 0.25) <= 0.95]
        assert list(range(n))[trimmed(n)] == kept


@st.composite
def tables(draw):
    """Samples of very different sizes, some of them empty, and a size of bundle that cuts them anywhere."""
    leads, cases = draw(st.integers(1, 3)), draw(st.integers(1, 4))
    sizes = [draw(st.integers(0, 6) | st.integers(0, 200)) for _ in range(leads * cases)]
    rng = np.random.default_rng(draw(st.integers(0, 1000)))
    ranked = [np.sort(rng.gamma(3, rng.uniform(1, 50), size) - rng.uniform(0, 100)) for size in sizes]
    return Samples(ranked, cases), draw(st.sampled_from([1, 7, 150, 10_000]))


@given(tables())
def test_means_moments_and_percentiles_against_scipy_and_numpy(drawn):
    table, bundle = drawn
    with patch.object(samples, "VALUES_PER_BUNDLE", bundle):
        means, found, percentiles = table.means(), moments_of(table), empirical_percentiles(table)
    for cell, errors in zip(np.ndindex(means.shape), table.ranked, strict=True):
        kept, n = errors[trimmed(len(errors))], len(errors)
        expected = (
            errors.mean() if n else math.nan,
            *((kept.mean(), kept.std(ddof=1)) if n > 1 else (math.nan, math.nan)),
            stats.skew(kept, bias=False) if n > 2 else math.nan,
        )
        own = [values[cell] for values in (means, found.mean, found.deviation, found.skewness)]
        np.testing.assert_allclose(own, expected, atol=1e-9)
        assert found.count[cell] == len(kept)
        inside = np.minimum(PROBABILITIES, 1 - PROBABILITIES) >= 0.625 / (n + 0.25) - 1e-12
        blom = np.quantile(errors, PROBABILITIES, method="normal_unbiased") if n else math.nan
        np.testing.assert_allclose(percentiles[cell], np.where(inside, blom, math.nan), atol=1e-6)


def test_equal_errors_have_no_skewness_or_tests():
    table = Samples([np.full(50, 0.1), np.full(50, 1e9 + 0.1), 0.1 + np.arange(50) * 1e-12])
    found = moments_of(table)
    assert (found.deviation == 0).all() and np.isnan(found.skewness).all()
    assert np.isnan(astuple(normal_fit(table, found.mean, found.deviation))).all()


@given(tables())
def test_chi2_and_kolmogorov_smirnov_against_scipy(drawn):
    table, bundle = drawn
    mean = np.arange(table.sizes.size).reshape(table.sizes.shape) * 5.0
    with patch.object(samples, "VALUES_PER_BUNDLE", bundle):
        fit = normal_fit(table, mean, mean + 20)
    for cell, errors in zip(np.ndindex(mean.shape), table.ranked, strict=True):
        positions = (np.arange(1, len(errors) + 1) - 0.375) / (len(errors) + 0.25)
        is_kept, normal = (positions >= 0.05) & (positions <= 0.95), stats.norm(mean[cell], mean[cell] + 20)
        kept, n, expected = errors[is_kept], is_kept.sum(), [math.nan] * 4
        if n >= 30:
            chi2 = stats.chisquare(np.histogram(kept, normal.ppf(np.linspace(0, 1, 11)))[0], ddof=2)
            expected[:2] = chi2.statistic, 100 * chi2.pvalue
        if n >= 4:
            distance = np.abs(positions[is_kept] - normal.cdf(kept)).max()
            expected[2:] = distance, 100 * stats.kstwobign.sf((n**0.5 + 0.12 + 0.11 / n**0.5) * distance)
        np.testing.assert_allclose([values[cell] for values in astuple(fit)], expected, atol=1e-9)


def test_the_files_agree_with_the_scores_package(tmp_path):
    forecasts, measurements = synthetic(holes=0)
    run(
        make_job(
            tmp_path,
            forecasts,
            measurements,
            leads=leads(6),
            measures=("AbsAbw", "QuadAbw"),
            categorical=True,
        )
    )
    f = xr.DataArray([values[5] for values in forecasts["Oberau"].values()])
    o = xr.DataArray([measurements["Oberau"][issue + 6 * HOUR] for issue in forecasts["Oberau"]])
    means = {
        "AbsAbw": -continuous.additive_bias(f, o),
        "BetAbw": continuous.mae(f, o),
        "RMSE": continuous.rmse(f, o),
    }
    for name, value in means.items():
        (found,) = (row[1] for row in rows(tmp_path / f"output/Oberau_Mittel_{name}.csv") if row[0] == "0")
        assert float(found) == pytest.approx(float(value), abs=6e-4)
    table = categorical.BinaryContingencyManager((f >= 20).astype(float), (o >= 20).astype(float))
    for row in rows(tmp_path / "output/OberauKategorischeFehler.csv")[-5:]:
        assert float(row[1]) == pytest.approx(
            float(getattr(table, row[0].lower().replace(" ", "_"))()), abs=6e-5
        )
