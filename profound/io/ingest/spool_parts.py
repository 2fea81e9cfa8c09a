"""Writes and reads the parts of a spool's file. Each has one label: its times, pieces and values, in turn."""

import errno
import os
import pickle
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import IO, Any

import numpy as np

from profound.arrays import AnyArray, IntArray, expand, run_ends, run_starts, starts_of, take_runs
from profound.io.formats.batches import Batch, Label, Pieces, merge
from profound.io.formats.float32 import as_double


@dataclass(frozen=True)
class _Column:
    """Where the times or the values of each part begin in the file, and their type there."""

    positions: list[int] = field(default_factory=list)
    kinds: list[np.dtype[Any]] = field(default_factory=list)

    def are_same(self, stretches: list[list[int]]) -> bool:
        """Tells whether all are one and the same stretch of the file."""
        return len({(self.positions[part], skipped, rows) for part, skipped, rows in stretches}) == 1

    def read(self, file: Any, stretches: list[list[int]]) -> AnyArray:
        """Reads stretches of the column as one array.

        A stretch is a part's number, the rows to skip in it, and the rows to read.
        """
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
    """Some parts of a spool's file.

    `heads` are their pieces, without rows, and `first` is each part's first piece.
    """

    heads: Batch
    first: IntArray
    times: _Column
    values: _Column

    @cached_property
    def rows_before(self) -> IntArray:
        """Gives the number of rows before each piece, and then the total."""
        return np.append(0, np.cumsum(self.heads.pieces["length"]))

    def read(self, file: IO[bytes], index: IntArray) -> Batch:
        """Reads these pieces. Of each part, one stretch is read: from the first of them to the last."""
        if not len(index):
            return replace(self.heads, pieces=self.heads.pieces[:0].copy(), value=np.empty(0))
        wanted, before = np.sort(index), self.rows_before
        parts = np.searchsorted(self.first, wanted, "right") - 1
        start, stop, part = wanted[run_starts(parts)], wanted[run_ends(parts)] + 1, parts[run_starts(parts)]
        skipped, rows = before[start] - before[self.first[part]], before[stop] - before[start]
        stretches, covered = np.column_stack([part, skipped, rows]).tolist(), expand(start, stop - start)
        lengths, order = self.heads.pieces["length"][covered], covered.searchsorted(index)
        (value,) = take_runs(lengths, order, self.values.read(file, stretches))
        if lengths.min() == lengths.max() > 0 and self.times.are_same(stretches):
            each = len(lengths) // len(stretches)  # an ensemble's members all take the times of the first
            stretches, lengths, order = stretches[:1], lengths[:each], order % each
        (time,) = take_runs(lengths, order, self.times.read(file, stretches))
        return replace(self.heads, pieces=self.heads.pieces.take(index), time=time, value=as_double(value))


@dataclass(frozen=True)
class Written:
    """The places of a part's pieces and of its times in the file."""

    position: int
    time_position: int
    time: IntArray


def write_part(file: IO[bytes], part: Batch, before: Written | None) -> Written:
    """Appends a part to the file.

    An ensemble's members, and often a file's stations, have the times of the part `before`, and share them.
    """
    if before and before.time.dtype == part.time.dtype and np.array_equal(before.time, part.time):
        time_position = before.time_position
    else:
        time_position = file.tell()
        file.write(np.ascontiguousarray(part.time).data)
    position, head = file.tell(), replace(part, time=part.time[:0], value=part.value[:0])
    pickle.dump((head, time_position), file, pickle.HIGHEST_PROTOCOL)
    file.write(np.ascontiguousarray(part.value).data)
    return Written(position, time_position, part.time)


def parts_at(file: IO[bytes], positions: Sequence[int]) -> Parts:
    """Reads the heads of the parts at these positions, and none of their rows."""
    heads, times, values = [], _Column(), _Column()
    for position in positions:
        file.seek(position)
        head, time_position = pickle.load(file)
        heads.append(head)
        times.positions.append(time_position)
        values.positions.append(file.tell())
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
        """Gives the labels of the series."""
        return self._parts.heads.labels

    @property
    def pieces(self) -> Pieces:
        """Gives the pieces of the series, without their rows."""
        return self._parts.heads.pieces

    def take(self, index: IntArray) -> Batch:
        """Reads these pieces from the file."""
        with self.file.open("rb") as stream:
            return self._parts.read(stream, index)
