"""Finds a NetCDF file's series and their axes by the CF attributes. No values are read here."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

from profound import limits
from profound.io.formats.netcdf.file import Dataset, Variable, attribute
from profound.text.files import refusal

_STATION_AXES = ("station", "stations", "station_id", "feature_id", "site", "gauge", "location", "locations")
_MEMBER_AXES = ("realization", "ens_member", "member", "number", "ensemble", "ensemble_member")
_MEMBERS = re.compile(
    r"(?i)(n|num)?_?(ens(emble)?_?(members?)?|members?|reali[sz]ation|trace)s?(_?(id|no|number))?"
)
_ISSUES = re.compile(
    r"(forecast_?)?(analysis|ref(erence)?|issued?|init(ial(i[sz]ation)?)?|run|base)(_?(date|time|datetime|at))?|vzp"
)
_LEADS = re.compile(r"lead_?(times?|hours?)?|step|(forecast_)?horizon|forecast_(period|hour)|vhs_tiefe")
_DURATION = re.compile(r"(?i)((nano|micro|milli)?second|sec|minute|min|hour|hr|day)s?|[shd]")
_PLACE = re.compile(r"(?i)(station_)?(lat(itude)?|lon(gitude)?|alt(itude)?|elev(ation)?|[xyz]|order|.*area)")
_GRID_AXES = re.compile(r"(?i)r?(lat|lon)(itude|gitude)?|[xy]|rows?|cols?|.*(north|east).*")
_HELPERS = ("bounds", "climatology", "ancillary_variables", "coordinates", "grid_mapping")


@dataclass(frozen=True)
class Link:
    """In a ragged array, `variable` tells to which item of `instances` each item of `samples` belongs."""

    variable: Variable
    samples: str
    instances: str


@dataclass(frozen=True)
class Layout:
    """A variable of values, the variables that describe it, and its dimensions. An absent one is empty.

    With `is_table`, stations, members and times have no dimensions of their own, and each value is a row.
    `links` lead from the values' dimension of a ragged array to that of its stations.
    """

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
    is_table: bool = False
    links: tuple[Link, ...] = ()

    @property
    def coordinates(self) -> dict[str, Variable]:
        """Gives the variables that describe the values, by their roles."""
        roles = ("issue", "valid", "lead", "member", "code", "name")
        return {role: one for role in roles if (one := getattr(self, role)) is not None}

    @property
    def axes(self) -> tuple[str, str, str, str]:
        """Gives the dimensions of stations, members, issue times and steps, in this order."""
        return self.station_axis, self.member_axis, self.issue_axis, self.step_axis

    def size(self, axis: str) -> int:
        """Gives the length of a dimension; 1 for an absent one."""
        return len(self.values.group().dimensions[axis]) if axis else 1


def axes_of(variable: Variable | None) -> tuple[str, ...]:
    """Gives a variable's dimensions, without the one that counts a text's characters."""
    if variable is None:
        return ()
    return tuple(variable.dimensions[:-1] if variable.dtype == "S1" else variable.dimensions)


def _kind(variable: Variable) -> str:
    name, standard = variable.name.lower(), attribute(variable, "standard_name")
    is_number = getattr(variable.datatype, "kind", "") in ("i", "u", "f")
    is_date = is_number and re.search(r"(?i) since +\d", attribute(variable, "units"))
    is_coordinate = variable.dimensions == (variable.name,)
    if standard == "forecast_reference_time" or (is_date and standard != "time" and _ISSUES.fullmatch(name)):
        return "issue" if is_number else "other"
    is_duration = is_coordinate and name != "time" and _DURATION.fullmatch(attribute(variable, "units"))
    if is_number and (standard in ("forecast_period", "lead_time") or _LEADS.fullmatch(name) or is_duration):
        return "lead"
    if is_date or (is_number and "time" in (standard, name)):
        return "valid" if standard == "time" or name in ("time", "valid_time") or is_coordinate else "date"
    if standard in ("realization", "ens_member") or name in _MEMBER_AXES or _MEMBERS.fullmatch(name):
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
    kinds, links = defaultdict(list), {}
    for variable in variables:
        if link := _link(file, dataset, variable):
            links[link.samples] = link
        elif variable.name not in bounds:
            kinds[_kind(variable)].append(variable)
    times = [one for kind in ("issue", "valid", "lead") for one in kinds[kind]]
    times += [] if kinds["valid"] or kinds["lead"] else kinds["date"]
    time_axes = {axis for one in times for axis in one.dimensions}
    station_axes = {axis for one in kinds["code"] + kinds["name"] for axis in axes_of(one)}
    is_one_time = all(one.size == 1 for one in times)
    if times and is_one_time and not any(time_axes & set(one.dimensions) for one in kinds["values"]):
        time_axes = station_axes
    found, unfit = [], []
    for values in kinds["values"]:
        chain = _chain(values, links)
        spanned = {*values.dimensions, *(link.instances for link in chain)}
        is_place = _PLACE.fullmatch(values.name) and set(values.dimensions) <= station_axes
        if values.name not in helpers and time_axes & spanned and not is_place:
            layout = _layout(file, values, kinds, chain)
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


def _link(file: Path, dataset: Dataset, variable: Variable) -> Link | None:
    samples, instances = attribute(variable, "sample_dimension"), attribute(variable, "instance_dimension")
    if not samples and not instances:
        return None
    is_number = getattr(variable.datatype, "kind", "") in ("i", "u", "f")
    if variable.ndim != 1 or not is_number or (samples or instances) not in dataset.dimensions:
        raise refusal(file, "netcdf.ragged", name=variable.name)
    check_size(file, variable.name, variable.size, limits.NETCDF_TIMES)
    own = variable.dimensions[0]
    return Link(variable, samples, own) if samples else Link(variable, own, instances)


def _chain(values: Variable, links: dict[str, Link]) -> tuple[Link, ...]:
    """Values may belong to forecasts, and those in turn to stations."""
    chain = [links[axis] for axis in values.dimensions if axis in links][:1]
    while chain and chain[-1].instances in links and len(chain) < len(links):
        chain.append(links[chain[-1].instances])
    return tuple(chain)


def _layout(
    file: Path, values: Variable, kinds: dict[str, list[Variable]], links: tuple[Link, ...]
) -> Layout:
    own = {*values.dimensions, *(link.instances for link in links)}

    def rank(one: Variable) -> tuple[int, bool, bool]:
        shared = own & set(axes_of(one))
        return len(shared), bool(attribute(one, "cf_role")), one.name in ("valid_time", "station_id")

    def best(kind: str) -> Variable | None:
        """Of those that span the variable's dimensions or hold one item, the most telling."""
        fitting = [
            one
            for one in kinds[kind]
            if all(axis in own or size == 1 for axis, size in zip(axes_of(one), one.shape, strict=False))
            and (kind in ("valid", "issue", "lead", "date") or len(axes_of(one)) < 2)
            and (kind not in ("lead", "member") or set(axes_of(one)) <= own)
        ]
        return max(fitting, key=rank, default=None)

    def axis_of(*variables: Variable | None, but: str = "") -> str:
        return next((axis for one in variables for axis in axes_of(one) if axis in own and axis != but), "")

    def named(names: tuple[str, ...]) -> str:
        return next((axis for axis in values.dimensions if axis.lower() in names), "")

    issue, valid, lead, member, code, name = map(best, ("issue", "valid", "lead", "member", "code", "name"))
    if valid is None and lead is None and len(kinds["date"]) == 1:
        valid = best("date")
    if issue is None and lead is not None and lead.size > 1 and set(axes_of(lead)) <= set(axes_of(valid)):
        raise refusal(file, "netcdf.no_issue", name=values.name)
    if issue is None and lead is not None and axis_of(lead) not in ("", *axes_of(valid)):
        # STF counts its leads from `time`. Elsewhere `time` may be either, and is not guessed at.
        if " since " not in attribute(lead, "units") and valid is not None and valid.name != "time":
            raise refusal(file, "netcdf.axes", name=values.name, axes=[valid.name])
        if " since " not in attribute(lead, "units") or valid is None:
            raise refusal(file, "netcdf.no_issue", name=values.name)
        issue, valid = valid, None
    if valid is not None and lead is not None and axis_of(lead) not in ("", *axes_of(valid)):
        valid = None
    if valid is None and (issue is None or lead is None):
        raise refusal(file, "netcdf.no_series")
    if attribute(values, "origin") == "mes" and valid is not None:  # as `convert` marks them
        issue = None
    layout = Layout(
        *(values, issue, valid, lead if valid is None else None, member, code, name),
        station_axis=axis_of(code, name) or named(_STATION_AXES),
        member_axis=axis_of(member)
        or named(_MEMBER_AXES)
        or next(filter(_MEMBERS.fullmatch, values.dimensions), ""),
        issue_axis=axis_of(issue),
        step_axis=axis_of(valid, lead, but=axis_of(issue)),
        links=links,
    )
    time_axes = own & {axis for one in (issue, valid, layout.lead) for axis in axes_of(one)}
    is_table = bool(links or time_axes & {layout.station_axis, layout.member_axis})
    is_table |= issue is not None and len(own & set(axes_of(issue))) > 1
    if is_table and issue is None:  # a second time in each row is likely to be the issue time
        for other in kinds["date"] + kinds["valid"]:
            if other is not valid and set(axes_of(other)) == set(axes_of(valid)):
                raise refusal(file, "netcdf.second_time", name=other.name)
    return replace(layout, is_table=is_table)


