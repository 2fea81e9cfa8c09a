"""Reads many small LILA files as one chunk, where that gives just what reading them one by one gives."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import NoReturn

import numpy as np

from profound.io.formats.batches import Batch, Reading
from profound.io.formats.lila.blocks import STATION_LINE, Part, block_batch, split_chunk
from profound.io.formats.lila.columns import RECORDS_PER_LINE
from profound.io.formats.lila.header import IsUsed, parse_header
from profound.io.formats.lila.values import JoinedChunk
from profound.messages import UserError
from profound.text.files import look_ahead, read_chunks
from profound.text.times import FileTimes

_SMALL_BYTES = 250_000
_GROUP_BYTES = 2_000_000
_GROUP_FILES = 1_000
_MOST_DOUBTS = 3  # after so many groups in a row, the rest is most likely of their kind
_TITLES = re.compile(rb"(?i)(?:(?:(?:sprache|langue|gesamtkommentar)[;\t,].*)?\n)*")


class _Doubt(Exception):
    """Something must be decided for each file on its own."""


def _doubt() -> NoReturn:
    raise _Doubt


class _JoinedTimes(FileTimes):
    @property
    def _day_first(self) -> bool:
        _doubt()


def read_joined(files: Sequence[Path], reading: Reading) -> Iterator[tuple[range, Batch | None]]:
    """Reads small LILA files in groups.

    Yields the file numbers of each group, in order, with its batch, or with None if its files must be read
    one by one.
    """
    sizes, doubts = [_size(file) for file in files], 0

    def attempt(group: range) -> tuple[range, Batch | None]:
        if len(group) > 1 and doubts < _MOST_DOUBTS:
            with suppress(_Doubt, UserError, OSError):
                return group, _joined(files[group.start : group.stop], group.start, reading.is_used)
        return group, None

    for group, batch in look_ahead(attempt, _groups(sizes)):
        if batch is not None and reading.advance:
            reading.advance(sum(sizes[group.start : group.stop]))
        if len(group) > 1 and doubts < _MOST_DOUBTS:
            doubts = doubts + 1 if batch is None else 0
        yield group, batch


def _size(file: Path) -> int:
    try:
        return file.stat().st_size
    except OSError:  # reported when the file's turn comes
        return _GROUP_BYTES


def _groups(sizes: Sequence[int]) -> Iterator[range]:
    start = total = 0
    for number, size in enumerate(sizes):
        weight = size if size <= _SMALL_BYTES else _GROUP_BYTES + 1
        if number > start and (total + weight > _GROUP_BYTES or number - start == _GROUP_FILES):
            yield range(start, number)
            start, total = number, 0
        total += weight
    yield range(start, len(sizes))


def _whole(files: Sequence[Path]) -> Iterator[tuple[bytes, bytes]]:
    """The text and the separator of files that start with a block and end with a line end."""
    total = 0
    for file in files:
        chunks = list(islice(read_chunks(file), 2))
        if len(chunks) != 1 or chunks[0].is_open:
            _doubt()
        data = chunks[0].data
        station, total = STATION_LINE.search(data), total + len(data)
        if not station or not _TITLES.fullmatch(data, 0, station.start()) or total > 8 * _GROUP_BYTES:
            _doubt()
        yield data, station[1]


def _joined(files: Sequence[Path], first_number: int, is_used: IsUsed) -> Batch:
    texts, separators = zip(*_whole(files), strict=True)
    if len(set(separators)) > 1:
        _doubt()
    separator, times = separators[0].decode(), _JoinedTimes(files[0])
    starts = np.cumsum([0, *map(len, texts[:-1])])
    part = split_chunk(JoinedChunk(files[0], b"".join(texts), 1), separator, times)
    batch = _blocks(part, separator, times, is_used)
    cells, pieces = part.cells, batch.pieces
    lines_before = np.searchsorted(cells.offsets[cells.first], starts)
    file = np.searchsorted(lines_before, pieces["line"]) - 1
    pieces["file"] = first_number + file
    pieces["line"] -= lines_before[file]
    pieces["record"] -= lines_before[file] * RECORDS_PER_LINE
    return batch


def _blocks(part: Part, separator: str, times: FileTimes, is_used: IsUsed) -> Batch:
    """Empty blocks, undated columns and summer time are left to the reader of single files."""
    used, kind = np.unique(part.header[1:], return_inverse=True)
    headers = [parse_header(part.texts[index], 1, separator, times, is_used) for index in used.tolist()]
    if not part.counts[1:].all() or any(x.mark or x.local_zone for header in headers for x in header.labels):
        _doubt()
    return block_batch(part, headers, kind, part.starts[1:] + 1, part.counts[1:], is_used)
