"""A gauge's data as it was delivered, and what a later delivery does to an earlier one.

Nothing here depends on a job's step or leads, so that any plan can be evaluated from it later.
A negative discharge is kept too, but while it counts as missing it never displaces a value.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from profound.arrays import (
    AnyArray,
    BoolArray,
    FloatArray,
    IntArray,
    concatenated,
    differs,
    run_ends,
    run_starts,
    starts_of,
    take_runs,
)
from profound.methods.pairs.series import Measurements

LEAD_SPAN = 2**40  # more than the seconds in 9,000 years
_MEMBER_SPAN = 2**20


@dataclass(frozen=True)
class Issued:
    """Forecasts by rising issue time and member. Each has `length` rows of `lead` (seconds, rising) and
    `value`, none of them NaN. `member` is empty outside an ensemble; `corrected` is GMD's `kor`."""

    issue: IntArray
    member: AnyArray
    corrected: BoolArray
    length: IntArray
    lead: IntArray
    value: FloatArray

    def __len__(self) -> int:
        return len(self.issue)

    def numbers(self) -> IntArray:
        """Gives for each row the number of its forecast."""
        return np.repeat(np.arange(len(self)), self.length)

    def take(self, index: IntArray) -> "Issued":
        """Gives the forecasts with these numbers."""
        heads = self.issue[index], self.member[index], self.corrected[index], self.length[index]
        return Issued(*heads, *take_runs(self.length, index, self.lead, self.value))

    def with_rows(self, keep: BoolArray) -> "Issued":
        """Keeps only some rows. A forecast that has no row left goes too."""
        if keep.all():
            return self
        length = np.add.reduceat(keep, starts_of(self.length), dtype=np.int64)
        left = length > 0
        heads = self.issue[left], self.member[left], self.corrected[left], length[left]
        return Issued(*heads, self.lead[keep], self.value[keep])

    @cached_property
    def common_leads(self) -> IntArray | None:
        """Gives the leads of each forecast, if all have the same ones, as in most files."""
        if not len(self) or (self.length != self.length[0]).any():
            return None
        leads = self.lead.reshape(len(self), -1)
        return leads[0] if (leads == leads[0]).all() else None

    def at_whole_steps(self, step: int) -> "Issued":
        """Drops the rows between two steps. If there are none, gives this very object."""
        if self.common_leads is not None and not (self.common_leads % step).any():
            return self
        return self.with_rows(self.lead // step * step == self.lead)

    def evaluated(self, step: int, negative_is_missing: bool) -> "Issued":
        """Gives the rows that an evaluation with this step uses."""
        whole = self.at_whole_steps(step)
        return whole.with_rows(~is_void(whole.value, negative_is_missing))


@dataclass(frozen=True)
class Readings:
    """Measurements by rising time. NaN stands where a value was marked as missing, or withdrawn."""

    time: IntArray
    value: FloatArray

    def where(self, keep: BoolArray) -> "Readings":
        """Keeps only some rows."""
        return Readings(self.time[keep], self.value[keep])

    def present(self, negative_is_missing: bool) -> Measurements:
        """Gives the readings that have a value."""
        known = ~is_void(self.value, negative_is_missing)
        return Measurements(self.time[known], self.value[known])


@dataclass(frozen=True)
class Changes:
    """The times of what a delivery brought, and of what it changed."""

    new: IntArray
    revised: IntArray
    withdrawn: IntArray


_NO_TIMES = np.empty(0, np.int64)
NO_FORECASTS = Issued(_NO_TIMES, np.empty(0, "U1"), np.empty(0, bool), _NO_TIMES, _NO_TIMES, np.empty(0))
NO_READINGS = Readings(_NO_TIMES, np.empty(0))


def is_void(values: FloatArray, negative_is_missing: bool) -> BoolArray:
    """Tells which values count as missing."""
    return ~(values >= 0) if negative_is_missing else np.isnan(values)


def best_rows(key: IntArray, value: FloatArray, negative_is_missing: bool) -> IntArray | slice:
    """Gives for each key, in rising order, its last row that has a value, or else its last row."""
    if (key[1:] > key[:-1]).all():
        return slice(None)
    order = np.lexsort((~np.isnan(value), ~is_void(value, negative_is_missing), key))
    return order[run_ends(key[order])]


def forecast_keys(issue: IntArray, member: AnyArray, all_members: AnyArray) -> IntArray:
    """Gives one number for each forecast, which sorts by issue time and member."""
    keys: IntArray = issue * _MEMBER_SPAN + np.searchsorted(all_members, member)
    return keys


def _keys(parts: Sequence[Issued]) -> list[IntArray]:
    members = np.unique(np.concatenate([part.member for part in parts]))
    return [forecast_keys(part.issue, part.member, members) for part in parts]


def all_forecasts(parts: Sequence[Issued]) -> Issued:
    """Joins parts that have no forecast in common."""
    parts = [part for part in parts if len(part)] or [NO_FORECASTS]
    if len(parts) == 1:
        return parts[0]
    joined = concatenated(parts)
    return joined.take(np.argsort(_keys([joined])[0], kind="stable"))


def all_changes(parts: Sequence[Changes]) -> Changes:
    """Joins one or more parts that follow each other in time."""
    return concatenated(parts)


def merge_forecasts(stored: Issued, new: Issued, negative_is_missing: bool) -> tuple[Issued, Changes]:
    """Merges new forecasts into the stored ones, and says what has changed.

    Two forecasts of one issue time and member that agree wherever both have a value are cuts of one, and are
    joined. Otherwise the new one replaces the other whole, unless only that is corrected.
    """
    if not len(stored):
        return new, Changes(new.issue, _NO_TIMES, _NO_TIMES)
    stored_keys, new_keys = _keys([stored, new])
    _, in_stored, in_new = np.intersect1d(stored_keys, new_keys, assume_unique=True, return_indices=True)
    if not len(in_stored):
        return all_forecasts([stored, new]), Changes(new.issue, _NO_TIMES, _NO_TIMES)
    both, replaced = _reconciled(stored.take(in_stored), new.take(in_new), negative_is_missing)
    only_stored = stored.take(np.delete(np.arange(len(stored)), in_stored))
    only_new = new.take(np.delete(np.arange(len(new)), in_new))
    changes = Changes(only_new.issue, both.issue[replaced], _NO_TIMES)
    return all_forecasts([only_stored, both, only_new]), changes


def _reconciled(old: Issued, new: Issued, negative_is_missing: bool) -> tuple[Issued, BoolArray]:
    """Of two versions of the same forecasts: what holds now, and which of the old ones were replaced."""
    old_number, new_number = old.numbers(), new.numbers()
    old_key, new_key = old_number * LEAD_SPAN + old.lead, new_number * LEAD_SPAN + new.lead
    _, in_old, in_new = np.intersect1d(old_key, new_key, assume_unique=True, return_indices=True)
    before, now = old.value[in_old], new.value[in_new]
    clash = differs(before, now) & ~is_void(np.minimum(before, now), negative_is_missing)
    disagrees = np.bincount(old_number[in_old[clash]], minlength=len(old)) > 0
    refused = disagrees & old.corrected & ~new.corrected
    replaced = disagrees & ~refused
    old_rows, new_rows = ~replaced[old_number], ~refused[new_number]
    key = np.append(old_key[old_rows], new_key[new_rows])
    value = np.append(old.value[old_rows], new.value[new_rows])
    best = best_rows(key, value, negative_is_missing)
    number, lead = np.divmod(key[best], LEAD_SPAN)
    length = np.diff(run_starts(number), append=len(number))
    return Issued(old.issue, old.member, old.corrected | new.corrected, length, lead, value[best]), replaced


def without_padding(delivered: Readings, negative_is_missing: bool) -> tuple[Readings, Readings]:
    """Splits a delivery into the stretch from its first value to its last, and the negative discharges
    outside it.

    Missing marks outside it are padding or an outage, and say nothing.
    """
    times = delivered.present(negative_is_missing).time
    first, last = (times[0], times[-1]) if len(times) else (1, 0)
    inside = (delivered.time >= first) & (delivered.time <= last)
    return delivered.where(inside), delivered.where(~inside & ~np.isnan(delivered.value))


def overlaid(*layers: Readings) -> Readings:
    """Gives each time from the last layer that has it, with a value or without."""
    time = np.concatenate([layer.time for layer in layers])
    order = np.argsort(time, kind="stable")
    last = order[run_ends(time[order])]
    return Readings(time[last], np.concatenate([layer.value for layer in layers])[last])


def changes_between(before: Measurements, after: Measurements) -> Changes:
    """Finds the times that are new, revised or withdrawn."""
    was, now = before.at(after.time), after.at(before.time)
    return Changes(
        after.time[np.isnan(was)],
        after.time[differs(was, after.value) & ~np.isnan(was)],
        before.time[np.isnan(now)],
    )
