"""Reads a header by the columns that `profound.toml` names, by giving each the heading that we would write."""

from profound.io.formats.csv.words import heading_of, roles_of
from profound.job.plan import Columns
from profound.spelling import loose

IGNORED = "Bemerkung"
_HEADINGS = {
    "station": ("Pegel",),
    "time": ("Datum", "Uhrzeit"),
    "valid_time": ("Datum", "Uhrzeit"),
    "issue_time": ("VZP", "VZP-Uhrzeit"),
    "lead": ("VHS-Tiefe",),
    "value": ("Wert",),
    "member": ("Member",),
    "unit": ("Einheit",),
}
_REPLACED = {
    "station": {"gauge", "code", "site"},
    "time": {"time", "clock"},
    "valid_time": {"time", "clock"},
    "issue_time": {"issue", "issue_clock"},
    "lead": {"lead"},
    "value": {"value"},
    "member": {"member"},
    "unit": {"unit"},
}


def needed_headings(columns: Columns) -> list[str]:
    """Lists the headings that the settings give a role. An ignored one may be absent."""
    return [name for key in _HEADINGS for name in getattr(columns, key)]


def lacking(cells: list[str], columns: Columns) -> list[str]:
    """Lists the named headings that a line does not have."""
    return [name for name in needed_headings(columns) if _number_of(name, cells) is None]


def as_named(cells: list[str], columns: Columns) -> list[str]:
    """Gives a header that has all the named columns with our own headings for them, and their units or zones.

    Another column that would have had one of their roles is ignored.
    """
    ignored = {loose(name) for name in columns.ignore}
    found = [IGNORED if ignored & {loose(cell), loose(heading_of(cell).name)} else cell for cell in cells]
    taken = {role for key, roles in _REPLACED.items() if getattr(columns, key) for role in roles}
    if columns.lead and not (columns.time or columns.valid_time):
        taken |= _REPLACED["time"]
    while rivals := [number for number, role in enumerate(roles_of(found)) if role in taken]:
        found = [IGNORED if number in rivals else cell for number, cell in enumerate(found)]
    for key, headings in _HEADINGS.items():
        for name, heading in zip(getattr(columns, key), headings, strict=False):
            if (number := _number_of(name, cells)) is not None:
                note = (key == "lead" and columns.lead_unit) or heading_of(cells[number]).note
                found[number] = f"{heading} [{note}]" if note else heading
    return found


def _number_of(name: str, cells: list[str]) -> int | None:
    """A heading as it is written, or else without its unit and in any letter case."""
    for spellings, wanted in (
        (cells, name),
        (list(map(loose, cells)), loose(name)),
        ([loose(heading_of(cell).name) for cell in cells], loose(name)),
    ):
        if wanted in spellings:
            return spellings.index(wanted)
    return None
