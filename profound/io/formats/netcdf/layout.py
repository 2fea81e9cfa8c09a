"""Finds a NetCDF file's series and their axes by the CF attributes. No values are read here."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from profound import limits
from profound.io.formats.netcdf.file import Dataset, Variable, attribute
from profound.text.files import refusal

_STATION_AXES = ("station", "stations", "station_id", "feature_id", "site", "gauge", "location", "locations")
_MEMBER_AXES = ("realization", "ens_member", "member", "number", "ensemble", "ensemble_member")
_ISSUE_NAMES = ("analysis_time", "reference_time", "issue_time")
_GRID_AXES = re.compile(r"(?i)r?(lat|lon)(itude|gitude)?|[xy]|rows?|cols?|.*(north|east).*")
_HELPERS = ("bounds", "climatology", "ancillary_variables", "coordinates", "grid_mapping")


@dataclass(frozen=True)
class Layout:
    """A variable of values, the variables that describe it, and its dimensions. An absent one is empty."""

    values: Variable
    issue: Variable | None
    valid: Variable | None
    lead: Variable | None
    member: Variable | None
    code: Variable | None
    name: Variable | None
    station_axis: str
    member_axis: str
    issue_axis: str
    step_axis: str

    @property
    def axes(self) -> tuple[str, str, str, str]:
        """Gives the dimensions of stations, members, issue times and steps, in this order."""
        return self.station_axis, self.member_axis, self.issue_axis, self.step_axis

    def size(self, axis: str) -> int:
        """Gives the length of a dimension; 1 for an absent one."""
        return int(self.values.shape[self.values.dimensions.index(axis)]) if axis else 1


def _axes(variable: Variable | None) -> tuple[str, ...]:
    """Without the dimension that counts a text's characters."""
    if variable is None:
        return ()
    return tuple(variable.dimensions[:-1] if variable.dtype == "S1" else variable.dimensions)


def _kind(variable: Variable) -> str:
    name, standard = variable.name.lower(), attribute(variable, "standard_name")
    is_number = getattr(variable.datatype, "kind", "") in ("i", "u", "f")
    is_date = is_number and re.search(r"(?i) since +\d", attribute(variable, "units"))
    is_coordinate = variable.dimensions == (variable.name,)
    if standard == "forecast_reference_time" or (is_date and name in _ISSUE_NAMES):
        return "issue" if is_number else "other"
    if is_number and (standard in ("forecast_period", "lead_time") or name in ("step", "lead_time")):
        return "lead"
    if is_date or (is_number and "time" in (standard, name)):
        return "valid" if standard == "time" or name in ("time", "valid_time") or is_coordinate else "other"
    if standard in ("realization", "ens_member") or name in _MEMBER_AXES:
        return "member"
    if attribute(variable, "cf_role") == "timeseries_id" or name in _STATION_AXES:
        return "code"
    if standard == "platform_name" or name in ("station_name", "station_names"):
        return "name"
    is_flag = {"flag_values", "flag_masks"} & set(variable.ncattrs())
    return "values" if is_number and not is_flag and variable.name not in variable.dimensions else "other"


def layouts_in(file: Path, dataset: Dataset) -> list[Layout]:
    """Finds the layout of each variable that holds series at stations.

    Variables that are no series at stations are passed over, unless the file has nothing else.
    """
    check_size(file, "variables", len(dataset.variables), limits.NETCDF_VARIABLES)
    variables = list(dataset.variables.values())
    helpers = {name for one in variables for key in _HELPERS for name in attribute(one, key).split()}
    bounds = {attribute(one, "bounds") for one in variables}
    kinds = defaultdict(list)
    for variable in variables:
        if attribute(variable, "sample_dimension") or attribute(variable, "instance_dimension"):
            raise refusal(file, "netcdf.axes", name=variable.name, axes=list(variable.dimensions))
        if variable.name not in bounds:
            kinds[_kind(variable)].append(variable)
    time_axes = {
        axis for kind in ("issue", "valid", "lead") for one in kinds[kind] for axis in one.dimensions
    }
    found, unfit = [], []
    for values in kinds["values"]:
        if values.name not in helpers and time_axes & set(values.dimensions):
            layout = _layout(file, values, kinds)
            if strays := _stray_axes(layout, kinds):
                unfit.append((values.name, strays))
            else:
                _check_sizes(file, layout)
                found.append(layout)
    for name, strays in unfit * (not found):
        is_grid = any(map(_GRID_AXES.fullmatch, strays))
        raise refusal(file, "netcdf.grid" if is_grid else "netcdf.axes", name=name, axes=strays)
    if not found:
        raise refusal(file, "netcdf.no_series")
    return found


