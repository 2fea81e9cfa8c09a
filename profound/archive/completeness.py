"""Where a gauge's archive lacks forecasts or measurements that its usual rhythm would have brought."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from profound.archive.gauge_archive import GaugeArchive
from profound.arrays import IntArray, distinct
from profound.clock import Period, merged, span_text
from profound.job.plan import Lead, Plan
from profound.messages import Message, warn
from profound.methods.pairs.gauge_data import GaugeData
from profound.methods.pairs.rhythm import empty_periods, gaps_in

_NO_RHYTHM = 2**40  # one forecast alone raises no expectation of another


@dataclass(frozen=True)
class Extent:
    """What an archive holds of forecasts or measurements: how many, from when to when, and the gaps."""

    count: int
    span: Period | None
    gaps: list[Period]


def missing_in(periods: Sequence[Period], data: GaugeData) -> Iterator[Message]:
    """Warns of the periods that lack measurements, forecasts, or the forecasts of some leads."""
    plan, pairs, gauge = data.plan, data.pairs, data.plan.gauge.name

    def message(key: str, empty: Sequence[Period], **fields: object) -> Message:
        return warn(key, gauge=gauge, periods=[span_text(period) for period in sorted(set(empty))], **fields)

    measured = data.measurements.time
    # A pair that has no series behind it reveals no measurement, but shows that there were some.
    if plan.evaluation != "standard":
        measured = distinct(np.append(measured, pairs.valid[~np.isnan(pairs["observed"])]))
    if empty := empty_periods(measured, periods, plan.step):
        yield message("run.no_measurements", empty)
    issued = distinct(np.append(data.forecasts.issue, pairs["issue"]))
    if not_issued := empty_periods(issued, periods, _NO_RHYTHM):
        yield message("run.no_forecasts", not_issued)
    by_lead = {lead.hours: _without_forecasts(periods, lead, data) for lead in plan.leads}
    if len(issued) and (leads := [hours for hours, empty in by_lead.items() if empty]):
        yield message("run.no_lead", [period for empty in by_lead.values() for period in empty], leads=leads)


def _without_forecasts(periods: Sequence[Period], lead: Lead, data: GaugeData) -> list[Period]:
    own, forecasts, step = data.pairs.at_lead(lead.seconds), data.forecasts, data.plan.step
    paired = own.valid[~np.isnan(own["forecast"])]
    if all(np.searchsorted(paired, begin) < np.searchsorted(paired, end, "right") for begin, end in periods):
        return []
    reaching = forecasts.issue[forecasts.numbers()[forecasts.step == lead.seconds // step]]
    return empty_periods(distinct(np.append(paired, reaching + lead.seconds)), periods, step)


def extents_of(archive: GaugeArchive, plan: Plan) -> tuple[Extent, Extent]:
    """Gives the extent of the forecasts' issue times, and that of the measurements.

    Gaps count within the periods asked for.
    """
    periods = merged(archive.periods(), plan.step)

    def extent(times: IntArray) -> Extent:
        span = (int(times[0]), int(times[-1])) if len(times) else None
        return Extent(len(times), span, gaps_in(times, periods, plan.step))

    return extent(archive.issue_times()), extent(archive.measurements(plan).time)
