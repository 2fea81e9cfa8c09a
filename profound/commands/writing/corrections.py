"""The commands that correct the archive: `rename` and `forget`. Results keep the settings that they had."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from profound.archive.derivation import known_readings
from profound.archive.entries import Entry, Holdings
from profound.archive.gauge_archive import Shelf, months_of
from profound.archive.legacy.limits import check_history
from profound.archive.legacy.old_pairs import times_used
from profound.archive.merging import with_forecasts_of, with_readings_of
from profound.arrays import BoolArray, IntArray
from profound.clock import Period, without
from profound.commands.writing.change import Change, Workplace, changing
from profound.commands.writing.rewriting import as_evaluated, retire, rewriting_task
from profound.commands.writing.task import Task
from profound.io.results.names import PROTOCOLS, file_stems
from profound.job.plan import RunPlan
from profound.messages import Message, UserError, say, warn
from profound.methods.pairs.deliveries import Readings, overlaid
from profound.spelling import closest, loose


@dataclass(frozen=True)
class Forgetting:
    """With no `gauges`, all of the job's. With no `periods`, the gauges whole.

    `parts` are some of `forecasts` (by their issue time), `measurements` and `periods`.
    """

    gauges: Sequence[str]
    periods: Sequence[Period]
    parts: Sequence[str] = ("forecasts", "measurements")


def _stored(change: Change, name: str) -> Entry:
    entries = change.manifest.gauges
    if not entries:
        raise UserError(say("store.none", folder=change.publication.statistics))
    found = [name] if name in entries else [known for known in entries if loose(known) == loose(name)]
    if len(found) != 1:
        raise UserError(say("store.unknown_gauge", found=name, closest=closest(name, entries, 3)))
    return entries[found[0]]


def _publish(
    change: Change, command: str, entries: dict[str, Entry], tasks: Mapping[str, Task], listed: Sequence[str]
) -> None:
    """`entries` are the archive's gauges from now on, before `tasks` bring some of them up to date."""
    listed = [name for name in listed if name in entries and entries[name].evaluated]
    ordered = [
        tasks.get(name) or change.protocol_task(entries[name]) for name in dict.fromkeys([*listed, *tasks])
    ]
    gauges = [task.plan.gauges[0] for task in ordered[: len(listed)]]
    for name in PROTOCOLS if change.manifest.listed and not listed else ():
        change.publication.remove("protocols", name)
    for one in (one for one in change.work(ordered, len(ordered), gauges) if one.gauge in tasks):
        entries[one.gauge] = replace(entries[one.gauge], holdings=one.holdings, evaluated=one.evaluated)
    change.commit(command, entries)


def rename(job: RunPlan, old: str, new: str, workplace: Workplace) -> None:
    """If the archive has `new` already, the two are joined, and that one's data counts as the later."""
    with changing(job, workplace) as change:
        source, stored = _stored(change, old), change.manifest.gauges
        if not new or new == source.name:
            raise UserError(say("store.same_name", name=new))
        target = stored.get(new)
        others = {name: entry for name, entry in stored.items() if name != source.name}
        stem = file_stems([new], {name: entry.stem for name, entry in others.items()})[new]
        parts = [change.shelf(entry.stem, entry.holdings) for entry in (source, target) if entry]
        shelf = _joined(parts, stem, new)
        evaluated = (target and target.evaluated) or source.evaluated
        task = Task(replace(job, gauges=(replace(job.gauges[0], name=new),)), shelf, "archive")
        if evaluated:
            plan = replace(
                as_evaluated(job, evaluated.plan), gauges=(replace(evaluated.plan.gauges[0], name=new),)
            )
            change.notes.extend(check_history(plan, shelf))
            task = rewriting_task(change, plan, shelf, source)
        if source.name in {gauge.name for gauge in job.gauges}:
            change.notes.append(warn("store.still_named", gauge=source.name))
        entry = Entry(new, stem, source.continued or target is not None, shelf.holdings, evaluated)
        entries = {new if name == source.name else name: one for name, one in stored.items()} | {new: entry}
        listed = dict.fromkeys(new if name == source.name else name for name in change.manifest.listed)
        _publish(change, "rename", entries, {new: task}, list(listed))


