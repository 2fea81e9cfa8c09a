"""The commands that write results from the archive alone: `rebuild` and `undo`."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from profound.archive.continuation import Continuation, finished_text
from profound.archive.entries import Entry, Manifest
from profound.archive.legacy.limits import check_history
from profound.archive.missing_marks import without_marks
from profound.archive.publishing import ASIDE, Kind
from profound.archive.states import read_state
from profound.commands.writing.change import Change, Workplace, changing
from profound.commands.writing.headlines import Headline
from profound.commands.writing.pipeline import unnamed_gauges
from profound.commands.writing.rewriting import as_evaluated, retire, rewriting_task
from profound.commands.writing.task import Task
from profound.io.results.log import settings_notes
from profound.io.results.names import PROTOCOLS, crest_files, statistics_files
from profound.job.fixed_settings import differences
from profound.job.plan import Event, Gauge, RunPlan
from profound.messages import UserError, say, warn


def rebuild(
    job: RunPlan, workplace: Workplace, *, without_history: bool = False, without_tables: bool = False
) -> list[Headline]:
    """Under the job's settings. Its events, if it has any, count as asked for."""
    workplace.notes.extend(settings_notes(job))
    with changing(job, workplace) as change:
        stored, folder = change.manifest.gauges, change.publication.statistics
        gauges = tuple(gauge for gauge in job.gauges if gauge.name in stored)
        if not gauges:
            raise UserError(say("store.none", folder=folder))
        change.notes.extend(warn("view.no_results", gauge=g.name) for g in job.gauges if g.name not in stored)
        earlier = Continuation(
            replace(job, gauges=gauges), folder, change.manifest, change.notes, without_tables
        )
        earlier.check_quantity()
        others = unnamed_gauges(change)
        tasks = chain(_rebuild_tasks(change, earlier, without_history), map(change.protocol_task, others))
        listed = [*gauges, *(entry.evaluated.plan.gauges[0] for entry in others if entry.evaluated)]
        outcomes = change.work(tasks, len(listed), listed)[: len(gauges)]
        entries = {
            o.gauge: replace(stored[o.gauge], holdings=o.holdings, evaluated=o.evaluated) for o in outcomes
        }
        if not job.ranks:
            change.remove_rank_files({outcome.stem for outcome in outcomes})
        change.commit("rebuild", {**stored, **entries})
    return [headline for outcome in outcomes for headline in outcome.headlines]


def _rebuild_tasks(change: Change, earlier: Continuation, without_history: bool) -> Iterator[Task]:
    job = change.job
    for gauge in earlier.plan.gauges:
        entry, shelf = change.manifest.gauges[gauge.name], earlier.archived(gauge)
        change.set_aside(earlier.foreign_files(gauge))
        if job.continuation and not entry.evaluated:
            shelf = earlier.continued_start(gauge).shelf
        # A job that was never continued has the events of its control file, and no others.
        replaces_events = job.events and not (job.continuation or job.events_from_call or entry.continued)
        periods = [*(event.seconds for event in job.events), *([] if replaces_events else shelf.periods())]
        if not periods:
            raise UserError(say("store.no_periods", gauge=gauge.name))
        shelf = shelf.with_periods(periods)
        if without_history:
            shelf = replace(shelf, holdings=replace(shelf.holdings, old_pairs=None, opening=None))
        last_events = entry.evaluated.plan.events if entry.evaluated else ()
        plan = replace(job, gauges=(gauge,), events=job.events or last_events)
        change.notes.extend(check_history(plan, shelf))
        shelf = without_marks(shelf, plan, change.notes)
        if entry.evaluated:
            changes = differences(entry.evaluated.plan, plan, "store.rebuilt_with")
            change.notes.extend(
                replace(note, is_warning=str(note.fields["setting"]).startswith("--")) for note in changes
            )
        yield rewriting_task(change, plan, shelf, entry)


def undo(job: RunPlan, workplace: Workplace) -> None:
    with changing(job, workplace) as change:
        present = change.manifest
        if not present.earlier:
            raise UserError(say("store.nothing_to_undo", folder=change.publication.statistics))
        restored = replace(
            read_state(change.publication.store, present.earlier[-1]), earlier=present.earlier[:-1]
        )
        entries = dict(restored.gauges)
        if restored.listed != present.listed or _evaluations(restored) != _evaluations(present):
            entries |= _restore_results(change, restored)
        change.publish(replace(restored, gauges=entries))
    undone, now = present.state, restored.state
    workplace.notes.append(
        say(
            "store.undone",
            command=undone.command,
            time=finished_text(undone),
            number=now.number,
            pairs=now.usable_pairs,
        )
    )
    if undone.number - now.number > 1:
        workplace.notes.append(warn("store.undone_several", count=undone.number - now.number))


def _evaluations(manifest: Manifest) -> dict[str, object]:
    return {name: (entry.stem, entry.evaluated) for name, entry in manifest.gauges.items() if entry.evaluated}


def _restore_results(change: Change, restored: Manifest) -> dict[str, Entry]:
    """Writes the files again from what they rested on. Returns the entries, with their new checksums."""
    present, before, now = change.manifest, _evaluations(restored), _evaluations(change.manifest)
    is_one_run = present.state.command == "run" and present.state.number == restored.state.number + 1
    tasks: list[Task] = []
    listed: list[Gauge] = []
    for name in dict.fromkeys([*restored.listed, *before]):
        entry, undone = restored.gauges[name], present.gauges.get(name)
        assert entry.evaluated
        listed += entry.evaluated.plan.gauges * (name in restored.listed)
        if before[name] == now.get(name):
            tasks += [change.protocol_task(entry)] * (name in restored.listed)
            continue
        plan, shelf = (
            as_evaluated(change.job, entry.evaluated.plan),
            change.shelf(entry.stem, entry.evaluated.basis),
        )
        touched: tuple[Event, ...] | None = (
            undone.evaluated.plan.events if is_one_run and undone and undone.evaluated else None
        )
        tasks.append(rewriting_task(change, plan, shelf, undone, touched))
    for name in now.keys() - before.keys():
        retire(change, present.gauges[name])
        _put_back(change, present.gauges[name])
    if not listed:
        _put_back_protocols(change)
    return {
        one.gauge: replace(restored.gauges[one.gauge], evaluated=one.evaluated)
        for one in change.work(tasks, len(tasks), listed)
        if one.evaluated
    }


def _put_back(change: Change, entry: Entry) -> None:
    """The files of profound.exe, if the undone command replaced them."""
    assert entry.evaluated
    plan = entry.evaluated.plan
    for name in [*statistics_files(plan, entry.stem), *crest_files(plan, entry.stem)]:
        _copy_from_aside(change, "statistics", name)


def _put_back_protocols(change: Change) -> None:
    for name in PROTOCOLS:
        change.publication.remove("protocols", name)
        _copy_from_aside(change, "protocols", name)


def _copy_from_aside(change: Change, kind: Kind, name: str) -> None:
    folder = change.manifest.state.aside
    if folder and (file := change.publication.statistics / ASIDE / folder / name).is_file():
        change.publication.staging.write(kind, name, file.read_bytes())
