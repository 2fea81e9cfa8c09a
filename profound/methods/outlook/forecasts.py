"""The outlook for a gauge's new forecasts, and for its archived ones as it would have been."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from profound.arrays import AnyArray, FloatArray, IntArray, concatenated, run_starts
from profound.clock import DAY, HOUR, hours_to_seconds
from profound.job.plan import GaugePlan, negative_is_missing
from profound.messages import UserError, notes, say, warn
from profound.methods.bands.across_leads import adaptive_bands, half_year_of
from profound.methods.bands.anchors import anchor_leads
from profound.methods.bands.new_forecasts import gauge_bands, remarks_on
from profound.methods.bands.request import BandRequest
from profound.methods.bands.rows import GaugeBands, Origin, rows_without_bands
from profound.methods.outlook.answers import ARRIVAL_PERCENTS, CREST_PERCENTS, answers, arrival_steps
from profound.methods.outlook.correction import REMEMBERED, Record, is_sample, record_of, tally_of
from profound.methods.outlook.courses import highest_so_far
from profound.methods.outlook.rows import GaugeOutlook, Level, Picture, Rows, levels_of
from profound.methods.outlook.spans import by_step, highest_measured, measured_by_step, upright, upright_level
from profound.methods.pairs.doubt import CheckedReadings, checked_readings
from profound.methods.pairs.gauge_data import GaugeData, GaugeSeries
from profound.methods.pairs.members import Condensed, condensed
from profound.methods.pairs.series import Forecasts, joined
from profound.methods.pairs.table import Pairs

_AT_ONCE = 100  # forecasts, whose courses are in memory together
_RECENT = 2  # horizons of measurements before the forecast


def horizons_of(plan: GaugePlan, hours: Sequence[float]) -> IntArray:
    """Gives the horizons that were asked for, or else the job's longest lead. Each must be whole steps."""
    seconds = np.unique([hours_to_seconds(one) for one in hours] or plan.lead_seconds[-1:])
    if (odd := seconds[(seconds % plan.step > 0) | (seconds < plan.step)]).size:
        raise UserError(say("outlook.odd_horizon", hours=odd[0] / HOUR, step=plan.step / HOUR))
    return seconds


def new_outlook(
    series: GaugeSeries,
    whole: Callable[[], GaugeData],
    forecasts: Forecasts,
    request: BandRequest,
    horizons: IntArray,
) -> GaugeOutlook:
    """Gives the outlook for new forecasts. `series` and `whole` are as for their bands, with plans of single steps."""
    plan, readings = series.plan, checked_readings(series.measurements, series.plan)
    bands, record = _bands_and_record(
        series, readings, condensed(forecasts, plan), request, int(horizons[-1])
    )
    is_dressed = forecasts.members is not None and not plan.ensemble
    if is_dressed or not bands.bands.count.all() or bands.bands.is_unprecedented.any():
        bands = gauge_bands(series, whole, forecasts, request)  # it knows what to do in these rare cases
    else:
        notes.add(*remarks_on(bands, readings, request, series.reach()))
    rows, by_then = _rows(bands, record, readings.last_believed(forecasts.issue), horizons)
    if short := np.unique(rows.issue[np.isnan(rows.plain)]).size:
        notes.add(warn("outlook.short", gauge=plan.gauge.name, count=short, hours=horizons[-1] / HOUR))
    issue = forecasts.issue[-1]
    recent = readings.series.leading_up_to(forecasts.issue[-1:], max(_RECENT * int(horizons[-1]), DAY))
    last = bands.take((bands.issue == issue) & (bands.lead <= horizons[-1]))
    return GaugeOutlook(plan, series.reference, rows, Picture(last, recent, by_then))


def replayed_outlook(
    series: GaugeSeries, issues: IntArray, request: BandRequest, horizons: IntArray
) -> GaugeOutlook:
    """Gives the outlook that the archived forecasts of some issue times would have got, half a year at a time.

    One with too short a history for adaptive bands has no answer.
    """
    readings, halves, parts = checked_readings(series.measurements, series.plan), half_year_of(issues), []
    for own in (issues[halves == half] for half in np.unique(halves)):
        bands, record = _bands_and_record(
            series, readings, _archived(series, own), request, int(horizons[-1])
        )
        origin = np.where(bands.bands.count > 0, bands.bands.origin, Origin.SHORT_HISTORY)
        bands = replace(bands, bands=replace(bands.bands, origin=origin))
        parts.append(_rows(bands, record, readings.last_believed(own - request.delay), horizons)[0])
    return GaugeOutlook(series.plan, series.reference, concatenated(parts))


def _archived(series: GaugeSeries, issues: IntArray) -> Condensed:
    return Condensed(*(one.where(np.isin(one.issue, issues)) for one in (series.forecasts, series.at_leads)))


