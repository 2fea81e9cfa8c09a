"""Empirical percentiles, trimmed moments and the normal distribution (manual 2.4.1, 2.4.2, 2.4.4)."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from profound.arrays import FloatArray, IntArray, denoise, ratio
from profound.methods.distributions.samples import Samples

PROBABILITIES = np.array([0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95])
_NORMAL_QUANTILES: FloatArray = np.array([NormalDist().inv_cdf(p) for p in PROBABILITIES])


@dataclass(frozen=True)
class Moments:
    """The moments, by lead and case, of the trimmed errors, whose number is `count`.

    NaN where there are too few.
    """

    count: IntArray
    mean: FloatArray
    deviation: FloatArray
    skewness: FloatArray


def plotting_positions(n: int) -> FloatArray:
    """Gives Blom's non-exceedance probabilities of n ranked values (manual eq. 2.16)."""
    return positions_of(np.arange(1, n + 1), n)


def positions_of(ranks: IntArray, n: int) -> FloatArray:
    """Gives the plotting positions of some ranks, which count from 1, among n values."""
    return (ranks - 0.375) / (n + 0.25)


def trimmed(n: int) -> slice:
    """Gives the ranks whose plotting position lies from 0.05 to 0.95, found in whole numbers."""
    dropped = -(-(4 * n + 31) // 80) - 1
    return slice(dropped, n - dropped)


def trimmed_samples(samples: Samples) -> Samples:
    """Drops the values whose plotting position lies outside 0.05 to 0.95."""
    return Samples([ranked[trimmed(len(ranked))] for ranked in samples.ranked], samples.cases)


def empirical_percentiles(samples: Samples) -> FloatArray:
    """Gives the percentiles by lead, case and probability.

    Interpolated between the plotting positions; NaN outside them.
    """
    found = np.full((*samples.sizes.shape, len(PROBABILITIES)), np.nan)
    n = samples.sizes[..., None]
    position = np.round(PROBABILITIES * (n + 0.25) - 0.625, 9)
    below = np.minimum(np.maximum(position, 0).astype(np.int64), n - 1)
    above = np.minimum(below + 1, n - 1)
    weight = np.where((position >= 0) & (position <= n - 1), position - below, np.nan)
    for bundle in samples.bundles(samples.sizes > 0):
        low, high = (bundle.values[bundle.starts[:, None] + rank[bundle.cells]] for rank in (below, above))
        found[bundle.cells] = low + weight[bundle.cells] * (high - low)
    return found


def moments_of(samples: Samples) -> Moments:
    """Gives the moments of the trimmed samples."""
    kept = trimmed_samples(samples)
    n = kept.sizes
    mean = np.where(n >= 2, kept.means(), np.nan)
    squares, cubes, width = np.full((3, *n.shape), np.nan)
    for bundle in kept.bundles(n >= 2):
        centred = bundle.values - bundle.for_each_value(mean)
        squared = centred * centred
        squares[bundle.cells], cubes[bundle.cells] = bundle.sums(squared), bundle.sums(squared * centred)
        width[bundle.cells] = bundle.values[bundle.starts + bundle.sizes - 1] - bundle.values[bundle.starts]
    deviation = np.sqrt(ratio(squares, n - 1))
    deviation[(denoise(deviation) == 0) | (width == 0)] = 0.0
    return Moments(n, mean, deviation, ratio(ratio(n, (n - 1) * (n - 2)) * cubes, deviation**3))


def normal_percentiles(mean: float | FloatArray, deviation: float | FloatArray) -> FloatArray:
    """Gives the percentiles of a normal distribution; of arrays, with a further axis for the probabilities."""
    found: FloatArray = np.asarray(mean)[..., None] + np.asarray(deviation)[..., None] * _NORMAL_QUANTILES
    return found


def pinball_losses(percentiles: FloatArray, observed: FloatArray) -> FloatArray:
    """Scores percentiles, which run along the last axis: the mean of p x the miss above one, or (1 - p) x the
    miss below. Best is 0."""
    miss = observed[..., None] - percentiles
    losses: FloatArray = np.maximum(PROBABILITIES * miss, (PROBABILITIES - 1) * miss).mean(axis=-1)
    return losses
