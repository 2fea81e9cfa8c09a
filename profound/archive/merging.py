"""Takes a delivery into one gauge's archive. Only the months and years that it touches are read."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from profound.archive.gauge_archive import GaugeArchive, months_of, years_of
from profound.archive.joining import with_forecasts, with_forecasts_of
from profound.archive.missing_marks import forecasts_without_marks, note_withdrawn, readings_without_marks
from profound.archive.reverting import reverted_forecasts, reverted_readings, reverted_warnings
from profound.archive.writing import Writer
from profound.archive.wrong_years import has_years_apart, stray_data
from profound.clock import DAY, time_text
from profound.io.formats.batches import BatchSource, merge
from profound.io.ingest.assembly import delivery_of, reference_of
from profound.io.ingest.identity import all_picks, common_marks, differing_kinds, kinds_fitting, marks_text
from profound.io.ingest.screening import screen
from profound.job.plan import ROLES, STATEMENTS, GaugePlan, negative_is_missing
from profound.job.settings import SETTINGS
from profound.messages import Message, notes, say, warn
from profound.methods.pairs.deliveries import (
    NO_FORECASTS,
    Changes,
    Readings,
    all_changes,
    changes_between,
    overlaid,
    without_padding,
)
from profound.methods.pairs.doubt import checked_readings, may_be_doubtful
from profound.methods.pairs.members import Condensed, all_condensed, condensed, forecasts_of
from profound.methods.pairs.series import Forecasts, Reference

_CONTEXT = 60 * DAY


@dataclass(frozen=True)
class Merged:
    """A gauge's archive after a delivery.

    If the archive has no forecasts but the delivered ones, `forecasts` spares reading them back.
    """

    archive: GaugeArchive
    forecasts: Condensed | None = None


def take_in(
    archive: GaugeArchive,
    plan: GaugePlan,
    delivered: tuple[BatchSource, BatchSource],
    writer: Writer | None = None,
) -> Merged:
    """Merges a delivery into a gauge's archive, screens it, and notes what has changed.

    With a `writer`, the forecasts' files are staged as they are made.
    """
    gauge, negative = plan.gauge, negative_is_missing(plan)
    held, had_forecasts = archive.holdings, bool(archive.holdings.forecasts)
    archive, (issued_rows, measured_rows) = _with_sources(archive, plan, delivered)
    archive = _on_the_measurements_terms(archive, measured_rows, gauge.name)
    delivery = delivery_of(plan, issued_rows, measured_rows, archive.reference)
    archive, marks = readings_without_marks(
        archive.with_reference(delivery.reference), plan, years_of(delivery.readings.time)
    )
    portions, changes, thinned = [], [], False
    issues, reverted = [NO_FORECASTS.issue], []
    for issued in delivery.forecasts:
        months = months_of(issued.issue)
        archive, count = forecasts_without_marks(archive, plan, months)
        before = archive
        archive, changed = with_forecasts(before, issued, negative)
        reverted += reverted_forecasts(before, gauge.name, issued, changed.revised, negative)
        issues.append(issued.issue)
        if writer:
            archive = writer.write_months(archive, months)
        marks += count
        changes.append(changed)
        portions.append(condensed(forecasts_of(issued, plan), plan))
        thinned |= issued.at_whole_steps(plan.step) is not issued
    forecasts = all_condensed(portions)
    archive, measurements, reverted_times = _with_measurements(
        archive, gauge.name, delivery.readings, negative
    )
    note_withdrawn(gauge.name, marks)
    notes.add(*_notes(gauge.name, all_changes(changes), measurements))
    notes.add(*reverted_warnings(gauge.name, reverted, reverted_times))
    notes.add(*_screened(archive, plan, forecasts.central, delivery.readings, thinned))
    notes.add(*_doubt(archive, plan, delivery.readings))
    if writer and (had_forecasts or has_years_apart(archive.holdings)):
        writer.wait()  # they will be read back
    notes.add(
        *stray_data(
            archive, held, gauge.name, np.concatenate(issues), delivery.readings.present(negative).time
        )
    )
    return Merged(archive, None if had_forecasts else forecasts)


def _doubt(archive: GaugeArchive, plan: GaugePlan, delivered: Readings) -> Iterator[Message]:
    """Warns if the delivery brought the gauge's newest reading, and that is one which bands would doubt."""
    last_years = sorted(archive.holdings.measurements)[-2:] if len(delivered.time) else []
    if may_be_doubtful(archive.readings(last_years).present(negative_is_missing(plan)), plan):
        checked = checked_readings(archive.measurements(plan), plan)
        if checked.is_doubtful[-1] and checked.series.time[-1] in delivered.time:
            yield checked.warning(plan.gauge.name, checked.series.time[-1])


