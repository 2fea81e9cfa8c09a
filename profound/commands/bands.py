"""Uncertainty bands for new forecasts, from a job's stored errors."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, replace

import numpy as np

from profound.archive.loader import View, load_views, stored_centre
from profound.arrays import AnyArray, IntArray
from profound.clock import HOUR
from profound.io.formats.batches import Held, merge
from profound.io.ingest.assembly import assemble
from profound.io.ingest.inputs import Input, open_input
from profound.job.plan import Central, Lead, Measure, RunPlan
from profound.messages import Message, UserError, say, warn
from profound.methods.bands.across_leads import adaptive_bands
from profound.methods.bands.by_case import (
    FEWEST_ERRORS,
    Bands,
    ErrorModel,
    GaugeBands,
    Method,
    Origin,
    bands_at,
    default_measure,
    fit_errors,
    job_measure,
)
from profound.methods.ensemble.dressing import each_member, pooled
from profound.methods.pairs.cases import case_classes, case_numbers
from profound.methods.pairs.members import condensed
from profound.methods.pairs.pairing import classified
from profound.methods.pairs.series import Forecasts, Measurements, Reference, without_zeros


@dataclass(frozen=True)
class Request:
    measure: Measure | None = None
    method: Method = "empirical"
    since: int | None = None
    observations_named: bool = False
    ensemble: Central | None = None


def bands_for(plan: RunPlan, request: Request, notes: list[Message]) -> list[GaugeBands]:
    """`plan` is the job's, with the new forecasts as its input."""
    reading: list[Message] = []
    request = replace(request, ensemble=plan.ensemble)
    plan = replace(plan, ensemble=plan.ensemble or (None if plan.members else stored_centre(plan)))
    with ExitStack() as stack:
        forecasts = stack.enter_context(open_input(plan, "forecast", reading))
        plan = replace(plan, gauges=tuple(gauge for gauge in plan.gauges if forecasts.labels[gauge.name]))
        notes += [note for note in reading if not plan.gauges or note.key != "series.no_forecast"]
        if not plan.gauges:
            raise UserError(say("bands.no_forecasts"))
        found: list[GaugeBands] = []
        measured, asked = None, False
        for view in load_views(plan, notes, request.since):
            if (view.plan.case_method == "blfu" or request.method == "adaptive") and not asked:
                measured, asked = _measurements(stack, plan, request, notes), True
            batches = forecasts.of(view.gauge), measured.of(view.gauge) if measured else merge([])
            found += gauge_bands(view, *batches, request, notes)
    return with_any_band(found)


def with_any_band(found: list[GaugeBands]) -> list[GaugeBands]:
    if not any(np.isfinite(one.bands.percentiles).any() for one in found):
        raise UserError(say("bands.none"))
    return found


def _measurements(stack: ExitStack, plan: RunPlan, request: Request, notes: list[Message]) -> Input | None:
    """Without the job's own measurement file, the archive's measurements serve alone."""
    try:
        return stack.enter_context(open_input(plan, "measurement", notes))
    except UserError as error:
        if request.observations_named or error.messages[0].key != "path.no_input":
            raise
        return None


def adaptive_measure(view: View) -> Measure | None:
    """For levels, `adaptive` starts from absolute errors, so that the gauge's zero does not matter.

    The exception is an opening balance that lacks them, where there is nothing else to go by.
    """
    needs_opening = view.opening and "AbsAbw" not in view.plan.measures and not view.pairs["usable"].any()
    return "AbsAbw" if view.plan.quantity == "W" and not needs_opening else None


