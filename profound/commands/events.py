"""Finds event periods in a job's measurements."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from profound.archive.job_archive import open_archive
from profound.archive.preview import series_with_inputs
from profound.clock import HOUR, Period, merged, time_text, to_datetime
from profound.io.ingest.sources import input_size
from profound.job.plan import Event, GaugePlan, Role, RunPlan
from profound.messages import UserError, notes, say, warn
from profound.methods.floods.anomalies import CYCLES_PER_WINDOW, anomalies
from profound.methods.floods.peaks import flood_threshold, floods, low_spells, low_threshold
from profound.methods.pairs.screening import wild_values
from profound.methods.pairs.series import Forecasts, Measurements

_FEWEST_VALUES = 10


@dataclass(frozen=True)
class Search:
    """How events are looked for: as anomalies or past a threshold, and at high or low water."""

    by_stl: bool = False
    low: bool = False
    threshold: float | None = None
    quantile: float | None = None


@dataclass(frozen=True)
class FoundEvent:
    """An event, and for each gauge that shows it the most extreme measurement."""

    event: Event
    extremes: dict[str, float]


def find_events(plan: RunPlan, search: Search) -> list[FoundEvent]:
    """Finds events in all measurements, whatever events the job has. Periods are widened to whole hours."""
    own: list[tuple[Period, str, float]] = []
    extreme, measured = np.min if search.low else np.max, False
    with notes.without("screen.marks", "screen.spikes"):  # such values are left out here
        for own_plan, _, found_series in _measured(plan):
            gauge = own_plan.gauge
            series = _without_wild_values(gauge.name, found_series)
            measured = measured or bool(len(series.time))
            for begin, end in _periods(gauge.name, series, search):
                value = float(extreme(series.value[slice(*np.searchsorted(series.time, [begin, end + 1]))]))
                own.append(((begin // HOUR * HOUR, -(-end // HOUR) * HOUR), gauge.name, value))
    if not measured:
        raise UserError(say("events.no_measurements"))
    periods = merged((period for period, _, _ in own), max(HOUR, plan.step))
    found = [FoundEvent(Event(to_datetime(begin), to_datetime(end)), {}) for begin, end in periods]
    ends = np.array([end for _, end in periods])
    for (begin, _), name, value in own:
        extremes = found[np.searchsorted(ends, begin)].extremes
        extremes[name] = float(extreme([value, extremes.get(name, value)]))
    return found


def _measured(job: RunPlan) -> Iterator[tuple[GaugePlan, Forecasts, Measurements]]:
    """A continued job's input may hold only the last night, so its archive counts too."""
    found = open_archive(job)
    plans = [found.plan_of(gauge, fixed=True) for gauge in job.gauges]
    if not job.continuation:
        return series_with_inputs(plans, ["measurement"])
    roles: list[Role] = ["measurement"] if input_size(job, ["measurement"]) else []
    return series_with_inputs(plans, roles, lambda plan: found.of(plan.gauge.name))


def _without_wild_values(gauge: str, series: Measurements) -> Measurements:
    """One of them would set the threshold, or pass as an event's extreme."""
    wild = np.union1d(*wild_values(series))
    if len(wild):
        time, value = time_text(int(series.time[wild[0]])), float(series.value[wild[0]])
        notes.add(warn("events.wild", gauge=gauge, count=len(wild), time=time, value=value))
    return Measurements(np.delete(series.time, wild), np.delete(series.value, wild))


def _periods(gauge: str, series: Measurements, search: Search) -> Iterator[Period]:
    time, values = series.time, series.value
    if len(values) < _FEWEST_VALUES or np.ptp(values) == 0:
        key = "events.short" if len(values) < _FEWEST_VALUES else "events.constant"
        notes.add(warn(key, gauge=gauge, count=len(values)))
    elif search.by_stl:
        if (found := anomalies(time, -values if search.low else values)) is None:
            notes.add(warn("events.no_window", gauge=gauge, cycles=CYCLES_PER_WINDOW))
        yield from found or ()
    else:
        usual = (low_threshold if search.low else flood_threshold)(values)
        threshold = usual if search.quantile is None else float(np.quantile(values, search.quantile))
        threshold = threshold if search.threshold is None else search.threshold
        notes.add(say("events.threshold", gauge=gauge, threshold=threshold))
        yield from (low_spells if search.low else floods)(time, values, threshold)
