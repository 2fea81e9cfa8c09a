"""`profound rebuild`: writes the results from the archive alone."""

from dataclasses import replace

from profound.archive.legacy.limits import check_history
from profound.archive.missing_marks import without_marks
from profound.archive.turns import Turn
from profound.commands.writing.change import Change, changing
from profound.commands.writing.headlines import Headline
from profound.commands.writing.rewriting import rewriting_task
from profound.commands.writing.task import GaugeTask
from profound.io.results.log import settings_notes
from profound.job.fixed_settings import differences
from profound.job.plan import GaugePlan, RunPlan
from profound.messages import UserError, notes, say, warn
from profound.parallel.executor import Executor


def rebuild(
    job: RunPlan, executor: Executor, *, without_history: bool = False, without_tables: bool = False
) -> list[Headline]:
    """Writes all results anew under the job's settings. Its events, if it has any, count as asked for."""
    notes.add(*settings_notes(job))
    with changing(job, executor, Turn("rebuild", job.wait), without_tables=without_tables) as change:
        stored = change.found.manifest.gauges
        gauges = [gauge for gauge in job.gauges if gauge.name in stored]
        if not gauges:
            raise UserError(say("store.none", folder=change.found.folder))
        notes.add(*(warn("view.no_results", gauge=g.name) for g in job.gauges if g.name not in stored))
        change.found.check_quantity()
        tasks = change.tasks_for(
            map(change.found.plan_of, gauges), lambda plan: _task(change, plan, without_history)
        )
        return change.write_results("rebuild", tasks, gauges)


def _task(change: Change, plan: GaugePlan, without_history: bool) -> GaugeTask:
    found, entry = change.found, change.found.manifest.gauges[plan.gauge.name]
    change.set_aside(found.foreign_files(plan.gauge))
    archive = found.start(plan).archive if plan.continuation and not entry.evaluated else found.of(entry.name)
    # A job that was never continued has the events of its control file, and no others.
    replaces_events = plan.events and not (plan.continuation or plan.events_from_call or entry.continued)
    periods = [*(event.seconds for event in plan.events), *([] if replaces_events else archive.periods())]
    if not periods:
        raise UserError(say("store.no_periods", gauge=entry.name))
    archive = archive.with_periods(periods)
    if without_history:
        archive = archive.without_history()
    check_history(plan, archive)
    archive = without_marks(archive.remembering(plan), plan)
    if entry.evaluated:
        plan = replace(plan, events=plan.events or entry.evaluated.plan.events)
        changes = differences(entry.evaluated.plan, plan, "store.rebuilt_with")
        notes.add(
            *(replace(note, is_warning=str(note.fields["setting"]).startswith("--")) for note in changes)
        )
    return rewriting_task(change, plan, archive, entry)
