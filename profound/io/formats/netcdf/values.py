"""Reads the numbers, times and names that a NetCDF variable holds."""

import re
from datetime import datetime
from pathlib import Path

import numpy as np

from profound import limits
from profound.arrays import AnyArray, IntArray
from profound.clock import DAY, HOUR, to_seconds
from profound.io.formats.float32 import as_double
from profound.io.formats.netcdf.clocks import in_utc, on_round_times
from profound.io.formats.netcdf.decoding import decoded, packing, stored_in
from profound.io.formats.netcdf.file import Variable, attribute, library
from profound.text.files import refusal
from profound.text.numbers import is_fill_value

_SECONDS = {
    "nanosecond": 1e-9,
    "microsecond": 1e-6,
    **dict.fromkeys(("millisecond", "msec", "ms"), 1e-3),
    **dict.fromkeys(("second", "sec", "s"), 1),
    **dict.fromkeys(("minute", "min"), 60),
    **dict.fromkeys(("hour", "hr", "h"), HOUR),
    **dict.fromkeys(("day", "d"), DAY),
}
_SINCE = re.compile(
    r"(?i)\w+ +since +(\d{1,4}-\d\d?-\d\d?)(?:[ T]+(\d\d?)(?::(\d\d?)(?::(\d\d?(?:\.\d*)?))?)?)?"
    r" *(Z|UTC|GMT)? *(?:([+-]?)([01]?\d)(?::?([0-5]\d))?)?"
)
_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")
_YEARS = to_seconds(datetime(1600, 1, 1)), to_seconds(datetime(9000, 1, 1))


def values_of(file: Path, variable: Variable, masked: AnyArray) -> AnyArray:
    """Gives a slice of the variable, unpacked, and NaN where it is missing. It may still need `as_double`."""
    values = decoded(file, variable, masked, as_decimal=True)
    if (is_large := np.abs(values) >= 1e7).any():
        large = as_double(values[is_large])
        large[is_fill_value(large)] = np.nan
        if len(beyond := large[np.abs(large) > limits.LARGEST_VALUE]):
            raise refusal(file, "netcdf.too_large", name=variable.name, value=f"{beyond[0]:g}")
        values[is_large] = large
    return values


def seconds_in(file: Path, variable: Variable, start: float = 0) -> IntArray:
    """Reads durations in whole seconds, counted on from `start`."""
    units = attribute(variable, "units")
    word = units.lower().partition(" ")[0]
    if not (size := _SECONDS.get(word) or _SECONDS.get(word.removesuffix("s"))):
        raise refusal(file, "netcdf.time_units", name=variable.name, units=units)
    stored = np.atleast_1d(stored_in(variable))
    with np.errstate(over="ignore"):
        seconds = decoded(file, variable, stored, as_decimal=False) * size + start
    if not ((seconds > _YEARS[0]) & (seconds < _YEARS[1])).all():
        raise refusal(file, "netcdf.bad_time", name=variable.name)
    if stored.dtype.str.endswith("f4"):
        size *= abs(packing(file, variable, "scale_factor", 1))
        seconds = on_round_times(file, variable.name, seconds, np.spacing(np.abs(stored)) * size)
    return np.rint(seconds).astype(np.int64).reshape(variable.shape)


def times_in(file: Path, variable: Variable) -> tuple[IntArray, int | None]:
    """Reads the times in UTC, and the zone that the file states.

    By CF that is UTC unless it names another.
    """
    units, calendar = attribute(variable, "units"), attribute(variable, "calendar").lower() or "standard"
    if calendar not in _CALENDARS:
        raise refusal(file, "netcdf.calendar", name=variable.name, calendar=calendar)
    if not (match := _SINCE.fullmatch(units)):
        raise refusal(file, "netcdf.time_units", name=variable.name, units=units)
    day, hour, minute, second, _, sign, zone_hours, zone_minutes = match.groups("0")
    try:
        days = library().date2num(datetime(1970, 1, 1), f"days since {day}", calendar)
    except ValueError as error:
        raise refusal(file, "netcdf.time_units", name=variable.name, units=units) from error
    zone = (int(zone_hours) * HOUR + int(zone_minutes) * 60) * (-1 if sign == "-" else 1)
    start = -int(days) * DAY + int(hour) * HOUR + int(minute) * 60 + float(second)
    return in_utc(file, variable, seconds_in(file, variable, start), zone if match[5] or match[7] else None)


def texts_in(variable: Variable) -> list[str]:
    """Reads names and ids, which files hold as characters, strings or numbers."""
    held = stored_in(variable)
    if held.dtype.kind == "S":
        rows = np.atleast_2d(held)
        return [_decoded(row.tobytes().partition(b"\0")[0]).strip() for row in rows]
    items = [int(x) if isinstance(x, float) and x.is_integer() else x for x in held.ravel().tolist()]
    return [str(item).strip() for item in items]


def _decoded(data: bytes) -> str:
    try:
        return data.decode()
    except UnicodeError:
        return data.decode("cp1252", "replace")
