"""`profound undo`: returns the archive and the results to the state before the last command, or back again."""

from dataclasses import replace

from profound.archive.continuation import finished_text
from profound.archive.entries import GaugeEntry, Manifest
from profound.archive.gauge_archive import GaugeArchive
from profound.archive.manifest import manifest_bytes, read_manifest_file
from profound.archive.publishing import Kind
from profound.archive.record import rename_record, return_record
from profound.archive.states import read_state, state_file, undone_file
from profound.archive.turns import Turn
from profound.commands.writing.change import Change, changing
from profound.commands.writing.rewriting import retire, rewriting_task
from profound.commands.writing.task import GaugeTask
from profound.io.results.names import ASIDE, PROTOCOLS, STORE, crest_files, statistics_files
from profound.job.plan import Gauge, RunPlan
from profound.messages import UserError, notes, say, warn
from profound.parallel.executor import Executor


def undo(job: RunPlan, executor: Executor) -> None:
    """Returns to the last kept state, and writes its results again where they differ."""
    with changing(job, executor, Turn("undo", job.wait)) as change:
        present, publication = change.found.manifest, change.publication
        if not present.earlier:
            raise UserError(say("store.nothing_to_undo", folder=publication.statistics))
        restored = replace(read_state(publication.store, present.earlier[-1]), earlier=present.earlier[:-1])
        publication.staging.write("store", undone_file(restored.state), manifest_bytes(present))
        _go_to(change, restored)
        if names := _renamed(restored, present):  # the record goes with the name
            old, new = names
            return_record(
                change.found.folder, old, None if new in restored.gauges else new, present.state.number
            )
    undone, now = present.state, restored.state
    time, pairs = finished_text(undone), now.usable_pairs
    notes.add(say("store.undone", command=undone.command, time=time, number=now.number, pairs=pairs))
    if undone.number - now.number > 1:
        notes.add(warn("store.undone_several", count=undone.number - now.number))


def redo(job: RunPlan, executor: Executor) -> None:
    """Returns to the state that the last `undo` left, if nothing else has changed the archive since."""
    with changing(job, executor, Turn("undo", job.wait)) as change:
        present, publication = change.found.manifest, change.publication
        name = undone_file(present.state)
        later = read_manifest_file(publication.store / name) if (publication.store / name).exists() else None
        if not later or [state.finished for state in later.earlier[-1:]] != [present.state.finished]:
            raise UserError(say("store.nothing_to_redo"))
        publication.staging.write("store", state_file(later.earlier[-1]), manifest_bytes(present))
        publication.removals.append(f"{STORE}/{name}")
        _go_to(change, replace(later, earlier=(*present.earlier, later.earlier[-1])))
        if names := _renamed(present, later):
            rename_record(change.found.folder, *names, later.state.number, joins=names[1] in present.gauges)
    now = later.state
    notes.add(
        say(
            "store.redone",
            command=now.command,
            time=finished_text(now),
            number=now.number,
            pairs=now.usable_pairs,
        )
    )


def _go_to(change: Change, wanted: Manifest) -> None:
    present, entries = change.found.manifest, dict(wanted.gauges)
    if wanted.listed != present.listed or _evaluations(wanted) != _evaluations(present):
        entries |= _restore_results(change, wanted)
    change.publish(replace(wanted, gauges=entries))


def _renamed(before: Manifest, after: Manifest) -> tuple[str, str] | None:
    """The old and the new name, if a `rename` lies between two states."""
    old = before.gauges.keys() - after.gauges.keys()
    new = [
        name
        for name, entry in after.gauges.items()
        if name not in before.gauges or before.gauges[name].holdings != entry.holdings
    ]
    return (old.pop(), new[0]) if after.state.command == "rename" and len(old) == len(new) == 1 else None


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
