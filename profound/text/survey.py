"""Goes through a whole file for what its values show about thousands marks.

It runs only where a chunk has numbers such as `1.010` and nothing that explains them.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from profound.arrays import IntArray, expand
from profound.text.arrow import slices, to_arrow, to_numpy
from profound.text.thousands import DOUBTFUL, JUMP, WHOLE, Evidence, evidence_of, matching, sizes

if TYPE_CHECKING:
    from profound.text.cells import Cells

_TIME = r"[0-9][./-][0-9]{1,2}[./-][0-9]|[0-9][:h][0-9]{2}|[0-9]{8}|[0-9][. -]+\pL{3,9}[., -]+[0-9]{2}"
_SERIAL = r'(?:^|[;,\t])"?[2-5][0-9]{4}(?:[.,][0-9]+)?"?[;,\t]'
_STATION = r'(?i)^[ "]*station[ "]*[;,\t]|^#.*(?:SANR|SNAME|REXCHANGE|TSPATH)'
_NAME = r"(?s)[\pL_].*|[0-9]{4,9}|[0-9]+[ _-]*\pL{2}.*"
_NO_NAME = r"(?i).*[0-9][:h][0-9]{2}.*|[2-5][0-9]{4}|(?:19|20)[0-9]{2}[01][0-9][0-3][0-9]"


def survey(chunks: Iterable["Cells"], first: int, last: int) -> Evidence:
    """`first` and `last` are the columns that hold values."""
    found = Evidence()
    largest_whole: dict[str, float] = {}
    least_doubtful: dict[str, float] = {}
    station = ""
    for cells in chunks:
        lines = slices(cells.chunk.data, cells.offsets[np.append(cells.first, len(cells.offsets) - 2)])
        is_row = matching(lines, rf"(?s).*(?:{_TIME}|{_SERIAL}).*") & ~matching(lines, "(?s)#.*")
        heads = np.flatnonzero(to_numpy(pc.match_substring_regex(lines, _STATION), np.bool_))
        is_row[heads] = False
        stations = [station, *cells.line_texts(heads)]
        station = stations[-1]
        rows = np.flatnonzero(is_row & (cells.count > first))
        counts = np.minimum(cells.count[rows], last + 1) - first
        row, column = np.repeat(rows, counts), expand(np.full(len(rows), first), counts)
        texts = _trimmed(cells, cells.first[row] + column)
        found |= evidence_of(texts)
        if found.decimal and not found.grouping and len(found.decimal | found.doubtful) == 1:
            return found
        for pattern, extremes, pick in ((WHOLE, largest_whole, max), (DOUBTFUL, least_doubtful, min)):
            if not len(chosen := np.flatnonzero(matching(texts, pattern))):
                continue
            block = np.searchsorted(heads, row[chosen])
            series, names = _series(cells, row[chosen], column[chosen], first, block, stations)
            best = np.full(len(names), 0.0 if pick is max else np.inf)
            (np.maximum if pick is max else np.minimum).at(best, series, sizes(texts.take(to_arrow(chosen))))
            for name, size in zip(names, best.tolist(), strict=True):
                extremes[name] = pick(size, extremes.get(name, size))
    jumps = any(largest_whole.get(name, 0) > JUMP * size for name, size in least_doubtful.items())
    return replace(found, jumps=jumps)


def _trimmed(cells: "Cells", index: IntArray) -> pa.Array:
    return pc.ascii_trim(cells.texts(index), characters=f' \t\n"{cells.separator}')


def _series(
    cells: "Cells", row: IntArray, column: IntArray, first: int, block: IntArray, stations: list[str]
) -> tuple[IntArray, list[str]]:
    """Which series each cell belongs to. It goes by the first name in its row, or else by the name
    over its column in the last station line, or else by its column."""
    named, names = np.full(len(row), -1), list[str]()
    for number in range(first):
        encoded = _trimmed(cells, cells.first[row] + number).dictionary_encode()
        codes = to_numpy(encoded.indices, np.int32)
        is_name = matching(encoded.dictionary, _NAME) & ~matching(encoded.dictionary, _NO_NAME)
        named = np.where((named < 0) & is_name[codes], len(names) + np.cumsum(is_name)[codes] - 1, named)
        names += encoded.dictionary.filter(to_arrow(is_name)).to_pylist()
    width = int(column.max()) + 1
    keys, which = np.unique(np.where(named < 0, block * width + column, -1), return_inverse=True)
    series = np.where(named < 0, len(names) + which, named)
    for key in np.maximum(keys, 0).tolist():
        line, number = stations[key // width], key % width
        headings = [line] * width if line.startswith("#") else line.split(cells.separator)
        names.append(headings[number].strip(' "\n') if number < len(headings) else f"\n{number}")
    return series, names
