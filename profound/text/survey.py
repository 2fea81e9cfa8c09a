"""Goes through a whole file for what its values show about thousands marks.

It runs only where a chunk has numbers such as `1.010` and nothing that explains them.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np
import pyarrow as pa

from profound.arrays import BoolArray, ByteArray, IntArray, expand
from profound.text.arrow import containing, matching, pc, to_arrow, to_floats, to_numpy
from profound.text.cells import Cells, split_cells
from profound.text.files import Chunk, look_ahead
from profound.text.thousands import JUMP, MARKS, WHOLE, Evidence, doubtful_marks, evidence_of

_DATE_OR_CLOCK = (
    r"[0-9][./-][0-9]{1,2}[./-][0-9]|[0-9][:h][0-9]{2}"
    r"|[0-9][. /-]*(?:\pL{2} )?\pL{3,9}[., /-]*[0-9]{2}|\pL{3}\.? [0-9]{1,2}\pL*,? [0-9]{4}"
)
_TIME = _DATE_OR_CLOCK + "|[0-9]{8}"
_SERIAL = r'(?:^|[;,\t])"?[2-5][0-9]{4}(?:[.,][0-9]+)?"?[;,\t]'
_STATION = r'(?i)^[ "]*station[ "]*[;,\t]|^#.*(?:SANR|SNAME|REXCHANGE|TSPATH)'
_NAME = r"[\pL_].*|[0-9]+[ _-]*\pL{2}.*"
_STATION_NUMBER = "[0-9]{4,9}"
_NO_NAME = rf".*(?:{_DATE_OR_CLOCK}).*|[2-5][0-9]{{4}}|(?:19|20)[0-9]{{2}}[01][0-9][0-3][0-9]"


def survey(read: Callable[[], Iterable[Chunk]], separator: str, first: int, last: int) -> Evidence:
    """Finds what a whole file shows about its thousands marks.

    `read` gives the file's chunks; `first` and `last` are the columns that hold values.
    """
    marks: set[str] = set()
    thinned = look_ahead(lambda chunk: _without_usual_lines(chunk, separator, first), read())
    for rest, in_doubt in thinned:  # quickly through a file that has three decimals throughout
        marks.update(mark for mark in MARKS if ord(mark) in in_doubt)
        shown = None
        if rest.data:
            cells = split_cells(rest, separator)
            row, _, texts = _values(cells, np.arange(len(cells.first)), first, last)
            in_doubt = doubtful_marks(texts)
            marks.update(mark for mark in MARKS if ord(mark) in in_doubt)
            others = np.flatnonzero(in_doubt == 0)
            others = others[
                matching(texts.take(to_arrow(others)), r"\+?[0-9].*|-?[.,][0-9].*|-[0-9].*[.,].*")
            ]
            lines, which = np.unique(row[others], return_inverse=True)
            if len(others := others[_are_rows(cells.lines().take(to_arrow(lines)))[which]]):
                shown = evidence_of(texts.take(to_arrow(others))) | Evidence(doubtful=frozenset(marks))
        if shown and shown.is_plain:
            return shown
        if shown or len(marks) > 1:
            return _by_series((split_cells(chunk, separator) for chunk in read()), first, last)
    return Evidence(doubtful=frozenset(marks))


def _without_usual_lines(chunk: Chunk, separator: str, column: int) -> tuple[Chunk, ByteArray]:
    """The chunk without the lines that end in this column with a number such as `1.010`, and their marks.

    That spares a tidy table the splitting into cells.
    """
    whole = chunk, np.empty(0, np.uint8)
    if separator == " " or b'"' in chunk.data:
        return whole
    text = np.frombuffer(chunk.data, np.uint8)
    ends = np.flatnonzero(text == ord("\n"))
    before = [text.take(ends - back, mode="clip") for back in range(9)]
    is_digit = [byte - np.uint8(ord("0")) < 10 for byte in before]
    mark, usual = before[4], np.zeros(len(ends), bool)
    digits = is_digit[1] & is_digit[2] & is_digit[3] & (mark != ord(separator))
    digits &= (mark == ord(".")) | (mark == ord(","))
    for back in (5, 6, 7):
        digits &= is_digit[back]
        usual |= digits & (before[back] != ord("0")) & (before[back + 1] == ord(separator))
    others = np.flatnonzero(~usual)
    if 4 * len(others) > len(ends):
        return whole
    bounds = zip(np.append(-1, ends)[others].tolist(), ends[others].tolist(), strict=True)
    rest = b"".join(chunk.data[start + 1 : stop + 1] for start, stop in bounds)
    separators = np.count_nonzero(text == ord(separator)) - rest.count(separator.encode())
    if separators != column * (len(ends) - len(others)):
        return whole
    return Chunk(chunk.file, rest, chunk.first_line), mark[usual]


def _are_rows(lines: pa.Array) -> BoolArray:
    return containing(lines, f"{_TIME}|{_SERIAL}") & ~containing(lines, f"^#|{_STATION}")


def _values(cells: Cells, rows: IntArray, first: int, last: int) -> tuple[IntArray, IntArray, pa.Array]:
    """The line, column and text of each value in these lines."""
    rows = rows[cells.count[rows] > first]
    counts = np.minimum(cells.count[rows], last + 1) - first
    row, column = np.repeat(rows, counts), expand(np.full(len(rows), first), counts)
    return row, column, _trimmed(cells, cells.first[row] + column)


def _by_series(chunks: Iterable[Cells], first: int, last: int) -> Evidence:
    found = Evidence()
    largest_whole: dict[str, float] = {}
    least_doubtful: dict[str, float] = {}
    station = ""
    for cells in chunks:
        lines = cells.lines()
        heads = np.flatnonzero(containing(lines, _STATION))
        stations = [station, *cells.line_texts(heads)]
        station = stations[-1]
        row, column, texts = _values(cells, np.flatnonzero(_are_rows(lines)), first, last)
        found |= evidence_of(texts)
        if found.is_plain:
            return found
        kinds = (matching(texts, WHOLE), largest_whole, max), (doubtful_marks(texts), least_doubtful, min)
        for kind, extremes, pick in kinds:
            if not len(chosen := np.flatnonzero(kind)):
                continue
            block = np.searchsorted(heads, row[chosen])
            series, names = _series(cells, row[chosen], column[chosen], first, block, stations)
            best = np.full(len(names), 0.0 if pick is max else np.inf)
            sizes = np.abs(to_floats(texts.take(to_arrow(chosen))))
            (np.maximum if pick is max else np.minimum).at(best, series, sizes)
            for name, size in zip(names, best.tolist(), strict=True):
                extremes[name] = pick(size, extremes.get(name, size))
    jumps = any(largest_whole.get(name, 0) > JUMP * size for name, size in least_doubtful.items())
    return replace(found, jumps=jumps)


def _trimmed(cells: Cells, index: IntArray) -> pa.Array:
    return pc.ascii_trim(cells.texts(index), characters=f' \t\n"{cells.separator}')


def _series(
    cells: Cells, row: IntArray, column: IntArray, first: int, block: IntArray, stations: list[str]
) -> tuple[IntArray, list[str]]:
    """Which series each cell belongs to. It goes by the first name in its row, or else by the name
    over its column in the last station line, or else by its column."""
    named, names = np.full(len(row), -1), list[str]()
    for number in range(first):
        encoded = _trimmed(cells, cells.column(np.arange(len(cells.first)), number)).dictionary_encode()
        codes = to_numpy(encoded.indices, np.int32)[row]
        counts_rows = 2 * len(encoded.dictionary) > len(cells.first)
        spelling = _NAME if counts_rows else f"{_NAME}|{_STATION_NUMBER}"
        is_name = matching(encoded.dictionary, spelling) & ~matching(encoded.dictionary, _NO_NAME)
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
