"""Makes one gauge's batches into a delivery: series on one clock and in one unit."""

from dataclasses import dataclass, replace

import numpy as np

from profound.analysis.deliveries import (
    LEAD_SPAN,
    NO_FORECASTS,
    Issued,
    Readings,
    all_forecasts,
    best_rows,
    merge_forecasts,
)
from profound.analysis.series import Forecasts, Measurements, Reference
from profound.arrays import denoise, run_starts
from profound.clock import hours_text
from profound.control.plan import Gauge, RunPlan, negative_is_missing
from profound.formats.series import Batch, Label
from profound.inputs.hydrographs import (
    first_rows,
    in_reading_order,
    last_forecasts,
    versions_of,
    with_issue_times,
)
from profound.messages import Message, UserError, say, warn
from profound.text.times import NO_TIME, zone_text
from profound.text.units import factor, measures

_SMALLEST_VALUE = 1e-40  # below this, quotients would overflow


@dataclass(frozen=True)
class Delivery:
    """All that the inputs hold for one gauge."""

    forecasts: Issued
    readings: Readings
    reference: Reference


def reference_of(forecasts: Batch, measurements: Batch, stored: Reference) -> Reference:
    """What is stored, else what the measurements have. Of several offsets the smallest is standard time."""
    sides = [_filled_labels(measurements), _filled_labels(forecasts)]
    zones = [min(found) for side in sides if (found := [x.zone for x in side if x.zone is not None])]
    units = [label.unit for side in sides for label in side if label.unit]
    return Reference(
        stored.unit or next(iter(units), ""), next(iter(zones), None) if stored.zone is None else stored.zone
    )


def _filled_labels(batch: Batch) -> list[Label]:
    return [batch.labels[i] for i in np.unique(batch.pieces["label"][batch.pieces["length"] > 0])]


def delivery_of(
    plan: RunPlan,
    gauge: Gauge,
    forecasts: Batch,
    measurements: Batch,
    stored: Reference,
    notes: list[Message],
) -> Delivery:
    reference = reference_of(forecasts, measurements, stored)
    if (
        reference.unit
        and measures(reference.unit) != plan.quantity
        and not reference.unit.startswith(("m+", "m ü"))
    ):
        notes.append(warn("series.odd_unit", gauge=gauge.name, unit=reference.unit, quantity=plan.quantity))
    both = []
    for batch, role in ((forecasts, "forecasts"), (measurements, "measurements")):
        batch = converted(in_reading_order(batch), reference, gauge.name, say(f"series.{role}"), notes)
        batch.value[np.abs(batch.value) < _SMALLEST_VALUE] = 0.0
        both.append(batch)
    return Delivery(
        _forecasts(both[0], plan, gauge, notes), _readings(both[1], plan, gauge, notes), reference
    )


def assemble(
    plan: RunPlan,
    gauge: Gauge,
    forecasts: Batch,
    measurements: Batch,
    stored: Reference,
    notes: list[Message],
) -> tuple[Forecasts, Measurements, Reference]:
    """The series that the plan would evaluate if this delivery were the only one."""
    found, negative = (
        delivery_of(plan, gauge, forecasts, measurements, stored, notes),
        negative_is_missing(plan),
    )
    return found.forecasts.on_steps(plan.step, negative), found.readings.present(negative), found.reference


def converted(batch: Batch, to: Reference, gauge: str, what: Message, notes: list[Message]) -> Batch:
    """The batch in the reference's unit and on its clock. `what` names it in messages."""
    time, value, pieces = batch.time, batch.value.copy(), batch.pieces.copy()
    for index in np.unique(pieces["label"]).tolist():
        label, own = batch.labels[index], pieces["label"] == index
        scale, units = factor(label.unit, to.unit), {"source": label.unit, "target": to.unit}
        if scale is None:
            raise UserError(say("series.units", gauge=gauge, what=what, **units))
        if scale != 1:
            rows = np.repeat(own, pieces["length"])
            value[rows] = denoise(value[rows] * scale)
            notes.append(say("series.converted", gauge=gauge, what=what, **units))
        if label.zone is not None and to.zone is not None and (shift := to.zone - label.zone):
            time = time + np.repeat(own * shift, pieces["length"])
            pieces["issue"] += (own & (pieces["issue"] != NO_TIME)) * shift
            zones = {"source": zone_text(label.zone), "target": zone_text(to.zone)}
            notes.append(say("series.converted", gauge=gauge, what=what, **zones))
    return replace(batch, pieces=pieces, time=time, value=value)


