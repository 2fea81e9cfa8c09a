"""Do the trimmed errors follow a normal distribution? χ² and Kolmogorov-Smirnov (manual 2.4.5)."""

from dataclasses import dataclass
from functools import lru_cache
from statistics import NormalDist

import numpy as np
from scipy.special import chdtrc, kolmogorov, ndtr

from profound.arrays import NOISE, BoolArray, FloatArray, IntArray, ratio
from profound.methods.distributions.percentiles import (
    plotting_positions,
    positions_of,
    trimmed,
    trimmed_samples,
)
from profound.methods.distributions.samples import Samples

_CLASSES, _DEGREES_OF_FREEDOM = 10, 7
_CLASS_BOUNDS = np.array([NormalDist().inv_cdf(k / _CLASSES) for k in range(1, _CLASSES)])
_FEWEST_FOR_CHI2, _FEWEST_FOR_KS = 30, 4
_LONG_SAMPLE, _BLOCK = 4000, 32


@dataclass(frozen=True)
class Fit:
    """The outcome of the tests of fit.

    By lead and case, and NaN where there is no test. A small α (in percent) speaks against the distribution.
    """

    chi2: FloatArray
    alpha_chi2: FloatArray
    distance: FloatArray
    alpha_ks: FloatArray


def normal_fit(samples: Samples, mean: FloatArray, deviation: FloatArray) -> Fit:
    """Tests the fit of each sample to the normal distribution with its entries in `mean` and `deviation`."""
    kept = trimmed_samples(samples)
    n, is_defined = kept.sizes, (deviation > 0) & ~np.isnan(mean)
    distance = np.full(n.shape, np.nan)
    for number in np.flatnonzero(is_defined & (n >= _LONG_SAMPLE)).tolist():
        distance.flat[number] = _distance(samples.ranked[number], mean.flat[number], deviation.flat[number])
    for bundle in kept.bundles(is_defined & (n >= _FEWEST_FOR_KS) & (n < _LONG_SAMPLE)):
        z = (bundle.values - bundle.for_each_value(mean)) / bundle.for_each_value(deviation)
        positions = np.concatenate([_kept_positions(size) for size in samples.sizes[bundle.cells].tolist()])
        distance[bundle.cells] = np.maximum.reduceat(np.abs(positions - ndtr(z)), bundle.starts)
    alpha_ks = 100 * kolmogorov((np.sqrt(n) + 0.12 + ratio(0.11, np.sqrt(n))) * distance)
    chi2 = _chi2(kept, mean, deviation, is_defined & (n >= _FEWEST_FOR_CHI2))
    return Fit(chi2, 100 * chdtrc(_DEGREES_OF_FREEDOM, chi2), distance, alpha_ks)


def _distance(ranked: FloatArray, mean: float, deviation: float) -> float:
    """Finds a long sample's largest distance without looking at every value.

    Both curves rise, so the two ends of a block of ranks limit the distance inside it. Only the blocks whose limit
    reaches the largest distance at any end are searched.
    """

    def curves(ranks: IntArray) -> tuple[FloatArray, FloatArray]:
        return positions_of(ranks + 1, len(ranked)), ndtr((ranked[ranks] - mean) / deviation)

    kept = trimmed(len(ranked))
    last = kept.stop - 1
    ends = np.append(np.arange(kept.start, last, _BLOCK), last)
    empirical, normal = curves(ends)
    limit = np.maximum(empirical[1:] - normal[:-1], normal[1:] - empirical[:-1])
    firsts = ends[:-1][limit >= np.abs(empirical - normal).max() - NOISE]
    empirical, normal = curves(np.minimum(firsts[:, None] + np.arange(_BLOCK + 1), last))
    return float(np.abs(empirical - normal).max())


@lru_cache(maxsize=256)
def _kept_positions(n: int) -> FloatArray:
    return plotting_positions(n)[trimmed(n)]


def _chi2(kept: Samples, mean: FloatArray, deviation: FloatArray, tested: BoolArray) -> FloatArray:
    """Over ten classes that are equally likely. A value on a bound lies in the lower class."""
    bounds, n = mean[tested, None] + deviation[tested, None] * _CLASS_BOUNDS + NOISE, kept.sizes[tested]
    up_to = np.zeros((len(n), _CLASSES + 1), np.int64)
    for row, number in enumerate(np.flatnonzero(tested).tolist()):
        up_to[row, 1:-1] = kept.ranked[number].searchsorted(bounds[row], "right")
    up_to[:, -1] = n
    found, expected = np.full(tested.shape, np.nan), n / _CLASSES
    found[tested] = sum(np.square(count - expected) for count in np.diff(up_to).T) / expected
    return found
