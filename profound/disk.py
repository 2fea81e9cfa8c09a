"""Writes files so that none is ever seen half written."""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from profound.messages import Message, say


def write_file(file: Path, data: bytes, *, append: bool = False, durable: bool = False) -> None:
    """With `durable`, the data is forced to disk, to outlast a power cut."""
    try:
        with file.open("ab" if append else "wb") as stream:
            stream.write(data)
            if durable:
                stream.flush()
                os.fsync(stream.fileno())
    except OSError as error:
        error.filename = error.filename or str(file)
        raise


def move(source: Path, target: Path) -> None:
    """On Windows a virus scanner or indexer often holds a file for a moment."""
    for pause in (0.05, 0.2, 0.5):
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause)
    source.replace(target)


@contextmanager
def whole_file(file: Path) -> Iterator[Path]:
    """Gives a path to write to, which replaces `file` only if all goes well."""
    file.parent.mkdir(parents=True, exist_ok=True)
    temporary = file.with_name(f".{file.name}.part")
    try:
        yield temporary
        move(temporary, file)
    finally:
        with suppress(OSError):
            temporary.unlink()


def write_whole(file: Path, data: bytes) -> None:
    with whole_file(file) as temporary:
        write_file(temporary, data)


def system_fault(error: OSError) -> Message:
    name = error.filename2 or error.filename
    path = Path(name) if isinstance(name, str | Path) else "-"
    return say("path.system", path=path, reason=error.strerror or str(error))
