"""Judges replayed bands by the measurements that followed, beside the `empirical` bands of the same rows."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from profound.arrays import NOISE, BoolArray, FloatArray, IntArray, is_inside, ratio
from profound.clock import Period
from profound.job.plan import warning_thresholds
from profound.job.settings import BandMethod
from profound.methods.bands.by_case import FEWEST_ERRORS
from profound.methods.bands.exceedance import exceedance
from profound.methods.bands.request import BandRequest
from profound.methods.bands.rows import GaugeBands, Origin
from profound.methods.distributions.percentiles import PROBABILITIES, pinball_losses

FEWEST_JUDGED = 100  # at a lead
TOLERANCE = 5  # by so many points the share inside a band may miss its promise at each lead, either way
SHORTFALL = 10  # and fall short of it at high flows, and in each period
PERIODS = 8
# The classes of stated probability: under 5 %, 5-20 %, 25-45 %, 50-75 %, 80-95 % and over 95 %.
CLASS_EDGES = (0.04, 0.22, 0.47, 0.77, 0.96)
Verdict = Literal[
    "too_few", "holds", "fails", "better", "only_method", "no_gain", "only_empirical", "neither"
]


@dataclass(frozen=True)
class Replay:
    """A gauge's replayed bands, beside the empirical ones.

    `observed` is NaN where a row has no usable measurement.
    """

    rows: GaugeBands
    empirical: GaugeBands
    observed: FloatArray


@dataclass(frozen=True)
class Score:
    """Means over some rows: the share inside the band, its width, and the pinball loss."""

    inside: float
    width: float
    loss: float


@dataclass(frozen=True)
class Group:
    """The scores of `count` rows, by the method and by `empirical`."""

    count: int
    method: Score
    empirical: Score

    @property
    def loss_ratio(self) -> float:
        """Gives the method's pinball loss over that of `empirical`."""
        return float(ratio(self.method.loss, self.empirical.loss))


@dataclass(frozen=True)
class Reliability:
    """How well the probabilities of one threshold came true: Brier scores, and by class the count, the mean
    probability and the share reached.
    """

    threshold: float
    reached: int
    brier: float
    empirical_brier: float
    counts: list[int]
    stated: list[float]
    observed: list[float]


@dataclass(frozen=True)
class Judgement:
    """How well a gauge's replayed bands held.

    `leads` and `high` are by lead, and `periods` by first and last issue time. `origins` counts all rows.
    """

    gauge: str
    unit: str
    zone: int | None
    method: BandMethod
    rows: int
    overall: Group
    overall_high: Group
    leads: dict[int, Group]
    high: dict[int, Group]
    periods: dict[tuple[int, int], Group]
    under: list[float]
    empirical_under: list[float]
    thresholds: list[Reliability]
    origins: dict[Origin, int]
    unprecedented: int
    doubtful: int
    interval: tuple[int, int]

    def breaches(self, *, of_empirical: bool = False) -> list[float]:
        """Gives the shares inside the band that break its promise, the furthest from it first."""
        promise = self.interval[1] - self.interval[0]
        low, high, least = (
            (promise - TOLERANCE) / 100,
            (promise + TOLERANCE) / 100,
            (promise - SHORTFALL) / 100,
        )
        ranges = [(group, low, high) for group in self.leads.values() if group.count >= FEWEST_JUDGED]
        ranges += [(group, least, 1.0) for group in (self.overall_high, *self.periods.values())]
        shares = (((g.empirical if of_empirical else g.method).inside, low, high) for g, low, high in ranges)
        broken = [share for share, low, high in shares if not low <= share <= high]
        return sorted(broken, key=lambda share: -abs(share - promise / 100))

    @property
    def verdict(self) -> Verdict:
        """Says whether the bands keep their promise, and whether they beat `empirical`."""
        if all(group.count < FEWEST_JUDGED for group in self.leads.values()):
            return "too_few"
        holds = not self.breaches()
        if self.method == "empirical":
            return "holds" if holds else "fails"
        if self.breaches(of_empirical=True):
            return "only_method" if holds else "neither"
        if not holds:
            return "only_empirical"
        return "better" if round(self.overall.loss_ratio, 2) < 1 else "no_gain"


