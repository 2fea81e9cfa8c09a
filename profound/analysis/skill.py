"""Efficiencies that hydrologists know from model calibration."""

import math

import numpy as np

from profound.arrays import FloatArray, ratio


def nse(observed: FloatArray, forecast: FloatArray) -> float:
    """Nash-Sutcliffe: 1 - Σ(o-f)² / Σ(o-ō)². Best 1; 0 is no better than the measurements' mean.

    At short leads it is close to 1 for almost any forecast; skill against persistence says more.
    """
    if len(observed) < 2 or np.ptp(observed) == 0:
        return math.nan
    return 1 - float(ratio(np.square(observed - forecast).mean(), observed.var()))


def kge_2012(observed: FloatArray, forecast: FloatArray) -> float:
    """Kling-Gupta as of Kling et al. (2012): 1 - √((r-1)² + (β-1)² + (γ-1)²). Best 1.

    β is the ratio of the means and γ that of the coefficients of variation. The form of 2009 has the
    ratio of the standard deviations instead, and differs much where the forecast is biased.
    """
    if len(observed) < 2 or np.ptp(observed) == 0 or np.ptp(forecast) == 0:
        return math.nan
    beta = ratio(forecast.mean(), observed.mean())
    gamma = ratio(forecast.std() / observed.std(), beta)
    return 1 - math.hypot(float(np.corrcoef(observed, forecast)[0, 1]) - 1, float(beta) - 1, float(gamma) - 1)
