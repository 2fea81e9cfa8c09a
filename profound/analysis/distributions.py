"""Empirical percentiles, trimmed moments and the normal distribution (manual 2.4.1, 2.4.2, 2.4.4)."""

import math
from dataclasses import dataclass
from functools import lru_cache
from statistics import NormalDist

import numpy as np

from profound.arrays import FloatArray, IntArray

PROBABILITIES = np.array([0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95])
_NORMAL_QUANTILES: FloatArray = np.array([NormalDist().inv_cdf(p) for p in PROBABILITIES])


@dataclass(frozen=True)
class Moments:
    """Of the trimmed errors, whose number is `count`. NaN where there are too few."""

    count: int
    mean: float = math.nan
    deviation: float = math.nan
    skewness: float = math.nan


@lru_cache(maxsize=256)
def plotting_positions(n: int) -> FloatArray:
    """Blom's non-exceedance probabilities of n ranked values (manual eq. 2.16)."""
    return (np.arange(1.0, n + 1) - 0.375) / (n + 0.25)


def trimmed(n: int) -> slice:
    """The ranks whose plotting position lies from 0.05 to 0.95, found in whole numbers."""
    dropped = -(-(4 * n + 31) // 80) - 1
    return slice(dropped, n - dropped)


@lru_cache(maxsize=256)
def _neighbours(n: int) -> tuple[IntArray, IntArray, FloatArray]:
    """For each probability, the ranks below and above it and the weight of the upper one."""
    position = np.round(PROBABILITIES * (n + 0.25) - 0.625, 9)
    below = np.minimum(np.maximum(position, 0).astype(np.int64), n - 1)
    weight = np.where((position >= 0) & (position <= n - 1), position - below, np.nan)
    return below, np.minimum(below + 1, n - 1), weight


def empirical_percentiles(ranked: FloatArray) -> FloatArray:
    """Interpolated between the plotting positions; NaN outside them."""
    if not len(ranked):
        return np.full(len(PROBABILITIES), np.nan)
    below, above, weight = _neighbours(len(ranked))
    low = ranked[below]
    return low + weight * (ranked[above] - low)


def moments_of(ranked: FloatArray) -> Moments:
    values = ranked[trimmed(len(ranked))]
    n = len(values)
    if n < 2:
        return Moments(n)
    mean = float(values.sum()) / n
    centred = values - mean
    squares = centred * centred
    deviation = math.sqrt(float(squares.sum()) / (n - 1))
    if round(deviation, 9) == 0 or values[0] == values[-1]:
        return Moments(n, mean, 0.0)
    skewness = (
        n / ((n - 1) * (n - 2)) * float((squares * centred).sum()) / deviation**3 if n > 2 else math.nan
    )
    return Moments(n, mean, deviation, skewness)


def normal_percentiles(mean: float | FloatArray, deviation: float | FloatArray) -> FloatArray:
    """Columns of means and deviations give a row for each."""
    return mean + deviation * _NORMAL_QUANTILES
