"""Turns any text file into UTF-8 with `\\n` line ends, a block at a time. Encodings are decided here."""

import codecs
import gzip
import os
import re
import zlib
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from contextvars import copy_context
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import TypeVar

from profound import limits
from profound.messages import Message, Place, UserError

BLOCK_BYTES = 6_000_000
S = TypeVar("S")
T = TypeVar("T")
Advance = Callable[[int], None]

WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}?encoding\s*=\s*["']([\w.:-]{1,40})["']""")
_WESTERN = re.compile(r"utf.*|ascii|iso8859-1|cp1252")
_CODE_PAGE = re.compile(r"(iso8859|cp\d|koi8|mac-|shift_jis|euc|gb|big5|tis).*")
# The end mark of `copy a+b`, byte order marks and zero-width blanks go; the others become ASCII.
_LOOKALIKES = {"\x1a": "", "\ufeff": "", "\u200b": "", "\xa0": " ", "\u202f": " ", "\u2212": "-"}


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("profound-cp1252", _as_windows_1252)


@dataclass(frozen=True)
class Chunk:
    """Whole lines of a file. `is_open` says that the file ends here without a line end."""

    file: Path
    data: bytes
    first_line: int
    is_open: bool = False
    values: Sequence[Sequence[object]] = ()  # of a workbook or JSON: each line's cells, with their types

    def lines(self) -> list[str]:
        """Gives the lines, without their line ends."""
        return self.data.decode().split("\n")[:-1]

    def place(self, index: int) -> Place:
        """Gives the file, number and text of one of the lines, for a message."""
        return Place(self.file, self.first_line + index, self.data.split(b"\n", index + 1)[index].decode())


def refusal(where: Path | Place, key: str, /, **fields: object) -> UserError:
    """Gives the error that refuses a file, or one line of it, with the message `key`."""
    place = where if isinstance(where, Place) else Place(where)
    return UserError(Message(key, fields, (place,)))


def check_limit(where: Path | Place, key: str, size: int, limit: int) -> None:
    """Refuses a file or a line with the message `key` if `size` is over the limit."""
    if size > limit:
        raise refusal(where, key, limit=limit)


def bare_name(file: Path) -> str:
    """Gives a file's name without its ending, and without a `.gz` after that."""
    return (file.with_suffix("") if file.suffix.lower() == ".gz" else file).stem


def _raw_blocks(file: Path, advance: Advance | None) -> Iterator[bytes]:
    with file.open("rb") as raw:
        packed = raw.peek(2)[:2] == b"\x1f\x8b"
        stream = gzip.GzipFile(fileobj=raw) if packed else raw
        total = position = 0
        try:
            while block := stream.read(BLOCK_BYTES):
                total += len(block)
                allowed = max(limits.UNPACKED_RATIO_FREE_BYTES, limits.UNPACKED_RATIO * raw.tell())
                if packed and total > min(allowed, limits.UNPACKED_BYTES):
                    raise refusal(file, "input.unpacked", ratio=limits.UNPACKED_RATIO)
                if advance:
                    advance(raw.tell() - position)
                position = raw.tell()
                yield block
        except (EOFError, gzip.BadGzipFile, zlib.error) as error:
            raise refusal(file, "input.gzip", reason=str(error)) from error


def _encoding(start: bytes) -> str:
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even, odd = start[:200:2].count(0), start[1:200:2].count(0)
    if max(even, odd) > len(start[:200]) * 0.4 and not min(even, odd):
        return "utf-16-le" if odd else "utf-16-be"
    return "utf-8"


def _declared_encoding(file: Path, start: bytes) -> str | None:
    """The code page in an XML declaration, unless an editor has since saved the file as UTF-8."""
    if not (declared := _DECLARED.match(start)):
        return None
    with suppress(UnicodeError):
        if not codecs.getincrementaldecoder("utf-8")().decode(start).isascii():
            return None
    with suppress(LookupError):
        name = codecs.lookup(declared[1].decode()).name
        if _WESTERN.fullmatch(name):
            return None
        if _CODE_PAGE.fullmatch(name):
            return name
    if start.isascii():
        return None
    raise refusal(Place(file, 1), "input.encoding", encoding=declared[1].decode())


def read_blocks(file: Path, advance: Advance | None = None) -> Iterator[bytes]:
    """Reads the file as UTF-8. A byte that is no UTF-8 is Windows-1252, so joined files may mix the two."""
    blocks = _raw_blocks(file, advance)
    start = next(blocks, b"")
    if start.startswith(WORKBOOK_STARTS):
        raise refusal(file, "input.workbook")
    encoding = _declared_encoding(file, start) or _encoding(start)
    decoder = codecs.getincrementaldecoder(encoding)("profound-cp1252" if encoding == "utf-8" else "strict")
    for block in chain([start], blocks, [b""]):
        if encoding == "utf-8" and block.isascii() and not decoder.getstate()[0]:
            yield block.replace(b"\x1a", b"")
            continue
        try:
            text = decoder.decode(block, final=not block)
        except UnicodeError as error:
            raise refusal(file, "input.encoding", encoding=encoding.upper()) from error
        for odd, usual in _LOOKALIKES.items():
            text = text.replace(odd, usual)
        yield text.encode()


def read_chunks(file: Path, advance: Advance | None = None) -> Iterator[Chunk]:
    """Reads a text file in chunks of whole lines. Binary data and overlong lines are refused."""
    line, rest, held, after_return = 1, b"", b"", False
    for block in filter(None, read_blocks(file, advance)):
        data = block[1:] if after_return and block.startswith(b"\n") else block
        after_return = block.endswith(b"\r")
        if b"\r" in data:
            data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if cut := data.rfind(b"\n") + 1:
            if held:
                yield Chunk(file, held, line)
            line, held, rest = line + _line_count(held), b"".join([rest, memoryview(data)[:cut]]), b""
            _check_lines(file, held, line)
        rest += data[cut:]
        if len(rest) > limits.LINE_BYTES or b"\0" in rest:
            _check_lines(file, held + rest, line)
    if held or rest:
        yield Chunk(file, held + rest + b"\n" * bool(rest), line, is_open=bool(rest.strip()))


def _line_count(data: bytes) -> int:
    if len(data) < 100_000:
        return data.count(b"\n")
    import numpy as np  # four times faster, but not worth loading for a control file

    return int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))


