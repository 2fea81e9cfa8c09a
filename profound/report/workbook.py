"""The tables of all gauges as one Excel workbook, with a sheet for each kind of table."""

import math
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from profound.disk import whole_file
from profound.messages import Language, UserError, say
from profound.methods.pairs.gauge_data import GaugeData
from profound.report.names import case_names, unit_of
from profound.report.tidy_tables import ENSEMBLE_TABLES, TABLES, Row, Statistics

MOST_ROWS = 1_048_576  # of a sheet in Excel
_COLUMNS = {name: table.columns for name, table in (TABLES | ENSEMBLE_TABLES).items()}
_COLUMNS["cases"] = "station unit case meaning"
_WORDED = ("basis", "moment")
_WIDTHS = {"station": 24, "time": 20, "meaning": 50, "moment": 20}


def write_workbook(file: Path, loaded: Iterable[GaugeData], language: Language) -> None:
    """Writes the tables of all gauges as an Excel workbook.

    Only one gauge is in memory at a time. A table with no rows gets no sheet.
    """
    if file.suffix.lower() != ".xlsx" or file.is_dir():
        raise UserError(say("workbook.not_xlsx", file=file))
    book = Workbook(write_only=True)
    tables = {name: _Sheets(book, name, language) for name in _COLUMNS}
    try:
        for data in loaded:
            for name, row in _rows(data, language):
                tables[name].append(row)
    finally:
        for table in tables.values():
            table.close()
    for position, sheet in enumerate(sheet for table in tables.values() for sheet in table.sheets):
        book.move_sheet(sheet.title, position - book.sheetnames.index(sheet.title))
    try:
        with whole_file(file) as temporary:
            book.save(temporary)
    except PermissionError as error:
        raise UserError(say("workbook.held_open", file=file)) from error


def _rows(data: GaugeData, language: Language) -> Iterator[tuple[str, Row]]:
    statistics = Statistics(data)
    for name, table in (TABLES | ENSEMBLE_TABLES if data.plan.ensemble else TABLES).items():
        yield from ((name, row) for row in table.rows(statistics))
    for case, meaning in enumerate(case_names(data.plan, data.reference.unit, language)):
        yield "cases", (data.gauge.name, unit_of(data), case, meaning)


class _Sheets:
    """One table, which goes on in a further sheet when one is full."""

    def __init__(self, book: Workbook, name: str, language: Language) -> None:
        self._book, self._name, self._language = book, name, language
        self._columns, self._filled = _COLUMNS[name].split(), 0
        self.sheets: list[Any] = []

    def append(self, row: Row) -> None:
        """Adds a row, on a new sheet if need be."""
        if not self.sheets or self._filled == MOST_ROWS:
            self.close()
            self._begin()
        self.sheets[-1].append([self._cell(*pair) for pair in zip(self._columns, row, strict=True)])
        self._filled += 1

    def close(self) -> None:
        """Finishes the last sheet, and gives it a filter."""
        if self.sheets:
            self.sheets[-1].auto_filter.ref = f"A1:{get_column_letter(len(self._columns))}{self._filled}"
            self.sheets[-1].close()

    def _begin(self) -> None:
        number = f" {len(self.sheets) + 1}" if self.sheets else ""
        sheet = self._book.create_sheet(self._word(self._name) + number)
        self.sheets.append(sheet)
        sheet.freeze_panes = "B2"
        headings = [WriteOnlyCell(sheet, self._word(column)) for column in self._columns]
        for place, (column, cell) in enumerate(zip(self._columns, headings, strict=True), 1):
            cell.font = Font(name="Calibri", size=11, bold=True)
            width = _WIDTHS.get(column, max(12, len(self._word(column)) + 4))
            sheet.column_dimensions[get_column_letter(place)].width = width
        sheet.append(headings)
        self._filled = 1

    def _word(self, key: str) -> str:
        return say(f"workbook.{key}").text(self._language)

    def _cell(self, column: str, value: object) -> object:
        if isinstance(value, float):
            return value if math.isfinite(value) else None
        if not isinstance(value, str):
            return value
        text = self._word(value) if column in _WORDED else ILLEGAL_CHARACTERS_RE.sub("?", value)
        cell = WriteOnlyCell(self.sheets[-1], text)
        cell.data_type = "s"  # else =1+1 would be a formula, and #N/A an error
        return cell
