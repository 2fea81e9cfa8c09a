"""CUSUM and Page-Hinkley keep their rate of false alarms on long series."""

import numpy as np
import pytest

from benchmarks.series import ar1
from profound.methods.stability.drift import Preparation, alarms


@pytest.mark.parametrize("detector", ["cusum", "page-hinkley"])
@pytest.mark.parametrize("years", [1, 10])
def test_false_alarms_are_rare_and_a_shift_is_found(detector, years):
    rng, how, days = np.random.default_rng(1), Preparation(correlation=0.6), 365 * years
    series = [ar1(rng, days, 0.6) for _ in range(100)]
    assert np.mean([bool(alarms(one, detector, how)) for one in series]) <= 0.10
    middle = days // 2
    shifted = [alarms(one + 1.5 * (np.arange(days) >= middle), detector, how) for one in series[:40]]
    assert np.mean([any(0 < day - middle <= 183 for day in found) for found in shifted]) >= 0.85
