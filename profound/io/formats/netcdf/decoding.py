"""Turns stored numbers into values: their sign, their packing, and the marks of what is missing.

The library passes over a mark of another type than its variable, and without its own scaling it compares
unsigned numbers as signed. So it only hands over the stored numbers.
"""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from profound.arrays import AnyArray, BoolArray, denoise
from profound.io.formats.float32 import as_double
from profound.io.formats.netcdf.file import Variable, attribute, library
from profound.messages import Message, Place, notes, warn
from profound.text.files import refusal
from profound.text.numbers import number_in

_NO_VALUE_BELOW = -99
"""A mark this low is no value in the unpacked unit either."""


def stored_in(variable: Variable) -> AnyArray:
    """Reads all of a variable, without the library's mask."""
    was_masking = variable.mask
    variable.set_auto_mask(False)
    try:
        return np.asarray(variable[...])
    finally:
        variable.set_auto_mask(was_masking)


def decoded(file: Path, variable: Variable, held: AnyArray, *, as_decimal: bool) -> AnyArray:
    """Gives stored numbers unpacked, and NaN where they are missing.

    With `as_decimal`, float32 that needs no scaling stays float32.
    """
    stored = np.asarray(np.ma.getdata(held))
    if kind := {"itrue": "u", "ufalse": "i"}.get(
        stored.dtype.kind + attribute(variable, "_Unsigned").lower()
    ):
        stored = stored.view(stored.dtype.str.replace(stored.dtype.kind, kind))
    scale, offset = packing(file, variable, "scale_factor", 1), packing(file, variable, "add_offset", 0)
    is_single = as_decimal and stored.dtype.str.endswith("f4")
    with np.errstate(over="ignore", invalid="ignore"):
        values = stored.astype(np.float32 if is_single else np.float64, order="C", copy=False)
        if is_packed := (scale, offset) != (1, 0):
            values = as_double(values) * scale + offset
            if as_decimal:
                values = denoise(np.where(np.abs(values) < abs(offset) * 1e-13, 0.0, values))
        for mark in _marks(file, variable, stored, scale, offset):
            values = _without(values, stored == mark)
        if np.ma.is_masked(held):
            values = _without(values, np.ma.getmaskarray(held))
        return _within_range(file, variable, stored, values, is_packed=is_packed)


def _without(values: AnyArray, is_missing: BoolArray) -> AnyArray:
    return np.where(is_missing, values.dtype.type(np.nan), values) if is_missing.any() else values


def packing(file: Path, variable: Variable, name: str, usual: float) -> float:
    """Reads `scale_factor` or `add_offset`; `usual` if the variable has none."""
    numbers = _numbers(variable, name) if name in variable.ncattrs() else [usual]
    if len(numbers) != 1 or not math.isfinite(numbers[0]) or (usual and not numbers[0]):
        raise refusal(file, "netcdf.damaged", reason=f"{variable.name}:{name}")
    return numbers[0]


def _type(variable: Variable, name: str) -> str:
    """An attribute's type without its byte order, as in `i2`."""
    return np.asarray(variable.getncattr(name)).dtype.str[1:]


def _numbers(variable: Variable, name: str) -> list[float]:
    """An attribute's numbers, also from text. A float32 is its shortest decimal."""
    if name not in variable.ncattrs():
        return []
    held = np.atleast_1d(variable.getncattr(name))
    if held.dtype.kind in "iuf":
        return list(as_double(held).tolist())
    words = " ".join(held.astype(str)).replace(", ", " ").strip("[]").split()
    return [number for word in words if (number := number_in(word.rstrip("fF"))) is not None]


def _wrapped(number: float, variable: Variable, stored: AnyArray) -> float:
    """The number that the same bits mean, where `_Unsigned` changes the variable's type."""
    if stored.dtype.kind == variable.dtype.kind:
        return number
    span = 1 << 8 * stored.dtype.itemsize
    if stored.dtype.kind == "u":
        return number + span if -span // 2 <= number < 0 else number
    return number - span if span // 2 <= number < span else number


