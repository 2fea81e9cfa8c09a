"""Gives series the zone and unit that the call states, and takes summer time out of their times."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from profound.arrays import BoolArray, IntArray, distinct, starts_of
from profound.clock import DAY, HOUR, time_text, to_datetime
from profound.io.formats.batches import Batch, Label, Reading
from profound.job.plan import STATEMENTS, Plan, Role
from profound.messages import UserError, notes, say, warn
from profound.text.times import NO_TIME, zone_text
from profound.text.units import factor, usual_unit
from profound.text.zones import Zone, named_zone, offset_at, standard_offset

_DOUBTFUL = "CET"  # some programs mean UTC+1 by it, and others Central Europe's wall clock
_CENTRAL_EUROPE = "Europe/Berlin"
_Seen = Counter[tuple[Label, int, int]]
"""How often each series and forecast has shown a time of the hour that comes twice."""


def flag_of(role: Role | None, what: str) -> str:
    """Names the flag that states an input's zone or unit."""
    return f"--{'forecasts' if role == 'forecast' else 'observations'}-{what}"


def stated_for(plan: Plan, role: Role) -> list[str]:
    """Gives the zone and the unit that a plan states for an input."""
    return [getattr(plan, name) for name in STATEMENTS[role]]


def as_stated(batch: Batch, plan: Plan, role: Role) -> Batch:
    """Gives a batch the zone and unit that the plan states, and puts it in standard time."""
    (found,) = in_standard_time([batch], Reading(role), *stated_for(plan, role))
    return found


def in_standard_time(
    batches: Iterable[Batch], reading: Reading, zone: str = "", unit: str = ""
) -> Iterator[Batch]:
    """Takes summer time out of the batches of one file.

    `zone` and `unit` hold for the series that state none.
    """
    given, seen = named_zone(zone) if zone else None, _Seen()
    for batch in batches:
        if given or unit:
            labels = {
                label: _completed(label, given, usual_unit(unit), reading) for label in set(batch.labels)
            }
            batch = replace(batch, labels=[labels[label] for label in batch.labels])
        for key in sorted({label.local_zone for label in batch.labels} - {""}):
            batch = (
                _fixed(batch, reading)
                if key == _DOUBTFUL
                else _without_summer_time(batch, key, reading, seen)
            )
        yield batch
    if once := sorted(time for (_, issue, time), count in seen.items() if count == 1 and issue == NO_TIME):
        notes.once(warn("clock.once", time=time_text(once[0])))


def _completed(label: Label, zone: Zone | None, unit: str, reading: Reading) -> Label:
    def overruled(what: str, own: str) -> None:
        notes.once(warn(f"clock.own_{what}", flag=flag_of(reading.role, what), name=label.name, own=own))

    if zone and ((label.zone is None and not label.local_zone) or label.local_zone == _DOUBTFUL):
        label = label._replace(zone=zone.offset, local_zone=zone.local)
    elif zone and zone.offset is not None and label.zone != zone.offset:
        overruled("zone", label.local_zone or zone_text(label.zone or 0))
    if unit and label.unit and factor(label.unit, unit) not in (1, None):
        overruled("unit", label.unit)
    return label._replace(unit=label.unit or unit)


