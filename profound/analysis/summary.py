"""The statistics of a pair table: by measure, lead and case (manual 2.3.3, 2.4), and its tables (2.5)."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from profound.analysis.cases import case_classes, in_case
from profound.analysis.contingency import table_of
from profound.analysis.distributions import Moments, empirical_percentiles, moments_of
from profound.analysis.goodness_of_fit import Fit, normal_fit
from profound.analysis.pairs import Opening, Pairs, Ranking
from profound.analysis.polynomials import Polynomials, fit_polynomials
from profound.arrays import FloatArray, IntArray
from profound.clock import HOUR
from profound.control.plan import Gauge, Measure, RunPlan, contingency_thresholds, is_shifted


@dataclass(frozen=True)
class Sample:
    """The errors of one measure, lead and case. `means` holds each mean by its name in the file names."""

    ranking: Ranking
    means: dict[str, float]
    moments: Moments
    percentiles: FloatArray
    fit: Fit
    polynomial_fit: Fit = field(default_factory=Fit)


@dataclass(frozen=True)
class Summary:
    """`samples` is indexed by the plan's leads and then by case; `polynomials` by case, if asked for."""

    measure: Measure
    samples: list[list[Sample]]
    polynomials: list[Polynomials]


def rankings_of(
    plan: RunPlan, gauge: Gauge, measure: Measure, lead: int, pairs: Pairs, opening: Opening | None
) -> list[Ranking]:
    """For case 0 and each case. Equal errors rank by time, which shows only in their shifts."""
    pairs, cases = pairs.at_lead(lead), case_classes(plan, gauge)
    known = np.flatnonzero(~np.isnan(pairs[measure]))  # NaN would make the sort several times slower
    errors, classes = pairs[measure][known], pairs["class"][known]
    if is_shifted(plan, measure):
        order = np.argsort(errors, kind="stable")
        errors, classes, shifts = errors[order], classes[order], pairs[f"{measure}_shift"][known[order]]
        members = (in_case(classes, case) for case in cases)
        rankings = [Ranking(errors, shifts), *(Ranking(errors[rows], shifts[rows]) for rows in members)]
    else:  # sorting values is so much faster than finding their order that each case sorts its own
        samples = [errors, *(errors.compress(in_case(classes, case)) for case in cases)]
        rankings = [Ranking(np.sort(sample)) for sample in samples]
    if opening:
        return [
            _joined(opening.rankings.get((measure, lead, case)), own) for case, own in enumerate(rankings)
        ]
    return rankings


def _joined(earlier: Ranking | None, later: Ranking) -> Ranking:
    if earlier is None:
        return later
    errors = np.concatenate([earlier.errors, later.errors])
    order = np.argsort(errors, kind="stable")
    if earlier.shifts is None or later.shifts is None:
        return Ranking(errors[order])
    return Ranking(errors[order], np.concatenate([earlier.shifts, later.shifts])[order])


def means_of(measure: Measure, errors: FloatArray) -> dict[str, float]:
    """Manual 2.3.3. The mean of ProAbw is that of its magnitudes; the other means keep their sign."""
    signed = float(errors.sum()) / len(errors) if len(errors) else math.nan
    magnitude = float(np.abs(errors).sum()) / len(errors) if len(errors) else math.nan
    means: dict[str, float] = {measure: magnitude if measure == "ProAbw" else signed}
    if measure == "QuadAbw":
        return means | {"RMSE": math.sqrt(signed)}
    return means | {"AbsAbw": {"BetAbw": magnitude}, "Lag": {"BetLag": magnitude}}.get(measure, {})


def persistence_skill(squared: FloatArray, persistence: FloatArray) -> float:
    """1 - Σ(o-f)² / Σ(o-o at the issue time)². Best 1; 0 is no better than assuming no change."""
    known = ~np.isnan(persistence)
    reference = float(persistence[known].sum())
    return 1 - float(squared[known].sum()) / reference if round(reference, 18) > 0 else math.nan


def summarise(
    plan: RunPlan,
    gauge: Gauge,
    measure: Measure,
    pairs: Pairs,
    opening: Opening | None = None,
    *,
    test_polynomials: bool = True,
) -> Summary:
    samples = [_samples(plan, gauge, measure, lead.seconds, pairs, opening) for lead in plan.leads]
    if not plan.polynomials:
        return Summary(measure, samples, [])
    hours = [lead.seconds / HOUR for lead in plan.leads]
    polynomials = [fit_polynomials(hours, [s.moments for s in case]) for case in zip(*samples, strict=True)]
    for lead, row in zip(hours, samples, strict=True) if test_polynomials else ():
        for case, fitted in enumerate(polynomials):
            row[case] = replace(
                row[case], polynomial_fit=normal_fit(row[case].ranking.errors, *fitted.at(lead))
            )
    return Summary(measure, samples, polynomials)


def _samples(
    plan: RunPlan, gauge: Gauge, measure: Measure, lead: int, pairs: Pairs, opening: Opening | None
) -> list[Sample]:
    samples = []
    own, cases = pairs.at_lead(lead), case_classes(plan, gauge)
    for case, ranking in enumerate(rankings_of(plan, gauge, measure, lead, own, opening)):
        means, moments = means_of(measure, ranking.errors), moments_of(ranking.errors)
        if measure == "QuadAbw":
            rows = in_case(own["class"], cases[case - 1]) if case else slice(None)
            skill = persistence_skill(own[measure][rows], own["persistence"][rows])
            means["SkillScorePer"] = math.nan if opening else skill
        fit = normal_fit(ranking.errors, moments.mean, moments.deviation)
        samples.append(Sample(ranking, means, moments, empirical_percentiles(ranking.errors), fit))
    return samples


def contingency_tables(plan: RunPlan, gauge: Gauge, pairs: Pairs, opening: Opening | None = None) -> IntArray:
    """Indexed by the plan's leads, the thresholds, and the four cells."""
    numbers = range(1, len(contingency_thresholds(plan, gauge)) + 1)
    tables = np.zeros((len(plan.leads), len(numbers), 4), np.int64)
    for table, lead in zip(tables, plan.leads, strict=True):
        own = pairs.at_lead(lead.seconds)
        for number in numbers:
            table[number - 1] = table_of(own[f"cell_{number}"])
        if opening and lead.seconds in opening.tables:
            table += opening.tables[lead.seconds]
    return tables
