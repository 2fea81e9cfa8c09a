"""Scores with their intervals, for one model or as the difference of two.

Errors are those of one lead, in the order of their issue times.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from profound.arrays import AnyArray, BoolArray, FloatArray, IntArray, ratio
from profound.clock import DAY
from profound.methods.pairs.table import Pairs
from profound.methods.scores.catalogue import SCORES, Score
from profound.methods.scores.contingency import FALSE_ALARM, HIT, MISS
from profound.methods.scores.resampling import LEVEL, Estimate, bootstrap, diebold_mariano, longest_memory
from profound.methods.scores.terms import Sample

FEWEST_EPISODES = 5
_FEW_FLOODS, _HALF_A_WEEK = 3, 7 * DAY // 2
_NUDGE = 1e-5


@dataclass(frozen=True)
class Losses:
    """What each pair adds to a score: `columns` with a row per pair, whose means give the `score`.

    It lies between `low` and `high`, and may be the `root` of a mean. Where not all pairs count, some are `counted`.
    """

    columns: FloatArray
    score: Callable[[FloatArray], FloatArray]
    low: float = 0.0
    high: float = math.inf
    root: bool = False
    counted: BoolArray | None = None

    def value(self) -> float:
        """Gives the score of all pairs."""
        return float(self.score(self.columns.mean(axis=0))) if len(self.columns) else math.nan

    def linear(self) -> FloatArray:
        """Gives a series with the score as its mean, and to first order its variance. A root is squared first."""
        means, power = self.columns.mean(axis=0), 2 if self.root else 1
        nudges = _NUDGE * self.columns.std(axis=0)
        value, nudged = self.score(means) ** power, self.score(means + np.diag(nudges)) ** power
        series: FloatArray = value + (self.columns - means) @ np.nan_to_num(ratio(nudged - value, nudges))
        return series


def losses_of(score: Score, sample: Sample) -> Losses | None:
    """Gives the losses of a declared score for a sample that is one group. None if it is no formula over means."""
    if not (formula := score.of_means):
        return None
    terms: dict[str, AnyArray] = {}

    def noted(name: str) -> FloatArray:
        terms[name] = terms[name] if name in terms else sample.term(name)
        return np.ones(1)

    formula(noted)
    names, counted = list(terms), None
    if score.per_threshold:
        counted = sample.term("brier") > 0 if score.of_ensembles else ~sample.term("d")
    columns = np.array(list(terms.values()), float).T
    return Losses(
        columns,
        lambda means: formula(lambda name: means[..., names.index(name)]),
        score.low,
        score.high,
        score.root,
        counted,
    )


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
    return {"MAE": mean_losses(np.abs(errors)), "RMSE": mean_losses(np.square(errors), root=True)}


def mean_losses(values: FloatArray, *, root: bool = False) -> Losses:
    """Gives the losses of a score that is a plain mean, such as the CRPS, or the root of one."""
    return Losses(
        values[:, None], lambda means: np.maximum(means[..., 0], 0) ** (0.5 if root else 1), root=root
    )


def threat_losses(cells: IntArray) -> Losses:
    """Gives the losses of the threat score, from the contingency cells."""
    events = {"warned_0": np.isin(cells, (HIT, FALSE_ALARM)), "came_0": np.isin(cells, (HIT, MISS))}
    found = losses_of(SCORES["csi"], Sample(Pairs({"issue": cells, **events})))
    assert found
    return found


def _has_few_episodes(*losses: Losses) -> bool:
    """A score for a threshold that rests on a handful of floods has no interval worth the name."""
    if not (marked := [one.counted for one in losses if one.counted is not None]):
        return False
    counted = np.logical_or.reduce(marked)
    return not counted.all() and int((np.diff(counted, prepend=False) & counted).sum()) < FEWEST_EPISODES


def rests_on_few_floods(loss: FloatArray, times: IntArray) -> bool:
    """Tells whether three weeks that hold under a quarter of the pairs make over half of a loss.

    The next such flood may be quite different, so the score's interval is then too narrow.
    """
    is_left = np.ones(len(loss), bool)
    for _ in range(_FEW_FLOODS if len(loss) else 0):
        is_left &= np.abs(times - times[np.argmax(loss * is_left)]) > _HALF_A_WEEK
        if loss[is_left].sum() < loss.sum() / 2 and is_left.mean() > 0.75:
            return True
    return False


def estimate(losses: Losses, errors: FloatArray) -> Estimate:
    """Gives a score with its 95 % interval."""
    if math.isnan(value := losses.value()) or _has_few_episodes(losses):
        return Estimate(value)
    memory, is_size = longest_memory([errors, losses.linear()]), (losses.low, losses.high) == (0, math.inf)
    found = bootstrap(losses.columns, losses.score, memory, positive=is_size)
    return Estimate(
        value, float(np.maximum(found.low, losses.low)), float(np.minimum(found.high, losses.high))
    )


def median_estimate(errors: FloatArray) -> Estimate:
    """Gives the median error with its interval, from that of the share of errors under it (Woodruff 1952)."""
    median = float(np.median(errors))
    under = (errors < median) + (errors == median) / 2
    share = bootstrap(under[:, None], lambda means: means[..., 0], longest_memory([errors, under]))
    if math.isnan(share.low):
        return Estimate(median)
    low, high = np.quantile(
        errors, np.clip(0.5 + np.array([share.low, share.high]) - share.value, 0, 1)
    ).tolist()
    return Estimate(median, low, high)


def difference(first: Losses, second: Losses, errors: tuple[FloatArray, FloatArray]) -> Difference:
    """Compares the score of two models on the same pairs."""
    one, other, width = first.value(), second.value(), first.columns.shape[1]
    if math.isnan(other - one) or _has_few_episodes(first, second):
        return Difference(one, other, Estimate(other - one), math.nan)
    gap = second.linear() - first.linear()
    memory, columns = longest_memory([*errors, gap]), np.hstack([first.columns, second.columns])
    change = bootstrap(
        columns, lambda means: second.score(means[..., width:]) - first.score(means[..., :width]), memory
    )
    return Difference(one, other, change, diebold_mariano(gap, memory))


@dataclass(frozen=True)
class Comparison:
    """Two models compared at one gauge and lead.

    `score` is MAE, RMSE, CRPS or TS, the threat score at `threshold`. It rests `on_few_floods` if either model's does.
    """

    gauge: str
    unit: str
    lead: int
    score: str
    threshold: float | None
    count: int
    difference: Difference
    on_few_floods: bool = False

    @property
    def better(self) -> str:
        """Names the better model: `A`, `B`, or nothing if the pairs do not tell them apart."""
        return "AB"[(self.difference.change.value > 0) == (self.score == "TS")] * self.difference.is_clear