def _layout(file: Path, values: Variable, kinds: dict[str, list[Variable]]) -> Layout:
    own = set(values.dimensions)

    def rank(one: Variable) -> tuple[int, bool, bool]:
        shared = own & set(_axes(one))
        return len(shared), bool(attribute(one, "cf_role")), one.name in ("valid_time", "station_id")

    def best(kind: str) -> Variable | None:
        """Of those that span the variable's dimensions or hold one item, the most telling."""
        fitting = [
            one
            for one in kinds[kind]
            if all(axis in own or size == 1 for axis, size in zip(_axes(one), one.shape, strict=False))
            and (kind in ("valid", "issue", "lead") or len(_axes(one)) < 2)
            and (kind not in ("lead", "member") or set(_axes(one)) <= own)
        ]
        return max(fitting, key=rank, default=None)

    def axis_of(*variables: Variable | None, but: str = "") -> str:
        return next((axis for one in variables for axis in _axes(one) if axis in own and axis != but), "")

    def named(names: tuple[str, ...]) -> str:
        return next((axis for axis in values.dimensions if axis.lower() in names), "")

    issue, valid, lead, member, code, name = map(best, ("issue", "valid", "lead", "member", "code", "name"))
    if issue is None and lead is not None and axis_of(lead) not in ("", *_axes(valid)):
        # STF counts its leads from `time`. Elsewhere `time` may be either, and is not guessed at.
        if " since " not in attribute(lead, "units") or valid is None:
            raise refusal(file, "netcdf.no_issue", name=values.name)
        issue, valid = valid, None
    if valid is not None and lead is not None and axis_of(lead) not in ("", *_axes(valid)):
        valid = None
    if valid is None and (issue is None or lead is None):
        raise refusal(file, "netcdf.no_series")
    if attribute(values, "origin") == "mes" and valid is not None:  # as `convert` marks them
        issue = None
    return Layout(
        *(values, issue, valid, lead if valid is None else None, member, code, name),
        station_axis=axis_of(code, name) or named(_STATION_AXES),
        member_axis=axis_of(member) or named(_MEMBER_AXES),
        issue_axis=axis_of(issue),
        step_axis=axis_of(valid, lead, but=axis_of(issue)),
    )


def _stray_axes(layout: Layout, kinds: dict[str, list[Variable]]) -> list[str]:
    """The dimensions that keep the variable from being read as series at stations."""
    dimensions, axes = list(layout.values.dimensions), list(filter(None, layout.axes))
    is_nameless = layout.code is None and layout.name is None
    if len(set(axes)) < len(axes) or len(set(dimensions)) < len(dimensions):
        return dimensions
    if is_nameless and (kinds["code"] or layout.size(layout.station_axis) > 1):
        return dimensions
    issue = layout.issue
    if issue is not None and len(_axes(issue)) > 1 and issue.size > layout.size(layout.issue_axis):
        return dimensions
    return [axis for axis in dimensions if axis not in axes and layout.size(axis) != 1]


def check_size(file: Path, name: str, size: int, limit: int) -> None:
    """Refuses a file in which the thing called `name` is larger than its limit."""
    if size > limit:
        raise refusal(file, "netcdf.limit", name=name, size=size, limit=limit)


def _check_sizes(file: Path, layout: Layout) -> None:
    most = limits.NETCDF_STATIONS, limits.NETCDF_MEMBERS, *[limits.ROWS_PER_HYDROGRAPH] * 2
    for axis, limit in zip(layout.axes, most, strict=True):
        check_size(file, axis, layout.size(axis), limit)
    times = layout.size(layout.issue_axis) * layout.size(layout.step_axis)
    check_size(file, f"{layout.issue_axis} x {layout.step_axis}", times, limits.NETCDF_TIMES)
    check_size(file, layout.values.name, math.prod(layout.values.shape), limits.NETCDF_VALUES)
    for text in (layout.member, layout.code, layout.name):
        if text is not None and text.dtype == "S1" and text.shape:
            check_size(file, text.dimensions[-1], text.shape[-1], limits.NETCDF_NAME_BYTES)
    if isinstance(chunk := layout.values.chunking(), list):
        check_size(file, f"{layout.values.name} (chunk)", math.prod(chunk), limits.NETCDF_CHUNK_VALUES)
