"""Finds event periods in a job's measurements."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from profound.analysis.series import Measurements, Reference
from profound.clock import HOUR, Period, merged, to_datetime
from profound.control.plan import Event, RunPlan
from profound.formats.series import merge
from profound.inputs.assembly import assemble
from profound.inputs.loading import open_input
from profound.messages import Message, UserError, say, warn
from profound.timeseries.anomalies import CYCLES_PER_WINDOW, anomalies
from profound.timeseries.peaks import flood_threshold, floods, low_spells, low_threshold

_FEWEST_VALUES = 10


@dataclass(frozen=True)
class Search:
    by_stl: bool = False
    low: bool = False
    threshold: float | None = None
    quantile: float | None = None


@dataclass(frozen=True)
class Found:
    """An event, and for each gauge that shows it the most extreme measurement."""

    event: Event
    extremes: dict[str, float]


def find_events(plan: RunPlan, search: Search, notes: list[Message]) -> list[Found]:
    """Over all measurements, whatever events the job has. Periods are widened to whole hours."""
    own: list[tuple[Period, str, float]] = []
    extreme, measured = np.min if search.low else np.max, False
    with open_input(plan, "measurement", notes) as source:
        for gauge in plan.gauges:
            series = assemble(plan, gauge, merge([]), source.of(gauge), Reference(), notes)[1]
            measured = measured or bool(len(series.time))
            for begin, end in _periods(gauge.name, series, search, notes):
                value = float(extreme(series.value[slice(*np.searchsorted(series.time, [begin, end + 1]))]))
                own.append(((begin // HOUR * HOUR, -(-end // HOUR) * HOUR), gauge.name, value))
    if not measured:
        raise UserError(say("events.no_measurements"))
    periods = merged((period for period, _, _ in own), max(HOUR, plan.step))
    found = [Found(Event(to_datetime(begin), to_datetime(end)), {}) for begin, end in periods]
    ends = np.array([end for _, end in periods])
    for (begin, _), name, value in own:
        extremes = found[np.searchsorted(ends, begin)].extremes
        extremes[name] = float(extreme([value, extremes.get(name, value)]))
    return found


def _periods(gauge: str, series: Measurements, search: Search, notes: list[Message]) -> Iterator[Period]:
    time, values = series.time, series.value
    if len(values) < _FEWEST_VALUES or np.ptp(values) == 0:
        notes.append(
            warn(
                "events.short" if len(values) < _FEWEST_VALUES else "events.constant",
                gauge=gauge,
                count=len(values),
            )
        )
    elif search.by_stl:
        if (found := anomalies(time, -values if search.low else values)) is None:
            notes.append(warn("events.no_window", gauge=gauge, cycles=CYCLES_PER_WINDOW))
        yield from found or ()
    else:
        usual = (low_threshold if search.low else flood_threshold)(values)
        threshold = usual if search.quantile is None else float(np.quantile(values, search.quantile))
        threshold = threshold if search.threshold is None else search.threshold
        notes.append(say("events.threshold", gauge=gauge, threshold=threshold))
        yield from (low_spells if search.low else floods)(time, values, threshold)
