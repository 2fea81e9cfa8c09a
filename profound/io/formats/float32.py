"""Finds the decimal that a number of single precision stands for."""

import math

import numpy as np

from profound.arrays import AnyArray, FloatArray

_IN_CACHE = 32_768


def _coarse_scale(exponent: int) -> float:
    """For the floats with this binary exponent, 10 to the power of the most decimal places whose steps are
    wider than theirs. NaN where a product with it would not be exact; zero has the exponent -127."""
    if not -14 <= exponent < 20:
        return 1.0 if exponent == -127 else math.nan
    return float(10 ** math.floor((23 - exponent) * math.log10(2)))


_COARSE = np.array([_coarse_scale(bits - 127) for bits in range(256)] * 2)
"""By a float's first nine bits, which are its sign and its exponent."""


def as_double(values: AnyArray) -> FloatArray:
    """Gives values in double precision: float32 as its shortest decimals, and others as they are."""
    return shortest(values) if values.dtype == np.float32 else values


def shortest(stored: AnyArray) -> FloatArray:
    """Gives each float32 as the shortest decimal that gives it. Merely widened, 2.3 would stay under 2.3."""
    flat, found = np.asarray(stored, np.float32).ravel(), np.empty(stored.size)
    with np.errstate(all="ignore"):
        for start in range(0, len(flat), _IN_CACHE):
            _fill(found[start : start + _IN_CACHE], flat[start : start + _IN_CACHE])
    return found.reshape(stored.shape)


def _fill(found: FloatArray, stored: AnyArray) -> None:
    """At most one decimal on the coarse scale gives the float. If none does, the nearest with one more
    place does. What is too large or too small for that goes through text."""
    wide, scale = stored.astype(np.float64), _COARSE.take(stored.view(np.uint32) >> 23, mode="clip")
    _round(wide, scale, found)
    scale *= 1 + np.uint8(9) * (found.astype(np.float32) != stored)
    _round(wide, scale, found)
    if len(others := np.flatnonzero((found.astype(np.float32) != stored) & ~np.isnan(stored))):
        found[others] = stored[others].astype(str).astype(np.float64)


def _round(values: FloatArray, scale: FloatArray, out: FloatArray) -> None:
    np.multiply(values, scale, out=out)
    np.rint(out, out=out)
    out /= scale
