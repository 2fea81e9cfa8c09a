"""Percentiles of an ensemble's members, and of members that each carry a band of their own."""

from collections.abc import Iterator

import numpy as np

from profound.arrays import FloatArray, ratio
from profound.methods.distributions.percentiles import PROBABILITIES
from profound.methods.ensemble.scores import weibull_percentiles
from profound.methods.pairs.members import member_counts
from profound.methods.pairs.series import Forecasts

# A band is continued in a straight line from its outer two percentiles to the probabilities 0 and 1.
_KNOTS = np.array([0, *PROBABILITIES, 1])
_HALVINGS, _ROWS_AT_ONCE = 40, 200


def member_percentiles(members: FloatArray) -> FloatArray:
    """Gives the percentiles of each row of members.

    By Weibull's positions i / (m + 1), and held at the outermost members. NaN with fewer than two.
    """
    count = member_counts(members)
    found = weibull_percentiles(np.sort(members, axis=1).T, count, PROBABILITIES)
    return np.where(count > 1, found, np.nan).T.copy()


def pooled(bands: FloatArray) -> FloatArray:
    """Gives the percentiles of the mixture in which each member's band has the same weight.

    `bands` is indexed by row, member and percentile. A member with no band is left out.
    """
    parts = [_pooled(bands[start : start + _ROWS_AT_ONCE]) for start in range(0, len(bands), _ROWS_AT_ONCE)]
    return np.concatenate([np.empty((0, len(PROBABILITIES))), *parts])


def _pooled(bands: FloatArray) -> FloatArray:
    has_band = ~np.isnan(bands.sum(axis=2))
    ends = 2 * bands[..., :1] - bands[..., 1:2], 2 * bands[..., -1:] - bands[..., -2:-1]
    knots = np.where(has_band[..., None], np.concatenate([ends[0], bands, ends[1]], axis=2), np.nan)
    start, width = knots[:, None, :, :-1], np.diff(knots, axis=2)[:, None]
    # The mixture's percentile lies between the least and the greatest of the members' own.
    low = np.where(has_band[..., None], bands, np.inf).min(axis=1)
    high = np.where(has_band[..., None], bands, -np.inf).max(axis=1)
    low, high = (np.where(has_band.any(axis=1, keepdims=True), end, np.nan) for end in (low, high))
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        past = middle[:, :, None, None] - start
        covered = np.where(width > 0, np.clip(ratio(past, width), 0, 1), past >= 0)
        share = ratio((covered @ np.diff(_KNOTS)).sum(axis=2), has_band.sum(axis=1, keepdims=True))
        is_reached = share >= PROBABILITIES - 1e-12
        low, high = np.where(is_reached, low, middle), np.where(is_reached, middle, high)
    return np.maximum.accumulate(high, axis=1)


def each_member(forecasts: Forecasts) -> Iterator[Forecasts]:
    """Gives each member as a single-valued forecast, with the steps at which it has a value."""
    for values in () if forecasts.members is None else forecasts.members.T:
        known = ~np.isnan(values)
        length = np.bincount(forecasts.numbers()[known], minlength=len(forecasts.issue))
        yield Forecasts(forecasts.issue[length > 0], length[length > 0], forecasts.step[known], values[known])
