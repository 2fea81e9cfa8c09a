"""A gauge's main scores by lead, its crests and its worst forecasts. No tolerated shift applies here."""

from dataclasses import dataclass

import numpy as np

from profound.arrays import IntArray, run_starts
from profound.job.plan import contingency_thresholds
from profound.methods.floods.crossings import CREST_REACH, peaks
from profound.methods.pairs.gauge_data import GaugeData
from profound.methods.pairs.table import Pairs
from profound.methods.scores.catalogue import SCORES
from profound.methods.scores.losses import error_losses, estimate, rests_on_few_floods, threat_losses
from profound.methods.scores.resampling import Estimate
from profound.methods.scores.terms import Sample

_MOST_CRESTS = 6


@dataclass(frozen=True)
class Skill:
    """The main scores of one lead.

    `scores` has each declared score that needs neither a threshold nor members. `threat` has an entry for each
    contingency threshold, from the cells as they are stored. `on_few_floods` says that of `mae` and `rmse`.
    """

    lead: int
    count: int
    scores: dict[str, float]
    mae: Estimate
    rmse: Estimate
    threat: list[Estimate]
    on_few_floods: dict[str, bool]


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
        sample, errors = Sample(own), own["observed"] - own["forecast"]
        scores = {
            name: one.value(sample)
            for name, one in SCORES.items()
            if not (one.per_threshold or one.of_ensembles)
        }
        mae, rmse = (estimate(losses, errors) for losses in error_losses(errors).values())
        threat = [estimate(threat_losses(own[f"cell_{number}"]), errors) for number in numbers]
        few = {
            name: rests_on_few_floods(sample.term(SCORES[name].loss), own.valid) for name in ("mae", "rmse")
        }
        found.append(Skill(lead, len(own), scores, mae, rmse, threat, few))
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
