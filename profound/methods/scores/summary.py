"""The statistics of a pair table: by measure, lead and case (manual 2.3.3, 2.4), and its tables (2.5)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from profound.arrays import FloatArray
from profound.clock import HOUR
from profound.job.settings import Measure
from profound.methods.distributions.goodness_of_fit import Fit, normal_fit
from profound.methods.distributions.percentiles import Moments, empirical_percentiles, moments_of
from profound.methods.distributions.polynomials import Polynomials, fit_polynomials
from profound.methods.distributions.samples import Samples
from profound.methods.pairs.cases import Cases, case_classes, split_by_case
from profound.methods.pairs.gauge_data import GaugeData
from profound.methods.pairs.table import Pairs, Ranking


@dataclass(frozen=True)
class Summary:
    """The statistics of one measure, by the plan's leads and then by case. What a report does not show is
    worked out on demand.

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
        """Gives the means, each by its name in the files."""
        means = means_of(self.measure, self.samples)
        return means | {"SkillScorePer": self.skills()} if self.measure == "QuadAbw" else means

    @cached_property
    def fitted(self) -> tuple[FloatArray, FloatArray]:
        """Gives the mean and the deviation that the polynomials give, and NaN where they give none."""
        found = np.full((*self.samples.sizes.shape, 2), np.nan)
        for case, own in enumerate(self.polynomials):
            found[:, case] = [own.at(lead) for lead in self.hours]
        return found[..., 0], found[..., 1]

    def polynomial_fit(self) -> Fit:
        """Tests the errors against the normal distributions that the polynomials give."""
        return normal_fit(self.samples, *self.fitted)


def means_of(measure: Measure, samples: Samples) -> dict[str, FloatArray]:
    """Gives the means of a measure's errors (manual 2.3.3).

    The mean of ProAbw is that of its magnitudes; the other means keep their sign.
    """

    def magnitude() -> FloatArray:
        return Samples([np.abs(errors) for errors in samples.ranked], samples.cases).means()

    means: dict[str, FloatArray] = {measure: magnitude() if measure == "ProAbw" else samples.means()}
    if measure == "QuadAbw":
        means["RMSE"] = np.sqrt(means[measure])
    elif name := {"AbsAbw": "BetAbw", "Lag": "BetLag"}.get(measure):
        means[name] = magnitude()
    return means


def persistence_skill(squared: FloatArray, persistence: FloatArray) -> float:
    """Gives the skill against persistence: 1 - Σ(o-f)² / Σ(o-o at the issue time)².

    Best 1; 0 is no better than assuming no change.
    """
    known = ~np.isnan(persistence)
    reference = float(persistence[known].sum())
    return 1 - float(squared[known].sum()) / reference if round(reference, 18) > 0 else math.nan


def summarise(data: GaugeData, measure: Measure) -> Summary:
    """Works out the statistics of one measure."""
    plan, pairs, cases = data.plan, data.pairs, case_classes(data.plan)
    rankings = [data.rankings(measure, lead.seconds) for lead in plan.leads]
    samples = Samples([ranking.errors for own in rankings for ranking in own], len(cases) + 1)
    moments = moments_of(samples)

    def skills() -> FloatArray:
        if data.has_undated:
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
