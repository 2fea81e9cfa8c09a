"""Intervals and tests for means of autocorrelated series, such as the errors of successive forecasts."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy  # it loads its parts when they are first used, and most commands use none

from profound.arrays import FloatArray, IntArray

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
    """Gives the integrated autocorrelation time: how many successive values are worth one independent value.

    Geyer's sum of autocorrelations up to the first negative pair, or AR(1)'s figure if that is larger.
    """
    return _memory_of(np.asarray(series, np.float64).tobytes())


@lru_cache(maxsize=4)
def _memory_of(values: bytes) -> float:
    """Remembered, since each score of a lead asks about the same errors."""
    series = np.frombuffer(values)
    n = len(series)
    if n < 4 or np.ptp(series) == 0:
        return 1.0
    for lags in (max(2, n // 8), n):  # the first negative pair mostly comes early
        covariance = _autocovariance(series, lags // 2 * 2)
        pairs = (covariance[::2] + covariance[1::2]) / covariance[0]
        if (pairs <= 0).any():
            break
    first = min(float(covariance[1] / covariance[0]) + 3 / n, 0.999)
    positive = int(np.argmax(np.append(pairs, 0) <= 0))
    return max(1.0, 2 * float(pairs[:positive].sum()) - 1, (1 + first) / (1 - first))


def _autocovariance(series: FloatArray, lags: int) -> FloatArray:
    """Times n, from lag 0 on."""
    size = scipy.fft.next_fast_len(len(series) + lags, real=True)
    spectrum = scipy.fft.rfft(series - series.mean(), size)
    covariance: FloatArray = scipy.fft.irfft(spectrum.real**2 + spectrum.imag**2, size)[:lags]
    return covariance


def longest_memory(series: Iterable[FloatArray]) -> float:
    """Gives the longest `memory_of` several series."""
    return max(map(memory_of, series))


def block_length(n: int, memory: float) -> int:
    """Chooses the length of the bootstrap's blocks for n values."""
    return max(1, min(n // _FEWEST_BLOCKS, math.ceil(max(_BLOCK_PER_MEMORY * memory, n / _MOST_BLOCKS))))


@lru_cache(maxsize=2)
def _block_starts(n: int) -> IntArray:
    """A row for each block, and a column for each resample."""
    return np.random.default_rng(_SEED).integers(n, size=(min(n, _MOST_BLOCKS), _RESAMPLES))


def _resampled_means(columns: FloatArray, length: int, blocks: int) -> FloatArray:
    """A row for each resample. A constant column keeps its value exactly."""
    n, means = len(columns), np.tile(columns[0].astype(np.float64), (_RESAMPLES, 1))
    varies = np.flatnonzero(np.ptp(columns, axis=0) != 0)
    block_sums = np.empty((n, len(varies)))
    for place, column in enumerate(columns.T[varies]):
        sums = np.cumsum(np.concatenate([[0.0], column, column[:length]]))
        block_sums[:, place] = sums[length : n + length] - sums[:n]
    drawn = block_sums.take(_block_starts(n)[:blocks], axis=0, mode="wrap")
    means[:, varies] = drawn.sum(axis=0) / (blocks * length)
    return means


def bootstrap(
    columns: FloatArray,
    statistic: Callable[[FloatArray], FloatArray],
    memory: float,
    *,
    positive: bool = False,
) -> Estimate:
    """Estimates a statistic of the columns' means (its argument's last axis) by a circular block bootstrap.

    Few blocks make a percentile interval too narrow. It is widened by the known bias of the block
    variance, and by Student's t against the normal quantile. A `positive` statistic is widened on the
    log scale, so that its interval does not reach past zero.
    """
    n, columns = len(columns), np.asfortranarray(columns)
    value = float(statistic(columns.mean(axis=0))) if n else math.nan
    if n < FEWEST or math.isnan(value):
        return Estimate(value)
    length = block_length(n, memory)
    blocks = round(n / length)
    found = statistic(_resampled_means(columns, length, blocks))
    low, high = np.quantile(np.append(found[~np.isnan(found)], value), [LEVEL / 2, 1 - LEVEL / 2])
    retained = (1 - length / n) * max(0.25, 1 - (memory - 1 / memory) / (2 * length)) * n / (blocks * length)
    widen = float(
        scipy.special.stdtrit(blocks - 1, 1 - LEVEL / 2) / scipy.special.ndtri(1 - LEVEL / 2)
    ) / math.sqrt(retained)
    if positive and value > 0:
        return Estimate(value, *(value * (max(float(end), 0) / value) ** widen for end in (low, high)))
    return Estimate(value, value + widen * (float(low) - value), value + widen * (float(high) - value))


def diebold_mariano(differences: FloatArray, memory: float) -> float:
    """Gives the two-sided p-value of "the mean difference in loss is zero".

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
    return 2 * float(scipy.special.stdtr(waves, -abs(float(differences.mean())) / error)) if error else 0.0
