"""An ensemble's scores by lead, from its members and with no tolerated shift. docs/ensembles.md has them."""

import math
from dataclasses import dataclass

import numpy as np

from profound.analysis.cases import case_classes, in_case
from profound.analysis.members import member_counts, members_at
from profound.analysis.pairs import Pairs
from profound.analysis.probabilities import EventScores, event_scores
from profound.analysis.series import Forecasts
from profound.arrays import NOISE, BoolArray, FloatArray, IntArray, ratio
from profound.control.plan import Gauge, Lead, RunPlan

RANGE = 0.05, 0.95


@dataclass(frozen=True)
class CaseScores:
    """Of `count` pairs. `crps_fair` and `spread` need two members, and `crps_skill` a measurement at the
    issue time; each is of the pairs that have this, and NaN if none has.
    """

    count: int
    crps: float
    crps_fair: float
    crps_skill: float
    spread: float
    rmse_of_mean: float


@dataclass(frozen=True)
class LeadScores:
    """The scores of the usable pairs of one lead (in seconds) whose members are in the archive.

    `cases` begins with case 0, which holds all pairs, and `thresholds` follows `event_thresholds`.
    `size` is the usual number of members, and `ranks` the shares of the rank histogram's `size` + 1 bins,
    from "measurement below all members" up; it is empty without pairs.
    `inside` is the share of measurements within the members' 5-95 % range (Weibull positions, ends included).
    `inside_expected` is what a reliable ensemble would hold there: 0.9, or less with under 19 members.
    `issue`, `classes`, `errors` (of the central value) and `losses` (the CRPS) have a value per pair.
    """

    lead: int
    cases: tuple[CaseScores, ...]
    size: int
    ranks: FloatArray
    inside: float
    inside_expected: float
    thresholds: tuple[EventScores, ...]
    issue: IntArray
    classes: IntArray
    errors: FloatArray
    losses: FloatArray


def event_thresholds(gauge: Gauge) -> tuple[float, ...]:
    """Those of the contingency tables, also where the job asks for no such tables."""
    return gauge.event_thresholds or gauge.thresholds


def ensemble_scores(plan: RunPlan, gauge: Gauge, forecasts: Forecasts, pairs: Pairs) -> list[LeadScores]:
    """For each lead, shortest first. A single-valued forecast counts as one member."""
    leads = sorted(plan.leads, key=lambda lead: lead.seconds)
    return [_lead_scores(plan, gauge, forecasts, pairs.at_lead(lead.seconds), lead) for lead in leads]


def _lead_scores(plan: RunPlan, gauge: Gauge, forecasts: Forecasts, pairs: Pairs, lead: Lead) -> LeadScores:
    members = members_at(plan, forecasts, lead, pairs["issue"])
    sizes = member_counts(members)
    if not (scored := pairs["usable"] & (sizes > 0)).all():
        pairs, members, sizes = pairs.take(scored), members[scored], sizes[scored]
    ordered, observed = np.sort(members, axis=1), pairs["observed"]
    crps, fair = _crps(ordered, sizes, observed)
    mean = np.nansum(ordered, axis=1) / sizes
    variance = ratio(np.nansum(np.square(ordered - mean[:, None]), axis=1), sizes - 1)
    persistence = np.abs(observed - pairs["at_issue"])
    crps_beside_it = np.where(np.isnan(persistence), np.nan, crps)
    terms = np.array([crps, fair, persistence, crps_beside_it, variance, np.square(observed - mean)])
    cases = np.array(
        [pairs["usable"], *(in_case(pairs["class"], case) for case in case_classes(plan, gauge))]
    )
    usual = _usual(sizes)
    low, high = (_percentile(ordered, sizes, probability) for probability in RANGE)
    is_event = np.less if plan.below else np.greater_equal
    return LeadScores(
        lead.seconds,
        tuple(map(_case_scores, cases.sum(axis=1).tolist(), _means_by_case(terms, cases).tolist())),
        usual,
        _rank_shares(ordered, sizes, observed, usual),
        _mean(((low - NOISE <= observed) & (observed <= high + NOISE)).astype(float)),
        _mean(np.minimum(RANGE[1] - RANGE[0], (sizes - 1) / (sizes + 1))),
        tuple(
            event_scores(level, is_event(ordered, level).sum(axis=1), sizes, is_event(observed, level))
            for level in event_thresholds(gauge)
        ),
        pairs["issue"],
        pairs["class"],
        observed - pairs["forecast"],
        crps,
    )


