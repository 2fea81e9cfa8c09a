"""Contingency tables and their scores (manual 2.5)."""

from typing import NamedTuple

import numpy as np

from profound.arrays import BoolArray, FloatArray, IntArray
from profound.methods.scores.catalogue import SCORES

LEFT_OUT, HIT, FALSE_ALARM, MISS, CORRECT_NEGATIVE = range(5)
CELL_NAMES = ("Hit", "False Alarm", "Miss", "Correct Negative")
_OF_THE_MANUAL = {  # each heading's score, and the cells that its N counts
    "Probability of Detection": ("pod", "ac"),
    "False Alarm Rate": ("pofd", "bd"),
    "False Alarm Ratio": ("far", "ab"),
    "Threat Score": ("csi", "abc"),
    "Frequency Bias": ("frequency_bias", "abc"),
}
MANUALS_SCORES = {heading: name for heading, (name, _) in _OF_THE_MANUAL.items()}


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
    """Gives each of the manual's scores with its N, for tables along the last axis (as in `table_of`)."""
    cells = dict(zip("abcd", np.moveaxis(tables, -1, 0), strict=True))
    return {
        heading: (SCORES[name].of_cells(cells), np.sum([cells[letter] for letter in counted], axis=0))
        for heading, (name, counted) in _OF_THE_MANUAL.items()
    }
