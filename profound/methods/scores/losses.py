"""MAE, RMSE, CRPS and the threat score with their intervals, for one model or as the difference of two.

Errors are those of one lead, in the order of their issue times.
"""

import math
from dataclasses import dataclass

import numpy as np

from profound.arrays import FloatArray, IntArray, ratio
from profound.methods.scores.contingency import FALSE_ALARM, HIT, MISS
from profound.methods.scores.resampling import LEVEL, Estimate, bootstrap, diebold_mariano, longest_memory

FEWEST_EPISODES = 5


@dataclass(frozen=True)
class Losses:
    """What each pair adds to a score: the score is `top / bottom` of their means, or the root of that."""

    top: FloatArray
    bottom: FloatArray
    root: bool = False
    is_share: bool = False

    def score(self, means: FloatArray) -> FloatArray:
        """Gives the score from the means of `top` and `bottom`, which run along the last axis."""
        quotient = ratio(means[..., 0], means[..., 1])
        return np.sqrt(np.maximum(quotient, 0)) if self.root else quotient

    def linear(self) -> FloatArray:
        """Gives a series with the quotient as its mean, and to first order the quotient's variance."""
        quotient = ratio(self.top.mean(), self.bottom.mean())
        return quotient + ratio(self.top - quotient * self.bottom, self.bottom.mean())


@dataclass(frozen=True)
class Difference:
    """One score of two models, and the test of its difference.

    `change` is the second model's score minus the first's.
    """

    first: float
    second: float
    change: Estimate
    p_value: float

    @property
    def is_clear(self) -> bool:
        """Tells whether the models differ. Both the test and the interval must speak against equal models."""
        return self.p_value < LEVEL and (self.change.low > 0 or self.change.high < 0)


def error_losses(errors: FloatArray) -> dict[str, Losses]:
    """Gives the losses of MAE and RMSE."""
    ones = np.ones(len(errors))
    return {"MAE": Losses(np.abs(errors), ones), "RMSE": Losses(np.square(errors), ones, root=True)}


def mean_losses(values: FloatArray) -> Losses:
    """Gives the losses of a score that is a plain mean, such as the CRPS."""
    return Losses(values, np.ones(len(values)))


def threat_losses(cells: IntArray) -> Losses:
    """Gives the losses of the threat score, from the contingency cells."""
    counts = (cells == HIT) | (cells == FALSE_ALARM) | (cells == MISS)
    return Losses((cells == HIT).astype(float), counts.astype(float), is_share=True)


def _has_few_episodes(*losses: Losses) -> bool:
    """A threat score that rests on a handful of floods has no interval worth the name."""
    counted = np.logical_or.reduce([one.bottom > 0 for one in losses])
    return not counted.all() and int((np.diff(counted, prepend=False) & counted).sum()) < FEWEST_EPISODES


def estimate(losses: Losses, errors: FloatArray) -> Estimate:
    """Gives a score with its 95 % interval."""
    value = float(losses.score(np.array([losses.top.sum(), losses.bottom.sum()])))
    if math.isnan(value) or _has_few_episodes(losses):
        return Estimate(value)
    columns, memory = np.array([losses.top, losses.bottom]).T, longest_memory([errors, losses.linear()])
    found = bootstrap(columns, losses.score, memory, positive=not losses.is_share)
    most = 1 if losses.is_share else np.inf
    return Estimate(value, float(np.maximum(found.low, 0)), float(np.minimum(found.high, most)))


def difference(first: Losses, second: Losses, errors: tuple[FloatArray, FloatArray]) -> Difference:
    """Compares the score of two models on the same pairs."""
    columns = np.column_stack([first.top, first.bottom, second.top, second.bottom])
    sums = columns.sum(axis=0)
    one, other = float(first.score(sums[:2])), float(second.score(sums[2:]))
    if math.isnan(other - one) or _has_few_episodes(first, second):
        return Difference(one, other, Estimate(other - one), math.nan)
    gap = second.linear() - first.linear()
    memory = longest_memory([*errors, gap])
    change = bootstrap(
        columns, lambda means: second.score(means[..., 2:]) - first.score(means[..., :2]), memory
    )
    return Difference(one, other, change, diebold_mariano(gap, memory))


@dataclass(frozen=True)
class Comparison:
    """Two models compared at one gauge and lead.

    `score` is MAE, RMSE, CRPS or TS, the threat score at `threshold`.
    """

    gauge: str
    unit: str
    lead: int
    score: str
    threshold: float | None
    count: int
    difference: Difference

    @property
    def better(self) -> str:
        """Names the better model: `A`, `B`, or nothing if the pairs do not tell them apart."""
        return "AB"[(self.difference.change.value > 0) == (self.score == "TS")] * self.difference.is_clear