def crps_of(members: FloatArray, observed: FloatArray) -> FloatArray:
    """The CRPS of each row of members, which is NaN if the row has none."""
    return _crps(np.sort(members, axis=1), member_counts(members), observed)[0]


def _usual(sizes: IntArray) -> int:
    """The most frequent size, and of two such the larger."""
    count = np.bincount(sizes, minlength=1)
    return int(np.flatnonzero(count == count.max())[-1])


def _crps(ordered: FloatArray, sizes: IntArray, observed: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The CRPS and the fair CRPS. Of sorted members, ΣΣ |xi - xj| / 2 is Σ (2i - m - 1) xi."""
    gaps = ordered - observed[:, None]
    gaps[np.isnan(ordered)] = 0
    distance = ratio(np.abs(gaps).sum(axis=1), sizes)
    apart = (gaps * (2 * np.arange(ordered.shape[1]) + 1 - sizes[:, None])).sum(axis=1)
    return distance - ratio(apart, sizes * sizes), distance - ratio(apart, sizes * (sizes - 1))


def _mean(values: FloatArray) -> float:
    """Of those that are defined."""
    known = values[~np.isnan(values)]
    return float(known.sum()) / len(known) if len(known) else math.nan


def _means_by_case(terms: FloatArray, cases: BoolArray) -> FloatArray:
    """A row for each case, with the mean of each row of `terms` over the case's pairs where it is defined."""
    known = ~np.isnan(terms)
    both = np.concatenate([np.where(known, terms, 0), known])
    sums = np.array([both.compress(own, axis=1).sum(axis=1) for own in cases])
    return ratio(sums[:, : len(terms)], sums[:, len(terms) :])


def _case_scores(count: int, means: list[float]) -> CaseScores:
    crps, fair, persistence, crps_beside_it, variance, squared = means
    skill = 1 - crps_beside_it / persistence if persistence > 0 else math.nan
    return CaseScores(count, crps, fair, skill, math.sqrt(variance), math.sqrt(squared))


def _percentile(ordered: FloatArray, sizes: IntArray, probability: float) -> FloatArray:
    """The i-th of m members stands at i / (m + 1), and nothing lies beyond the outermost."""
    place, rows = np.clip(probability * (sizes + 1), 1, sizes) - 1, np.arange(len(sizes))
    lower, upper = ordered[rows, np.floor(place).astype(int)], ordered[rows, np.ceil(place).astype(int)]
    found: FloatArray = lower + (upper - lower) * (place % 1)
    return found


def _rank_shares(ordered: FloatArray, sizes: IntArray, observed: FloatArray, usual: int) -> FloatArray:
    """A measurement above b of m members and equal to e spans b / (m + 1) to (b + e + 1) / (m + 1).

    Its weight lies evenly on that span, so the histogram of a reliable ensemble is flat whatever m is.
    """
    if not len(sizes):
        return np.empty(0)
    below, equal = (ordered < observed[:, None]).sum(axis=1), (ordered == observed[:, None]).sum(axis=1)
    is_plain = (sizes == usual) & (equal == 0)
    plain = np.bincount(below[is_plain], minlength=usual + 1)
    if is_plain.all():
        return plain / len(sizes)
    below, equal, places = (values[~is_plain, None] for values in (below, equal, sizes + 1))
    reached = np.clip((np.arange(usual + 2) * places / (usual + 1) - below) / (equal + 1), 0, 1)
    shares: FloatArray = (plain + np.diff(reached, axis=1).sum(axis=0)) / len(sizes)
    return shares
