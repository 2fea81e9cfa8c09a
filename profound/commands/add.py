"""`profound add`: takes the inputs into the archive, and writes no results."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace

from profound.archive.continuation import Continuation
from profound.archive.entries import GaugeEntry
from profound.archive.merging import remembering
from profound.commands.writing.change import changing
from profound.commands.writing.inputs import _read
from profound.commands.writing.task import GaugeTask
from profound.io.ingest.inputs import batches_of
from profound.job.control.keywords import switch_fields
from profound.job.plan import Role, RunPlan
from profound.messages import notes, warn
from profound.parallel.executor import Executor


def add(plan: RunPlan, roles: Sequence[Role], executor: Executor) -> None:
    """Always adds to the archive, whatever the control file says of continuing."""
    if not plan.continuation:
        notes.add(warn("store.add_then_anew", **switch_fields("continuation", plan.language)))
    with changing(plan, executor) as change, ExitStack() as stack:
        stored = change.manifest.gauges
        earlier = Continuation(plan, change.publication.statistics, change.manifest)
        earlier.check_quantity()
        plan = remembering(plan, change.manifest)
        inputs = _read(plan, roles, change, stack)
        gauges = [gauge for gauge in plan.gauges if any(one.labels[gauge.name] for one in inputs.values())]
        tasks = (
            GaugeTask(
                replace(plan, gauges=(gauge,)), earlier.archived(gauge), "archive", batches_of(inputs, gauge)
            )
            for gauge in gauges
        )
        entries = dict(stored)
        for result in change.work(tasks, len(gauges)):
            evaluated = stored[result.gauge].evaluated if result.gauge in stored else None
            entries[result.gauge] = GaugeEntry(result.gauge, result.stem, True, result.holdings, evaluated)
        change.commit("add", entries)
