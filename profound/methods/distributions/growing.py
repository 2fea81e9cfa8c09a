"""Percentiles and moments of the first n values of a sample, for many n at once.

Sorting anew for each n would take quadratic time. Instead the range of ranks that holds a wanted value is
halved again and again (a wavelet tree), for all n together.
"""

import numpy as np

from profound.arrays import FloatArray, IntArray, ratio
from profound.methods.distributions.percentiles import PROBABILITIES


def _select(
    values: FloatArray, counts: IntArray, ranks: IntArray, *, summed: bool = False
) -> tuple[FloatArray, FloatArray]:
    """The value with each rank, from 0, among the first `counts` values.

    If `summed`, also the sum of the values of lower rank, and the sum of their squares.
    """
    depth = (len(values) - 1).bit_length()
    padded = np.append(values, np.full(2**depth - len(values), values.max()))
    order = np.argsort(padded, kind="stable")
    ordered, rank_of = padded[order], np.argsort(order)
    start = np.zeros(ranks.shape, np.int32)  # of the range that is left
    inside = start + counts.astype(np.int32)  # how many of the first values lie in that range
    wanted, sums = ranks.astype(np.int32), np.zeros((2, *ranks.shape) if summed else 0)
    for bit in reversed(range(depth)):
        rank_of = rank_of[np.argsort(rank_of >> (bit + 1), kind="stable")]
        is_low = ((rank_of >> bit) & 1 == 0).reshape(-1, 2 << bit)  # a row per range, in order of arrival
        last = start + inside - 1
        low = is_low.cumsum(axis=1, dtype=np.int32).take(last)
        goes_up = wanted >= low
        if summed:
            lows = ordered[rank_of].reshape(is_low.shape) * is_low
            sums += goes_up * np.array([(lows**power).cumsum(axis=1).take(last) for power in (1, 2)])
        wanted -= low * goes_up
        inside = np.where(goes_up, inside - low, low)
        start += goes_up * np.int32(1 << bit)
    return ordered[start], sums


def _between_ranks(values: FloatArray, counts: IntArray, position: FloatArray) -> FloatArray:
    """`position` has a column for each count, and counts the ranks from 0. NaN outside them."""
    if not counts.any():
        return np.full(position.shape, np.nan)
    known = np.maximum(counts, 1)
    below = np.clip(position, 0, known - 1).astype(np.int64)
    (low, high), _ = _select(
        values[: known.max()], known, np.array([below, np.minimum(below + 1, known - 1)])
    )
    return np.where(
        (position >= 0) & (position <= counts - 1), low + (position - below) * (high - low), np.nan
    )


def growing_percentiles(values: FloatArray, counts: IntArray) -> FloatArray:
    """Gives a row of `empirical_percentiles` for each count."""
    counts, row = np.unique(counts, return_inverse=True)
    position = np.round(PROBABILITIES[:, None] * (counts + 0.25) - 0.625, 9)
    return _between_ranks(values, counts, position).T[row]


def growing_quantile(values: FloatArray, counts: IntArray, probability: float) -> FloatArray:
    """Gives `np.quantile` for each count."""
    return _between_ranks(values, counts, probability * (counts - 1.0))


def growing_moments(values: FloatArray, counts: IntArray) -> tuple[IntArray, FloatArray, FloatArray]:
    """Gives the count, mean and deviation of `moments_of`, for each count."""
    if not counts.any():
        return counts, np.full(len(counts), np.nan), np.full(len(counts), np.nan)
    counts, row = np.unique(np.maximum(counts, 1), return_inverse=True)
    dropped = -(-(4 * counts + 31) // 80) - 1
    kept, centre = counts - 2 * dropped, float(np.median(values[:31]))
    (least, most), sums = _select(
        values[: counts.max()] - centre, counts, np.array([dropped, counts - dropped - 1]), summed=True
    )
    total, squares = sums[:, 1] - sums[:, 0] + np.array([most, most**2])
    variance = np.where(least == most, 0, np.maximum(ratio(squares - total**2 / kept, kept - 1), 0))
    mean, deviation = np.where(kept < 2, np.nan, [centre + total / kept, np.sqrt(variance)])
    return kept[row], mean[row], deviation[row]
