"""`profound undo`: returns the archive and the results to the state before the last command."""

from dataclasses import replace

from profound.archive.continuation import finished_text
from profound.archive.entries import GaugeEntry, Manifest
from profound.archive.gauge_archive import GaugeArchive
from profound.archive.publishing import Kind
from profound.archive.record import return_record
from profound.archive.states import read_state
from profound.commands.writing.change import Change, changing
from profound.commands.writing.rewriting import retire, rewriting_task
from profound.commands.writing.task import GaugeTask
from profound.io.results.names import ASIDE, PROTOCOLS, crest_files, statistics_files
from profound.job.plan import Gauge, RunPlan
from profound.messages import UserError, notes, say, warn
from profound.parallel.executor import Executor


def undo(job: RunPlan, executor: Executor) -> None:
    """Returns to the last kept state, and writes its results again where they differ."""
    with changing(job, executor) as change:
        present = change.found.manifest
        if not present.earlier:
            raise UserError(say("store.nothing_to_undo", folder=change.publication.statistics))
        restored = replace(
            read_state(change.publication.store, present.earlier[-1]), earlier=present.earlier[:-1]
        )
        entries = dict(restored.gauges)
        if restored.listed != present.listed or _evaluations(restored) != _evaluations(present):
            entries |= _restore_results(change, restored)
        change.publish(replace(restored, gauges=entries))
        new, old = present.gauges.keys() - entries.keys(), entries.keys() - present.gauges.keys()
        if present.state.command == "rename" and len(new) <= len(old) == 1:  # the record goes with the name
            return_record(change.found.folder, old.pop(), min(new, default=None), present.state.number)
    undone, now = present.state, restored.state
    time, pairs = finished_text(undone), now.usable_pairs
    notes.add(say("store.undone", command=undone.command, time=time, number=now.number, pairs=pairs))
    if undone.number - now.number > 1:
        notes.add(warn("store.undone_several", count=undone.number - now.number))


def _evaluations(manifest: Manifest) -> dict[str, object]:
    return {name: (entry.stem, entry.evaluated) for name, entry in manifest.gauges.items() if entry.evaluated}


def _restore_results(change: Change, restored: Manifest) -> dict[str, GaugeEntry]:
    """Writes the files again from what they rested on. Returns the entries, with their new checksums."""
    present, before, now = change.found.manifest, _evaluations(restored), _evaluations(change.found.manifest)
    is_one_run = present.state.command == "run" and present.state.number == restored.state.number + 1
    tasks: list[GaugeTask] = []
    listed: list[Gauge] = []
    for name in dict.fromkeys([*restored.listed, *before]):
        entry, undone = restored.gauges[name], present.gauges.get(name)
        assert entry.evaluated
        listed += [entry.evaluated.plan.gauge] * (name in restored.listed)
        if before[name] == now.get(name):
            tasks += [change.protocol_task(entry)] * (name in restored.listed)
            continue
        plan = change.found.evaluated_plan(entry)
        archive = GaugeArchive(change.publication.store, entry.stem, entry.evaluated.basis)
        touched = undone.evaluated.plan.events if is_one_run and undone and undone.evaluated else None
        tasks.append(rewriting_task(change, plan, archive, undone, touched))
    for name in now.keys() - before.keys():
        retire(change, present.gauges[name])
        _put_back(change, present.gauges[name])
    if not listed:
        for name in PROTOCOLS:
            change.publication.remove("protocols", name)
            _copy_from_aside(change, "protocols", name)
    return {
        one.gauge: replace(restored.gauges[one.gauge], evaluated=one.evaluated)
        for one in change.work(tasks, len(tasks), listed)
        if one.evaluated
    }


def _put_back(change: Change, entry: GaugeEntry) -> None:
    """The files of profound.exe, if the undone command replaced them."""
    assert entry.evaluated
    plan = entry.evaluated.plan
    for name in [*statistics_files(plan, entry.stem), *crest_files(plan, entry.stem)]:
        _copy_from_aside(change, "statistics", name)


def _copy_from_aside(change: Change, kind: Kind, name: str) -> None:
    folder = change.found.manifest.state.aside
    if folder and (file := change.publication.statistics / ASIDE / folder / name).is_file():
        change.publication.staging.write(kind, name, file.read_bytes())
