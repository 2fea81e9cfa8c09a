"""Spells the cells and rows of a table that is not text."""

import re
from collections.abc import Iterable, Iterator
from datetime import datetime, time, timedelta
from pathlib import Path

from profound import limits
from profound.messages import Place
from profound.text.files import BLOCK_BYTES, Chunk, refusal

# A true number gets a fourth decimal where three would look like thousands.
THREE_DECIMALS = r"^(-?[1-9][0-9]{0,2}\.[0-9]{3})$"
_LOOKALIKES = str.maketrans({"\xa0": " ", "\u202f": " ", "\u2212": "-", "\0": "", "\ufeff": "", "\u200b": ""})


def cell_text(value: object) -> str:
    """Spells a number, time or text as a cell of a `;` file."""
    if value is None:
        return ""
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        return f"{text}0" if re.match(THREE_DECIMALS, text) else text
    if isinstance(value, datetime):  # Excel's sums of 1/24 drift by milliseconds
        return (value + timedelta(seconds=0.5)).isoformat(" ", "seconds")
    if isinstance(value, time):
        value = datetime.combine(datetime.min, value) - datetime.min
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return quoted(" ".join(str(value).translate(_LOOKALIKES).splitlines()))


def quoted(text: str) -> str:
    """Puts a text in quotes if it holds a `;` or a quote."""
    return '"{}"'.format(text.replace('"', '""')) if ";" in text or '"' in text else text


def row_chunks(file: Path, rows: Iterable[list[object]]) -> Iterator[Chunk]:
    """Joins rows into chunks, with a line and the typed values for each.

    Short rows are filled up, since a table leaves out empty cells at the end.
    """
    lines: list[bytes] = []
    values: list[list[object]] = []
    first, size, width = 1, 0, 0
    for number, row in enumerate(rows, 1):
        width = max(width, len(row))
        values.append(row + [None] * (width - len(row)))
        line = (";".join(map(cell_text, values[-1])) + "\n").encode(errors="replace")
        if len(line) > limits.LINE_BYTES:
            raise refusal(Place(file, number), "input.long_line", limit=limits.LINE_BYTES)
        lines.append(line)
        size += len(line)
        if size >= BLOCK_BYTES:
            yield Chunk(file, b"".join(lines), first, values=values)
            lines, values, first, size = [], [], number + 1, 0
    if lines:
        yield Chunk(file, b"".join(lines), first, values=values)
