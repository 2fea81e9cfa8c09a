"""Reads NetCDF series at stations, a slice at a time."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from pathlib import Path

import numpy as np

from profound import limits
from profound.arrays import AnyArray, IntArray
from profound.io.formats.batches import ACROSS_FILES, Batch, Label, Reading, make_batch
from profound.io.formats.float32 import as_double
from profound.io.formats.netcdf.account import account_for
from profound.io.formats.netcdf.file import Variable, attribute, opened
from profound.io.formats.netcdf.layout import Layout, layouts_in
from profound.io.formats.netcdf.members import statistics_among
from profound.io.formats.netcdf.table import read_table
from profound.io.formats.netcdf.values import seconds_in, texts_in, times_in, values_of
from profound.text.files import refusal
from profound.text.times import NO_TIME
from profound.text.units import quantity_of, usual_unit

TRAITS = ("ensemble",)
SOURCE = "ProFoUnD"
_VALUES_PER_SLICE = 250_000
_SERIES_PER_SLICE = 5_000


@dataclass(frozen=True)
class _Times:
    """`valid` has a row per issue time and a column per step. Measurements have `NO_TIME` as `issue`."""

    issue: IntArray
    valid: IntArray
    zone: int | None
    origin: str

    @cached_property
    def repeats(self) -> bool:
        """Tells whether an issue time occurs more than once."""
        return len(np.unique(self.issue)) < len(self.issue)


def read_netcdf(file: Path, reading: Reading) -> Iterator[Batch]:
    """Reads the series of a NetCDF file, passing over the stations that are not wanted."""
    with opened(file) as dataset:
        layouts = layouts_in(file, dataset)
        if all(_is_by_lead(x) or (x.issue is None and reading.role == "forecast") for x in layouts):
            raise refusal(file, "netcdf.no_issue", name=layouts[0].values.name)
        account_for(file, dataset, layouts, reading)
        share = file.stat().st_size / max(1, sum(int(layout.values.size) for layout in layouts))
        is_ours = attribute(dataset, "source").startswith(SOURCE)
        for record, layout in enumerate(layouts):
            if not layout.values.size or _is_by_lead(layout):
                continue
            layout.values.set_auto_mask(False)
            read = read_table if layout.is_table else _read_array
            for line, batch in enumerate(read(file, layout, _label(layout.values, is_ours), reading)):
                batch.pieces["record"] += record * limits.ROWS_PER_HYDROGRAPH
                batch.pieces["line"] = line
                if _is_one_step(layout) and batch.labels[0].origin == "vhs":
                    batch.pieces["file"], batch.pieces["record"] = ACROSS_FILES, 0
                if reading.advance:
                    reading.advance(int(len(batch.value) * share))
                yield batch if reading.keeps_float32 else replace(batch, value=as_double(batch.value))


def _read_array(file: Path, layout: Layout, label: Label, reading: Reading) -> Iterator[Batch]:
    times = _times(file, layout, reading)
    stations = _stations(file, layout, label._replace(origin=times.origin, zone=times.zone))
    members = _members(file, layout)
    left_out = statistics_among(file, layout.member, members)
    is_wanted = [x.is_unnamed or reading.is_wanted(x.name, x.code) for x in stations]
    for part in _slices(layout, np.flatnonzero(is_wanted)):
        for some in _without(part[1], members, left_out):
            labels = [x._replace(member=name) for x in stations[part[0]] for name in members[some]]
            yield _batch(file, layout, (part[0], some, *part[2:]), labels, times)


def _without(part: slice, members: list[str], left_out: set[str]) -> list[slice]:
    if not left_out:
        return [part]
    return [slice(n, n + 1) for n in range(len(members))[part] if members[n] not in left_out]


def _is_one_step(layout: Layout) -> bool:
    """A file with one time of one forecast does not replace the files with its other times."""
    return layout.issue is not None and all(
        one.size == 1 for one in (layout.issue, layout.valid, layout.lead) if one is not None
    )


def _is_by_lead(layout: Layout) -> bool:
    return layout.issue is None and layout.size(layout.member_axis) > 1


def _arranged(held: AnyArray, dimensions: tuple[str, ...], axes: tuple[str, ...]) -> AnyArray:
    """With a dimension for each of `axes`, in their order. All other dimensions have one item."""
    order = [dimensions.index(axis) for axis in axes if axis in dimensions]
    shape = [held.shape[dimensions.index(axis)] if axis in dimensions else 1 for axis in axes]
    return held.transpose(order + [n for n in range(held.ndim) if n not in order]).reshape(shape)


def _times(file: Path, layout: Layout, reading: Reading) -> _Times:
    axes = layout.issue_axis, layout.step_axis
    issue, zone = np.full((1, 1), NO_TIME), None
    if layout.issue is not None:
        held, zone = times_in(file, layout.issue)
        issue = _arranged(held, layout.issue.dimensions, axes)
    is_measured = layout.issue is None
    if layout.valid is not None:
        held, zone = times_in(file, layout.valid)
        valid = _arranged(held, layout.valid.dimensions, axes)
    else:
        assert layout.lead is not None
        lead = _arranged(seconds_in(file, layout.lead), layout.lead.dimensions, axes)
        # STF gives its measurements a lead dimension too.
        is_measured = lead.size == 1 and (not lead.any() or layout.values.name.endswith("_obs"))
        is_measured &= attribute(layout.values, "origin") != "vhs"
        valid = issue if is_measured else issue + lead
    # A reanalysis states the start of each day's run, and has one value from each.
    if not layout.step_axis and not layout.member_axis and reading.role != "forecast":
        is_table = any(len(np.unique(times)) < times.size for times in (issue, valid))
        has_run_axis = layout.issue is not None and layout.issue.name == layout.issue_axis and valid.size > 1
        is_one_lead = reading.role is None and not has_run_axis and bool((valid > issue).all())
        is_measured |= not is_table and not is_one_lead
    valid = np.broadcast_to(valid + (zone or 0), tuple(map(layout.size, axes)))
    if is_measured:
        return _Times(np.full(len(valid), NO_TIME), valid, zone, "mes")
    return _Times(issue[:, 0] + (zone or 0), valid, zone, "vhs")


def _label(values: Variable, is_ours: bool) -> Label:
    unit = usual_unit(attribute(values, "units"))
    parameter = attribute(values, "parameter") if is_ours else values.name
    quantity = (
        attribute(values, "quantity") * is_ours
        or quantity_of(unit, parameter)
        or quantity_of(unit, attribute(values, "standard_name"))
    )
    traits = tuple((kind, value) for kind in TRAITS if (value := attribute(values, kind)))
    return Label("", "", quantity, unit, parameter=parameter, traits=traits)


def _stations(file: Path, layout: Layout, label: Label) -> list[Label]:
    count = layout.size(layout.station_axis)
    codes, names = (
        texts if one is not None and len(texts := texts_in(one)) == count else [""] * count
        for one in (layout.code, layout.name)
    )
    if count == 1 and not codes[0] and not names[0]:
        return [label._replace(name=file.stem, is_unnamed=True)]
    _refuse_twins(file, layout.station_axis, [f"{c} {n}".strip() for c, n in zip(codes, names, strict=True)])
    return [label._replace(name=name or code, code=code) for code, name in zip(codes, names, strict=True)]


def _members(file: Path, layout: Layout) -> list[str]:
    count = layout.size(layout.member_axis)
    if layout.member is None:
        return [str(number) for number in range(count)] if count > 1 else [""]
    names = texts_in(layout.member)
    if len(names) != count:
        raise refusal(file, "netcdf.axes", name=layout.values.name, axes=[layout.member_axis])
    _refuse_twins(file, layout.member.name, names)
    return names


def _refuse_twins(file: Path, axis: str, names: list[str]) -> None:
    seen = set()
    for name in names:
        if name in seen:
            raise refusal(file, "netcdf.twins", axis=axis, name=name)
        seen.add(name)


def _slices(layout: Layout, stations: IntArray) -> Iterator[tuple[slice, ...]]:
    """Of stations, members, issue times and steps: whole hydrographs, and else what lies together on disk."""
    dimensions, sizes = layout.values.dimensions, list(map(layout.size, layout.axes))
    inner_first = sorted(range(3), key=lambda n: -dimensions.index(layout.axes[n]) if layout.axes[n] else 0)
    widths, values, series = [1] * 4, _VALUES_PER_SLICE, _SERIES_PER_SLICE
    for n in (3, *inner_first):
        widths[n] = min(sizes[n], values, series if n < 2 else values)
        values, series = values // widths[n], series // (widths[n] if n < 2 else 1)
    groups = np.split(stations, np.flatnonzero(np.diff(stations // widths[0])) + 1)
    ranges = [[slice(int(group[0]), int(group[-1]) + 1) for group in groups if len(group)]]
    ranges += [[slice(at, at + widths[n]) for at in range(0, sizes[n], widths[n])] for n in (1, 2, 3)]
    return product(*ranges)


def _batch(file: Path, layout: Layout, part: tuple[slice, ...], labels: list[Label], times: _Times) -> Batch:
    """A hydrograph with no value at all is only a hole in the file's array, and is left out."""
    variable, where = layout.values, dict(zip(layout.axes, part, strict=True))
    held = variable[tuple(where.get(axis, slice(None)) for axis in variable.dimensions)]
    valid = times.valid[part[2], part[3]]
    values = values_of(file, variable, _arranged(held, variable.dimensions, layout.axes))
    values = values.reshape(-1, valid.shape[1])
    rows = np.flatnonzero(~np.isnan(values).all(axis=1))
    has_versions = bool(layout.step_axis) and times.origin == "vhs" and times.repeats
    label, issue = np.divmod(rows, len(valid))
    return make_batch(
        labels,
        valid.take(issue, axis=0).ravel(),
        (values if len(rows) == len(values) else values[rows]).ravel(),
        label=label,
        issue=times.issue[part[2]][issue],
        record=(issue + part[2].start) * has_versions,
        length=np.full(len(rows), valid.shape[1]),
    )
