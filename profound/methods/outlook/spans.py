"""Lays bands and measurements out by forecast and step, for every step of a span."""

from dataclasses import replace

import numpy as np

from profound.arrays import FloatArray, IntArray
from profound.job.plan import GaugePlan, Lead
from profound.methods.bands.rows import GaugeBands
from profound.methods.pairs.series import Measurements

_MOST_MISSING = 0.2
_JUST_UNDER = 1e-7


def upright(plan: GaugePlan) -> int:
    """Gives the factor that makes the job's events high values: -1 in a job on low water, and else 1."""
    return -1 if plan.below or plan.evaluation == "minima" else 1


def upright_level(plan: GaugePlan, level: float) -> float:
    """Gives the value that an `upright` measurement must reach. Low water has to fall under its level."""
    return level if upright(plan) > 0 else -level + _JUST_UNDER


def by_step(bands: GaugeBands, steps: int) -> FloatArray:
    """Gives by forecast and step the forecast's value, and then the percentiles. They are NaN past its end.

    A step that a forecast leaves out lies on the line between its neighbours. Before the first, that one holds.
    """
    columns, step = np.column_stack([bands.value, bands.bands.percentiles]), bands.lead // bands.plan.step
    issues, number = np.unique(bands.issue, return_inverse=True)
    width, wanted = max(int(step.max(initial=0)), steps) + 1, np.arange(1, steps + 1)
    own, asked = number * width + step, np.arange(len(issues))[:, None] * width + wanted
    after = np.minimum(np.searchsorted(own, asked), len(own) - 1)
    is_covered = (own[after] >= asked) & (number[after] == asked // width)
    found: FloatArray = np.where(is_covered[..., None], columns[after], np.nan)
    between = is_covered & (own[after] > asked) & (after > 0) & (number[after - 1] == asked // width)
    later = after[between]
    share = (own[later] - asked[between]) / (own[later] - own[later - 1])
    found[between] += share[:, None] * (columns[later - 1] - columns[later])
    return found


def measured_by_step(plan: GaugePlan, readings: Measurements, issue: IntArray, steps: int) -> FloatArray:
    """Gives by forecast and step what was measured, turned `upright`."""
    times = issue[:, None] + plan.step * np.arange(1, steps + 1)
    return upright(plan) * readings.at(times.ravel()).reshape(times.shape)


def highest_measured(measured: FloatArray) -> FloatArray:
    """Gives the highest measurement up to each step. NaN if that step lacks one, or over a fifth of the steps do."""
    is_missing = np.isnan(measured)
    is_thin = np.cumsum(is_missing, axis=1) > _MOST_MISSING * np.arange(1, measured.shape[1] + 1)
    return np.where(is_missing | is_thin, np.nan, np.fmax.accumulate(measured, axis=1))


def of_single_steps(plan: GaugePlan) -> GaugePlan:
    """Gives the plan with leads that are single steps, also for a job on maxima or minima."""
    if plan.evaluation == "standard":
        return plan
    leads = tuple(dict.fromkeys(Lead(lead.hours) for lead in plan.leads))
    return replace(plan, evaluation="standard", leads=leads, windows=False, below=upright(plan) < 0)
