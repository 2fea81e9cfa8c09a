"""Makes one gauge's batches into a delivery: series on one clock and in one unit."""

from dataclasses import dataclass, replace

import numpy as np

from profound.analysis.deliveries import (
    Issued,
    Readings,
)
from profound.analysis.members import forecasts_of
from profound.analysis.series import Forecasts, Measurements, Reference
from profound.arrays import denoise
from profound.control.plan import ROLES, Gauge, RunPlan, negative_is_missing
from profound.formats.series import Batch, Label
from profound.inputs.accounts import Account
from profound.inputs.clocks import flag_of
from profound.inputs.hydrographs import (
    in_reading_order,
)
from profound.inputs.values import forecasts_in, readings_in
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
    for role, batch in zip(ROLES, (forecasts, measurements), strict=True):
        account = Account(gauge.name, say(f"series.{role}s"), len(batch.value))
        batch = _without_marks(in_reading_order(batch), plan, account)
        if reference.zone is not None and any(label.zone is None for label in _filled_labels(batch)):
            fields = {"what": account.what, "zone": zone_text(reference.zone), "flag": flag_of(role, "zone")}
            notes.append(warn("clock.one_side", gauge=gauge.name, **fields))
        batch = converted(batch, reference, gauge.name, account.what, notes)
        batch.value[np.abs(batch.value) < _SMALLEST_VALUE] = 0.0
        both.append((batch, account))
    return Delivery(forecasts_in(*both[0], plan, notes), readings_in(*both[1], plan, notes), reference)


def _without_marks(batch: Batch, plan: RunPlan, account: Account) -> Batch:
    account.set_aside("missing", np.count_nonzero(np.isnan(batch.value)))
    if not plan.missing_values:
        return batch
    is_mark = np.isin(batch.value, plan.missing_values)
    account.set_aside("marked", np.count_nonzero(is_mark))
    return replace(batch, value=np.where(is_mark, np.nan, batch.value))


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
    return forecasts_of(found.forecasts, plan), found.readings.present(negative), found.reference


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
