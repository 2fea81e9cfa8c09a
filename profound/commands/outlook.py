"""`profound outlook`: for new forecasts, replayed for the archived ones, or as it was recorded."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from profound.archive.job_archive import open_archive
from profound.archive.loader import StoredGauge, load_series, stored_gauges
from profound.archive.publishing import statistics_folder
from profound.archive.record import Line, add_lines, first_lines
from profound.commands.bands import at_least_one, lines_asked_for
from profound.commands.latest import Delivered, Freshness, Latest, gauges_at_hand, latest_of, note_ages
from profound.io.results.outlook_record import outlook_lines, recorded_rows
from profound.job.plan import RunPlan
from profound.job.settings import Options
from profound.messages import UserError, notes, say, warn
from profound.methods.bands.request import BandRequest, request_of
from profound.methods.outlook.forecasts import horizons_of, new_outlook, replayed_outlook
from profound.methods.outlook.judgement import OutlookJudgement, RecordedJudgement, judge_outlook
from profound.methods.outlook.rows import GaugeOutlook
from profound.methods.outlook.spans import of_single_steps, upright
from profound.methods.pairs.gauge_data import GaugeData, GaugeSeries
from profound.methods.pairs.pairing import make_pairs
from profound.parallel.executor import Executor


@dataclass(frozen=True)
class OutlookRequest:
    """What a call asks: the `bands` that the outlook rests on, and the horizons in hours, if it names any."""

    bands: BandRequest
    within: tuple[float, ...]
    max_age: float | None


def outlook_request(options: Options, *, observations_named: bool) -> OutlookRequest:
    """Gives the request that a call's options make. Only a look back has a delay."""
    bands = replace(request_of(options, observations_named=observations_named), method="adaptive")
    delay = bands.delay if options.replay or options.recorded else 0
    return OutlookRequest(replace(bands, delay=delay), options.within, options.max_age)


def new_outlooks(job: RunPlan, request: OutlookRequest, executor: Executor) -> list[GaugeOutlook]:
    """Gives the outlook for the forecasts in the job's input, or with no such input for each gauge's newest."""
    with gauges_at_hand(job, request.bands) as gauges:
        results = executor.each(partial(_new, request), gauges, len(gauges))
        return all_outlooks(results, request, of_newest=not job.forecasts)


def _new(
    request: OutlookRequest, task: tuple[StoredGauge, Delivered]
) -> tuple[GaugeOutlook, Freshness] | None:
    return outlook_for(latest_of(_by_steps(task[0]), task[1], request.bands), request)


def _by_steps(stored: StoredGauge) -> StoredGauge:
    """Errors without series are of no use in a job on maxima or minima: they are those of whole ranges."""
    plan = of_single_steps(stored.plan)
    return stored if plan is stored.plan else StoredGauge(plan, stored.archive.without_history())


def by_steps(data: GaugeData) -> GaugeData:
    """Gives a loaded gauge with pairs of single steps, also in a job on maxima or minima."""
    if (plan := of_single_steps(data.plan)) is data.plan:
        return data
    pairs = make_pairs(plan, data.counted_forecasts(), data.measurements)
    return replace(data.dated(), plan=plan, pairs=pairs)


def outlook_for(latest: Latest | None, request: OutlookRequest) -> tuple[GaugeOutlook, Freshness] | None:
    """Gives a gauge's outlook, and how fresh its forecast is."""
    if latest is None:
        return None
    horizons = horizons_of(latest.series.plan, request.within)
    return new_outlook(
        latest.series, latest.whole, latest.forecasts, request.bands, horizons
    ), latest.freshness()


def all_outlooks(
    results: Iterable[tuple[GaugeOutlook, Freshness] | None], request: OutlookRequest, *, of_newest: bool
) -> list[GaugeOutlook]:
    """Gives the gauges that have rows, with old forecasts marked. Refused if no row has an answer."""
    found = list(filter(None, results))
    old = note_ages([freshness for _, freshness in found], request.max_age, of_newest=of_newest)
    if not any(np.isfinite(one.rows.crest).any() for one, _ in found):
        raise UserError(say("outlook.none"))
    return [
        replace(one, rows=replace(one.rows, is_old=np.full(len(one.rows.issue), one.gauge.name in old)))
        for one, _ in found
    ]


