"""Commands that write take turns, in the order in which they came."""

import json
import os
import platform
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from profound.archive.claims import claim, live_claims, lock_on, try_lock
from profound.io.results.names import WAITING
from profound.messages import BusyError, Message, notes, say

_LOCK = ".profound.lock"
_PAUSE_SECONDS = 0.1


@dataclass(frozen=True)
class Turn:
    """How a `command` waits: for so many `seconds` at most, and what it does `first` if it has to."""

    command: str
    seconds: float
    first: Callable[[], None] = lambda: None


@contextmanager
def taking_turn(folder: Path, turn: Turn) -> Iterator[None]:
    """Waits until the commands that came earlier are done with a folder, and then holds it.

    The order matters, or an older delivery could overwrite the correction that followed it.
    """
    folder.mkdir(parents=True, exist_ok=True)
    since, lock = f"{datetime.now(UTC):%Y-%m-%d %H:%M:%S}", lock_on(folder / _LOCK)
    own = {"command": turn.command, "machine": platform.node(), "process": os.getpid(), "since": since}
    deadline, has_waited = time.monotonic() + turn.seconds, False
    with claim(folder, "turn", json.dumps(own).encode()) as ticket:
        while (ahead := _ahead_of(ticket, folder)) or not try_lock(lock):
            if not has_waited:
                turn.first()
            if time.monotonic() >= deadline:
                raise BusyError(say("turn.busy", folder=folder, other=_named(ahead), seconds=turn.seconds))
            if not has_waited:
                notes.announce(say("turn.waiting", other=_named(ahead), seconds=turn.seconds))
            has_waited = True
            time.sleep(_PAUSE_SECONDS)
        try:
            yield
        finally:
            lock.release()


def _ahead_of(ticket: Path, folder: Path) -> list[bytes]:
    return [content for file, content in live_claims(folder, "turn").items() if file < ticket]


def _named(ahead: list[bytes]) -> Message:
    """An older release holds the lock without a claim."""
    try:
        return say("turn.other", **json.loads(ahead[0]))
    except (IndexError, ValueError):
        return say("turn.unknown")


def waiting_deliveries(statistics: Path) -> list[Path]:
    """Lists the copies of deliveries that did not get into the archive, unless a command may still be at them."""
    return [] if live_claims(statistics, "turn") else sorted((statistics / WAITING).glob("*/"))