def _row_scores(percentiles: FloatArray, observed: FloatArray, interval: tuple[int, int]) -> FloatArray:
    low, high = percentiles[:, np.searchsorted(np.rint(100 * PROBABILITIES), interval)].T
    return np.array([is_inside(observed, low, high), high - low, pinball_losses(percentiles, observed)])


def _shares_under(percentiles: FloatArray, observed: FloatArray) -> list[float]:
    """A measurement equal to a percentile counts half."""
    gap = percentiles - observed[:, None]
    return list(ratio((gap > NOISE).sum(axis=0) + (gap >= -NOISE).sum(axis=0), 2 * len(gap)).tolist())


def _reliability(own: FloatArray, yardstick: FloatArray, observed: FloatArray, level: float) -> Reliability:
    reached, stated = observed >= level - NOISE, exceedance(own, level)
    brier, empirical = (
        float(ratio(np.square(found - reached).sum(), len(reached)))
        for found in (stated, exceedance(yardstick, level))
    )
    classes = np.searchsorted(CLASS_EDGES, stated)
    counts = np.bincount(classes, minlength=len(CLASS_EDGES) + 1)
    means = [
        ratio(np.bincount(classes, values, len(counts)), counts).tolist() for values in (stated, reached)
    ]
    return Reliability(level, int(reached.sum()), brier, empirical, counts.tolist(), *means)


def judge(replay: Replay, request: BandRequest) -> Judgement:
    """Judges a replay on the rows that have a measurement and both bands, once `empirical` has enough errors
    to go by.
    """
    rows, bands, empirical = replay.rows, replay.rows.bands, replay.empirical.bands
    judged = np.isfinite(replay.observed + bands.percentiles.sum(axis=1) + empirical.percentiles.sum(axis=1))
    judged &= empirical.count >= FEWEST_ERRORS
    own, yardstick = bands.percentiles[judged], empirical.percentiles[judged]
    observed = replay.observed[judged]
    issue, lead, value = rows.issue[judged], rows.lead[judged], rows.value[judged]
    scores = _row_scores(own, observed, request.interval), _row_scores(yardstick, observed, request.interval)

    def group(chosen: BoolArray | IntArray) -> Group:
        count = len(observed[chosen])
        means = (found[:, chosen].mean(axis=1).tolist() if count else [math.nan] * 3 for found in scores)
        return Group(count, *(Score(*mean) for mean in means))

    at_lead = {seconds: lead == seconds for seconds in np.unique(lead).tolist()}
    is_high = np.zeros(len(lead), bool)
    for chosen in at_lead.values():
        is_high |= chosen & (value >= np.quantile(value[chosen], 0.9))
    issues = np.unique(issue)
    parts = np.array_split(issues, min(max(len(issues) // FEWEST_ERRORS, 1), PERIODS))
    spans = [(int(part[0]), int(part[-1])) for part in parts if len(part)]
    levels = warning_thresholds(rows.gauge) if request.with_thresholds and len(observed) else ()
    return Judgement(
        rows.gauge.name,
        rows.reference.unit,
        rows.reference.zone,
        rows.method,
        len(rows.issue),
        group(np.arange(len(lead))),
        group(is_high),
        {seconds: group(chosen) for seconds, chosen in at_lead.items()},
        {seconds: group(chosen & is_high) for seconds, chosen in at_lead.items()},
        {(first, last): group((issue >= first) & (issue <= last)) for first, last in spans},
        _shares_under(own, observed),
        _shares_under(yardstick, observed),
        [_reliability(own, yardstick, observed, level) for level in levels],
        {origin: int((bands.origin == origin).sum()) for origin in Origin},
        int(bands.is_unprecedented.sum()),
        int(rows.is_doubtful.sum()),
        request.interval,
    )


@dataclass(frozen=True)
class RecordJudgement:
    """How a gauge's `recorded` bands held, beside the `replayed` ones of the same forecasts.

    `span` has the first and last recorded issue time, and `unrecorded` the archived ones since that have no record.
    """

    recorded: Judgement
    replayed: Judgement
    forecasts: int
    span: Period
    unrecorded: list[int]
