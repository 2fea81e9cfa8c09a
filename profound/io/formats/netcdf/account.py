"""Accounts for each variable and axis of a NetCDF file: it is used, known to be irrelevant, or unknown."""

import re
from pathlib import Path

from profound.io.formats.batches import Reading
from profound.io.formats.netcdf.file import Dataset, Variable, attribute
from profound.io.formats.netcdf.layout import Layout, axes_of
from profound.messages import Message, Place, notes, say, warn

_ROLES = {"valid": "time", "code": "gauge", "name": "gauge"}
_REMARK = re.compile(r"(?i).*(quality|flag|comment|remark|status|crs|_bnds|_bounds).*")
_MOST_ACCOUNTS, _MOST_LINES = 20, 30


def account_for(file: Path, dataset: Dataset, layouts: list[Layout], reading: Reading) -> None:
    """Notes how each variable was understood, and warns of unknown ones that could change the result.

    Files with the same variables share one account.
    """
    header = reading.role, tuple(dataset.variables)
    told = [note.fields["header"] for note in notes.so_far() if note.key == "column.account"]
    if header in told:
        return
    uses, variables = _uses(layouts), list(dataset.variables.values())
    helpers = {
        name
        for one in variables
        for key in ("bounds", "climatology", "ancillary_variables", "grid_mapping")
        for name in attribute(one, key).split()
    }
    unknown = []
    for one in (one for one in variables if one.name not in uses):
        matters = one.name not in helpers and _could_matter(one, layouts)
        uses[one.name] = say("column.unknown" if matters else "column.irrelevant")
        unknown += [one.name] * matters
    unknown += list(dataset.groups)
    uses |= dict.fromkeys(dataset.groups, say("column.unknown"))
    if reading.role and len(told) < _MOST_ACCOUNTS:
        lines = [say("column.line", heading=name, use=use) for name, use in uses.items()]
        notes.add(say("column.account", header=header).at(Place(file)), *lines[:_MOST_LINES])
    if unknown and not any(
        x.key == "netcdf.unknown" and x.fields["names"] == unknown for x in notes.so_far()
    ):
        notes.add(warn("netcdf.unknown", names=unknown).at(Place(file)))


def _uses(layouts: list[Layout]) -> dict[str, Message]:
    uses = {}
    for layout in layouts:
        described = [(_ROLES.get(role, role), one) for role, one in layout.coordinates.items()]
        described += [("trait", link.variable) for link in layout.links]
        for role, one in (*described, ("value", layout.values)):
            use, unit = say(f"column.{role}"), attribute(one, "units")
            uses[one.name] = say("column.with", use=use, detail=unit) if unit else use
        for role, axis in zip(("gauge", "member", "issue", "time"), layout.axes, strict=True):
            if axis and not layout.is_table and axis not in layout.values.group().variables:
                uses.setdefault(axis, say(f"column.{role}"))
    return uses


def _could_matter(variable: Variable, layouts: list[Layout]) -> bool:
    """It varies with time or member, and is neither a remark nor what the used times already say."""
    if _REMARK.fullmatch(variable.name) or {"flag_values", "flag_masks"} & set(variable.ncattrs()):
        return False
    units, axes = attribute(variable, "units"), set(axes_of(variable))
    if units.startswith("degree") or variable.name in variable.dimensions:
        return False
    for layout in layouts:
        is_lead = variable.name.lower().startswith(("step", "lead")) or "period" in attribute(
            variable, "standard_name"
        )
        if (is_lead and layout.valid is not None) or variable.name in ("time", "valid_time"):
            return False
        if " since " in units and layout.issue is None and axes <= {layout.issue_axis, layout.step_axis}:
            return True
        varying = set(layout.values.dimensions) - ({layout.station_axis} if layout.values.ndim > 1 else set())
        if variable.size > 1 and axes & varying and (layout.is_table or layout.station_axis not in varying):
            return True
    return False
