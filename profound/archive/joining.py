"""Joins the archives of two gauges, or moves one onto another clock and unit."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from profound import limits
from profound.archive.entries import Holdings
from profound.archive.gauge_archive import GaugeArchive, months_of
from profound.clock import clock_shift, time_text
from profound.io.ingest.converting import unit_factor
from profound.messages import UserError, say
from profound.methods.pairs.deliveries import Changes, Issued, Readings, merge_forecasts, overlaid
from profound.methods.pairs.series import Reference, scaled


def joined_archives(parts: Sequence[GaugeArchive], stem: str, gauge: str) -> GaugeArchive:
    """Gives a new archive with all that the parts hold, on the first one's clock and in its unit."""
    first, last = parts[0], parts[-1]
    unit, zone = first.holdings.unit or last.holdings.unit, first.holdings.zone
    zone = last.holdings.zone if zone is None else zone
    archive = GaugeArchive(first.store, stem, Holdings(first.holdings.quantity, unit, zone))
    for part in parts:
        own, held = part.holdings, archive.holdings
        is_other = own.unit not in ("", held.unit) or own.zone not in (None, held.zone)
        clashes = (own.old_pairs and (held.old_pairs or is_other)) or (
            own.opening and (held.opening or is_other)
        )
        if clashes or own.quantity != held.quantity:
            raise UserError(say("store.cannot_join", gauge=gauge))
        archive = with_forecasts_of(archive, part, gauge)
        archive = with_readings_of(archive, part, gauge)
        archive = archive.with_periods([*part.periods(), *archive.periods()])
        if old := part.old_pairs():
            archive = archive.with_old_pairs(*old)
        if own.opening and (opening := part.opening()):
            archive = archive.with_opening(opening, own.opening.plan)
    stated = {**first.holdings.stated, **last.holdings.stated}
    return archive.holding(stated=stated, marks=last.holdings.marks)


def _conversion(own: Reference, to: Reference, gauge: str) -> tuple[float, int]:
    """The factor for values, and the seconds to add to times."""
    return unit_factor(own.unit, to.unit, gauge, say("series.forecasts")), clock_shift(own.zone, to.zone)


def with_forecasts_of(archive: GaugeArchive, other: GaugeArchive, gauge: str) -> GaugeArchive:
    """Adds another archive's forecasts, which count as delivered later.

    They take this archive's unit and clock, month by month.
    """
    scale, shift = _conversion(other.reference, archive.reference, gauge)
    for month in other.forecasts_by_month():
        converted = replace(month, issue=month.issue + shift, value=scaled(month.value, scale))
        archive, _ = with_forecasts(archive, converted, archive.holdings.quantity == "Q")
    return archive


def with_readings_of(archive: GaugeArchive, other: GaugeArchive, gauge: str) -> GaugeArchive:
    """Adds another archive's measurements, as `with_forecasts_of` adds its forecasts."""
    scale, shift = _conversion(other.reference, archive.reference, gauge)
    readings = other.readings()
    converted = Readings(readings.time + shift, scaled(readings.value, scale))
    return archive.with_readings(overlaid(archive.readings(), converted))


def with_forecasts(
    archive: GaugeArchive, delivered: Issued, negative_is_missing: bool
) -> tuple[GaugeArchive, Changes]:
    """Merges delivered forecasts into the archive, and tells which are new or revised."""
    months = months_of(delivered.issue)
    merged, changes = merge_forecasts(archive.forecasts(months), delivered, negative_is_missing)
    issues, members = np.unique(merged.issue, return_counts=True)
    if len(crowded := np.intersect1d(issues[members > limits.MEMBERS], delivered.issue)):
        raise UserError(say("input.archived_members", time=time_text(int(crowded[0])), limit=limits.MEMBERS))
    return archive.with_forecasts(merged, months), changes
