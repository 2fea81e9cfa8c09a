"""Likely mistakes in a job's set-up that its data suggests. Every run looks for them, as `check` does."""

from collections.abc import Iterator

import numpy as np

from profound.arrays import ratio, starts_of
from profound.clock import HOUR, span_text
from profound.job.plan import GaugePlan, contingency_thresholds
from profound.messages import Message, warn
from profound.methods.pairs.series import Forecasts, Measurements
from profound.methods.pairs.table import Pairs

_SUSPICIOUS_FACTOR = 8


def doubts(
    plan: GaugePlan, forecasts: Forecasts, measurements: Measurements, pairs: Pairs
) -> Iterator[Message]:
    """Warns of leads, thresholds, periods and units that do not fit a gauge's data.

    `pairs` are those of the periods in question.
    """
    name, longest = plan.gauge.name, int(forecasts.step.max(initial=0)) * plan.step
    if longest and (beyond := [lead.hours for lead in plan.leads if lead.seconds > longest]):
        yield warn("check.long_leads", gauge=name, leads=beyond, longest=longest / HOUR)
    if len(measurements.time):
        low, high = float(measurements.value.min()), float(measurements.value.max())
        thresholds = sorted({*plan.gauge.thresholds, *contingency_thresholds(plan)})
        if outside := [threshold for threshold in thresholds if not low <= threshold <= high]:
            yield warn("check.thresholds", gauge=name, thresholds=outside, low=low, high=high)
    if pairs["usable"].any():
        yield from _factor(name, pairs)
    elif len(measurements.time) and longest:
        starts = starts_of(forecasts.length)
        first = forecasts.issue + forecasts.step[starts] * plan.step
        last = forecasts.issue + forecasts.step[starts + forecasts.length - 1] * plan.step
        valid = int(first.min()), int(last.max())
        measured = int(measurements.time[0]), int(measurements.time[-1])
        key = "check.no_overlap" if valid[0] > measured[1] or valid[1] < measured[0] else "check.no_pairs"
        yield warn(key, gauge=name, valid=span_text(valid), measured=span_text(measured))


def _factor(gauge: str, pairs: Pairs) -> Iterator[Message]:
    """Another unit shows in the means and in the medians. One wild value, or a nearly dry river,
    moves only one."""
    forecast, observed = (np.abs(pairs[column][pairs["usable"]]) for column in ("forecast", "observed"))

    def is_suspicious(factor: float) -> bool:
        return factor > _SUSPICIOUS_FACTOR or 0 < factor < 1 / _SUSPICIOUS_FACTOR

    factor = float(ratio(forecast.mean(), observed.mean()))
    if is_suspicious(factor) and is_suspicious(float(ratio(np.median(forecast), np.median(observed)))):
        size = max(factor, 1 / factor)
        power = 10 ** round(float(np.log10(size)))
        about = power if 0.6 < size / power < 1.6 else round(size)
        yield warn("check.larger" if factor > 1 else "check.smaller", gauge=gauge, factor=about)
