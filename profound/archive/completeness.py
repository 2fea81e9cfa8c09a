"""Where a gauge's archive lacks forecasts or measurements that its usual rhythm would have brought."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from profound.archive.derivation import Derived, known_readings
from profound.archive.gauge_archive import GaugeArchive
from profound.arrays import IntArray, distinct
from profound.clock import Period, merged, span_text
from profound.job.plan import Lead, RunPlan, negative_is_missing
from profound.messages import Message, warn
from profound.methods.pairs.rhythm import empty_periods, gaps_in

_NO_RHYTHM = 2**40  # one forecast alone raises no expectation of another


@dataclass(frozen=True)
class Extent:
    """`count` forecasts or measurements, from the first time to the last."""

    count: int
    span: Period | None
    gaps: list[Period]


def missing_in(periods: Sequence[Period], derived: Derived) -> Iterator[Message]:
    plan, pairs, gauge = derived.plan, derived.pairs, derived.plan.gauges[0].name

    def message(key: str, empty: Sequence[Period], **fields: object) -> Message:
        return warn(key, gauge=gauge, periods=[span_text(period) for period in sorted(set(empty))], **fields)

    measured = derived.measurements.time
    if (
        plan.evaluation != "standard"
    ):  # an extreme of format 1 reveals no measurement, but shows that there were some
        measured = distinct(np.append(measured, pairs.valid[~np.isnan(pairs["observed"])]))
    if empty := empty_periods(measured, periods, plan.step):
        yield message("run.no_measurements", empty)
    issued = distinct(np.append(derived.forecasts.issue, pairs["issue"]))
    if not_issued := empty_periods(issued, periods, _NO_RHYTHM):
        yield message("run.no_forecasts", not_issued)
    by_lead = {lead.hours: _without_forecasts(periods, lead, derived) for lead in plan.leads}
    if len(issued) and (leads := [hours for hours, empty in by_lead.items() if empty]):
        yield message("run.no_lead", [period for empty in by_lead.values() for period in empty], leads=leads)


def _without_forecasts(periods: Sequence[Period], lead: Lead, derived: Derived) -> list[Period]:
    own, forecasts, step = derived.pairs.at_lead(lead.seconds), derived.forecasts, derived.plan.step
    paired = own.valid[~np.isnan(own["forecast"])]
    if all(np.searchsorted(paired, begin) < np.searchsorted(paired, end, "right") for begin, end in periods):
        return []
    reaching = forecasts.issue[forecasts.numbers()[forecasts.step == lead.seconds // step]]
    return empty_periods(distinct(np.append(paired, reaching + lead.seconds)), periods, step)


def extents_of(archive: GaugeArchive, plan: RunPlan) -> tuple[Extent, Extent]:
    """Of the forecasts' issue times and of the measurements. Gaps count within the periods asked for."""
    old, periods = archive.old_pairs(), merged(archive.periods(), plan.step)
    issues = [month.issue for month in archive.forecasts_by_month()]
    issued = distinct(np.concatenate([*issues, old[0]["issue"]] if old else issues))
    measured = known_readings(archive.readings(), old).present(negative_is_missing(plan)).time

    def extent(times: IntArray) -> Extent:
        span = (int(times[0]), int(times[-1])) if len(times) else None
        return Extent(len(times), span, gaps_in(times, periods, plan.step))

    return extent(issued), extent(measured)
