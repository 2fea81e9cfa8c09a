"""Tells an ensemble's members from statistics that a NetCDF file keeps on the same axis."""

import re
from pathlib import Path

from profound.io.formats.netcdf.file import Variable, attribute
from profound.messages import Place, notes, warn
from profound.text.files import refusal

_CENTRE = re.compile(
    r"(?i)(ens(emble)?[ _-]?)?(mean|avg|average|mittel(wert)?|moyenne|m[eé]diane?)|[pq]_?50|50 ?%"
)
_SPREAD = re.compile(
    r"(?i)(ens(emble)?[ _-]?)?((min|max)(imum)?|std(dev)?|sd|spread|var(iance)?|lower|upper|low|high)"
    r"|.*(quantil|per[cz]entil|%).*|q_?[\d.]+|0\.\d+"
)
_PERCENTILE = re.compile(r"(?i)p_?([1-9]\d?|05)")


def statistics_among(file: Path, variable: Variable | None, names: list[str]) -> set[str]:
    """Gives the names that are no members and are left out, and warns of them.

    Where there are only statistics, the first mean or median is the forecast.
    """
    if variable is None or len(names := list(dict.fromkeys(names))) <= 1:
        return set()
    described = " ".join(attribute(variable, key) for key in ("standard_name", "long_name", "units"))
    centres = list(filter(_CENTRE.fullmatch, names))
    found = {*centres, *filter(_SPREAD.fullmatch, names)}
    marked = set(filter(_PERCENTILE.fullmatch, names))
    if found and not {"p1", "p2"} <= set(map(str.lower, marked)):  # else they count perturbed members
        found |= marked
    if re.search(r"(?i)quantil|percent|%", described):
        found = set(names)
    if len(found) == len(names):
        if not centres:
            raise refusal(file, "netcdf.only_statistics", axis=variable.name, names=names)
        found.remove(centres[0])
    if found:
        left = [name for name in names if name in found]
        if not any(x.key == "netcdf.statistics" and x.fields["names"] == left for x in notes.so_far()):
            notes.add(warn("netcdf.statistics", axis=variable.name, names=left).at(Place(file)))
    return found
