"""Holds what was read, sorted by label, in a temporary file. Memory then depends on one gauge only."""

import os
import tempfile
from collections import defaultdict
from contextlib import AbstractContextManager, closing, suppress
from dataclasses import dataclass, field
from hashlib import sha256
from io import BytesIO
from pathlib import Path
from typing import IO

import numpy as np

from profound.disk import delete, discard
from profound.io.formats.batches import Batch, BatchSource, Label, by_label, merge
from profound.io.ingest.spool_parts import Share, Written, parts_at, write_part

_IN_MEMORY_BYTES = 4_000_000
_ROWS_PER_FLUSH = 500_000
_ROWS_PER_PART = 20_000  # longer series gain nothing by waiting for more
_BATCHES_PER_FLUSH = 2_000
_ROW_BYTES = 16


@dataclass
class Spool:
    """A temporary store of the series that were read, by label.

    It starts in memory. With a `prefix`, its file has a name, so that other processes can read it.
    """

    _prefix: str
    _file: IO[bytes] = field(default_factory=BytesIO)
    _path: Path | None = None
    _positions: dict[Label, list[int]] = field(default_factory=lambda: defaultdict(list))
    _waiting: list[Batch] = field(default_factory=list)
    _rows: int = 0
    _last: Written | None = None

    def add(self, batch: Batch) -> None:
        """Takes in a batch, which may wait to be written with others."""
        self._waiting.append(batch)
        self._rows += len(batch.time) + 4 * len(batch.pieces)
        is_long = len(batch.time) > _ROWS_PER_PART * len(batch.labels)
        if is_long or self._rows > _ROWS_PER_FLUSH or len(self._waiting) > _BATCHES_PER_FLUSH:
            self._flush()

    def labels(self) -> list[Label]:
        """Gives the labels of all that was added."""
        self._flush()
        return list(self._positions)

    def load(self, labels: list[Label]) -> Batch:
        """Reads all rows of these labels into memory."""
        positions = self._positions_of(labels)
        parts = parts_at(self._file, positions)
        return parts.read(self._file, np.arange(len(parts.heads.pieces)))

    def share(self, labels: list[Label]) -> BatchSource:
        """Gives the series of these labels as `load` does, but leaves the rows on disk if it can."""
        positions = self._positions_of(labels)
        return Share(self._path, positions) if self._path else self.load(labels)

    def _positions_of(self, labels: list[Label]) -> list[int]:
        self._flush()
        return sorted(position for label in labels for position in self._positions.get(label, []))

    def _flush(self) -> None:
        if not self._waiting:
            return
        try:
            if self._file.seek(0, os.SEEK_END) + _ROW_BYTES * self._rows > _IN_MEMORY_BYTES:
                self._onto_disk()
            for part in by_label(merge(self._waiting)):
                self._last = write_part(self._file, part, self._last)
                self._positions[part.labels[0]].append(self._last.position)
            self._file.flush()
        except OSError as error:  # a full disk does not say which it is
            error.filename = error.filename or tempfile.gettempdir()
            raise
        self._waiting, self._rows = [], 0

    def _onto_disk(self) -> None:
        if not isinstance(memory := self._file, BytesIO):
            return
        if self._prefix:
            descriptor, name = tempfile.mkstemp(prefix=self._prefix)
            self._file, self._path = os.fdopen(descriptor, "r+b"), Path(name)
        else:
            self._file = tempfile.TemporaryFile()  # noqa: SIM115 (`close` follows)
        self._file.write(memory.getvalue())

    def close(self) -> None:
        """Closes and deletes the spool's file. A file that cannot go now goes with the job's next command."""
        with suppress(OSError):
            self._file.close()
        if self._path:
            with suppress(OSError):
                delete(self._path)


def open_spool(prefix: str = "") -> AbstractContextManager[Spool]:
    """Opens an empty spool for a `with` block."""
    return closing(Spool(prefix))


def claim_prefix(locked: Path) -> str:
    """Gives the prefix for the spools of the command that has locked this folder.

    Any with that prefix are left over from a command that was killed, and go now.
    """
    prefix = f"profound-{sha256(os.fsencode(locked)).hexdigest()[:12]}-"
    with suppress(OSError):
        for file in Path(tempfile.gettempdir()).glob(f"{prefix}*"):
            discard(file)
    return prefix
