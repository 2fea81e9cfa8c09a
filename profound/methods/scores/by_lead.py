"""A gauge's main scores by lead, its crests and its worst forecasts. No tolerated shift applies here."""

import math
from dataclasses import dataclass

import numpy as np

from profound.arrays import IntArray, run_starts
from profound.job.plan import contingency_thresholds
from profound.methods.floods.crossings import CREST_REACH, peaks
from profound.methods.pairs.gauge_data import GaugeData
from profound.methods.pairs.table import Pairs
from profound.methods.scores.efficiency import kge_2012, nse
from profound.methods.scores.losses import error_losses, estimate, threat_losses
from profound.methods.scores.resampling import Estimate
from profound.methods.scores.summary import persistence_skill

_MOST_CRESTS = 6


@dataclass(frozen=True)
class Skill:
    """The main scores of one lead.

    `threat` has an entry for each contingency threshold, from the cells as they are stored.
    """

    lead: int
    count: int
    bias: float
    mae: Estimate
    rmse: Estimate
    nse: float
    kge_2012: float
    persistence: float
    threat: list[Estimate]


@dataclass(frozen=True)
class Crest:
    """A peak of the paired measurements, and what each lead had forecast for its time."""

    time: int
    value: float
    forecasts: dict[int, float]


def skill_by_lead(data: GaugeData) -> list[Skill]:
    """Scores each lead, shortest first."""
    usable, found = data.pairs.usable(), []
    numbers = range(1, len(contingency_thresholds(data.plan)) + 1)
    for lead in data.plan.lead_seconds:
        own = usable.at_lead(lead)
        observed, forecast = own["observed"], own["forecast"]
        errors = observed - forecast
        mae, rmse = (estimate(losses, errors) for losses in error_losses(errors).values())
        found.append(
            Skill(
                lead,
                len(own),
                float(errors.mean()) if len(own) else math.nan,
                mae,
                rmse,
                nse(observed, forecast),
                kge_2012(observed, forecast),
                persistence_skill(np.square(errors), np.square(observed - own["at_issue"])),
                [estimate(threat_losses(own[f"cell_{number}"]), errors) for number in numbers],
            )
        )
    return found


def measured_rows(pairs: Pairs) -> IntArray:
    """Gives a row for each valid time that has a measurement, oldest first."""
    rows = np.flatnonzero(~np.isnan(pairs["observed"]))
    rows = rows[np.argsort(pairs.valid[rows], kind="stable")]
    return rows[run_starts(pairs.valid[rows])]


def crests(data: GaugeData) -> list[Crest]:
    """Gives the highest crests, highest first. A crest is not exceeded within three days either way."""
    pairs, valid, rows = data.pairs, data.pairs.valid, measured_rows(data.pairs)
    time, value = valid[rows], pairs["observed"][rows]
    found: list[Crest] = []
    is_open = value >= np.median(value) if len(rows) else np.zeros(0, bool)
    for peak in np.argsort(-value, kind="stable").tolist():
        if len(found) == _MOST_CRESTS:
            break
        if not is_open[peak]:
            continue
        near = slice(*np.searchsorted(time, [time[peak] - CREST_REACH, time[peak] + CREST_REACH + 1]))
        if value[peak] == value[near].max():
            is_open[near] = False
            own = pairs.take((valid == time[peak]) & pairs["usable"])
            forecasts = dict(zip(own["lead"].tolist(), own["forecast"].tolist(), strict=True))
            found.append(Crest(int(time[peak]), float(value[peak]), forecasts))
    return found


def worst_forecasts(data: GaugeData, count: int = 10) -> Pairs:
    """Gives the worst pair of each episode: no error is larger within three days, and no forecast comes
    twice.
    """
    usable = data.pairs.usable()
    order = np.argsort(usable.valid, kind="stable")
    issue, errors = usable["issue"], np.abs(usable["observed"] - usable["forecast"])
    rows: dict[int, int] = {}
    for peak in peaks(usable.valid[order], errors[order]):
        rows.setdefault(int(issue[order[peak]]), int(order[peak]))
        if len(rows) == count:
            break
    return usable.take(np.array(list(rows.values()), np.int64))
