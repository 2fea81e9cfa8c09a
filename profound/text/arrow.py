"""Moves arrays between NumPy and Arrow through their buffers.

Arrow's own converters import pandas, which would cost each process a third of a second.
"""

from importlib import import_module
from typing import Any

import numpy as np
import pyarrow as pa

from profound.arrays import AnyArray, BoolArray, FloatArray, IntArray


class _Compute:
    """`pyarrow.compute`, loaded at its first use. It takes 50 ms and 7 MB, and only text needs it."""

    def __getattr__(self, name: str) -> Any:
        return getattr(import_module("pyarrow.compute"), name)


pc = _Compute()


def to_arrow(values: AnyArray) -> pa.Array:
    """Gives a NumPy array as an Arrow array."""
    data = np.packbits(values, bitorder="little") if values.dtype == bool else np.ascontiguousarray(values)
    kind = pa.from_numpy_dtype(values.dtype)
    return pa.Array.from_buffers(kind, len(values), [None, pa.py_buffer(data.view(np.uint8))])


def to_numpy(array: pa.Array, dtype: type[np.generic]) -> AnyArray:
    """Gives the values of an array without nulls, read-only."""
    if not len(array):
        return np.empty(0, dtype)
    if dtype is np.bool_:
        return to_numpy(array.cast(pa.int8()), np.int8).view(np.bool_)
    return np.frombuffer(array.buffers()[1], dtype, array.offset + len(array))[array.offset :]


def slices(data: bytes, offsets: IntArray) -> pa.Array:
    """Gives the texts between successive offsets, with no copy of `data`."""
    buffers = [None, pa.py_buffer(offsets.astype(np.int32, copy=False)), pa.py_buffer(data)]
    return pa.Array.from_buffers(pa.string(), len(offsets) - 1, buffers)


def strings(texts: list[str]) -> pa.Array:
    """Gives a list of texts as an Arrow array."""
    encoded = [text.encode(errors="replace") for text in texts] if not "".join(texts).isascii() else None
    lengths = np.fromiter(map(len, encoded or texts), np.int64, len(texts))
    return slices("".join(texts).encode(errors="replace"), np.append(0, np.cumsum(lengths)))


def parts(array: pa.Array) -> tuple[bytes, IntArray]:
    """Gives the bytes and the offsets of an array of texts: the inverse of `slices`."""
    _, offsets, data = array.buffers()
    bounds = np.frombuffer(offsets, np.int32, array.offset + len(array) + 1)[array.offset :]
    return (data.to_pybytes() if data else b""), bounds


def spans(data: bytes, starts: IntArray, stops: IntArray) -> pa.Array:
    """Gives the texts of rising spans, with no copy of `data`. What lies between two of them is a null."""
    offsets = np.empty(2 * len(starts), np.int32)
    offsets[::2], offsets[1::2] = starts, stops
    every_other = b"\x55" * (len(offsets) // 8 + 1)
    buffers = [pa.py_buffer(every_other), pa.py_buffer(offsets), pa.py_buffer(data)]
    return pa.Array.from_buffers(pa.string(), len(offsets) - 1, buffers)


def containing(texts: pa.Array, pattern: str) -> BoolArray:
    """Tells which of the texts have a match of the pattern anywhere."""
    return to_numpy(pc.match_substring_regex(texts, pattern), np.bool_)


def matching(texts: pa.Array, pattern: str) -> BoolArray:
    """Tells which of the texts match the pattern as a whole."""
    return containing(texts, f"^(?:{pattern})$")


def to_floats(texts: pa.Array) -> FloatArray:
    """Reads texts as numbers, with a point or a comma as the decimal mark."""
    data, offsets = parts(texts)
    with_points = slices(data.replace(b",", b"."), offsets) if b"," in data else texts
    return to_numpy(with_points.cast(pa.float64()), np.float64)
