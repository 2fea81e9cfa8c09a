"""Writes a plain table of typed columns as CSV, JSON, Parquet or an Excel workbook, a part at a time."""

import math
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import islice
from pathlib import Path
from typing import Any, Literal

import numpy as np
import orjson

from profound.clock import time_text, to_datetime, to_seconds
from profound.disk import whole_file, write_file, write_whole
from profound.io.results.digits import MISSING, fixed
from profound.messages import UserError, say
from profound.text.cells import as_cell
from profound.text.files import encoding_for
from profound.text.times import NO_TIME, iso_offset

TABLE_ENDINGS = (".json", ".xlsx")
MOST_ROWS = 1_048_576  # of a sheet in Excel
_ROWS_AT_ONCE = 10_000
_WIDTHS = {"text": 18, "time": 17, "whole": 8, "decimal": 10}
Cell = str | int | float | datetime | None


@dataclass(frozen=True)
class Column:
    """A column's head and kind. A decimal is rounded to so many `decimals`, or with None not at all."""

    name: str
    kind: Literal["text", "whole", "decimal", "time"]
    decimals: int | None = 3


@dataclass(frozen=True)
class Part:
    """Some rows, such as one gauge's: for each column an array, or one value that holds for all rows.

    Times are seconds on the clock of `zone`. Missing are None, NaN, `NO_TIME` and an empty text.
    """

    values: Sequence[np.typing.ArrayLike | None]
    zone: int | None = None


def write_table(file: Path, name: str, columns: Sequence[Column], parts: Iterable[Part]) -> None:
    """Writes a table as JSON, as Parquet or as a workbook with sheets called `name`, by the file's ending.

    JSON is a list with an object for each row, whose times state their zone if it is known. Excel's times
    have no zone, so a table that is to state it needs a column for it.
    """
    if file.suffix.lower() == ".json":
        with whole_file(file) as temporary:
            write_file(temporary, b"")
            for piece in json_pieces(columns, parts, os.linesep):
                write_file(temporary, piece, append=True)
    elif file.suffix.lower() == ".parquet":
        _write_parquet(file, columns, [row for part in parts for row in _rows(columns, part)])
    else:
        _write_workbook(file, name, columns, (row for part in parts for row in _rows(columns, part)))


def csv_lines(columns: Sequence[Column], parts: Iterable[Part], marks_missing: bool = True) -> Iterator[str]:
    """Gives a table as lines in the conventions of the result files: `;`, a decimal point, and -9999 or an empty cell."""
    yield ";".join(column.name for column in columns)
    for row in (row for part in parts for row in _rows(columns, part)):
        yield ";".join(
            _csv_cell(column, cell, marks_missing) for column, cell in zip(columns, row, strict=True)
        )


def write_csv(
    file: Path,
    columns: Sequence[Column],
    parts: Iterable[Part],
    names: Iterable[str],
    marks_missing: bool = True,
) -> None:
    """Writes a table as CSV. The `names` are the users' texts in it, which decide the encoding."""
    encoding, lines = encoding_for(names), csv_lines(columns, parts, marks_missing)
    with whole_file(file) as temporary:
        write_file(temporary, "".encode(encoding))  # the byte order mark, if there is one
        while some := list(islice(lines, _ROWS_AT_ONCE)):
            write_file(
                temporary,
                os.linesep.join([*some, ""]).encode(encoding.removesuffix("-sig"), "replace"),
                append=True,
            )


def _csv_cell(column: Column, cell: Cell, marks_missing: bool) -> str:
    if cell is None and not marks_missing:
        return ""
    if column.kind == "text":
        return as_cell(str(cell or ""))
    if isinstance(cell, datetime):
        return time_text(to_seconds(cell))
    number = MISSING if cell is None else float(cell)
    return (
        f"{number:.10g}"
        if column.kind != "decimal" or column.decimals is None
        else fixed(number, column.decimals)
    )


