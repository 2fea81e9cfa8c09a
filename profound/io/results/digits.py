"""Formats whole columns of numbers and times as matrices of bytes, padded with NUL.

A row of a file is its columns side by side; `squeeze` then drops the padding in one pass.
"""

import math
from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import cache

import numpy as np

from profound.arrays import BoolArray, ByteArray, FloatArray, IntArray
from profound.clock import time_text

MISSING = -9999.0
_LARGEST_FAST = 1e15
_EXACT = Context(prec=400)
_GROUP = 10_000


def _groups() -> np.typing.NDArray[np.uint32]:
    """0 to 9999 as four bytes each: with leading zeros, then without, then without and 0 as nothing."""
    numbers = np.arange(_GROUP)[:, None]
    digits = (numbers // [1000, 100, 10, 1] % 10 + ord("0")).astype(np.uint8)
    tables = [digits * (numbers >= least) for least in ([0, 0, 0, 0], [1000, 100, 10, 0], [1000, 100, 10, 1])]
    return np.concatenate(tables).view(np.uint32).ravel()


_GROUPS = _groups()


def fixed(value: float, decimals: int) -> str:
    """Writes one number with so many decimals: -9999 if undefined, and never a negative zero."""
    text = f"{value if math.isfinite(value) else MISSING:.{decimals}f}"
    return text[1:] if text[0] == "-" and not text.strip("-0.") else text


def fixed_rows(values: FloatArray, decimals: Sequence[int]) -> list[str]:
    """Writes a line of cells for each row, as `fixed` prints them, with the decimals of each column."""
    places = np.array(decimals)
    groups = {n: np.flatnonzero(places == n) for n in set(decimals)}
    texts = {n: _fixed_column(values[:, columns].ravel(), n) for n, columns in groups.items()}
    cells = np.zeros((*values.shape, 1 + max(text.shape[1] for text in texts.values())), np.uint8)
    cells[..., -1] = ord(";")
    for n, text in texts.items():
        cells[:, groups[n], : text.shape[1]] = text.reshape(len(values), len(groups[n]), text.shape[1])
    return [squeeze(line).decode() for line in cells]


def _fixed_column(values: FloatArray, decimals: int) -> ByteArray:
    values = np.where(np.isfinite(values), values, MISSING)
    if np.abs(values).max(initial=0) >= _LARGEST_FAST / 10**decimals:
        return text_column([fixed(value, decimals) for value in values.tolist()])
    scaled = np.abs(values) * 10**decimals
    units = np.rint(scaled).astype(np.int64)
    halves = np.flatnonzero(np.abs(scaled - units) == 0.5)  # perhaps only since the product was rounded
    units[halves] = [abs(int(fixed(value, decimals).replace(".", ""))) for value in values[halves].tolist()]
    whole = units // 10**decimals
    fraction = units - whole * 10**decimals if decimals else None
    return _signed(whole, (values < 0) & (units > 0), fraction, decimals)


def half_up(value: float, decimals: int) -> str:
    """Writes one number as `decimal_column` does: rounded to 9 decimals, and then halves away from zero."""
    denoised = Decimal(value).quantize(Decimal("1e-9"), context=_EXACT)
    rounded = denoised.quantize(Decimal(10) ** -decimals, ROUND_HALF_UP, _EXACT)
    return f"{rounded if rounded else abs(rounded):f}"


def _spell(numbers: IntArray, groups: np.typing.NDArray[np.uint32], *, zeros: bool) -> None:
    """Fill each row of `groups` with a number's digits, four at a time and aligned to the right."""
    count, rest = groups.shape[1], numbers
    for position in reversed(range(count)):
        higher = rest // _GROUP if position else 0
        index = rest - higher * _GROUP if position else rest
        if not zeros:
            index = index + (higher == 0) * (_GROUP if position == count - 1 else 2 * _GROUP)
        groups[:, position] = _GROUPS.take(index)
        rest = np.asarray(higher)


def _signed(
    whole: IntArray, negative: BoolArray, fraction: IntArray | None = None, decimals: int = 0
) -> ByteArray:
    """Both parts get a byte to spare on their left, for the sign and for the point."""
    width = len(str(whole.max(initial=0)))
    left, right = width // 4 + 1, 0 if fraction is None else decimals // 4 + 1
    groups = np.empty((len(whole), left + right), np.uint32)
    text, sign = groups.view(np.uint8), 4 * left - width - 1
    _spell(whole, groups[:, :left], zeros=False)
    text[:, sign] = negative.view(np.uint8) * np.uint8(ord("-"))
    if fraction is not None:
        _spell(fraction, groups[:, left:], zeros=True)
        text[:, 4 * left] = ord(".")
        for unused in range(4 * left + 1, 4 * (left + right) - decimals):
            text[:, unused] = 0
    return text[:, sign:]


def integer_column(numbers: IntArray) -> ByteArray:
    """Writes whole numbers as a column."""
    return _signed(np.abs(numbers.astype(np.int64)), numbers < 0)


def decimal_column(values: FloatArray, decimals: int) -> ByteArray:
    """Writes finite numbers with 1 to 8 decimals, as `half_up` prints them."""
    size = np.abs(values)
    if size.max(initial=0) >= _LARGEST_FAST:
        return text_column([half_up(value, decimals) for value in values.tolist()])
    whole = size.astype(np.int64)
    unit = 10 ** (9 - decimals)
    fraction = (np.rint((size - whole) * 1e9).astype(np.int64) + unit // 2) // unit
    carry = fraction == 10**decimals
    whole += carry
    fraction[carry] = 0
    negative = (values < 0) & ((whole | fraction) > 0)
    return _signed(whole, negative, fraction, decimals)


def text_column(texts: Sequence[str]) -> ByteArray:
    """Makes a column of ASCII texts."""
    array = np.array(texts, dtype=np.bytes_)
    return array.view(np.uint8).reshape(len(texts), array.itemsize)


def time_column(times: IntArray) -> ByteArray:
    """Writes times as a column of `DD.MM.YYYY hh:mm`.

    Each distinct day and each distinct time of day is spelt once.
    """
    days, day = np.unique(times // 86400, return_inverse=True)
    clocks, clock = np.unique(times % 86400, return_inverse=True)
    day_texts = text_column([time_text(number * 86400)[:11] for number in days.tolist()])
    return side_by_side([day_texts[day], text_column([time_text(c)[11:] for c in clocks.tolist()])[clock]])


def side_by_side(parts: Sequence[ByteArray | bytes]) -> ByteArray:
    """Joins columns, and texts that every row repeats.

    A column that is shorter than another ends in blanks.
    """
    rows = max(len(part) for part in parts if not isinstance(part, bytes))
    template = b"".join([part if isinstance(part, bytes) else bytes(part.shape[1]) for part in parts])
    matrix = np.frombuffer(bytearray(template) * rows, np.uint8).reshape(rows, len(template))
    start = 0
    for part in parts:
        if isinstance(part, bytes):
            start += len(part)
            continue
        length, width = part.shape
        if length:  # as one field per row, a copy takes one step for each row and not for each byte
            field = _field(width)
            matrix[:length, start : start + width].view(field)[:] = part.view(field)
        start += width
    return matrix


@cache
def _field(width: int) -> np.dtype[np.void]:
    return np.dtype((np.void, width))


def squeeze(matrix: ByteArray) -> bytes:
    """Gives a matrix's bytes without the padding."""
    return matrix.tobytes().translate(None, b"\0")
