"""What `bands` and `outlook` start from: each gauge's new or newest forecasts, and its latest measurements."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import cache

import numpy as np

from profound.archive.job_archive import open_archive
from profound.archive.loader import StoredGauge, load_for_bands, load_recent, newest_forecast, stored_gauges
from profound.archive.wrong_years import forget_call, start_of_future
from profound.clock import DAY, HOUR, time_text, to_seconds
from profound.io.formats.batches import BatchSource
from profound.io.ingest.assembly import delivery_of
from profound.io.ingest.inputs import open_inputs
from profound.io.ingest.sources import input_size
from profound.job.plan import ROLES, GaugePlan, RunPlan, negative_is_missing
from profound.job.settings import Central
from profound.messages import Message, UserError, notes, say, warn
from profound.methods.bands.across_leads import LEARNT_FORECASTS, half_year_of
from profound.methods.bands.request import BandRequest
from profound.methods.pairs.deliveries import Readings, overlaid, without_padding
from profound.methods.pairs.gauge_data import GaugeData, GaugeSeries
from profound.methods.pairs.members import forecasts_of, with_members
from profound.methods.pairs.series import Forecasts, Measurements, Reference, joined

_OLD_AFTER = 12 * HOUR
_FAR = 366 * DAY


@dataclass(frozen=True)
class Delivered:
    """A gauge's share of the inputs. `ensemble` is how members are to be taken.

    Without `has_forecasts`, the gauge's newest archived forecast is meant.
    """

    rows: tuple[BatchSource, BatchSource]
    ensemble: Central | None
    has_forecasts: bool


@dataclass(frozen=True)
class Latest:
    """A gauge's new `forecasts`, the `series` that `adaptive` needs for them, and what loads the `whole` gauge.

    Of each earlier forecast, the whole gauge may have only the peak.
    The pairs of that may lack their errors and contingency cells.
    """

    forecasts: Forecasts
    series: GaugeSeries
    whole: Callable[[], GaugeData]

    def freshness(self) -> "Freshness":
        """Gives what tells whether the last of the forecasts is old."""
        issue, times = int(self.forecasts.issue[-1]), self.series.measurements.time
        gaps = np.diff(self.series.forecasts.issue[-30:])
        patience = max(2 * int(np.quantile(gaps, 0.9)) if len(gaps) else 0, _OLD_AFTER)
        known, future = np.append(self.series.forecasts.issue, times), start_of_future()
        rest = known[known < min(issue, future)]
        is_far = len(rest) > 0 and (issue >= future or issue - int(rest.max()) > _FAR)
        # A last reading that stands a year apart from all others does not date the job's data.
        times = times[:-1] if len(times) > 1 and times[-1] - times[-2] > _FAR else times
        latest = int(times[times < future].max(initial=rest.max() if is_far else issue))
        return Freshness(self.series.gauge.name, issue, latest, patience, self.series.reference.zone, is_far)


@dataclass(frozen=True)
class Freshness:
    """A gauge's last `issue` time and `latest` data, on a clock that is `zone` ahead of UTC, if that is known.

    A forecast is old once the job's data has gone on for longer than `patience`. One that `is_far` after the
    gauge's other data seems to have a wrong year.
    """

    gauge: str
    issue: int
    latest: int
    patience: int
    zone: int | None
    is_far: bool = False


@contextmanager
def gauges_at_hand(job: RunPlan, request: BandRequest) -> Iterator[list[tuple[StoredGauge, Delivered]]]:
    """Reads the job's inputs, of which the forecasts may be absent, and gives each gauge that is to get bands."""
    found = open_archive(job)
    plans = {gauge.name: found.plan_of(gauge, fixed=True) for gauge in job.gauges}
    is_used = job.case_method == "blfu" or request.method == "adaptive" or request.shows_readings
    # Without the job's own measurement file, the archive's measurements serve alone.
    is_read = (
        bool(job.forecasts),
        is_used and (request.observations_named or input_size(job, ["measurement"])),
    )
    with ExitStack() as stack:
        with notes.collected() as reading:
            roles = [role for role, wanted in zip(ROLES, is_read, strict=True) if wanted]
            inputs = stack.enter_context(open_inputs(list(plans.values()), roles))
        gauges = tuple(gauge for gauge in job.gauges if not job.forecasts or inputs.labels("forecast", gauge))
        note_reading(reading, [gauge.name for gauge in gauges], request, "bands.no_forecasts")
        yield [
            (
                one,
                Delivered(
                    inputs.of(one.plan.gauge), plans[one.plan.gauge.name].ensemble, bool(job.forecasts)
                ),
            )
            for one in stored_gauges(replace(found, job=replace(job, gauges=gauges)))
        ]


