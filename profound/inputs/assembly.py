"""Makes one gauge's batches into series on one clock and in one unit."""

from dataclasses import replace

import numpy as np

from profound.analysis.series import Forecasts, Measurements, Reference
from profound.arrays import denoise, run_starts
from profound.clock import hours_text
from profound.control.plan import Gauge, RunPlan
from profound.formats.series import Batch, Label
from profound.inputs.hydrographs import (
    first_rows,
    in_reading_order,
    last_forecasts,
    last_values,
    with_issue_times,
)
from profound.messages import Message, UserError, say, warn
from profound.text.times import NO_TIME, zone_text
from profound.text.units import factor, measures

_SMALLEST_VALUE = 1e-40  # below this, quotients would overflow
_STEPS = 2**33  # more than the minutes in 9,000 years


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


def assemble(
    plan: RunPlan,
    gauge: Gauge,
    forecasts: Batch,
    measurements: Batch,
    stored: Reference,
    notes: list[Message],
) -> tuple[Forecasts, Measurements, Reference]:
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
        if plan.quantity == "Q":
            batch.value[batch.value < 0] = np.nan
        batch.value[np.abs(batch.value) < _SMALLEST_VALUE] = 0.0
        both.append(batch)
    return _forecasts(both[0], plan, gauge, notes), _measurements(both[1], gauge, notes), reference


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


def _forecasts(batch: Batch, plan: RunPlan, gauge: Gauge, notes: list[Message]) -> Forecasts:
    stated = batch.pieces["issue"]
    if plan.forecasts and plan.forecasts.format == "LILA" and not plan.issue_from_comment:
        differing = batch.pieces[(stated != NO_TIME) & (stated != first_rows(batch))]
        if count := len(run_starts(differing["file"], differing["record"])):
            notes.append(warn("lila.issue_differs", gauge=gauge.name, count=count))
    batch, replaced = last_forecasts(with_issue_times(batch))
    if replaced.count:
        notes.append(say("series.forecasts_replaced", gauge=gauge.name, count=replaced.count))
    if replaced.comments:
        notes.append(
            warn("series.two_models", gauge=gauge.name, first=replaced.comments[0], last=replaced.comments[1])
        )
    issue, number = np.unique(batch.pieces["issue"], return_inverse=True)
    lead = batch.time - np.repeat(batch.pieces["issue"], batch.pieces["length"])
    step = lead // plan.step
    on_step = step * plan.step == lead
    if between := np.count_nonzero((lead > 0) & ~on_step):
        notes.append(say("series.between_steps", gauge=gauge.name, count=between, step=hours_text(plan.step)))
    key = np.repeat(number * _STEPS, batch.pieces["length"]) + step
    key, value, twice = last_values(key, np.where(on_step & (lead > 0), batch.value, np.nan))
    if twice:
        notes.append(warn("series.rows_twice", gauge=gauge.name, count=twice))
    number = key // _STEPS
    starts = run_starts(number)
    return Forecasts(issue[number[starts]], np.diff(starts, append=len(key)), key - number * _STEPS, value)


def _measurements(batch: Batch, gauge: Gauge, notes: list[Message]) -> Measurements:
    issue = np.repeat(batch.pieces["issue"], batch.pieces["length"])
    measured = (issue == NO_TIME) | (batch.time <= issue)
    time, value, twice = last_values(batch.time[measured], batch.value[measured])
    if twice:
        notes.append(say("series.measurements_replaced", gauge=gauge.name, count=twice))
    return Measurements(time, value)
