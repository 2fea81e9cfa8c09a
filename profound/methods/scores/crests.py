"""The measured crest of an event against the crest of each forecast issued before it (manual 2.9)."""

from dataclasses import dataclass

import numpy as np

from profound.arrays import FloatArray, IntArray, run_starts
from profound.job.plan import Event, GaugePlan
from profound.methods.pairs.series import Forecasts, Measurements


@dataclass(frozen=True)
class Crests:
    """An event's measured crest, and the forecast ones.

    `issues`, `times` and `values` have an entry per forecast.
    """

    measured_time: int
    measured_value: float
    issues: IntArray
    times: IntArray
    values: FloatArray


def crests_of(
    plan: GaugePlan, event: Event, forecasts: Forecasts, measurements: Measurements
) -> Crests | None:
    """Finds the measured and the forecast crests of an event.

    A crest is the first occurrence of the largest usable value in the event. None if none is measured.
    """
    begin, end = event.seconds
    usable = measurements.usable(plan.keep_zeros)
    first, last = np.searchsorted(usable.time, [begin, end + 1])
    if first == last:
        return None
    peak = first + np.argmax(usable.value[first:last])
    reach = forecasts.issue + forecasts.step[np.cumsum(forecasts.length) - 1] * plan.step
    earlier = forecasts.where((forecasts.issue < usable.time[peak]) & (reach >= begin))
    issue = np.repeat(earlier.issue, earlier.length)
    time = issue + earlier.step * plan.step
    rows = np.flatnonzero((time >= begin) & (time <= end) & ((earlier.value != 0) | plan.keep_zeros))
    rows = rows[np.lexsort((-earlier.value[rows], issue[rows]))]
    best = rows[run_starts(issue[rows])]
    return Crests(
        int(usable.time[peak]), float(usable.value[peak]), issue[best], time[best], earlier.value[best]
    )
