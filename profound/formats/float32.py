"""The decimal that a number of single precision stands for."""

import math

import numpy as np

from profound.arrays import AnyArray, FloatArray

_IN_CACHE = 16_384


def _coarse_scale(exponent: int) -> float:
    """For the floats with this binary exponent, 10 to the power of the most decimal places whose steps are
    wider than theirs. NaN where a product with it would not be exact; zero has the exponent -127."""
    if not -14 <= exponent < 20:
        return 1.0 if exponent == -127 else math.nan
    return float(10 ** math.floor((23 - exponent) * math.log10(2)))


_COARSE = np.array([_coarse_scale(bits % 256 - 127) for bits in range(512)])
_SCALES = np.append(_COARSE, 10 * _COARSE)
"""By a float's first nine bits, which are its sign and exponent: the coarse scales, and then the fine ones."""


def shortest(stored: AnyArray) -> FloatArray:
    """Each float32 as the shortest decimal that gives it. Merely widened, 2.3 would stay under 2.3."""
    flat, found = np.asarray(stored, np.float32).ravel(), np.empty(stored.size)
    with np.errstate(all="ignore"):
        for start in range(0, len(flat), _IN_CACHE):
            found[start : start + _IN_CACHE] = _shortest(flat[start : start + _IN_CACHE])
    return found.reshape(stored.shape)


def _shortest(stored: AnyArray) -> FloatArray:
    """At most one decimal on the coarse scale gives the float. If none does, the nearest on the fine one does."""
    wide, row = stored.astype(np.float64), (stored.view(np.uint32) >> 23).astype(np.intp)
    needs_fine = _rounded(wide, _SCALES.take(row)).astype(np.float32) != stored
    found = _rounded(wide, _SCALES.take(row + len(_COARSE) * needs_fine))
    others = np.flatnonzero(found.astype(np.float32) != stored)
    others = others[~np.isnan(stored[others])]
    found[others] = stored[others].astype(str).astype(np.float64)
    return found


def _rounded(values: FloatArray, scale: FloatArray) -> FloatArray:
    found: FloatArray = np.rint(values * scale) / scale
    return found
