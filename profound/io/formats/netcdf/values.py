"""Reads the numbers, times and names that a NetCDF variable holds."""

import re
from datetime import datetime
from pathlib import Path

import numpy as np

from profound import limits
from profound.arrays import AnyArray, IntArray, denoise
from profound.clock import DAY, HOUR, to_seconds
from profound.io.formats.float32 import as_double
from profound.io.formats.netcdf.file import Variable, attribute, library
from profound.text.files import refusal
from profound.text.numbers import is_fill_value

UNKNOWN_ZONE = "unknown"
"""As a time's `time_zone`, it marks what was converted from a format that states no zone."""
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
    r"(?i)\w+ +since +(\d{1,4}-\d\d?-\d\d?)(?:[ T]+(\d\d?)(?::(\d\d?)(?::(\d\d?)(?:\.0*)?)?)?)?"
    r" *(?:Z|UTC|GMT)? *(?:([+-]?)([01]?\d)(?::?([0-5]\d))?)?"
)
_MARKS = ("_FillValue", "missing_value", "valid_range", "valid_min", "valid_max")
_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")
_YEARS = to_seconds(datetime(1600, 1, 1)), to_seconds(datetime(9000, 1, 1))


def _packing(file: Path, variable: Variable, name: str, usual: float) -> float:
    try:
        return float(attribute(variable, name) or usual)  # as text, a float32 is its shortest decimal
    except ValueError as error:
        raise refusal(file, "netcdf.damaged", reason=f"{variable.name}:{name}") from error


def _unpacked(file: Path, variable: Variable, masked: AnyArray, *, as_decimal: bool) -> AnyArray:
    """With `as_decimal`, float32 that needs no scaling stays float32."""
    stored = np.asarray(np.ma.getdata(masked))
    if stored.dtype.kind == "i" and attribute(variable, "_Unsigned").lower() == "true":
        stored = stored.view(stored.dtype.str.replace("i", "u"))
    has_gaps = bool(np.ma.is_masked(masked))
    is_single = as_decimal and stored.dtype.str.endswith("f4")
    values = stored.astype(np.float32 if is_single else np.float64, order="C", copy=has_gaps)
    if has_gaps:
        values[np.ma.getmaskarray(masked)] = np.nan
    scale, offset = _packing(file, variable, "scale_factor", 1), _packing(file, variable, "add_offset", 0)
    if (scale, offset) == (1, 0):
        return values
    with np.errstate(over="ignore", invalid="ignore"):
        values = as_double(values) * scale + offset
        return denoise(np.where(np.abs(values) < abs(offset) * 1e-13, 0.0, values)) if as_decimal else values


def needs_mask(variable: Variable) -> bool:
    """Tells whether the library must mask a variable's missing values.

    If NaN is the only mark of a missing value, the library's mask tells nothing, and doubles the reading
    time.
    """
    marks = {name: attribute(variable, name) for name in _MARKS if name in variable.ncattrs()}
    return marks != {"_FillValue": "nan"} or variable.dtype.kind != "f"


def values_of(file: Path, variable: Variable, masked: AnyArray) -> AnyArray:
    """Gives a slice of the variable, unpacked, and NaN where it is missing. It may still need `as_double`."""
    values = _unpacked(file, variable, masked, as_decimal=True)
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
    with np.errstate(over="ignore"):
        seconds = _unpacked(file, variable, np.ma.atleast_1d(variable[...]), as_decimal=False) * size + start
    if not ((seconds > _YEARS[0]) & (seconds < _YEARS[1])).all():
        raise refusal(file, "netcdf.bad_time", name=variable.name)
    return np.rint(seconds).astype(np.int64).reshape(variable.shape)


def times_in(file: Path, variable: Variable) -> tuple[IntArray, int | None]:
    """Reads the times in UTC, and the zone that their `units` state.

    By CF that is UTC unless they name another.
    """
    units, calendar = attribute(variable, "units"), attribute(variable, "calendar").lower() or "standard"
    if calendar not in _CALENDARS:
        raise refusal(file, "netcdf.calendar", name=variable.name, calendar=calendar)
    if not (match := _SINCE.fullmatch(units)):
        raise refusal(file, "netcdf.time_units", name=variable.name, units=units)
    day, hour, minute, second, sign, zone_hours, zone_minutes = match.groups("0")
    try:
        days = library().date2num(datetime(1970, 1, 1), f"days since {day}", calendar)
    except ValueError as error:
        raise refusal(file, "netcdf.time_units", name=variable.name, units=units) from error
    zone = (int(zone_hours) * HOUR + int(zone_minutes) * 60) * (-1 if sign == "-" else 1)
    start = -int(days) * DAY + int(hour) * HOUR + int(minute) * 60 + int(second) - zone
    is_unknown = attribute(variable, "time_zone") == UNKNOWN_ZONE
    return seconds_in(file, variable, start), None if is_unknown else zone


def texts_in(variable: Variable) -> list[str]:
    """Reads names and ids, which files hold as characters, strings or numbers."""
    held = np.ma.getdata(variable[...])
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