def _stray_axes(layout: Layout, kinds: dict[str, list[Variable]]) -> list[str]:
    """The dimensions that keep the variable from being read as series at stations."""
    dimensions, axes = list(layout.values.dimensions), list(filter(None, layout.axes))
    is_nameless = layout.code is None and layout.name is None
    if (len(set(axes)) < len(axes) and not layout.is_table) or len(set(dimensions)) < len(dimensions):
        return dimensions
    if is_nameless and (kinds["code"] or layout.links or layout.size(layout.station_axis) > 1):
        return dimensions
    if layout.is_table:
        if layout.valid is not None and layout.issue is None and layout.valid.ndim > 1 and is_nameless:
            return dimensions
        axes += [axis for one in layout.coordinates.values() for axis in axes_of(one)]
        if layout.issue is None and len(set(axes_of(layout.valid)) - {layout.station_axis}) > 1:
            return list(axes_of(layout.valid))
    return [axis for axis in dimensions if axis not in axes and layout.size(axis) != 1]


def check_size(file: Path, name: str, size: int, limit: int) -> None:
    """Refuses a file in which the thing called `name` is larger than its limit."""
    if size > limit:
        raise refusal(file, "netcdf.limit", name=name, size=size, limit=limit)


def _check_sizes(file: Path, layout: Layout) -> None:
    most = limits.NETCDF_STATIONS, limits.NETCDF_MEMBERS, *[limits.ROWS_PER_HYDROGRAPH] * 2
    if layout.is_table:
        for one in (layout.values, *layout.coordinates.values()):
            check_size(file, one.name, math.prod(one.shape[: len(axes_of(one))]), limits.NETCDF_TIMES)
    else:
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