def _bands_and_record(
    series: GaugeSeries, readings: CheckedReadings, wanted: Condensed, request: BandRequest, horizon: int
) -> tuple[GaugeBands, Record]:
    """The wanted forecasts' bands, and the record of the samples before and among them.

    The samples' bands are those without a delay. Where the wanted ones are too, one fit serves both.
    """
    plan, issues, archived = series.plan, wanted.central.issue, series.counted_forecasts().issue
    samples = np.union1d(archived[archived < issues[-1]], issues)
    samples = samples[is_sample(samples)]
    verified = np.searchsorted(
        samples, readings.last_believed(issues[:1] - request.delay)[0] - horizon, "right"
    )
    samples = samples[max(verified - REMEMBERED, 0) :]
    others = _archived(series, np.setdiff1d(samples, issues))
    both = Condensed(
        *(
            joined([own, other]).in_order()
            for own, other in zip(vars(wanted).values(), vars(others).values(), strict=True)
        )
    )
    bands = _bands(series, readings, both, replace(request, delay=0), horizon)
    percentiles = _upright(plan, by_step(bands.take(np.isin(bands.issue, samples)), horizon // plan.step))[1]
    measured = highest_measured(measured_by_step(plan, readings.trusted, samples, horizon // plan.step))
    tallies = [
        tally_of(highest_so_far(percentiles[part]), measured[part], _levels(plan)[1])
        for part in _parts(len(samples))
    ]
    record = record_of(samples, plan.step, concatenated(tallies))
    if request.delay:
        return _bands(series, readings, wanted, request, horizon), record
    return bands.take(np.isin(bands.issue, issues)), record


def _bands(
    series: GaugeSeries, readings: CheckedReadings, forecasts: Condensed, request: BandRequest, horizon: int
) -> GaugeBands:
    """Adaptive bands as far as the first anchor at or past the horizon, so that they equal those of `bands`."""
    central, step = forecasts.central, series.plan.step
    issue, lead = np.repeat(central.issue, central.length), central.step * step
    before = np.where(np.diff(issue, prepend=issue[0]) == 0, np.append(0, lead[:-1]), 0)
    table = Pairs(
        {"issue": issue, "lead": lead, "case": np.zeros(len(lead), np.int64), "forecast": central.value}
    )
    rows = rows_without_bands(
        series, readings, request, table.take(before < anchor_leads(series.plan, step, horizon)[-1].seconds)
    )
    return replace(rows, bands=adaptive_bands(series, readings, rows, forecasts, request.delay))


def _upright(plan: GaugePlan, columns: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The values and percentiles that `by_step` gives, so that the event is a high value."""
    sign = upright(plan)
    return sign * columns[..., 0], sign * columns[..., 1:][..., ::sign]


def _levels(plan: GaugePlan) -> tuple[list[Level], list[float]]:
    """The gauge's levels, or one without a value, and what an upright value must reach for each."""
    levels = levels_of(plan) or [Level("", np.nan)]
    return levels, [upright_level(plan, level.value) for level in levels]


def _parts(count: int) -> list[slice]:
    return [slice(start, start + _AT_ONCE) for start in range(0, count, _AT_ONCE)]


def _rows(bands: GaugeBands, record: Record, cutoff: IntArray, horizons: IntArray) -> tuple[Rows, FloatArray]:
    """The rows, and for the last forecast the probabilities by step and level."""
    plan, sign, ends = bands.plan, upright(bands.plan), horizons // bands.plan.step
    levels, bounds = _levels(plan)
    value, percentiles = _upright(plan, by_step(bands, int(ends[-1])))
    is_doubtful = bands.is_doubtful[run_starts(bands.issue)]
    found = concatenated(
        [
            answers(percentiles[part], bounds, record.lessons(cutoff[part]), is_doubtful[part])
            for part in _parts(len(value))
        ]
    )
    probability = np.where(np.isnan(bounds), np.nan, found.probability)
    arrival = np.stack([arrival_steps(probability[:, :end]) for end in ends], axis=1) * plan.step
    crest = sign * found.crest[:, ends - 1, ::sign]
    starts, shape = run_starts(bands.issue), (len(value), len(ends), len(levels))

    def each_row(values: AnyArray, *further: int) -> AnyArray:
        return np.broadcast_to(values, (*shape, *further)).reshape(-1, *further)

    def worst(values: AnyArray) -> AnyArray:
        in_spans = [
            np.maximum.reduceat(
                values * ((bands.lead <= end) | (np.diff(bands.issue, prepend=0) != 0)), starts
            )
            for end in horizons
        ]
        return each_row(np.stack(in_spans, axis=1)[..., None])

    rows = Rows(
        issue=each_row(bands.issue[starts, None, None]),
        horizon=each_row(horizons[:, None]),
        name=each_row(np.array([level.name for level in levels], object)),
        level=each_row(np.array([level.value for level in levels])),
        probability=each_row(probability[:, ends - 1]),
        arrival=each_row(arrival, len(ARRIVAL_PERCENTS)),
        crest=each_row(
            (np.maximum(crest, 0) if negative_is_missing(plan) else crest)[:, :, None], len(CREST_PERCENTS)
        ),
        plain=each_row(sign * np.maximum.accumulate(value, axis=1)[:, ends - 1, None]),
        age=each_row(bands.age[starts, None, None]),
        is_doubtful=each_row(is_doubtful[:, None, None]),
        origin=worst(bands.bands.origin),
        basis=worst(bands.bands.basis),
        is_unprecedented=worst(bands.bands.is_unprecedented).astype(bool),
        is_old=each_row(np.array(False)),
    )
    return rows, probability[-1]