def _joined(parts: Sequence[Shelf], stem: str, gauge: str) -> Shelf:
    """A new shelf with all that the parts hold, on the first one's clock and in its unit."""
    first, last = parts[0], parts[-1]
    unit, zone = first.holdings.unit or last.holdings.unit, first.holdings.zone
    shelf = Shelf(
        first.store,
        stem,
        Holdings(first.holdings.quantity, unit, last.holdings.zone if zone is None else zone),
    )
    for part in parts:
        own, held = part.holdings, shelf.holdings
        is_other = own.unit not in ("", held.unit) or own.zone not in (None, held.zone)
        clashes = (own.old_pairs and (held.old_pairs or is_other)) or (
            own.opening and (held.opening or is_other)
        )
        if clashes or own.quantity != held.quantity:
            raise UserError(say("store.cannot_join", gauge=gauge))
        shelf = with_forecasts_of(shelf, part, gauge)
        shelf = with_readings_of(shelf, part, gauge)
        shelf = shelf.with_periods([*part.periods(), *shelf.periods()])
        if old := part.old_pairs():
            shelf = shelf.with_old_pairs(*old)
        if own.opening and (opening := part.opening()):
            shelf = shelf.with_opening(opening, own.opening.plan)
    stated = {**first.holdings.stated, **last.holdings.stated}
    return replace(shelf, holdings=replace(shelf.holdings, stated=stated, marks=last.holdings.marks))


def forget(job: RunPlan, what: Forgetting, workplace: Workplace) -> None:
    with changing(job, workplace) as change:
        entries, tasks = dict(change.manifest.gauges), {}
        names = (
            what.gauges
            or [gauge.name for gauge in job.gauges if gauge.name in entries]
            or [job.gauges[0].name]
        )
        for entry in {one.name: one for one in (_stored(change, name) for name in names)}.values():
            if not what.periods:
                retire(change, entries.pop(entry.name))
                change.notes.append(say("store.forgot_gauge", gauge=entry.name))
                continue
            shelf = _without(change.shelf(entry.stem, entry.holdings), what, entry.name, change.notes)
            tasks[entry.name] = Task(
                replace(job, gauges=(replace(job.gauges[0], name=entry.name),)), shelf, "archive"
            )
            if entry.evaluated:
                tasks[entry.name] = rewriting_task(
                    change, as_evaluated(job, entry.evaluated.plan), shelf, entry
                )
        _publish(change, "forget", entries, tasks, change.manifest.listed)


def _inside(times: IntArray, periods: Sequence[Period]) -> BoolArray:
    found: BoolArray = np.any([(times >= begin) & (times <= end) for begin, end in periods], axis=0)
    return found


def _without_forecasts(shelf: Shelf, periods: Sequence[Period]) -> tuple[Shelf, IntArray]:
    """And the issue times of those that are gone."""
    issues = np.empty(0, np.int64)
    for month in shelf.forecasts_by_month():
        if (gone := _inside(month.issue, periods)).any():
            shelf = shelf.with_forecasts(month.take(np.flatnonzero(~gone)), months_of(month.issue))
            issues = np.append(issues, month.issue[gone])
    return shelf, issues


def _without(shelf: Shelf, what: Forgetting, gauge: str, notes: list[Message]) -> Shelf:
    old, periods, counts = shelf.old_pairs(), shelf.periods(), {"forecasts": 0, "measurements": 0}
    if "forecasts" in what.parts:
        shelf, issues = _without_forecasts(shelf, what.periods)
        if old:
            gone = _inside(old[0]["issue"], what.periods)
            shelf, issues = (
                shelf.with_old_pairs(old[0].take(~gone), old[1]),
                np.append(issues, old[0]["issue"][gone]),
            )
        counts["forecasts"] = len(np.unique(issues))
    if "measurements" in what.parts:
        readings = shelf.readings()
        known = known_readings(readings, old)
        counts["measurements"] = int((_inside(known.time, what.periods) & ~np.isnan(known.value)).sum())
        readings = readings.where(~_inside(readings.time, what.periods))
        if old:  # these pairs hold their own measurements, which only a withdrawal takes away
            times = times_used(*old)
            readings = overlaid(
                readings, Readings(times, np.full(len(times), np.nan)).where(_inside(times, what.periods))
            )
        shelf = shelf.with_readings(readings)
    remaining = without(periods, what.periods) if "periods" in what.parts else periods
    is_idle = not any(counts.values()) and remaining == periods
    notes.append(
        warn("store.forgot_nothing", gauge=gauge) if is_idle else say("store.forgot", gauge=gauge, **counts)
    )
    if shelf.holdings.opening:
        notes.append(warn("store.opening_stays", gauge=gauge))
    return shelf.with_periods(remaining)
