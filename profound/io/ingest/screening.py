"""Warns of a gauge's suspect values, once for each kind. Nothing is removed."""

from collections.abc import Iterator

import numpy as np

from profound.arrays import FloatArray, IntArray
from profound.clock import DAY, HOUR, Period, rounded_hours, time_text
from profound.job.plan import ALL_TIME, Gauge, GaugePlan
from profound.messages import Message, say, warn
from profound.methods.pairs.screening import (
    forecast_spacing,
    forecast_spikes,
    measured_spacing,
    missing_marks,
    stuck_readings,
    valid_times,
    wild_values,
)
from profound.methods.pairs.series import Forecasts, Measurements

_ABOUT_A_DAY = range(DAY - HOUR, DAY + HOUR + 1)


def screen(
    plan: GaugePlan,
    forecasts: Forecasts,
    measurements: Measurements,
    fresh: Period | None = None,
    *,
    thinned: bool = False,
) -> list[Message]:
    """Gives the warnings on a gauge's suspect values.

    Measurements outside `fresh` are only context. `thinned` says that the forecasts were delivered with
    further values between the plan's steps, so that they are no daily values.
    """
    begin, end = fresh or ALL_TIME.seconds
    series = measurements.usable(plan.keep_zeros)
    time, value = series.time, series.value
    marks, spikes = wild_values(series)
    wild = np.append(marks, spikes)
    rest = Measurements(np.delete(time, wild), np.delete(value, wild))
    marks, spikes = (rows[(time[rows] >= begin) & (time[rows] <= end)] for rows in (marks, spikes))

    issued_marks = missing_marks(forecasts.value)
    issued_spikes = np.setdiff1d(forecast_spikes(forecasts, rest.value), issued_marks)
    spacing = forecast_spacing(forecasts, plan.step)
    if spacing is None or spacing > 3 * HOUR:  # a flood may show in one value
        issued_spikes = issued_spikes[:0]

    found = []
    for key, measured, issued in (("marks", marks, issued_marks), ("spikes", spikes, issued_spikes)):
        if len(measured) or len(issued):
            times = np.append(time[measured], valid_times(forecasts, issued, plan.step))
            values = np.append(value[measured], forecasts.value[issued])
            found.append(_wild(key, plan.gauge, times, values, len(measured)))
    found += _stuck(plan, forecasts, rest, (begin, end))
    found += _daily(plan.gauge, None if thinned else spacing, measurements)
    return found


def _wild(key: str, gauge: Gauge, times: IntArray, values: FloatArray, measured: int) -> Message:
    """The first `measured` values are measurements, and the others forecasts."""
    return warn(
        f"screen.{key}",
        gauge=gauge.name,
        count=len(values),
        what=say("series.measurements" if measured else "series.forecasts"),
        time=time_text(int(times[0])),
        value=float(values[0]),
        mark=f"{values[0]:.12g}",
        values=np.unique(values)[:5].tolist(),
    )


def _stuck(plan: GaugePlan, forecasts: Forecasts, series: Measurements, fresh: Period) -> Iterator[Message]:
    first, last = stuck_readings(series, forecasts, plan.step)
    is_fresh = (series.time[last] >= fresh[0]) & (series.time[first] <= fresh[1])
    if is_fresh.any():
        longest = np.argmax((last - first) * is_fresh)
        yield warn(
            "screen.stuck",
            gauge=plan.gauge.name,
            count=int(is_fresh.sum()),
            value=float(series.value[first[longest]]),
            time=time_text(int(series.time[first[longest]])),
            end=time_text(int(series.time[last[longest]])),
        )


def _daily(gauge: Gauge, issued: int | None, series: Measurements) -> Iterator[Message]:
    measured = measured_spacing(series.time)
    if issued and measured and max(issued, measured) in _ABOUT_A_DAY and min(issued, measured) <= DAY // 2:
        yield warn(
            "screen.daily_measurements" if measured > issued else "screen.daily_forecasts",
            gauge=gauge.name,
            hours=rounded_hours(min(issued, measured)),
            count=len(series.time),
            time=time_text(int(series.time[-1])),
            value=float(series.value[-1]),
        )
