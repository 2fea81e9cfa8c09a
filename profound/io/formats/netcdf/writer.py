"""Writes hydrographs as CF NetCDF."""

import pickle
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import count, groupby
from pathlib import Path
from tempfile import TemporaryFile

import numpy as np

from profound import limits
from profound.arrays import IntArray
from profound.io.formats.batches import Hydrograph, Label
from profound.io.formats.netcdf.clocks import UNKNOWN_ZONE
from profound.io.formats.netcdf.file import Dataset, Variable, created
from profound.io.formats.netcdf.layout import check_size
from profound.io.formats.netcdf.reader import SOURCE
from profound.text.times import NO_TIME, iso_offset

ISSUE, LEAD = "forecast_reference_time", "forecast_period"
_CF_UNITS = {"m3/s": "m3 s-1", "l/s": "L s-1", "cfs": "ft3 s-1"}
_STANDARD_NAMES = {
    "Q": "water_volume_transport_in_river_channel",
    "W": "water_surface_height_above_reference_datum",
}
_CHUNK_VALUES = 100_000


def add_stations(dataset: Dataset, codes: Sequence[str], names: Sequence[str]) -> None:
    """Adds the file's own attributes, and the dimension of stations with their ids and names."""
    dataset.setncatts({"Conventions": "CF-1.8", "source": SOURCE})
    dataset.createDimension("station", len(names))
    add_texts(dataset, "station_id", "station", codes, cf_role="timeseries_id")
    add_texts(dataset, "station_name", "station", names, standard_name="platform_name")


def add_texts(dataset: Dataset, name: str, axis: str, texts: Sequence[str], **attributes: str) -> None:
    """Adds a variable of texts along an existing dimension."""
    variable = dataset.createVariable(name, str, (axis,))
    variable.setncatts(attributes)
    variable[:] = np.array(texts, object)


def add_axis(dataset: Dataset, name: str, items: np.typing.ArrayLike, **attributes: str) -> None:
    """Adds a dimension, and a variable of the same name with its items."""
    items = np.asarray(items)
    if items.dtype == np.int64:  # CF 1.8 has no such type, and a double holds any second exactly
        items = items.astype(np.float64)
    dataset.createDimension(name, len(items))
    variable = dataset.createVariable(name, items.dtype, (name,))
    variable.setncatts(attributes)
    variable[:] = items


def add_times(dataset: Dataset, name: str, times: IntArray, zone: int | None) -> None:
    """Adds an axis of times. `times` are on the clock of `zone`."""
    offset = "" if zone is None else f" {iso_offset(zone)}"
    units, unknown = f"seconds since 1970-01-01 00:00:00{offset}", {"time_zone": UNKNOWN_ZONE}
    add_axis(dataset, name, times, standard_name=name, units=units, **(unknown if zone is None else {}))


def add_forecast_times(
    dataset: Dataset, file: Path, issues: IntArray, leads: IntArray, zone: int | None
) -> None:
    """Adds the axes of issue times and leads, unless they would be too large to read back."""
    check_size(file, f"{ISSUE} x {LEAD}", len(issues) * len(leads), limits.NETCDF_TIMES)
    add_times(dataset, ISSUE, issues, zone)
    add_axis(dataset, LEAD, leads, standard_name=LEAD, units="seconds")


def add_values(dataset: Dataset, name: str, axes: Sequence[str], **attributes: str) -> Variable:
    """Adds a compressed variable for values, still empty.

    Chunks hold one series each, so that a station is written and read without touching the others.
    """
    chunk, room = [], _CHUNK_VALUES
    for axis in reversed(axes):
        chunk.append(max(1, min(len(dataset.dimensions[axis]), room)) if axis in ("time", ISSUE, LEAD) else 1)
        room //= chunk[-1]
    variable = dataset.createVariable(
        name, "f8", tuple(axes), zlib=True, complevel=1, fill_value=np.nan, chunksizes=chunk[::-1]
    )
    attributes["units"] = _CF_UNITS.get(attributes.get("units", ""), attributes.get("units", ""))
    variable.setncatts({key: value for key, value in attributes.items() if value})
    variable.coordinates = "station_id station_name"
    return variable


