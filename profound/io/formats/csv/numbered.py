"""Reads a `time,value` file whose times are running numbers, years or months (`2024-01`)."""

import re
from itertools import chain, islice
from pathlib import Path

import numpy as np

from profound import limits
from profound.arrays import FloatArray, IntArray
from profound.messages import Place
from profound.text.arrow import strings
from profound.text.cells import split_line
from profound.text.files import read_chunks, refusal
from profound.text.numbers import MISSING_MARKS, is_value, to_numbers
from profound.text.thousands import series_evidence

_STEP = re.compile(r"([0-9]{4})-(0[1-9]|1[0-2])|([0-9]{1,7})(?:\.0)?")
_START = re.compile(rf'\s*"?(?:{_STEP.pattern})"?\s*([;,\t])')
_HEAD_LINES = 200


def _is_row(start: re.Match[str]) -> bool:
    cells = split_line(start.string, start[4])
    return len(cells) == 2 and is_value(cells[1]) and cells[1].lower() not in MISSING_MARKS


def read_numbered(file: Path) -> tuple[IntArray, list[str], FloatArray] | None:
    """Reads a numbered series: the position, spelling and value of each step that has a value, in order.

    Gives None for another kind of file.
    """
    lines = (
        Place(file, number, text)
        for chunk in read_chunks(file)
        for number, text in enumerate(chunk.lines(), chunk.first_line)
        if text.strip(' \t;,"')
    )
    head = list(islice(lines, _HEAD_LINES))
    starts = [_START.match(place.text) for place in head]
    first = next((n for n, start in enumerate(starts) if start and _is_row(start)), None)
    if first is None or not (start := starts[first]):
        return None
    while first and head[first - 1].text.lstrip(' "')[:1].isdigit():  # a faulty row is no title
        first -= 1
    rows: dict[int, tuple[str, str, Place]] = {}
    for place in chain(head[first:], lines):
        label, *rest = split_line(place.text, start[4]) or [""]
        step = _STEP.fullmatch(label)
        if not step or len(rest) > 1 or bool(step[3]) != bool(start[3]):
            raise refusal(place, "stability.numbered_row")
        if (position := int(step[3]) if step[3] else 12 * int(step[1]) + int(step[2])) in rows:
            raise refusal(place, "stability.numbered_row")
        if len(rows) == limits.ROWS_PER_HYDROGRAPH:
            raise refusal(place, "input.rows", limit=limits.ROWS_PER_HYDROGRAPH)
        rows[position] = label, "".join(rest), place
    labels, texts, places = zip(*(rows[position] for position in sorted(rows)), strict=True)
    cells = strings(list(texts))
    values = to_numbers(cells, places.__getitem__, start[4], whole_file=lambda: series_evidence(cells))
    known = np.flatnonzero(~np.isnan(values))
    return np.array(sorted(rows))[known], [labels[index] for index in known], values[known]
