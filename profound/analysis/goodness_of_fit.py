"""Do the trimmed errors follow a normal distribution? χ² and Kolmogorov-Smirnov (manual 2.4.5)."""

import math
from dataclasses import dataclass
from itertools import pairwise
from statistics import NormalDist

import numpy as np

from profound.analysis.distributions import plotting_positions, trimmed
from profound.analysis.tails import chi2_tail_7, kolmogorov_tail, largest_gap_to_normal
from profound.arrays import NOISE, FloatArray

_CLASSES = 10
_CLASS_BOUNDS = np.array([NormalDist().inv_cdf(k / _CLASSES) for k in range(1, _CLASSES)])
_FEWEST_FOR_CHI2, _FEWEST_FOR_KS = 30, 4


@dataclass(frozen=True)
class Fit:
    """Each α is in percent: a small one speaks against the normal distribution."""

    chi2: float = math.nan
    alpha_chi2: float = math.nan
    distance: float = math.nan
    alpha_ks: float = math.nan


def normal_fit(ranked: FloatArray, mean: float, deviation: float) -> Fit:
    kept = trimmed(len(ranked))
    values = ranked[kept]
    n = len(values)
    if n < _FEWEST_FOR_KS or not deviation > 0 or math.isnan(mean):
        return Fit()
    distance = largest_gap_to_normal((values - mean) / deviation, plotting_positions(len(ranked))[kept])
    alpha_ks = 100 * kolmogorov_tail((math.sqrt(n) + 0.12 + 0.11 / math.sqrt(n)) * distance)
    if n < _FEWEST_FOR_CHI2:
        return Fit(distance=distance, alpha_ks=alpha_ks)
    up_to = [0, *np.searchsorted(values, mean + deviation * _CLASS_BOUNDS + NOISE, "right").tolist(), n]
    expected = n / _CLASSES
    chi2 = sum((high - low - expected) ** 2 for low, high in pairwise(up_to)) / expected
    return Fit(chi2, 100 * chi2_tail_7(chi2), distance, alpha_ks)
