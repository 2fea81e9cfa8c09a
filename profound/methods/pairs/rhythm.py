"""What is missing from a series of times, judged by its own rhythm. Times are sorted and distinct."""

from collections.abc import Sequence

import numpy as np

from profound.arrays import IntArray
from profound.clock import DAY, Period

_WEEK = 7 * DAY
_LONGEST_WEEKEND = 3 * DAY


def usual_spacing(times: IntArray, default: int) -> int:
    """Gives the distance that nine in ten do not exceed, so that extra runs in a flood raise no expectation."""
    return int(np.quantile(np.diff(times), 0.9, method="lower")) if len(times) > 1 else default


def _count(times: IntArray, begin: int, end: int) -> int:
    return int(np.searchsorted(times, end, "right") - np.searchsorted(times, begin))


def _is_weekly_pause(times: IntArray, begin: int, end: int) -> bool:
    """As at a centre that issues no forecasts at weekends: two neighbouring weeks pause at the same time."""

    def pauses(weeks: int) -> bool:
        first, last = begin + weeks * _WEEK, end + weeks * _WEEK
        around = _count(times, first - _LONGEST_WEEKEND, first), _count(times, last, last + _LONGEST_WEEKEND)
        return not _count(times, first, last) and all(around)

    return end - begin <= _LONGEST_WEEKEND and sum(map(pauses, (-2, -1, 1, 2))) >= 2


def empty_periods(times: IntArray, periods: Sequence[Period], default: int) -> list[Period]:
    """Gives the periods that hold no time although one was due."""
    empty = [(begin, end) for begin, end in periods if not _count(times, begin, end)]
    if not empty or not len(times):
        return empty
    usual = usual_spacing(times, default)

    def was_due(begin: int, end: int) -> bool:
        earlier = int(np.searchsorted(times, begin))
        waited = end - times[earlier - 1] if earlier else times[0] - begin
        return waited >= usual and not _is_weekly_pause(times, begin, end)

    return [period for period in empty if was_due(*period)]


def gaps_in(times: IntArray, periods: Sequence[Period], default: int) -> list[Period]:
    """Finds the gaps within periods that do not overlap, each from the first to the last time that was due
    and did not come.
    """
    if not len(times):
        return list(periods)
    usual, first, last = usual_spacing(times, default), int(times[0]), int(times[-1])
    wide = np.flatnonzero(np.diff(times) > 1.5 * usual)
    inner = zip((times[wide] + usual).tolist(), (times[wide + 1] - usual).tolist(), strict=True)
    gaps = [(min(gap), max(gap)) for gap in inner if not _is_weekly_pause(times, min(gap), max(gap))]
    if not periods:
        return gaps
    gaps = [(periods[0][0], first - usual), *gaps, (last + usual, periods[-1][1])]
    cut = ((max(a, begin), min(b, end)) for a, b in gaps for begin, end in periods)
    return [(begin, end) for begin, end in cut if begin <= end]
