"""The pair table of one gauge, from which every statistic follows."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np

from profound.arrays import AnyArray, BoolArray, FloatArray, IntArray, distinct
from profound.control.plan import Measure


class Cause(IntEnum):
    """Why a pair is unusable or has no class. The numbers are part of the store's format."""

    NONE = 0
    NO_FORECAST = 1
    ZERO_FORECAST = 2
    NO_DIRECTION = 3
    NO_MEASUREMENT = 4
    ZERO_MEASUREMENT = 5
    NO_MEASUREMENT_AT_ISSUE = 6


@dataclass(frozen=True)
class Pairs:
    """Columns of equal length, sorted by lead and then issue time. docs/operation.md describes each."""

    columns: Mapping[str, AnyArray]

    def __len__(self) -> int:
        return len(self.columns["issue"])

    def __getitem__(self, name: str) -> AnyArray:
        return self.columns[name]

    @property
    def valid(self) -> IntArray:
        time: IntArray = self["issue"] + self["lead"]
        return time

    def take(self, rows: IntArray | BoolArray | slice) -> "Pairs":
        return Pairs({name: values[rows] for name, values in self.columns.items()})

    def at_lead(self, seconds: int) -> "Pairs":
        return self.take(slice(*np.searchsorted(self["lead"], [seconds, seconds + 1])))

    def usable(self) -> "Pairs":
        return self.take(self["usable"])


@dataclass(frozen=True)
class Ranking:
    """Errors in rising order, with the shift of each if windows are tolerated."""

    errors: FloatArray
    shifts: IntArray | None = None


@dataclass(frozen=True)
class Opening:
    """The opening balance: what result files tell of earlier pairs, which is all but their times.

    `rankings` is keyed by measure, lead and case; `tables` by lead, with a row per threshold.
    `issues` and `missing` (issue time, lead, cause) are the rows of the two protocols.
    """

    rankings: Mapping[tuple[Measure, int, int], Ranking]
    tables: Mapping[int, IntArray]
    issues: IntArray = field(default_factory=lambda: np.empty(0, np.int64))
    missing: IntArray = field(default_factory=lambda: np.empty((0, 3), np.int64))


def pair_keys(issue: IntArray, lead: IntArray, leads: IntArray) -> IntArray:
    """One number for each pair that sorts as the table does. `leads` are all leads, sorted."""
    keys: IntArray = np.searchsorted(leads, lead) * 2**40 + issue
    return keys


def common_rows(first: Pairs, second: Pairs) -> tuple[IntArray, IntArray]:
    """The rows of each table that have the same lead and issue time."""
    leads = distinct(np.append(first["lead"], second["lead"]))
    keys = [pair_keys(pairs["issue"], pairs["lead"], leads) for pairs in (first, second)]
    _, in_first, in_second = np.intersect1d(keys[0], keys[1], assume_unique=True, return_indices=True)
    return in_first, in_second


def merge_pairs(stored: Pairs, new: Pairs) -> Pairs:
    """A new pair replaces the stored one, unless that would only lose something.

    It would if the new pair is unusable and the stored one is not, or if it has the same values and
    merely lacks one, as when tonight's input does not reach back to the issue time.
    """
    in_stored, in_new = common_rows(stored, new)
    old, fresh = stored.take(in_stored), new.take(in_new)
    same, lacks, gains = np.ones(len(old), bool), np.zeros(len(old), bool), np.zeros(len(old), bool)
    for name in ("forecast", "observed", "at_issue"):
        had, has = ~np.isnan(old[name]), ~np.isnan(fresh[name])
        same &= (old[name] == fresh[name]) | ~had | ~has
        lacks, gains = lacks | (had & ~has), gains | (has & ~had)
    lacks |= (old["class"] > 0) & (fresh["class"] == 0)
    stays = np.where(old["usable"] == fresh["usable"], same & lacks & ~gains, old["usable"])
    keep = np.ones(len(stored) + len(new), bool)
    keep[in_stored[~stays]] = keep[len(stored) + in_new[stays]] = False
    both = Pairs({name: np.concatenate([stored[name], new[name]]) for name in new.columns})
    rows = np.flatnonzero(keep)
    keys = pair_keys(both["issue"][rows], both["lead"][rows], distinct(both["lead"]))
    return both.take(rows[np.argsort(keys, kind="stable")])
