"""Each method against the manual's printed figures, a peer, or a calculation shown here."""

import math
from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scores import categorical, continuous

from profound.analysis.cases import blfu_classes, case_classes, case_numbers, iksms_classes
from profound.analysis.contingency import CORRECT_NEGATIVE, FALSE_ALARM, HIT, LEFT_OUT, MISS, Around, cells_of
from profound.analysis.distributions import (
    PROBABILITIES,
    Moments,
    empirical_percentiles,
    moments_of,
    normal_percentiles,
    trimmed,
)
from profound.analysis.goodness_of_fit import normal_fit
from profound.analysis.polynomials import fit_polynomials, value_at
from profound.control.plan import Gauge
from tests.jobs import PLAN, leads, make_job, rows, run, synthetic
from tests.texts import HOUR

# Bild 3.6, case 0: lead, MW and STABW.
HOURS = [1, 2, 3, 4, 5, 6, 8, 10, 12, 18, 24, 36, 48, 60, 72]
MW = "-1.3954 -1.1555 -0.6099 -0.0581 .3685 .6399 .9811 1.1064 1.3622 1.8885 1.6584 1.2343 1.1058 .6476 .5636"
STABW = "3.479 4.0409 4.7634 5.6375 6.6046 7.4457 8.6419 9.3881 9.9851 11.0462"
STABW += " 11.3921 13.1384 13.875 14.452 14.555"
BILD_3_6 = [Moments(1346, float(m), float(s)) for m, s in zip(MW.split(), STABW.split(), strict=True)]


def test_bild_3_7_refitted_from_bild_3_6():
    fitted = fit_polynomials(HOURS, BILD_3_6)
    assert fitted.mean == pytest.approx((-0.54882, 0.12878, -0.16972e-2), rel=1e-4)
    assert fitted.deviation == pytest.approx((4.4773, 0.39408, -0.36896e-2), rel=1e-4)
    assert fitted.at(72) == pytest.approx((-0.07513, 13.72382), abs=1e-4)


def test_normal_and_polynomial_columns_of_bild_3_8():
    normal = [-7.118, -5.854, -4.3235, -3.2198, -2.2768, -1.3954, -0.514, 0.429, 1.5326, 3.0632, 4.3272]
    polynomial = [-8.4285, -6.66, -4.5185, -2.9744, -1.655, -0.4217, 0.8115, 2.1309, 3.6751, 5.8165, 7.585]
    assert normal_percentiles(-1.3954, 3.479) == pytest.approx(normal, abs=3e-4)
    assert normal_percentiles(*fit_polynomials(HOURS, BILD_3_6).at(1)) == pytest.approx(polynomial, abs=3e-4)


def test_polynomials_need_five_leads_of_thirty_errors():
    moments = [Moments(count, 1.0, 2.0) for count in (30, 30, 30, 30, 29, 30)]
    assert fit_polynomials(HOURS[:5], moments[:5]).mean is None
    fitted = fit_polynomials(HOURS[:6], moments)
    assert fitted.used == (1, 2, 3, 4, 6) and fitted.at(6) == pytest.approx((1, 2))
    assert math.isnan(fitted.at(7)[0])


def test_a_negative_intercept_of_stabw_is_fixed_at_zero():
    x = np.array([2.0, 4, 6, 8, 10])
    fitted = fit_polynomials(x.tolist(), [Moments(50, 0.0, lead - 0.5) for lead in x])
    slope, curve = np.linalg.solve(
        [[sum(x**2), sum(x**3)], [sum(x**3), sum(x**4)]], [x @ (x - 0.5), x**2 @ (x - 0.5)]
    )
    assert fitted.deviation == pytest.approx((0, slope, curve))


def test_a_stabw_polynomial_that_dips_below_zero_is_missing_and_the_mean_stays():
    x = [1, 2, 3, 9, 10]
    fitted = fit_polynomials(x, [Moments(50, 1.0, (lead - 6) ** 2 - 1) for lead in x])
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
    cases = case_classes(replace(PLAN, merged_ranges=merged), gauge)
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


@given(st.lists(st.integers(-(10**5), 10**5), min_size=3, max_size=200, unique=True))
def test_moments_and_percentiles_against_scipy_and_numpy(numbers):
    errors = np.sort(numbers) / 100
    kept, found = errors[trimmed(len(errors))], moments_of(errors)
    expected = kept.mean(), kept.std(ddof=1), stats.skew(kept, bias=False)
    assert (found.mean, found.deviation, found.skewness) == pytest.approx(expected, abs=1e-6)
    inside = np.minimum(PROBABILITIES, 1 - PROBABILITIES) >= 0.625 / (len(errors) + 0.25) - 1e-12
    blom = np.where(inside, np.quantile(errors, PROBABILITIES, method="normal_unbiased"), np.nan)
    np.testing.assert_allclose(empirical_percentiles(errors), blom, atol=1e-6)


def test_equal_errors_have_no_skewness_or_tests():
    errors = np.full(50, 0.1)
    found = moments_of(errors)
    assert found.deviation == 0 and math.isnan(found.skewness)
    assert math.isnan(normal_fit(errors, found.mean, found.deviation).distance)


def test_chi2_and_kolmogorov_smirnov_against_scipy():
    errors = np.sort(np.random.default_rng(1).gamma(3, size=100))
    kept, normal = errors[5:95], stats.norm(2.5, 1.5)
    chi2 = stats.chisquare(np.histogram(kept, normal.ppf(np.linspace(0, 1, 11)))[0], ddof=2)
    distance = np.abs((np.arange(6, 96) - 0.375) / 100.25 - normal.cdf(kept)).max()
    alpha = stats.kstwobign.sf((90**0.5 + 0.12 + 0.11 / 90**0.5) * distance)
    fit = normal_fit(errors, 2.5, 1.5)
    expected = chi2.statistic, 100 * chi2.pvalue, distance, 100 * alpha
    assert (fit.chi2, fit.alpha_chi2, fit.distance, fit.alpha_ks) == pytest.approx(expected)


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
