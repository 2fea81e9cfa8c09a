"""Reads NetCDF values that each have their own station and times: flat tables, incomplete and ragged arrays."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from profound.arrays import AnyArray, IntArray
from profound.io.formats.batches import Batch, Label, Reading, make_batch
from profound.io.formats.netcdf.decoding import decoded, stored_in
from profound.io.formats.netcdf.file import Variable
from profound.io.formats.netcdf.layout import Layout, Link, axes_of
from profound.io.formats.netcdf.members import statistics_among
from profound.io.formats.netcdf.values import seconds_in, texts_in, times_in, values_of
from profound.text.files import refusal
from profound.text.times import NO_TIME

_ROWS_PER_BATCH = 250_000


class _Padded:
    """A variable of times whose gaps, which pad an incomplete array, are filled so that it can be decoded."""

    def __init__(self, file: Path, variable: Variable) -> None:
        self.variable, self.held = variable, np.array(stored_in(variable), ndmin=1)
        self.gaps = np.isnan(decoded(file, variable, self.held.copy(), as_decimal=False))
        self.gaps |= self.held == np.iinfo(np.int64).min  # as xarray writes a missing time
        self.held[self.gaps] = 0 if self.gaps.all() else self.held[~self.gaps][0]

    def __getattr__(self, name: str) -> Any:
        return getattr(self.variable, name)

    def __getitem__(self, _all: object) -> AnyArray:
        return self.held


def _instances(file: Path, link: Link) -> IntArray:
    """For each sample the number of its instance, or -1 if it has none."""
    sizes = link.variable.group().dimensions
    samples, instances = len(sizes[link.samples]), len(sizes[link.instances])
    is_index = link.variable.dimensions[0] == link.samples
    stated = decoded(file, link.variable, stored_in(link.variable), as_decimal=False)
    held = np.nan_to_num(stated, nan=-1 if is_index else 0).clip(-1, 2**40).astype(np.int64)
    if is_index and (held < instances).all():
        return np.asarray(np.maximum(held, -1), np.int64)
    if is_index or (held < 0).any() or (held > samples).any() or held.sum() > samples:
        raise refusal(file, "netcdf.ragged", name=link.variable.name)
    return np.concatenate([np.repeat(np.arange(instances), held), np.full(samples - held.sum(), -1)])


def _for_rows(file: Path, layout: Layout, present: AnyArray) -> dict[str, IntArray]:
    """Each value's position along each dimension, those that a ragged array links to included."""
    places = dict(zip(layout.values.dimensions, np.nonzero(present), strict=True))
    for link in layout.links:
        places[link.instances] = _instances(file, link)[places[link.samples]]
        if (places[link.instances] < 0).any():
            raise refusal(file, "netcdf.ragged", name=link.variable.name)
    return places


def read_table(file: Path, layout: Layout, label: Label, reading: Reading) -> Iterator[Batch]:
    """Reads a variable row by row. `label` holds what all of its series share."""
    held = values_of(file, layout.values, stored_in(layout.values))
    present = ~np.isnan(held)
    values, places = held[present], _for_rows(file, layout, present)
    if not len(values):
        return

    def spread(variable: Variable, items: AnyArray) -> AnyArray:
        where = tuple(places.get(axis, 0) for axis in axes_of(variable))
        return np.broadcast_to(items.reshape(variable.shape[: len(where)])[where], values.shape)

    def padded(variable: Variable) -> _Padded:
        if spread(variable, (found := _Padded(file, variable)).gaps).any():
            raise refusal(file, "netcdf.bad_time", name=variable.name)
        return found

    def texts(variable: Variable | None) -> tuple[list[str], AnyArray]:
        if variable is None:
            return [""], np.zeros(len(values), np.int64)
        names, numbers = np.unique(texts_in(variable), return_inverse=True)
        return names.tolist(), spread(variable, numbers)

    issue, zone = np.full(len(values), NO_TIME), None
    if layout.issue is not None:
        stated, zone = times_in(file, padded(layout.issue))
        issue = spread(layout.issue, stated)
    if layout.valid is not None:
        stated, zone = times_in(file, padded(layout.valid))
        valid = spread(layout.valid, stated)
    else:
        valid = issue + spread(layout.lead, seconds_in(file, padded(layout.lead)))
    is_measured = layout.issue is None or (reading.role != "forecast" and bool((valid <= issue).all()))
    issue = np.full(len(values), NO_TIME) if is_measured else issue + (zone or 0)
    label = label._replace(origin="mes" if is_measured else "vhs", zone=zone)

    (codes, code), (names, name), (members, member) = map(texts, (layout.code, layout.name, layout.member))
    if layout.member is None and layout.member_axis:
        members, member = list(map(str, range(layout.size(layout.member_axis)))), places[layout.member_axis]
    left_out, sizes = statistics_among(file, layout.member, members), (len(codes), len(names), len(members))
    keys, series = np.unique(np.ravel_multi_index((code, name, member), sizes), return_inverse=True)
    labels = [
        label._replace(code=codes[c], name=names[n] or codes[c], member=members[m])
        for c, n, m in zip(*np.unravel_index(keys, sizes), strict=True)
    ]
    if layout.code is None and layout.name is None:
        labels = [one._replace(name=file.stem, is_unnamed=True) for one in labels]
    elif not all(one.name for one in labels):
        raise refusal(file, "netcdf.axes", name=layout.values.name, axes=[layout.station_axis])
    wanted = [
        (x.is_unnamed or reading.is_wanted(x.name, x.code)) and x.member not in left_out for x in labels
    ]
    order = np.lexsort((issue, series))
    order = order[np.array(wanted)[series[order]]]
    for start in range(0, len(order), _ROWS_PER_BATCH):
        rows = order[start : start + _ROWS_PER_BATCH]
        first = np.flatnonzero(np.r_[True, (np.diff(series[rows]) != 0) | (np.diff(issue[rows]) != 0)])
        yield make_batch(
            labels,
            valid[rows] + (zone or 0),
            values[rows],
            label=series[rows[first]],
            issue=issue[rows[first]],
            length=np.diff(first, append=len(rows)),
        )
