"""Withdraws archived values that `--missing` names."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from profound.archive.gauge_archive import Shelf
from profound.job.plan import RunPlan
from profound.messages import Message, warn


def without_marks(shelf: Shelf, plan: RunPlan, notes: list[Message]) -> Shelf:
    """Withdraws all archived values that `--missing` names."""
    shelf, in_forecasts = forecasts_without_marks(shelf, plan, set(shelf.holdings.forecasts))
    shelf, in_readings = readings_without_marks(shelf, plan, set(shelf.holdings.measurements))
    notes += marks_withdrawn(plan.gauges[0].name, in_forecasts + in_readings)
    return shelf


def forecasts_without_marks(shelf: Shelf, plan: RunPlan, months: Collection[str]) -> tuple[Shelf, int]:
    count = 0
    for month in months if plan.missing_values else ():
        forecasts = shelf.forecasts([month])
        if (is_mark := np.isin(forecasts.value, plan.missing_values)).any():
            shelf = shelf.with_forecasts(forecasts.with_rows(~is_mark), [month])
            count += int(is_mark.sum())
    return shelf, count


def readings_without_marks(shelf: Shelf, plan: RunPlan, years: Collection[str]) -> tuple[Shelf, int]:
    if not plan.missing_values:
        return shelf, 0
    readings = shelf.readings(years)
    if (is_mark := np.isin(readings.value, plan.missing_values)).any():
        shelf = shelf.with_readings(replace(readings, value=np.where(is_mark, np.nan, readings.value)), years)
    return shelf, int(is_mark.sum())


def marks_withdrawn(gauge: str, count: int) -> list[Message]:
    return [warn("series.marks_withdrawn", gauge=gauge, count=count)] if count else []
