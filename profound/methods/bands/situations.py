"""What a forecaster knows at a forecast's issue time, and nothing later. docs/adaptive.md has the method."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from profound.arrays import BoolArray, FloatArray, IntArray
from profound.clock import DAY, HOUR
from profound.methods.pairs.series import Measurements
from profound.methods.pairs.table import Pairs

_LONGEST_DELAY = 6 * HOUR
_RECENT = 7 * DAY
_PRACTISED_DELAYS = HOUR * np.array([0, 1, 2, 3, 4, 5, 6, 9, 12, 18, 24, 36, 48, 72])


@dataclass(frozen=True)
class Newest:
    """The newest measurement behind each of some forecasts: its `time` and `value`, and the usual `spacing`.

    Pairs are verified up to the `cutoff`. Where there is no measurement, the value and the spacing are NaN.
    """

    issue: IntArray
    cutoff: IntArray
    time: IntArray
    value: FloatArray
    spacing: FloatArray

    def take(self, rows: IntArray | BoolArray) -> "Newest":
        """Gives some of the rows."""
        return Newest(*(getattr(self, column.name)[rows] for column in fields(self)))

    def late(self, practised: int | IntArray = 0) -> FloatArray:
        """Gives the seconds' worth of readings that are overdue, beyond a delay that was `practised`."""
        return np.maximum(self.issue - practised - self.time, 0) // self.spacing * self.spacing

    def is_recent(self, practised: int | IntArray = 0) -> BoolArray:
        """Tells which are late by no more than 6 h, or one reading."""
        return self.late(practised) <= np.maximum(self.spacing, _LONGEST_DELAY)

    def practised_delay(self) -> IntArray:
        """Gives the delay with which each forecast's method is fitted: its own, or the next shorter one of a few."""
        return np.take(
            _PRACTISED_DELAYS, np.searchsorted(_PRACTISED_DELAYS, np.nan_to_num(self.late()), "right") - 1
        )


@dataclass(frozen=True)
class River:
    """A gauge's trusted measurements, and the job's step."""

    measurements: Measurements
    step: int

    def newest(self, issue: IntArray, cutoff: IntArray) -> Newest:
        """Finds the newest measurement up to each cutoff."""
        time, value = self.measurements.time, self.measurements.value
        newest = np.append(time, 0)[np.searchsorted(time, cutoff, "right") - 1]
        return Newest(
            issue, cutoff, newest, _latest(time, value, cutoff), _latest(time, self._spacings, cutoff)
        )

    def before(self, newest: Newest, steps: int) -> FloatArray:
        """Gives the measurement some steps before the newest one. A step counts as a day at most."""
        return _latest(
            self.measurements.time, self.measurements.value, newest.time - steps * min(self.step, DAY)
        )

    @cached_property
    def _spacings(self) -> FloatArray:
        """For each measurement, the usual distance between the last few."""
        distances = np.concatenate([np.zeros(5), np.diff(self.measurements.time)])
        medians: FloatArray = np.sort(sliding_window_view(distances, 5), axis=1)[
            : len(self.measurements.time), 2
        ]
        return np.maximum(medians, 60.0)


@dataclass(frozen=True)
class Situations:
    """A row per forecast, at one lead. NaN stands for what is not known.

    `first` is the forecast's first value. `measured` is the latest measurement, which is `delay` seconds
    older than it should be, and `before` and `earlier` are those one and three steps before that.
    `verified_forecast` and `verified_observed` are the latest pair of this lead up to the `cutoff`.
    `members` has the percentiles of an ensemble, and otherwise no column.
    """

    issue: IntArray
    cutoff: IntArray
    forecast: FloatArray
    first: FloatArray
    measured: FloatArray
    delay: FloatArray
    before: FloatArray
    earlier: FloatArray
    verified_forecast: FloatArray
    verified_observed: FloatArray
    members: FloatArray

    def __len__(self) -> int:
        return len(self.issue)

    def take(self, rows: IntArray | BoolArray | slice) -> "Situations":
        """Gives some of the rows."""
        return Situations(*(getattr(self, column.name)[rows] for column in fields(self)))

    def without_members(self) -> "Situations":
        """Gives the situations as those of single-valued forecasts."""
        return replace(self, members=self.members[:, :0])

    def without_measurements(self) -> "Situations":
        """Gives the situations as they are when no recent measurement is known."""
        unknown = np.full(len(self), np.nan)
        measured = ("measured", "before", "earlier", "verified_forecast", "verified_observed")
        return replace(self, delay=np.zeros(len(self)), **dict.fromkeys(measured, unknown))


def _latest(times: IntArray, values: FloatArray, moments: IntArray) -> FloatArray:
    """At each moment, the last value up to then, if it is recent."""
    index = np.searchsorted(times, moments, "right") - 1
    times, values = np.append(times, 0), np.append(values, np.nan)  # index -1 finds these
    return np.where(moments - times[index] <= _RECENT, values[index], np.nan)


def situations_of(
    river: River,
    newest: Newest,
    practised: int,
    forecast: FloatArray,
    first: FloatArray,
    members: FloatArray,
    verified: Pairs,
) -> Situations:
    """Describes forecasts at the lead of the `verified` pairs, for a method that is fitted with a `practised` delay."""
    is_recent = newest.is_recent(practised)
    measured, before, earlier = (
        np.where(is_recent, values, np.nan)
        for values in (newest.value, river.before(newest, 1), river.before(newest, 3))
    )
    pair = [_latest(verified.valid, verified[name], newest.cutoff) for name in ("forecast", "observed")]
    return Situations(
        newest.issue,
        newest.cutoff,
        forecast,
        first,
        measured,
        newest.late(practised),
        before,
        earlier,
        pair[0],
        pair[1],
        members,
    )
