"""Splits a chunk into cells without a Python object per cell, and quotes cells for writing."""

import csv
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from profound.arrays import BoolArray, ByteArray, IntArray, expand
from profound.messages import Place
from profound.text.arrow import parts, pc, slices, to_arrow, to_numpy
from profound.text.files import Chunk
from profound.text.numbers import PlaceOf
from profound.text.table_text import quoted

BLANKS = " "
_FORMULA_STARTS = ("=", "+", "-", "@")


@dataclass(frozen=True)
class Repeats:
    """Runs of lines whose first `width` cells are the same: the first line of each, and their lengths."""

    width: int
    heads: IntArray
    lengths: IntArray


@dataclass(frozen=True)
class Cells:
    """All cells of a chunk, each with the separator that ends it, and one empty cell after them."""

    chunk: Chunk
    separator: str
    offsets: IntArray
    first: IntArray
    count: IntArray
    repeats: Repeats | None = None

    def column(self, lines: IntArray, number: IntArray | int) -> IntArray:
        """Gives the cell with that number in each line; the empty cell where the line is too short."""
        if isinstance(number, int) and len(lines) and number < self.count.min():
            return self.first.take(lines) + number
        return np.where(number < self.count[lines], self.first[lines] + number, len(self.offsets) - 2)

    def texts(self, cells: IntArray) -> pa.Array:
        """Gives the raw texts of these cells, each with its separator."""
        return slices(self.chunk.data, self.offsets).take(to_arrow(cells))

    def distinct(self, cells: IntArray) -> tuple[IntArray, list[str]]:
        """Gives the different texts of these cells, and for each cell which one it has."""
        encoded = self.texts(cells).dictionary_encode()
        bare = pc.utf8_slice_codeunits(encoded.dictionary, 0, -1)
        data = parts(bare)[0]
        tidy = clean if b'"' in data or b"'" in data else str.strip
        return to_numpy(encoded.indices, np.int32), list(map(tidy, bare.to_pylist()))

    def with_repeats(self, width: int) -> "Cells":
        """Notes which lines start as the one before, in their first `width` cells. In a long table most do,
        and `distinct_in` then looks at one line of each run."""
        if len(self.first) < 2 or self.count.min() <= width:
            return self
        starts = self._between(self.first, self.first + width)
        heads = np.append(0, np.flatnonzero(to_numpy(pc.not_equal(starts[1:], starts[:-1]), np.bool_)) + 1)
        return replace(self, repeats=Repeats(width, heads, np.diff(heads, append=len(self.first))))

    def distinct_in(self, lines: IntArray, number: int) -> tuple[IntArray, list[str]]:
        """Gives what `distinct` gives, for one column of rising lines."""
        if self.repeats and number < self.repeats.width and len(lines) == len(self.first):
            codes, texts = self.distinct(self.first[self.repeats.heads] + number)
            return np.repeat(codes, self.repeats.lengths), texts
        return self.distinct(self.column(lines, number))

    def place_of(self, cells: IntArray) -> PlaceOf:
        """Gives a function that finds the file and line of each of these cells, for a message."""
        return lambda index: self.place(np.searchsorted(self.first, cells[index], "right") - 1)

    def overfull(self, lines: IntArray, width: IntArray | int) -> IntArray:
        """Gives those of the lines that hold something after their first `width` cells."""
        extra = self.count[lines] - width
        start = self.first[lines] + width
        suspect = np.flatnonzero(extra > 0)
        size = self.offsets[start[suspect] + extra[suspect]] - self.offsets[start[suspect]]
        suspect = suspect[size > extra[suspect]]
        codes, texts = self.distinct(expand(start[suspect], extra[suspect]))
        filled = np.array([bool(text) for text in texts], dtype=bool)[codes]
        return np.unique(np.repeat(lines[suspect], extra[suspect])[filled])

    def distinct_spans(self, starts: IntArray, stops: IntArray) -> tuple[IntArray, list[str]]:
        """Gives what `distinct` gives, for the whole text of successive runs of lines."""
        first = np.append(self.first, len(self.offsets) - 2)
        encoded = self._between(first[starts], first[stops]).dictionary_encode()
        return to_numpy(encoded.indices, np.int32), encoded.dictionary.to_pylist()

    def _between(self, starts: IntArray, stops: IntArray) -> pa.Array:
        """The text from each cell of `starts` up to its cell of `stops`."""
        bounds = self.offsets.take(np.column_stack([starts, stops]).ravel())
        return slices(self.chunk.data, bounds).take(to_arrow(np.arange(0, len(bounds), 2)))

    def lines(self) -> pa.Array:
        """Gives the text of every line, with its line end."""
        return slices(self.chunk.data, self.offsets[np.append(self.first, len(self.offsets) - 2)])

    def line_texts(self, lines: IntArray) -> list[str]:
        """Gives the texts of these lines, with their line ends."""
        return list(self.lines().take(to_arrow(lines)).to_pylist())

    def ends_open(self, rows: IntArray) -> bool:
        """Tells whether the last of these rows ends the file without a line end, and so may be cut."""
        return bool(self.chunk.is_open and len(rows) and rows[-1] == len(self.first) - 1)

    def place(self, line: int | np.integer) -> Place:
        """Gives the file, number and text of a line, for a message."""
        return self.chunk.place(int(line))


