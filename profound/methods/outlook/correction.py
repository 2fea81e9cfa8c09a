"""Corrects the courses by their own record: by where the measured crests of recent forecasts fell among them."""

from dataclasses import dataclass

import numpy as np

from profound.arrays import BoolArray, FloatArray, IntArray, run_starts
from profound.clock import HOUR
from profound.methods.outlook.courses import COURSES

REMEMBERED = 300
_SPACING = 5 * HOUR  # closer forecasts are much alike, and five hours go round the clock
_PRIOR = 30  # the courses are trusted like so many forecasts that came out as they said
_CLASSES = 20


def is_sample(issues: IntArray) -> BoolArray:
    """Tells which of some rising issue times count for the record."""
    chosen = np.zeros(len(issues), bool)
    chosen[run_starts(issues // _SPACING)] = True
    return chosen


@dataclass(frozen=True)
class Record:
    """Where the measured crests fell. `counts` has, by step, for the first n samples how many fell in each class."""

    issue: IntArray
    step: int
    counts: IntArray

    def curves(self, cutoff: IntArray) -> FloatArray:
        """Gives by step and forecast how often a crest stayed under 0, 5, ... 100 % of the courses.

        Each forecast goes by the last samples whose span had ended by its cutoff.
        """
        steps = np.arange(len(self.counts))[:, None]
        known = np.searchsorted(self.issue, cutoff - (steps + 1) * self.step, "right")
        recent = self.counts[steps, known] - self.counts[steps, np.maximum(known - REMEMBERED, 0)]
        under = np.cumsum(recent + _PRIOR / _CLASSES, axis=2)
        return np.concatenate([np.zeros((*known.shape, 1)), under / under[..., -1:]], axis=2)


def share_under(highest: FloatArray, measured: FloatArray) -> FloatArray:
    """Gives by step and forecast the share of the courses that stayed under the measured crest, or NaN."""
    share = (highest < measured[..., None]).sum(axis=2) / COURSES
    return np.where(np.isnan(measured) | np.isnan(highest[..., 0]), np.nan, share)


def record_of(issue: IntArray, step: int, shares: FloatArray) -> Record:
    """Counts the results of `share_under` for the samples of these issue times."""
    is_in = np.minimum(np.floor(shares * _CLASSES), _CLASSES - 1)[..., None] == np.arange(_CLASSES)
    return Record(issue, step, np.cumsum(np.pad(is_in, ((0, 0), (1, 0), (0, 0))), axis=1))


def corrected_share(curves: FloatArray, share: FloatArray) -> FloatArray:
    """Turns a share of the courses into the probability that the crest stays under them."""
    passed: FloatArray = np.clip(share[..., None] * _CLASSES - np.arange(_CLASSES), 0, 1)
    total: FloatArray = (passed * np.diff(curves)).sum(axis=-1)
    return total


def share_for(curves: FloatArray, probability: float) -> FloatArray:
    """Gives the share of the courses under which the crest stays with this probability."""
    share: FloatArray = np.clip((probability - curves[..., :-1]) / np.diff(curves), 0, 1).mean(axis=-1)
    return share