def record_outlooks(job: RunPlan, found: Sequence[GaugeOutlook]) -> None:
    """Adds an outlook that was given out to the job's record."""
    lines = ((one.gauge.name, line) for one in found for line in outlook_lines(one))
    add_lines(statistics_folder(job), "outlook", lines, job.wait)


def replays(
    job: RunPlan, request: OutlookRequest, executor: Executor
) -> Iterator[tuple[GaugeOutlook, OutlookJudgement]]:
    """Gives each gauge's replayed outlook with its judgement, one gauge at a time."""
    results = executor.each(partial(_replayed, request), stored_gauges(open_archive(job)), len(job.gauges))
    return at_least_one(results, request.bands.nothing_to_replay())


def _replayed(request: OutlookRequest, stored: StoredGauge) -> tuple[GaugeOutlook, OutlookJudgement] | None:
    return judged_replay(_series(stored, request), request)


def _series(stored: StoredGauge, request: OutlookRequest) -> GaugeSeries:
    return load_series(_by_steps(stored), request.bands.since_at(stored.plan.gauge))


def judged_replay(
    series: GaugeSeries, request: OutlookRequest
) -> tuple[GaugeOutlook, OutlookJudgement] | None:
    """Replays and judges a gauge, if it has forecasts."""
    issues = series.counted_forecasts().issue
    if not len(issues := issues[request.bands.asked_for(issues)]):
        notes.add(warn("replay.no_rows", gauge=series.gauge.name))
        return None
    found = replayed_outlook(series, issues, request.bands, horizons_of(series.plan, request.within))
    return found, judge_outlook(found, series.measurements.usable(series.plan.keep_zeros))


def records(
    job: RunPlan, request: OutlookRequest, executor: Executor
) -> Iterator[tuple[GaugeOutlook, RecordedJudgement]]:
    """Gives each gauge's first records with their judgement, one gauge at a time."""
    found = open_archive(job)
    tasks = ((one, first_lines(found.folder, "outlook", one.plan.gauge.name)) for one in stored_gauges(found))
    return at_least_one(
        executor.each(partial(_recorded, request), tasks, len(job.gauges)), "outlook.no_record"
    )


def _recorded(
    request: OutlookRequest, task: tuple[StoredGauge, list[Line]]
) -> tuple[GaugeOutlook, RecordedJudgement] | None:
    return judged_record(_series(task[0], request), task[1], request)


def judged_record(
    series: GaugeSeries, lines: Sequence[Line], request: OutlookRequest
) -> tuple[GaugeOutlook, RecordedJudgement] | None:
    """Judges a gauge's record, at the horizons asked for or at all, beside the replay of its archived forecasts."""
    plan, readings = series.plan, series.measurements.usable(series.plan.keep_zeros)
    lines = [line for line in lines if line["low_water"] == (upright(plan) < 0)]
    rows = recorded_rows(lines) if (lines := lines_asked_for(lines, series, request.bands)) else None
    if rows and request.within:
        rows = rows.take(np.isin(rows.horizon, horizons_of(plan, request.within)))
    if not rows or not len(rows.issue):
        notes.add(warn("record.none", gauge=series.gauge.name))
        return None
    recorded, issues = GaugeOutlook(plan, series.reference, rows), series.forecasts.issue
    again = replace(recorded, rows=rows.take(slice(0)))
    if len(archived := np.intersect1d(series.counted_forecasts().issue, rows.issue)):
        again = replayed_outlook(
            series, archived, request.bands, np.unique(np.maximum(rows.horizon, plan.step))
        )
    span = int(rows.issue[0]), int(rows.issue[-1])
    issues = issues[request.bands.asked_for(issues)]
    unrecorded = np.setdiff1d(issues[issues >= (request.bands.since or span[0])], rows.issue).tolist()
    return recorded, RecordedJudgement(
        judge_outlook(recorded, readings), judge_outlook(again, readings), span, unrecorded
    )