def write_netcdf(file: Path, series: Iterable[Hydrograph], zone: int | None) -> None:
    """Writes hydrographs to a NetCDF file, with all times in `zone`.

    The axes hold the times of all series, so these wait in a temporary file until all are known.
    """
    places: dict[Label, list[int]] = defaultdict(list)
    issues = leads = times = np.empty(0, np.int64)
    with created(file) as dataset, TemporaryFile() as waiting:
        for label, group in groupby(series, lambda one: one.label):
            own, shift = list(group), (zone or 0) - (label.zone or 0)
            time = np.concatenate([x.time for x in own]) + shift
            value = np.concatenate([x.value for x in own])
            is_forecast = own[0].issue != NO_TIME
            issue = np.repeat([x.issue + shift for x in own], [len(x.time) for x in own])
            if is_forecast:
                issues, leads = np.union1d(issues, issue), np.union1d(leads, time - issue)
            else:
                times = np.union1d(times, time)
            origin = "vhs" if is_forecast else "mes"
            key = label._replace(origin=origin, alias="", zone=None, is_unnamed=False)
            places[key].append(waiting.tell())
            pickle.dump((issue, time, value), waiting, pickle.HIGHEST_PROTOCOL)
        stations = {key: n for n, key in enumerate(dict.fromkeys((x.code, x.name) for x in places))}
        add_stations(dataset, [code or name for code, name in stations], [name for _, name in stations])
        members = _add_members(dataset, places)
        if len(issues):
            add_forecast_times(dataset, file, issues, leads, zone)
        if len(times):
            add_times(dataset, "time", times, zone)
        for label, variable in _variables(dataset, places):
            grid = np.full((len(issues), len(leads)) if label.origin == "vhs" else len(times), np.nan)
            for place in places[label]:
                waiting.seek(place)
                issue, time, value = pickle.load(waiting)
                there = ~np.isnan(value)
                issue, time = issue[there], time[there]
                if label.origin == "vhs":
                    grid[np.searchsorted(issues, issue), np.searchsorted(leads, time - issue)] = value[there]
                else:
                    grid[np.searchsorted(times, time)] = value[there]
            member = [members.index(label.member)] if label.member else []
            variable[(stations[label.code, label.name], *member)] = grid


def _add_members(dataset: Dataset, labels: Iterable[Label]) -> list[str]:
    members = list(dict.fromkeys(label.member for label in labels if label.member))
    if members and all(re.fullmatch(r"0|[1-9][0-9]{0,8}", member) for member in members):
        members.sort(key=int)
        add_axis(dataset, "realization", np.array(members).astype(np.int32), standard_name="realization")
    elif members:
        dataset.createDimension("realization", len(members))
        add_texts(dataset, "realization", "realization", members, standard_name="realization")
    return members


def _variables(dataset: Dataset, labels: Iterable[Label]) -> Iterator[tuple[Label, Variable]]:
    """Series share a variable if they differ only in station and member."""
    variables: dict[tuple[Label, bool], Variable] = {}
    for label in labels:
        key = label._replace(name="", code="", member=""), bool(label.member)
        if key not in variables:
            is_forecast = label.origin == "vhs"
            base = re.sub(r"\W", "_", label.parameter or label.quantity or "value", flags=re.ASCII)[:60]
            base = ("forecast_" if is_forecast else "observed_") + base
            tries = (f"{base}_{n}" if n > 1 else base for n in count(1))
            name = next(name for name in tries if name not in (*dataset.variables, ISSUE, LEAD))
            axes = ["station", *["realization"] * key[1], *([ISSUE, LEAD] if is_forecast else ["time"])]
            variables[key] = add_values(
                dataset,
                name,
                axes,
                standard_name=_STANDARD_NAMES.get(label.quantity, ""),
                units=label.unit,
                origin=label.origin,
                quantity=label.quantity,
                parameter=label.parameter,
                **dict(label.traits),
            )
        yield label, variables[key]