def _forecasts(batch: Batch, plan: RunPlan, gauge: Gauge, notes: list[Message]) -> Issued:
    """Versions of one forecast meet as they would in successive deliveries."""
    stated = batch.pieces["issue"]
    if plan.forecasts and plan.forecasts.format == "LILA" and not plan.issue_from_comment:
        differing = batch.pieces[(stated != NO_TIME) & (stated != first_rows(batch))]
        if count := len(run_starts(differing["file"], differing["record"])):
            notes.append(warn("lila.issue_differs", gauge=gauge.name, count=count))
    batch = with_issue_times(batch)
    single, versions = versions_of(batch)
    found, rows_twice = _issued(single, plan)
    repeated, replaced = NO_FORECASTS, 0
    for version in versions:
        issued, twice = _issued(version, plan)
        repeated, changes = merge_forecasts(repeated, issued, negative_is_missing(plan))
        rows_twice, replaced = rows_twice + twice, replaced + len(changes.revised)
    if replaced:
        notes.append(say("series.forecasts_replaced", gauge=gauge.name, count=replaced))
    if versions and (comments := last_forecasts(batch)[1].comments):
        notes.append(warn("series.two_models", gauge=gauge.name, first=comments[0], last=comments[1]))
    if rows_twice:
        notes.append(warn("series.rows_twice", gauge=gauge.name, count=rows_twice))
    found = all_forecasts([found, repeated])
    if between := np.count_nonzero(found.lead // plan.step * plan.step != found.lead):
        notes.append(say("series.between_steps", gauge=gauge.name, count=between, step=hours_text(plan.step)))
    return found


def _issued(batch: Batch, plan: RunPlan) -> tuple[Issued, int]:
    """Of a batch with one version of each forecast; and how many of its rows a later one replaced."""
    pieces = batch.pieces
    issue, first, number = np.unique(pieces["issue"], return_index=True, return_inverse=True)
    corrected = np.array([label.mark == "kor" for label in batch.labels], bool)[pieces["label"][first]]
    lead = batch.time - np.repeat(pieces["issue"], pieces["length"])
    key, value = np.repeat(number * LEAD_SPAN, pieces["length"]) + lead, batch.value
    if not (counts := (lead > 0) & ~np.isnan(value)).all():
        key, value = key[counts], value[counts]
    best = best_rows(key, value, negative_is_missing(plan))
    number = key[best] // LEAD_SPAN
    starts = run_starts(number)
    left, length = number[starts], np.diff(starts, append=len(number))
    heads = issue[left], np.full(len(left), ""), corrected[left], length
    return Issued(*heads, key[best] - number * LEAD_SPAN, value[best]), len(key) - len(number)


def _readings(batch: Batch, plan: RunPlan, gauge: Gauge, notes: list[Message]) -> Readings:
    issue = np.repeat(batch.pieces["issue"], batch.pieces["length"])
    read = Readings(batch.time, batch.value).where((issue == NO_TIME) | (batch.time <= issue))
    best = best_rows(read.time, read.value, negative_is_missing(plan))
    found = Readings(read.time[best], read.value[best])
    if twice := np.count_nonzero(~np.isnan(read.value)) - np.count_nonzero(~np.isnan(found.value)):
        notes.append(say("series.measurements_replaced", gauge=gauge.name, count=twice))
    return found
