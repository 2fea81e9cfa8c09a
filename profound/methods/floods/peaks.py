"""Floods as peaks over a threshold, and low-flow spells. A period is its first and last time."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from profound.arrays import BoolArray, FloatArray, IntArray, run_ends, run_starts
from profound.clock import DAY, HOUR, Period, merged

_LONGEST_RISE, _LONGEST_RECESSION = 10 * DAY, 20 * DAY
_SHORTEST_SPELL = 3 * DAY
_LONGEST_GAP = 2 * DAY


def usual_step(time: IntArray) -> int:
    """Gives the median seconds between times, or an hour if there are fewer than two."""
    return int(np.median(np.diff(time))) if len(time) > 1 else HOUR


def stretches(time: IntArray, longest_gap: float) -> list[slice]:
    """Splits the rows wherever two times lie more than `longest_gap` apart."""
    starts = [0, *(np.flatnonzero(np.diff(time) > longest_gap) + 1).tolist()]
    return list(map(slice, starts, [*starts[1:], len(time)]))


def runs(holds: BoolArray) -> list[tuple[int, int]]:
    """Gives the first and last index of each run of True."""
    bounds = zip(run_starts(holds).tolist(), run_ends(holds).tolist(), strict=True)
    return [(first, last) for first, last in bounds if holds[first]]


def flood_threshold(values: FloatArray) -> float:
    """Proposes a flood threshold: the median plus four times the spread below it, which floods do not
    inflate.

    It is at least the 80 % quantile, and at least 5 % of the way from the median to the second highest value,
    so that no single value sets it.
    """
    low, median, high = np.quantile(values, [0.16, 0.5, 0.8]).tolist()
    top = np.sort(values)[-2:][0]
    return float(max(median + 4 * (median - low), high, median + 0.05 * (top - median)))


def low_threshold(values: FloatArray) -> float:
    """Proposes a threshold for low water: the 10 % quantile."""
    return float(np.quantile(values, 0.1))


def _without_spikes(time: IntArray, values: FloatArray) -> FloatArray:
    """The median of three, where readings are so dense that no flood shows in only one."""
    if len(values) < 3 or usual_step(time) > 3 * HOUR:
        return values
    result: FloatArray = np.median(sliding_window_view(np.pad(values, 1, "reflect"), 3), axis=1)
    return result


def _foot(flank: FloatArray, peak: float, share: float) -> int:
    """How far along the flank it takes to come within `share` of the way from its lowest value to the peak."""
    return int(np.argmax(flank <= flank.min() + share * (peak - flank.min())))


def floods(time: IntArray, values: FloatArray, threshold: float) -> list[Period]:
    """Finds each run above the threshold, from the foot of its rise to the end of its recession."""
    found, smooth = [], _without_spikes(time, values)
    for rows in stretches(time, max(_LONGEST_GAP, 3 * usual_step(time))):
        at, level = time[rows], smooth[rows]
        for first, last in runs(level > threshold):
            peak = float(level[first : last + 1].max())
            earliest, latest = np.searchsorted(
                at, [at[first] - _LONGEST_RISE, at[last] + _LONGEST_RECESSION + 1]
            )
            begin = first - _foot(level[earliest : first + 1][::-1], peak, 0.05)
            while (
                begin > earliest and level[begin - 1] < level[begin] and at[first] - at[begin] < _LONGEST_GAP
            ):
                begin -= 1
            found.append((int(at[begin]), int(at[last + _foot(level[last:latest], peak, 0.1)])))
    return merged(found)


def low_spells(time: IntArray, values: FloatArray, threshold: float) -> list[Period]:
    """Finds the low-water spells that reach the threshold for three days in all.

    Each lasts while the river stays in the lower half of the way from there to the median. Spells up to two
    days apart become one.
    """
    smooth, step = _without_spikes(time, values), usual_step(time)
    level = threshold + max(0.0, float(np.median(values)) - threshold) / 2
    found = []
    for rows in stretches(time, max(_LONGEST_GAP, 3 * step)) if values.max() > threshold else ():
        at, low = time[rows], np.append(0, np.cumsum(smooth[rows] <= threshold))
        for first, last in runs(smooth[rows] <= level):
            if (low[last + 1] - low[first]) * step >= _SHORTEST_SPELL:
                found.append((int(at[first]), int(at[last])))
    return merged(found, _LONGEST_GAP)
