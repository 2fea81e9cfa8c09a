"""Gives the one filled sheet of an .xlsx workbook as lines, numbered as its rows are."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, suppress
from datetime import datetime, timedelta
from pathlib import Path
from typing import IO, Any

from profound import limits
from profound.messages import Place, UserError, notes, warn
from profound.text.files import Chunk, check_limit, refusal
from profound.text.sheet_markup import merged_down, unsaved_formulas
from profound.text.table_text import cell_text, row_chunks

_BOOK = "xl/workbook.xml"
_FROM_1904 = re.compile(rb"""date1904\s*=\s*["'](1|true)""")
_UNCALCULATED = re.compile(rb"""fullCalcOnLoad\s*=\s*["'](1|true)""")
_STRICT = b"//purl.oclc.org/ooxml/spreadsheetml/main"
_DAY_ZERO = {1899: datetime(1899, 12, 31), 1904: datetime(1904, 1, 1)}  # by the year of openpyxl's epoch
_LONGEST_CLOCK = timedelta(days=59)


def workbook_chunks(file: Path) -> Iterator[Chunk]:
    """Reads a workbook as chunks of lines, and refuses one with several filled sheets."""
    return row_chunks(file, _rows(file))


def counts_from_1904(file: Path) -> bool:
    """Tells whether the file is a workbook whose day numbers start in 1904, not in 1900."""
    with suppress(OSError, KeyError, zipfile.BadZipFile), zipfile.ZipFile(file) as archive:
        return bool(_FROM_1904.search(archive.read(_BOOK)))
    return False


def _rows(file: Path) -> Iterator[list[object]]:
    import openpyxl

    # It warns of the styles and extensions that it skips, which hold no values.
    warnings.filterwarnings("ignore", module="openpyxl")
    with file.open("rb") as raw:
        _check_archive(file, raw)
        try:
            archive = zipfile.ZipFile(raw)
            settings = archive.read(_BOOK)
            if _STRICT in settings:
                raise refusal(file, "input.strict_workbook")
            with closing(openpyxl.load_workbook(raw, read_only=True, data_only=True)) as book:
                filled = [sheet for sheet in book.worksheets if _is_filled(file, sheet)]
                if len(filled) > 1:
                    raise refusal(file, "input.sheets", names=[s.title for s in filled])
                for sheet in filled:
                    yield from _sheet_rows(file, sheet, bool(_UNCALCULATED.search(settings)))
        except UserError:
            raise
        except Exception as error:  # openpyxl passes on whatever its parsers raise
            raise refusal(file, "input.damaged", reason=str(error)) from error


def _values(file: Path, sheet: Any) -> Iterator[list[object]]:
    sheet.reset_dimensions()  # some programs state too small a range
    for number, values in enumerate(sheet.iter_rows(values_only=True)):
        if number == limits.ROWS_PER_SHEET:
            raise refusal(file, "input.rows", limit=limits.ROWS_PER_SHEET)
        yield list(values)


def _is_filled(file: Path, sheet: Any) -> bool:
    return any(cell_text(value).strip() for values in _values(file, sheet) for value in values)


def _sheet_rows(file: Path, sheet: Any, is_uncalculated: bool) -> Iterator[list[object]]:
    with sheet._get_source() as source:
        xml = source.read()
    unsaved: dict[int, list[int]] = {}
    for number, column in unsaved_formulas(xml, is_uncalculated):
        unsaved.setdefault(number, []).append(column)
    if unsaved:
        count = sum(map(len, unsaved.values()))
        notes.once(warn("input.unsaved_formulas", count=count).at(Place(file, min(unsaved))))
    merged, day_zero = merged_down(xml), _DAY_ZERO[sheet.parent.epoch.year]
    above: dict[int, tuple[object, int]] = {}
    for number, values in enumerate(_values(file, sheet), 1):
        row = [_as_clock(value, day_zero) for value in values]
        for column in unsaved.get(number, ()):
            row[column] = None
        above = {column: (value, last) for column, (value, last) in above.items() if number <= last}
        if above and any(cell_text(cell).lstrip("-")[:1].isdigit() for cell in row):  # no line of units
            row += [None] * (max(above) + 1 - len(row))
            for column, (value, _) in above.items():
                row[column] = value if row[column] in (None, "") else row[column]
        above |= {column: (row[column], last) for column, last in merged.get(number, ()) if column < len(row)}
        while row and not cell_text(row[-1]).strip():
            row.pop()
        yield row


def _as_clock(value: object, day_zero: datetime) -> object:
    """24:00 is stored as 1, which openpyxl takes for the first day of the calendar."""
    if isinstance(value, datetime) and day_zero <= value < day_zero + _LONGEST_CLOCK:
        return value - day_zero
    return value


def _check_archive(file: Path, raw: IO[bytes]) -> None:
    """`zipfile` never unpacks more than a member's stated size, so the stated sizes can be trusted."""
    sizes = {}
    if raw.read(2) == b"PK":
        with suppress(zipfile.BadZipFile, NotImplementedError, ValueError), zipfile.ZipFile(raw) as archive:
            sizes = {member.filename: member.file_size for member in archive.infolist()}
    if _BOOK not in sizes:
        raise refusal(file, "input.workbook")
    allowed = max(limits.UNPACKED_RATIO_FREE_BYTES, limits.UNPACKED_RATIO * file.stat().st_size)
    if sum(sizes.values()) > allowed:
        raise refusal(file, "input.unpacked", ratio=limits.UNPACKED_RATIO)
    check_limit(file, "input.too_large", sum(sizes.values()), limits.WORKBOOK_BYTES)
