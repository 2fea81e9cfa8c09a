"""Takes a delivery into one gauge's archive. Only the months and years that it touches are read."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from profound.analysis.deliveries import (
    Changes,
    Issued,
    Readings,
    changes_between,
    merge_forecasts,
    overlaid,
    without_padding,
)
from profound.analysis.series import Reference
from profound.archive.shelf import Shelf, months_of, years_of
from profound.arrays import denoise
from profound.clock import time_text
from profound.control.plan import RunPlan, negative_is_missing
from profound.evaluation.derivation import known_readings
from profound.formats.series import Batch, merge
from profound.inputs.assembly import Delivery, delivery_of, reference_of
from profound.messages import Message, UserError, say, warn
from profound.text.units import factor


def take_in(shelf: Shelf, plan: RunPlan, batches: tuple[Batch, Batch], notes: list[Message]) -> Shelf:
    (gauge,), negative = plan.gauges, negative_is_missing(plan)
    shelf = _on_the_measurements_terms(shelf, batches[1], gauge.name)
    delivery = delivery_of(plan, gauge, *batches, shelf.reference, notes)
    shelf, forecasts = with_forecasts(shelf.with_reference(delivery.reference), delivery.forecasts, negative)
    shelf, measurements = _with_measurements(shelf, delivery.readings, negative)
    notes += _notes(gauge.name, forecasts, measurements)
    return shelf


def _on_the_measurements_terms(shelf: Shelf, measurements: Batch, gauge: str) -> Shelf:
    """The first measurements decide the clock and the unit, also if forecasts came before them."""
    if shelf.holdings.measurements or shelf.holdings.old_pairs:
        return shelf
    stated, stored = reference_of(merge([]), measurements, Reference()), shelf.reference
    wanted = Reference(stated.unit or stored.unit, stored.zone if stated.zone is None else stated.zone)
    if wanted == stored:
        return shelf
    return shelf.with_forecasts(contents_of(shelf, wanted, gauge).forecasts).with_reference(wanted)


def contents_of(shelf: Shelf, to: Reference, gauge: str) -> Delivery:
    """All of a shelf's series, in another unit and on another clock."""
    own, forecasts, readings = shelf.reference, shelf.forecasts(), shelf.readings()
    scale = factor(own.unit, to.unit)
    if scale is None:
        what = say("series.forecasts")
        raise UserError(say("series.units", gauge=gauge, what=what, source=own.unit, target=to.unit))
    if scale != 1:
        forecasts = replace(forecasts, value=denoise(forecasts.value * scale))
        readings = replace(readings, value=denoise(readings.value * scale))
    shift = 0 if own.zone is None or to.zone is None else to.zone - own.zone
    return Delivery(
        replace(forecasts, issue=forecasts.issue + shift), replace(readings, time=readings.time + shift), to
    )


def with_forecasts(shelf: Shelf, delivered: Issued, negative_is_missing: bool) -> tuple[Shelf, Changes]:
    months = months_of(delivered.issue)
    merged, changes = merge_forecasts(shelf.forecasts(months), delivered, negative_is_missing)
    return shelf.with_forecasts(merged, months), changes


def _with_measurements(shelf: Shelf, delivered: Readings, negative_is_missing: bool) -> tuple[Shelf, Changes]:
    told, padding = without_padding(delivered, negative_is_missing)
    years = years_of(overlaid(padding, told).time)
    stored = shelf.readings(years)
    before = known_readings(stored, shelf.old_pairs() if years else None)
    merged = overlaid(stored, told, padding.where(~np.isin(padding.time, before.time)))
    changes = changes_between(
        *(side.present(negative_is_missing) for side in (before, overlaid(before, merged)))
    )
    return shelf.with_readings(merged, years), changes


def _notes(gauge: str, forecasts: Changes, measurements: Changes) -> Iterator[Message]:
    yield say(
        "log.delivery",
        gauge=gauge,
        new_forecasts=len(forecasts.new),
        revised_forecasts=len(forecasts.revised),
        new=len(measurements.new),
        revised=len(measurements.revised),
        withdrawn=len(measurements.withdrawn),
    )
    changed = {
        "store.forecasts_revised": forecasts.revised,
        "store.measurements_revised": measurements.revised,
        "store.measurements_withdrawn": measurements.withdrawn,
    }
    for key, times in changed.items():
        if len(times):
            yield warn(
                key, gauge=gauge, count=len(times), first=time_text(times[0]), last=time_text(times[-1])
            )
