"""`profound rename`: gives a gauge another name, in the archive and in the results."""

from collections.abc import Sequence
from dataclasses import replace

from profound.archive.entries import GaugeEntry, Holdings
from profound.archive.gauge_archive import GaugeArchive
from profound.archive.legacy.limits import check_history
from profound.archive.merging import with_forecasts_of, with_readings_of
from profound.commands.writing.change import changing
from profound.commands.writing.corrections import _publish, _stored
from profound.commands.writing.rewriting import rewriting_task
from profound.commands.writing.task import GaugeTask
from profound.io.results.names import file_stems
from profound.job.plan import RunPlan
from profound.job.resolver import as_evaluated
from profound.messages import UserError, notes, say, warn
from profound.parallel.executor import Executor


def rename(job: RunPlan, old: str, new: str, executor: Executor) -> None:
    """If the archive has `new` already, the two are joined, and that one's data counts as the later."""
    with changing(job, executor) as change:
        source, stored = _stored(change, old), change.manifest.gauges
        if not new or new == source.name:
            raise UserError(say("store.same_name", name=new))
        target = stored.get(new)
        others = {name: entry for name, entry in stored.items() if name != source.name}
        stem = file_stems([new], {name: entry.stem for name, entry in others.items()})[new]
        parts = [change.archive(entry.stem, entry.holdings) for entry in (source, target) if entry]
        archive = _joined(parts, stem, new)
        evaluated = (target and target.evaluated) or source.evaluated
        task = GaugeTask(replace(job, gauges=(replace(job.gauges[0], name=new),)), archive, "archive")
        if evaluated:
            plan = replace(
                as_evaluated(job, evaluated.plan), gauges=(replace(evaluated.plan.gauges[0], name=new),)
            )
            check_history(plan, archive)
            task = rewriting_task(change, plan, archive, source)
        if source.name in {gauge.name for gauge in job.gauges}:
            notes.add(warn("store.still_named", gauge=source.name))
        entry = GaugeEntry(new, stem, source.continued or target is not None, archive.holdings, evaluated)
        entries = {new if name == source.name else name: one for name, one in stored.items()} | {new: entry}
        listed = dict.fromkeys(new if name == source.name else name for name in change.manifest.listed)
        _publish(change, "rename", entries, {new: task}, list(listed))


def _joined(parts: Sequence[GaugeArchive], stem: str, gauge: str) -> GaugeArchive:
    """A new archive with all that the parts hold, on the first one's clock and in its unit."""
    first, last = parts[0], parts[-1]
    unit, zone = first.holdings.unit or last.holdings.unit, first.holdings.zone
    archive = GaugeArchive(
        first.store,
        stem,
        Holdings(first.holdings.quantity, unit, last.holdings.zone if zone is None else zone),
    )
    for part in parts:
        own, held = part.holdings, archive.holdings
        is_other = own.unit not in ("", held.unit) or own.zone not in (None, held.zone)
        clashes = (own.old_pairs and (held.old_pairs or is_other)) or (
            own.opening and (held.opening or is_other)
        )
        if clashes or own.quantity != held.quantity:
            raise UserError(say("store.cannot_join", gauge=gauge))
        archive = with_forecasts_of(archive, part, gauge)
        archive = with_readings_of(archive, part, gauge)
        archive = archive.with_periods([*part.periods(), *archive.periods()])
        if old := part.old_pairs():
            archive = archive.with_old_pairs(*old)
        if own.opening and (opening := part.opening()):
            archive = archive.with_opening(opening, own.opening.plan)
    stated = {**first.holdings.stated, **last.holdings.stated}
    return replace(archive, holdings=replace(archive.holdings, stated=stated, marks=last.holdings.marks))
