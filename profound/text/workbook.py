"""Gives the one filled sheet of an .xlsx workbook as lines, numbered as its rows are."""

import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import IO, Any

from profound import limits
from profound.messages import UserError
from profound.text.files import Chunk, check_limit, refusal
from profound.text.table_text import cell_text, row_chunks


def workbook_chunks(file: Path) -> Iterator[Chunk]:
    """Reads a workbook as chunks of lines, and refuses one with several filled sheets."""
    return row_chunks(file, _rows(file))


def _rows(file: Path) -> Iterator[list[str]]:
    import openpyxl

    # It warns of the styles and extensions that it skips, which hold no values.
    warnings.filterwarnings("ignore", module="openpyxl")
    with file.open("rb") as raw:
        _check_archive(file, raw)
        try:
            with closing(openpyxl.load_workbook(raw, read_only=True, data_only=True)) as book:
                filled = [sheet for sheet in book.worksheets if any(_sheet_rows(file, sheet))]
                if len(filled) > 1:
                    raise refusal(file, "input.sheets", names=[s.title for s in filled])
                for sheet in filled:
                    yield from _sheet_rows(file, sheet)
        except UserError:
            raise
        except Exception as error:  # openpyxl passes on whatever its parsers raise
            raise refusal(file, "input.damaged", reason=str(error)) from error


def _sheet_rows(file: Path, sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # some programs state too small a range
    for number, values in enumerate(sheet.iter_rows(values_only=True)):
        if number == limits.ROWS_PER_SHEET:
            raise refusal(file, "input.rows", limit=limits.ROWS_PER_SHEET)
        row = [cell_text(value) for value in values]
        while row and not row[-1].strip():
            row.pop()
        yield row


def _check_archive(file: Path, raw: IO[bytes]) -> None:
    """`zipfile` never unpacks more than a member's stated size, so the stated sizes can be trusted."""
    sizes = {}
    if raw.read(2) == b"PK":
        with suppress(zipfile.BadZipFile, NotImplementedError, ValueError), zipfile.ZipFile(raw) as archive:
            sizes = {member.filename: member.file_size for member in archive.infolist()}
    if "xl/workbook.xml" not in sizes:
        raise refusal(file, "input.workbook")
    allowed = max(limits.UNPACKED_RATIO_FREE_BYTES, limits.UNPACKED_RATIO * file.stat().st_size)
    if sum(sizes.values()) > allowed:
        raise refusal(file, "input.unpacked", ratio=limits.UNPACKED_RATIO)
    check_limit(file, "input.too_large", sum(sizes.values()), limits.WORKBOOK_BYTES)
