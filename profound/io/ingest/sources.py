"""The files of a job's two inputs."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from profound.job.control.keywords import spelt
from profound.job.plan import ROLES, Plan, Role, Source
from profound.messages import UserError, notes, say, warn
from profound.paths import input_files, is_open_ended


def source_of(plan: Plan, role: Role) -> Source:
    """Gives a job's input for a role. Refused if it names none."""
    source = plan.forecasts if role == "forecast" else plan.measurements
    if source is None:
        raise UserError(say("series.no_source", keyword=spelt(f"{role}_path", plan.language)))
    return source


def files_of(plan: Plan, role: Role) -> list[Path]:
    """Gives the files of a job's input for a role."""
    source = source_of(plan, role)
    return input_files(plan.folder, source.path, stem=source.format == "WSV")


def present_files(plan: Plan, roles: Iterable[Role] = ROLES) -> Iterator[Path]:
    """Gives the files of these inputs, and passes over an input that is absent."""
    for role in roles:
        with suppress(UserError):
            yield from files_of(plan, role)


def input_size(plan: Plan, roles: Iterable[Role] = ROLES) -> int:
    """Gives the bytes of the input files that are there."""
    return sum(file.stat().st_size for file in present_files(plan, roles))


def delivered_roles(plan: Plan) -> list[Role]:
    """Gives the inputs that have files.

    A continued evaluation goes on without one of them, and without both if they are folders or patterns. Two
    named files that are absent point to a fault in the set-up.
    """
    absent: dict[Role, UserError] = {}
    for role in ROLES:
        try:
            files_of(plan, role)
        except UserError as error:
            if not plan.continuation or error.messages[0].key != "path.no_input":
                raise
            absent[role] = error
    paths = [source_of(plan, role).path for role in absent]
    if len(absent) == len(ROLES) and not any(is_open_ended(plan.folder, path) for path in paths):
        raise absent["forecast"]
    notes.add(*(warn("series.not_delivered", path=path) for path in paths))
    return [role for role in ROLES if role not in absent]