def note_reading(
    reading: Iterable[Message], wanted: Collection[str], request: BandRequest, refusal: str
) -> None:
    """Passes on what was noted of the gauges that are to get bands. With none, the call is refused.

    That the control file's input lacks a gauge's measurements is no news, since the archive has them.
    """
    for note in reading:
        is_news = note.key != "series.no_measurement" or request.observations_named
        if is_news and (not wanted or "gauge" not in note.fields or note.fields["gauge"] in wanted):
            notes.add(note)
    if not wanted:
        raise UserError(say(refusal))


def latest_of(stored: StoredGauge, delivered: Delivered, request: BandRequest) -> Latest | None:
    """Loads what a gauge's bands need from the archive. None, with a warning, if it has no forecast for them."""
    archive, since = stored.archive, request.since_at(stored.plan.gauge)
    found = _with_delivery(stored.plan, archive.reference, archive.known_readings(), delivered, request)
    forecasts = _not_empty(
        found[0] if delivered.has_forecasts else newest_forecast(stored.plan, archive), stored.plan, delivered
    )
    if forecasts is None:
        return None
    whole = cache(lambda: load_for_bands(stored, since))
    if request.method == "adaptive":
        series = load_recent(stored, int(half_year_of(forecasts.issue[:1])[0]), LEARNT_FORECASTS, since)
    else:
        series = whole()
    return Latest(forecasts, replace(series, measurements=found[1], reference=found[2]), whole)


def latest_in(data: GaugeData, delivered: Delivered, request: BandRequest) -> Latest | None:
    """Does the same for a gauge that is loaded already."""
    since = request.since_at(data.gauge)
    data = data if since is None else data.dated(since)
    found = _with_delivery(
        data.plan, data.reference, Readings(*vars(data.measurements).values()), delivered, request
    )
    forecasts: Forecasts | None = found[0]
    if not delivered.has_forecasts:
        forecasts = data.forecasts.where(data.forecasts.issue == data.forecasts.issue.max(initial=0))
        if data.plan.ensemble and len(forecasts.issue):
            forecasts = with_members(forecasts, data.at_leads)
    forecasts = _not_empty(forecasts, data.plan, delivered)
    series = replace(data, measurements=found[1], reference=found[2])
    return Latest(forecasts, series, lambda: data) if forecasts else None


def _not_empty(forecasts: Forecasts | None, plan: GaugePlan, delivered: Delivered) -> Forecasts | None:
    if forecasts and len(forecasts.issue):
        return forecasts
    notes.add(
        warn("bands.no_values" if delivered.has_forecasts else "bands.no_newest", gauge=plan.gauge.name)
    )
    return None


def _with_delivery(
    plan: GaugePlan, reference: Reference, archived: Readings, delivered: Delivered, request: BandRequest
) -> tuple[Forecasts, Measurements, Reference]:
    """The delivered forecasts, and the measurements that hold.

    Measurements that the call names overrule the archive. The control file's only fill times that it lacks.
    """
    reading, negative = replace(plan, ensemble=delivered.ensemble or plan.ensemble), negative_is_missing(plan)
    if plan.ensemble not in (None, reading.ensemble):
        raise UserError(say("bands.other_centre", gauge=plan.gauge.name, centre=plan.ensemble))
    delivery = delivery_of(reading, *delivered.rows, reference)
    forecasts = joined([forecasts_of(portion, reading) for portion in delivery.forecasts])
    new, old = (without_padding(one, negative)[0] for one in (delivery.readings, archived))
    readings = overlaid(old, new) if request.observations_named else overlaid(new, old)
    return forecasts, readings.present(negative), delivery.reference


def note_ages(found: Sequence[Freshness], max_age: float | None, *, of_newest: bool) -> set[str]:
    """Says how old each gauge's newest archived forecast is, and gives the gauges at which it is too old.

    That is older than `max_age` hours, or for the archive's newest also far behind the job's latest data.
    """
    now, old = to_seconds(datetime.now(UTC).replace(tzinfo=None)), set()
    latest = max((one.latest - (one.zone or 0) for one in found), default=0)
    for one in found:
        issue, about = one.issue - (one.zone or 0), {"gauge": one.gauge, "time": time_text(one.issue)}
        hours = round((now - issue) / HOUR, 1)
        if of_newest:
            notes.add(
                say("bands.newest" if one.zone is not None else "bands.newest_in_utc", hours=hours, **about)
            )
        if of_newest and one.is_far:
            call = forget_call(one.gauge, "forecasts", (one.issue, one.issue))
            notes.add(warn("dates.far_newest", call=call, **about))
            old.add(one.gauge)
        elif (is_aged := max_age is not None and hours > max_age) or (
            of_newest and latest - issue > one.patience
        ):
            notes.add(
                warn(
                    "bands.old_forecast",
                    hours=hours if is_aged else round((latest - issue) / HOUR, 1),
                    **about,
                )
            )
            old.add(one.gauge)
    return old
