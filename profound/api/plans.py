"""Checks a plan that a program built, where a control file's grammar would have done so."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime
from numbers import Real
from pathlib import Path
from typing import Any, get_args

from profound.job.checks import MOST_THRESHOLDS
from profound.job.control.load import checked
from profound.job.kinds import SWITCH
from profound.job.plan import MEASURES, CaseMethod, Evaluation, Event, HydrographFormat, RunPlan
from profound.job.settings import FORMATS, JOB_SETTINGS, Central, Quantity
from profound.messages import UserError, say


def _naive(time: datetime, in_utc: bool) -> datetime:
    if time.tzinfo and not in_utc:
        raise UserError(say("api.event_zone"))
    time = time.astimezone(UTC) if time.tzinfo else time
    return datetime(time.year, time.month, time.day, time.hour, time.minute, time.second)


def _decimals(numbers: Sequence[float]) -> tuple[float, ...]:
    """A float32 stands for the decimal that it prints as."""
    return tuple(float(str(number)) for number in numbers)


def _check_types(plan: RunPlan) -> None:
    """A text in place of a tuple of texts would be taken letter by letter."""
    for name, setting in JOB_SETTINGS.items():
        found, kind = getattr(plan, name), str if str in setting.kind.types else Real
        if setting.count != 1:
            fits = isinstance(found, tuple | list) and all(isinstance(item, kind) for item in found)
        else:
            fits = (
                found == setting.default
                or isinstance(found, kind)
                or (setting.kind is SWITCH and found in (True, False))
            )
        if not fits:
            example = repr(setting.example or setting.default or True)
            raise UserError(say("api.type", field=name, found=repr(found), example=example))


def valid_plan(plan: RunPlan, *, in_utc: bool) -> RunPlan:
    """Checks a plan, and gives it in the form that a control file would give.

    Its events may have a zone only `in_utc`.
    """
    _check_types(plan)
    choices: dict[str, tuple[Sequence[str], Sequence[str]]] = {
        "quantity": ([plan.quantity], get_args(Quantity)),
        "evaluation": ([plan.evaluation], get_args(Evaluation)),
        "case_method": ([plan.case_method], get_args(CaseMethod)),
        "measures": (plan.measures, MEASURES),
        "hydrograph_formats": (plan.hydrograph_formats, get_args(HydrographFormat)),
        "format": ([source.format for source in (plan.forecasts, plan.measurements) if source], FORMATS),
        "ensemble": (list(filter(None, [plan.ensemble])), get_args(Central)),
        "language": ([plan.language], ("de", "fr")),
    }
    for name, (values, allowed) in choices.items():
        if not set(values) <= set(allowed):
            raise UserError(say("api.choice", field=name, found=list(values), allowed=allowed))
    thresholds = [value for gauge in plan.gauges for value in (*gauge.thresholds, *gauge.event_thresholds)]
    unfit = {
        "gauges": not plan.gauges
        or not all(
            isinstance(g.name, str) and g.name and len(g.thresholds) <= MOST_THRESHOLDS for g in plan.gauges
        )
        or not all(map(math.isfinite, thresholds)),
        "leads": not plan.leads
        or any((lead.start is None) != (plan.evaluation == "standard") for lead in plan.leads),
        "windows": not plan.windows and any(lead.window for lead in plan.leads),
        "blfu_cases": plan.case_method == "blfu" and not (plan.blfu_cases and all(plan.blfu_cases)),
    }
    if wrong := [name for name, applies in unfit.items() if applies]:
        raise UserError(say("api.field", fields=wrong))
    events = tuple(Event(_naive(event.begin, in_utc), _naive(event.end, in_utc)) for event in plan.events)
    measures = tuple(measure for measure in MEASURES if measure in plan.measures)
    gauges = tuple(
        replace(g, thresholds=_decimals(g.thresholds), event_thresholds=_decimals(g.event_thresholds))
        for g in plan.gauges
    )
    texts: dict[str, Any] = {name: tuple(getattr(plan, name)) for name in ("picks", "members", "parameters")}
    plan = replace(plan, gauges=gauges, **texts, missing_values=_decimals(plan.missing_values))
    return checked(replace(plan, events=events, measures=measures, folder=Path(plan.folder)))
