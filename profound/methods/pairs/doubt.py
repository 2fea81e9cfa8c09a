"""Finds readings that a river's own history makes hard to believe. docs/publishing.md has the rule.

Each reading is judged as it was when it was the newest, by the readings before it. The next one then confirms
or refutes it.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from profound.arrays import BoolArray, FloatArray, IntArray
from profound.clock import time_text
from profound.job.plan import Plan, negative_is_missing
from profound.messages import Message, warn
from profound.methods.pairs.screening import resolution
from profound.methods.pairs.series import Measurements

_FEWEST, _MOST_REMEMBERED, _LONGEST_BLOCK = 24, 20_000, 4_000
_RARE_FALL, _RARE_RISE = 0.0005, 0.9975
_YOUNG = 250  # the limits of a history of so many readings are doubled
_RECENT, _SUDDEN = 3, 2.0  # a change is sudden if it is over twice the largest of the three before
_LEAST_FACTOR, _LEAST_SHARE_OF_RANGE = 1.3, 0.25


@dataclass(frozen=True)
class CheckedReadings:
    """A gauge's usable measurements. Some were doubtful when they came in, and of those some were then refuted."""

    series: Measurements
    is_doubtful: BoolArray
    is_refuted: BoolArray

    @cached_property
    def trusted(self) -> Measurements:
        """Gives the series without the refuted readings, and without a last one that is still in doubt."""
        is_kept = ~self.is_refuted
        is_kept[-1:] &= ~self.is_doubtful[-1:]
        return Measurements(self.series.time[is_kept], self.series.value[is_kept])

    def newest(self, cutoff: IntArray) -> tuple[FloatArray, FloatArray]:
        """Gives the time of the newest reading up to each cutoff, and its value if it was doubtful. Else NaN."""
        index = np.searchsorted(self.series.time, cutoff, "right") - 1  # -1 finds the appended NaN
        doubted = np.where(self.is_doubtful, self.series.value, np.nan)
        return np.append(self.series.time, np.nan)[index], np.append(doubted, np.nan)[index]

    def warning(self, gauge: str, time: float) -> Message:
        """Names the doubtful reading of this time, with the last one that was believed."""
        times = np.array([time, *self.last_believed(np.array([int(time)]))], np.int64)
        value, before = self.series.at(times).tolist()
        return warn("screen.doubtful", gauge=gauge, time=time_text(times[0]), value=value, before=before)

    def last_believed(self, cutoff: IntArray) -> IntArray:
        """Gives the time of the newest reading up to each cutoff that was not doubtful, or a time before all."""
        times = self.series.time[~self.is_doubtful]
        return np.append(times, min(cutoff.min(initial=0), times.min(initial=0)) - 1)[
            np.searchsorted(times, cutoff, "right") - 1
        ]


@dataclass(frozen=True)
class _Limits:
    """What a stretch of history allows. Changes are those of log(value + offset), or of the plain value if there
    is no offset, over the root of the seconds between the readings. None under `least` is doubted."""

    offset: float | None
    fall: float = 0.0
    rise: float = 0.0
    least: float = 0.0

    def scaled(self, values: FloatArray) -> FloatArray:
        return values if self.offset is None else np.log(values + self.offset)

    def allow(self, jump: FloatArray, seconds: IntArray, recent: float = 0.0) -> BoolArray:
        limit = np.maximum(np.where(jump > 0, self.rise, self.fall), _SUDDEN * recent)
        is_allowed: BoolArray = np.abs(jump) <= np.maximum(limit * np.sqrt(seconds), self.least)
        return is_allowed


def unchecked(measurements: Measurements, plan: Plan) -> CheckedReadings:
    """Gives the usable readings, with none in doubt."""
    series = measurements.usable(plan.keep_zeros)
    return CheckedReadings(series, np.zeros(len(series.time), bool), np.zeros(len(series.time), bool))


def checked_readings(measurements: Measurements, plan: Plan) -> CheckedReadings:
    """Judges each usable reading. The limits are found anew whenever the history has grown by a tenth."""
    found, sizes = unchecked(measurements, plan), [_FEWEST]
    series = found.series
    while sizes[-1] < len(series.time):
        sizes.append(sizes[-1] + min(max(10, sizes[-1] // 10), _LONGEST_BLOCK))
    for start, stop in pairwise(sizes):
        past = slice(max(0, start - _MOST_REMEMBERED), start)
        is_real = ~found.is_refuted[past]
        limits = _limits(series.time[past][is_real], series.value[past][is_real], negative_is_missing(plan))
        time, value = series.time[start - 1 : stop], series.value[start - 1 : stop]
        jumps = start + np.flatnonzero(~limits.allow(np.diff(limits.scaled(value)), np.diff(time)))
        waiting = sorted({*jumps.tolist(), *[start] * bool(found.is_doubtful[start - 1])}, reverse=True)
        while waiting:  # each verdict depends on the last
            row = waiting.pop()
            _judge(found, row, limits)
            if found.is_doubtful[row] and row + 1 < min(stop, len(series.time)) and waiting[-1:] != [row + 1]:
                waiting.append(row + 1)
    return found


def may_be_doubtful(measurements: Measurements, plan: Plan) -> bool:
    """Tells quickly whether the last reading is worth judging: none is doubted unless there was a recent jump."""
    values = measurements.usable(plan.keep_zeros).value
    last = values[-_RECENT - 2 :]
    if negative_is_missing(plan):
        return bool(len(last)) and last.max() > _LEAST_FACTOR * last.min()
    return bool(len(last) and np.ptp(last) > 5 * resolution(values))


def _limits(time: IntArray, value: FloatArray, is_logarithmic: bool) -> _Limits:
    positive = value[value > 0]
    offset = (
        None if not is_logarithmic else 0.25 * float(np.quantile(positive, 0.1)) if len(positive) else 1.0
    )
    changes = np.diff(_Limits(offset).scaled(value)) / np.sqrt(np.diff(time))
    recent = sliding_window_view(np.append(np.zeros(_RECENT), np.abs(changes[:-1])), _RECENT).max(axis=1)
    sudden = np.where(np.abs(changes) > _SUDDEN * recent, changes, 0.0)
    fall, rise = np.quantile(sudden, [_RARE_FALL, _RARE_RISE]) * (1 + _YOUNG / len(value))
    least = _LEAST_SHARE_OF_RANGE * float(np.ptp(np.quantile(value, [0.05, 0.95])))
    return _Limits(
        offset, -fall, rise, math.log(_LEAST_FACTOR) if is_logarithmic else max(least, 5 * resolution(value))
    )


def _judge(found: CheckedReadings, row: int, limits: _Limits) -> None:
    """Fills in whether a reading is doubtful, and whether it refutes the one before."""
    series, follows_doubt = found.series, bool(found.is_doubtful[row - 1])
    before, earlier = list[int](), row - 1 - follows_doubt
    while len(before) <= _RECENT and earlier >= 0:
        before += [] if found.is_refuted[earlier] else [earlier]
        earlier -= 1
    time, value = series.time[before], limits.scaled(series.value[before])
    last_jump, jump = limits.scaled(series.value[row - 1 : row + 1]) - value[0]
    if follows_doubt and jump * last_jump >= last_jump**2 / 3:  # a third as far, or further, on the same side
        return
    found.is_refuted[row - 1] = follows_doubt
    recent = float(np.abs(np.diff(value) / np.sqrt(-np.diff(time))).max(initial=0))
    found.is_doubtful[row] = not limits.allow(jump, series.time[row] - time[0], recent)
