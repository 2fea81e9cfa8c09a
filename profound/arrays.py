"""Array types, and the few array idioms that several modules share."""

from collections.abc import Sequence
from dataclasses import fields
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.signedinteger[Any]]
BoolArray = NDArray[np.bool_]
ByteArray = NDArray[np.uint8]
AnyArray = NDArray[Any]
_Table = TypeVar("_Table", bound=Any)

NOISE = 5e-10  # half the last place that `denoise` keeps


def denoise(values: ArrayLike) -> FloatArray:
    """Rounds to 9 decimals, so that floating-point noise never decides a tie."""
    return np.asarray(values, dtype=np.float64).round(9)


def differs(first: FloatArray, second: FloatArray) -> BoolArray:
    """Tells which values differ by more than noise. Two missing values are the same."""
    found: BoolArray = ~(np.abs(first - second) < NOISE) & ~(np.isnan(first) & np.isnan(second))
    return found


def is_inside(values: FloatArray, low: FloatArray, high: FloatArray) -> BoolArray:
    """Tells which values lie from `low` to `high`, allowing for noise."""
    return (values >= low - NOISE) & (values <= high + NOISE)


def concatenated(parts: Sequence[_Table]) -> _Table:
    """Joins one or more dataclasses of one kind whose fields are all arrays, field by field."""
    columns = (np.concatenate([getattr(part, one.name) for part in parts]) for one in fields(parts[0]))
    joined: _Table = type(parts[0])(*columns)
    return joined


def ratio(numerator: ArrayLike, denominator: ArrayLike) -> FloatArray:
    """Gives the quotient, NaN where it is undefined."""
    with np.errstate(all="ignore"):
        result = np.true_divide(numerator, denominator, dtype=np.float64)
    return np.where(np.isfinite(result), result, np.nan)


def how_many(holds: BoolArray, axis: int) -> IntArray:
    """Counts as `np.count_nonzero` does along an axis. Adding in 32 bits is faster."""
    counts: IntArray = holds.sum(axis=axis, dtype=np.int32).astype(np.int64)
    return counts


def starts_of(lengths: IntArray) -> IntArray:
    """Gives where each of consecutive runs with these lengths starts."""
    return np.cumsum(lengths) - lengths


def expand(starts: IntArray, lengths: IntArray) -> IntArray:
    """Gives the indices of all runs `start, start + 1, ...`, one after the other."""
    return np.repeat(starts - starts_of(lengths), lengths) + np.arange(int(lengths.sum()))


def take_runs(lengths: IntArray, index: IntArray, *columns: AnyArray) -> list[AnyArray]:
    """Gives the rows of some runs, perhaps as views, from columns that hold consecutive runs with these
    lengths.
    """
    if len(index) and (np.diff(index) == 1).all():
        start = int(lengths[: index[0]].sum())
        return [column[start : start + int(lengths[index].sum())] for column in columns]
    if len(index) and (lengths == lengths[0]).all():
        return [column.reshape(len(lengths), lengths[0]).take(index, axis=0).ravel() for column in columns]
    rows = expand(starts_of(lengths)[index], lengths[index])
    return [column[rows] for column in columns]


def run_starts(*keys: AnyArray) -> IntArray:
    """Gives where each run of rows with equal keys starts."""
    changed = np.zeros(len(keys[0]), dtype=bool)
    changed[:1] = True
    for key in keys:
        changed[1:] |= key[1:] != key[:-1]
    return np.flatnonzero(changed)


def distinct(values: IntArray) -> IntArray:
    """Does what `np.unique` does, several times faster for integers that come in sorted runs."""
    ordered = np.sort(values, kind="stable")
    return ordered[run_starts(ordered)]


def run_ends(*keys: AnyArray) -> IntArray:
    """Gives the last row of each run of rows with equal keys."""
    starts = run_starts(*keys)
    ends: IntArray = np.append(starts[1:], len(keys[0]))[: len(starts)] - 1
    return ends
