"""Collects the warnings and log lines of whatever is at work, so that no function has to pass them on.

Code calls `notes.add(warn(...))`. A command, an API function or the executor opens `notes.collected()`
around its work, and then shows or logs what came in.
"""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from profound.messages import Message

_OPEN: ContextVar[list[Message]] = ContextVar("notes")
_SHOW: ContextVar[Callable[[Message], None]] = ContextVar("show")


def add(*messages: Message) -> None:
    """Hands messages to the innermost collection. With none open, warnings go to Python's `warnings`."""
    if (collection := _OPEN.get(None)) is not None:
        collection.extend(messages)
        return
    for message in (message for message in messages if message.is_warning):
        warnings.warn(message.text("en"), stacklevel=2)


def announce(message: Message) -> None:
    """Adds a message that cannot wait for the end of the work, and shows it at once."""
    add(message)
    if show := _SHOW.get(None):
        show(message)


@contextmanager
def announcing(show: Callable[[Message], None]) -> Iterator[None]:
    """Says how announcements are shown meanwhile."""
    token = _SHOW.set(show)
    try:
        yield
    finally:
        _SHOW.reset(token)


def so_far() -> list[Message]:
    """Gives the innermost collection itself."""
    return _OPEN.get([])


def once(message: Message) -> None:
    """Adds a message, unless the innermost collection has one of its kind."""
    if all(earlier.key != message.key for earlier in so_far()):
        add(message)


@contextmanager
def collected() -> Iterator[list[Message]]:
    """Gives the list that receives all messages meanwhile. A generator must not yield inside this block."""
    token = _OPEN.set([])
    try:
        yield _OPEN.get()
    finally:
        _OPEN.reset(token)


@contextmanager
def without(*keys: str) -> Iterator[None]:
    """Drops messages of these kinds meanwhile, and passes the others on, also after a fault."""
    try:
        with collected() as found:
            yield
    finally:
        add(*(message for message in found if message.key not in keys))
