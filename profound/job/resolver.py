"""Gives the settings that hold for a job, and for each of its gauges."""

from dataclasses import replace

from profound.job.plan import STATEMENTS, RunPlan


def as_evaluated(job: RunPlan, evaluated: RunPlan) -> RunPlan:
    """A stored plan, with the job's inputs, paths, language and hydrographs."""
    own = ("folder", "forecasts", "measurements", "statistics_folder", "hydrograph_folder", "language")
    drawn = ("hydrograph_formats", "hydrograph_errors", "hydrograph_cases")
    read = ("issue_from_comment", "members", "parameters", "picks", "missing_values", *STATEMENTS)
    return replace(evaluated, **{name: getattr(job, name) for name in (*own, *drawn, *read)})
