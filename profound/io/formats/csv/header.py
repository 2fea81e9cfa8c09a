"""Finds a table's separator and header, and from them which shape it has."""

import re
from dataclasses import replace
from itertools import pairwise

from profound import limits
from profound.clock import hours_to_seconds
from profound.io.formats.batches import Reading
from profound.io.formats.csv.columns import TableLayout, cells_of, with_series
from profound.io.formats.csv.named_columns import IGNORED, as_named, lacking, needed_headings
from profound.io.formats.csv.titles import RULE, footer, read_titles
from profound.io.formats.csv.words import (
    LOCAL_TIME,
    REMARK,
    ROLES,
    ROWS_FOLLOW,
    TRAITS,
    VALUE_WORDS,
    heading_of,
    roles_of,
    zone_in,
)
from profound.messages import Place, UserError, notes, warn
from profound.spelling import plain
from profound.text.cells import BLANKS
from profound.text.files import Chunk, check_limit, refusal
from profound.text.numbers import is_value
from profound.text.times import NO_TIME, NO_ZONE, could_be_time, looks_like_time, parse_time
from profound.text.units import measures, usual_unit
from profound.text.zones import Zone, named_zone

Lines = list[tuple[int, str]]

_TITLE_LINES = 200
_NAMED_COLUMNS = 50
_SEPARATORS = (";", "\t", ",", "|")
_HOURS = re.compile(r"(?i)(?:vhs)?\s*\+?([0-9]{1,5}(?:[.,][0-9]+)?)\s*h?")
_CLOCK = re.compile(r"\d\d?:\d\d(:\d\d)?")
_TIME_PATTERN = re.compile(r"(?i)yy|jj|aaaa|hh|\b(dd|tt|iso|iso8601|h|std)\b")
_BLANK_HEADING = re.compile(r"[^\s\[(]+(?:\s*[\[(][^\])]{0,40}[\])])?")


def find_table(chunk: Chunk, reading: Reading) -> TableLayout:
    """Finds a table's layout in the first chunk of its file, or refuses the file."""
    lines = [line.decode() for line in chunk.data.split(b"\n", _TITLE_LINES)[:-1]]
    filled = [(i, line) for i, line in enumerate(lines) if line.strip(' \t;,"') and not RULE.fullmatch(line)]
    renamed, written = _with_named_columns(filled, chunk, reading)
    table, units = _after_mark(renamed), dict[int, str]()
    if table is None:
        table, units = _with_units(renamed, chunk, reading)
    above = [line for i, line in filled if i < table.first_row]
    below = footer(chunk.data)
    titles = read_titles([*above[: len(above) - bool(table.header) - bool(units)], *below])
    table = replace(table, titles=titles, around=frozenset(line.strip() for line in above + below))
    if (issue := _empty_issue_column(table, lines, reading)) is not None:
        written = written or table.header
        header = tuple(IGNORED if number == issue else cell for number, cell in enumerate(table.header))
        table = replace(table, header=header, columns={r: n for r, n in table.columns.items() if n != issue})
    table = with_series(_with_clocks(table, chunk, reading), units, chunk, reading.picks)
    if issue is not None:  # a later row that has an issue time is of another series
        table = replace(table, traits=table.traits | {issue: written[issue]})
    return replace(table, written_header=written if len(written) == len(table.header) else ())


def _empty_issue_column(table: TableLayout, lines: list[str], reading: Reading) -> int | None:
    """Measurements may come in the layout of forecasts, with no issue time in any of the first rows."""
    if reading.role == "forecast" or not {"issue", "time"} <= table.columns.keys():
        return None
    column = table.columns["issue"]
    rows = [cells_of(line, table.separator) for line in lines[table.first_row :] if line.strip()]
    return column if rows and not any(row[column] for row in rows if column < len(row)) else None


