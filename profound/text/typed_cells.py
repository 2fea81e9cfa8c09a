"""Serves the typed columns of a table as cells, so that its numbers and times need no parsing."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np
import pyarrow as pa

from profound.arrays import FloatArray, IntArray
from profound.clock import HOUR
from profound.messages import Place
from profound.text.arrow import pc, strings, to_arrow, to_numpy
from profound.text.cells import Cells, clean
from profound.text.files import Chunk
from profound.text.numbers import without_marks
from profound.text.parquet import TICKS_PER_SECOND, column_texts, utc_offsets, whole_seconds
from profound.text.table_text import cell_text
from profound.text.times import NO_TIME, NO_ZONE, seconds_of

ParseTimes = Callable[[list[str]], tuple[IntArray, IntArray]]
_LARGEST = 1e300
_FIRST_TIME, _LAST_TIME = seconds_of(1000, 1, 1), seconds_of(8999, 12, 31)


@dataclass(frozen=True)
class TypedCells(Cells):
    """Rows of typed columns. Cells are numbered row by row, as in text; the chunk has no text."""

    columns: Sequence[pa.Array] = field(kw_only=True)

    def holds_numbers(self, numbers: Sequence[int]) -> bool:
        """Tells whether all these columns hold numbers, or durations, which count as hours."""
        tests = pa.types.is_floating, pa.types.is_integer, pa.types.is_duration
        return all(any(test(self.columns[number].type) for test in tests) for number in numbers)

    def numbers(self, cells: IntArray) -> FloatArray:
        """Gives the numbers in cells of columns that hold numbers, NaN where they are missing."""
        rows, column = np.divmod(cells, len(self.columns))
        used = np.flatnonzero(np.bincount(column, minlength=len(self.columns)))
        table = np.empty((len(self.columns), len(self.first)))
        for number in used.tolist():
            table[number] = _doubles(self.columns[number])
        return without_marks(table[column, rows], self.place_of(cells), np.nan)

    def times(self, rows: IntArray, number: int, parse: ParseTimes) -> tuple[IntArray, IntArray, IntArray]:
        """Gives which time each row has, and the seconds and zone of each time. Only text is parsed."""
        column = self.columns[number]
        if pa.types.is_date(column.type):
            column = column.cast(pa.timestamp("s"))
        if not pa.types.is_timestamp(column.type):
            codes, texts = self.distinct_in(rows, number)
            return codes, *parse(texts)
        codes, distinct = _encoded(column, rows)
        seconds = whole_seconds(distinct)
        is_time = (seconds >= _FIRST_TIME) & (seconds <= _LAST_TIME)
        zones = np.full(len(seconds), NO_ZONE)
        if column.type.tz:
            zones[is_time] = utc_offsets(seconds[is_time], column.type.tz)
            seconds = seconds + zones
        return codes, np.append(np.where(is_time, seconds, NO_TIME), NO_TIME), np.append(zones, NO_ZONE)

    def distinct(self, cells: IntArray) -> tuple[IntArray, list[str]]:
        """Gives the different texts of some cells of one column, and for each cell which one it has."""
        rows, column = np.divmod(cells, len(self.columns))
        return self.distinct_in(rows, int(column[0]) if len(column) else 0)

    def distinct_in(self, lines: IntArray, number: int) -> tuple[IntArray, list[str]]:
        """Gives what `distinct` gives, for one column of rising lines."""
        codes, distinct = _encoded(self.columns[number], lines)
        texts = [clean(text or "") for text in column_texts(distinct).to_pylist()]
        return codes, texts + [""] * bool(self.columns[number].null_count)

    def with_repeats(self, width: int) -> "Cells":
        """Changes nothing, since typed columns are compared quickly as they are."""
        return self

    def overfull(self, lines: IntArray, width: IntArray | int) -> IntArray:
        """Gives those of the lines that have more than `width` cells."""
        return lines[self.count[lines] > width]

    def line_texts(self, lines: IntArray) -> list[str]:
        """Spells these rows as lines, with their line ends."""
        if not len(lines):
            return []
        columns = [column_texts(column.take(to_arrow(lines))).to_pylist() for column in self.columns]
        return [";".join(cell or "" for cell in row) + "\n" for row in zip(*columns, strict=True)]

    def place(self, line: int | np.integer) -> Place:
        """Gives the file, number and text of a row, for a message."""
        text = self.line_texts(np.array([line], np.int64))[0]
        return Place(self.chunk.file, self.chunk.first_line + int(line), text[:-1])


def typed_cells(chunk: Chunk, columns: Sequence[pa.Array]) -> TypedCells:
    """Gives columns of equal length as cells. `chunk` tells their file and the number of their first row."""
    rows, width = len(columns[0]), len(columns)
    first, count = np.arange(rows) * width, np.full(rows, width)
    return TypedCells(chunk, ";", np.zeros(2, np.int32), first, count, columns=columns)


def cells_of_values(
    chunk: Chunk, width: int, numbers: Collection[int], times: Collection[int]
) -> TypedCells | None:
    """Gives a workbook's or JSON's rows as cells, if all are rows of data with true numbers in some columns.

    Rows among which there is a title, a blank line or a number that is written as text are left to be read as text.
    """
    if not chunk.values or any(len(row) != width for row in chunk.values):
        return None
    columns = []
    for number, values in enumerate(zip(*chunk.values, strict=True)):
        kinds = set(map(type, values))
        if number in numbers:
            if not kinds <= {int, float, type(None)} or not all(abs(one or 0) < _LARGEST for one in values):
                return None
            columns.append(to_arrow(np.array(values, np.float64)))
        elif number in times and kinds == {datetime}:
            columns.append(
                to_arrow(np.array(values, "datetime64[us]").astype(np.int64)).cast(pa.timestamp("us"))
            )
        else:
            texts = [
                one.encode(errors="replace").decode() if isinstance(one, str) else cell_text(one)
                for one in values
            ]
            if number in times and not all(text[:1].isdigit() for text in texts):
                return None
            columns.append(strings(texts))
    return typed_cells(chunk, columns)


def _encoded(column: pa.Array, rows: IntArray) -> tuple[IntArray, pa.Array]:
    """Which of the different values each row has. A null has the number after the last of them."""
    encoded = (column if len(rows) == len(column) else column.take(to_arrow(rows))).dictionary_encode()
    null = to_arrow(np.array([len(encoded.dictionary)], np.int32))[0]
    return to_numpy(pc.coalesce(encoded.indices, null), np.int32), encoded.dictionary


def _doubles(column: pa.Array) -> FloatArray:
    if pa.types.is_duration(column.type):
        return _doubles(column.cast(pa.int64())) / (HOUR * TICKS_PER_SECOND[column.type.unit])
    if column.type == pa.float32():  # 2.3 stays 2.3: Arrow finds the shortest decimal of each distinct value
        encoded = column.dictionary_encode()
        column = encoded.dictionary.cast(pa.string()).cast(pa.float64()).take(encoded.indices)
    missing = to_arrow(np.array([np.nan]))[0]
    return to_numpy(pc.coalesce(column.cast(pa.float64(), safe=False), missing), np.float64)
