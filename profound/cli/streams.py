"""Standard output and error, which may be absent, closed early, or in a code page that lacks a name."""

import codecs
import errno
import io
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO, cast

from profound.text.files import encoding_for

_READER_GONE = (errno.EPIPE, errno.EINVAL)  # Windows gives the second


class _Output:
    """When the reader goes, as in `profound --report | more`, the work goes on and the rest is dropped."""

    def __init__(self, stream: TextIO) -> None:
        self._stream, self._is_gone = stream, False
        encoding = codecs.lookup(stream.encoding or "utf-8").name
        self.code_page = None if encoding.startswith("utf") else encoding  # as on Windows, when redirected

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        self._try(lambda: self._stream.write(text))
        return len(text)

    def flush(self) -> None:
        self._try(self._stream.flush)

    def reconfigure(self, **settings: Any) -> None:
        if isinstance(stream := self._stream, io.TextIOWrapper):
            self._try(lambda: stream.reconfigure(errors="backslashreplace", **settings))

    def _try(self, action: Callable[[], object]) -> None:
        if self._is_gone:
            return
        try:
            action()
        except OSError as error:
            self._is_gone = True
            with suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
                os.dup2(nowhere.fileno(), self._stream.fileno())  # Python flushes once more as it ends
            if error.errno not in _READER_GONE:
                raise


@contextmanager
def guarded_streams() -> Iterator[None]:
    """Lets the work go on if standard output or error is closed early, or absent.

    Under pythonw.exe there are none.
    """
    with ExitStack() as stack:
        for stream, redirect in ((sys.stdout, redirect_stdout), (sys.stderr, redirect_stderr)):
            output = _Output(stream or io.StringIO())
            output.reconfigure()
            stack.enter_context(redirect(cast(TextIO, output)))
        yield
        with suppress(OSError):
            sys.stdout.flush()


def make_room_for(names: Iterable[str]) -> None:
    """A stream whose code page lacks one of these names goes on in UTF-8."""
    text = "".join(names)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, _Output) and stream.code_page:
            try:
                text.encode(stream.code_page)
            except UnicodeEncodeError:
                stream.reconfigure(encoding="utf-8")


def begin_csv(names: Iterable[str]) -> None:
    """Output in a code page is encoded as a result file with these names would be, so that Excel reads it."""
    if isinstance(sys.stdout, _Output) and sys.stdout.code_page:
        has_mark = encoding_for(names) == "utf-8-sig"
        sys.stdout.reconfigure(encoding="utf-8" if has_mark else "cp1252")
        sys.stdout.write("\ufeff" * has_mark)