def _with_named_columns(filled: Lines, chunk: Chunk, reading: Reading) -> tuple[Lines, tuple[str, ...]]:
    """The lines with our own headings for the columns that the settings name, and the header as it is written."""
    columns, tries = reading.columns, []
    if not needed_headings(columns) and not columns.ignore:
        return filled, ()
    for place, (index, line) in enumerate(filled):
        for separator in (*(one for one in _SEPARATORS if one in line), BLANKS):
            cells = cells_of(line.lstrip("# "), separator)
            named = as_named(cells, columns) if 1 < len(cells) <= limits.COLUMNS_PER_BLOCK else cells
            tries.append((len(absent := lacking(cells, columns)), index, absent))
            if not absent and named != cells:
                cell_texts = (
                    named
                    if separator == BLANKS
                    else ['"{}"'.format(cell.replace('"', '""')) for cell in named]
                )
                header = index, (" " if separator == BLANKS else separator).join(cell_texts)
                return [*filled[:place], header, *filled[place + 1 :]], tuple(cells)
    count, index, absent = min(tries, default=(0, 0, []))
    if count:
        raise refusal(chunk.place(index), "column.absent", names=absent)
    return filled, ()


def has_rows(lines: list[str]) -> bool:
    """Tells whether any of the lines looks like a row with a time and a value."""
    return any(map(_separator_of_row, lines))


def _after_mark(filled: Lines) -> TableLayout | None:
    """Rows of a time and a value after a line such as `Werte:`. The titles may look like rows."""
    for (index, line), (_, after) in pairwise(filled):
        if len(line) < 80 and ":" in line and line[0].isalpha() and plain(line) in ROWS_FOLLOW:
            separator = next((one for one in _SEPARATORS if one in after), BLANKS)
            row = cells_of(after, separator)
            if row and looks_like_time(row[0]):
                header = _with_clock(["Datum", "Wert"], row)
                return TableLayout(separator, index + 1, tuple(header), _columns(roles_of(header)))
    return None


def _with_units(filled: Lines, chunk: Chunk, reading: Reading) -> tuple[TableLayout, dict[int, str]]:
    """The table, and the units if a line of them follows its header."""
    data = next((n for n, (_, line) in enumerate(filled) if _separator_of_row(line)), len(filled))
    if 1 < data < len(filled):
        index, line = filled[data - 1]
        cells = cells_of(line, _separator_of_row(filled[data][1]))
        units = [usual_unit(cell.strip("()[]")) for cell in cells]
        if all(measures(unit) for unit in units if unit):
            table = _table(filled[: data - 1] + filled[data:], data - 1, chunk, reading)
            if table.first_row > index:
                return table, {}
            if len({unit for number, unit in enumerate(units) if unit and number in table.leads}) > 1:
                raise refusal(chunk.place(index), "csv.lead_units")
            return replace(table, first_row=index + 1), dict(enumerate(units))
    return _table(filled, data, chunk, reading), {}


def _with_clocks(table: TableLayout, chunk: Chunk, reading: Reading) -> TableLayout:
    """The table with the zones of its time columns, and with an issue time that a title gives."""
    zones, unknown = dict(table.zones), []
    for role, column in (("issue", "issue"), ("issue", "issue_clock"), ("time", "time"), ("time", "clock")):
        heading = table.header[table.columns[column]] if table.header and column in table.columns else ""
        note = heading_of(heading).note
        if zone := zone_in(note):
            zones[role] = zone
        elif LOCAL_TIME.search(heading) or (plain(note) and not _TIME_PATTERN.search(note)):
            unknown.append(note or heading)
    stated = None
    if text := " ".join(table.titles.get("zone", ())).strip():
        stated = named_zone(text) or zone_in(text)
        if not stated and not reading.is_zone_given:
            notes.once(warn("csv.unknown_zone", found=text).at(Place(chunk.file)))
    if unknown and not stated and "zone" not in table.columns and (zones or not reading.is_zone_given):
        notes.once(warn("csv.unknown_zone", found=unknown[0]).at(Place(chunk.file)))
    if "issue" in table.titles and not table.is_forecast and reading.role != "measurement":
        text = " ".join(table.titles["issue"]).strip()
        issue, offset = parse_time(text)
        if issue == NO_TIME:
            raise refusal(chunk.file, "input.time", found=text)
        table = replace(table, issue=issue)
        zones |= {} if offset == NO_ZONE else {"issue": Zone(offset)}
    if usual := stated or next(iter(zones.values()), None):
        zones = {"issue": usual, "time": usual} | zones
    return replace(table, zones=zones)


