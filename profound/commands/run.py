"""`profound`: takes the inputs into the archive, and writes all results."""

from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from itertools import chain

from profound.archive.continuation import Continuation
from profound.archive.entries import GaugeEntry
from profound.archive.merging import remembering
from profound.commands.writing.change import Change, changing, unnamed_gauges
from profound.commands.writing.headlines import Headline
from profound.commands.writing.inputs import _read
from profound.commands.writing.task import GaugeTask
from profound.io.ingest.inputs import Input, batches_of
from profound.io.ingest.sources import delivered_roles
from profound.io.results.hydrographs import check_size
from profound.io.results.log import settings_notes
from profound.io.results.names import crest_files, statistics_files
from profound.job.checks import overlap_warnings
from profound.job.plan import Role, RunPlan
from profound.messages import UserError, notes, say
from profound.parallel.executor import Executor


def run(plan: RunPlan, executor: Executor, *, without_tables: bool = False) -> list[Headline]:
    """Write all results, or none. Stored gauges that the job does not name stay as they are."""
    notes.add(*settings_notes(plan), *overlap_warnings(plan))
    check_size(plan)
    roles = delivered_roles(plan)
    with changing(plan, executor) as change, ExitStack() as stack:
        stored = change.manifest.gauges
        earlier = Continuation(plan, change.publication.statistics, change.manifest, without_tables)
        if plan.continuation:
            earlier.check()
            plan = change.job = remembering(plan, change.manifest)
        inputs = _read(plan, roles, change, stack)
        others = unnamed_gauges(change) if plan.continuation else []
        tasks = chain(_run_tasks(change, earlier, inputs), map(change.protocol_task, others))
        listed = [*plan.gauges, *(entry.evaluated.plan.gauges[0] for entry in others if entry.evaluated)]
        results = change.work(tasks, len(listed), listed)[: len(plan.gauges)]
        if not plan.continuation and not any(one.evaluated and one.evaluated.usable_pairs for one in results):
            raise UserError(say("run.no_pairs"))
        entries = {
            o.gauge: GaugeEntry(o.gauge, o.stem, plan.continuation, o.holdings, o.evaluated) for o in results
        }
        if not plan.ranks:
            change.remove_rank_files({result.stem for result in results})
        change.commit("run", {**stored, **entries})
    return [headline for result in results for headline in result.headlines]


def _run_tasks(change: Change, earlier: Continuation, inputs: dict[Role, Input]) -> Iterator[GaugeTask]:
    """Where the periods of two calls overlap, the later call's holds."""
    plan = change.job
    for gauge in plan.gauges:
        start = earlier.continued_start(gauge) if plan.continuation else earlier.fresh_start(gauge)
        change.set_aside(start.aside)
        change.gives_up |= start.gives_up
        archive = start.archive.with_periods(
            [*(event.seconds for event in plan.events), *start.archive.periods()]
        )
        crests = crest_files(plan, archive.stem)
        # A fresh run leaves other errors' files alone, as profound.exe does, but not an ensemble's that it lacks.
        as_ensemble = statistics_files(replace(plan, ensemble="median"), archive.stem)
        for name in set(as_ensemble) - set(statistics_files(plan, archive.stem)):
            change.publication.remove("statistics", name)
        yield GaugeTask(
            replace(plan, gauges=(gauge,)), archive, "results", batches_of(inputs, gauge), plan.events, crests
        )
