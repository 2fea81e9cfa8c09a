"""Periods that depart from a river's daily pattern, by robust STL in half-overlapping windows."""

import math

import numpy as np

from profound.arrays import BoolArray, FloatArray, IntArray
from profound.clock import DAY, HOUR, Period
from profound.methods.floods.peaks import runs, stretches, usual_step
from profound.methods.stability.seasons import bin_means, on_grid, seasonal_part

CYCLES_PER_WINDOW = 7
_LONGEST_GAP_CYCLES = 10
_BINS = (HOUR // 2, HOUR, 2 * HOUR, 3 * HOUR, 4 * HOUR, 6 * HOUR)


def bin_and_cycle(time: IntArray) -> tuple[int, int]:
    """Gives a bin's seconds and the bins of a day; for readings over 6 h apart, days and a week."""
    width = next((width for width in _BINS if width >= usual_step(time)), DAY)
    return width, DAY // width if width < DAY else 7


def filled(values: FloatArray, cycle: int) -> FloatArray:
    """Fills gaps by LOESS. Around one of over half a cycle, the pattern is taken out first."""
    from statsmodels.nonparametric.smoothers_lowess import lowess

    result = values.copy()
    for first, last in runs(np.isnan(values)):
        size = last + 1 - first
        is_short = size <= cycle // 2
        reach = max(8, 2 * size // 3) if is_short else max(2 * cycle, 2 * size)
        start = max(0, first - reach)
        around = values[start : last + 1 + reach]
        season = np.zeros(len(around)) if is_short else seasonal_part(around, cycle)
        index, gap = np.arange(len(around), dtype=float), slice(first - start, last + 1 - start)
        known = ~np.isnan(around)
        x, y = index[known], (around - season)[known]
        with np.errstate(all="ignore"):
            fit = lowess(y, x, frac=1.0 if is_short else 0.5, it=0, xvals=index[gap])
        result[first : last + 1] = np.where(np.isnan(fit), np.interp(index[gap], x, y), fit) + season[gap]
    return result


def _spread(values: FloatArray) -> float:
    return float(np.ptp(np.quantile(values, [0.25, 0.75])))


def criteria(window: FloatArray, cycle: int, noise: float) -> tuple[BoolArray, BoolArray, BoolArray]:
    """Tells which values of a window meet each of three criteria. 1: a large remainder. 2: outside the
    pattern's range. 3: a steep trend.

    Nothing within `noise` counts.
    """
    from statsmodels.tsa.seasonal import STL

    periodic, trend = 10 * len(window) + 1, math.ceil(1.5 * cycle) // 2 * 2 + 1
    jumps = {"seasonal_jump": len(window), "trend_jump": -(-trend // 10), "low_pass_jump": -(-cycle // 10)}
    parts = STL(window, cycle, periodic, trend, seasonal_deg=0, robust=True, **jumps).fit(inner_iter=1)
    middle, change = np.median(parts.seasonal), np.diff(parts.trend, prepend=parts.trend[0])
    swing = min(parts.seasonal.max() - middle, middle - parts.seasonal.min())
    return (
        parts.resid > max(3 * _spread(parts.resid), noise),
        np.abs(window - parts.trend) > 2 * swing,
        np.abs(change) > max(3 * _spread(change), noise / cycle),
    )


def _flags(values: FloatArray, cycle: int, noise: float) -> BoolArray:
    """(1 and 2) in any window, or 3 in two windows, which is criterion 4."""
    size = CYCLES_PER_WINDOW * cycle
    flagged, steep = np.zeros(len(values), bool), np.zeros(len(values), int)
    for start in {*range(0, len(values) - size, -(-size // 2)), len(values) - size}:
        rows = slice(start, start + size)
        large, outside, changing = criteria(values[rows], cycle, noise)
        flagged[rows] |= large & outside
        steep[rows] += changing
    return flagged | (steep > 1)


def anomalies(time: IntArray, values: FloatArray) -> list[Period] | None:
    """Finds the anomalous periods of an hour or more that hold a measurement.

    None if no stretch fills a window.
    """
    width, cycle = bin_and_cycle(time)
    starts, means = bin_means(time, values, width)
    steps = np.diff(np.unique(values))
    noise = max(
        1.5 * float(steps.min()) if len(steps) > 3 else 0.0, 1e-6 * float(np.abs(values).max()), 1e-12
    )
    found, searched = [], False
    for rows in stretches(starts, _LONGEST_GAP_CYCLES * cycle * width):
        grid, origin = on_grid(starts[rows] // width, means[rows]), int(starts[rows][0])
        if np.count_nonzero(~np.isnan(grid)) < CYCLES_PER_WINDOW * cycle:
            continue
        searched = True
        for first, last in runs(_flags(filled(grid, cycle), cycle, noise)):
            if (last + 1 - first) * width >= HOUR and not np.isnan(grid[first : last + 1]).all():
                start, stop = np.searchsorted(time, [origin + first * width, origin + (last + 1) * width])
                found.append((int(time[start]), int(time[stop - 1])))
    return found if searched else None