def split_cells(chunk: Chunk, separator: str) -> Cells:
    """Splits a chunk at `separator` outside quotes, or with `BLANKS` at each run of blanks."""
    data = np.frombuffer(chunk.data, np.uint8)
    is_end = data == ord("\n")
    if separator == BLANKS:
        blank = data <= ord(" ")
        is_end[1:] |= blank[1:] & ~blank[:-1]
    else:
        is_end |= data == ord(separator)
    ends = np.flatnonzero(is_end)
    if separator != BLANKS and b'"' in chunk.data:
        ends = ends[~_is_quoted(data, ends)]
    last = np.flatnonzero(data.take(ends) == ord("\n"))
    first = np.append(0, last[:-1] + 1)
    count = last - first + 1
    if separator == BLANKS:
        count -= data[ends[last] - 1] <= ord(" ")
    offsets = np.empty(len(ends) + 2, np.int32)
    offsets[0], offsets[1:-1], offsets[-1] = 0, ends + 1, len(data)
    return Cells(chunk, separator, offsets, first, count)


def _is_quoted(data: ByteArray, ends: IntArray) -> BoolArray:
    """A separator is quoted if an odd number of quotes precedes it in its line."""
    quotes = np.searchsorted(np.flatnonzero(data == ord('"')), ends)
    at_line_start = np.maximum.accumulate(np.where(data[ends] == ord("\n"), quotes, 0))
    is_inside: BoolArray = (quotes - at_line_start) % 2 == 1
    return is_inside


def clean(cell: str) -> str:
    """Gives a cell's text: without padding, quotes, or the apostrophe that `as_cell` adds."""
    text = cell.strip()
    if not text.startswith(('"', "'")):
        return text
    if len(text) > 1 and text[0] == text[-1] == '"':
        text = text[1:-1].replace('""', '"').strip()
    return _unguarded(text)


def split_line(line: str, separator: str) -> list[str]:
    """Gives the cells of one line, without the empty ones at its end."""
    if '"' in line and len(line) < csv.field_size_limit():
        raw = next(csv.reader([line.rstrip("\n")], delimiter=separator, skipinitialspace=True))
    else:
        raw = line.split(separator)
    cells = [_unguarded(cell.strip()) for cell in raw]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and text.lstrip("'").startswith(_FORMULA_STARTS) else text


def as_cell(text: str) -> str:
    """Spells users' text as a cell of a `;` file that a spreadsheet never takes for a formula."""
    text = " ".join(text.splitlines()).strip()
    if text.lstrip("'").startswith(_FORMULA_STARTS):
        text = f"'{text}"
    return quoted(text)
