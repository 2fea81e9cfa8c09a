"""A gauge's forecasts and measurements. Both hold only values that are present."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from profound.arrays import BoolArray, FloatArray, IntArray, denoise, starts_of

_AROUND = 12  # readings on either side


@dataclass(frozen=True)
class Measurements:
    """A gauge's measured values, by rising time."""

    time: IntArray
    value: FloatArray

    def at(self, times: IntArray) -> FloatArray:
        """Gives the value at exactly each time, or NaN."""
        if not len(self.time):
            return np.full(times.shape, np.nan)
        index = np.minimum(np.searchsorted(self.time, times), len(self.time) - 1)
        return np.where(self.time[index] == times, self.value[index], np.nan)

    def updated(self, later: "Measurements") -> "Measurements":
        """Adds later measurements, which replace those of the same time."""
        time = np.union1d(self.time, later.time)
        return Measurements(time, np.where(np.isin(time, later.time), later.at(time), self.at(time)))

    def is_beside_gap(self, time: int) -> bool:
        """Tells whether a reading is missing right before or after that of this time, by the spacing around it.

        A crest there is not known to be the crest.
        """
        row = int(np.searchsorted(self.time, time))
        if not 0 < row < len(self.time) - 1:
            return False
        usual = np.median(np.diff(self.time[max(row - _AROUND, 0) : row + _AROUND + 1]))
        return bool(np.diff(self.time[row - 1 : row + 2]).max() > 1.5 * usual)

    def leading_up_to(self, times: IntArray, span: int) -> "Measurements":
        """Keeps the readings that lie at most `span` before one of these rising times, or at it."""
        following = np.searchsorted(times, self.time)
        keep = (following < len(times)) & (np.append(times, 0)[following] - self.time <= span)
        return Measurements(self.time[keep], self.value[keep])

    def usable(self, keep_zeros: bool) -> "Measurements":
        """Drops the zeros, unless they are to be kept."""
        return self if keep_zeros else Measurements(self.time[self.value != 0], self.value[self.value != 0])


@dataclass(frozen=True)
class Forecasts:
    """Forecasts by rising issue time. Each has `length` rows of `step` (from 1, rising) and `value`.

    Of an ensemble, `value` is the central one, and `members` has a column per member, NaN where there is none.
    """

    issue: IntArray
    length: IntArray
    step: IntArray
    value: FloatArray
    members: FloatArray | None = None

    def where(self, keep: BoolArray) -> "Forecasts":
        """Keeps only some of the forecasts."""
        if keep.all():
            return self
        rows = np.repeat(keep, self.length)
        members = None if self.members is None else self.members[rows]
        return Forecasts(self.issue[keep], self.length[keep], self.step[rows], self.value[rows], members)

    def numbers(self) -> IntArray:
        """Gives for each row the number of its forecast."""
        return np.repeat(np.arange(len(self.issue)), self.length)

    def in_order(self) -> "Forecasts":
        """Sorts forecasts that were joined in any order by their issue time."""
        order, rows = np.argsort(self.issue), np.argsort(np.repeat(self.issue, self.length), kind="stable")
        members = None if self.members is None else self.members[rows]
        return Forecasts(self.issue[order], self.length[order], self.step[rows], self.value[rows], members)

    def peaks(self) -> "Forecasts":
        """Gives each forecast with one value only, its highest."""
        ones = np.ones(len(self.issue), np.int64)
        highest = np.maximum.reduceat(self.value, starts_of(self.length)) if len(ones) else self.value
        return Forecasts(self.issue, ones, ones, highest)

    def grid(self, steps: int) -> FloatArray:
        """Gives a row per forecast and a column per step, up to `steps` or the longest forecast's end."""
        width = min(steps, int(self.step.max(initial=0)))
        if width and (self.length == self.step.max()).all():  # none lacks a step
            return self.value.reshape(len(self.issue), -1)[:, :width].copy(order="F")
        grid = np.full((len(self.issue), width + 1), np.nan, order="F")
        grid[self.numbers(), np.minimum(self.step - 1, width)] = self.value
        return grid[:, :width]


NO_MEASUREMENTS = Measurements(np.empty(0, np.int64), np.empty(0))


def joined(parts: Sequence[Forecasts]) -> Forecasts:
    """Joins one or more parts that follow each other in time."""
    if len(parts) == 1:
        return parts[0]
    columns = zip(*((part.issue, part.length, part.step, part.value) for part in parts), strict=True)
    issue, length, step, value = map(np.concatenate, columns)
    blocks = [part.members for part in parts if part.members is not None]
    if not blocks:
        return Forecasts(issue, length, step, value)
    members, start = np.full((len(value), max(block.shape[1] for block in blocks)), np.nan), 0
    for block in blocks:
        members[start : start + len(block), : block.shape[1]] = block
        start += len(block)
    return Forecasts(issue, length, step, value, members)


def column(grid: FloatArray, step: int) -> FloatArray:
    """Gives the values of all forecasts at a step, which may lie past the grid."""
    return grid[:, step - 1] if step <= grid.shape[1] else np.full(len(grid), np.nan)


def without_zeros(values: FloatArray, keep_zeros: bool) -> FloatArray:
    """Turns zeros into NaN, unless they are to be kept. By manual 3.3, a zero is no usable value."""
    return values if keep_zeros else np.where(values == 0, np.nan, values)


@dataclass(frozen=True)
class Reference:
    """The unit and the clock (seconds ahead of UTC) of a gauge's results, where an input states them."""

    unit: str = ""
    zone: int | None = None


def scaled(values: FloatArray, scale: float) -> FloatArray:
    """Multiplies values by a unit's factor. Values that keep their unit keep all their digits too."""
    return values if scale == 1 else denoise(values * scale)
