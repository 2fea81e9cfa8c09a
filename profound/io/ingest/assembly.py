"""Makes one gauge's batches into a delivery: series on one clock and in one unit."""

from collections.abc import Iterator
from dataclasses import dataclass

from profound.io.formats.batches import BatchSource, Label
from profound.io.ingest.accounts import Account
from profound.io.ingest.clocks import flag_of
from profound.io.ingest.converting import conversion_to, filled_labels
from profound.io.ingest.incoming import IncomingSeries
from profound.io.ingest.values import forecasts_in, readings_in
from profound.job.plan import Gauge, GaugePlan, Role, negative_is_missing
from profound.messages import notes, say, warn
from profound.methods.pairs.deliveries import Issued, Readings
from profound.methods.pairs.members import forecasts_of
from profound.methods.pairs.series import Forecasts, Measurements, Reference, joined
from profound.text.times import zone_text
from profound.text.units import measures


@dataclass(frozen=True)
class Delivery:
    """All that the inputs hold for one gauge. `forecasts` come in one or more portions of whole months,
    oldest first. They can be gone through once, and only then are the notes on the delivery complete."""

    forecasts: Iterator[Issued]
    readings: Readings
    reference: Reference


def reference_of(forecasts: BatchSource, measurements: BatchSource, stored: Reference) -> Reference:
    """Chooses a gauge's unit and clock: what is stored, else what the measurements have, else what the
    forecasts have.

    Of several offsets the smallest is standard time.
    """
    sides = [_labels_with_rows(measurements), _labels_with_rows(forecasts)]
    zones = [min(found) for side in sides if (found := [x.zone for x in side if x.zone is not None])]
    units = [label.unit for side in sides for label in side if label.unit]
    return Reference(
        stored.unit or next(iter(units), ""), next(iter(zones), None) if stored.zone is None else stored.zone
    )


def _labels_with_rows(source: BatchSource) -> list[Label]:
    return [source.labels[index] for index in filled_labels(source)]


def delivery_of(
    plan: GaugePlan, forecasts: BatchSource, measurements: BatchSource, stored: Reference
) -> Delivery:
    """Makes a gauge's inputs into a delivery, on the `stored` clock and in the `stored` unit where there are
    any.
    """
    reference = reference_of(forecasts, measurements, stored)
    is_height = reference.unit.startswith(("m+", "m ü"))
    if reference.unit and measures(reference.unit) != plan.quantity and not is_height:
        notes.add(warn("series.odd_unit", gauge=plan.gauge.name, unit=reference.unit, quantity=plan.quantity))
    issued = _incoming("forecast", forecasts, plan.gauge, reference)
    measured = _incoming("measurement", measurements, plan.gauge, reference)
    with notes.collected() as on_readings:
        readings = readings_in(measured, plan)

    def portions() -> Iterator[Issued]:
        yield from forecasts_in(issued, plan)
        notes.add(*on_readings)

    return Delivery(portions(), readings, reference)


def _incoming(role: Role, source: BatchSource, gauge: Gauge, reference: Reference) -> IncomingSeries:
    account = Account(gauge.name, say(f"series.{role}s"))
    if reference.zone is not None and any(label.zone is None for label in _labels_with_rows(source)):
        fields = {"what": account.what, "zone": zone_text(reference.zone), "flag": flag_of(role, "zone")}
        notes.add(warn("clock.one_side", gauge=gauge.name, **fields))
    return IncomingSeries(source, conversion_to(reference, source, gauge.name, account.what), account)


def assemble(
    plan: GaugePlan, forecasts: BatchSource, measurements: BatchSource, stored: Reference
) -> tuple[Forecasts, Measurements, Reference]:
    """Gives the series that the plan would evaluate if this delivery were the only one."""
    found = delivery_of(plan, forecasts, measurements, stored)
    issued = joined([forecasts_of(portion, plan) for portion in found.forecasts])
    return issued, found.readings.present(negative_is_missing(plan)), found.reference
