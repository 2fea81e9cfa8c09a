"""A gauge's statistics as tidy rows, for the data frames and the workbook."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

from profound.clock import HOUR, to_datetime
from profound.job.plan import contingency_thresholds
from profound.methods.distributions.percentiles import PROBABILITIES, normal_percentiles
from profound.methods.pairs.gauge_data import GaugeData
from profound.methods.scores.by_lead import crests, skill_by_lead
from profound.methods.scores.contingency import scores_of
from profound.methods.scores.summary import Summary, summarise

Row = tuple[object, ...]
_KEYS = "station measure lead_hours case"


@dataclass(frozen=True)
class Statistics:
    """A gauge, with the summaries that several tables share."""

    data: GaugeData

    @cached_property
    def summaries(self) -> list[Summary]:
        return [summarise(self.data, measure) for measure in self.data.plan.measures]

    def samples(self, summary: Summary) -> Iterator[tuple[tuple[str, str, float, int], tuple[int, int]]]:
        """The key of each of the summary's samples, and its cell in the summary's tables."""
        for row, lead in enumerate(self.data.plan.leads):
            for case in range(summary.samples.cases):
                yield (self.data.gauge.name, summary.measure, lead.seconds / HOUR, case), (row, case)


@dataclass(frozen=True)
class TidyTable:
    """`columns` are names, set apart by blanks."""

    columns: str
    rows: Callable[[Statistics], Iterator[Row]]


def _skill(gauge: Statistics) -> Iterator[Row]:
    for s in skill_by_lead(gauge.data):
        ranged = (*vars(s.mae).values(), *vars(s.rmse).values())
        yield gauge.data.gauge.name, s.lead / HOUR, s.count, s.bias, *ranged, s.nse, s.kge_2012, s.persistence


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
    by_lead = data.contingency_tables()
    for lead, tables in zip(data.plan.leads, by_lead, strict=True):
        for threshold, table in zip(contingency_thresholds(data.plan), tables, strict=True):
            scores = (float(value) for value, _ in scores_of(table).values())
            yield data.gauge.name, lead.seconds / HOUR, threshold, *table, *scores


def _crests(gauge: Statistics) -> Iterator[Row]:
    for crest in crests(gauge.data):
        for lead, forecast in crest.forecasts.items():
            yield gauge.data.gauge.name, to_datetime(crest.time), crest.value, lead / HOUR, forecast


TABLES = {
    "skill": TidyTable(
        "station lead_hours n bias mae mae_low mae_high rmse rmse_low rmse_high nse kge_2012 persistence_skill",
        _skill,
    ),
    "means": TidyTable("station statistic lead_hours case n value", _means),
    "moments": TidyTable(f"{_KEYS} n mean std skewness", _moments),
    "percentiles": TidyTable(f"{_KEYS} probability empirical normal polynomial", _percentiles),
    "tests": TidyTable(f"{_KEYS} basis n chi2 alpha_chi2 ks_distance alpha_ks", _tests),
    "polynomials": TidyTable("station measure case moment a0 b1 b2 max_lead_hours", _polynomials),
    "contingency": TidyTable(
        "station lead_hours threshold hits false_alarms misses correct_negatives "
        "probability_of_detection false_alarm_rate false_alarm_ratio threat_score frequency_bias",
        _contingency,
    ),
    "crests": TidyTable("station time observed lead_hours forecast", _crests),
}