def _table(filled: Lines, data: int, chunk: Chunk, reading: Reading) -> TableLayout:
    """`filled` are the lines that are not empty, and `data` is the first of them that looks like a row."""
    for position in reversed(range(len(filled))):  # a title may hold a date, so look past such a line too
        line, after = filled[position][1], [text for _, text in filled[position + 1 : position + 2]]
        for separator in (*_SEPARATORS, BLANKS):
            cells = _header_cells(line, separator, after)
            table = _named(cells, separator, filled[position][0], chunk) if len(cells) > 1 else None
            if table and (table.has_gauge_column or _row_follows(cells, after, table)):
                return replace(table, first_row=next(i for i, text in filled if text == line) + 1)
    if data == len(filled):
        raise refusal(chunk.place(filled[0][0] if filled else 0), "csv.no_header")
    if table := _by_position(filled, data, chunk, reading):
        return table
    raise _no_header(filled, data, chunk)


def _no_header(filled: Lines, data: int, chunk: Chunk) -> UserError:
    """Names the column that is lacking, where the line over the rows is a header in part."""
    index, line = filled[max(0, data - 1)]
    roles = set(roles_of(cells_of(line, _separator_of_row(filled[data][1]))[:_NAMED_COLUMNS]))
    key = "no_header"
    if "lead" in roles and "issue" not in roles:
        key = "no_issue"
    elif roles & {"gauge", "code", "value"} and not roles & {"time", "lead"}:
        key = "no_time_column"
    elif roles & {"gauge", "code"} and "value" not in roles:
        key = "no_value_column"
    elif {"time", "value"} <= roles and not roles & {"gauge", "code"}:
        key = "no_gauge_column"
    return refusal(chunk.place(index), f"csv.{key}")


def _header_cells(line: str, separator: str, after: list[str]) -> list[str]:
    text = line.lstrip("# ")
    if separator != BLANKS:
        return cells_of(text, separator) if separator in text else []
    if not after or not text[:1].isalpha() or re.search(r"[;\t|]", text + after[0]):
        return []
    row = after[0].split()
    cells = _with_clock(_BLANK_HEADING.findall(text), row)
    return cells if len(row) <= len(cells) and any(map(looks_like_time, row[:4])) else []


def _with_clock(cells: list[str], row: list[str]) -> list[str]:
    """Between blanks, the clock is a cell of its own even where the header has one word for the time."""
    roles = roles_of(cells[:_NAMED_COLUMNS])
    at = roles.index("time") + 1 if "time" in roles and "clock" not in roles else len(row)
    return [*cells[:at], "Uhrzeit", *cells[at:]] if at < len(row) and _CLOCK.fullmatch(row[at]) else cells


def _separator_of_row(line: str) -> str:
    """The separator with which this is a row of data: a time among its first cells, and a value after."""
    for separator in _SEPARATORS:
        cells = cells_of(line, separator)
        if len(cells) > 1 and any(map(looks_like_time, cells[:4])) and any(map(is_value, cells[1:])):
            return separator
    return ""


def _row_follows(header: list[str], after: list[str], table: TableLayout) -> bool:
    """A header with no gauge column is told from a title such as `Datum;01.02.2024` by the row after it."""
    column = table.first_time_column
    if any(map(looks_like_time, header[column + 1 : column + 2])):
        return False
    unknown = [
        number
        for number, cell in enumerate(header[:column])
        if (word := heading_of(cell).word) not in ROLES and word not in TRAITS and not REMARK.fullmatch(word)
    ]
    rows = [cells_of(line, table.separator) for line in after]
    return all(
        len(row) > column
        and (row[column][:1].isdigit() or could_be_time(row[column]))
        and all(is_value(row[number]) for number in unknown)
        for row in rows
    )


