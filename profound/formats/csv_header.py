"""Finds a CSV file's separator and header, and from them which of the four shapes it has."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

from profound import limits
from profound.clock import hours_to_seconds
from profound.formats.series import Reading
from profound.messages import UserError, say
from profound.spelling import plain
from profound.text.cells import split_line
from profound.text.files import Chunk
from profound.text.numbers import MISSING_MARKS, is_number
from profound.text.times import looks_like_time
from profound.text.units import measures, usual_unit

_TITLE_LINES = 200
_NAMES = {
    "gauge": "pegel station gauge pegelname namepegel stationname stationid",
    "issue": "vzp issuetime vorhersagezeitpunkt datumvzp",
    "time": "datum validtime time datetime date datumvhs zeit zeitpunkt zeitstempel timestamp datumuhrzeit",
    "clock": "uhrzeit",
    "lead": "vhstiefe leadhours vhstiefeh vhsdauer",
    "value": "wert value",
    "unit": "einheit unit dimension",
    "quantity": "datenart quantity",
    "member": "member",
    "parameter": "parameter variable",
}
_ROLES = {name: role for role, names in _NAMES.items() for name in names.split()}
_REMARK = re.compile(
    r"bemerkung(en)?|kommentare?|hinweise?|(remark|comment|note|flag)s?|status|qualitaet|quality"
)
_DATE_THEN_CLOCK = {("datum", "zeit"), ("date", "time")}
_WITH_UNIT = re.compile(r"(.*?)\s*[\[(]([^\])]*)[\])]")
_HOURS = re.compile(r"(?i)(?:vhs)?\s*\+?([0-9]{1,5}(?:[.,][0-9]+)?)\s*h?")


@dataclass(frozen=True)
class Table:
    """`columns` maps roles to column numbers. A wide table has `leads` (seconds) or `gauges` instead of
    a value column; both map column numbers. With no header, `leads` is empty and `header` too."""

    separator: str
    first_row: int
    header: tuple[str, ...]
    columns: dict[str, int]
    leads: dict[int, int]
    gauges: dict[int, tuple[str, str]]
    unit: str = ""


def find_table(chunk: Chunk, reading: Reading) -> Table:
    lines = [line.decode() for line in chunk.data.split(b"\n", _TITLE_LINES)[:-1]]
    filled = [(i, line) for i, line in enumerate(lines) if line.strip(' \t;,"')]
    data = next((n for n, (_, line) in enumerate(filled) if _separator_of_row(line)), len(filled))
    if 1 < data < len(filled):
        index, line = filled[data - 1]
        units = [
            usual_unit(cell.strip("()[]")) for cell in split_line(line, _separator_of_row(filled[data][1]))
        ]
        if all(measures(unit) for unit in units if unit):
            table = _table(filled[: data - 1] + filled[data:], data - 1, chunk, reading)
            return _with_units(table, units, chunk, index) if table.first_row <= index else table
    return _table(filled, data, chunk, reading)


def _with_units(table: Table, units: list[str], chunk: Chunk, index: int) -> Table:
    """The table whose header is followed by a line of units."""
    stated = dict(enumerate(units))
    gauges = {number: (name, unit or stated.get(number, "")) for number, (name, unit) in table.gauges.items()}
    shared = {stated.get(number, "") for number in table.leads or [table.columns.get("value", -1)]} - {""}
    if len(shared) > 1:
        raise UserError(say("csv.no_header").at(chunk.place(index)))
    return replace(table, first_row=index + 1, gauges=gauges, unit=table.unit or "".join(shared))


def _table(filled: list[tuple[int, str]], data: int, chunk: Chunk, reading: Reading) -> Table:
    """`filled` are the lines that are not empty, and `data` is the first of them that looks like a row."""
    for index, line in reversed(filled):  # a title may hold a date, so look past the first such line too
        for separator in (";", "\t", ","):
            table = _named(split_line(line.lstrip("# "), separator), separator, index, chunk)
            if table and (table.gauges == {} or _row_follows(filled, index, table)):
                earliest = next(i for i, text in filled if text == line)
                return _named(split_line(line.lstrip("# "), separator), separator, earliest, chunk) or table
    if data < len(filled) and (
        table := _by_position(filled, data, _separator_of_row(filled[data][1]), chunk, reading)
    ):
        return table
    shown = filled[max(0, data - 1) if data < len(filled) else 0][0] if filled else 0
    raise UserError(say("csv.no_header").at(chunk.place(shown)))


def _separator_of_row(line: str) -> str:
    """The separator with which this is a row of data: a time among its first cells, and a value after."""
    for separator in (";", "\t", ","):
        cells = split_line(line, separator)
        if len(cells) > 1 and any(map(looks_like_time, cells[:4])) and any(map(_is_value, cells[1:])):
            return separator
    return ""


def _is_value(text: str) -> bool:
    return is_number(text) or text.lower() in MISSING_MARKS


def _row_follows(filled: list[tuple[int, str]], index: int, table: Table) -> bool:
    """A wide header is told from a title such as `Datum;01.02.2024` by the row after it."""
    own, *after = [split_line(line, table.separator) for i, line in filled if i >= index][:2]
    column = table.columns["time"]
    is_title = any(map(looks_like_time, own[column + 1 : column + 2]))
    return not is_title and all(
        len(row) > column and row[column][:1].isdigit() and all(map(_is_value, row[:column])) for row in after
    )


def _name_and_unit(cell: str) -> tuple[str, str]:
    match = _WITH_UNIT.fullmatch(cell) if len(cell) < 200 else None
    return (match[1], usual_unit(match[2])) if match else (cell, "")


def _named(cells: list[str], separator: str, index: int, chunk: Chunk) -> Table | None:
    names = [plain(_name_and_unit(cell)[0]) for cell in cells[:50]]
    roles = [_ROLES.get(name, "") for name in names]
    for number, pair in enumerate(pairwise(names), 1):
        if pair in _DATE_THEN_CLOCK:
            roles[number] = "clock"
    columns = {role: roles.index(role) for role in roles if role}
    if len(cells) > limits.COLUMNS_PER_BLOCK and columns:
        raise UserError(say("input.columns", limit=limits.COLUMNS_PER_BLOCK).at(chunk.place(index)))
    header = tuple(cells)
    if {"gauge", "value"} <= columns.keys() and ("time" in columns or {"issue", "lead"} <= columns.keys()):
        if twice := [cells[i] for i, role in enumerate(roles) if role and roles.count(role) > 1]:
            raise UserError(say("csv.column_twice", names=twice).at(chunk.place(index)))
        if "lead" in columns and "issue" not in columns:
            raise UserError(say("csv.no_header").at(chunk.place(index)))
        return Table(
            separator, index + 1, header, columns, {}, {}, _name_and_unit(cells[columns["value"]])[1]
        )
    if {"gauge", "issue"} <= columns.keys():
        leads = _leads(cells, set(columns.values()))
        return Table(separator, index + 1, header, columns, leads, {}) if leads else None
    first = columns.get("time", -1)
    if first < 0 or {"gauge", "issue", "lead"} & columns.keys() or "time" in roles[first + 2 :]:
        return None
    if first and "value" in columns and len(cells) > 2:  # a long table whose gauge column has an unknown name
        return None
    clock = {"clock": first + 1} if roles[first + 1 : first + 2] == ["clock"] else {}
    return _wide_measurements(cells, separator, index, {"time": first} | clock)


def _leads(cells: list[str], named: set[int]) -> dict[int, int]:
    matches = {number: _HOURS.fullmatch(cell) for number, cell in enumerate(cells) if number not in named}
    hours = {number: float(match[1].replace(",", ".")) for number, match in matches.items() if match}
    return {number: hours_to_seconds(lead) for number, lead in hours.items()} if all(matches.values()) else {}


def _wide_measurements(cells: list[str], separator: str, index: int, columns: dict[str, int]) -> Table | None:
    gauges = {}
    for number, cell in enumerate(cells):
        if number in columns.values() or _REMARK.fullmatch(plain(cell)):
            continue
        name, unit = _name_and_unit(cell)
        gauges[number] = (name, unit) if measures(unit) else (cell, "")
    return Table(separator, index + 1, tuple(cells), columns, {}, gauges) if gauges else None


def _by_position(
    filled: list[tuple[int, str]], data: int, separator: str, chunk: Chunk, reading: Reading
) -> Table | None:
    """The wide shapes, where the header does not name the first columns or is absent."""
    index, line = filled[data]
    row = split_line(line, separator)
    above_index, above = (
        (filled[data - 1][0], split_line(filled[data - 1][1], separator)) if data else (0, [])
    )
    if len(row) > limits.COLUMNS_PER_BLOCK:
        raise UserError(say("input.columns", limit=limits.COLUMNS_PER_BLOCK).at(chunk.place(index)))
    if reading.role != "measurement" and looks_like_time(row[1]) and all(map(_is_value, row[2:])):
        columns = {"gauge": 0, "issue": 1}
        if leads := _leads(above, {0, 1}):
            return Table(separator, above_index + 1, tuple(above), columns, leads, {})
        if len(above) < 3 and len(row) > 2:
            return Table(separator, index, (), columns, {}, {})
    if (
        looks_like_time(row[0])
        and all(map(_is_value, row[1:]))
        and len(above) >= len(row)
        and (reading.role == "measurement" or not above[0])
    ):
        return _wide_measurements(above, separator, above_index, {"time": 0})
    return None
