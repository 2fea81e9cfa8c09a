"""Bands for a gauge's new forecasts, from its archived errors."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from profound.arrays import AnyArray, IntArray
from profound.clock import HOUR
from profound.job.plan import Central, Lead, Measure, RunPlan
from profound.messages import Message, warn
from profound.methods.bands.by_case import (
    FEWEST_ERRORS,
    Bands,
    ErrorModel,
    GaugeBands,
    Method,
    Origin,
    bands_at,
)
from profound.methods.ensemble.dressing import pooled
from profound.methods.pairs.cases import case_classes, case_numbers
from profound.methods.pairs.gauge_data import GaugeData
from profound.methods.pairs.pairing import classified
from profound.methods.pairs.series import Forecasts, Measurements, Reference


@dataclass(frozen=True)
class BandRequest:
    measure: Measure | None = None
    method: Method = "empirical"
    since: int | None = None
    observations_named: bool = False
    ensemble: Central | None = None


def adaptive_measure(data: GaugeData) -> Measure | None:
    """For levels, `adaptive` starts from absolute errors, so that the gauge's zero does not matter.

    The exception is an opening balance that lacks them, where there is nothing else to go by.
    """
    needs_opening = data.opening and "AbsAbw" not in data.plan.measures and not data.pairs["usable"].any()
    return "AbsAbw" if data.plan.quantity == "W" and not needs_opening else None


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