def _columns(roles: list[str]) -> dict[str, int]:
    return {role: roles.index(role) for role in roles if role}


def _named(cells: list[str], separator: str, index: int, chunk: Chunk) -> TableLayout | None:
    roles = roles_of(cells[:_NAMED_COLUMNS])
    columns = _columns(roles)
    if not {"time", "issue"} & columns.keys():
        return None
    check_limit(chunk.place(index), "input.columns", len(cells), limits.COLUMNS_PER_BLOCK)
    table = TableLayout(separator, index + 1, tuple(cells), columns)
    if table.has_row_per_forecast:
        leads = _leads(cells, set(columns.values()))
        return replace(table, leads=leads) if leads else None
    if "lead" in columns and "issue" not in columns:
        return None
    words = [heading_of(cell).word for cell, role in zip(cells, roles, strict=False) if role in ("", "value")]
    if table.has_gauge_column:
        if not table.is_forecast and VALUE_WORDS.isdisjoint(words):
            return None
        if twice := [cells[i] for i, role in enumerate(roles) if role and roles.count(role) > 1]:
            raise refusal(chunk.place(index), "csv.column_twice", names=twice)
    else:
        first = table.first_time_column
        if "time" in roles[first + 2 :] or ("value" in columns and _has_unknown_before(cells, roles, first)):
            return None
        table = replace(table, columns={role: n for role, n in columns.items() if role != "value"})
    return table if any(word and not REMARK.fullmatch(word) for word in words) else None


def _has_unknown_before(cells: list[str], roles: list[str], time: int) -> bool:
    """Such a column of a long table is likely to hold the gauges."""
    words = [heading_of(cell).word for cell, role in zip(cells[:time], roles, strict=False) if not role]
    return any(word and word not in TRAITS and word not in VALUE_WORDS for word in words)


def _leads(cells: list[str], named: set[int]) -> dict[int, int]:
    matches = {
        number: _HOURS.fullmatch(cell)
        for number, cell in enumerate(cells)
        if number not in named and heading_of(cell).word not in TRAITS
    }
    hours = {number: float(match[1].replace(",", ".")) for number, match in matches.items() if match}
    return {number: hours_to_seconds(lead) for number, lead in hours.items()} if all(matches.values()) else {}


def _by_position(filled: Lines, data: int, chunk: Chunk, reading: Reading) -> TableLayout | None:
    """The wide shapes, where the header does not name the first columns or is absent."""
    index, line = filled[data]
    separator = _separator_of_row(line)
    row = cells_of(line, separator)
    above_index, above = (filled[data - 1][0], cells_of(filled[data - 1][1], separator)) if data else (0, [])
    check_limit(chunk.place(index), "input.columns", len(row), limits.COLUMNS_PER_BLOCK)
    if reading.role != "measurement" and looks_like_time(row[1]) and all(map(is_value, row[2:])):
        columns = {"gauge": 0, "issue": 1}
        if leads := _leads(above, {0, 1}):
            return TableLayout(separator, above_index + 1, tuple(above), columns, leads)
        if len(above) < 3 and len(row) > 2:
            return TableLayout(separator, index, (), columns)
    if not (looks_like_time(row[0]) and all(map(is_value, row[1:])) and len(above) >= len(row)):
        return None
    table = TableLayout(separator, above_index + 1, tuple(above), {"time": 0})
    issue, offset = parse_time(above[0])
    if issue != NO_TIME and reading.role != "measurement":
        return replace(table, issue=issue, zones={} if offset == NO_ZONE else {"issue": Zone(offset)})
    is_list = separator == "|"
    if reading.role == "forecast" and above[0] and "issue" not in read_titles(t for _, t in filled[:data]):
        raise refusal(chunk.place(above_index), "csv.no_issue")
    return table if reading.role or is_list or not above[0] else None
