"""The three distribution functions that the tests of fit need.

SciPy has them all, but loading it in each process costs a tenth of a typical run.
"""

import math

import numpy as np

from profound.arrays import FloatArray, IntArray, starts_of


def _erfc(x: FloatArray) -> FloatArray:
    return np.fromiter(map(math.erfc, x.ravel().tolist()), float, x.size).reshape(x.shape)


def _normal(z: FloatArray) -> FloatArray:
    return _erfc(z / -math.sqrt(2)) / 2


_GRID = np.linspace(-6, 6, 193)
_NORMAL_ON_GRID = _normal(_GRID)
_GRID_ERROR = 1.2e-4  # of linear interpolation: the spacing squared, over 8, times the largest Φ''
_TERMS = np.arange(1, 32)  # from x = 0.15 on, later ones are under 1e-19


def largest_gaps_to_normal(z: FloatArray, probabilities: FloatArray, sizes: IntArray) -> FloatArray:
    """The largest |p - Φ(z)| in each of consecutive samples, none of them empty.

    A table of Φ finds the few places that need the exact one.
    """
    rough, starts = np.abs(probabilities - np.interp(z, _GRID, _NORMAL_ON_GRID)), starts_of(sizes)
    near = np.flatnonzero(rough >= (np.maximum.reduceat(rough, starts) - 2 * _GRID_ERROR).repeat(sizes))
    return np.maximum.reduceat(np.abs(probabilities[near] - _normal(z[near])), near.searchsorted(starts))


def chi2_tail_7(x: FloatArray) -> FloatArray:
    """P(χ² > x) for seven degrees of freedom."""
    series = 1 + x / 3 + x * x / 15
    tail: FloatArray = _erfc(np.sqrt(x / 2)) + np.sqrt(2 * x / math.pi) * np.exp(-x / 2) * series
    return tail


def kolmogorov_tail(x: FloatArray) -> FloatArray:
    """2 Σ (-1)^(k-1) exp(-2k²x²). Under 0.15 that is 1 to twenty digits."""
    terms = (-1.0) ** (_TERMS - 1) * np.exp(-2 * np.square(_TERMS * x[..., None]))
    return np.where(x < 0.15, 1.0, np.minimum(1.0, 2 * terms.sum(axis=-1)))
