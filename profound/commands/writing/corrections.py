"""What `rename` and `forget` share. Results keep the settings that they had."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from profound.archive.entries import GaugeEntry
from profound.commands.writing.change import Change
from profound.commands.writing.task import GaugeTask
from profound.io.results.names import PROTOCOLS
from profound.messages import UserError, say
from profound.spelling import closest, loose


def archived_gauge(change: Change, name: str) -> GaugeEntry:
    """Finds a gauge in the archive by its name, exact or in other letter case. Refused if unknown."""
    entries = change.found.manifest.gauges
    if not entries:
        raise UserError(say("store.none", folder=change.publication.statistics))
    found = [name] if name in entries else [known for known in entries if loose(known) == loose(name)]
    if len(found) != 1:
        raise UserError(say("store.unknown_gauge", found=name, closest=closest(name, entries, 3)))
    return entries[found[0]]


def commit_correction(
    change: Change,
    command: str,
    entries: dict[str, GaugeEntry],
    tasks: Mapping[str, GaugeTask],
    listed: Sequence[str],
) -> None:
    """Carries out the tasks of a correction, writes the protocols anew, and commits.

    `entries` are the archive's gauges from now on, before `tasks` bring some of them up to date.
    """
    listed = [name for name in listed if name in entries and entries[name].evaluated]
    ordered = [
        tasks.get(name) or change.protocol_task(entries[name]) for name in dict.fromkeys([*listed, *tasks])
    ]
    gauges = [task.plan.gauge for task in ordered[: len(listed)]]
    for name in PROTOCOLS if change.found.manifest.listed and not listed else ():
        change.publication.remove("protocols", name)
    for one in (one for one in change.work(ordered, len(ordered), gauges) if one.gauge in tasks):
        entries[one.gauge] = replace(entries[one.gauge], holdings=one.holdings, evaluated=one.evaluated)
    change.commit(command, entries)
