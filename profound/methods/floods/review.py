"""A gauge's flood review: its largest events, or one period, from the archive's series."""

from dataclasses import dataclass
from itertools import islice

import numpy as np

from profound.job.plan import Event, warning_thresholds
from profound.methods.floods.crossings import (
    CREST_REACH,
    Crossing,
    ForecastCrests,
    Hydrographs,
    crossings,
    forecast_crests,
    hydrographs,
    peaks,
)
from profound.methods.pairs.gauge_data import GaugeData
from profound.methods.pairs.pairing import event_numbers
from profound.methods.pairs.series import Measurements

MOST_FLOODS = 5


@dataclass(frozen=True)
class Flood:
    """One event, with its measurements and forecasts.

    The crest at `time` is the lowest value where the job's events lie below their thresholds.
    """

    begin: int
    end: int
    time: int
    value: float
    measured: Measurements
    lines: Hydrographs
    crests: ForecastCrests
    crossings: dict[float, list[Crossing]]
    is_beside_gap: bool


@dataclass(frozen=True)
class Review:
    """A gauge's floods, and the crossings of each threshold.

    `is_partial`: some results have no series in the archive.
    """

    floods: list[Flood]
    crossings: dict[float, list[Crossing]]
    is_partial: bool


def review(data: GaugeData, period: Event | None = None) -> Review:
    """Reviews the largest events in the job's periods, or else `period` as one event."""
    plan, forecasts = data.plan, data.counted_forecasts()
    measured = data.measurements.usable(plan.keep_zeros)
    lines = hydrographs(forecasts, plan.step, plan.keep_zeros)
    periods = (period,) if period else plan.events
    spans = np.array([one.seconds for one in periods], np.int64).reshape(-1, 2)
    spans[:, 0] = spans[:, 0] if data.since is None else np.maximum(spans[:, 0], data.since)
    spans = spans[spans[:, 0] <= spans[:, 1]]
    every = {
        threshold: [
            one
            for one in crossings(lines, measured, threshold, plan.below)
            if ((spans[:, 0] <= one.end) & (spans[:, 1] >= one.begin)).any()
        ]
        for threshold in warning_thresholds(data.gauge)
    }
    inside = event_numbers(periods, measured.time) >= 0
    if not period:
        # A crest that no forecast reaches has nothing to review.
        reached = np.append(np.iinfo(np.int64).min, np.maximum.accumulate(lines.end))
        inside &= reached[np.searchsorted(lines.issue, measured.time)] >= measured.time
    rows, floods = np.flatnonzero(inside), []
    height = measured.value[rows] * (-1 if plan.below else 1)
    for peak in islice(peaks(measured.time[rows], height), 1 if period else MOST_FLOODS):
        time, value = int(measured.time[rows[peak]]), float(measured.value[rows[peak]])
        begin, end = period.seconds if period else (time - CREST_REACH, time + CREST_REACH)
        near = slice(*np.searchsorted(measured.time, [begin, end + 1]))
        shown, own = Measurements(measured.time[near], measured.value[near]), lines.within(begin, end)
        met = {
            threshold: [one for one in found if one.begin <= end and one.end >= begin]
            for threshold, found in every.items()
        }
        crests = forecast_crests(own, time, plan.below)
        is_beside_gap = measured.is_beside_gap(time) or time in measured.time[[0, -1]]
        floods.append(Flood(begin, end, time, value, shown, own, crests, met, is_beside_gap))
    issues = data.pairs["issue"][data.pairs["usable"]]
    is_archived = forecasts.issue.searchsorted(issues, "right") > forecasts.issue.searchsorted(issues)
    is_partial = data.has_undated or not is_archived.all()
    return Review(floods, every, is_partial)
