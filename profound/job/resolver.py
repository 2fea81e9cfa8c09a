"""Gives the settings that hold for a job, and for each of its gauges."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from profound.job.plan import REMEMBERED, SHAPING, Gauge, GaugePlan, Plan, RunPlan, plan_for


def gauge_plan(job: RunPlan, gauge: Gauge, remembered: Mapping[str, Any]) -> GaugePlan:
    """Gives a gauge the job's settings, and where those are silent the ones that the archive remembers."""
    default = Plan(leads=())
    recalled = {
        name: value for name, value in remembered.items() if getattr(job, name) == getattr(default, name)
    }
    if job.members:
        recalled.pop("ensemble", None)
    return replace(plan_for(job, gauge), **recalled)


def as_evaluated(plan: GaugePlan, evaluated: GaugePlan) -> GaugePlan:
    """Gives a gauge's plan with the thresholds, leads and other settings under which its results were written."""
    then = evaluated.gauge
    gauge = replace(plan.gauge, thresholds=then.thresholds, event_thresholds=then.event_thresholds)
    return replace(plan, gauge=gauge, **{name: getattr(evaluated, name) for name in SHAPING})


def read_alike(plans: Iterable[GaugePlan]) -> list[list[GaugePlan]]:
    """Groups the gauges whose input is read with the same settings. As a rule, that is all of them."""
    groups = defaultdict(list)
    for plan in plans:
        groups[repr([getattr(plan, name) for name in REMEMBERED])].append(plan)
    return list(groups.values())
