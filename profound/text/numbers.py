"""Reads and writes whole columns of values."""

import re
from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from profound import limits
from profound.arrays import FloatArray
from profound.messages import Place, UserError, say
from profound.text.arrow import parts, slices, to_arrow, to_numpy

PlaceOf = Callable[[int], Place]

MISSING_NUMBERS = (-777.0, -999.0, -9999.0)
MISSING_MARKS = {
    "",
    "-",
    "--",
    "---",
    "na",
    "n/a",
    "nan",
    "null",
    "none",
    "#nv",
    "#n/a",
    "xxx,xxx",
    "xxx.xxx",
}
NUMBER = r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]+)?"
_MAYBE_THOUSANDS = r"^[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}$"
_ENDS_NUMBER = np.isin(np.arange(256), list(b"0123456789.,"))


def is_number(text: str) -> bool:
    return re.fullmatch(NUMBER, text) is not None


def parse_numbers(cells: pa.Array, place_of: PlaceOf, separator: str = "") -> FloatArray:
    """The cells as numbers, NaN where empty or marked as missing. Any other cell is refused."""
    values = np.full(len(cells), np.nan)
    if not len(cells):
        return values
    texts = pc.ascii_trim(cells, characters=f' \t\n"{separator}')
    data, offsets = parts(texts)
    last_byte = np.frombuffer(data or b" ", np.uint8)[offsets[1:] - 1]
    numeric = _ENDS_NUMBER[last_byte] & (offsets[1:] > offsets[:-1])
    if numeric.all():
        values[:] = _cast(texts, place_of, separator)
    else:
        words = pc.unique(texts.filter(to_arrow(~numeric))).to_pylist()
        if any(word.lower() not in MISSING_MARKS for word in words):
            raise _first_bad(texts, place_of)
        index = np.flatnonzero(numeric)
        values[index] = _cast(texts.take(to_arrow(index)), lambda i: place_of(int(index[i])), separator)
    return values


def to_numbers(
    cells: pa.Array, place_of: PlaceOf, separator: str = "", missing: FloatArray | float = np.nan
) -> FloatArray:
    """The cells as discharges or levels, for which some numbers mean "missing" too."""
    values = parse_numbers(cells, place_of, separator)
    for mark in (*MISSING_NUMBERS, missing):
        values[values == mark] = np.nan
    if len(huge := np.flatnonzero(np.abs(values) > limits.LARGEST_VALUE)):
        message = say("input.huge", found=f"{values[huge[0]]:g}", limit=limits.LARGEST_VALUE)
        raise UserError(message.at(place_of(int(huge[0]))))
    return values


def _cast(texts: pa.Array, place_of: PlaceOf, separator: str) -> FloatArray:
    data, offsets = parts(texts)
    has_commas = b"," in data
    try:
        with_points = slices(data.replace(b",", b"."), offsets) if has_commas else texts
        values = to_numpy(with_points.cast(pa.float64()), np.float64)
    except pa.ArrowInvalid:
        raise _first_bad(texts, place_of) from None
    if has_commas and (b"." in data or separator == ","):
        doubtful = np.flatnonzero(to_numpy(pc.match_substring_regex(texts, _MAYBE_THOUSANDS), np.bool_))
        if len(doubtful) and (b"." in data or len(doubtful) == data.count(b",")):
            message = say("input.thousands", found=texts[int(doubtful[0])].as_py())
            raise UserError(message.at(place_of(int(doubtful[0]))))
    return values


def _first_bad(texts: pa.Array, place_of: PlaceOf) -> UserError:
    found = enumerate(texts.to_pylist())
    index, text = next((i, t) for i, t in found if not is_number(t) and t.lower() not in MISSING_MARKS)
    return UserError(say("input.number", found=text).at(place_of(index)))


def number_texts(values: FloatArray, missing: str) -> list[str]:
    """Each value in the fewest digits that read back exactly."""
    texts = np.array(to_arrow(values + 0.0).cast(pa.string()).to_pylist(), dtype=object)
    texts[np.isnan(values)] = missing
    return list(texts)