def gauge_bands(
    view: View, issued: Held, measured: Held, request: Request, notes: list[Message]
) -> Iterator[GaugeBands]:
    """Nothing, if the forecasts have no value on the job's steps."""
    plan, gauge, opening, is_adaptive = view.plan, view.gauge, view.opening, request.method == "adaptive"
    reading = replace(plan, ensemble=request.ensemble or plan.ensemble)
    forecasts, measurements, reference = assemble(reading, gauge, issued, measured, view.reference, notes)
    if plan.ensemble and reading.ensemble != plan.ensemble:
        raise UserError(say("bands.other_centre", gauge=gauge.name, centre=plan.ensemble))
    if is_adaptive or not request.observations_named:
        measurements = view.measurements.updated(measurements)
    chosen = request.measure or (adaptive_measure(view) if is_adaptive else None)
    measure = chosen or default_measure(plan, view.pairs, without_zeros(forecasts.value, plan.keep_zeros))
    if not chosen and measure != job_measure(plan):
        notes.append(warn("bands.near_zero", gauge=gauge.name, measure=job_measure(plan)))
    if opening and (plan.windows or measure not in plan.measures):
        notes.append(warn("bands.opening_unfit", gauge=gauge.name, measure=measure))
        opening = None
    if not len(forecasts.issue):
        notes.append(warn("bands.no_values", gauge=gauge.name))
        return
    model = fit_errors(
        plan, gauge, view.pairs, opening, measure, "empirical" if is_adaptive else request.method
    )
    leads = [Lead(step * plan.step / HOUR) for step in np.unique(forecasts.step).tolist()]
    if plan.evaluation != "standard":
        leads = list(plan.leads)
        notes.append(warn("bands.ranges", gauge=gauge.name))
    remedy = say("bands.newer_observations" if request.observations_named else "bands.give_observations")
    at_issue = measurements.usable(plan.keep_zeros).at(forecasts.issue)
    if plan.case_method == "blfu" and (count := int(np.isnan(at_issue).sum())):
        notes.append(warn("bands.no_measurement", gauge=gauge.name, count=count, remedy=remedy))

    def bands_of(own: Forecasts) -> GaugeBands:
        found = _by_cases(plan, reference, model, leads, own, measurements)
        return adaptive_bands(view, found, condensed(own, plan), measurements) if is_adaptive else found

    if forecasts.members is not None and not plan.ensemble:
        notes.append(say("bands.dressed", gauge=gauge.name, count=forecasts.members.shape[1]))
        result = _dressed(bands_of(replace(forecasts, members=None)), map(bands_of, each_member(forecasts)))
    else:
        result = bands_of(forecasts)
    notes += [*_fallbacks(result, remedy), *_doubts(result, request.method, int(model.leads.max(initial=0)))]
    yield result


def _by_cases(
    plan: RunPlan,
    reference: Reference,
    model: ErrorModel,
    leads: list[Lead],
    forecasts: Forecasts,
    measurements: Measurements,
) -> GaugeBands:
    (gauge,), at_issue = plan.gauges, measurements.usable(plan.keep_zeros).at(forecasts.issue)
    grid = forecasts.grid(max(2, *(lead.seconds // plan.step for lead in leads)))
    parts: dict[str, list[AnyArray]] = defaultdict(list)
    for lead, (value, classes) in zip(
        leads, classified(plan, gauge, forecasts, grid, at_issue, leads), strict=True
    ):
        rows = ~np.isnan(value)
        case = case_numbers(classes[rows], case_classes(plan, gauge))
        bands = bands_at(model, lead.seconds, value[rows], case)
        own = {
            "issue": forecasts.issue[rows],
            "lead": np.full(len(case), lead.seconds),
            "case": case,
            "value": value[rows],
        }
        own |= {"percentiles": bands.percentiles, "basis": bands.basis, "count": bands.count}
        for name, column in own.items():
            parts[name].append(column)
    order = np.lexsort((np.concatenate(parts["lead"]), np.concatenate(parts["issue"])))
    table = {name: np.concatenate(columns)[order] for name, columns in parts.items()}
    bands = Bands(table["percentiles"], table["basis"], table["count"])
    return GaugeBands(
        plan, reference, model.measure, table["issue"], table["lead"], table["case"], table["value"], bands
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
        each.append(np.full(central.bands.percentiles.shape, np.nan))
        each[-1][np.searchsorted(keys(central), keys(member))] = np.where(
            is_dry, 0.0, member.bands.percentiles
        )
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


def _doubts(found: GaugeBands, method: Method, longest: int) -> Iterator[Message]:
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
