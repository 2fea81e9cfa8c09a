"""`profound add`: takes the inputs into the archive, and writes no results."""

from collections.abc import Sequence

from profound.archive.entries import GaugeEntry
from profound.commands.writing.change import changing
from profound.commands.writing.task import GaugeTask
from profound.job.control.keywords import switch_fields
from profound.job.plan import Role, RunPlan
from profound.messages import notes, warn
from profound.parallel.executor import Executor


def add(job: RunPlan, roles: Sequence[Role], executor: Executor) -> None:
    """Adds to the archive, whatever the control file says of continuing."""
    if not job.continuation:
        notes.add(warn("store.add_then_anew", **switch_fields("continuation", job.language)))
    with changing(job, executor) as change:
        found, entries = change.found, dict(change.found.manifest.gauges)
        found.check_quantity()
        plans = list(map(found.plan_of, job.gauges))
        with change.read(plans, roles) as inputs:
            delivered = [plan for plan in plans if any(inputs.labels(role, plan.gauge) for role in roles)]
            tasks = (
                GaugeTask(plan, found.of(plan.gauge.name), "archive", inputs.of(plan.gauge))
                for plan in delivered
            )
            for one in change.work(tasks, len(delivered)):
                evaluated = entries[one.gauge].evaluated if one.gauge in entries else None
                entries[one.gauge] = GaugeEntry(one.gauge, one.stem, True, one.holdings, evaluated)
        change.commit("add", entries)
