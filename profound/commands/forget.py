"""`profound forget`: drops gauges, data or periods from the archive."""

from profound.archive.forgetting import Forgetting, without_data
from profound.archive.turns import Turn
from profound.commands.writing.change import changing
from profound.commands.writing.corrections import archived_gauge, commit_correction
from profound.commands.writing.rewriting import retire, rewriting_task
from profound.commands.writing.task import GaugeTask
from profound.job.plan import Gauge, RunPlan, plan_for
from profound.messages import notes, say
from profound.parallel.executor import Executor


def forget(job: RunPlan, what: Forgetting, executor: Executor) -> None:
    """Drops gauges or spans of time from the archive, and brings the results in line."""
    with changing(job, executor, Turn("forget", job.wait)) as change:
        entries, tasks = dict(change.found.manifest.gauges), {}
        archived = [gauge.name for gauge in job.gauges if gauge.name in entries]
        names = what.gauges or archived or [job.gauges[0].name]
        for entry in {one.name: one for one in (archived_gauge(change, name) for name in names)}.values():
            if not what.periods:
                retire(change, entries.pop(entry.name))
                notes.add(say("store.forgot_gauge", gauge=entry.name))
                continue
            archive = without_data(change.found.of(entry.name), what, entry.name)
            tasks[entry.name] = GaugeTask(plan_for(job, Gauge(entry.name)), archive, "archive")
            if entry.evaluated:
                tasks[entry.name] = rewriting_task(change, change.found.evaluated_plan(entry), archive, entry)
        commit_correction(change, "forget", entries, tasks, change.found.manifest.listed)
