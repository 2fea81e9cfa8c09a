"""What a job's inputs hold for each gauge, and the mistakes that they suggest."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from profound.analysis.pairing import event_numbers, make_pairs
from profound.analysis.pairs import Pairs
from profound.analysis.series import Forecasts, Measurements
from profound.arrays import IntArray, ratio
from profound.clock import HOUR, span_text
from profound.control.plan import Gauge, RunPlan, contingency_thresholds
from profound.evaluation.continuation import Continuation
from profound.evaluation.preview import series_with_inputs
from profound.inputs.sources import delivered_roles
from profound.messages import Message, warn

_SUSPICIOUS_FACTOR = 8


@dataclass(frozen=True)
class Findings:
    """A gap is a distance of more than 1.5 times the usual one, that reaches into an event."""

    gauge: str
    measured: tuple[int, int] | None
    issued: tuple[int, int] | None
    forecasts: int
    measurement_gaps: int
    forecast_gaps: int
    pairs: int
    usable_pairs: int


def inspect(plan: RunPlan, earlier: Continuation, notes: list[Message]) -> list[Findings]:
    """If the job continues, of the archive as the inputs would leave it."""
    plain = replace(plan, measures=(), categorical=False, windows=False)
    found = []
    start = (lambda gauge: earlier.continued_start(gauge).shelf) if plan.continuation else None
    for gauge, forecasts, measurements in series_with_inputs(
        plan, delivered_roles(plan, notes), start, notes
    ):
        pairs = make_pairs(plain, gauge, forecasts, measurements)
        notes += _doubts(plan, gauge, forecasts, measurements, pairs)
        spans = _span(measurements.time), _span(forecasts.issue)
        gaps = _gaps(plan, measurements.time), _gaps(plan, forecasts.issue)
        counts = len(pairs), int(pairs["usable"].sum())
        found.append(Findings(gauge.name, *spans, len(forecasts.issue), *gaps, *counts))
    return found


def _span(times: IntArray) -> tuple[int, int] | None:
    return (int(times.min()), int(times.max())) if len(times) else None


def _gaps(plan: RunPlan, times: IntArray) -> int:
    distances = np.diff(times)
    if not len(distances):
        return 0
    starts = np.flatnonzero(distances > 1.5 * max(plan.step, float(np.median(distances))))
    after, before = times[starts] + 1, times[starts + 1] - 1
    begins = np.sort([event.seconds[0] for event in plan.events])
    holds_a_begin = np.searchsorted(begins, before, "right") > np.searchsorted(begins, after)
    return int((holds_a_begin | (event_numbers(plan.events, after) >= 0)).sum())


def _doubts(
    plan: RunPlan, gauge: Gauge, forecasts: Forecasts, measurements: Measurements, pairs: Pairs
) -> Iterator[Message]:
    name, measured = gauge.name, _span(measurements.time)
    valid = _span(np.repeat(forecasts.issue, forecasts.length) + forecasts.step * plan.step)
    longest = int(forecasts.step.max(initial=0)) * plan.step
    if longest and (beyond := [lead.hours for lead in plan.leads if lead.seconds > longest]):
        yield warn("check.long_leads", gauge=name, leads=beyond, longest=longest / HOUR)
    if measured:
        low, high = float(measurements.value.min()), float(measurements.value.max())
        thresholds = sorted({*gauge.thresholds, *contingency_thresholds(plan, gauge)})
        if outside := [threshold for threshold in thresholds if not low <= threshold <= high]:
            yield warn("check.thresholds", gauge=name, thresholds=outside, low=low, high=high)
    if not (measured and valid):
        return
    usable, spans = pairs.usable(), {"valid": span_text(valid), "measured": span_text(measured)}
    if valid[0] > measured[1] or valid[1] < measured[0]:
        yield warn("check.no_overlap", gauge=name, **spans)
    elif not len(usable):
        yield warn("check.no_pairs", gauge=name, **spans)
    else:
        factor = float(ratio(*(np.abs(usable[column]).mean() for column in ("forecast", "observed"))))
        if factor > _SUSPICIOUS_FACTOR or 0 < factor < 1 / _SUSPICIOUS_FACTOR:
            size = max(factor, 1 / factor)
            power = 10 ** round(float(np.log10(size)))
            about = power if 0.6 < size / power < 1.6 else round(size)
            yield warn("check.larger" if factor > 1 else "check.smaller", gauge=name, factor=about)
