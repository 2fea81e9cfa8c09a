"""The three distribution functions that the tests of fit need.

SciPy has them all, but loading it in each process costs a tenth of a typical run.
"""

import math

import numpy as np

from profound.arrays import FloatArray


def _normal(z: float) -> float:
    return math.erfc(z / -math.sqrt(2)) / 2


_GRID = np.linspace(-6, 6, 193)
_NORMAL_ON_GRID = np.array([_normal(z) for z in _GRID])
_GRID_ERROR = 1.2e-4  # of linear interpolation: the spacing squared, over 8, times the largest Φ''


def largest_gap_to_normal(z: FloatArray, probabilities: FloatArray) -> float:
    """The largest |p - Φ(z)|. A table of Φ finds the few places that need the exact one."""
    rough = np.abs(probabilities - np.interp(z, _GRID, _NORMAL_ON_GRID))
    near = (rough >= rough.max() - 2 * _GRID_ERROR).nonzero()
    places = zip(z[near].tolist(), probabilities[near].tolist(), strict=True)
    return float(max(abs(p - _normal(x)) for x, p in places))


def chi2_tail_7(x: float) -> float:
    """P(χ² > x) for seven degrees of freedom."""
    return math.erfc(math.sqrt(x / 2)) + math.sqrt(2 * x / math.pi) * math.exp(-x / 2) * (
        1 + x / 3 + x * x / 15
    )


def kolmogorov_tail(x: float) -> float:
    """2 Σ (-1)^(k-1) exp(-2k²x²). Under 0.15 that is 1 to twenty digits."""
    if x < 0.15:
        return 1.0
    return min(1.0, -2 * sum((-1) ** k * math.exp(-2 * (k * x) ** 2) for k in range(1, int(4.5 / x) + 2)))
