"""Withdraws archived values that `--missing` names."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from profound.archive.gauge_archive import GaugeArchive
from profound.job.plan import GaugePlan
from profound.messages import notes, warn


def without_marks(archive: GaugeArchive, plan: GaugePlan) -> GaugeArchive:
    """Withdraws all archived values that `--missing` names."""
    archive, in_forecasts = forecasts_without_marks(archive, plan, archive.holdings.forecasts)
    archive, in_readings = readings_without_marks(archive, plan, archive.holdings.measurements)
    note_withdrawn(plan.gauge.name, in_forecasts + in_readings)
    return archive


def forecasts_without_marks(
    archive: GaugeArchive, plan: GaugePlan, months: Collection[str]
) -> tuple[GaugeArchive, int]:
    """Drops the marked values from the forecasts of some months, and counts them."""
    count = 0
    for month in months if plan.missing_values else ():
        forecasts = archive.forecasts([month])
        if (is_mark := np.isin(forecasts.value, plan.missing_values)).any():
            archive = archive.with_forecasts(forecasts.with_rows(~is_mark), [month])
            count += int(is_mark.sum())
    return archive, count


def readings_without_marks(
    archive: GaugeArchive, plan: GaugePlan, years: Collection[str]
) -> tuple[GaugeArchive, int]:
    """Withdraws the marked measurements of some years, and counts them."""
    if not plan.missing_values:
        return archive, 0
    readings = archive.readings(years)
    if (is_mark := np.isin(readings.value, plan.missing_values)).any():
        archive = archive.with_readings(
            replace(readings, value=np.where(is_mark, np.nan, readings.value)), years
        )
    return archive, int(is_mark.sum())


def note_withdrawn(gauge: str, count: int) -> None:
    """Warns of how many values were withdrawn, if any."""
    if count:
        notes.add(warn("series.marks_withdrawn", gauge=gauge, count=count))
