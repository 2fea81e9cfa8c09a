"""Load a plan, run it, or evaluate frames with no files."""

import os
import warnings
from dataclasses import replace
from pathlib import Path

import pandas as pd

from profound.analysis.pairing import make_pairs
from profound.analysis.series import Reference
from profound.api.frames import batches_of, has_zones
from profound.api.plans import valid_plan
from profound.api.results import Results
from profound.assessment.stored import View, load_views
from profound.control.load import find_control_file, plan_of, read_document
from profound.control.plan import ALL_TIME, RunPlan
from profound.evaluation import pipeline
from profound.evaluation.change import Workplace
from profound.evaluation.runners import open_runner
from profound.formats.series import merge
from profound.inputs.assembly import assemble
from profound.messages import Message, UserError, say, warn
from profound.result_files.log import logged
from profound.spelling import closest

__all__ = ["Results", "evaluate", "load_plan", "load_results", "run"]


def _warn_of(notes: list[Message]) -> None:
    for note in (note for note in notes if note.is_warning):
        warnings.warn(note.text("en"), stacklevel=3)


def load_plan(path: str | os.PathLike[str] = ".") -> RunPlan:
    """The plan of a control file, or of the `profound.str` in a folder."""
    plan, notes = plan_of(read_document(find_control_file(Path(path).absolute())))
    _warn_of(notes)
    return plan


def run(plan: RunPlan, *, jobs: int = 1) -> None:
    """Run the job as the command does: all its files, its store and its log.

    With `jobs` above 1, the calling script needs the guard `if __name__ == "__main__":`.
    """
    plan = valid_plan(plan, in_utc=False)
    if not plan.events:
        raise UserError(say("api.no_events"))
    with logged(plan.folder, plan.language) as notes, open_runner(plan, jobs, None) as runner:
        pipeline.run(plan, Workplace(notes, runner))
    _warn_of(notes)


def load_results(plan: RunPlan) -> Results:
    """What is stored for the plan's gauges. It is all held in memory, so name fewer to load less."""
    notes: list[Message] = []
    results = Results(list(load_views(valid_plan(plan, in_utc=False), notes)))
    _warn_of(notes)
    return results


def evaluate(plan: RunPlan, forecasts: pd.DataFrame, observations: pd.DataFrame) -> Results:
    """Evaluate frames, and read or write no file. A plan without events takes all pairs.

    `forecasts` has the columns `station`, `issue_time`, `valid_time` and `value`; `observations`
    has `station`, `time` and `value`, in the same unit. Either all times have a zone or none has.
    With zones, the results are in UTC, and so is an event that states none.
    """
    plan = valid_plan(plan, in_utc=has_zones(forecasts, observations))
    plan = replace(plan, events=plan.events or (ALL_TIME,), forecasts=None, measurements=None)
    sides = {
        "forecast": batches_of(forecasts, "forecasts"),
        "measurement": batches_of(observations, "observations"),
    }
    views, notes = [], []
    for gauge in plan.gauges:
        own, batches = replace(plan, gauges=(gauge,)), []
        for (role, side), name in zip(
            sides.items(), (gauge.forecast_name, gauge.measurement_name), strict=True
        ):
            batches.append(side.get(name or gauge.name) or merge([]))
            if not batches[-1].labels:
                near = closest(name or gauge.name, side, 3)
                notes.append(
                    warn(f"series.no_{role}", gauge=gauge.name, wanted=[name or gauge.name], closest=near)
                )
        issued, measured, _ = assemble(own, gauge, batches[0], batches[1], Reference(), notes)
        views.append(
            View(own, "", make_pairs(own, gauge, issued, measured), None, Reference(), issued, measured)
        )
    _warn_of(notes)
    if not any(view.pairs["usable"].any() for view in views):
        raise UserError(say("api.no_pairs"))
    return Results(views)
