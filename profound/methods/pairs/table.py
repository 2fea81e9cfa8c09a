"""The pair table of one gauge, from which every statistic follows."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from profound.arrays import AnyArray, BoolArray, FloatArray, IntArray, distinct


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
    """A table of pairs: columns of equal length, sorted by lead and then issue time. docs/archive.md
    describes each.
    """

    columns: Mapping[str, AnyArray]

    def __len__(self) -> int:
        return len(self.columns["issue"])

    def __getitem__(self, name: str) -> AnyArray:
        return self.columns[name]

    @property
    def valid(self) -> IntArray:
        """Gives each pair's valid time."""
        time: IntArray = self["issue"] + self["lead"]
        return time

    def take(self, rows: IntArray | BoolArray | slice) -> "Pairs":
        """Gives some of the rows."""
        return Pairs({name: values[rows] for name, values in self.columns.items()})

    def at_lead(self, seconds: int) -> "Pairs":
        """Gives the pairs of one lead."""
        return self.take(slice(*np.searchsorted(self["lead"], [seconds, seconds + 1])))

    def valid_in(self, lead: int, begin: int, end: int) -> "Pairs":
        """Gives the pairs of one lead whose valid time lies in a period."""
        own = self.at_lead(lead)
        return own.take(slice(*np.searchsorted(own["issue"], [begin - lead, end - lead + 1])))

    def usable(self) -> "Pairs":
        """Gives the pairs that have a usable forecast and measurement."""
        return self if self["usable"].all() else self.take(self["usable"])


@dataclass(frozen=True)
class Ranking:
    """Errors in rising order, with the shift of each if windows are tolerated."""

    errors: FloatArray
    shifts: IntArray | None = None


def pair_keys(issue: IntArray, lead: IntArray, leads: IntArray) -> IntArray:
    """Gives one number for each pair that sorts as the table does. `leads` are all leads, sorted."""
    keys: IntArray = np.searchsorted(leads, lead) * 2**40 + issue
    return keys


def common_rows(first: Pairs, second: Pairs) -> tuple[IntArray, IntArray]:
    """Gives the rows of each table that have the same lead and issue time."""
    leads = distinct(np.append(first["lead"], second["lead"]))
    keys = [pair_keys(pairs["issue"], pairs["lead"], leads) for pairs in (first, second)]
    _, in_first, in_second = np.intersect1d(keys[0], keys[1], assume_unique=True, return_indices=True)
    return in_first, in_second