def _rows(columns: Sequence[Column], part: Part) -> Iterator[tuple[Cell, ...]]:
    arrays = np.broadcast_arrays(*(np.atleast_1d(np.asarray(one)) for one in part.values))
    for start in range(0, len(arrays[0]), _ROWS_AT_ONCE):
        cells = [
            [_cell(column, value) for value in array[start : start + _ROWS_AT_ONCE].tolist()]
            for column, array in zip(columns, arrays, strict=True)
        ]
        yield from zip(*cells, strict=True)


def _cell(column: Column, value: Any) -> Cell:
    if value is None or value == "" or (isinstance(value, float) and not math.isfinite(value)):
        return None
    if column.kind == "decimal":
        number = float(value)
        return number if column.decimals is None else round(number, column.decimals) + 0.0  # never -0.0
    if column.kind == "time":
        return None if value == NO_TIME else to_datetime(value)
    return int(value) if column.kind == "whole" else str(value)


def _json_lines(columns: Sequence[Column], part: Part) -> Iterator[bytes]:
    names, offset = [column.name for column in columns], "" if part.zone is None else iso_offset(part.zone)
    for row in _rows(columns, part):
        cells = (cell.isoformat() + offset if isinstance(cell, datetime) else cell for cell in row)
        yield orjson.dumps(dict(zip(names, cells, strict=True)))


def _write_workbook(
    file: Path, name: str, columns: Sequence[Column], rows: Iterator[tuple[Cell, ...]]
) -> None:
    """A table too long for one sheet goes on in further ones."""
    from openpyxl import Workbook  # slow to load, and no other format needs it

    book, first = Workbook(write_only=True), list(islice(rows, 1))
    while first or not book.sheetnames:
        sheet = book.create_sheet(f"{name} {len(book.sheetnames) + 1}" if book.sheetnames else name)
        try:
            _fill(sheet, columns, (row for some in (first, islice(rows, MOST_ROWS - 2)) for row in some))
        finally:
            sheet.close()
        first = list(islice(rows, 1))
    try:
        with whole_file(file) as temporary:
            book.save(temporary)
    except PermissionError as error:
        raise UserError(say("workbook.held_open", file=file)) from error


def _fill(sheet: Any, columns: Sequence[Column], rows: Iterable[tuple[Cell, ...]]) -> None:
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def typed(value: Cell) -> Any:
        if isinstance(value, str):
            cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("?", value))
            cell.data_type = "s"  # else =1+1 would be a formula, and #N/A an error
        elif isinstance(value, datetime):
            cell = WriteOnlyCell(sheet, value)
            cell.number_format = "dd\\.mm\\.yyyy\\ hh:mm"
        else:
            return value
        return cell

    sheet.freeze_panes = "B2"
    heads, filled = [typed(column.name) for column in columns], 1
    for place, (column, head) in enumerate(zip(columns, heads, strict=True), 1):
        head.font = Font(name="Calibri", size=11, bold=True)
        width = max(_WIDTHS[column.kind], len(column.name) + 4)
        sheet.column_dimensions[get_column_letter(place)].width = width
    sheet.append(heads)
    for row in rows:
        sheet.append([typed(value) for value in row])
        filled += 1
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(columns))}{filled}"


def json_pieces(columns: Sequence[Column], parts: Iterable[Part], newline: str) -> Iterator[bytes]:
    """Gives a table as a JSON list, with a line for each row."""
    end, comma = newline.encode(), b""
    lines = (line for part in parts for line in _json_lines(columns, part))
    yield b"["
    while some := list(islice(lines, _ROWS_AT_ONCE)):
        yield comma + end + (b"," + end).join(some)
        comma = b","
    yield end + b"]" + end


def _write_parquet(file: Path, columns: Sequence[Column], rows: Sequence[tuple[Cell, ...]]) -> None:
    import pyarrow as pa
    import pyarrow.parquet as pq

    types = {"text": pa.string(), "whole": pa.int64(), "decimal": pa.float64(), "time": pa.timestamp("s")}
    arrays = {
        one.name: pa.array([row[place] for row in rows], types[one.kind]) for place, one in enumerate(columns)
    }
    pq.write_table(pa.table(arrays), buffer := pa.BufferOutputStream())
    write_whole(file, buffer.getvalue().to_pybytes())
