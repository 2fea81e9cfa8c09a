"""The pairs and every statistic as tidy frames."""

import math
import warnings
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from profound.analysis.bands import Method
from profound.analysis.cases import case_classes, case_numbers
from profound.analysis.contingency import scores_of
from profound.analysis.distributions import PROBABILITIES, normal_percentiles
from profound.analysis.pairs import Cause
from profound.analysis.polynomials import Polynomials
from profound.analysis.summary import Sample, Summary, contingency_tables, summarise
from profound.api import ensembles
from profound.api.bands import new_bands, replayed, request_of
from profound.assessment.skill import crests, skill_by_lead
from profound.assessment.stored import View
from profound.clock import HOUR, to_datetime
from profound.control.plan import Measure, contingency_thresholds, is_shifted
from profound.messages import Message

_KEYS = "station measure lead_hours case"
_Key = tuple[str, str, float, int]


def warn_of(notes: list[Message]) -> None:
    for note in (note for note in notes if note.is_warning):
        warnings.warn(note.text("en"), stacklevel=3)


def _frame(columns: str, rows: Iterable[tuple[object, ...]]) -> pd.DataFrame:
    return pd.DataFrame(list(rows), columns=columns.split())


class Results:
    """What `evaluate` and `load_results` return. An undefined value is NaN; case 0 holds all errors."""

    def __init__(self, views: Sequence[View]) -> None:
        self._views = views

    def pairs(self) -> pd.DataFrame:
        """A row per station, lead and issue time, usable or not, with a column for each measure."""
        return pd.concat(list(map(_pairs, self._views)), ignore_index=True)

    def means(self) -> pd.DataFrame:
        """`statistic` is named as in the files: AbsAbw, BetAbw, RMSE, SkillScorePer and so on."""
        rows = (
            (station, name, lead, case, len(sample.ranking.errors), value)
            for (station, _, lead, case), sample, _ in self._samples()
            for name, value in sample.means.items()
        )
        return _frame("station statistic lead_hours case n value", rows)

    def moments(self) -> pd.DataFrame:
        """Of the trimmed errors, whose number is `n`."""
        found = ((key, sample.moments) for key, sample, _ in self._samples())
        return _frame(
            f"{_KEYS} n mean std skewness",
            ((*key, m.count, m.mean, m.deviation, m.skewness) for key, m in found),
        )

    def percentiles(self) -> pd.DataFrame:
        rows = (
            (*key, *values)
            for key, sample, polynomials in self._samples()
            for values in zip(
                PROBABILITIES,
                sample.percentiles,
                normal_percentiles(sample.moments.mean, sample.moments.deviation),
                normal_percentiles(*polynomials.at(key[2])),
                strict=True,
            )
        )
        return _frame(f"{_KEYS} probability empirical normal polynomial", rows)

    def tests(self) -> pd.DataFrame:
        """`basis` says where the normal distribution comes from. Both α are in percent."""
        rows = (
            (*key, basis, sample.moments.count, fit.chi2, fit.alpha_chi2, fit.distance, fit.alpha_ks)
            for key, sample, polynomials in self._samples()
            for basis, fit in (("moments", sample.fit), ("polynomials", sample.polynomial_fit))
            if basis == "moments" or polynomials.mean
        )
        return _frame(f"{_KEYS} basis n chi2 alpha_chi2 ks_distance alpha_ks", rows)

    def polynomials(self) -> pd.DataFrame:
        rows = (
            (
                view.gauge.name,
                summary.measure,
                case,
                moment,
                *(found or [math.nan] * 3),
                max(fitted.used) if found else math.nan,
            )
            for view, summary in self._summaries
            for case, fitted in enumerate(summary.polynomials)
            for moment, found in (("mean", fitted.mean), ("std", fitted.deviation))
        )
        return _frame("station measure case moment a0 b1 b2 max_lead_hours", rows)

    def contingency(self) -> pd.DataFrame:
        rows = (
            (
                view.gauge.name,
                lead.seconds / HOUR,
                threshold,
                *table,
                *(float(v) for v, _ in scores_of(table).values()),
            )
            for view in self._views
            for lead, tables in zip(
                view.plan.leads,
                contingency_tables(view.plan, view.gauge, view.pairs, view.opening),
                strict=True,
            )
            for threshold, table in zip(contingency_thresholds(view.plan, view.gauge), tables, strict=True)
        )
        scores = "probability_of_detection false_alarm_rate false_alarm_ratio threat_score frequency_bias"
        return _frame(
            f"station lead_hours threshold hits false_alarms misses correct_negatives {scores}", rows
        )

    def skill(self) -> pd.DataFrame:
        """Of the unshifted pairs. `_low` and `_high` bound a 95 % block-bootstrap interval."""
        rows = (
            (
                view.gauge.name,
                s.lead / HOUR,
                s.count,
                s.bias,
                *vars(s.mae).values(),
                *vars(s.rmse).values(),
                s.nse,
                s.kge_2012,
                s.persistence,
            )
            for view in self._views
            for s in skill_by_lead(view)
        )
        return _frame(
            "station lead_hours n bias mae mae_low mae_high rmse rmse_low rmse_high nse kge_2012 persistence_skill",
            rows,
        )

    def crests(self) -> pd.DataFrame:
        """The six highest crests of the paired measurements, and each lead's forecast for their time."""
        rows = (
            (view.gauge.name, to_datetime(crest.time), crest.value, lead / HOUR, forecast)
            for view in self._views
            for crest in crests(view)
            for lead, forecast in crest.forecasts.items()
        )
        return _frame("station time observed lead_hours forecast", rows)

    def ensemble(self) -> pd.DataFrame:
        """CRPS, with its 95 % interval, and spread by lead and case. A single value counts as one member."""
        return ensembles.crps_frame(self._scored)

    def rank_histogram(self) -> pd.DataFrame:
        """Bin 1 holds the measurements below all members."""
        return ensembles.rank_frame(self._scored)

    def probabilities(self) -> pd.DataFrame:
        """The Brier score, with its 95 % interval, and the area under the ROC curve at each threshold."""
        return ensembles.probability_frame(self._scored)

    def reliability(self) -> pd.DataFrame:
        """Ten bins of the members' probability of an event: [0, 0.1], (0.1, 0.2] and so on."""
        return ensembles.reliability_frame(self._scored)

    def roc(self) -> pd.DataFrame:
        """Eleven points: never warning, warning above a probability of 0.9, 0.8 ... 0.1, always warning."""
        return ensembles.roc_frame(self._scored)

    def bands(
        self,
        forecasts: pd.DataFrame,
        observations: pd.DataFrame | None = None,
        *,
        method: Method = "empirical",
        measure: Measure | None = None,
        exceedance: bool = False,
    ) -> pd.DataFrame:
        """Percentiles of the coming measurement for each value of new forecasts, as `profound bands` gives.

        The frames are like those of `evaluate`. `observations` are the latest, for `adaptive` and BLfU.
        """
        notes: list[Message] = []
        request = request_of(method, measure, has_observations=observations is not None)
        try:
            return new_bands(self._views, forecasts, observations, request, exceedance, notes)
        finally:
            warn_of(notes)

    def replay(
        self, *, method: Method = "empirical", measure: Measure | None = None, exceedance: bool = False
    ) -> pd.DataFrame:
        """The bands that each stored forecast would have got at its issue time, and what was `observed`."""
        notes: list[Message] = []
        try:
            return replayed(self._views, request_of(method, measure), exceedance, notes)
        finally:
            warn_of(notes)

    @cached_property
    def _scored(self) -> ensembles.Scored:
        return ensembles.scored(self._views)

    @cached_property
    def _summaries(self) -> list[tuple[View, Summary]]:
        return [
            (v, summarise(v.plan, v.gauge, m, v.pairs, v.opening))
            for v in self._views
            for m in v.plan.measures
        ]

    def _samples(self) -> Iterator[tuple[_Key, Sample, Polynomials]]:
        for view, summary in self._summaries:
            for lead, samples in zip(view.plan.leads, summary.samples, strict=True):
                for case, sample in enumerate(samples):
                    fitted = summary.polynomials[case] if summary.polynomials else Polynomials(())
                    yield (view.gauge.name, summary.measure, lead.seconds / HOUR, case), sample, fitted


def _pairs(view: View) -> pd.DataFrame:
    pairs, plan = view.pairs, view.plan
    errors = [*plan.measures, *(f"{measure}_shift" for measure in plan.measures if is_shifted(plan, measure))]
    return pd.DataFrame(
        {
            "station": view.gauge.name,
            "issue_time": pairs["issue"].astype("datetime64[s]"),
            "valid_time": pairs.valid.astype("datetime64[s]"),
            "lead_hours": pairs["lead"] / HOUR,
            "forecast": pairs["forecast"],
            "observed": pairs["observed"],
            "observed_at_issue": pairs["at_issue"],
            "case": case_numbers(pairs["class"], case_classes(plan, view.gauge)).astype(np.int64),
            "usable": pairs["usable"],
            "cause": np.array(["" if cause == Cause.NONE else cause.name.lower() for cause in Cause])[
                pairs["cause"]
            ],
        }
        | {name: pairs[name] for name in errors}
    )
