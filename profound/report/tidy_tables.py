"""A gauge's statistics as tidy rows, for the data frames and the workbook."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

from profound.arrays import AnyArray
from profound.clock import HOUR, to_datetime
from profound.job.plan import contingency_thresholds
from profound.methods.distributions.percentiles import PROBABILITIES, normal_percentiles
from profound.methods.ensemble.intervals import brier_interval, crps_intervals
from profound.methods.ensemble.probabilities import EventScores
from profound.methods.ensemble.scores import LeadScores, ensemble_scores
from profound.methods.pairs.cases import case_classes
from profound.methods.pairs.gauge_data import GaugeData
from profound.methods.scores.by_lead import crests, skill_by_lead
from profound.methods.scores.catalogue import AGREEMENT
from profound.methods.scores.contingency import scores_of
from profound.methods.scores.summary import Summary, summarise

Row = tuple[object, ...]
_KEYS = "station measure lead_hours case"
_EVENT_KEYS = "station lead_hours threshold"


@dataclass(frozen=True)
class Statistics:
    """A gauge, with the summaries that several tables share."""

    data: GaugeData

    @cached_property
    def summaries(self) -> list[Summary]:
        """Gives the summary of each of the plan's measures."""
        return [summarise(self.data, measure) for measure in self.data.plan.measures]

    @cached_property
    def leads(self) -> list[tuple[Row, LeadScores]]:
        """Gives the ensemble's scores at each lead, with the cells that open their rows."""
        found = ensemble_scores(self.data.plan, self.data.at_leads, self.data.pairs)
        return [((self.data.gauge.name, scores.lead / HOUR), scores) for scores in found]

    def samples(self, summary: Summary) -> Iterator[tuple[tuple[str, str, float, int], tuple[int, int]]]:
        """Gives the key of each of the summary's samples, and its cell in the summary's tables."""
        for row, lead in enumerate(self.data.plan.leads):
            for case in range(summary.samples.cases):
                yield (self.data.gauge.name, summary.measure, lead.seconds / HOUR, case), (row, case)


@dataclass(frozen=True)
class TidyTable:
    """A kind of table: its columns' names, set apart by blanks, and the function that gives a
    gauge's rows."""

    columns: str
    rows: Callable[[Statistics], Iterator[Row]]


def _skill(gauge: Statistics) -> Iterator[Row]:
    for s in skill_by_lead(gauge.data):
        ranged = (*vars(s.mae).values(), *vars(s.rmse).values())
        yield (
            gauge.data.gauge.name,
            s.lead / HOUR,
            s.count,
            s.scores["bias"],
            *ranged,
            *map(s.scores.get, AGREEMENT),
        )


def _means(gauge: Statistics) -> Iterator[Row]:
    for summary in gauge.summaries:
        for (station, _, lead, case), cell in gauge.samples(summary):
            for name, means in summary.means.items():
                yield station, name, lead, case, summary.samples.sizes.item(cell), means.item(cell)


def _moments(gauge: Statistics) -> Iterator[Row]:
    for summary in gauge.summaries:
        found = summary.moments
        tables = found.count, found.mean, found.deviation, found.skewness
        for key, cell in gauge.samples(summary):
            yield *key, *(table.item(cell) for table in tables)


def _percentiles(gauge: Statistics) -> Iterator[Row]:
    for summary in gauge.summaries:
        normal = normal_percentiles(summary.moments.mean, summary.moments.deviation)
        tables = summary.percentiles, normal, normal_percentiles(*summary.fitted)
        for key, cell in gauge.samples(summary):
            for values in zip(PROBABILITIES, *(table[cell] for table in tables), strict=True):
                yield *key, *values


def _tests(gauge: Statistics) -> Iterator[Row]:
    for summary in gauge.summaries:
        fits = {"moments": summary.fit, "polynomials": summary.polynomial_fit()}
        has_mean = [case for case, fitted in enumerate(summary.polynomials) if fitted.mean]
        for key, cell in gauge.samples(summary):
            for basis, fit in fits.items():
                if basis == "moments" or cell[1] in has_mean:
                    tables = summary.moments.count, fit.chi2, fit.alpha_chi2, fit.distance, fit.alpha_ks
                    yield *key, basis, *(table.item(cell) for table in tables)


