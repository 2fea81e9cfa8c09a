"""The files of a job's two inputs."""

from pathlib import Path

from profound.control.keywords import spelt
from profound.control.plan import Role, RunPlan, Source
from profound.messages import UserError, say
from profound.paths import input_files


def source_of(plan: RunPlan, role: Role) -> Source:
    source = plan.forecasts if role == "forecast" else plan.measurements
    if source is None:
        raise UserError(say("series.no_source", keyword=spelt(f"{role}_path", plan.language)))
    return source


def files_of(plan: RunPlan, role: Role) -> list[Path]:
    source = source_of(plan, role)
    return input_files(plan.folder, source.path, stem=source.format == "WSV")


def input_size(plan: RunPlan) -> int:
    return sum(file.stat().st_size for file in [*files_of(plan, "forecast"), *files_of(plan, "measurement")])
