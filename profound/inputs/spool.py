"""Holds what was read, sorted by label, in a temporary file. Memory then depends on one gauge only.

The file is a run of parts, each with one label: its pieces, then their times, then their values.
"""

import errno
import os
import pickle
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from hashlib import sha256
from io import BytesIO
from pathlib import Path
from typing import IO, Any

import numpy as np

from profound.arrays import AnyArray, IntArray, expand, run_ends, run_starts, starts_of, take_runs
from profound.disk import delete, discard
from profound.formats.float32 import as_double
from profound.formats.series import Batch, Held, Label, Pieces, by_label, merge

_IN_MEMORY_BYTES = 4_000_000
_ROWS_PER_FLUSH = 500_000
_ROWS_PER_PART = 20_000  # longer series gain nothing by waiting for more
_BATCHES_PER_FLUSH = 2_000
_ROW_BYTES = 16


@dataclass(frozen=True)
class _Column:
    """Where the times or the values of each part begin in the file, and their type there."""

    positions: list[int] = field(default_factory=list)
    kinds: list[np.dtype[Any]] = field(default_factory=list)

    def read(self, file: Any, stretches: list[list[int]]) -> AnyArray:
        """A stretch is a part's number, the rows to skip in it, and the rows to read."""
        if len(kinds := {self.kinds[part] for part, _, _ in stretches}) > 1:
            return np.concatenate([as_double(self.read(file, [one])) for one in stretches])
        found: AnyArray = np.empty(sum(rows for _, _, rows in stretches), kinds.pop())
        start = 0
        for part, skipped, rows in stretches:
            file.seek(self.positions[part] + skipped * found.itemsize)
            if file.readinto(found[start : start + rows]) != rows * found.itemsize:
                raise OSError(errno.EIO, os.strerror(errno.EIO), file.name)
            start += rows
        return found


@dataclass(frozen=True)
class Parts:
    """`heads` are the pieces of some parts, without rows, and `first` is each part's first piece."""

    heads: Batch
    first: IntArray
    times: _Column
    values: _Column

    @cached_property
    def rows_before(self) -> IntArray:
        return np.append(0, np.cumsum(self.heads.pieces["length"]))

    def read(self, file: IO[bytes], index: IntArray) -> Batch:
        """These pieces. Of each part, one stretch is read: from the first of them to the last."""
        if not len(index):
            return replace(self.heads, pieces=self.heads.pieces[:0].copy(), value=np.empty(0))
        wanted, before = np.sort(index), self.rows_before
        parts = np.searchsorted(self.first, wanted, "right") - 1
        start, stop, part = wanted[run_starts(parts)], wanted[run_ends(parts)] + 1, parts[run_starts(parts)]
        skipped, rows = before[start] - before[self.first[part]], before[stop] - before[start]
        stretches, covered = np.column_stack([part, skipped, rows]).tolist(), expand(start, stop - start)
        columns = self.times.read(file, stretches), self.values.read(file, stretches)
        time, value = take_runs(self.heads.pieces["length"][covered], covered.searchsorted(index), *columns)
        return replace(self.heads, pieces=self.heads.pieces.take(index), time=time, value=as_double(value))


def write_part(file: IO[bytes], part: Batch) -> None:
    pickle.dump(replace(part, time=part.time[:0], value=part.value[:0]), file, pickle.HIGHEST_PROTOCOL)
    for column in (part.time, part.value):
        file.write(np.ascontiguousarray(column).data)


def parts_at(file: IO[bytes], positions: Sequence[int]) -> Parts:
    heads, times, values = [], _Column(), _Column()
    for position in positions:
        file.seek(position)
        heads.append(head := pickle.load(file))
        times.positions.append(file.tell())
        values.positions.append(file.tell() + int(head.pieces["length"].sum()) * head.time.itemsize)
        times.kinds.append(head.time.dtype)
        values.kinds.append(head.value.dtype)
    return Parts(merge(heads), starts_of(np.array([len(h.pieces) for h in heads], np.int64)), times, values)


@dataclass(frozen=True)
class Share:
    """Series that are still in a spool's file. Any process of this machine can take their rows from there."""

    file: Path
    positions: Sequence[int]

    @cached_property
    def _parts(self) -> Parts:
        with self.file.open("rb") as stream:
            return parts_at(stream, self.positions)

    @property
    def labels(self) -> Sequence[Label]:
        return self._parts.heads.labels

    @property
    def pieces(self) -> Pieces:
        return self._parts.heads.pieces

    def take(self, index: IntArray) -> Batch:
        with self.file.open("rb") as stream:
            return self._parts.read(stream, index)


@dataclass
class Spool:
    """It starts in memory. With a `prefix`, its file has a name, so that other processes can read it."""

    _closing: ExitStack
    _prefix: str
    _file: IO[bytes] = field(default_factory=BytesIO)
    _path: Path | None = None
    _positions: dict[Label, list[int]] = field(default_factory=lambda: defaultdict(list))
    _waiting: list[Batch] = field(default_factory=list)
    _rows: int = 0

    def add(self, batch: Batch) -> None:
        self._waiting.append(batch)
        self._rows += len(batch.time) + 4 * len(batch.pieces)
        is_long = len(batch.time) > _ROWS_PER_PART * len(batch.labels)
        if is_long or self._rows > _ROWS_PER_FLUSH or len(self._waiting) > _BATCHES_PER_FLUSH:
            self._flush()

    def labels(self) -> list[Label]:
        self._flush()
        return list(self._positions)

    def load(self, labels: list[Label]) -> Batch:
        positions = self._positions_of(labels)
        parts = parts_at(self._file, positions)
        return parts.read(self._file, np.arange(len(parts.heads.pieces)))

    def share(self, labels: list[Label]) -> Held:
        """As `load`, but the rows stay on disk if they can."""
        positions = self._positions_of(labels)
        return Share(self._path, positions) if self._path else self.load(labels)

    def _positions_of(self, labels: list[Label]) -> list[int]:
        self._flush()
        return sorted(position for label in labels for position in self._positions.get(label, []))

    def _flush(self) -> None:
        if not self._waiting:
            return
        if self._file.seek(0, os.SEEK_END) + _ROW_BYTES * self._rows > _IN_MEMORY_BYTES:
            self._onto_disk()
        for part in by_label(merge(self._waiting)):
            self._positions[part.labels[0]].append(self._file.tell())
            write_part(self._file, part)
        self._file.flush()
        self._waiting, self._rows = [], 0

    def _onto_disk(self) -> None:
        if not isinstance(memory := self._file, BytesIO):
            return
        if self._prefix:
            descriptor, name = tempfile.mkstemp(prefix=self._prefix)
            self._path = Path(name)
            self._closing.callback(_remove, self._path)
            self._file = self._closing.enter_context(os.fdopen(descriptor, "r+b"))
        else:
            self._file = self._closing.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        self._file.write(memory.getvalue())


def _remove(file: Path) -> None:
    with suppress(OSError):
        delete(file)


@contextmanager
def open_spool(prefix: str = "") -> Iterator[Spool]:
    with ExitStack() as closing:
        yield Spool(closing, prefix)


def claim_prefix(locked: Path) -> str:
    """For the spools of the command that has locked this folder. Any with that prefix are left over from
    a command that was killed, and go now."""
    prefix = f"profound-{sha256(os.fsencode(locked)).hexdigest()[:12]}-"
    with suppress(OSError):
        for file in Path(tempfile.gettempdir()).glob(f"{prefix}*"):
            discard(file)
    return prefix