def _polynomials(gauge: Statistics) -> Iterator[Row]:
    for summary in gauge.summaries:
        for case, fitted in enumerate(summary.polynomials):
            for moment, found in (("mean", fitted.mean), ("std", fitted.deviation)):
                values = (*found, max(fitted.used)) if found else (math.nan,) * 4
                yield gauge.data.gauge.name, summary.measure, case, moment, *values


def _contingency(gauge: Statistics) -> Iterator[Row]:
    data = gauge.data
    for lead, tables in zip(data.plan.leads, data.contingency_tables(), strict=True):
        for threshold, table in zip(contingency_thresholds(data.plan), tables, strict=True):
            scores = (float(value) for value, _ in scores_of(table).values())
            yield data.gauge.name, lead.seconds / HOUR, threshold, *table, *scores


def _crests(gauge: Statistics) -> Iterator[Row]:
    for crest in crests(gauge.data):
        for lead, forecast in crest.forecasts.items():
            yield gauge.data.gauge.name, to_datetime(crest.time), crest.value, lead / HOUR, forecast


def _ensemble(gauge: Statistics) -> Iterator[Row]:
    for key, scores in gauge.leads:
        for case, crps in enumerate(crps_intervals(scores, case_classes(gauge.data.plan))):
            yield *key, case, *vars(scores.cases[case]).values(), crps.low, crps.high


def _events(gauge: Statistics) -> Iterator[tuple[Row, LeadScores, EventScores]]:
    for key, scores in gauge.leads:
        for event in scores.thresholds:
            yield (*key, float(event.threshold)), scores, event


def _probabilities(gauge: Statistics) -> Iterator[Row]:
    for key, scores, event in _events(gauge):
        brier = brier_interval(scores, event)
        yield *key, len(event.losses), event.brier, event.brier_skill, event.auc, brier.low, brier.high


def _bins(key: Row, *columns: AnyArray) -> Iterator[Row]:
    return ((*key, number, *values) for number, values in enumerate(zip(*columns, strict=True), 1))


def _rank_histogram(gauge: Statistics) -> Iterator[Row]:
    for key, scores in gauge.leads:
        yield from _bins(key, scores.ranks)


def _reliability(gauge: Statistics) -> Iterator[Row]:
    for key, _, event in _events(gauge):
        yield from _bins(key, event.count, event.forecast_probability, event.observed_frequency)


def _roc(gauge: Statistics) -> Iterator[Row]:
    for key, _, event in _events(gauge):
        yield from _bins(key, event.pod, event.pofd)


TABLES = {
    "skill": TidyTable(
        f"station lead_hours n bias mae mae_low mae_high rmse rmse_low rmse_high {' '.join(AGREEMENT)}",
        _skill,
    ),
    "means": TidyTable("station statistic lead_hours case n value", _means),
    "moments": TidyTable(f"{_KEYS} n mean std skewness", _moments),
    "percentiles": TidyTable(f"{_KEYS} probability empirical normal polynomial", _percentiles),
    "tests": TidyTable(f"{_KEYS} basis n chi2 alpha_chi2 ks_distance alpha_ks", _tests),
    "polynomials": TidyTable("station measure case moment a0 b1 b2 max_lead_hours", _polynomials),
    "contingency": TidyTable(
        f"{_EVENT_KEYS} hits false_alarms misses correct_negatives "
        "probability_of_detection false_alarm_rate false_alarm_ratio threat_score frequency_bias",
        _contingency,
    ),
    "crests": TidyTable("station time observed lead_hours forecast", _crests),
}
"""The tables of every workbook."""
ENSEMBLE_TABLES = {
    "ensemble": TidyTable(
        "station lead_hours case n crps crps_fair crps_skill spread rmse_of_mean crps_low crps_high",
        _ensemble,
    ),
    "probabilities": TidyTable(f"{_EVENT_KEYS} n brier brier_skill auc brier_low brier_high", _probabilities),
}
"""The tables that a workbook has only for ensembles."""
ALL_TABLES = {
    **TABLES,
    **ENSEMBLE_TABLES,
    "rank_histogram": TidyTable("station lead_hours bin share", _rank_histogram),
    "reliability": TidyTable(f"{_EVENT_KEYS} bin n forecast_probability observed_frequency", _reliability),
    "roc": TidyTable(f"{_EVENT_KEYS} bin pod pofd", _roc),
}
"""The tables of the data frames."""
