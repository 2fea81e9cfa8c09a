"""Contingency tables and their scores (manual 2.5)."""

from typing import NamedTuple

import numpy as np

from profound.arrays import BoolArray, FloatArray, IntArray, ratio

LEFT_OUT, HIT, FALSE_ALARM, MISS, CORRECT_NEGATIVE = range(5)
CELL_NAMES = ("Hit", "False Alarm", "Miss", "Correct Negative")


class Around(NamedTuple):
    """A value of each pair, and the least and greatest usable value in its tolerable window."""

    value: FloatArray
    low: FloatArray
    high: FloatArray


def cells_of(
    forecast: Around, observed: Around, at_issue: FloatArray | None, threshold: float, below: bool
) -> IntArray:
    """Gives the cell of each pair (2.5.1, 2.5.3). With `at_issue`, by the strict definition (2.5.2)."""

    def is_event(values: FloatArray) -> BoolArray:
        return values < threshold if below else values >= threshold

    def any_event(around: Around) -> BoolArray:
        return is_event(around.low) | is_event(around.high)

    all_forecast = is_event(forecast.low) & is_event(forecast.high)
    false_alarm = is_event(forecast.value) & (all_forecast | ~any_event(observed))
    cells = np.where(
        is_event(observed.value),
        np.where(any_event(forecast), np.int8(HIT), np.int8(MISS)),
        np.where(false_alarm, np.int8(FALSE_ALARM), np.int8(CORRECT_NEGATIVE)),
    )
    if at_issue is not None:
        cells[is_event(at_issue)] = CORRECT_NEGATIVE
        cells[np.isnan(at_issue)] = LEFT_OUT
    cells[np.isnan(forecast.value) | np.isnan(observed.value)] = LEFT_OUT
    return cells


def table_of(cells: IntArray) -> IntArray:
    """Counts the hits, false alarms, misses and correct negatives."""
    return np.bincount(cells, minlength=5)[1:]


def scores_of(tables: IntArray) -> dict[str, tuple[FloatArray, IntArray]]:
    """Gives each score with its N, for tables along the last axis (a, b, c, d as in `table_of`).

    Probability of Detection a/(a+c) and Threat Score a/(a+b+c) run from 0 to 1, best 1. Frequency
    Bias (a+b)/(a+c) is best at 1. The False Alarm *Rate* b/(b+d) is the share of non-events that were
    warned of, and the *Ratio* b/(a+b) the share of warnings that were false; both are best at 0.
    """
    a, b, c, d = np.moveaxis(tables, -1, 0)
    return {
        "Probability of Detection": (ratio(a, a + c), a + c),
        "False Alarm Rate": (ratio(b, b + d), b + d),
        "False Alarm Ratio": (ratio(b, a + b), a + b),
        "Threat Score": (ratio(a, a + b + c), a + b + c),
        "Frequency Bias": (ratio(a + b, a + c), a + b + c),
    }
