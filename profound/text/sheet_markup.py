"""Finds in a sheet's XML what its values do not show: merged cells, and formulas with no saved result."""

import re
from collections.abc import Iterator
from io import BytesIO

_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3})([0-9]{1,7}):[A-Z]{1,3}([0-9]{1,7})["']""")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s/>]")


def merged_down(xml: bytes) -> dict[int, list[tuple[int, int]]]:
    """Gives the merged cells by their first row: the column, from 0, and the last row of each."""
    merged: dict[int, list[tuple[int, int]]] = {}
    for letters, first, last in _MERGED.findall(xml):
        merged.setdefault(int(first), []).append((_column(letters.decode()), int(last)))
    return merged


def unsaved_formulas(xml: bytes, zero_is_unsaved: bool) -> Iterator[tuple[int, int]]:
    """Yields the row and the column, from 0, of each formula that has no result.

    Some programs store 0 for each result, and ask for a calculation when the file is opened.
    """
    if not _FORMULA.search(xml):
        return
    from defusedxml.ElementTree import iterparse  # type: ignore[import-untyped,unused-ignore]

    row = 0
    for _, element in iterparse(BytesIO(xml)):
        if not element.tag.endswith("}row"):
            continue
        row, column = int(element.get("r", row + 1)), -1
        for cell in element:
            column = _column(cell.get("r", "").rstrip("0123456789")) if cell.get("r") else column + 1
            result = cell.findtext("{*}v")
            is_saved = bool(result) or (result is not None and cell.get("t") == "str")
            if cell.find("{*}f") is not None and (not is_saved or (zero_is_unsaved and result == "0")):
                yield row, column
        element.clear()


def _column(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1
