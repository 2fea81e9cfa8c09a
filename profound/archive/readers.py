"""Keeps the files of a state while a command reads it, however many changes go by meanwhile."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from profound.archive.claims import claim, live_claims
from profound.messages import UserError

_READING: ContextVar[ExitStack] = ContextVar("reading")


@contextmanager
def reading() -> Iterator[None]:
    """Makes the states that are opened meanwhile last until the end of this block."""
    with ExitStack() as claims:
        token = _READING.set(claims)
        try:
            yield
        finally:
            _READING.reset(token)


def keep_files(statistics: Path, names: list[str]) -> None:
    """Claims some of an archive's files. An account that may not write there reads without a claim."""
    if names and (claims := _READING.get(None)):
        with suppress(OSError, UserError):
            claims.enter_context(claim(statistics, "read", "\n".join(names).encode()))


def files_being_read(statistics: Path) -> set[str]:
    """Gives the archive's files that running commands have claimed."""
    claimed = live_claims(statistics, "read").values()
    return {name for content in claimed for name in content.decode(errors="replace").split("\n")}
