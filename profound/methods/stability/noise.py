"""How much an autocorrelated series varies by chance, even if its mean has shifted."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import pairwise

import numpy as np

from profound.arrays import FloatArray, IntArray

SHORTEST_SHARE = 0.15
_MOST_CORRELATION = 0.97
_MOST_CUTS, _FEWEST_BETWEEN_CUTS = 8, 15
_EXACT_UP_TO = 5000


@dataclass(frozen=True)
class Noise:
    """How much a series varies by chance.

    `long_run` is n times the variance of the mean of n values; for independent values, `variance`.
    """

    variance: float
    correlation: float
    long_run: float


def candidate_cuts(n: int) -> IntArray:
    """Gives every position from 0 to n; for a longer series 5,000 even ones, since searches take n² steps."""
    return np.unique(np.linspace(0, n, min(n, _EXACT_UP_TO) + 1).round().astype(np.int64))


def segment_means(values: FloatArray, cuts: Sequence[int]) -> list[float]:
    """Gives the mean of each segment between the cuts."""
    return [float(part.mean()) for part in np.split(values, list(cuts))]


def _residuals(values: FloatArray, cuts: Sequence[int]) -> FloatArray:
    means: FloatArray = np.repeat(segment_means(values, cuts), np.diff([0, *cuts, len(values)]))
    return values - means


def _best_split(values: FloatArray, start: int, stop: int, shortest: int) -> tuple[float, int]:
    """The sum of squares that one cut can explain, and the cut."""
    part, at = values[start:stop], np.arange(shortest, stop - start - shortest + 1)
    explained = np.cumsum(part - part.mean())[at - 1] ** 2 * len(part) / at / (len(part) - at)
    return float(explained.max()), start + int(at[explained.argmax()])


def likely_cuts(values: FloatArray) -> list[int]:
    """Gives the likeliest cut, and as many more as BIC supports in a model with AR(1) noise.

    Around one cut alone, a shift that is later undone would pass for noise, however large it is.
    """
    n, shortest = len(values), _FEWEST_BETWEEN_CUTS
    cuts = [_best_split(values, 0, n, max(1, int(SHORTEST_SHARE * n)))[1]]
    best_split = cache(partial(_best_split, values))  # a new cut changes only one part
    least, scored = 1e-12 * n * float(values.var()), []
    for _ in range(_MOST_CUTS):
        rest = _residuals(values, cuts)
        total, lagged = float(rest @ rest), max(0.0, float(rest[:-1] @ rest[1:]))
        innovations = total - lagged**2 / max(total, least)
        scored.append((n * math.log(max(innovations, least)) + 3 * len(cuts) * math.log(n), cuts))
        parts = [(a, b) for a, b in pairwise([0, *cuts, n]) if b - a >= 2 * shortest]
        if not parts:
            break
        cuts = sorted([*cuts, max(best_split(a, b, shortest) for a, b in parts)[1]])
    return min(scored)[1]


def noise_of(values: FloatArray, cuts: Sequence[int] = ()) -> Noise:
    """Estimates the noise around the segments' means, so that a shift is not mistaken for long memory.

    An AR(1) filter takes out most of the correlation, and Bartlett's window adds what remains.
    Fitting means and cuts lowers the sample's correlation, which is therefore raised by its bias.
    """
    n = len(values)
    residuals = _residuals(values, cuts)
    total, fitted = float(residuals @ residuals), 1 + 2 * len(cuts)
    if not total > 0:
        return Noise(0.0, 0.0, 0.0)
    sample = float(residuals[1:] @ residuals[:-1]) / total
    correlation = float(np.clip(sample + (1 + fitted) * (1 + 2 * max(sample, 0)) / n, 0, _MOST_CORRELATION))
    rest, lags = residuals[1:] - max(sample, 0) * residuals[:-1], int(n ** (1 / 3)) + 1
    remaining = sum((1 - lag / lags) * float(rest[lag:] @ rest[:-lag]) for lag in range(1, lags))
    degrees = max(1, n - fitted)
    return Noise(
        total / degrees,
        correlation,
        (float(rest @ rest) + 2 * max(remaining, 0)) / degrees / (1 - correlation) ** 2,
    )
