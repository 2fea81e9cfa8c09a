"""Classes and hydrological cases (manual 2.2). Class 0 means that none could be assigned."""

import numpy as np

from profound.arrays import NOISE, AnyArray, BoolArray, FloatArray, IntArray, denoise, how_many, starts_of
from profound.job.plan import Gauge, GaugePlan
from profound.methods.pairs.series import Forecasts, column

Cases = tuple[tuple[int, ...], ...]
RISING, MIXED, FALLING = 1, 2, 3
_CLASS_NUMBERS = 128  # a class is one byte


def case_classes(plan: GaugePlan) -> Cases:
    """Gives the classes of cases 1, 2, ... Case 0, which holds every error, is not among them."""
    if plan.case_method == "blfu":
        return plan.blfu_cases
    ranges = len(plan.gauge.thresholds) + 1
    return tuple(
        (number, number + ranges, number + 2 * ranges)
        if number in plan.merged_ranges
        else (row * ranges + number,)
        for row in range(3)
        for number in range(1, ranges + 1)
        if row == 0 or number not in plan.merged_ranges
    )


def in_case(classes: IntArray, members: tuple[int, ...]) -> BoolArray:
    """Tells which of the classes belong to a case."""
    found: BoolArray = classes == members[0]
    for member in members[1:]:
        found |= classes == member
    return found


def split_by_case(values: AnyArray, classes: IntArray, cases: Cases) -> list[AnyArray]:
    """Splits values by case: `values` themselves for case 0, and a copy of each case's share.

    Their last axis follows `classes`.
    """
    return [values, *(values.compress(in_case(classes, members), axis=-1) for members in cases)]


def case_table(cases: Cases) -> BoolArray:
    """Gives a row for case 0 and for each case, which says of each class whether the case holds it."""
    classes = np.arange(_CLASS_NUMBERS)
    return np.array([classes >= 0, *(in_case(classes, members) for members in cases)])


def case_numbers(classes: IntArray, cases: Cases) -> IntArray:
    """Gives the first case that holds each class, or 0."""
    table = np.zeros(_CLASS_NUMBERS, np.int8)
    for number, members in reversed(list(enumerate(cases, 1))):
        table[list(members)] = number
    return table[classes]


def ranges_of(values: FloatArray, gauge: Gauge) -> IntArray:
    """Gives the range of each value, from 0. A value equal to a threshold lies in the lower range."""
    return np.searchsorted(np.array(gauge.thresholds, float), values, "left")


def blfu_classes(gauge: Gauge, forecast: FloatArray, at_issue: FloatArray) -> IntArray:
    """Gives the BLfU class, from the ranges of the forecast and of the measurement at the issue time."""
    classes = 3 * ranges_of(at_issue, gauge) + ranges_of(forecast, gauge) + 1
    return np.where(np.isnan(forecast) | np.isnan(at_issue), 0, classes).astype(np.int8)


def iksms_classes(gauge: Gauge, forecast: FloatArray, direction: IntArray) -> IntArray:
    """Gives the IKSMS class, from the forecast's range and direction."""
    classes = (direction - 1) * (len(gauge.thresholds) + 1) + ranges_of(forecast, gauge) + 1
    return np.where(np.isnan(forecast) | (direction == 0), 0, classes).astype(np.int8)


def old_directions(forecasts: Forecasts) -> IntArray:
    """Gives each forecast's direction, from its first value, its median and its maximum (manual 2.2.2)."""
    starts = starts_of(forecasts.length)
    ordered = forecasts.value[np.lexsort((forecasts.value, forecasts.numbers()))]
    first, largest = forecasts.value[starts], ordered[starts + forecasts.length - 1]
    median = (ordered[starts + (forecasts.length - 1) // 2] + ordered[starts + forecasts.length // 2]) / 2
    return np.select([largest <= first, denoise(median - first) > 0], [FALLING, RISING], MIXED)


def new_directions(forecasts: Forecasts, grid: FloatArray, step: int, percentile: float) -> IntArray:
    """Gives each forecast's direction, from its values up to this step and at least the first two (manual
    2.2.3).

    It is 0 without Qakt.
    """
    step = max(step, 2)
    if step > grid.shape[1]:
        return np.zeros(len(grid), np.int64)
    window, current = grid[:, :step], column(grid, step)[:, None]
    last = step - 1 - how_many(np.isnan(window), axis=1)
    # Qakt is one of the window's values, so its rank decides how it lies to a percentile.
    reaches_percentile = how_many(window <= current + NOISE, axis=1) - 1 >= denoise(last * percentile / 100)
    up_to_median = how_many(window < current - NOISE, axis=1) <= last / 2
    has_risen = current[:, 0] >= forecasts.value[starts_of(forecasts.length)]
    directions = np.where(
        has_risen, np.where(reaches_percentile, RISING, MIXED), np.where(up_to_median, FALLING, MIXED)
    )
    return np.where(np.isnan(current[:, 0]), 0, directions)