def _check_lines(file: Path, data: bytes, line: int) -> None:
    if b"\0" in data:
        raise refusal(Place(file, line + data.count(b"\n", 0, data.index(0))), "input.binary")
    start = 0
    while len(data) - start > limits.LINE_BYTES:
        end = data.rfind(b"\n", start, start + limits.LINE_BYTES + 1)
        if end < 0:
            place = Place(file, line + data.count(b"\n", 0, start))
            raise refusal(place, "input.long_line", limit=limits.LINE_BYTES)
        start = end + 1


def read_text(file: Path, most_bytes: int) -> str:
    """Reads a whole text file, and refuses one of more than `most_bytes`."""
    data = b""
    for chunk in read_chunks(file):
        data += chunk.data
        check_limit(file, "input.too_large", len(data), most_bytes)
    return data.decode()


def look_ahead(work: Callable[[S], T], chunks: Iterable[S]) -> Iterator[T]:
    """Yields `map(work, chunks)` with two chunks worked on in threads; NumPy and Arrow release the lock."""
    remaining = iter(chunks)
    first = list(islice(remaining, 2))
    if len(first) < 2:
        yield from map(work, first)
        return
    with ThreadPoolExecutor(2) as pool:
        pending: deque[Future[T]] = deque()
        for chunk in chain(first, remaining):
            pending.append(pool.submit(copy_context().run, work, chunk))
            if len(pending) > 2:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


def encoding_for(texts: Iterable[str]) -> str:
    """Picks the encoding for a file with these texts.

    That is Windows-1252, which Excel and the original read; UTF-8 with BOM where a name needs it.
    """
    try:
        "".join(texts).encode("cp1252")
    except UnicodeEncodeError:
        return "utf-8-sig"
    return "cp1252"


def encode_lines(lines: Iterable[str]) -> bytes:
    """Gives the bytes of a text file, with this system's line ends and an encoding that fits."""
    text = os.linesep.join([*lines, ""])
    return text.encode("ascii" if text.isascii() else encoding_for([text]))
