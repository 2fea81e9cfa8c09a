"""Reads and writes LILA in block, column and mixed form."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from pathlib import Path

import numpy as np

from profound import limits
from profound.arrays import BoolArray, FloatArray, IntArray, expand, starts_of
from profound.clock import HOUR
from profound.io.formats.batches import Batch, Hydrograph, Label, Reading, make_batch
from profound.io.formats.lila.columns import RECORDS_PER_LINE, dated
from profound.io.formats.lila.header import EXCHANGE, FILE_KEYS, TRAITS, Header, IsUsed, parse_header
from profound.io.formats.lila.values import FAULTY, lila_numbers, value_refusal
from profound.io.formats.rows import exact_time, interval_of, value_rows
from profound.messages import Place, notes, warn
from profound.spelling import plain
from profound.text.cells import Cells, as_cell, split_cells, split_line
from profound.text.files import Chunk, look_ahead, read_chunks, refusal
from profound.text.times import NO_TIME, NO_ZONE, FileTimes, zone_text

STATION_LINE = re.compile(rb'(?im)^[ "]*station[ "]*([;\t,])')
_ROW, _STATION, _KEY, _SKIP, _BAD_TIME, _EMPTY = range(6)


@dataclass(frozen=True)
class Part:
    """One chunk of a LILA file, as far as it can be read without its neighbours.

    Its block 0 is the end of an earlier chunk's block. Each block has a first line, a number of rows, and a
    header, which is one of the distinct `texts`. `rows` and `time` have an entry per row, and `value` one per
    cell. `bad_times` are the lines that start with a faulty time.
    """

    cells: Cells
    starts: IntArray
    counts: IntArray
    header: IntArray
    texts: list[str]
    first_key: int
    rows: IntArray
    time: IntArray
    value: FloatArray
    bad_times: IntArray


@dataclass(frozen=True)
class _Open:
    """The last block so far. Its header or its rows may go on in the next chunk."""

    line: int = 0
    text: str = ""
    has_rows: bool = False


def read_lila(file: Path, reading: Reading) -> Iterator[Batch]:
    """Reads a LILA file."""
    return dated(_batches(file, reading))


def _batches(file: Path, reading: Reading) -> Iterator[Batch]:
    chunks = read_chunks(file, reading.advance)
    first = next(chunks, None)
    if first is None:
        return
    station = STATION_LINE.search(first.data)
    separator = station[1].decode() if station else ";"
    times, last = FileTimes(file), _Open()
    for part in look_ahead(partial(split_chunk, separator=separator, times=times), chain([first], chunks)):
        last = _continued(last, part)
        texts = [*part.texts, last.text]
        header = np.append(len(part.texts), part.header[1:])
        lines = np.append(last.line, part.starts[1:] + part.cells.chunk.first_line)
        if len(lines) > 1:
            last = _Open(int(lines[-1]), texts[header[-1]], bool(part.counts[-1]))
        whole = (lines > 0) & ((part.counts > 0) | (lines != last.line))
        used, example, kind = np.unique(header[whole], return_index=True, return_inverse=True)
        places = zip(used.tolist(), lines[whole][example].tolist(), strict=True)
        headers = [
            parse_header(texts[index], line, separator, times, reading.is_used) for index, line in places
        ]
        yield block_batch(part, headers, kind, lines[whole], part.counts[whole], reading.is_used)
    if last.line and not last.has_rows:
        labels = parse_header(last.text, last.line, separator, times, reading.is_used).labels
        yield make_batch(labels, np.empty(0, np.int64), np.empty(0), length=[0] * len(labels))


def _continued(block: _Open, part: Part) -> _Open:
    """The open block with what this chunk adds. Title lines may precede the first block."""
    if not block.line:
        if part.counts[0] or (part.first_key >= 0 and len(part.starts) == 1):
            stray = part.rows[0] if part.counts[0] else part.first_key
            raise refusal(part.cells.place(stray), "lila.no_station")
        return block
    if block.has_rows:
        if part.first_key >= 0:
            raise refusal(part.cells.place(part.first_key), "lila.key_after_rows")
        return block
    text = block.text + part.texts[part.header[0]]
    if len(text) > limits.HEADER_BYTES:
        place = Place(part.cells.chunk.file, block.line)
        raise refusal(place, "input.long_header", limit=limits.HEADER_BYTES)
    return _Open(block.line, text, bool(part.counts[0]))


def _kind(text: str) -> int:
    if not text:
        return _EMPTY
    if text.startswith("#"):  # Excel writes #### for a date in too narrow a column
        return _EMPTY if text.startswith("####") and not text.strip("#") else _SKIP
    if text[0].isdigit():
        return _BAD_TIME
    key = plain(text)
    return _STATION if key == "station" else _SKIP if key in FILE_KEYS or text[:4] == "sep=" else _KEY


def _classify(cells: Cells, times: FileTimes) -> tuple[IntArray, IntArray]:
    """The kind and the time of each line, from its first cell."""
    codes, texts = cells.distinct(cells.first)
    seconds, zones = times.column(texts)
    kinds = np.full(len(texts), _ROW, np.int8)
    for index in np.flatnonzero((seconds == NO_TIME) | (zones != NO_ZONE)).tolist():
        kinds[index] = _kind(texts[index])
    kind = kinds.take(codes)
    if _EMPTY in kinds:
        kind[cells.overfull(np.flatnonzero(kind == _EMPTY), 1)] = _BAD_TIME
    return kind, seconds.take(codes)


def split_chunk(chunk: Chunk, separator: str, times: FileTimes) -> Part:
    """Splits a chunk into its blocks, times and values."""
    cells = split_cells(chunk, separator)
    kind, time = _classify(cells, times)
    is_row = kind == _ROW
    rows, stations, keys = (np.flatnonzero(found) for found in (is_row, kind == _STATION, kind == _KEY))
    starts, stops = np.append(0, stations), np.append(stations, len(kind))
    first_rows = np.searchsorted(rows, starts)
    header_ends = np.minimum(np.append(rows, len(kind))[first_rows], stops)
    if len(late := keys[keys > header_ends[np.searchsorted(stations, keys)]]):
        raise refusal(cells.place(late[0]), "lila.key_after_rows")
    has_value, others = np.diff(cells.offsets[:-1]) > 1, np.flatnonzero(~is_row)
    has_value[cells.first] = has_value[expand(cells.first[others], cells.count[others])] = False
    filled = np.flatnonzero(has_value)
    value = np.full(len(has_value), np.nan)
    value[filled] = lila_numbers(cells, filled)
    header, texts = cells.distinct_spans(starts, header_ends)
    first_key = int(keys[0]) if len(keys) and keys[0] < stops[0] else -1
    counts = np.diff(first_rows, append=len(rows))
    bad_times = np.flatnonzero(kind == _BAD_TIME)
    return Part(cells, starts, counts, header, texts, first_key, rows, time[is_row], value, bad_times)


def block_batch(
    part: Part, headers: list[Header], kind: IntArray, lines: IntArray, counts: IntArray, is_used: IsUsed
) -> Batch:
    """Gives the blocks of a chunk as a batch, with a piece for each column.

    `kind`, `lines` and `counts` give each block's header, first line and number of rows.
    Faults count only in the series that `is_used` accepts.
    """
    header_widths = np.array([len(header.labels) for header in headers], np.int64)
    widths = header_widths[kind]
    column, lengths = expand(np.zeros_like(widths), widths), np.repeat(counts, widths)
    row_widths, time, cell = np.repeat(widths, counts), part.time, part.cells.first[part.rows] + 1
    if len(column) > len(widths):
        order = expand(np.repeat(starts_of(counts), widths), lengths)
        time, cell = time[order], cell[order] + np.repeat(column, lengths)
    value = part.value.take(cell, mode="clip")
    series, first_lines = expand(starts_of(header_widths)[kind], widths), np.repeat(lines, widths)
    labels = [label for header in headers for label in header.labels]

    def used_blocks() -> BoolArray:
        return np.array([any(map(is_used, header.labels)) for header in headers], bool)[kind]

    if len(part.bad_times):
        _check_times(part, lines[~used_blocks()])
    _check_widths(part, row_widths, value, lambda: np.repeat(used_blocks(), counts))
    if (faulty := value == FAULTY).any():
        used = np.repeat(np.array(list(map(is_used, labels)), bool)[series], lengths)
        if (faulty & used).any():
            raise value_refusal(part.cells, int(cell[faulty & used].min()))
        value[faulty] = np.nan
    return make_batch(
        labels,
        time,
        value,
        [comment for header in headers for comment in header.comments],
        label=series,
        comment=series,
        issue=np.array([issue for header in headers for issue in header.issues], np.int64)[series],
        record=first_lines * RECORDS_PER_LINE + column,
        line=np.maximum(first_lines, part.cells.chunk.first_line),
        length=lengths,
    )


def _numbers_in(values: FloatArray) -> int:
    return len(values) - int(np.count_nonzero(np.isnan(values)))


def _check_times(part: Part, unused: IntArray) -> None:
    """A faulty time passes only in an unused block. `unused` has the first lines of those."""
    cells, bad = part.cells, part.bad_times
    block = np.searchsorted(part.starts[1:], bad)
    passes = np.isin(part.starts[block] + cells.chunk.first_line, unused)
    passes[block == 0] = (unused < cells.chunk.first_line).any()
    if len(bad := bad[~passes]):
        raise refusal(cells.place(bad[0]), "input.time", found=cells.distinct(cells.first[bad[:1]])[1][0])


def _check_widths(
    part: Part, widths: IntArray, taken: FloatArray, used_rows: Callable[[], BoolArray]
) -> None:
    """No row of a used block may be too short, or have a value left over."""
    cells, rows = part.cells, part.rows
    is_short, wrong = cells.count[rows] <= widths, rows[:0]
    if is_short.any() or _numbers_in(taken) < _numbers_in(part.value):
        so_far, first, count = np.cumsum(~np.isnan(part.value)), cells.first[rows], cells.count[rows]
        is_long = so_far[first + count - 1] > so_far[first + np.minimum(widths, count - 1)]
        wrong = rows[(is_short | is_long) & used_rows()]
    if len(wrong):
        place = cells.place(wrong[0])
        found = max(0, len(split_line(place.text, cells.separator)) - 1)
        expected = int(widths[np.searchsorted(rows, wrong[0])])
        raise refusal(place, "input.row_width", found=found, expected=expected)
    if cells.ends_open(rows):
        closed = cells.count[rows[-2:]] > widths[-2:] + 1
        place = cells.place(rows[-1])
        if not closed[-1]:
            if closed[0] or place.text.rstrip().endswith(cells.separator):
                raise refusal(place, "input.cut")
            notes.add(warn("input.open_end").at(place))


def lila_block(series: Sequence[Hydrograph], step: int = 0) -> Iterator[str]:
    """Yields the lines of a block with a column for each series. They share their times."""
    step = step or interval_of(series[0])
    labels = [one.label for one in series]
    keys = {
        "Station": [label.name for label in labels],
        "Stationskennung": [label.code for label in labels],
        "Datenart": [label.quantity for label in labels],
        "Dimension": [label.unit.replace("m3/s", "cbm/s") or "-" for label in labels],
        "Zeitintervall": [f"{step // HOUR:02}:{step % HOUR // 60:02}" if step else "-"] * len(series),
        "Zeitzone": ["" if label.zone is None else zone_text(label.zone) for label in labels],
        "Datenursprung": [label.origin for label in labels],
        "Vorhersagezeitpunkt": ["" if one.issue == NO_TIME else exact_time(one.issue) for one in series],
        "Kommentar": [one.comment for one in series],
    }
    traits = [dict(label.traits) for label in labels]
    for trait, key in (TRAITS | {EXCHANGE: EXCHANGE}).items():
        if any(trait in own for own in traits):
            keys[key] = [own.get(trait, "") for own in traits]
    for key, values in keys.items():
        if any(values):
            yield ";".join([key, *("-" if value in ("", "-") else as_cell(value) for value in values), ""])
    yield from value_rows(series, exact_time, "-")


def lila_lines(series: Iterable[Hydrograph]) -> Iterator[str]:
    """Yields the lines of a LILA file, with a block for each hydrograph.

    A forecast gets a row at its issue time, which is where profound.exe looks for it.
    """
    steps: dict[Label, int] = {}
    for one in series:
        if one.issue != NO_TIME and one.issue < one.time[0]:
            one = replace(one, time=np.append(one.issue, one.time), value=np.append(np.nan, one.value))
        # The step is part of a series' identity, so the forecasts of one series never state two.
        if (step := interval_of(one)) and steps.setdefault(one.label, step) != step:
            one = replace(one, label=one.label._replace(traits=(("Zeitintervall", "-"), *one.label.traits)))
        yield from lila_block([one])
