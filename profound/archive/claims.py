"""Claims by which commands tell each other that they are waiting, writing or reading.

A claim is a small file, and a lock on a second one. The operating system drops the lock when the process ends in
any way, so the claim of a killed command counts for nothing, and the next command clears it away.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import uuid4

from filelock import BaseFileLock, FileLock, Timeout

from profound.clock import DAY
from profound.disk import delete, patiently, write_file
from profound.messages import UserError, say

_FOLDER = ".profound-claims"
_ANY_ACCOUNT = 0o666


def lock_on(file: Path) -> BaseFileLock:
    """Gives a lock that the operating system holds, and that any account may take."""
    return FileLock(file, mode=_ANY_ACCOUNT, fallback_to_soft=False)


def try_lock(lock: BaseFileLock) -> bool:
    """Takes a lock if it is free. Refused with the true cause if it could never be taken."""
    file = Path(lock.lock_file)
    try:
        if file.exists():  # on Windows the library takes a denied file for a busy one
            patiently(lambda: file.open("ab")).close()
        lock.acquire(timeout=0)
    except Timeout:
        return False
    except PermissionError as error:
        if file.exists():
            raise UserError(say("turn.foreign_lock", file=file)) from error
        raise
    except (OSError, NotImplementedError) as error:
        if getattr(error, "filename", None):
            raise
        raise UserError(say("turn.no_locks", folder=file.parent, reason=str(error))) from error
    return True


@contextmanager
def claim(folder: Path, kind: str, content: bytes) -> Iterator[Path]:
    """Holds a claim meanwhile, and gives its file. A later claim has a higher name."""
    (folder / _FOLDER).mkdir(exist_ok=True)
    file = folder / _FOLDER / f"{kind}-{time.time_ns() // 1000:014x}{uuid4().hex[:4]}.json"
    lock = lock_on(file.with_suffix(".lock"))
    try:
        if not try_lock(lock):  # nobody else knows this name
            raise UserError(say("turn.no_locks", folder=folder, reason=file.name))
        write_file(file, content)
        yield file
    finally:
        lock.release()
        _clear(file)


def live_claims(folder: Path, kind: str) -> dict[Path, bytes]:
    """Gives the claims of commands that are still running, oldest first, with their content."""
    found = {}
    for file in sorted((folder / _FOLDER).glob(f"{kind}-*.json")):
        with suppress(OSError):
            if _is_held(file):
                found[file] = file.read_bytes()
            else:
                _clear(file)
    for file in (folder / _FOLDER).glob(
        f"{kind}-*.lock"
    ):  # of a command that was killed as it began or ended
        with suppress(OSError):
            if time.time() - file.stat().st_mtime > DAY and not _is_held(file):
                _clear(file)
    return found


def _is_held(file: Path) -> bool:
    try:
        with lock_on(file.with_suffix(".lock")).acquire(timeout=0):
            return False
    except Timeout:
        return True


def _clear(file: Path) -> None:
    with suppress(OSError):
        delete(file.with_suffix(".json"))
        delete(file.with_suffix(".lock"))
