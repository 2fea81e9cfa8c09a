"""Efficiencies that hydrologists know from model calibration."""

import math

import numpy as np

from profound.arrays import NOISE, FloatArray, ratio

_ROUNDING = 2 * float(np.finfo(np.float32).eps)  # values may have passed through single precision


def _is_constant(values: FloatArray) -> bool:
    """But for rounding, which an efficiency would otherwise divide by."""
    return len(values) < 2 or bool(np.ptp(values) <= max(NOISE, _ROUNDING * np.abs(values).max()))


def nse(observed: FloatArray, forecast: FloatArray) -> float:
    """Gives the Nash-Sutcliffe efficiency: 1 - Σ(o-f)² / Σ(o-ō)². Best 1; 0 is no better than the
    measurements' mean.

    At short leads it is close to 1 for almost any forecast; skill against persistence says more.
    """
    if _is_constant(observed):
        return math.nan
    return 1 - float(ratio(np.square(observed - forecast).mean(), observed.var()))


def kge_2012(observed: FloatArray, forecast: FloatArray) -> float:
    """Gives the Kling-Gupta efficiency of Kling et al. (2012): 1 - √((r-1)² + (β-1)² + (γ-1)²). Best 1.

    β is the ratio of the means and γ that of the coefficients of variation. The form of 2009 has the
    ratio of the standard deviations instead, and differs much where the forecast is biased.
    """
    if _is_constant(observed) or _is_constant(forecast):
        return math.nan
    beta = ratio(forecast.mean(), observed.mean())
    gamma = ratio(forecast.std() / observed.std(), beta)
    return 1 - math.hypot(float(np.corrcoef(observed, forecast)[0, 1]) - 1, float(beta) - 1, float(gamma) - 1)
