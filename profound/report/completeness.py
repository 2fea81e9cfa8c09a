"""How complete a gauge's pairs are, month by month."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from profound.arrays import IntArray
from profound.clock import DAY
from profound.methods.pairs.table import Pairs


@dataclass(frozen=True)
class Completeness:
    """The counts of a gauge's pairs by the month of issue.

    `days` have a usable pair. Single days count from 1970.
    """

    pairs: Counter[str]
    usable: Counter[str]
    days: Counter[str]
    span: tuple[int, int] | None
    last_usable_day: int | None


def _by_month(days: IntArray, counts: IntArray) -> Counter[str]:
    months, index = np.unique(days.astype("datetime64[D]").astype("datetime64[M]"), return_inverse=True)
    sums = np.bincount(index, counts).astype(np.int64)
    return Counter(dict(zip(map(str, months), sums.tolist(), strict=True)))


def completeness_of(pairs: Pairs) -> Completeness:
    """Counts a gauge's pairs, its usable pairs and its days with any of those, month by month."""
    if not len(pairs):
        return Completeness(Counter(), Counter(), Counter(), None, None)
    day = pairs["issue"] // DAY
    first, last = int(day.min()), int(day.max())
    days = np.arange(first, last + 1)
    usable = np.bincount(day[pairs["usable"]] - first, minlength=len(days))
    return Completeness(
        _by_month(days, np.bincount(day - first)),
        _by_month(days, usable),
        _by_month(days, np.minimum(usable, 1)),
        (first, last),
        int(days[usable > 0][-1]) if usable.any() else None,
    )


def monthly_percentages(gauges: Sequence[Completeness]) -> tuple[list[str], list[list[list[int | None]]]]:
    """Gives the months, and for each gauge its share of days and its share of pairs in each."""
    ends = [day for one in gauges for day in one.span or ()]
    if not ends:
        return [], []
    days = np.arange(min(ends), max(ends) + 1)
    lengths = _by_month(days, np.ones_like(days))
    return list(lengths), [
        [
            [_percent(one.days[month], length) for month, length in lengths.items()],
            [_percent(one.usable[month], one.pairs[month]) for month in lengths],
        ]
        for one in gauges
    ]


def _percent(part: int, whole: int) -> int | None:
    """Rounded down, so that 100 means that nothing is missing."""
    return 100 * part // whole if whole else None
