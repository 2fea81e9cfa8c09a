"""Takes the data or the periods of some spans of time out of a gauge's archive."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from profound.archive.gauge_archive import GaugeArchive, months_of
from profound.archive.legacy.old_pairs import times_used
from profound.arrays import BoolArray, IntArray
from profound.clock import Period, without
from profound.messages import notes, say, warn
from profound.methods.pairs.deliveries import Readings, overlaid


@dataclass(frozen=True)
class Forgetting:
    """What is to be taken out of the archive.

    With no `gauges`, all of the job's. With no `periods`, the gauges whole. `parts` are some of `forecasts`
    (by their issue time), `measurements` and `periods`.
    """

    gauges: Sequence[str]
    periods: Sequence[Period]
    parts: Sequence[str] = ("forecasts", "measurements")


def _inside(times: IntArray, periods: Sequence[Period]) -> BoolArray:
    found: BoolArray = np.any([(times >= begin) & (times <= end) for begin, end in periods], axis=0)
    return found


def _without_forecasts(archive: GaugeArchive, periods: Sequence[Period]) -> tuple[GaugeArchive, IntArray]:
    """Drops the forecasts issued in these periods, and also gives their issue times."""
    issues = np.empty(0, np.int64)
    for month in archive.forecasts_by_month():
        if (gone := _inside(month.issue, periods)).any():
            archive = archive.with_forecasts(month.take(np.flatnonzero(~gone)), months_of(month.issue))
            issues = np.append(issues, month.issue[gone])
    return archive, issues


def without_data(archive: GaugeArchive, what: Forgetting, gauge: str) -> GaugeArchive:
    """Gives a gauge's archive without what is to be forgotten, and notes how much that was."""
    old, periods, counts = archive.old_pairs(), archive.periods(), {"forecasts": 0, "measurements": 0}
    if "forecasts" in what.parts:
        archive, issues = _without_forecasts(archive, what.periods)
        if old:
            gone = _inside(old[0]["issue"], what.periods)
            archive = archive.with_old_pairs(old[0].take(~gone), old[1])
            issues = np.append(issues, old[0]["issue"][gone])
        counts["forecasts"] = len(np.unique(issues))
    if "measurements" in what.parts:
        readings = archive.readings()
        known = archive.known_readings()
        counts["measurements"] = int((_inside(known.time, what.periods) & ~np.isnan(known.value)).sum())
        readings = readings.where(~_inside(readings.time, what.periods))
        if old:  # these pairs hold their own measurements, which only a withdrawal takes away
            times = times_used(*old)
            readings = overlaid(
                readings, Readings(times, np.full(len(times), np.nan)).where(_inside(times, what.periods))
            )
        archive = archive.with_readings(readings)
    remaining = without(periods, what.periods) if "periods" in what.parts else periods
    is_idle = not any(counts.values()) and remaining == periods
    notes.add(
        warn("store.forgot_nothing", gauge=gauge) if is_idle else say("store.forgot", gauge=gauge, **counts)
    )
    if archive.holdings.opening:
        notes.add(warn("store.opening_stays", gauge=gauge))
    return archive.with_periods(remaining)
