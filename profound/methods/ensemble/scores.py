"""An ensemble's scores by lead, from its members and with no tolerated shift. docs/ensembles.md has them."""

import math
from dataclasses import dataclass

import numpy as np

from profound.arrays import BoolArray, FloatArray, IntArray, how_many, is_inside, ratio
from profound.job.plan import GaugePlan, Lead, warning_thresholds
from profound.methods.ensemble.probabilities import EventScores, event_scores
from profound.methods.pairs.cases import case_classes, case_table
from profound.methods.pairs.members import members_at
from profound.methods.pairs.series import Forecasts
from profound.methods.pairs.table import Pairs

RANGE = 0.05, 0.95


@dataclass(frozen=True)
class CaseScores:
    """The scores of one case's `count` pairs.

    `crps_fair` and `spread` need two members, and `crps_skill` a measurement at the issue time; each is of
    the pairs that have this, and NaN if none has.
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


def ensemble_scores(plan: GaugePlan, forecasts: Forecasts, pairs: Pairs) -> list[LeadScores]:
    """Scores the members at each lead, shortest first. A single-valued forecast counts as one member."""
    return [_lead_scores(plan, forecasts, pairs.at_lead(lead.seconds), lead) for lead in plan.sorted_leads]


def _lead_scores(plan: GaugePlan, forecasts: Forecasts, pairs: Pairs, lead: Lead) -> LeadScores:
    ordered, sizes = _ordered(members_at(plan, forecasts, lead, pairs["issue"]))
    if not (scored := pairs["usable"] & (sizes > 0)).all():
        pairs, ordered, sizes = pairs.take(scored), ordered.compress(scored, axis=1), sizes[scored]
    observed = pairs["observed"]
    crps, fair, mean, variance = _member_columns(ordered, sizes, observed).values()
    persistence = np.abs(observed - pairs["at_issue"])
    crps_beside_it = np.where(np.isnan(persistence), np.nan, crps)
    terms = np.array([crps, fair, persistence, crps_beside_it, variance, np.square(observed - mean)])
    in_cases = case_table(case_classes(plan)).take(pairs["class"], axis=1)
    usual = _usual(sizes)
    low, high = weibull_percentiles(ordered, sizes, np.array(RANGE))
    levels, is_event = warning_thresholds(plan.gauge), np.less if plan.below else np.greater_equal
    votes = how_many(is_event(ordered, np.array(levels)[:, None, None]), axis=1)
    return LeadScores(
        lead.seconds,
        tuple(map(_case_scores, in_cases.sum(axis=1).tolist(), _means_by_case(terms, in_cases).tolist())),
        usual,
        _rank_shares(ordered, sizes, observed, usual),
        _mean(is_inside(observed, low, high).astype(float)),
        _mean(np.minimum(RANGE[1] - RANGE[0], (sizes - 1) / (sizes + 1))),
        tuple(event_scores(levels, votes, sizes, is_event(observed, np.array(levels)[:, None]))),
        pairs["issue"],
        pairs["class"],
        observed - pairs["forecast"],
        crps,
    )


def member_columns(members: FloatArray, observed: FloatArray) -> dict[str, FloatArray]:
    """Gives for each row of members what the scores need of it. A column is NaN where there are too few."""
    return _member_columns(*_ordered(members), observed)


def _member_columns(ordered: FloatArray, sizes: IntArray, observed: FloatArray) -> dict[str, FloatArray]:
    crps, fair = _crps(ordered, sizes, observed)
    mean = ratio(_over_members(ordered, sizes), sizes)
    variance = ratio(_over_members(np.square(ordered - mean), sizes), np.maximum(sizes - 1, 0))
    return {"crps": crps, "crps_fair": fair, "mean": mean, "variance": variance}


def crps_of(members: FloatArray, observed: FloatArray) -> FloatArray:
    """Gives the CRPS of each row of members, which is NaN if the row has none."""
    return _crps(*_ordered(members), observed)[0]


def _ordered(members: FloatArray) -> tuple[FloatArray, IntArray]:
    """A column for each row of `members`, in rising order with NaN last, and how many members each has.

    NumPy adds a few long rows several times faster than many short ones.
    """
    ordered = np.sort(members, axis=1).T.copy()
    return ordered, how_many(~np.isnan(ordered), axis=0)


def _over_members(terms: FloatArray, sizes: IntArray) -> FloatArray:
    """The sum of each column, without the rows beyond its number of members."""
    if (sizes < len(terms)).any():
        terms = np.where(np.arange(len(terms))[:, None] < sizes, terms, 0)
    sums: FloatArray = terms.sum(axis=0)
    return sums


def _usual(sizes: IntArray) -> int:
    """The most frequent size, and of two such the larger."""
    count = np.bincount(sizes, minlength=1)
    return int(np.flatnonzero(count == count.max())[-1])


def _crps(ordered: FloatArray, sizes: IntArray, observed: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The CRPS and the fair CRPS. Of sorted members, ΣΣ |xi - xj| / 2 is Σ (2i - m - 1) xi."""
    gaps, rank = ordered - observed, np.arange(1.0, len(ordered) + 1)[:, None]
    distance = ratio(_over_members(np.abs(gaps), sizes), sizes)
    apart = _over_members(gaps * (2 * rank - (sizes + 1.0)), sizes)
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


def weibull_percentiles(ordered: FloatArray, sizes: IntArray, probabilities: FloatArray) -> FloatArray:
    """Gives a row for each probability, from columns of sorted members.

    The i-th of m members stands at i / (m + 1), and nothing lies beyond the outermost.
    """
    place, columns = np.clip(probabilities[:, None] * (sizes + 1), 1, sizes) - 1, np.arange(len(sizes))
    below, above = np.floor(place).astype(int), np.ceil(place).astype(int)
    lower, upper = ordered[below, columns], ordered[above, columns]
    found: FloatArray = lower + (upper - lower) * (place - below)
    return found


def _rank_shares(ordered: FloatArray, sizes: IntArray, observed: FloatArray, usual: int) -> FloatArray:
    """A measurement above b of m members and equal to e spans b / (m + 1) to (b + e + 1) / (m + 1).

    Its weight lies evenly on that span, so the histogram of a reliable ensemble is flat whatever m is.
    """
    if not len(sizes):
        return np.empty(0)
    below, equal = how_many(ordered < observed, axis=0), how_many(ordered == observed, axis=0)
    is_plain = (sizes == usual) & (equal == 0)
    plain = np.bincount(below[is_plain], minlength=usual + 1)
    if is_plain.all():
        return plain / len(sizes)
    below, equal, places = (values[~is_plain, None] for values in (below, equal, sizes + 1))
    reached = np.clip((np.arange(usual + 2) * places / (usual + 1) - below) / (equal + 1), 0, 1)
    shares: FloatArray = (plain + np.diff(reached, axis=1).sum(axis=0)) / len(sizes)
    return shares
