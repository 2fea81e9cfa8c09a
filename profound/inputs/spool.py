"""Holds what was read, sorted by label, in a temporary file. Memory then depends on one gauge only."""

import pickle
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from tempfile import SpooledTemporaryFile
from typing import IO

from profound.formats.series import Batch, Label, by_label, merge

_IN_MEMORY_BYTES = 20_000_000
_ROWS_PER_FLUSH = 500_000
_BATCHES_PER_FLUSH = 2_000


@dataclass
class Spool:
    file: IO[bytes]
    _parts: dict[Label, list[int]] = field(default_factory=lambda: defaultdict(list))
    _waiting: list[Batch] = field(default_factory=list)
    _rows: int = 0

    def add(self, batch: Batch) -> None:
        self._waiting.append(batch)
        self._rows += len(batch.time) + 4 * len(batch.pieces)
        if self._rows > _ROWS_PER_FLUSH or len(self._waiting) > _BATCHES_PER_FLUSH:
            self._flush()

    def labels(self) -> list[Label]:
        self._flush()
        return list(self._parts)

    def load(self, labels: list[Label]) -> Batch:
        self._flush()
        parts = []
        for position in sorted(position for label in labels for position in self._parts.get(label, [])):
            self.file.seek(position)
            parts.append(pickle.load(self.file))
        return merge(parts)

    def _flush(self) -> None:
        if self._waiting:
            self.file.seek(0, 2)
            for part in by_label(merge(self._waiting)):
                self._parts[part.labels[0]].append(self.file.tell())
                pickle.dump(part, self.file, pickle.HIGHEST_PROTOCOL)
        self._waiting, self._rows = [], 0


@contextmanager
def open_spool() -> Iterator[Spool]:
    with SpooledTemporaryFile(_IN_MEMORY_BYTES) as file:
        yield Spool(file)
