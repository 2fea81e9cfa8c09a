"""Finds data and periods that seem to lie in a wrong year, and spells the call that forgets them.

The names of the archive's files tell its years, so a file is read only if there is a suspicion.
"""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from datetime import UTC, datetime

import numpy as np

from profound.archive.entries import Holdings
from profound.archive.gauge_archive import GaugeArchive
from profound.archive.job_archive import JobArchive
from profound.archive.manifest import read_manifest
from profound.arrays import IntArray
from profound.clock import DAY, HOUR, Period, merged, span_text, stamp_text, to_datetime, to_seconds
from profound.io.results.names import STORE
from profound.messages import GaugeError, Message, say, warn

_MONTH = 31 * DAY
_FAR_YEARS = 40
_FEW = 3
_Years = tuple[int, int]


def start_of_future() -> int:
    """Gives the time from which nothing can have been issued or measured yet, on any clock."""
    return to_seconds(datetime.now(UTC).replace(tzinfo=None)) + _MONTH


def forget_call(gauge: str | None, part: str, span: Period) -> str:
    """Spells the call that forgets the `forecasts`, `measurements` or `periods` of a span, in whole hours."""
    named = f' --gauge "{gauge}"' if gauge else ""
    return (
        f"profound forget{named} --only {part} {stamp_text(span[0])} {stamp_text(span[1] + -span[1] % HOUR)}"
    )


def has_years_apart(held: Holdings) -> bool:
    """Tells whether a year without data lies between two with data. Only then does `stray_data` read files."""
    return len(_year_groups(held)) > 1


def stray_data(
    archive: GaugeArchive, before: Holdings, gauge: str, issued: IntArray, measured: IntArray
) -> Iterator[Message]:
    """Warns of delivered times that lie in the future, or far from the rest of the gauge's archive.

    A flood of another year is not far, and nor are old years that are filled in.
    """
    groups, future = _year_groups(archive.holdings), start_of_future()
    if not (main := _main_group(groups, archive.holdings)):
        return
    delivered = {"forecasts": issued, "measurements": measured}
    found = [{part: times[times >= future] for part, times in delivered.items()}]
    is_main_new = not any(main[0] <= year <= main[1] for year in _years(before))
    for group in groups:
        begin, end = _span_of(group)
        is_delivered = any(((times >= begin) & (times <= end)).any() for times in delivered.values())
        if group == main or group[1] - group[0] > 1 or not (is_delivered or is_main_new):
            continue
        held = _times_in(archive, group)
        if begin >= future or _is_stray(np.concatenate([*held.values()]), group, groups):
            found[0] = {part: times[(times < begin) | (times > end)] for part, times in found[0].items()}
            found.append(held)
    for part, times in (item for one in found for item in one.items() if len(item[1])):
        span = int(times.min()), int(times.max())
        yield warn(
            "dates.stray",
            gauge=gauge,
            what=say(f"series.{part}"),
            span=span_text(span),
            year=min(main[1], to_datetime(future).year),
            call=forget_call(gauge, part, span),
        )


def far_periods(found: JobArchive) -> Iterator[Message]:
    """Warns of a run's periods that lie, or reach, far from all data. The run must have been committed."""
    job, entries = found.job, read_manifest(found.folder / STORE).gauges
    archives = [found.of(g.name, entries[g.name].holdings) for g in job.gauges if g.name in entries]
    years = {year for archive in archives for year in _years(archive.holdings)}
    years = {year for year in years if _span_of((year, year))[0] < start_of_future()} or years
    for event in job.events if years else ():
        first, last, period = event.begin.year, event.end.year, event.seconds
        if not any(first - 1 <= year <= last + 1 for year in years):
            if job.events_from_call or job.continuation:
                call = forget_call(None, "periods", period)
                yield warn("dates.far_period", span=span_text(period), call=call)
        elif max(min(years) - first, last - max(years)) > _FAR_YEARS:
            with suppress(GaugeError):
                for excess in _excess(period, archives, years):
                    call = forget_call(None, "periods", excess)
                    yield warn("dates.long_period", span=span_text(period), years=last - first, call=call)


def _excess(period: Period, archives: Sequence[GaugeArchive], years: Collection[int]) -> Iterator[Period]:
    """The far ends of a period, outside the data and the other periods that touch the data's years."""
    begin, end = _span_of((min(years) - 1, max(years) + 1))
    used = [time for a in archives for p in a.periods() if begin <= p[0] and p[1] <= end for time in p]
    for archive in archives:
        for year in {min(years), max(years)}:
            held = _times_in(archive, (year, year)).values()
            used += [int(time) for times in held if len(times) for time in (times.min(), times.max())]
    first, last = min(used, default=begin), max(used, default=end)
    if period[0] < begin:
        yield period[0], first // HOUR * HOUR - HOUR
    if period[1] > end:
        yield last + -last % HOUR + HOUR, period[1]


def _years(held: Holdings) -> list[int]:
    """A year for each file, and those of the pairs that have no series."""
    old = held.old_pairs.plan.events if held.old_pairs else ()
    filed = [int(part[:4]) for part in (*held.forecasts, *held.measurements)]
    return filed + [year for event in old for year in range(event.begin.year, event.end.year + 1)]


def _year_groups(held: Holdings) -> list[_Years]:
    return merged(((year, year) for year in _years(held)), 1)


def _main_group(groups: Sequence[_Years], held: Holdings) -> _Years | None:
    """The years with the most files, or else the latest. They do not begin in the future."""
    years, past = _years(held), [group for group in groups if _span_of(group)[0] < start_of_future()]
    return max(past, key=lambda g: (sum(g[0] <= year <= g[1] for year in years), g), default=None)


def _span_of(years: _Years) -> Period:
    first, last = max(years[0], 1), min(years[1], 9999)
    return to_seconds(datetime(first, 1, 1)), to_seconds(datetime(last, 12, 31, 23, 59, 59))


def _times_in(archive: GaugeArchive, years: _Years) -> dict[str, IntArray]:
    names = [f"{year:04}" for year in range(years[0], years[1] + 1)]
    issues = [archive.forecasts([month]).issue for month in archive.holdings.forecasts if month[:4] in names]
    return {
        "forecasts": np.unique(np.concatenate([np.empty(0, np.int64), *issues])),
        "measurements": archive.readings(names).time,
    }


def _is_stray(times: IntArray, group: _Years, groups: Sequence[_Years]) -> bool:
    """A few times by themselves, or up to a month that is decades from all else."""
    distance = min(max(other[0] - group[1], group[0] - other[1]) for other in groups if other != group)
    return len(times) > 0 and (len(times) <= _FEW or (distance > _FAR_YEARS and int(np.ptp(times)) <= _MONTH))
