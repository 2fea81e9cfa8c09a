"""`profound`: takes the inputs into the archive, and writes all results."""

from functools import partial

from profound.archive.skipped_days import skipped_warnings
from profound.archive.turns import Turn
from profound.archive.wrong_years import far_periods
from profound.commands.writing.change import Change, changing
from profound.commands.writing.headlines import Headline
from profound.commands.writing.task import GaugeTask
from profound.io.ingest.inputs import Inputs
from profound.io.ingest.sources import delivered_roles
from profound.io.results.hydrographs import check_size
from profound.io.results.log import settings_notes
from profound.io.results.names import crest_files, ensemble_files
from profound.job.checks import overlap_warnings
from profound.job.plan import GaugePlan, RunPlan
from profound.messages import notes
from profound.parallel.executor import Executor


def run(job: RunPlan, executor: Executor, *, without_tables: bool = False) -> list[Headline]:
    """Writes all results, or none. Archived gauges that the job does not name stay as they are."""
    notes.add(*settings_notes(job), *overlap_warnings(job))
    check_size(job)
    roles = delivered_roles(job)
    with changing(job, executor, Turn("run", job.wait), without_tables=without_tables) as change:
        plans, skipped = change.found.plans(), skipped_warnings(change.found)
        with change.read(plans, roles) as inputs:
            headlines = change.write_results(
                "run", change.tasks_for(plans, partial(_task, change, inputs)), job.gauges
            )
        notes.add(*skipped, *far_periods(change.found))
        return headlines


def _task(change: Change, inputs: Inputs, plan: GaugePlan) -> GaugeTask:
    """Where the periods of two calls overlap, the later call's holds."""
    start = change.found.start(plan)
    change.set_aside(start.aside)
    change.gives_up |= start.gives_up
    archive = start.archive.with_periods(
        [*(event.seconds for event in plan.events), *start.archive.periods()]
    )
    # A fresh run leaves other errors' files alone, as profound.exe does, but not an ensemble's that it lacks.
    for name in () if plan.ensemble else ensemble_files(archive.stem):
        change.publication.remove("statistics", name)
    return GaugeTask(
        plan, archive, "results", inputs.of(plan.gauge), plan.events, crest_files(plan, archive.stem)
    )
