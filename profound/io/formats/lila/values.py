"""Reads the values of a LILA file, in which a lone point or comma is a decimal mark."""

import re

import numpy as np
import pyarrow as pa

from profound import limits
from profound.arrays import FloatArray, IntArray
from profound.messages import UserError
from profound.text.arrow import matching, parts, pc, to_arrow, to_floats, to_numpy
from profound.text.cell_numbers import cell_numbers
from profound.text.cells import Cells
from profound.text.files import Chunk, refusal
from profound.text.numbers import (
    MISSING_MARKS,
    NUMBER,
    is_fill_value,
    is_number,
    plain_numbers,
    without_marks,
)
from profound.text.thousands import GROUPED, MARKS, doubtful_marks

FAULTY = np.inf
"""Stands for a cell that holds no value, until it is known whether the job uses its series."""
_BLANK = next(mark for mark in GROUPED if mark not in MARKS)


class JoinedChunk(Chunk):
    """The lines of several files. After a refusal, they are read one by one."""


def lila_numbers(cells: Cells, index: IntArray) -> FloatArray:
    """Gives the numbers in some cells, with NaN for missing values and `FAULTY` for what is neither."""
    starts, stops = cells.offsets.take(index), cells.offsets[1:].take(index) - 1
    values = plain_numbers(cells.chunk.data, starts, stops, lambda _mark: True)
    if values is None:
        texts = _trimmed(cells, index)
        values = _any_numbers(texts, cells.separator) if len(index) else np.empty(0)
        if len(index) and _may_have_thousands(texts, values):
            if isinstance(cells.chunk, JoinedChunk):  # each file has to settle that by its own values
                raise refusal(cells.chunk.file, "input.thousands", found="")
            return cell_numbers(cells, index)
    large = np.flatnonzero(np.abs(values) > limits.LARGEST_VALUE)
    faulty = large[~is_fill_value(values[large])]
    values[faulty] = np.nan
    values = without_marks(values, cells.place_of(index), np.nan)
    values[faulty] = FAULTY
    return values


def value_refusal(cells: Cells, cell: int) -> UserError:
    """Gives the refusal of a cell that was read as `FAULTY`."""
    index = np.array([cell])
    place, text = cells.place_of(index)(0), _trimmed(cells, index)[0].as_py()
    if not is_number(text):
        return refusal(place, "input.number", found=text)
    if abs(value := float(text.replace(",", "."))) > limits.LARGEST_VALUE:
        return refusal(place, "input.huge", found=f"{value:g}", limit=limits.LARGEST_VALUE)
    return refusal(place, "input.thousands", found=text)


def _may_have_thousands(texts: pa.Array, values: FloatArray) -> bool:
    """As when a spreadsheet has saved the file: it has 1.234,56, or 1.020 beside 1,5."""
    data = parts(texts)[0]
    if not all(mark.encode() in data for mark in MARKS):
        return False
    is_faulty = values == FAULTY
    odd, numbers = texts.filter(to_arrow(is_faulty)), texts.filter(to_arrow(np.isfinite(values)))
    is_mixed = all(mark.encode() in parts(numbers)[0] for mark in MARKS) and bool(
        doubtful_marks(numbers).any()
    )
    return is_mixed or any(matching(odd, GROUPED[mark]).any() for mark in MARKS)


def _trimmed(cells: Cells, index: IntArray) -> pa.Array:
    return pc.ascii_trim(cells.texts(index), characters=f' \t\n"{cells.separator}')


def _any_numbers(texts: pa.Array, separator: str) -> FloatArray:
    data, offsets = parts(texts)
    last_byte = np.frombuffer(data or b" ", np.uint8)[offsets[1:] - 1]
    numeric = (last_byte - np.uint8(ord("0")) < 10) & (offsets[1:] > offsets[:-1])
    values = np.empty(len(texts))
    try:
        values[numeric] = to_floats(texts.filter(to_arrow(numeric)))
    except pa.ArrowInvalid:
        numeric &= matching(texts, NUMBER)
        values[numeric] = to_floats(texts.filter(to_arrow(numeric)))
    if not numeric.all():
        words = texts.filter(to_arrow(~numeric)).dictionary_encode()
        meanings = np.array([_meaning(word) for word in words.dictionary.to_pylist()])
        values[~numeric] = meanings[to_numpy(words.indices, np.int32)]
    if (
        separator == "," and b"," in data
    ):  # a spreadsheet that parts cells with commas writes no decimal comma
        values[doubtful_marks(texts) == ord(",")] = FAULTY
    return values


def _meaning(word: str) -> float:
    if word.lower() in MISSING_MARKS:
        return np.nan
    if re.fullmatch(GROUPED[_BLANK], word):
        word = re.sub(_BLANK, "", word)
    return float(word.replace(",", ".")) if is_number(word) else FAULTY
