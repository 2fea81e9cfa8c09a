"""Stages a gauge's files on a thread, which waits for the disk while the next ones are made."""

from collections import deque
from collections.abc import Collection, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field

from profound.archive.gauge_archive import GaugeArchive
from profound.archive.publishing import Kind, Staging

_BYTES_WAITING = 4_000_000
_SMALL_BYTES = 100_000  # such a file is written in less time than the threads take to pass it on


@dataclass(frozen=True)
class Writer:
    """What stages files on a thread of its own."""

    staging: Staging
    _thread: ThreadPoolExecutor
    _waiting: deque[tuple[Future[None], int]] = field(default_factory=deque)

    def write(self, kind: Kind, name: str, data: bytes) -> None:
        """Stages a file: at once if it is small and need not be forced to disk, and else on the thread."""
        if len(data) < _SMALL_BYTES and not self.staging.is_durable(kind):
            self.staging.write(kind, name, data)
            return
        self.wait(_BYTES_WAITING)
        self._waiting.append((self._thread.submit(self.staging.write, kind, name, data), len(data)))

    def write_months(self, archive: GaugeArchive, months: Collection[str]) -> GaugeArchive:
        """Takes these months' new forecasts out of memory. They can be read again after `wait`."""
        files = archive.new_files(months)
        for name, data in files.items():
            self.write("store", name, data)
        return archive.with_staged(files, self.staging.folders["store"])

    def wait(self, bytes_left: int = -1) -> None:
        """Waits until all is written, or no more than `bytes_left` remain. Raises what a write raised."""
        waiting = self._waiting
        while waiting and (waiting[0][0].done() or sum(size for _, size in waiting) > bytes_left):
            waiting.popleft()[0].result()


@contextmanager
def open_writer(staging: Staging) -> Iterator[Writer]:
    """Gives a writer, and at the end waits for its files."""
    with ThreadPoolExecutor(1) as thread:
        writer = Writer(staging, thread)
        yield writer
        writer.wait()
