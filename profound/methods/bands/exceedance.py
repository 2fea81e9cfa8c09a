"""The probability that the measurement reaches a threshold, read from a band's percentiles."""

import numpy as np

from profound.arrays import FloatArray, denoise, ratio
from profound.methods.distributions.percentiles import PROBABILITIES

# Outside its band, percentiles say only "under 5 %" or "over 95 %". The middle of each range stands for it.
UNLIKELY, LIKELY = 0.025, 0.975


def exceedance(percentiles: FloatArray, threshold: float) -> FloatArray:
    """Gives the probability that each measurement reaches the threshold.

    Linear between the percentiles, and rounded to 5 %. NaN where a percentile is missing.
    """
    gap = denoise(percentiles - threshold)
    under = (gap < 0).sum(axis=1)
    upper, rows = np.clip(under, 1, len(PROBABILITIES) - 1), np.arange(len(gap))
    low, high = gap[rows, upper - 1], gap[rows, upper]
    weight = np.where(under == 0, 0, ratio(-low, high - low))
    below = PROBABILITIES[upper - 1] + weight * np.diff(PROBABILITIES)[upper - 1]
    return np.select(
        [np.isnan(gap).any(axis=1), gap[:, -1] < 0, gap[:, 0] > 0],
        [np.nan, UNLIKELY, LIKELY],
        np.floor(denoise((1 - below) * 20) + 0.5) / 20,
    )


def stated(probability: FloatArray) -> tuple[np.typing.NDArray[np.str_], FloatArray]:
    """Gives probabilities as they are published, like a value under a limit of detection: "<", ">" or
    nothing, and a number.
    """
    sign = np.select([probability == UNLIKELY, probability == LIKELY], ["<", ">"], "")
    return sign, np.clip(probability, 0.05, 0.95)
