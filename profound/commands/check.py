"""What a job's inputs hold for each gauge, and the mistakes that they suggest."""

from dataclasses import dataclass, replace

import numpy as np

from profound.archive.continuation import Continuation
from profound.archive.preview import series_with_inputs
from profound.arrays import IntArray
from profound.io.ingest.doubts import doubts
from profound.io.ingest.sources import delivered_roles
from profound.job.plan import GaugePlan
from profound.messages import notes
from profound.methods.pairs.pairing import event_numbers, make_pairs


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


def inspect(found: Continuation) -> list[Findings]:
    """Looks at each gauge's input. If the job continues, at the archive as the inputs would leave it."""
    plans, findings = found.plans(), []
    start = (lambda plan: found.start(plan).archive) if found.job.continuation else None
    for plan, forecasts, measurements in series_with_inputs(plans, delivered_roles(found.job), start):
        pairs = make_pairs(
            replace(plan, measures=(), categorical=False, windows=False), forecasts, measurements
        )
        notes.add(*doubts(plan, forecasts, measurements, pairs))
        spans = _span(measurements.time), _span(forecasts.issue)
        gaps = _gaps(plan, measurements.time), _gaps(plan, forecasts.issue)
        counts = len(pairs), int(pairs["usable"].sum())
        findings.append(Findings(plan.gauge.name, *spans, len(forecasts.issue), *gaps, *counts))
    return findings


def _span(times: IntArray) -> tuple[int, int] | None:
    return (int(times.min()), int(times.max())) if len(times) else None


def _gaps(plan: GaugePlan, times: IntArray) -> int:
    distances = np.diff(times)
    if not len(distances):
        return 0
    starts = np.flatnonzero(distances > 1.5 * max(plan.step, float(np.median(distances))))
    after, before = times[starts] + 1, times[starts + 1] - 1
    begins = np.sort([event.seconds[0] for event in plan.events])
    holds_a_begin = np.searchsorted(begins, before, "right") > np.searchsorted(begins, after)
    return int((holds_a_begin | (event_numbers(plan.events, after) >= 0)).sum())
