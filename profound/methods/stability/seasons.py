"""Means in bins of time, and the classical additive decomposition. NaN marks a gap."""

import numpy as np

from profound.arrays import FloatArray, IntArray, ratio


def bin_means(time: IntArray, values: FloatArray, width: int) -> tuple[IntArray, FloatArray]:
    """Gives the start of each bin that holds a value, and the mean in it."""
    bins, which = np.unique(time // width, return_inverse=True)
    return bins * width, ratio(np.bincount(which, values), np.bincount(which))


def on_grid(position: IntArray, values: FloatArray) -> FloatArray:
    """Spreads values over all positions from the first to the last, with NaN in the gaps."""
    grid = np.full(int(position[-1] - position[0]) + 1, np.nan)
    grid[position - position[0]] = values
    return grid


def seasonal_part(values: FloatArray, period: int) -> FloatArray:
    """Gives for each value its phase's mean distance from the centred moving average over one period.

    The average is taken wherever its window lies within the series, with gaps bridged by lines.
    """
    known, index = ~np.isnan(values), np.arange(len(values))
    weights = np.ones(period // 2 * 2 + 1)
    weights[[0, -1]] = 1 if period % 2 else 0.5
    trend = np.full(len(values), np.nan)
    if len(values) >= len(weights):
        bridged = np.interp(index, index[known], values[known])
        trend[period // 2 : len(values) - period // 2] = np.convolve(bridged, weights / period, "valid")
    rows = index[known & ~np.isnan(trend)]
    phase = rows % period
    phases = ratio(np.bincount(phase, (values - trend)[rows], period), np.bincount(phase, minlength=period))
    centred = phases - phases[~np.isnan(phases)].mean() if len(rows) else phases
    return np.nan_to_num(centred)[index % period]
