"""Possible courses of the river through the bands of each step, and what they say of a whole span.

All is worked out for high water. For low water the caller turns the values upside down.
"""

from functools import cache

import numpy as np

from profound.arrays import FloatArray, IntArray
from profound.methods.distributions.percentiles import PROBABILITIES

COURSES = 200
SHARES = (np.arange(COURSES) + 0.5) / COURSES
_SEED = 2011
_STEADY, _ROUGH = 0.5, 0.05  # the shares of the courses that keep their rank, and that jitter about it


def highest_so_far(percentiles: FloatArray) -> FloatArray:
    """Gives the highest value that each course has had: by step, forecast and course.

    `percentiles` are by forecast, step and probability. From a step without a band on, the result is NaN.
    """
    courses: FloatArray = percentiles.swapaxes(0, 1) @ _weights(percentiles.shape[1])
    for step in range(1, len(courses)):
        np.maximum(courses[step - 1], courses[step], out=courses[step])
    return courses


@cache
def _weights(steps: int) -> FloatArray:
    """By step, percentile and course. A course's value is a weighted sum of that step's percentiles."""
    return np.ascontiguousarray(_quantile_weights()[:, _ranks(steps)].swapaxes(0, 1))


@cache
def _quantile_weights() -> FloatArray:
    """By percentile and rank: straight lines between the percentiles, and exponential tails outside them."""
    weights = np.array([np.interp(SHARES, PROBABILITIES, own) for own in np.eye(len(PROBABILITIES))])
    for outer, inner, tail in ((0, 1, SHARES), (-1, -2, 1 - SHARES)):
        halvings = np.maximum(np.log2(PROBABILITIES[0] / tail), 0)  # each is as far as from 10 to 5 %
        weights[outer] += halvings
        weights[inner] -= halvings
    return weights


def _ranks(steps: int) -> IntArray:
    """Each course's rank at each step. The first steps are the same however many follow.

    An error that is known at the issue time grows from there like a random walk. Some courses keep one rank
    throughout, as when the rain is misjudged, and some jitter.
    """
    draws = np.random.RandomState(_SEED).standard_normal((steps + 1, 2, COURSES))  # its stream never changes
    walk = np.cumsum(draws[1:, 0], axis=0) / np.sqrt(np.arange(1, steps + 1))[:, None]
    rough = (walk + draws[1:, 1]) / np.sqrt(2)
    scores = np.select([SHARES < _STEADY, SHARES > 1 - _ROUGH], [draws[0, 0], rough], walk)
    return np.argsort(np.argsort(scores, axis=1), axis=1)
