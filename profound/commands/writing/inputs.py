"""Reads the inputs for a command that takes them into the archive."""

from collections.abc import Sequence
from contextlib import ExitStack

from profound.commands.writing.change import Change
from profound.io.ingest.identity import fitting
from profound.io.ingest.inputs import Input, open_input
from profound.io.ingest.sources import input_size
from profound.io.ingest.spool import claim_prefix
from profound.job.plan import ROLES, Role, RunPlan
from profound.messages import notes, warn


def _read(plan: RunPlan, roles: Sequence[Role], change: Change, stack: ExitStack) -> dict[Role, Input]:
    prefix = claim_prefix(change.publication.statistics)
    advance = change.executor.progress("run.reading", input_size(plan, roles))
    inputs = {role: stack.enter_context(open_input(plan, role, advance, prefix)) for role in roles}
    chosen = [label for one in inputs.values() for labels in one.labels.values() for label in labels]
    if len(roles) == len(ROLES) and (idle := [pick for pick in plan.picks if not fitting(chosen, pick)]):
        notes.add(warn("series.idle_picks", picks=idle))
    return inputs
