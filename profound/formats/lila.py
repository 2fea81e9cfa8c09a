"""Reads LILA in block, column and mixed form."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache, partial
from itertools import chain, pairwise
from pathlib import Path

import numpy as np

from profound import limits
from profound.arrays import FloatArray, IntArray, expand, starts_of
from profound.formats.cells import Cells, split_cells, split_line
from profound.formats.lila_header import FILE_KEYS, Header, HeaderFault, parse_header
from profound.formats.series import Batch, Reading, make_batch
from profound.formats.text import Chunk, look_ahead, read_chunks
from profound.formats.times import NO_TIME, NO_ZONE, FileTimes
from profound.messages import Place, UserError, say, warn
from profound.spelling import plain

STATION_LINE = re.compile(rb'(?im)^[ "]*station[ "]*([;\t,])')
_ROW, _STATION, _KEY, _SKIP, _BAD_TIME, _EMPTY = range(6)
_RECORDS_PER_LINE = 2**15  # more than a block may have columns


@dataclass(frozen=True)
class _Lines:
    """What a chunk tells without its neighbours: each line's kind and time, and each row's values."""

    cells: Cells
    kind: IntArray
    time: IntArray
    value: FloatArray


@dataclass
class _Block:
    """The block being read. Its header and its rows may both go on in the next chunk."""

    numbers: list[int] = field(default_factory=list)
    texts: list[str] = field(default_factory=list)
    header: Header | None = None
    rows: int = 0


def read_lila(file: Path, reading: Reading) -> Iterator[Batch]:
    chunks = read_chunks(file, reading.advance)
    first = next(chunks, None)
    if first is None:
        return
    station = STATION_LINE.search(first.data)
    separator = station[1].decode() if station else ";"
    times = FileTimes(file)
    header_of = lru_cache(maxsize=1024)(partial(parse_header, separator=separator, times=times))

    def finish(block: _Block) -> None:
        try:
            block.header = block.header or header_of(tuple(block.texts))
        except HeaderFault as fault:
            raise fault.at(
                Place(file, block.numbers[fault.index], block.texts[fault.index].rstrip())
            ) from None

    current = _Block()
    for lines in look_ahead(partial(_classify, separator=separator, times=times), chain([first], chunks)):
        rows = np.flatnonzero(lines.kind == _ROW)
        blocks, counts = _blocks(lines, rows, current)
        current = blocks[-1]
        done = [(b, n) for b, n in zip(blocks, counts, strict=True) if n or (b.texts and b is not current)]
        for block, _ in done:
            finish(block)
        yield _batch(lines, rows, done, reading)
    if current.texts and not current.rows:
        finish(current)
        assert current.header
        labels = current.header.labels
        yield make_batch(labels, np.empty(0, np.int64), np.empty(0), length=[0] * len(labels))


def _kind(text: str) -> int:
    if not text:
        return _EMPTY
    if text.startswith("#") and text.strip("#"):
        return _SKIP
    if text[0].isdigit():
        return _BAD_TIME
    key = plain(text)
    return _STATION if key == "station" else _SKIP if key in FILE_KEYS or text[:4] == "sep=" else _KEY


def _classify(chunk: Chunk, separator: str, times: FileTimes) -> _Lines:
    cells = split_cells(chunk, separator)
    codes, texts = cells.distinct(cells.first)
    seconds, zones = times.column(texts)
    kinds = np.full(len(texts), _ROW, np.int8)
    for index in np.flatnonzero((seconds == NO_TIME) | (zones != NO_ZONE)).tolist():
        kinds[index] = _kind(texts[index])
    kind = kinds[codes]
    for index in (i for i, text in enumerate(texts) if text[:1] == "#" and kinds[i] == _KEY):
        lines = np.flatnonzero(codes == index)  # Excel writes #### for a date in too narrow a column
        kind[lines] = _SKIP
        kind[cells.overfull(lines, 1)] = _BAD_TIME if len(texts[index]) > 3 else _SKIP
    kind[cells.overfull(np.flatnonzero(kind == _EMPTY), 1)] = _BAD_TIME
    if len(bad := np.flatnonzero(kind == _BAD_TIME)):
        raise UserError(say("input.time", found=texts[codes[bad[0]]]).at(cells.place(bad[0])))
    in_row = np.repeat(kind == _ROW, cells.count) & (np.diff(cells.offsets[:-1]) > 1)
    in_row[cells.first] = False
    filled = np.flatnonzero(in_row)
    value = np.full(len(in_row), np.nan)
    value[filled] = cells.numbers(filled)
    return _Lines(cells, kind, seconds[codes], value)


def _blocks(lines: _Lines, rows: IntArray, current: _Block) -> tuple[list[_Block], list[int]]:
    """The block that was open and those that start in this chunk, with their rows in this chunk."""
    cells = lines.cells
    stations = np.flatnonzero(lines.kind == _STATION)
    keys = np.flatnonzero((lines.kind == _STATION) | (lines.kind == _KEY))
    row_bounds = np.concatenate([[0], np.searchsorted(rows, stations), [len(rows)]])
    key_bounds = np.concatenate([[0], np.searchsorted(keys, stations), [len(keys)]]).tolist()
    if not current.texts and (row_bounds[1] or key_bounds[1]):
        stray = rows[0] if row_bounds[1] else keys[0]
        if row_bounds[1] or not len(stations):
            raise UserError(say("lila.no_station").at(cells.place(stray)))
        keys, key_bounds = keys[key_bounds[1] :], [max(0, bound - key_bounds[1]) for bound in key_bounds]
    block_of_key = np.searchsorted(stations, keys, "right")
    late = (np.searchsorted(rows, keys) > row_bounds[block_of_key]) | (
        (block_of_key == 0) & (current.rows > 0)
    )
    if late.any():
        raise UserError(say("lila.key_after_rows").at(cells.place(keys[late][0])))
    texts, numbers = cells.line_texts(keys), (keys + cells.chunk.first_line).tolist()
    current.texts += texts[: key_bounds[1]]
    current.numbers += numbers[: key_bounds[1]]
    if sum(map(len, current.texts)) > limits.HEADER_BYTES:
        place = Place(cells.chunk.file, current.numbers[0])
        raise UserError(say("input.long_header", limit=limits.HEADER_BYTES).at(place))
    bounds = pairwise(key_bounds[1:])
    blocks = [current, *(_Block(numbers[start:stop], texts[start:stop]) for start, stop in bounds)]
    counts: list[int] = np.diff(row_bounds).tolist()
    for block, count in zip(blocks, counts, strict=True):
        block.rows += count
    return blocks, counts


def _batch(lines: _Lines, rows: IntArray, done: list[tuple[_Block, int]], reading: Reading) -> Batch:
    headers = [block.header for block, _ in done if block.header]
    counts = np.array([count for _, count in done], np.int64)
    widths = np.array([len(header.labels) for header in headers], np.int64)
    _check_widths(lines.cells, rows, np.repeat(widths, counts), reading)
    column = expand(np.zeros_like(widths), widths)
    lengths = np.repeat(counts, widths)
    cell = lines.cells.first[rows] + 1
    if len(column) > len(headers):
        order = expand(np.repeat(starts_of(counts), widths), lengths)
        rows, cell = rows[order], cell[order] + np.repeat(column, lengths)
    starts = np.repeat(np.array([block.numbers[0] for block, _ in done], np.int64), widths)
    return make_batch(
        [label for header in headers for label in header.labels],
        lines.time[rows],
        lines.value[cell],
        [comment for header in headers for comment in header.comments],
        issue=[issue for header in headers for issue in header.issues],
        comment=np.arange(len(column)),
        record=starts * _RECORDS_PER_LINE + column,
        line=np.maximum(starts, lines.cells.chunk.first_line),
        length=lengths,
    )


def _check_widths(cells: Cells, rows: IntArray, widths: IntArray, reading: Reading) -> None:
    wrong = np.union1d(rows[cells.count[rows] <= widths], cells.overfull(rows, widths + 1))
    if len(wrong):
        place = cells.place(wrong[0])
        found = len(split_line(place.text, cells.separator)) - 1
        expected = int(widths[np.searchsorted(rows, wrong[0])])
        raise UserError(say("input.row_width", found=found, expected=expected).at(place))
    if cells.chunk.is_open and len(rows) and rows[-1] == len(cells.first) - 1:
        closed = cells.count[rows[-2:]] > widths[-2:] + 1
        place = cells.place(rows[-1])
        if not closed[-1] and (closed[0] or place.text.rstrip().endswith(cells.separator)):
            raise UserError(say("input.cut").at(place))
        if not closed[-1]:
            reading.notes.append(warn("input.open_end").at(place))