def _offsets(key: str, times: IntArray) -> tuple[IntArray, IntArray]:
    """Each wall-clock time's offset from UTC by the rule before a change of the clocks, and by that after it.

    The first is the larger in the hour that comes twice, and the smaller in the hour that is skipped.
    """
    days, day = np.unique(times // DAY, return_inverse=True)
    morning, evening = (
        np.array([offset_at(key, to_datetime(number * DAY + clock)) for number in days.tolist()], np.int64)
        for clock in (-HOUR, DAY + HOUR)
    )
    first, second, rows = morning[day], morning[day], np.flatnonzero((morning != evening)[day])
    moments, which = np.unique(times[rows], return_inverse=True)
    for offsets, again in ((first, False), (second, True)):
        found = [offset_at(key, to_datetime(moment), second_time=again) for moment in moments.tolist()]
        offsets[rows] = np.array(found, np.int64)[which]
    return first, second


def _pieces_in(batch: Batch, key: str) -> BoolArray:
    found: BoolArray = np.array([label.local_zone == key for label in batch.labels])[batch.pieces["label"]]
    return found


def _relabelled(batch: Batch, key: str, offset: int) -> Batch:
    labels = [x._replace(zone=offset, local_zone="") if x.local_zone == key else x for x in batch.labels]
    return replace(batch, labels=labels)


def _fixed(batch: Batch, reading: Reading) -> Batch:
    times = batch.time[np.repeat(_pieces_in(batch, _DOUBTFUL), batch.pieces["length"])]
    if (_offsets(_CENTRAL_EUROPE, times)[0] > HOUR).any():
        notes.once(warn("clock.doubtful", flag=flag_of(reading.role, "zone")))
    return _relabelled(batch, _DOUBTFUL, HOUR)


def _without_summer_time(batch: Batch, key: str, reading: Reading, seen: _Seen) -> Batch:
    pieces, time = batch.pieces.copy(), batch.time.copy()
    own, lengths = _pieces_in(batch, key) & (pieces["length"] > 0), pieces["length"]
    rows, piece = np.flatnonzero(np.repeat(own, lengths)), np.repeat(np.flatnonzero(own), lengths[own])
    standard = standard_offset(key, to_datetime(time[rows[0]]).year if len(rows) else 2000)
    has_issue = own & (pieces["issue"] != NO_TIME)
    anchor = np.zeros(len(pieces), np.int64)
    anchor[own] = _offsets(
        key, np.where(has_issue[own], pieces["issue"][own], time[starts_of(lengths)[own]])
    )[0]
    is_read = ~np.array([label.is_counted for label in batch.labels])[pieces["label"][piece]]
    first, second = _offsets(key, time[rows])
    if len(skipped := rows[is_read & (first < second) & ~np.isnan(batch.value[rows])]):
        flag = flag_of(reading.role, "zone")
        raise UserError(say("clock.no_such_time", time=time_text(time[skipped[0]]), zone=key, flag=flag))
    steps = np.diff(time[rows])[np.diff(pieces["label"][piece]) == 0]
    newest_first = np.count_nonzero(steps < 0) > np.count_nonzero(steps > 0)
    for index in np.flatnonzero(is_read & (first > second)).tolist():
        head = pieces[piece[index]]
        shown = batch.labels[head["label"]], int(head["issue"]), int(time[rows[index]])
        seen[shown] += 1
        if (seen[shown] % 2 == 0) != newest_first:
            first[index] = second[index]
    time[rows] += standard - np.where(is_read, first, anchor[piece])
    pieces["issue"][has_issue] += standard - anchor[has_issue]
    return _relabelled(replace(batch, pieces=pieces, time=time), key, standard)


def hours_in(times: IntArray) -> IntArray:
    """Gives the start of each hour that has any of these times."""
    if not len(times):
        return np.empty(0, np.int64)
    first, span = int(times.min()) // HOUR, int(np.ptp(times)) // HOUR
    if span < len(times):  # as in forecasts, which repeat each hour many times
        return (first + np.flatnonzero(np.bincount(times // HOUR - first))) * HOUR
    return distinct(times // HOUR) * HOUR


def clock_change_in(times: IntArray, repeated: IntArray) -> int | None:
    """Finds 02:00 of a night on which plain times show Central Europe's clocks changing: that hour is absent
    in spring, or in autumn it alone is among the `repeated` times.
    """
    hours = hours_in(times) // HOUR
    days = distinct(hours // 24)
    sundays = days[days % 7 == 3]
    for day in sundays.tolist():
        date, two = to_datetime(day * DAY), day * 24 + 2
        if date.day < 25 or date.month not in (3, 10):
            continue
        around = np.arange(two - 2, two + 3)
        is_skipped = date.month == 3 and np.isin(around, hours).tolist() == [True, True, False, True, True]
        is_twice = date.month == 10 and around[np.isin(around, repeated // HOUR)].tolist() == [two]
        if is_skipped or is_twice:
            return int(two * HOUR)
    return None
