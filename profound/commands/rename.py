"""`profound rename`: gives a gauge another name, in the archive and in the results."""

from dataclasses import replace

from profound.archive.entries import GaugeEntry
from profound.archive.joining import joined_archives
from profound.archive.legacy.limits import check_history
from profound.archive.record import rename_record
from profound.archive.turns import Turn
from profound.commands.writing.change import changing
from profound.commands.writing.corrections import archived_gauge, commit_correction
from profound.commands.writing.rewriting import rewriting_task
from profound.commands.writing.task import GaugeTask
from profound.io.results.names import file_stems
from profound.job.plan import Gauge, RunPlan, plan_for
from profound.messages import UserError, notes, say, warn
from profound.parallel.executor import Executor


def rename(job: RunPlan, old: str, new: str, executor: Executor) -> None:
    """Renames a gauge.

    If the archive has `new` already, the two are joined, and that one's data counts as the later.
    """
    with changing(job, executor, Turn("rename", job.wait)) as change:
        stored, folder = change.found.manifest.gauges, change.found.folder
        state = change.found.manifest.state.number
        if old not in stored and new in stored and rename_record(folder, old, new, state, joins=False):
            return  # the call before was stopped between the archive and the record
        source = archived_gauge(change, old)
        if not new or new == source.name:
            raise UserError(say("store.same_name", name=new))
        target = stored.get(new)
        others = {name: entry for name, entry in stored.items() if name != source.name}
        stem = file_stems([new], {name: entry.stem for name, entry in others.items()})[new]
        parts = [change.found.of(entry.name) for entry in (source, target) if entry]
        archive = joined_archives(parts, stem, new)
        latest = target if target and target.evaluated else source
        evaluated, task = latest.evaluated, GaugeTask(plan_for(job, Gauge(new)), archive, "archive")
        if evaluated:
            plan = replace(change.found.evaluated_plan(latest), gauge=replace(evaluated.plan.gauge, name=new))
            check_history(plan, archive)
            task = rewriting_task(change, plan, archive, source)
        if source.name in {gauge.name for gauge in job.gauges}:
            notes.add(warn("store.still_named", gauge=source.name))
        entry = GaugeEntry(new, stem, source.continued or target is not None, archive.holdings, evaluated)
        entries = {new if name == source.name else name: one for name, one in stored.items()} | {new: entry}
        listed = dict.fromkeys(new if name == source.name else name for name in change.found.manifest.listed)
        commit_correction(change, "rename", entries, {new: task}, list(listed))
        rename_record(folder, source.name, new, state + 1, joins=target is not None)
