"""Long series take short cuts, which must give what the plain calculation gives."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from profound.methods.distributions.goodness_of_fit import normal_fit
from profound.methods.distributions.samples import Samples
from profound.methods.pairs.pairing import make_pairs
from profound.methods.pairs.series import Forecasts, Measurements
from tests.jobs import GAUGE_PLAN, event, leads


@pytest.mark.parametrize("seed", range(5))
def test_the_distance_of_a_long_sample_is_the_largest_of_all_its_values(seed):
    rng = np.random.default_rng(seed)
    sizes = rng.integers(5000, 30000, 5)
    drawn = [
        rng.normal(size=sizes[0]),
        rng.normal(size=sizes[1]).round(),  # many ties
        rng.normal(size=100),
        rng.normal(3, size=sizes[2]),
        rng.normal(-3, size=sizes[3]),
        rng.standard_t(2, size=sizes[4]),
    ]
    ranked, expected = list(map(np.sort, drawn)), []
    mean, deviation = rng.normal(0, 0.005, (3, 2)), rng.normal(1, 0.005, (3, 2))
    for sample, centre, spread in zip(ranked, mean.flat, deviation.flat, strict=True):
        positions = (np.arange(1, len(sample) + 1) - 0.375) / (len(sample) + 0.25)
        distances = np.abs(positions - norm.cdf(sample, centre, spread))
        expected.append(distances[(positions >= 0.05) & (positions <= 0.95)].max())
    found = normal_fit(Samples(ranked, 2), mean, deviation).distance
    assert found.ravel().tolist() == pytest.approx(expected, abs=1e-14)


def test_each_pair_of_a_long_series_has_its_own_lag():
    count, period = 40_000, event(0, 41_000)
    plan = replace(GAUGE_PLAN, leads=leads(1), events=(period,), measures=("Lag",))
    times, flow = period.seconds[0] + 3600 * np.arange(count + 50), 100.0 + np.arange(count + 50)
    issues, ones = np.arange(20, count + 20), np.ones(count, np.int64)
    early = np.random.default_rng(1).integers(-12, 13, count)
    forecasts = Forecasts(times[issues], ones, ones, flow[issues + 1 + early])
    assert make_pairs(plan, forecasts, Measurements(times, flow))["Lag"].tolist() == early.tolist()
