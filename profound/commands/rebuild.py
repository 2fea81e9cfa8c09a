"""`profound rebuild`: writes the results from the archive alone."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from profound.archive.continuation import Continuation
from profound.archive.legacy.limits import check_history
from profound.archive.missing_marks import without_marks
from profound.commands.writing.change import Change, changing, unnamed_gauges
from profound.commands.writing.headlines import Headline
from profound.commands.writing.rewriting import rewriting_task
from profound.commands.writing.task import GaugeTask
from profound.io.results.log import settings_notes
from profound.job.fixed_settings import differences
from profound.job.plan import RunPlan
from profound.messages import UserError, notes, say, warn
from profound.parallel.executor import Executor


def rebuild(
    job: RunPlan, executor: Executor, *, without_history: bool = False, without_tables: bool = False
) -> list[Headline]:
    """Under the job's settings. Its events, if it has any, count as asked for."""
    notes.add(*settings_notes(job))
    with changing(job, executor) as change:
        stored, folder = change.manifest.gauges, change.publication.statistics
        gauges = tuple(gauge for gauge in job.gauges if gauge.name in stored)
        if not gauges:
            raise UserError(say("store.none", folder=folder))
        notes.add(*(warn("view.no_results", gauge=g.name) for g in job.gauges if g.name not in stored))
        earlier = Continuation(replace(job, gauges=gauges), folder, change.manifest, without_tables)
        earlier.check_quantity()
        others = unnamed_gauges(change)
        tasks = chain(_rebuild_tasks(change, earlier, without_history), map(change.protocol_task, others))
        listed = [*gauges, *(entry.evaluated.plan.gauges[0] for entry in others if entry.evaluated)]
        results = change.work(tasks, len(listed), listed)[: len(gauges)]
        entries = {
            o.gauge: replace(stored[o.gauge], holdings=o.holdings, evaluated=o.evaluated) for o in results
        }
        if not job.ranks:
            change.remove_rank_files({result.stem for result in results})
        change.commit("rebuild", {**stored, **entries})
    return [headline for result in results for headline in result.headlines]


def _rebuild_tasks(change: Change, earlier: Continuation, without_history: bool) -> Iterator[GaugeTask]:
    job = change.job
    for gauge in earlier.plan.gauges:
        entry, archive = change.manifest.gauges[gauge.name], earlier.archived(gauge)
        change.set_aside(earlier.foreign_files(gauge))
        if job.continuation and not entry.evaluated:
            archive = earlier.continued_start(gauge).archive
        # A job that was never continued has the events of its control file, and no others.
        replaces_events = job.events and not (job.continuation or job.events_from_call or entry.continued)
        periods = [*(event.seconds for event in job.events), *([] if replaces_events else archive.periods())]
        if not periods:
            raise UserError(say("store.no_periods", gauge=gauge.name))
        archive = archive.with_periods(periods)
        if without_history:
            archive = replace(archive, holdings=replace(archive.holdings, old_pairs=None, opening=None))
        last_events = entry.evaluated.plan.events if entry.evaluated else ()
        plan = replace(job, gauges=(gauge,), events=job.events or last_events)
        check_history(plan, archive)
        archive = without_marks(archive, plan)
        if entry.evaluated:
            changes = differences(entry.evaluated.plan, plan, "store.rebuilt_with")
            notes.add(
                *(replace(note, is_warning=str(note.fields["setting"]).startswith("--")) for note in changes)
            )
        yield rewriting_task(change, plan, archive, entry)
