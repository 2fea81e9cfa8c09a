"""Structural breaks in the mean: fluctuation tests, Bai-Perron breakpoints, and monitoring."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri, kolmogorov

from profound.arrays import FloatArray
from profound.methods.stability.noise import SHORTEST_SHARE, candidate_cuts


@dataclass(frozen=True)
class Test:
    """The outcome of a statistical test."""

    statistic: float
    p_value: float


def cusum_test(values: FloatArray, variance: float) -> Test:
    """Tests the largest cumulated residual against the supremum of a Brownian bridge.

    With the variance over n - 1 this is the OLS-CUSUM test, and over n the M-fluctuation test of a mean.
    """
    statistic = float(np.abs(np.cumsum(values - values.mean())).max()) / math.sqrt(variance * len(values))
    return Test(statistic, float(kolmogorov(statistic)))


def partitions(values: FloatArray) -> list[tuple[float, list[int]]]:
    """Gives for 0, 1, ... breaks the least sum of squares and its cuts, with segments of at least 15 %."""
    n, centred = len(values), values - values.mean()
    shortest, at = max(2, int(SHORTEST_SHARE * n)), candidate_cuts(n)
    sums, most = np.append(0, np.cumsum(centred))[at], math.ceil(n / shortest) - 2
    # explained[m, j] is the most that m breaks explain of the values before at[j].
    explained, last = np.full((most + 1, len(at)), -np.inf), np.zeros((most + 1, len(at)), np.int64)
    np.divide(sums**2, at, out=explained[0], where=at >= shortest)
    for end in np.flatnonzero((at >= 2 * shortest) & ((at <= n - shortest) | (at == n))).tolist():
        starts = slice(0, np.searchsorted(at, at[end] - shortest, "right"))
        totals = explained[:-1, starts] + (sums[end] - sums[starts]) ** 2 / (at[end] - at[starts])
        last[1:, end], explained[1:, end] = totals.argmax(axis=1), totals.max(axis=1)
    found = []
    for count in np.flatnonzero(np.isfinite(explained[:, -1])).tolist():
        ends = [len(at) - 1]
        for breaks in range(count, 0, -1):
            ends.append(int(last[breaks, ends[-1]]))
        found.append((float(centred @ centred - explained[count, -1]), at[ends[:0:-1]].tolist()))
    return found


def by_bic(
    found: Sequence[tuple[float, list[int]]], n: int, memory: float = 1.0, fewest: int = 0
) -> list[int]:
    """Gives the cuts with the least BIC. `memory` successive values count as one."""
    least = found[0][0] * 1e-12  # below this, a sum of squares is rounding noise

    def bic(partition: tuple[float, list[int]]) -> float:
        return n / memory * math.log(max(partition[0], least)) + 2 * len(partition[1]) * math.log(n)

    return min(found[fewest:], key=bic)[1]


def monitor(values: FloatArray, history: int, variance: float, level: float = 0.05) -> int | None:
    """Gives the number of the first value at which the residuals from the history's mean leave their bounds."""
    centred = np.round(values - values[:history].mean(), 12)
    sums = np.abs(np.cumsum(centred))[history:]
    t = np.arange(history + 1, len(values) + 1) / history
    critical_squared = float(chdtri(3, level))  # solves 2 (1 - Φ(c) + c φ(c)) = level; c is 2.795483 at 5 %
    beyond = np.flatnonzero(
        sums > np.sqrt(variance * history * t * (t - 1) * (critical_squared + np.log(t / (t - 1))))
    )
    return history + 1 + int(beyond[0]) if len(beyond) else None


def holm(p_values: Sequence[float]) -> list[float]:
    """Adjusts p-values for the number of tests, after Holm."""
    order, adjusted = np.argsort(p_values), np.empty(len(p_values))
    adjusted[order] = np.maximum.accumulate(np.array(p_values)[order] * np.arange(len(p_values), 0, -1))
    return [min(1.0, float(p)) for p in adjusted]
