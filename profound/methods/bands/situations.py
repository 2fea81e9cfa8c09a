"""What a forecaster knows at a forecast's issue time, and nothing later. docs/adaptive.md has the method."""

from dataclasses import dataclass, fields, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from profound.arrays import BoolArray, FloatArray, IntArray, starts_of
from profound.clock import DAY, HOUR
from profound.job.plan import GaugePlan, Lead
from profound.methods.ensemble.dressing import member_percentiles
from profound.methods.pairs.members import Condensed, members_at
from profound.methods.pairs.series import Measurements
from profound.methods.pairs.table import Pairs

_LONGEST_DELAY = 6 * HOUR
_RECENT = 7 * DAY


@dataclass(frozen=True)
class Situations:
    """What was known at the issue time, with a row per forecast at one lead. NaN stands for what is not
    known.

    `first` is the forecast's first value. `measured` is the latest measurement, which is `delay` seconds
    older than it should be, and `before` and `earlier` are those one and three steps before that.
    `verified_forecast` and `verified_observed` are the latest pair of this lead. `members` has the
    percentiles of an ensemble, and otherwise no column.
    """

    issue: IntArray
    forecast: FloatArray
    first: FloatArray
    measured: FloatArray
    delay: FloatArray
    before: FloatArray
    earlier: FloatArray
    verified_forecast: FloatArray
    verified_observed: FloatArray
    members: FloatArray

    def __len__(self) -> int:
        return len(self.issue)

    def take(self, rows: IntArray | BoolArray | slice) -> "Situations":
        """Gives some of the rows."""
        return Situations(*(getattr(self, column.name)[rows] for column in fields(self)))

    def without_members(self) -> "Situations":
        """Drops what the ensemble tells."""
        return replace(self, members=self.members[:, :0])

    def without_measurements(self) -> "Situations":
        """Makes all that was measured unknown."""
        unknown = np.full(len(self), np.nan)
        measured = ("measured", "before", "earlier", "verified_forecast", "verified_observed")
        return replace(self, delay=np.zeros(len(self)), **dict.fromkeys(measured, unknown))


def _latest(times: IntArray, values: FloatArray, moments: IntArray) -> FloatArray:
    """At each moment, the last value up to then, if it is recent."""
    index = np.searchsorted(times, moments, "right") - 1
    times, values = np.append(times, 0), np.append(values, np.nan)  # index -1 finds these
    return np.where(moments - times[index] <= _RECENT, values[index], np.nan)


def _spacings(time: IntArray, rows: IntArray) -> FloatArray:
    """For the measurements in these rows, the usual distance between the last few."""
    distances = np.concatenate([np.zeros(5), np.diff(time)])
    medians: FloatArray = np.sort(sliding_window_view(distances, 5)[rows], axis=1)[:, 2]
    return np.maximum(medians, 60.0)


def situations_of(
    plan: GaugePlan,
    lead: Lead,
    issue: IntArray,
    forecast: FloatArray,
    forecasts: Condensed,
    measurements: Measurements,
    verified: Pairs,
) -> Situations:
    """Gives what was known when these values of `forecasts` were issued. `verified` are the lead's pairs."""
    central, time = forecasts.central, measurements.time
    first = central.value[starts_of(central.length)[np.searchsorted(central.issue, issue)]]
    row = np.searchsorted(time, issue, "right") - 1
    latest = np.append(time, 0)[row]
    spacing = np.where((row >= 0) & (issue - latest <= _RECENT), _spacings(time, row), np.nan)
    delay = (issue - latest) // spacing * spacing
    is_recent = delay <= np.maximum(spacing, _LONGEST_DELAY)

    def measured(steps_back: int) -> FloatArray:
        values = _latest(time, measurements.value, latest - steps_back * min(plan.step, DAY))
        return np.where(is_recent, values, np.nan)

    members = np.empty((len(issue), 0))
    if plan.ensemble:
        members = member_percentiles(members_at(plan, forecasts.at_leads, lead, issue))
    pair = (
        _latest(verified.valid, verified["forecast"], issue),
        _latest(verified.valid, verified["observed"], issue),
    )
    return Situations(issue, forecast, first, measured(0), delay, measured(1), measured(3), *pair, members)
