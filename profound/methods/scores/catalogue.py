"""Declares every score, once. Its name in each language has its key in `messages/score.toml`.

In the formulas, o is measured, f forecast, and o0 measured at the issue time. a, b, c and d count the hits, false
alarms, misses and correct negatives. x are an ensemble's m members, p is the share of them that have the event, and
y is 1 if it came. In the code, `m` gives the mean of one of the terms in `terms.py`.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from profound.arrays import AnyArray, FloatArray, ratio
from profound.methods.ensemble.probabilities import roc_area
from profound.methods.scores.terms import Sample

Means = Callable[[str], FloatArray]
_ALL = math.inf


@dataclass(frozen=True)
class Score:
    """A score: its `formula` as people read it, its range, and its `best` value, if it has one.

    It follows `of_means`, or else `of_pairs`, one group at a time. It is `per_threshold`, `of_ensembles` only, or
    `in_unit` of the gauge. `loss` names the term that a few floods can dominate, and `root` says that the score is
    that term's root mean.
    """

    name: str
    formula: str
    low: float
    high: float
    best: float | None
    of_means: Callable[[Means], FloatArray] | None = None
    of_pairs: Callable[[Sample], float] | None = None
    per_threshold: bool = False
    of_ensembles: bool = False
    in_unit: bool = False
    loss: str = ""
    root: bool = False

    def values(self, sample: Sample) -> FloatArray:
        """Gives the score of each of a sample's groups. It is NaN where it is undefined."""
        if self.of_means:
            return self.of_means(sample.mean)
        assert self.of_pairs
        return np.array([self.of_pairs(one) if len(one.pairs) else math.nan for one in sample.groups()])

    def of_cells(self, cells: Mapping[str, AnyArray]) -> FloatArray:
        """Gives a score of contingency tables from the counts of the cells a, b, c and d."""
        assert self.of_means
        return self.of_means(cells.__getitem__)

    def value(self, sample: Sample) -> float:
        """Gives the score of a sample that is one group."""
        return float(self.values(sample)[0])


def _root(values: FloatArray) -> FloatArray:
    return np.sqrt(np.maximum(values, 0))


def _variance(m: Means, side: str) -> FloatArray:
    return m(f"d{side}_d{side}") - m(f"d{side}") ** 2


def _correlation(m: Means) -> FloatArray:
    covariance = m("do_df") - m("do") * m("df")
    return np.clip(ratio(covariance, _root(_variance(m, "o") * _variance(m, "f"))), -1, 1)


def _kge_2012(m: Means) -> FloatArray:
    """Kling et al. (2012): β is the ratio of the means, and γ that of the coefficients of variation."""
    beta = ratio(m("f"), m("o"))
    gamma = ratio(_root(ratio(_variance(m, "f"), _variance(m, "o"))), beta)
    return 1 - _root((_correlation(m) - 1) ** 2 + (beta - 1) ** 2 + (gamma - 1) ** 2)


def _share(top: str, bottom: str) -> Callable[[Means], FloatArray]:
    """Of some cells of the contingency table among others, each given by its letter."""
    return lambda m: ratio(sum(map(m, top)), sum(map(m, bottom)))


def _ets(m: Means) -> FloatArray:
    a, b, c, d = map(m, "abcd")
    return ratio(a * d - b * c, a * d - b * c + (b + c) * (a + b + c + d))


def _brier_skill(m: Means) -> FloatArray:
    return 1 - ratio(m("brier") * m("has_members"), m("came") * (m("has_members") - m("came")))


def _auc(sample: Sample) -> float:
    chance, came = (sample.pairs[f"{name}_{sample.number}"] for name in ("chance", "came"))
    chance, came = chance[~np.isnan(chance)], came[~np.isnan(chance)]
    return roc_area(chance, came) if came.any() and not came.all() else math.nan


def _in_unit(name: str, formula: str, of_means: Callable[[Means], FloatArray], **more: Any) -> Score:
    return Score(name, formula, 0, _ALL, more.pop("best", 0), of_means, in_unit=True, **more)


def _for_threshold(
    name: str,
    formula: str,
    low: float,
    high: float,
    best: float,
    of_means: Callable[[Means], FloatArray],
    **more: Any,
) -> Score:
    return Score(name, formula, low, high, best, of_means, per_threshold=True, **more)


