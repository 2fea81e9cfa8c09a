"""An ensemble's members: their central value, which is the forecast for all else, and their values at a lead."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from profound.arrays import FloatArray, IntArray, denoise, how_many, run_starts
from profound.job.plan import GaugePlan, Lead, negative_is_missing, range_steps
from profound.methods.pairs.deliveries import Issued
from profound.methods.pairs.series import Forecasts, joined


@dataclass(frozen=True)
class Condensed:
    """What an evaluation needs of a gauge's forecasts. `central` has all steps, but no members. `at_leads` has an
    ensemble's members, but only at the steps that the plan's leads score."""

    central: Forecasts
    at_leads: Forecasts


def condensed(forecasts: Forecasts, plan: GaugePlan) -> Condensed:
    """Reduces forecasts to what the plan's evaluation needs."""
    if forecasts.members is None:
        return Condensed(forecasts, forecasts)
    is_scored = np.zeros(forecasts.step.max(initial=0) + 1, bool)
    for steps in (range_steps(lead, plan.step) for lead in plan.leads):
        is_scored[steps.start : steps.stop] = True
    rows = np.flatnonzero(is_scored[forecasts.step])
    length = np.bincount(forecasts.numbers()[rows], minlength=len(forecasts.issue))
    own = forecasts.step[rows], forecasts.value[rows], forecasts.members[rows]
    return Condensed(replace(forecasts, members=None), Forecasts(forecasts.issue, length, *own))


def all_condensed(portions: Iterable[Condensed]) -> Condensed:
    """Joins one or more portions that follow each other in time."""
    parts = list(portions)
    central = joined([part.central for part in parts])
    is_ensemble = parts[0].at_leads.members is not None
    return Condensed(central, joined([part.at_leads for part in parts]) if is_ensemble else central)


def forecasts_of(issued: Issued, plan: GaugePlan) -> Forecasts:
    """Gives the values that the plan evaluates. A member that is missing at a step is left out there."""
    if plan.ensemble and (is_alone := issued.member == "").any():
        # A forecast that was archived alone, and then again as an ensemble, is no further member.
        issued = issued.take(np.flatnonzero(~(is_alone & np.isin(issued.issue, issued.issue[~is_alone]))))
    issued = issued.evaluated(plan.step, negative_is_missing(plan))
    if not plan.ensemble:
        return Forecasts(issued.issue, issued.length, issued.lead // plan.step, issued.value)
    firsts = run_starts(issued.issue)
    steps, members = _side_by_side(issued, firsts, plan.step)
    is_full = members.size == len(issued.value)
    count = np.full(len(members), members.shape[1]) if is_full else member_counts(members)
    rows = np.flatnonzero(count)
    if len(rows) < len(members):
        members, count = members[rows], count[rows]
    number, column = np.divmod(rows, max(1, len(steps)))
    central = _central(np.sort(members, axis=1), count, plan)
    return Forecasts(
        issued.issue[firsts], np.bincount(number, minlength=len(firsts)), steps[column], central, members
    )


def member_counts(members: FloatArray) -> IntArray:
    """Counts the members in each row."""
    return how_many(~np.isnan(members), axis=1)


def _side_by_side(issued: Issued, firsts: IntArray, step_seconds: int) -> tuple[IntArray, FloatArray]:
    """The steps that occur, and a row for each issue time and step with a column per member."""
    sizes = np.diff(firsts, append=len(issued))
    width = int(sizes.max(initial=1))
    if issued.common_leads is not None and (sizes == width).all():
        by_member = issued.value.reshape(len(firsts), width, -1)
        return issued.common_leads // step_seconds, by_member.transpose(0, 2, 1).copy().reshape(-1, width)
    step = issued.lead // step_seconds
    is_used = np.bincount(step, minlength=1) > 0
    steps = np.flatnonzero(is_used)
    forecast = np.repeat(np.arange(len(firsts)), sizes)
    member = np.arange(len(issued)) - firsts[forecast]
    members = np.full((len(firsts) * len(steps), width), np.nan)
    starts = np.repeat(forecast * len(steps) * width + member, issued.length)
    members.ravel()[starts + (np.cumsum(is_used) - 1)[step] * width] = issued.value
    return steps, members


def _central(ordered: FloatArray, count: IntArray, plan: GaugePlan) -> FloatArray:
    """From sorted members, added one by one: neither their order nor empty columns change the last digit."""
    if plan.ensemble == "mean":
        return denoise(np.nancumsum(ordered, axis=1)[:, -1] / count)
    if (count == (size := ordered.shape[1])).all():
        return denoise((ordered[:, (size - 1) // 2] + ordered[:, size // 2]) / 2)
    rows = np.arange(len(count))
    return denoise((ordered[rows, (count - 1) // 2] + ordered[rows, count // 2]) / 2)


def members_at(plan: GaugePlan, forecasts: Forecasts, lead: Lead, issues: IntArray) -> FloatArray:
    """Gives the members' values at a lead: a row for each issue time and a column per member, in no order.

    NaN stands where there is none. For maxima and minima each member gives its own extreme, if it has every
    step of the range.
    """
    assert forecasts.members is not None or not plan.ensemble, "central values must not pass for members"
    members = forecasts.value[:, None] if forecasts.members is None else forecasts.members
    extreme = None
    for step in range_steps(lead, plan.step):
        rows = np.flatnonzero(forecasts.step == step)
        own = forecasts.issue[np.searchsorted(np.cumsum(forecasts.length), rows, "right")]
        if np.array_equal(own, issues):
            values = members.take(rows, axis=0)
        else:
            place, values = np.searchsorted(own, issues), np.full((len(issues), members.shape[1]), np.nan)
            has_step = place < np.searchsorted(own, issues, "right")
            values[has_step] = members[rows[place[has_step]]]
        further = np.minimum if plan.evaluation == "minima" else np.maximum
        extreme = values if extreme is None else further(extreme, values)
    assert extreme is not None
    return extreme


def with_members(central: Forecasts, at_leads: Forecasts) -> Forecasts:
    """Gives one central forecast the members that `at_leads` has of it. At the other steps they are NaN."""
    own = at_leads.where(at_leads.issue == central.issue[0])
    assert own.members is not None
    members = np.full((len(central.step), own.members.shape[1]), np.nan)
    members[np.searchsorted(central.step, own.step)] = own.members
    return replace(central, members=members)
