"""How well an outlook held: its probabilities, its times and its crests."""

from dataclasses import dataclass

import numpy as np

from profound.arrays import BoolArray, FloatArray, IntArray, ratio
from profound.clock import DAY
from profound.methods.outlook.rows import GaugeOutlook, Rows
from profound.methods.outlook.spans import highest_measured, measured_by_step, upright, upright_level
from profound.methods.pairs.series import Measurements

FEWEST_FLOODS = 10
CLASS_BOUNDS = (0.05, 0.2, 0.4, 0.6, 0.8, 0.95)
_APART = 2 * DAY
_HALF_A_DIGIT = 0.0005


@dataclass(frozen=True)
class Outcomes:
    """For each row what followed: the measured `crest`, and after how many seconds the level was `first` reached.

    Both are NaN if the span was not measured. `was_short` says that the river had not reached the level at the
    issue time, by its last reading.
    """

    crest: FloatArray
    first: FloatArray
    was_short: BoolArray


@dataclass(frozen=True)
class LevelScore:
    """One level at one horizon, over the `count` forecasts that were issued short of it.

    It was `reached` in so many spans, which belong to so many separate `floods`. `stated` is the mean probability.
    Of the `timed` crossings, the share `timely` fell in its range. `classes` has for each class of probability
    its count, its mean, and how often it came true.
    """

    horizon: int
    name: str
    level: float
    count: int
    reached: int
    floods: int
    brier: float
    plain_brier: float
    stated: float
    timed: int
    timely: float
    classes: list[tuple[int, float, float]]


@dataclass(frozen=True)
class CrestScore:
    """One horizon: the share of `count` crests `inside` their 5-95 % range, and that range's mean `width`."""

    horizon: int
    count: int
    inside: float
    width: float


@dataclass(frozen=True)
class OutlookJudgement:
    """How a gauge's outlook held, for so many `forecasts`."""

    gauge: str
    unit: str
    zone: int | None
    forecasts: int
    levels: list[LevelScore]
    crests: list[CrestScore]


@dataclass(frozen=True)
class RecordedJudgement:
    """How the `recorded` outlook held beside its replay, and the archived issue times that have no record."""

    recorded: OutlookJudgement
    replayed: OutlookJudgement
    span: tuple[int, int]
    unrecorded: list[int]


def outcomes_of(outlook: GaugeOutlook, readings: Measurements) -> Outcomes:
    """Looks up what the river did in each row's span."""
    plan, rows = outlook.plan, outlook.rows
    issues, number = np.unique(rows.issue, return_inverse=True)
    ends = np.maximum(rows.horizon // plan.step, 1)
    measured = measured_by_step(plan, readings, issues, int(ends.max(initial=1)))
    crest, first = highest_measured(measured)[number, ends - 1], np.full(len(ends), np.nan)
    last = np.append(upright(plan) * readings.value, np.nan)[
        np.searchsorted(readings.time, rows.issue, "right") - 1
    ]
    was_short = np.zeros(len(ends), bool)
    for level in np.unique(rows.level[~np.isnan(rows.level)]).tolist():
        own, bound = rows.level == level, upright_level(plan, level)
        first_step = 1 + (measured >= bound).argmax(axis=1)
        first[own] = np.where(crest[own] >= bound, plan.step * first_step[number[own]], np.nan)
        was_short[own] = last[own] < bound
    return Outcomes(upright(plan) * crest, first, was_short)


def judge_outlook(outlook: GaugeOutlook, readings: Measurements) -> OutlookJudgement:
    """Judges the rows that have an answer and a measured span."""
    rows, outcomes, levels, crests = outlook.rows, outcomes_of(outlook, readings), [], []
    is_judged = ~np.isnan(outcomes.crest) & ~np.isnan(rows.crest[:, 0])
    for horizon in np.unique(rows.horizon).tolist():
        own = np.flatnonzero(is_judged & (rows.horizon == horizon))
        once = own[np.unique(rows.issue[own], return_index=True)[1]]
        low, high, crest = rows.crest[once, 0], rows.crest[once, -1], outcomes.crest[once]
        is_inside = (low - _HALF_A_DIGIT <= crest) & (crest <= high + _HALF_A_DIGIT)
        crests.append(CrestScore(horizon, len(once), _mean(is_inside), _mean(high - low)))
        named = dict.fromkeys(zip(rows.name[own].tolist(), rows.level[own].tolist(), strict=True))
        for name, level in (one for one in named if not np.isnan(one[1])):
            chosen = own[(rows.level[own] == level) & (rows.name[own] == name) & outcomes.was_short[own]]
            is_forecast = upright(outlook.plan) * rows.plain[chosen] >= upright_level(outlook.plan, level)
            levels.append(
                _level_score((horizon, name, level), rows.take(chosen), outcomes.first[chosen], is_forecast)
            )
    return OutlookJudgement(
        outlook.gauge.name,
        outlook.reference.unit,
        outlook.reference.zone,
        len(np.unique(rows.issue)),
        levels,
        crests,
    )


def _level_score(
    head: tuple[int, str, float], rows: Rows, first: FloatArray, is_forecast: BoolArray
) -> LevelScore:
    came, said = ~np.isnan(first), rows.probability
    is_timed, classes = came & ~np.isnan(rows.arrival[:, 0]), np.searchsorted(CLASS_BOUNDS, said, "right")
    is_timely = (rows.arrival[:, 0] <= first) & (first <= rows.arrival[:, -1])
    members = (classes == number for number in range(len(CLASS_BOUNDS) + 1))
    return LevelScore(
        *head,
        count=len(said),
        reached=int(came.sum()),
        floods=_separate(rows.issue[came] + first[came].astype(np.int64)),
        brier=_mean((said - came) ** 2),
        plain_brier=_mean(is_forecast != came),
        stated=_mean(said),
        timed=int(is_timed.sum()),
        timely=_mean(is_timely[is_timed]),
        classes=[(int(own.sum()), _mean(said[own]), _mean(came[own])) for own in members],
    )


def _separate(crossings: IntArray) -> int:
    """Crossings belong to one flood until two days pass without one."""
    return int((np.diff(np.unique(crossings)) > _APART).sum()) + bool(len(crossings))


def _mean(values: FloatArray | BoolArray) -> float:
    return float(ratio(values.sum(), len(values)))
