"""Loads a plan, runs it, or evaluates frames with no files."""

import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import pandas as pd

from profound.api.frames import batches_of, has_zones, is_between_steps
from profound.api.plans import valid_plan
from profound.api.results import Results, python_warnings
from profound.archive.loader import load_gauges
from profound.archive.readers import reading
from profound.clock import merged, span_text
from profound.commands.run import run as run_job
from profound.commands.workers import WRITING, job_count
from profound.io.ingest.assembly import assemble
from profound.io.ingest.doubts import doubts
from profound.io.ingest.screening import screen
from profound.io.ingest.selection import warn_of_idle_picks
from profound.io.results.log import logged
from profound.job.control.load import find_control_file, plan_of, read_document
from profound.job.plan import ALL_TIME, RunPlan, plan_for
from profound.job.resolver import Given
from profound.job.settings_file import read_settings
from profound.messages import UserError, notes, say, warn
from profound.methods.pairs.gauge_data import GaugeData
from profound.methods.pairs.members import condensed
from profound.methods.pairs.pairing import make_pairs
from profound.methods.pairs.series import Reference
from profound.parallel.executor import open_executor

__all__ = ["Results", "evaluate", "load_plan", "load_results", "run"]


def load_plan(path: str | os.PathLike[str] = ".") -> RunPlan:
    """Reads a control file, or a folder's `profound.str`, with what its `profound.toml` sets for a run."""
    with python_warnings():
        file = find_control_file(Path(path).absolute())
        return Given("run", {}, read_settings(file)).job(
            replace(plan_of(read_document(file)), control_file=file)
        )


def run(plan: RunPlan, *, jobs: int = 1) -> None:
    """Runs the job as the command does: all its files, its archive and its log.

    With `jobs` above 1, the calling script needs the guard `if __name__ == "__main__":`.
    """
    plan = valid_plan(plan, in_utc=False)
    if not plan.events:
        raise UserError(say("api.no_events"))
    with (
        python_warnings(),
        logged(plan.folder, "run", plan.language),
        open_executor(job_count(plan, jobs), None, WRITING) as executor,
    ):
        run_job(plan, executor)


def load_results(plan: RunPlan) -> Results:
    """Loads the archived results of the plan's gauges, for all periods that were ever evaluated.

    They are all held in memory, so name fewer gauges to load less.
    """
    with python_warnings(), reading():
        plan = valid_plan(plan, in_utc=False)
        loaded = list(load_gauges(plan))
        for data in loaded if plan.events else ():
            archived = merged((event.seconds for event in data.plan.events), plan.step)
            if archived and archived != merged((event.seconds for event in plan.events), plan.step):
                periods = list(map(span_text, archived))
                notes.add(warn("api.other_events", gauge=data.gauge.name, periods=periods))
        return Results(loaded, plan)


def evaluate(plan: RunPlan, forecasts: pd.DataFrame, observations: pd.DataFrame) -> Results:
    """Evaluates frames, and reads or writes no file. A plan without events takes all pairs.

    `forecasts` has the columns `station`, `issue_time`, `valid_time` and `value`; `observations`
    has `station`, `time` and `value`. Columns such as `parameter`, `member`, `model` and `unit` tell
    series apart, as in a file; with `plan.ensemble`, the members are taken together.
    If times have a zone, all need one, from their type or from the plan;
    the results are then in UTC, and so is an event that states none.
    """
    in_utc = has_zones(plan, forecasts, observations)
    plan = valid_plan(plan, in_utc=in_utc)
    plan = replace(plan, events=plan.events or (ALL_TIME,), forecasts=None, measurements=None)
    with python_warnings():
        loaded = list(_paired(plan, forecasts, observations, Reference(zone=0 if in_utc else None)))
    if not any(data.pairs["usable"].any() for data in loaded):
        raise UserError(say("api.no_pairs"))
    return Results(loaded)


def _paired(
    job: RunPlan, forecasts: pd.DataFrame, observations: pd.DataFrame, clock: Reference
) -> Iterator[GaugeData]:
    plans = [plan_for(job, gauge) for gauge in job.gauges]
    sides = batches_of(forecasts, plans, "forecast"), batches_of(observations, plans, "measurement")
    warn_of_idle_picks(plans, [label for side in sides for batch in side.values() for label in batch.labels])
    for plan in plans:
        batches = [side[plan.gauge.name] for side in sides]
        issued, measured, reference = assemble(plan, batches[0], batches[1], clock)
        pairs, kept = make_pairs(plan, issued, measured), condensed(issued, plan)
        notes.add(*screen(plan, issued, measured, thinned=is_between_steps(batches[0], plan.step)))
        notes.add(*doubts(plan, issued, measured, pairs))
        yield GaugeData(plan, reference, kept.central, kept.at_leads, measured, pairs)
