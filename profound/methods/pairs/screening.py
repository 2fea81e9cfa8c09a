"""Finds values that no river gives: missing marks, lone spikes and stuck readings (docs/screening.md)."""

import numpy as np

from profound.arrays import BoolArray, FloatArray, IntArray, run_ends, run_starts, starts_of
from profound.clock import DAY, HOUR
from profound.methods.pairs.series import Forecasts, Measurements

_NINES = [float("9" * whole + "." + "9" * decimals) for whole in range(1, 10) for decimals in range(4)]
_OTHERS = [7777.0, 8888.0, 77777.0, 88888.0, 32767.0, 65535.0, -888.0, -7777.0, -8888.0, -32767.0, -32768.0]
_WRITTEN = [*(mark for mark in _NINES if mark > 99.5), *(-mark for mark in _NINES if mark > 9.5), *_OTHERS]
_MARKS = np.unique([*_WRITTEN, *np.array(_WRITTEN, np.float32).tolist()])
_COMMON_BELOW = 999.5  # rivers pass through 99.9 and 999 all the time
_DENSE = 3 * HOUR  # no flood shows in only one of readings this close
_STUCK_VALUES, _STUCK_TIME = 12, DAY
_SAMPLE = 5000


def resolution(values: FloatArray) -> float:
    """Gives the last decimal place that the values use, from 1 to 0.001."""
    sample = values[:: len(values) // _SAMPLE + 1]
    fitting = (n for n in range(3) if (np.abs(sample - sample.round(n)) < 1e-6).all())
    return 10.0 ** -next(fitting, 3)


def missing_marks(values: FloatArray) -> IntArray:
    """Gives the rows with a number such as 9999 that the series jumps to and from, instead of passing
    through.
    """
    low, high = values.min(initial=0), values.max(initial=0)
    is_mark = np.zeros(len(values), bool)
    for mark in _MARKS[(low <= _MARKS) & (high >= _MARKS)]:
        is_mark |= values == mark
    if not len(rows := np.flatnonzero(is_mark)):
        return rows
    group = rows - np.arange(len(rows))  # the same for marks that follow each other
    first, last = rows[run_starts(group)], rows[run_ends(group)]
    before, after = (np.repeat(edge, last + 1 - first) for edge in (first - 1, last + 1))
    before, after = np.where(before < 0, after, before), np.where(after == len(values), before, after)
    marks = values[rows]
    is_common = (marks > 0) & (marks < _COMMON_BELOW)
    if len(rows) == len(values):
        return rows[~is_common]
    sides = values[np.array([before, after])]
    jump = np.maximum(marks - sides.max(axis=0), sides.min(axis=0) - marks)
    suspect: BoolArray = jump > 0.3 * np.abs(marks)
    if (suspect & is_common).any():
        suspect &= ~is_common | (marks > 1.5 * values[~is_mark].max())
    return rows[suspect]


def lone_spikes(time: IntArray, values: FloatArray) -> IntArray:
    """Gives the rows that leave a calm series for one value, with no rise before it and no recession after
    it.
    """
    if len(values) < 5:
        return np.empty(0, np.int64)
    around = np.pad(values, 2, "reflect")
    before, after = around[1:-3], around[3:-1]
    smooth = np.clip(values, np.minimum(before, after), np.maximum(before, after))
    height = np.abs(values - smooth)
    rows = np.flatnonzero(height > np.maximum(20 * resolution(values), 10 * np.abs(after - before)))
    rows = rows[height[rows] > 10 * np.ptp(around[rows[:, None] + np.array([0, 1, 3, 4])], axis=1)]
    if not len(rows):
        return np.empty(0, np.int64)
    gaps = np.pad(np.diff(time), 1, "edge")
    step, reach = np.median(gaps), np.maximum(gaps[rows], gaps[rows + 1])
    whole, usual = np.ptp(smooth[1:-1]), np.ptp(np.quantile(smooth, [0.05, 0.95]))
    value, level, height = values[rows], smooth[rows], height[rows]
    by_factor = (np.abs(value) > 3 * np.abs(level)) | (np.abs(level) > 3 * np.abs(value))
    is_large = (height > usual) | (by_factor & (height > 0.02 * whole))
    # Between readings far apart, or at an end of the series, a flood may show in one value.
    is_end = (rows == 0) | (rows == len(values) - 1)
    may_be_flood = is_end | ((reach > _DENSE) & (value > level))
    no_recession = (level != 0) & (after[rows] - before[rows] <= 0.05 * np.abs(level))
    has_seen_floods = len(values) >= 30 and whole > 0.5 * np.median(smooth - min(smooth.min(), 0))
    is_beyond = has_seen_floods & no_recession & (height > 5 * whole)
    rows = rows[np.where(may_be_flood, is_beyond, is_large & (reach <= max(3 * step, _DENSE)))]
    is_routine = len(rows) > max(10, 0.02 * len(values))  # such as a power station's releases
    lone: IntArray = rows[:0] if is_routine else rows
    return lone


def wild_values(series: Measurements) -> tuple[IntArray, IntArray]:
    """Gives the rows of the missing marks, and those of the lone spikes among the rest."""
    marks = missing_marks(series.value)
    rest = np.delete(np.arange(len(series.value)), marks)
    return marks, rest[lone_spikes(series.time[rest], series.value[rest])]


def forecast_spikes(forecasts: Forecasts, measured: FloatArray) -> IntArray:
    """Gives the rows far outside all that was measured, between calm values of the same forecast."""
    values = forecasts.value
    if len(measured) < 2 or len(values) < 3:
        return np.empty(0, np.int64)
    margin = max(float(np.ptp(measured)), 20 * resolution(measured))
    inner = values[1:-1]
    rows = 1 + np.flatnonzero((inner > measured.max() + margin) | (inner < measured.min() - margin))
    before, after = values[rows - 1], values[rows + 1]
    height = np.abs(
        values[rows] - np.clip(values[rows], np.minimum(before, after), np.maximum(before, after))
    )
    rows = rows[height > np.maximum(margin, 50 * np.abs(after - before))]
    starts = starts_of(forecasts.length)
    inside: IntArray = rows[~np.isin(rows, starts) & ~np.isin(rows + 1, starts)]
    return inside


def valid_times(forecasts: Forecasts, rows: IntArray, step: int) -> IntArray:
    """Gives the valid time of each of these rows."""
    number = np.searchsorted(np.cumsum(forecasts.length), rows, side="right")
    return forecasts.issue[number] + forecasts.step[rows].astype(np.int64) * step


def stuck_readings(series: Measurements, forecasts: Forecasts, step: int) -> tuple[IntArray, IntArray]:
    """Gives the first and last rows of each long run of one value, where something shows that the river
    moved.
    """
    time, values = series.time, series.value
    first, last = run_starts(values), run_ends(values)
    is_long = (last - first >= _STUCK_VALUES - 1) & (time[last] - time[first] >= _STUCK_TIME)
    first, last = (rows[is_long & (values[first] != 0)] for rows in (first, last))
    if not len(first):
        return first, last
    unit = resolution(values)
    changes = np.pad(np.diff(values), (_STUCK_VALUES, _STUCK_VALUES + 1))
    before = changes[first[:, None] + np.arange(_STUCK_VALUES)]
    jump, *after = np.abs(changes[last[:, None] + _STUCK_VALUES + np.arange(_STUCK_VALUES + 1)]).T
    was_moving = np.count_nonzero(before, axis=1) >= _STUCK_VALUES // 3
    moves_on = np.count_nonzero(after, axis=0) > 1
    has_gap = time[np.minimum(last + 1, len(time) - 1)] - time[last] > 2 * (time[last] - time[last - 1])
    catches_up = (
        was_moving & moves_on & ~has_gap & (jump > np.maximum(10 * unit, 3 * np.max(after[:4], axis=0)))
    )
    turns = np.count_nonzero(before[:, 1:] * before[:, :-1] < 0, axis=1)
    was_restless = (turns >= 4) & (np.median(np.abs(before), axis=1) > 2.5 * unit)
    is_lowest = values[first] <= np.quantile(values, 0.02)
    is_dip = (before.sum(axis=1) < 0) & (values[np.minimum(last + 1, len(values) - 1)] > values[last])
    catches_up &= ~is_dip | (time[last] - time[last - 1] <= _DENSE)  # or else a flood ended low water
    least = np.maximum(max(20 * unit, 0.25 * float(np.ptp(values))), 0.2 * np.abs(values[first]))
    stuck = (
        catches_up
        | (was_restless & ~is_lowest)
        | _forecasts_move(forecasts, step, time[first], time[last], least)
    )
    return first[stuck], last[stuck]


def _forecasts_move(
    forecasts: Forecasts, step: int, begin: IntArray, end: IntArray, least: FloatArray
) -> BoolArray:
    """For each period, whether the middle half of the forecasts' first values spreads over `least`."""
    rows = starts_of(forecasts.length)[forecasts.length > 0]
    valid = valid_times(forecasts, rows, step)
    order = np.argsort(valid, kind="stable")
    valid, values = valid[order], forecasts.value[rows[order]]
    starts, stops = np.searchsorted(valid, begin), np.searchsorted(valid, end, side="right")
    spreads = np.zeros(len(begin))
    for period in np.flatnonzero(stops - starts >= 4):
        ranked = np.sort(values[starts[period] : stops[period]])
        spreads[period] = ranked[-1 - len(ranked) // 4] - ranked[len(ranked) // 4]
    return spreads > least


def measured_spacing(time: IntArray) -> int | None:
    """Gives the usual seconds between measurements, if there are enough to tell."""
    return int(np.median(np.diff(time))) if len(time) > 2 else None


def forecast_spacing(forecasts: Forecasts, step: int) -> int | None:
    """Gives the least seconds between the values of a forecast; where each has one, its lead or their
    distance.
    """
    if not len(forecasts.value):
        return None
    within = np.diff(forecasts.step[:_SAMPLE])
    within = np.delete(within, (ends := np.cumsum(forecasts.length) - 1)[ends < len(within)])
    if len(within):
        return int(within.min()) * step
    return int(np.diff(forecasts.issue).min(initial=int(forecasts.step.min()) * step))
