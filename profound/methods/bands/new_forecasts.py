"""Bands for a gauge's new forecasts, from its archived errors."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from profound.arrays import IntArray
from profound.clock import HOUR
from profound.job.plan import GaugePlan, Lead
from profound.job.settings import BandMethod, Measure
from profound.messages import Message, notes, say, warn
from profound.methods.bands.across_leads import adaptive_bands
from profound.methods.bands.by_case import (
    FEWEST_ERRORS,
    Bands,
    ErrorModel,
    GaugeBands,
    Origin,
    bands_at,
    default_measure,
    fit_errors,
    job_measure,
)
from profound.methods.ensemble.dressing import each_member, pooled
from profound.methods.pairs.cases import case_classes, case_numbers
from profound.methods.pairs.gauge_data import GaugeData
from profound.methods.pairs.members import condensed
from profound.methods.pairs.pairing import classified
from profound.methods.pairs.series import Forecasts, Measurements, Reference, without_zeros


@dataclass(frozen=True)
class BandRequest:
    """What a call asks of the bands."""

    measure: Measure | None = None
    method: BandMethod = "empirical"
    since: int | None = None
    observations_named: bool = False


def adaptive_measure(data: GaugeData) -> Measure | None:
    """Gives the measure that `adaptive` starts from, or None for the usual one.

    For levels, `adaptive` starts from absolute errors, so that the gauge's zero does not matter.

    The exception is a gauge whose only errors have no times, and are of other measures.
    """
    is_undated = data.has_undated and "AbsAbw" not in data.plan.measures and not data.pairs["usable"].any()
    return "AbsAbw" if data.plan.quantity == "W" and not is_undated else None


def _by_cases(
    plan: GaugePlan,
    reference: Reference,
    model: ErrorModel,
    leads: list[Lead],
    forecasts: Forecasts,
    measurements: Measurements,
) -> GaugeBands:
    at_issue = measurements.usable(plan.keep_zeros).at(forecasts.issue)
    grid = forecasts.grid(max(2, *(lead.seconds // plan.step for lead in leads)))
    cases, parts = case_classes(plan), []
    for one, (values, classes) in zip(leads, classified(plan, forecasts, grid, at_issue, leads), strict=True):
        rows = ~np.isnan(values)
        issue, value, case = forecasts.issue[rows], values[rows], case_numbers(classes[rows], cases)
        bands, lead = bands_at(model, one.seconds, value, case), np.full(len(case), one.seconds)
        parts.append((issue, lead, case, value, bands.percentiles, bands.basis, bands.count))
    issue, lead, case, value, percentiles, basis, count = map(np.concatenate, zip(*parts, strict=True))
    order = np.lexsort((lead, issue))
    bands = Bands(percentiles[order], basis[order], count[order])
    return GaugeBands(
        plan, reference, model.measure, issue[order], lead[order], case[order], value[order], bands
    )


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


def _fallbacks(found: GaugeBands, remedy: Message) -> Iterator[Message]:
    origin = found.bands.origin
    for key, applies in (
        ("bands.not_recent", origin == Origin.NO_MEASUREMENT),
        ("bands.short_history", origin == Origin.SHORT_HISTORY),
        ("bands.no_series", origin == Origin.NO_SERIES),
        ("bands.unprecedented", found.bands.is_unprecedented),
    ):
        if count := int(np.count_nonzero(False if applies is None else applies)):
            yield warn(key, gauge=found.gauge.name, count=count, remedy=remedy)


def _doubts(found: GaugeBands, method: BandMethod, longest: int) -> Iterator[Message]:
    gauge, bands = found.gauge.name, found.bands
    undefined = np.isnan(bands.percentiles).any(axis=1)
    if undefined.any():
        key = "bands.too_few" if found.measure == "AbsAbw" else "bands.undefined"
        yield warn(
            "bands.no_polynomials" if method == "polynomial" else key, gauge=gauge, count=int(undefined.sum())
        )
    if (bands.count[~undefined] < FEWEST_ERRORS).any():
        yield warn("bands.thin", gauge=gauge, fewest=FEWEST_ERRORS)
    if (found.lead[~undefined] > longest).any():
        yield warn("bands.beyond", gauge=gauge, hours=longest / HOUR)


def gauge_bands(
    data: GaugeData,
    forecasts: Forecasts,
    measurements: Measurements,
    reference: Reference,
    request: BandRequest,
) -> GaugeBands | None:
    """Gives the bands of new forecasts, unless they have no value on the job's steps."""
    plan, gauge, is_adaptive = data.plan, data.gauge, request.method == "adaptive"
    if is_adaptive or not request.observations_named:
        measurements = data.measurements.updated(measurements)
    chosen = request.measure or (adaptive_measure(data) if is_adaptive else None)
    measure = chosen or default_measure(plan, data.pairs, without_zeros(forecasts.value, plan.keep_zeros))
    if not chosen and measure != job_measure(plan):
        notes.add(warn("bands.near_zero", gauge=gauge.name, measure=job_measure(plan)))
    if not len(forecasts.issue):
        notes.add(warn("bands.no_values", gauge=gauge.name))
        return None
    method = "empirical" if is_adaptive else request.method
    model = fit_errors(plan, data.pairs, measure, method, data.undated_errors(measure))
    leads = [Lead(step * plan.step / HOUR) for step in np.unique(forecasts.step).tolist()]
    if plan.evaluation != "standard":
        leads = list(plan.leads)
        notes.add(warn("bands.ranges", gauge=gauge.name))
    remedy = say("bands.newer_observations" if request.observations_named else "bands.give_observations")
    at_issue = measurements.usable(plan.keep_zeros).at(forecasts.issue)
    if plan.case_method == "blfu" and (count := int(np.isnan(at_issue).sum())):
        notes.add(warn("bands.no_measurement", gauge=gauge.name, count=count, remedy=remedy))

    def bands_of(own: Forecasts) -> GaugeBands:
        found = _by_cases(plan, reference, model, leads, own, measurements)
        return adaptive_bands(data, found, condensed(own, plan), measurements) if is_adaptive else found

    if forecasts.members is not None and not plan.ensemble:
        notes.add(say("bands.dressed", gauge=gauge.name, count=forecasts.members.shape[1]))
        result = _dressed(bands_of(replace(forecasts, members=None)), map(bands_of, each_member(forecasts)))
    else:
        result = bands_of(forecasts)
    notes.add(*_fallbacks(result, remedy), *_doubts(result, request.method, int(model.leads.max(initial=0))))
    return result
