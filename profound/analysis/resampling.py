"""Intervals and tests for means of autocorrelated series, such as the errors of successive forecasts."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, stdtr, stdtrit

from profound.arrays import FloatArray

LEVEL = 0.05
FEWEST = 30
_RESAMPLES, _SEED = 1000, 1
_MOST_BLOCKS, _FEWEST_BLOCKS = 400, 4
_BLOCK_PER_MEMORY = 4


@dataclass(frozen=True)
class Estimate:
    """A value with its 95 % interval, which is NaN if there are too few pairs."""

    value: float
    low: float = math.nan
    high: float = math.nan


def memory_of(series: FloatArray) -> float:
    """The integrated autocorrelation time: how many successive values are worth one independent value.

    Geyer's sum of autocorrelations up to the first negative pair, or AR(1)'s figure if that is larger.
    """
    n = len(series)
    if n < 4 or np.ptp(series) == 0:
        return 1.0
    covariance = np.fft.irfft(np.abs(np.fft.rfft(series - series.mean(), 2 * n)) ** 2)[: n // 2 * 2]
    pairs = (covariance[::2] + covariance[1::2]) / covariance[0]
    first = min(float(covariance[1] / covariance[0]) + 3 / n, 0.999)
    positive = int(np.argmax(np.append(pairs, 0) <= 0))
    return max(1.0, 2 * float(pairs[:positive].sum()) - 1, (1 + first) / (1 - first))


def longest_memory(series: Iterable[FloatArray]) -> float:
    return max(map(memory_of, series))


def block_length(n: int, memory: float) -> int:
    return max(1, min(n // _FEWEST_BLOCKS, math.ceil(max(_BLOCK_PER_MEMORY * memory, n / _MOST_BLOCKS))))


def bootstrap(columns: FloatArray, statistic: Callable[[FloatArray], FloatArray], memory: float) -> Estimate:
    """A circular block bootstrap of a statistic of the columns' means (its argument's last axis).

    Few blocks make a percentile interval too narrow. It is widened by the known bias of the block
    variance, and by Student's t against the normal quantile.
    """
    n = len(columns)
    value = float(statistic(columns.mean(axis=0))) if n else math.nan
    if n < FEWEST or math.isnan(value):
        return Estimate(value)
    length = block_length(n, memory)
    blocks = round(n / length)
    sums = np.cumsum(np.concatenate([np.zeros_like(columns[:1]), columns, columns[:length]]), axis=0)
    means = (sums[length : n + length] - sums[:n]) / length
    found = statistic(means[np.random.default_rng(_SEED).integers(n, size=(blocks, _RESAMPLES))].mean(axis=0))
    low, high = np.quantile(np.append(found[~np.isnan(found)], value), [LEVEL / 2, 1 - LEVEL / 2])
    retained = (1 - length / n) * max(0.25, 1 - (memory - 1 / memory) / (2 * length)) * n / (blocks * length)
    widen = float(stdtrit(blocks - 1, 1 - LEVEL / 2) / ndtri(1 - LEVEL / 2)) / math.sqrt(retained)
    return Estimate(value, value + widen * (float(low) - value), value + widen * (float(high) - value))


def diebold_mariano(differences: FloatArray, memory: float) -> float:
    """The two-sided p-value of "the mean difference in loss is zero".

    The long-run variance is the mean square of the slowest cosine waves in the series (Lazarus,
    Lewis, Stock and Watson 2018), so the statistic follows Student's t. Long memory leaves few waves.
    """
    n = len(differences)
    if n < FEWEST:
        return math.nan
    if np.ptp(differences) <= 1e-12 * np.abs(differences).max():
        return float(round(float(differences[0]), 9) == 0)
    waves = int(max(2, min(0.4 * n ** (2 / 3), n / (_BLOCK_PER_MEMORY * memory))))
    spectrum = np.fft.rfft(differences - differences.mean(), 2 * n)[1 : waves + 1]
    cosines = (spectrum * np.exp(-0.5j * np.pi * np.arange(1, waves + 1) / n)).real
    error = math.sqrt(2 * float(np.square(cosines).mean())) / n
    return 2 * float(stdtr(waves, -abs(float(differences.mean())) / error)) if error else 0.0
