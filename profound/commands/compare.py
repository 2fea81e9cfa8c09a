"""Two jobs' forecasts against each other, on the pairs that both have."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from profound.archive.loader import StoredGauge, load_gauge
from profound.commands.same_gauges import same_gauges
from profound.job.plan import GaugePlan, RunPlan, warning_thresholds
from profound.messages import UserError, notes, say, warn
from profound.methods.ensemble.scores import crps_of
from profound.methods.pairs.gauge_data import GaugeData
from profound.methods.pairs.issue_times import IssueTimes
from profound.methods.pairs.members import members_at
from profound.methods.pairs.series import scaled
from profound.methods.pairs.table import Pairs, common_rows
from profound.methods.questions.scored_pairs import conversion
from profound.methods.scores.contingency import Around, cells_of
from profound.methods.scores.losses import (
    Comparison,
    Losses,
    difference,
    error_losses,
    mean_losses,
    rests_on_few_floods,
    threat_losses,
)
from profound.parallel.executor import Executor


def compare_jobs(
    first: RunPlan, second: RunPlan, issued: IssueTimes | None, executor: Executor
) -> list[Comparison]:
    """Compares two jobs' scores at each gauge and lead that both have. Refused if there is none."""
    tasks = same_gauges([first, second])
    found = [row for rows in executor.each(partial(_compared, issued), tasks, len(tasks)) for row in rows]
    if not found:
        raise UserError(say("compare.nothing"))
    return found


def _compared(issued: IssueTimes | None, both: tuple[StoredGauge, ...]) -> list[Comparison]:
    return list(_compare_gauge(load_gauge(both[0], issued), load_gauge(both[1])))


def _usable(data: GaugeData) -> Pairs:
    """With each pair's CRPS: the absolute error of a single value, and NaN where members are not archived."""
    pairs = data.pairs.usable()
    crps = np.abs(pairs["observed"] - pairs["forecast"])
    for lead in data.plan.leads if data.plan.ensemble else ():
        own = pairs["lead"] == lead.seconds
        members = members_at(data.plan, data.at_leads, lead, pairs["issue"][own])
        crps[own] = crps_of(members, pairs["observed"][own])
    return Pairs({**pairs.columns, "crps": crps})


def _like(data: GaugeData, other: GaugeData) -> Pairs:
    """The other job's usable pairs, in this job's unit and on its clock."""
    (scale, shift), pairs = conversion(other, data), _usable(other)
    values = {column: scaled(pairs[column], scale) for column in ("forecast", "observed", "crps")}
    return Pairs({**pairs.columns, **values, "issue": pairs["issue"] + shift})


def _compare_gauge(data: GaugeData, twin: GaugeData) -> Iterator[Comparison]:
    both = _usable(data), _like(data, twin)
    first, second = (pairs.take(rows) for pairs, rows in zip(both, common_rows(*both), strict=True))
    name, unit = data.gauge.name, data.reference.unit
    if not len(first):
        notes.add(warn("compare.no_pairs", gauge=name))
    if differing := int((~np.isclose(first["observed"], second["observed"], rtol=1e-6)).sum()):
        notes.add(warn("compare.measurements", gauge=name, count=differing))
    for lead in np.unique(first["lead"]).tolist():
        sides = first.at_lead(lead), second.at_lead(lead)
        row, count = partial(Comparison, name, unit, lead), len(sides[0])
        errors = sides[0]["observed"] - sides[0]["forecast"], sides[1]["observed"] - sides[1]["forecast"]
        if data.plan.ensemble or twin.plan.ensemble:
            known = ~np.isnan(sides[0]["crps"] + sides[1]["crps"])
            losses = [mean_losses(side["crps"][known]) for side in sides]
            found = difference(losses[0], losses[1], (errors[0][known], errors[1][known]))
            yield row("CRPS", None, int(known.sum()), found)
        one, other = map(error_losses, errors)
        for score in one:
            found = difference(one[score], other[score], errors)
            is_thin = not math.isnan(found.change.low) and any(
                rests_on_few_floods(side[score].columns[:, 0], sides[0].valid) for side in (one, other)
            )
            yield row(score, None, count, found, is_thin)
        for threshold in warning_thresholds(data.gauge):
            threats = [_threat(data.plan, side, sides[0], threshold) for side in sides]
            yield row("TS", threshold, count, difference(threats[0], threats[1], errors))


def _threat(plan: GaugePlan, pairs: Pairs, first: Pairs, threshold: float) -> Losses:
    """By the first job's definitions for both models, and with no tolerable window."""
    forecast, observed = (Around(pairs[name], pairs[name], pairs[name]) for name in ("forecast", "observed"))
    return threat_losses(
        cells_of(forecast, observed, first["at_issue"] if plan.strict else None, threshold, plan.below)
    )
