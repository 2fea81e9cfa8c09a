"""Reads cells as numbers. Where `1.010` leaves a doubt, the whole file is surveyed, once."""

from functools import lru_cache
from pathlib import Path
from threading import Lock

import numpy as np

from profound.arrays import FloatArray, IntArray
from profound.text.cells import Cells
from profound.text.numbers import parse_numbers, plain_numbers, without_marks
from profound.text.survey import survey
from profound.text.tables import table_chunks
from profound.text.thousands import Evidence

_SURVEYING = Lock()  # chunks are read in threads, and one survey serves them all


def cell_numbers(cells: Cells, index: IntArray, missing: FloatArray | float = np.nan) -> FloatArray:
    """Gives the numbers in some cells, with NaN for empty ones and for the marks of missing values."""

    def is_decimal(mark: str) -> bool:
        return _evidence(cells, index).meaning(mark, cells.separator) == "decimals"

    starts, stops = cells.offsets.take(index), cells.offsets[1:].take(index) - 1
    values = plain_numbers(cells.chunk.data, starts, stops, is_decimal)
    place_of = cells.place_of(index)
    if values is None:
        values = parse_numbers(cells.texts(index), place_of, cells.separator, lambda: _evidence(cells, index))
    return without_marks(values, place_of, missing)


def _evidence(cells: Cells, index: IntArray) -> Evidence:
    """What the whole file shows in the column of these cells; if they have several, from the first on."""
    index = index[index < len(cells.offsets) - 2]
    is_one_per_line = len(index) == len(cells.first)
    columns = index - cells.first if is_one_per_line else index
    if not (is_one_per_line and ((columns >= 0) & (columns < cells.count)).all()):
        columns = index - cells.first[np.searchsorted(cells.first, index, "right") - 1]
    first, file = int(columns.min()), cells.chunk.file
    last = first if first == columns.max() else 2**30
    status = file.stat()
    with _SURVEYING:
        return _surveyed(file, (status.st_mtime_ns, status.st_size), cells.separator, first, last)


@lru_cache(maxsize=16)
def _surveyed(file: Path, version: tuple[int, int], separator: str, first: int, last: int) -> Evidence:
    """`version` keeps a changed file from getting the cached answer."""
    return survey(lambda: table_chunks(file), separator, first, last)
