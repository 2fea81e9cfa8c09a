"""The statistics of a pair table: by measure, lead and case (manual 2.3.3, 2.4), and its tables (2.5)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from profound.arrays import FloatArray, IntArray
from profound.clock import HOUR
from profound.job.plan import Gauge, Measure, RunPlan, contingency_thresholds, is_shifted
from profound.methods.distributions.goodness_of_fit import Fit, normal_fit
from profound.methods.distributions.percentiles import Moments, empirical_percentiles, moments_of
from profound.methods.distributions.polynomials import Polynomials, fit_polynomials
from profound.methods.distributions.samples import Samples
from profound.methods.pairs.cases import Cases, case_classes, in_case, split_by_case
from profound.methods.pairs.table import OpeningBalance, Pairs, Ranking
from profound.methods.scores.contingency import table_of


@dataclass(frozen=True)
class Summary:
    """Of one measure, by the plan's leads and then by case. What a report does not show is worked out on demand.

    `hours` are the leads. `polynomials` has an item per case, if they were asked for.
    """

    measure: Measure
    hours: list[float]
    rankings: list[list[Ranking]]
    samples: Samples
    skills: Callable[[], FloatArray]
    moments: Moments
    percentiles: FloatArray
    fit: Fit
    polynomials: list[Polynomials]

    @cached_property
    def means(self) -> dict[str, FloatArray]:
        """Each by its name in the files."""
        means = means_of(self.measure, self.samples)
        return means | {"SkillScorePer": self.skills()} if self.measure == "QuadAbw" else means

    @cached_property
    def fitted(self) -> tuple[FloatArray, FloatArray]:
        """The mean and the deviation that the polynomials give, and NaN where they give none."""
        found = np.full((*self.samples.sizes.shape, 2), np.nan)
        for case, own in enumerate(self.polynomials):
            found[:, case] = [own.at(lead) for lead in self.hours]
        return found[..., 0], found[..., 1]

    def polynomial_fit(self) -> Fit:
        return normal_fit(self.samples, *self.fitted)


def rankings_of(
    plan: RunPlan, gauge: Gauge, measure: Measure, lead: int, pairs: Pairs, opening: OpeningBalance | None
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
        samples = split_by_case(errors, classes, cases)
        for sample in samples:
            sample.sort()
        rankings = list(map(Ranking, samples))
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


def means_of(measure: Measure, samples: Samples) -> dict[str, FloatArray]:
    """Manual 2.3.3. The mean of ProAbw is that of its magnitudes; the other means keep their sign."""

    def magnitude() -> FloatArray:
        return Samples([np.abs(errors) for errors in samples.ranked], samples.cases).means()

    means: dict[str, FloatArray] = {measure: magnitude() if measure == "ProAbw" else samples.means()}
    if measure == "QuadAbw":
        means["RMSE"] = np.sqrt(means[measure])
    elif name := {"AbsAbw": "BetAbw", "Lag": "BetLag"}.get(measure):
        means[name] = magnitude()
    return means


def persistence_skill(squared: FloatArray, persistence: FloatArray) -> float:
    """1 - Σ(o-f)² / Σ(o-o at the issue time)². Best 1; 0 is no better than assuming no change."""
    known = ~np.isnan(persistence)
    reference = float(persistence[known].sum())
    return 1 - float(squared[known].sum()) / reference if round(reference, 18) > 0 else math.nan


def summarise(
    plan: RunPlan, gauge: Gauge, measure: Measure, pairs: Pairs, opening: OpeningBalance | None = None
) -> Summary:
    cases = case_classes(plan, gauge)
    rankings = [rankings_of(plan, gauge, measure, lead.seconds, pairs, opening) for lead in plan.leads]
    samples = Samples([ranking.errors for own in rankings for ranking in own], len(cases) + 1)
    moments = moments_of(samples)

    def skills() -> FloatArray:
        if opening:
            return np.full(samples.sizes.shape, np.nan)
        return np.array([_skills(pairs.at_lead(lead.seconds), cases) for lead in plan.leads])

    hours = [lead.seconds / HOUR for lead in plan.leads]
    return Summary(
        measure,
        hours,
        rankings,
        samples,
        skills,
        moments,
        empirical_percentiles(samples),
        normal_fit(samples, moments.mean, moments.deviation),
        fit_polynomials(hours, moments) if plan.polynomials else [],
    )


def _skills(pairs: Pairs, cases: Cases) -> list[float]:
    """Of one lead's pairs, for case 0 and each case."""
    both = np.array([pairs["QuadAbw"], pairs["persistence"]])
    return [persistence_skill(*own) for own in split_by_case(both, pairs["class"], cases)]


def contingency_tables(
    plan: RunPlan, gauge: Gauge, pairs: Pairs, opening: OpeningBalance | None = None
) -> IntArray:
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
