"""Corrects the courses by their own record: by where the measured crests of recent forecasts fell among them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from profound.arrays import BoolArray, FloatArray, IntArray, run_starts
from profound.clock import HOUR
from profound.methods.outlook.courses import COURSES

REMEMBERED = 300
_SPACING = 5 * HOUR  # closer forecasts are much alike, and five hours go round the clock
_PRIOR = 30  # the courses are trusted like so many forecasts that came out as they said
_PRIOR_CROSSINGS = 10  # and at a level like so many crossings that they foresaw
_CLASSES = 20


def is_sample(issues: IntArray) -> BoolArray:
    """Tells which of some rising issue times count for the record."""
    chosen = np.zeros(len(issues), bool)
    chosen[run_starts(issues // _SPACING)] = True
    return chosen


@dataclass(frozen=True)
class Lessons:
    """What the record teaches, by step and forecast.

    The `curves` say how often a crest stayed under 0, 5, ... 100 % of the courses. `trust` is the factor on each
    level's odds: under 1 where the courses reached that level more often than the river did.
    """

    curves: FloatArray
    trust: FloatArray


@dataclass(frozen=True)
class Tally:
    """By sample and step: the class that the measured crest `fell_in`, and for each level how many courses
    `foresaw` it, and whether it `came`. A span that was not measured counts nowhere."""

    fell_in: BoolArray
    foresaw: IntArray
    came: BoolArray


@dataclass(frozen=True)
class Record:
    """The columns of a `Tally`, each summed over the first n samples."""

    issue: IntArray
    step: int
    sums: list[IntArray]

    def lessons(self, cutoff: IntArray) -> Lessons:
        """Gives each forecast's lessons, from the last samples whose span had ended by its cutoff."""
        steps = np.arange(self.sums[0].shape[1])[:, None]
        known = np.searchsorted(self.issue, cutoff - (steps + 1) * self.step, "right")
        fell_in, foresaw, came = (
            one[known, steps] - one[np.maximum(known - REMEMBERED, 0), steps] for one in self.sums
        )
        under = np.cumsum(fell_in + _PRIOR / _CLASSES, axis=2)
        return Lessons(
            np.concatenate([np.zeros((*known.shape, 1)), under / under[..., -1:]], axis=2),
            np.minimum((came + _PRIOR_CROSSINGS) / (foresaw / COURSES + _PRIOR_CROSSINGS), 1),
        )


def tally_of(highest: FloatArray, measured: FloatArray, levels: Sequence[float]) -> Tally:
    """Compares the courses' crests, by step and sample, with the `measured` ones, by sample and step."""
    highest = highest.swapaxes(0, 1)
    crest = np.where(np.isnan(highest[..., 0]), np.nan, measured)[..., None]
    own_class = np.minimum((highest < crest).sum(axis=2, keepdims=True) * _CLASSES // COURSES, _CLASSES - 1)
    foresaw = np.stack([(highest >= level).sum(axis=2) for level in levels], axis=2)
    is_known = ~np.isnan(crest)
    return Tally(is_known & (own_class == np.arange(_CLASSES)), is_known * foresaw, crest >= np.array(levels))


def record_of(issue: IntArray, step: int, tally: Tally) -> Record:
    """Sums up the tally of the samples of these issue times."""
    padded = (np.pad(column, ((1, 0), (0, 0), (0, 0))) for column in vars(tally).values())
    return Record(issue, step, [np.cumsum(column, axis=0) for column in padded])


def corrected_share(curves: FloatArray, share: FloatArray) -> FloatArray:
    """Turns a share of the courses into the probability that the crest stays under them."""
    passed: FloatArray = np.clip(share[..., None] * _CLASSES - np.arange(_CLASSES), 0, 1)
    total: FloatArray = (passed * np.diff(curves)).sum(axis=-1)
    return total


def share_for(curves: FloatArray, probability: float) -> FloatArray:
    """Gives the share of the courses under which the crest stays with this probability."""
    share: FloatArray = np.clip((probability - curves[..., :-1]) / np.diff(curves), 0, 1).mean(axis=-1)
    return share
