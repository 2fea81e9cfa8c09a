"""A gauge's pair table, as a function of its archive and a plan."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from profound.archive.gauge_archive import GaugeArchive, months_of
from profound.archive.legacy import old_pairs
from profound.job.plan import RunPlan, events_of, negative_is_missing
from profound.messages import UserError, say
from profound.methods.pairs.deliveries import Readings, overlaid
from profound.methods.pairs.members import Condensed, all_condensed, condensed, forecasts_of
from profound.methods.pairs.pairing import make_pairs
from profound.methods.pairs.series import Forecasts, Measurements
from profound.methods.pairs.table import OpeningBalance, Pairs


@dataclass(frozen=True)
class Derived:
    """`plan` has all periods that were ever asked for as its events."""

    plan: RunPlan
    forecasts: Forecasts
    measurements: Measurements
    pairs: Pairs
    opening: OpeningBalance | None


def derive(plan: RunPlan, archive: GaugeArchive, forecasts: Forecasts) -> Derived:
    """`plan` has this one gauge, and `forecasts` are all of its archive."""
    plan = replace(plan, events=events_of(archive.periods()))
    measurements = archived_measurements(plan, archive)
    pairs = make_pairs(plan, plan.gauges[0], forecasts, measurements)
    if old := archive.old_pairs():
        carried = old_pairs.updated(plan, old[1], old[0], archive.readings(), measurements)
        pairs = old_pairs.combined(plan, carried, pairs)
    opening = archive.opening()
    return Derived(plan, forecasts, measurements, pairs, opening and _within(plan, opening))


def whole_forecast(plan: RunPlan, archive: GaugeArchive, issue: int) -> Forecasts:
    """The one of this issue time, with an ensemble's members at every step."""
    month = forecasts_of(archive.forecasts(months_of(np.array([issue]))), plan)
    return month.where(month.issue == issue)


def condensed_forecasts(plan: RunPlan, archive: GaugeArchive) -> Condensed:
    return all_condensed(condensed(month, plan) for month in _by_month(plan, archive))


def _by_month(plan: RunPlan, archive: GaugeArchive) -> Iterator[Forecasts]:
    for issued in archive.forecasts_by_month():
        if not plan.ensemble and (issued.member != "").any():
            raise UserError(say("series.archived_ensemble", gauge=plan.gauges[0].name))
        yield forecasts_of(issued, plan)


def archived_measurements(plan: RunPlan, archive: GaugeArchive) -> Measurements:
    return known_readings(archive.readings(), archive.old_pairs()).present(negative_is_missing(plan))


def known_readings(readings: Readings, old: tuple[Pairs, RunPlan] | None) -> Readings:
    """With those that pairs of format 1 reveal."""
    return overlaid(old_pairs.readings_in(*old), readings) if old else readings


def _within(plan: RunPlan, opening: OpeningBalance) -> OpeningBalance:
    """What the plan does not ask for stays in the archive, unused."""
    wanted = np.isin(opening.missing[:, 1], [lead.seconds for lead in plan.leads])
    return replace(
        opening, tables=opening.tables if plan.categorical else {}, missing=opening.missing[wanted]
    )
