"""An ensemble's scores as tidy frames."""

from collections.abc import Iterable, Iterator, Sequence

import pandas as pd

from profound.arrays import AnyArray
from profound.clock import HOUR
from profound.methods.ensemble.intervals import brier_interval, crps_intervals
from profound.methods.ensemble.probabilities import EventScores
from profound.methods.ensemble.scores import LeadScores, ensemble_scores
from profound.methods.pairs.cases import case_classes
from profound.methods.pairs.gauge_data import GaugeData

Scored = Sequence[tuple[GaugeData, LeadScores]]
_Row = tuple[object, ...]


def scored(loaded: Sequence[GaugeData]) -> Scored:
    return [(v, scores) for v in loaded for scores in ensemble_scores(v.plan, v.at_leads, v.pairs)]


def _frame(columns: str, rows: Iterable[_Row]) -> pd.DataFrame:
    return pd.DataFrame(list(rows), columns=["station", "lead_hours", *columns.split()])


def _key(data: GaugeData, scores: LeadScores) -> _Row:
    return data.gauge.name, scores.lead / HOUR


def _events(leads: Scored) -> Iterator[tuple[_Row, LeadScores, EventScores]]:
    for data, scores in leads:
        for event in scores.thresholds:
            yield (*_key(data, scores), float(event.threshold)), scores, event


def _bins(key: _Row, *columns: AnyArray) -> Iterator[_Row]:
    return ((*key, number, *values) for number, values in enumerate(zip(*columns, strict=True), 1))


def crps_frame(leads: Scored) -> pd.DataFrame:
    rows = (
        (*_key(data, scores), case, *vars(scores.cases[case]).values(), crps.low, crps.high)
        for data, scores in leads
        for case, crps in enumerate(crps_intervals(scores, case_classes(data.plan)))
    )
    return _frame("case n crps crps_fair crps_skill spread rmse_of_mean crps_low crps_high", rows)


def rank_frame(leads: Scored) -> pd.DataFrame:
    rows = (row for data, scores in leads for row in _bins(_key(data, scores), scores.ranks))
    return _frame("bin share", rows)


def probability_frame(leads: Scored) -> pd.DataFrame:
    found = ((key, event, brier_interval(scores, event)) for key, scores, event in _events(leads))
    rows = ((*key, len(e.losses), e.brier, e.brier_skill, e.auc, b.low, b.high) for key, e, b in found)
    return _frame("threshold n brier brier_skill auc brier_low brier_high", rows)


def reliability_frame(leads: Scored) -> pd.DataFrame:
    rows = (
        row
        for key, _, event in _events(leads)
        for row in _bins(key, event.count, event.forecast_probability, event.observed_frequency)
    )
    return _frame("threshold bin n forecast_probability observed_frequency", rows)


def roc_frame(leads: Scored) -> pd.DataFrame:
    rows = (row for key, _, event in _events(leads) for row in _bins(key, event.pod, event.pofd))
    return _frame("threshold bin pod pofd", rows)
