"""The six continuous errors (manual 2.3.1), and the shift that a tolerable window allows (2.3.2)."""

from collections.abc import Callable, Iterator

import numpy as np

from profound.arrays import FloatArray, IntArray, denoise, ratio
from profound.job.settings import Measure

Shifted = Callable[[IntArray | int], FloatArray]
"""Gives each pair's measurement a number of hours after its valid time."""


def error_of(measure: Measure, observed: FloatArray, forecast: FloatArray) -> FloatArray:
    """Gives each pair's error by equations 2.1 to 2.5, NaN where undefined.

    The sign is measurement minus forecast: a positive deviation means a forecast that was too low. A perfect
    forecast has 0, or 1 for Quot. "Absolute" means in the gauge's unit, not unsigned.
    """
    if measure == "AbsAbw":
        return observed - forecast
    if measure == "QuadAbw":
        return np.square(observed - forecast)
    if measure == "ProAbw":
        return ratio(observed - forecast, np.abs(forecast)) * 100
    quotient = ratio(observed, forecast)
    return quotient if measure == "Quot" else np.log(np.where(quotient > 0, quotient, np.nan))


def error_unit(measure: Measure, unit: str) -> str:
    """Gives the unit of a measure's errors, from that of the values."""
    squared = f"({unit})^2" if unit else ""
    return {"AbsAbw": unit, "ProAbw": "%", "QuadAbw": squared, "Lag": "h"}.get(measure, "")


def shifts_up_to(hours: int) -> Iterator[int]:
    """Gives the shifts in the order in which ties are decided: 0, -1, 1, -2, 2, ..."""
    yield 0
    for size in range(1, hours + 1):
        yield from (-size, size)


def lags(forecast: FloatArray, shifted: Shifted, hours: int) -> FloatArray:
    """Gives the shift at which the measurement is closest. Positive if the forecast came too early."""
    best, least = np.full(len(forecast), np.nan), np.full(len(forecast), np.inf)
    for shift in shifts_up_to(hours):
        cost = denoise(np.square(shifted(shift) - forecast))
        np.putmask(best, cost < least, shift)
        np.fmin(least, cost, out=least)
    return best


def best_shifts(
    measure: Measure, forecast: FloatArray, shifted: Shifted, group: IntArray, window: IntArray
) -> IntArray:
    """Gives each pair the shift with the least mean magnitude of error in its group (event and lead)."""
    groups = int(group.max(initial=0)) + 1
    best, least = np.zeros(groups, np.int16), np.full(groups, np.inf)
    for shift in shifts_up_to(int(window.max(initial=0))):
        size = np.abs(error_of("LnQuot" if measure == "Quot" else measure, shifted(shift), forecast))
        counts = ~np.isnan(size) & (window >= abs(shift))
        members = group[counts]
        cost = denoise(
            ratio(np.bincount(members, size[counts], groups), np.bincount(members, minlength=groups))
        )
        best[cost < least] = shift
        least = np.fmin(least, cost)
    return best[group]
