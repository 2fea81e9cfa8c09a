"""Mends what a NetCDF time's `units` leave open: the precision of float32, and a zone in an attribute."""

from pathlib import Path

import numpy as np

from profound.arrays import AnyArray, FloatArray, IntArray
from profound.clock import DAY, HOUR, to_datetime
from profound.io.formats.netcdf.file import Variable, attribute
from profound.messages import Message, Place, notes, warn
from profound.text.files import refusal
from profound.text.zones import Zone, named_zone, offset_at, standard_offset

UNKNOWN_ZONE = "unknown"
"""As a time's `time_zone`, it marks what was converted from a format that states no zone."""
_STEPS = (DAY, 12 * HOUR, 6 * HOUR, 3 * HOUR, HOUR, 1800, 900, 600, 300, 60)
_ZONE_NAMES = ("time_zone", "timezone", "tz")


def _tell(file: Path, message: Message) -> None:
    if all((note.key, note.fields) != (message.key, message.fields) for note in notes.so_far()):
        notes.add(message.at(Place(file)))


def on_round_times(file: Path, name: str, seconds: FloatArray, spacing: AnyArray) -> FloatArray:
    """Moves times from float32 to the coarsest usual step that all of them fit.

    `spacing` gives for each time the seconds to the next one that float32 can hold.
    """
    if (widest := float(spacing.max(initial=0))) < 0.5:
        return seconds
    for step in (step for step in _STEPS if step > widest):
        rounded = np.rint(seconds / step) * step
        moved = np.abs(rounded - seconds)
        if (moved <= np.clip(step / 4, spacing / 2, spacing) + 0.01).all():
            if widest >= 60 and len(np.unique(rounded)) < len(np.unique(seconds)):
                continue
            if moved.max() >= 0.5:
                _tell(file, warn("netcdf.rounded_times", name=name, minutes=step // 60))
            return rounded
    if widest >= 60:
        raise refusal(file, "netcdf.coarse_times", name=name, seconds=round(widest))
    if widest > 1:
        _tell(file, warn("netcdf.inexact_times", name=name, seconds=round(widest)))
    return seconds


def _zone_attribute(variable: Variable) -> tuple[str, str]:
    """The variable's own, else that of the file's other times, else the file's."""
    dataset = variable.group()
    others = (one for one in dataset.variables.values() if " since " in attribute(one, "units"))
    for holder in (variable, *others, dataset):
        for key in holder.ncattrs():
            if key.lower() in _ZONE_NAMES and (text := attribute(holder, key)) not in ("", UNKNOWN_ZONE):
                return key, text
    return "", ""


def in_utc(
    file: Path, variable: Variable, clock: IntArray, stated: int | None
) -> tuple[IntArray, int | None]:
    """Gives times in UTC, and their zone. `stated` is the offset in the `units`, which wins."""
    if attribute(variable, "time_zone") == UNKNOWN_ZONE:
        return clock - (stated or 0), None
    key, text = _zone_attribute(variable)
    zone = Zone(stated or 0)
    if text:
        named = named_zone(text) or named_zone(f"UTC{text}") or named_zone(f"UTC+{text.removesuffix('.0')}")
        said = f'{key} = "{text}"'
        if stated is None and named is None:
            raise refusal(file, "netcdf.unknown_zone", name=variable.name, attribute=said)
        if stated is None and named and named != zone:
            zone = named
            _tell(file, warn("netcdf.zone_attribute", name=variable.name, attribute=said))
        elif named != zone:
            _tell(file, warn("netcdf.two_zones", name=variable.name, attribute=said))
    if not zone.local or not clock.size:
        return clock - (zone.offset or 0), zone.offset
    offsets = _local_offsets(file, variable.name, zone.local, clock)
    return clock - offsets, standard_offset(zone.local, to_datetime(int(clock.max())).year)


def _local_offsets(file: Path, name: str, key: str, clock: IntArray) -> IntArray:
    """In a single row of times, one that steps back in autumn's double hour belongs to its second pass."""
    distinct, index = np.unique(clock.ravel(), return_inverse=True)
    walls = [to_datetime(int(time)) for time in distinct]
    first, second = (
        np.array([offset_at(key, x, second_time=y) for x in walls])[index] for y in (False, True)
    )
    if (first < second).any():  # the clocks skip this time, so the file does not follow them
        raise refusal(file, "netcdf.bad_time", name=name)
    flat, is_second = clock.ravel(), np.zeros(clock.size, bool)
    if clock.ndim == 1:
        order = slice(None, None, 1 if flat[0] <= flat[-1] else -1)
        for at in np.flatnonzero((first > second)[order]):
            if at and 0 <= flat[order][at - 1] - flat[order][at] < HOUR:
                is_second[order][at] = True
            elif at and flat[order][at] - flat[order][at - 1] < HOUR:
                is_second[order][at] = is_second[order][at - 1]
    return np.where(is_second, second, first).reshape(clock.shape)
