"""The keys by which pairs can be split. Each gives a whole number for a pair, and a label for that number."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from profound.arrays import IntArray
from profound.clock import DAY, HOUR
from profound.job.plan import GaugePlan
from profound.methods.pairs.cases import ranges_of
from profound.methods.pairs.pairing import event_numbers
from profound.methods.pairs.table import Pairs


@dataclass(frozen=True)
class Calendar:
    """What the keys go by: a gauge's `plan`, and the month in which the water year starts."""

    plan: GaugePlan
    water_year_start: int


@dataclass(frozen=True)
class Key:
    """A key: its `numbers` for some pairs, the `kind` of its column, and the `labels` of the numbers, if it has any.

    One that goes `by_forecast` splits the pairs of each model differently.
    """

    numbers: Callable[[Pairs, Calendar], IntArray]
    kind: Literal["whole", "text", "time"] = "whole"
    labels: tuple[str, ...] = ()
    by_forecast: bool = False


def _months(pairs: Pairs) -> IntArray:
    """Of the valid time, from January 1970. The calendar is slow, so it is asked once for each day."""
    days = pairs.valid // DAY
    if not len(days):
        return days
    first = days.min()
    months = np.arange(first, days.max() + 1).astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)
    found: IntArray = months[days - first]
    return found


def _water_months(pairs: Pairs, calendar: Calendar) -> IntArray:
    """The months, moved on so that a water year lies in the year in which it ends."""
    return _months(pairs) + (13 - calendar.water_year_start) % 12


def _period(pairs: Pairs, calendar: Calendar) -> IntArray:
    begins = np.array([event.seconds[0] for event in calendar.plan.events], np.int64)
    return begins[event_numbers(calendar.plan.events, pairs.valid)]


KEYS = {
    "year": Key(lambda pairs, _: 1970 + _months(pairs) // 12),
    "month": Key(lambda pairs, _: 1 + _months(pairs) % 12),
    "water-year": Key(lambda pairs, calendar: 1970 + _water_months(pairs, calendar) // 12),
    "season": Key(lambda pairs, _: (_months(pairs) + 1) % 12 // 3, "text", ("DJF", "MAM", "JJA", "SON")),
    "half-year": Key(
        lambda pairs, calendar: _water_months(pairs, calendar) % 12 // 6, "text", ("winter", "summer")
    ),
    "period": Key(_period, "time"),
    "issue-hour": Key(lambda pairs, _: pairs["issue"] % DAY // HOUR),
    "case": Key(lambda pairs, _: pairs["case"], by_forecast=True),
    "range": Key(
        lambda pairs, calendar: 1 + ranges_of(pairs["forecast"], calendar.plan.gauge), by_forecast=True
    ),
    "observed-range": Key(lambda pairs, calendar: 1 + ranges_of(pairs["observed"], calendar.plan.gauge)),
}
