"""Writes files so that none is ever seen half written, and allows for what Windows does to files."""

import errno
import os
import secrets
import stat
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from hashlib import sha256
from pathlib import Path
from typing import TypeVar

from profound.messages import Message, say

_T = TypeVar("_T")
_PAUSES = (0.02, 0.1, 0.4, 1.0, 1.5)  # seconds
_ABANDONED_SECONDS = 86_400
_LONGEST_ON_WINDOWS, _LONGEST_FOLDER_ON_WINDOWS = 259, 247


def patiently(action: Callable[[], _T]) -> _T:
    """Does something to a file, and tries again for a while if it is denied.

    On Windows a virus scanner or indexer often holds a file for a moment.
    """
    for pause in _PAUSES:
        with suppress(PermissionError):
            return action()
        time.sleep(pause)
    return action()


def write_file(file: Path, data: bytes, *, append: bool = False, durable: bool = False) -> None:
    """Writes bytes to a file. With `durable`, the data is forced to disk, to outlast a power cut."""
    try:
        with patiently(lambda: file.open("ab" if append else "wb", buffering=0)) as stream:
            left = memoryview(data)
            while left:  # the system may take less than it is given
                left = left[stream.write(left) :]
            if durable:
                os.fsync(stream.fileno())
    except OSError as error:
        error.filename = error.filename or str(file)
        raise


def move(source: Path, target: Path) -> None:
    """Renames a file, replacing any at the target."""
    patiently(lambda: source.replace(target))


def sync_folders(folders: Iterable[Path]) -> None:
    """Forces the names in some folders to disk, where the system allows that. Windows does not."""
    for folder in folders:
        with suppress(OSError):
            handle = os.open(folder, os.O_RDONLY)
            try:
                os.fsync(handle)
            finally:
                os.close(handle)


def delete(file: Path) -> None:
    """Deletes a file, if it is there."""
    patiently(lambda: file.unlink(missing_ok=True))


def check_replaceable(file: Path) -> None:
    """Raises if the file is read-only, or open in another program. Excel forbids writing to it;
    most others forbid only renaming it, which is tried under its own name."""
    patiently(lambda: file.open("r+b")).close()
    patiently(lambda: file.rename(file))


def discard(path: Path) -> None:
    """Tidies a file or a folder away, also if read-only. What cannot go now is left, without waiting."""
    with suppress(OSError):
        is_folder = path.is_dir() and not path.is_symlink()
        for child in list(path.iterdir()) if is_folder else ():
            discard(child)
        remove = path.rmdir if is_folder else path.unlink
        try:
            remove()
        except PermissionError:
            path.chmod(path.stat().st_mode | stat.S_IWRITE)
            remove()


@contextmanager
def whole_file(file: Path) -> Iterator[Path]:
    """Gives a path to write to, which replaces `file` only if all goes well. Each caller gets one of its own."""
    file.parent.mkdir(parents=True, exist_ok=True)
    mark = sha256(os.fsencode(file.name)).hexdigest()[:2]
    for left in file.parent.glob(f".{mark}????.part"):  # by a command that was killed
        with suppress(OSError):
            if time.time() - left.stat().st_mtime > _ABANDONED_SECONDS:
                discard(left)
    temporary = file.with_name(f".{mark}{secrets.token_urlsafe(3)}.part")
    try:
        yield temporary
        move(temporary, file)
    finally:
        with suppress(OSError):
            delete(temporary)


def write_whole(file: Path, data: bytes) -> None:
    """Writes a file so that it is never seen half written."""
    with whole_file(file) as temporary:
        write_file(temporary, data)


def absent_drive(path: Path) -> Message | None:
    """Gives a message if the path's drive is not there.

    A scheduled task does not see the drive letters that a user has mapped.
    """
    drive = path.absolute().anchor
    return None if os.path.isdir(drive) else say("disk.no_drive", drive=drive)  # noqa: PTH112 (it never raises)


def system_fault(error: OSError) -> Message:
    """Puts an error of the operating system into a message."""
    name = error.filename2 or error.filename
    reason = error.strerror or str(error)
    if not isinstance(name, str | Path):
        return say("path.system", path="-", reason=reason)
    path = Path(name)
    if _is_too_long(path, error):
        return say("disk.too_long", path=path, length=len(str(path.absolute())), limit=_LONGEST_ON_WINDOWS)
    return absent_drive(path) or say("path.system", path=path, reason=reason)


def _is_too_long(path: Path, error: OSError) -> bool:
    """Windows says that such a path was not found, although its folder is there."""
    is_long = len(str(path.absolute())) > _LONGEST_FOLDER_ON_WINDOWS
    return is_long and error.errno == errno.ENOENT and os.path.isdir(path.parent)  # noqa: PTH112
