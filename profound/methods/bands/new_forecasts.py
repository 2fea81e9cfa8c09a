"""Bands for a gauge's new forecasts, from its archived errors."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from profound.arrays import IntArray
from profound.clock import HOUR
from profound.job.plan import GaugePlan, Lead
from profound.job.settings import Measure
from profound.messages import Message, notes, say, warn
from profound.methods.bands.across_leads import adaptive_bands, is_unprecedented
from profound.methods.bands.by_case import (
    FEWEST_ERRORS,
    ErrorModel,
    bands_at,
    default_measure,
    fit_errors,
    job_measure,
)
from profound.methods.bands.request import BandRequest
from profound.methods.bands.rows import Bands, GaugeBands, Origin, case_bands, rows_without_bands
from profound.methods.ensemble.dressing import each_member, pooled
from profound.methods.pairs.cases import case_classes, case_numbers
from profound.methods.pairs.doubt import CheckedReadings, checked_readings, unchecked
from profound.methods.pairs.gauge_data import GaugeData, GaugeSeries
from profound.methods.pairs.members import condensed
from profound.methods.pairs.pairing import classified
from profound.methods.pairs.series import Forecasts, Measurements, without_zeros
from profound.methods.pairs.table import Pairs


def gauge_bands(
    series: GaugeSeries, whole: Callable[[], GaugeData], forecasts: Forecasts, request: BandRequest
) -> GaugeBands:
    """Gives the bands of new forecasts.

    `series` has the latest measurements, and at least the forecasts that `adaptive` learns from. `whole` loads all
    that is known of the gauge, which only the manual's methods need, and a forecast above all in `series`.
    """
    plan, gauge = series.plan, series.gauge
    uses_readings = request.method == "adaptive" or plan.case_method == "blfu"
    readings = (
        checked_readings(series.measurements, plan) if uses_readings else unchecked(series.measurements, plan)
    )
    leads = [Lead(step * plan.step / HOUR) for step in np.unique(forecasts.step).tolist()]
    if plan.evaluation != "standard":
        leads = list(plan.leads)
        notes.add(warn("bands.ranges", gauge=gauge.name))
    model = cache(lambda: _error_model(whole(), forecasts, request))

    def bands_of(own: Forecasts) -> GaugeBands:
        rows = rows_without_bands(series, readings, request, _classified(plan, leads, own, readings.series))
        if request.method != "adaptive" or not len(rows.issue):
            return _by_cases(rows, model())
        found = adaptive_bands(series, readings, rows, condensed(own, plan))
        if found.is_unprecedented.any():
            found = replace(found, is_unprecedented=is_unprecedented(whole().forecasts, rows, readings))
        return (
            replace(rows, bands=found)
            if found.count.all()
            else with_fallback(found, _by_cases(rows, model()), whole())
        )

    if forecasts.members is not None and not plan.ensemble:
        notes.add(say("bands.dressed", gauge=gauge.name, count=forecasts.members.shape[1]))
        result = _dressed(bands_of(replace(forecasts, members=None)), map(bands_of, each_member(forecasts)))
    else:
        result = bands_of(forecasts)
    by_cases = np.isin(result.bands.origin, (Origin.ADAPTIVE, Origin.NO_MEASUREMENT), invert=True).any()
    longest = int(model().leads.max(initial=0)) if by_cases else series.reach()
    notes.add(*remarks_on(result, readings, request, longest))
    return replace(result, recent=readings.series.leading_up_to(forecasts.issue, result.look_back()))


def remarks_on(
    found: GaugeBands, readings: CheckedReadings, request: BandRequest, longest: int
) -> list[Message]:
    """Warns of all that makes new bands less sure. `longest` is the last lead that has past errors."""
    return [*_on_readings(found, readings, request), *_on_errors(found, longest)]


def adaptive_measure(data: GaugeData) -> Measure | None:
    """Gives the error that `adaptive` falls back on, unless the job's is to hold.

    For levels that is the absolute one, so that the gauge's zero does not matter. The exception is a gauge whose
    only errors have no times, and are of other measures.
    """
    is_undated = data.has_undated and "AbsAbw" not in data.plan.measures and not data.pairs["usable"].any()
    return "AbsAbw" if data.plan.quantity == "W" and not is_undated else None


def with_fallback(adaptive: Bands, by_cases: GaugeBands, data: GaugeData) -> GaugeBands:
    """Gives the adaptive bands, and those by cases where the history is too short or holds no series."""
    in_series, has_band, other = (
        np.isin(data.pairs["issue"], data.forecasts.issue),
        adaptive.count > 0,
        by_cases.bands,
    )
    oldest_without = data.pairs.valid[~in_series].min(initial=np.iinfo(np.int64).max)
    cause = np.where(
        (by_cases.issue >= oldest_without) | data.has_undated, Origin.NO_SERIES, Origin.SHORT_HISTORY
    )
    bands = Bands(
        np.where(has_band[:, None], adaptive.percentiles, other.percentiles),
        np.where(has_band, adaptive.basis, other.basis),
        np.where(has_band, adaptive.count, other.count),
        np.where(has_band, adaptive.origin, cause),
        adaptive.is_unprecedented,
    )
    return replace(by_cases, method="adaptive", bands=bands)


def _error_model(data: GaugeData, forecasts: Forecasts, request: BandRequest) -> ErrorModel:
    plan, is_adaptive = data.plan, request.method == "adaptive"
    chosen = request.measure or (adaptive_measure(data) if is_adaptive else None)
    measure = chosen or default_measure(plan, data.pairs, without_zeros(forecasts.value, plan.keep_zeros))
    if not chosen and measure != job_measure(plan):
        notes.add(warn("bands.near_zero", gauge=data.gauge.name, measure=job_measure(plan)))
    method = "empirical" if is_adaptive else request.method
    return fit_errors(plan, data.pairs, measure, method, data.undated_errors(measure))


def _classified(
    plan: GaugePlan, leads: list[Lead], forecasts: Forecasts, measurements: Measurements
) -> Pairs:
    """Each value of the forecasts at these leads with its case, by issue time and lead."""
    grid = forecasts.grid(max(2, *(lead.seconds // plan.step for lead in leads)))
    leads = sorted(leads, key=lambda lead: lead.seconds)
    by_lead = classified(plan, forecasts, grid, measurements.at(forecasts.issue), leads)
    value, classes = (np.stack(column, axis=1).ravel() for column in zip(*by_lead, strict=True))
    issue, lead = (
        np.repeat(forecasts.issue, len(leads)),
        np.tile([one.seconds for one in leads], len(forecasts.issue)),
    )
    table = Pairs(
        {"issue": issue, "lead": lead, "case": case_numbers(classes, case_classes(plan)), "forecast": value}
    )
    return table.take(~np.isnan(value))


def _by_cases(rows: GaugeBands, model: ErrorModel) -> GaugeBands:
    found = case_bands(rows.bands.percentiles.copy(), rows.case.copy(), rows.bands.count.copy())
    for lead in np.unique(rows.lead).tolist():
        own = np.flatnonzero(rows.lead == lead)
        bands = bands_at(model, lead, rows.value[own], rows.case[own])
        found.percentiles[own], found.basis[own], found.count[own] = (
            bands.percentiles,
            bands.basis,
            bands.count,
        )
    return replace(rows, measure=model.measure, bands=found)


def _dressed(central: GaugeBands, members: Iterable[GaugeBands]) -> GaugeBands:
    """The central forecast's rows, with the pool of the members' bands in place of its own."""
    leads, each = np.unique(central.lead), []

    def keys(rows: GaugeBands) -> IntArray:
        found: IntArray = rows.issue * len(leads) + np.searchsorted(leads, rows.lead)
        return found

    for member in members:
        # A relative error says nothing about a zero, but a dry member must keep its share of the pool.
        is_dry = (member.value == 0)[:, None] & np.isnan(member.bands.percentiles)
        rows = np.searchsorted(keys(central), keys(member))
        each.append(np.full(central.bands.percentiles.shape, np.nan))
        each[-1][rows] = np.where(is_dry, 0.0, member.bands.percentiles)
    return replace(central, bands=replace(central.bands, percentiles=pooled(np.stack(each, axis=1))))


def _on_readings(found: GaugeBands, readings: CheckedReadings, request: BandRequest) -> Iterator[Message]:
    """Warns of measurements that are doubtful, late or absent. Of a file of many forecasts, the last doubts serve."""
    gauge, issues = found.gauge.name, np.unique(found.issue)
    remedy = say("bands.newer_observations" if request.observations_named else "bands.give_observations")
    for time in np.unique((found.issue - found.age)[found.is_doubtful])[-3:].tolist():
        yield readings.warning(gauge, time)
    if found.plan.case_method == "blfu" and (count := int(np.isnan(readings.series.at(issues)).sum())):
        yield warn("bands.no_measurement", gauge=gauge, count=count, remedy=remedy)
    if count := int((found.bands.origin == Origin.NO_MEASUREMENT).sum()):
        yield warn("bands.not_recent", gauge=gauge, count=count, remedy=remedy)


def _on_errors(found: GaugeBands, longest: int) -> Iterator[Message]:
    """Warns of bands that the past errors support poorly."""
    gauge, bands = found.gauge.name, found.bands
    undefined = np.isnan(bands.percentiles).any(axis=1)
    absent = "bands.too_few" if found.measure == "AbsAbw" else "bands.undefined"
    for key, applies in (
        ("bands.short_history", bands.origin == Origin.SHORT_HISTORY),
        ("bands.no_series", bands.origin == Origin.NO_SERIES),
        ("bands.unprecedented", bands.is_unprecedented),
        ("bands.no_polynomials" if found.method == "polynomial" else absent, undefined),
    ):
        if applies.any():
            yield warn(key, gauge=gauge, count=int(applies.sum()))
    if (bands.count[~undefined] < FEWEST_ERRORS).any():
        yield warn("bands.thin", gauge=gauge, fewest=FEWEST_ERRORS)
    if (found.lead[~undefined] > longest).any():
        yield warn("bands.beyond", gauge=gauge, hours=longest / HOUR)
