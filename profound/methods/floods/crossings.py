"""Floods as events: their crests, and how thresholds were warned of. See docs/flood-review.md."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from profound.arrays import BoolArray, FloatArray, IntArray, distinct, expand, starts_of
from profound.clock import DAY, HOUR
from profound.methods.floods.peaks import stretches
from profound.methods.pairs.series import Forecasts, Measurements

CREST_REACH, PAUSE, TOLERANCE = 3 * DAY, DAY, 12 * HOUR
_GAP = 3  # usual distances between measurements

Outcome = Literal["hit", "miss", "false_alarm", "no_forecast", "no_onset", "no_measurement"]


@dataclass(frozen=True)
class Hydrographs:
    """Forecasts by rising issue time, none of them empty. Each has the rows from `start` to before `stop`."""

    issue: IntArray
    start: IntArray
    stop: IntArray
    time: IntArray
    value: FloatArray

    @property
    def end(self) -> IntArray:
        """Gives the last valid time of each forecast."""
        return self.time[self.stop - 1]

    def within(self, begin: int, end: int) -> "Hydrographs":
        """Gives the parts that are valid from `begin` to `end`."""
        near = (self.issue < end) & (self.end >= begin)
        lengths = (self.stop - self.start)[near]
        rows = expand(self.start[near], lengths)
        time = self.time[rows]
        return _kept(self.issue[near], lengths, time, self.value[rows], (time >= begin) & (time <= end))


@dataclass(frozen=True)
class Crossing:
    """A spell beyond a threshold: measured, or else only forecast.

    `first` is the issue time of the first warning. From `steady` on, no forecast withdrew it. If the
    measurements break off at `end`, the spell may have gone on, and `is_end_open`.
    """

    begin: int
    end: int
    outcome: Outcome
    first: int | None = None
    steady: int | None = None
    is_end_open: bool = False


@dataclass(frozen=True)
class ForecastCrests:
    """The extreme of each forecast. One `at_edge` is its first or last value, and so no true crest."""

    issue: IntArray
    time: IntArray
    value: FloatArray
    at_edge: BoolArray


def _kept(
    issue: IntArray, length: IntArray, time: IntArray, value: FloatArray, keep: BoolArray
) -> Hydrographs:
    bounds = np.append(0, np.cumsum(length))
    if not keep.all():
        bounds, time, value = bounds - np.searchsorted(np.flatnonzero(~keep), bounds), time[keep], value[keep]
    filled = np.diff(bounds) > 0
    return Hydrographs(issue[filled], bounds[:-1][filled], bounds[1:][filled], time, value)


def hydrographs(forecasts: Forecasts, step: int, keep_zeros: bool) -> Hydrographs:
    """Gives the forecasts' usable values with their valid times."""
    time = np.multiply(forecasts.step, step, dtype=np.int64)
    time += np.repeat(forecasts.issue, forecasts.length)
    keep = ~np.isnan(forecasts.value) & ((forecasts.value != 0) | keep_zeros)
    return _kept(forecasts.issue, forecasts.length, time, forecasts.value, keep)


def peaks(time: IntArray, value: FloatArray) -> Iterator[int]:
    """Gives the rows that are not exceeded within three days either way, highest first.

    `time` must be sorted.
    """
    left = value.copy()
    while len(left) and left[peak := int(left.argmax())] > -np.inf:
        near = slice(*np.searchsorted(time, [time[peak] - CREST_REACH, time[peak] + CREST_REACH + 1]))
        left[near] = -np.inf
        if value[peak] == value[near].max():
            yield peak


def forecast_crests(lines: Hydrographs, crest: int, below: bool) -> ForecastCrests:
    """Gives the crests of the forecasts that were issued before the measured crest and reach its time."""
    near = lines.within(crest - CREST_REACH, crest + CREST_REACH)
    chosen = (near.issue < crest) & (near.end >= crest)
    start, stop = near.start[chosen], near.stop[chosen]
    lengths = stop - start
    rows = expand(start, lengths)
    order = np.lexsort((near.value[rows] * (1 if below else -1), np.repeat(start, lengths)))
    best = rows[order[starts_of(lengths)]]
    at_edge = (best == start) | (near.value[best] == near.value[stop - 1])
    return ForecastCrests(near.issue[chosen], near.time[best], near.value[best], at_edge)


def _spells(time: IntArray, pause: float) -> list[tuple[int, int]]:
    return [(int(time[rows][0]), int(time[rows][-1])) for rows in stretches(time, pause) if len(time)]


def crossings(lines: Hydrographs, measured: Measurements, threshold: float, below: bool) -> list[Crossing]:
    """Finds every measured spell beyond the threshold, and every forecast one that met none; oldest first."""
    if len(measured.time) < 2:
        return []
    is_beyond = np.less if below else np.greater_equal
    usual = float(np.median(np.diff(measured.time)))
    is_gap = np.diff(measured.time, prepend=-np.inf, append=np.inf) > _GAP * usual  # before each row
    rows = np.flatnonzero(is_beyond(lines.value, threshold))
    issue = np.repeat(lines.issue, np.diff(np.searchsorted(rows, np.append(0, lines.stop))))
    time, ends, pause = lines.time[rows], lines.end, max(PAUSE, usual)
    reach, found = int((ends - lines.issue).max(initial=0)), []
    spells = _spells(measured.time[is_beyond(measured.value, threshold)], pause)
    for begin, end in spells:
        onset, last = np.searchsorted(measured.time, [begin, end])
        is_end_open = bool(is_gap[last + 1])
        if is_gap[onset]:
            found.append(Crossing(begin, end, "no_onset", is_end_open=is_end_open))
            continue
        before = [begin - TOLERANCE - reach, begin]
        own, every = slice(*np.searchsorted(issue, before)), slice(*np.searchsorted(lines.issue, before))
        warned = distinct(issue[own][(time[own] >= begin - TOLERANCE) & (time[own] <= end + TOLERANCE)])
        judged = _judged(begin, end, warned, lines.issue[every][ends[every] >= begin])
        found.append(replace(judged, is_end_open=is_end_open))
    real, valid = np.array(spells, np.int64).reshape(-1, 2), distinct(time)
    for begin, end in _spells(valid, pause):
        if not ((real[:, 0] <= end + TOLERANCE) & (real[:, 1] >= begin - TOLERANCE)).any():
            first, last = np.searchsorted(measured.time, [begin + 1, end])
            is_seen = not is_gap[first : last + 1].any()
            found.append(Crossing(begin, end, "false_alarm" if is_seen else "no_measurement"))
    return sorted(found, key=lambda one: one.begin)


def _judged(begin: int, end: int, warned: IntArray, reaching: IntArray) -> Crossing:
    """From the issue times of the forecasts that warned, and of those that reach the onset."""
    if not len(warned):
        return Crossing(begin, end, "miss" if len(reaching) else "no_forecast")
    silent = reaching[np.searchsorted(warned, reaching) == np.searchsorted(warned, reaching, "right")]
    steady = warned[warned > silent[-1]] if len(silent) else warned
    return Crossing(begin, end, "hit", int(warned[0]), int(steady[0]) if len(steady) else None)