_DECLARED = (
    Score("bias", "mean(o - f)", -_ALL, _ALL, 0, lambda m: m("error"), in_unit=True),
    _in_unit("mae", "mean(|o - f|)", lambda m: m("absolute"), loss="absolute"),
    _in_unit("rmse", "sqrt(mean((o - f)²))", lambda m: _root(m("squared")), loss="squared", root=True),
    Score(
        "median_error",
        "median(o - f)",
        -_ALL,
        _ALL,
        0,
        of_pairs=lambda s: float(np.median(s.errors)),
        in_unit=True,
    ),
    Score("correlation", "cov(o, f) / (sd(o) sd(f))", -1, 1, 1, _correlation),
    Score(
        "nse",
        "1 - mean((o - f)²) / var(o)",
        -_ALL,
        1,
        1,
        lambda m: 1 - ratio(m("squared"), _variance(m, "o")),
        loss="squared",
    ),
    Score(
        "kge_2012",
        "1 - sqrt((r - 1)² + (mean(f) / mean(o) - 1)² + (cv(f) / cv(o) - 1)²)",
        -_ALL,
        1,
        1,
        _kge_2012,
    ),
    Score(
        "persistence_skill",
        "1 - sum((o - f)²) / sum((o - o0)²)",
        -_ALL,
        1,
        1,
        lambda m: 1 - ratio(m("squared_beside_change"), m("squared_change")),
        loss="squared",
    ),
    _for_threshold("pod", "a / (a + c)", 0, 1, 1, _share("a", "ac")),
    _for_threshold("pofd", "b / (b + d)", 0, 1, 0, _share("b", "bd")),
    _for_threshold("far", "b / (a + b)", 0, 1, 0, _share("b", "ab")),
    _for_threshold("csi", "a / (a + b + c)", 0, 1, 1, _share("a", "abc")),
    _for_threshold("frequency_bias", "(a + b) / (a + c)", 0, _ALL, 1, _share("ab", "ac")),
    _for_threshold("ets", "(a - e) / (a + b + c - e), e = (a + b)(a + c) / n", -1 / 3, 1, 1, _ets),
    _for_threshold(
        "peirce", "a / (a + c) - b / (b + d)", -1, 1, 1, lambda m: _share("a", "ac")(m) - _share("b", "bd")(m)
    ),
    _in_unit(
        "crps",
        "mean(mean|x - o| - sum|xi - xj| / 2m²)",
        lambda m: ratio(m("crps"), m("has_members")),
        loss="crps",
        of_ensembles=True,
    ),
    _in_unit(
        "crps_fair",
        "mean(mean|x - o| - sum|xi - xj| / 2m(m - 1))",
        lambda m: ratio(m("crps_fair"), m("has_two")),
        loss="crps",
        of_ensembles=True,
    ),
    Score(
        "crps_skill",
        "1 - crps / mean(|o - o0|)",
        -_ALL,
        1,
        1,
        lambda m: 1 - ratio(m("crps_beside_change"), m("absolute_change")),
        loss="crps",
        of_ensembles=True,
    ),
    _in_unit(
        "spread",
        "sqrt(mean(var(x)))",
        lambda m: _root(ratio(m("variance"), m("has_two"))),
        best=None,
        root=True,
        of_ensembles=True,
    ),
    _in_unit(
        "rmse_of_mean",
        "sqrt(mean((o - mean(x))²))",
        lambda m: _root(ratio(m("squared_of_mean"), m("has_members"))),
        loss="squared_of_mean",
        root=True,
        of_ensembles=True,
    ),
    _for_threshold(
        "brier", "mean((p - y)²)", 0, 1, 0, lambda m: ratio(m("brier"), m("has_members")), of_ensembles=True
    ),
    _for_threshold("brier_skill", "1 - brier / var(y)", -_ALL, 1, 1, _brier_skill, of_ensembles=True),
    Score(
        "auc",
        "P(p of an event > p of a non-event)",
        0,
        1,
        1,
        of_pairs=_auc,
        per_threshold=True,
        of_ensembles=True,
    ),
)
SCORES = {score.name: score for score in _DECLARED}
AGREEMENT = ("nse", "kge_2012", "persistence_skill")
"""The scores without a unit that the report and its tables show."""
