"""The three distribution functions that the tests of fit need.

SciPy has them all, but loading it in each process costs a tenth of a typical run.
"""

import math

import numpy as np

from profound.arrays import FloatArray

_TANH_ERROR = 2e-4


def largest_gap_to_normal(z: FloatArray, probabilities: FloatArray) -> float:
    """The largest |p - Φ(z)|. A tanh approximation of Φ finds the few places that need the exact one."""
    rough = np.abs(probabilities - 0.5 - 0.5 * np.tanh(z * (0.7978846 + 0.0356774 * z * z)))
    near = np.flatnonzero(rough >= rough.max() - 2 * _TANH_ERROR)
    exact = map(math.erfc, (z[near] / -math.sqrt(2)).tolist())
    return float(np.abs(probabilities[near] - np.fromiter(exact, float, len(near)) / 2).max())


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
