"""Recognises an ensemble in a job that was not said to hold one."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from profound.job.plan import RunPlan
from profound.messages import UserError, notes

_SIGNS = {"series.ensemble_hint", "series.archived_ensemble"}
Found = TypeVar("Found")


def also_as_ensemble(work: Callable[[RunPlan], Found], plan: RunPlan) -> tuple[RunPlan, Found]:
    """Does the work; if members are what stops it, again with their median. Gives the plan that served."""
    before = len(notes.so_far())
    try:
        return plan, work(plan)
    except UserError as error:
        if plan.ensemble or plan.members or not any(one.key in _SIGNS for one in error.messages):
            raise
    del notes.so_far()[before:]
    plan = replace(plan, ensemble="median")
    return plan, work(plan)