def _screened(
    archive: GaugeArchive, plan: GaugePlan, forecasts: Forecasts, readings: Readings, thinned: bool
) -> list[Message]:
    """With the archive's recent measurements around it. The last of those can be judged only now."""
    negative, times = negative_is_missing(plan), readings.time
    if not len(times):
        return screen(plan, forecasts, readings.present(negative), thinned=thinned)
    context = archive.readings(years_of(np.append(times[0] - _CONTEXT, times))).present(negative)
    first = min(context.time[context.time < times[0]][-1:], default=times[0])
    return screen(plan, forecasts, context, (int(first), int(times[-1])), thinned=thinned)


def _with_sources(
    archive: GaugeArchive, plan: GaugePlan, delivered: tuple[BatchSource, BatchSource]
) -> tuple[GaugeArchive, list[BatchSource]]:
    """Remembers what identifies the series, and what the call says of them. Warns where that has changed.

    A series that contradicts the picked one in the archive is left out of the delivery.
    """
    held, gauge, kept = archive.holdings, plan.gauge.name, list(delivered)
    marks = dict(held.marks)
    for number, role in enumerate(ROLES):
        before, now = marks.get(role, {}), common_marks(delivered[number].labels)
        if plan.ensemble:
            now.pop("member", None)
        if kinds := differing_kinds([before, now]):
            both = {"stored": marks_text(before, kinds), "now": marks_text(now, kinds)}
            picks = all_picks(plan)
            is_unpicked = set(kinds) & kinds_fitting(before, picks) - kinds_fitting(now, picks)
            key = "series.picked_stays" if is_unpicked else "series.other_series"
            notes.add(warn(key, gauge=gauge, what=say(f"series.{role}s"), **both))
            if is_unpicked:
                kept[number], now = merge([]), {}
        marks[role] = {**before, **now}
        for name in STATEMENTS[role] if (held.forecasts, held.measurements)[number] else ():
            if (value := getattr(plan, name)) != held.stated.get(name, ""):
                notes.add(warn("clock.from_now_on", gauge=gauge, flag=SETTINGS[name].words(value)[0]))
    return archive.holding(marks=marks).remembering(plan), kept


def _on_the_measurements_terms(archive: GaugeArchive, measurements: BatchSource, gauge: str) -> GaugeArchive:
    """The first measurements decide the clock and the unit, also if forecasts came before them."""
    if archive.holdings.measurements or archive.holdings.old_pairs:
        return archive
    stated, stored = reference_of(merge([]), measurements, Reference()), archive.reference
    wanted = Reference(stated.unit or stored.unit, stored.zone if stated.zone is None else stated.zone)
    if wanted == stored:
        return archive
    converted = archive.with_forecasts(NO_FORECASTS).with_reference(wanted)
    return with_forecasts_of(converted, archive, gauge)


def _with_measurements(
    archive: GaugeArchive, gauge: str, delivered: Readings, negative_is_missing: bool
) -> tuple[GaugeArchive, Changes, list[int]]:
    told, padding = without_padding(delivered, negative_is_missing)
    years = years_of(overlaid(padding, told).time)
    stored = archive.readings(years)
    before = archive.known_readings(years) if years else stored
    merged = overlaid(stored, told, padding.where(~np.isin(padding.time, before.time)))
    changes = changes_between(
        *(side.present(negative_is_missing) for side in (before, overlaid(before, merged)))
    )
    return archive.with_readings(merged, years), changes, reverted_readings(archive, gauge, stored, merged)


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
