"""Uncertainty bands for new forecasts, from a job's stored errors."""

from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace

import numpy as np

from profound.archive.loader import load_gauges, stored_centre
from profound.clock import HOUR
from profound.io.formats.batches import BatchSource, merge
from profound.io.ingest.assembly import assemble
from profound.io.ingest.inputs import Input, open_input
from profound.job.plan import Lead, RunPlan
from profound.messages import UserError, notes, say, warn
from profound.methods.bands.across_leads import adaptive_bands
from profound.methods.bands.by_case import (
    GaugeBands,
    default_measure,
    fit_errors,
    job_measure,
)
from profound.methods.bands.new_forecasts import (
    BandRequest,
    _by_cases,
    _doubts,
    _dressed,
    _fallbacks,
    adaptive_measure,
)
from profound.methods.ensemble.dressing import each_member
from profound.methods.pairs.gauge_data import GaugeData
from profound.methods.pairs.members import condensed
from profound.methods.pairs.series import Forecasts, without_zeros


def bands_for(plan: RunPlan, request: BandRequest) -> list[GaugeBands]:
    """`plan` is the job's, with the new forecasts as its input."""
    request = replace(request, ensemble=plan.ensemble)
    plan = replace(plan, ensemble=plan.ensemble or (None if plan.members else stored_centre(plan)))
    with ExitStack() as stack:
        with notes.collected() as reading:
            forecasts = stack.enter_context(open_input(plan, "forecast"))
        plan = replace(plan, gauges=tuple(gauge for gauge in plan.gauges if forecasts.labels[gauge.name]))
        notes.add(*(note for note in reading if not plan.gauges or note.key != "series.no_forecast"))
        if not plan.gauges:
            raise UserError(say("bands.no_forecasts"))
        found: list[GaugeBands] = []
        measured, asked = None, False
        for data in load_gauges(plan, request.since):
            if (data.plan.case_method == "blfu" or request.method == "adaptive") and not asked:
                measured, asked = _measurements(stack, plan, request), True
            batches = forecasts.of(data.gauge), measured.of(data.gauge) if measured else merge([])
            found += gauge_bands(data, *batches, request)
    return with_any_band(found)


def with_any_band(found: list[GaugeBands]) -> list[GaugeBands]:
    if not any(np.isfinite(one.bands.percentiles).any() for one in found):
        raise UserError(say("bands.none"))
    return found


def _measurements(stack: ExitStack, plan: RunPlan, request: BandRequest) -> Input | None:
    """Without the job's own measurement file, the archive's measurements serve alone."""
    try:
        return stack.enter_context(open_input(plan, "measurement"))
    except UserError as error:
        if request.observations_named or error.messages[0].key != "path.no_input":
            raise
        return None


def gauge_bands(
    data: GaugeData, issued: BatchSource, measured: BatchSource, request: BandRequest
) -> Iterator[GaugeBands]:
    """Nothing, if the forecasts have no value on the job's steps."""
    plan, gauge, opening, is_adaptive = data.plan, data.gauge, data.opening, request.method == "adaptive"
    reading = replace(plan, ensemble=request.ensemble or plan.ensemble)
    forecasts, measurements, reference = assemble(reading, gauge, issued, measured, data.reference)
    if plan.ensemble and reading.ensemble != plan.ensemble:
        raise UserError(say("bands.other_centre", gauge=gauge.name, centre=plan.ensemble))
    if is_adaptive or not request.observations_named:
        measurements = data.measurements.updated(measurements)
    chosen = request.measure or (adaptive_measure(data) if is_adaptive else None)
    measure = chosen or default_measure(plan, data.pairs, without_zeros(forecasts.value, plan.keep_zeros))
    if not chosen and measure != job_measure(plan):
        notes.add(warn("bands.near_zero", gauge=gauge.name, measure=job_measure(plan)))
    if opening and (plan.windows or measure not in plan.measures):
        notes.add(warn("bands.opening_unfit", gauge=gauge.name, measure=measure))
        opening = None
    if not len(forecasts.issue):
        notes.add(warn("bands.no_values", gauge=gauge.name))
        return
    model = fit_errors(
        plan, gauge, data.pairs, opening, measure, "empirical" if is_adaptive else request.method
    )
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
    yield result
