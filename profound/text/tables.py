"""Tells text from tables that are not text, by content, and gives either as chunks of lines."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path

from profound.text.files import WORKBOOK_STARTS, Advance, Chunk, read_blocks, read_chunks
from profound.text.json_records import json_chunks
from profound.text.parquet import parquet_chunks
from profound.text.workbook import workbook_chunks

_JSON_START = re.compile(rb'\s*(\[\s*(\{|\]\s*$)|\{\s*")')


def _source(file: Path) -> Callable[[Path], Iterator[Chunk]] | None:
    with file.open("rb") as raw:
        start = raw.read(1000)
    if start.startswith(WORKBOOK_STARTS):
        return workbook_chunks
    if start.startswith(b"PAR1\x15"):
        return parquet_chunks
    if start.startswith((b"\x1f\x8b", b"\xef\xbb\xbf", b"\xff\xfe", b"\xfe\xff")):
        start = next(read_blocks(file))
    return json_chunks if _JSON_START.match(start) else None


def is_table_source(file: Path) -> bool:
    """Tells whether the file is a workbook, a Parquet table or JSON, and so for the CSV reader alone."""
    return _source(file) is not None


def is_parquet(file: Path) -> bool:
    """Tells whether the file is a Parquet table."""
    return _source(file) is parquet_chunks


def table_chunks(file: Path, advance: Advance | None = None) -> Iterator[Chunk]:
    """Yields a text file's own lines; for any other table its rows, with `;` between the cells."""
    source = _source(file)
    if source is None:
        yield from read_chunks(file, advance)
        return
    yield from source(file)
    if advance:
        advance(file.stat().st_size)