def _marks(file: Path, variable: Variable, stored: AnyArray, scale: float, offset: float) -> set[float]:
    """The stored numbers that mean "missing"."""
    own, is_packed = variable.dtype.str[1:], (scale, offset) != (1, 0)
    marks = _unwritten(file, variable, stored)
    for name in ("_FillValue", "missing_value"):
        for number in filter(lambda x: not math.isnan(x), _numbers(variable, name)):
            is_foreign = _type(variable, name) != own
            found = {_wrapped(number, variable, stored)}
            if _type(variable, name) == "f4":
                found.add(float(np.float32(number)))
            if math.isfinite(packed := (number - offset) / scale):
                if own[0] == "f":
                    found |= {packed} if is_foreign or number <= _NO_VALUE_BELOW else set()
                elif number <= _NO_VALUE_BELOW or (is_packed and _type(variable, name)[0] == "f"):
                    found |= {round(packed), math.trunc(round(packed, 6))}  # writers round or cut
            marks |= found
    return {stored.dtype.type(mark) for mark in marks} if own[0] == "f" else marks


def _unwritten(file: Path, variable: Variable, stored: AnyArray) -> set[float]:
    """What a cell that was never written holds, if the variable has no `_FillValue`."""
    own = variable.dtype.str[1:]
    if "_FillValue" in variable.ncattrs() or (own == "i1" and stored.dtype.kind == "u"):
        return set()
    fill = _wrapped(library().default_fillvals[own], variable, stored)
    if stored.dtype.kind != variable.dtype.kind:  # then it lies in the middle of the values' range
        _count(file, warn("netcdf.default_fill", name=variable.name, fill=str(fill), count=0), stored == fill)
    return {fill}


def _within_range(
    file: Path, variable: Variable, stored: AnyArray, values: AnyArray, *, is_packed: bool
) -> AnyArray:
    """By CF a limit has the stored type and is packed. One of another type may be in the unpacked unit."""
    for name, sides in (("valid_range", (-1, 1)), ("valid_min", (-1,)), ("valid_max", (1,))):
        if name not in variable.ncattrs():
            continue
        limits, kind = _numbers(variable, name), _type(variable, name)
        fields = {"name": variable.name, "attribute": f"{name} = {attribute(variable, name)}", "count": 0}
        is_there = ~np.isnan(values)
        if len(limits) != len(sides):
            _count(file, warn("netcdf.unread_range", **fields), is_there)
            continue
        is_own = kind == variable.dtype.str[1:]
        outside = _outside(stored, [_wrapped(x, variable, stored) if is_own else x for x in limits], sides)
        if is_packed and not is_own:
            as_packed, outside = outside, _outside(values, limits, sides)
            if kind[0] in "iu":  # its type speaks for neither reading
                outside &= as_packed
            _count(file, warn("netcdf.unpacked_range", **fields), as_packed & ~outside & is_there)
        _count(file, warn("netcdf.outside_range", **fields), outside & is_there)
        values = _without(values, outside)
    return values


def _outside(numbers: AnyArray, limits: list[float], sides: tuple[int, ...]) -> BoolArray:
    found = np.zeros(numbers.shape, bool)
    for limit, side in zip(limits, sides, strict=True):
        edge = numbers.dtype.type(limit) if numbers.dtype.kind == "f" else limit
        found |= numbers < edge if side < 0 else numbers > edge
    return found


def _count(file: Path, message: Message, is_meant: BoolArray) -> None:
    """One warning counts the values of a variable over all slices and files."""
    if not (count := int(is_meant.sum())):
        return
    for index, note in enumerate(notes.so_far()):
        if note.key == message.key and {**note.fields, "count": 0} == message.fields:
            total = int(str(note.fields["count"])) + count
            notes.so_far()[index] = replace(note, fields={**note.fields, "count": total})
            return
    notes.add(replace(message, fields={**message.fields, "count": count}).at(Place(file)))
