"""Checks a plan that a program built, where a control file's grammar would have done so."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import get_args

from profound.control.checks import MOST_THRESHOLDS
from profound.control.load import checked
from profound.control.plan import (
    FORMATS,
    MEASURES,
    CaseMethod,
    Evaluation,
    Event,
    HydrographFormat,
    Quantity,
    RunPlan,
)
from profound.messages import UserError, say


def _naive(time: datetime, in_utc: bool) -> datetime:
    if time.tzinfo and not in_utc:
        raise UserError(say("api.event_zone"))
    time = time.astimezone(UTC) if time.tzinfo else time
    return datetime(time.year, time.month, time.day, time.hour, time.minute, time.second)


def valid_plan(plan: RunPlan, *, in_utc: bool) -> RunPlan:
    choices: dict[str, tuple[Sequence[str], Sequence[str]]] = {
        "quantity": ([plan.quantity], get_args(Quantity)),
        "evaluation": ([plan.evaluation], get_args(Evaluation)),
        "case_method": ([plan.case_method], get_args(CaseMethod)),
        "measures": (plan.measures, MEASURES),
        "hydrograph_formats": (plan.hydrograph_formats, get_args(HydrographFormat)),
        "format": ([source.format for source in (plan.forecasts, plan.measurements) if source], FORMATS),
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
    return checked(replace(plan, events=events, measures=measures, folder=Path(plan.folder)))
