"""`profound bands`: uncertainty bands for new forecasts, replayed for the archived ones, or as they were recorded."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

from profound.archive.job_archive import open_archive
from profound.archive.loader import StoredGauge, load_gauge, stored_gauges
from profound.archive.publishing import statistics_folder
from profound.archive.record import Line, add_lines, first_lines
from profound.commands.latest import Delivered, Freshness, Latest, gauges_at_hand, latest_of, note_ages
from profound.io.results.band_record import band_lines, on_todays_terms, recorded_bands
from profound.job.plan import RunPlan
from profound.messages import UserError, notes, say, warn
from profound.methods.bands.judgement import Judgement, RecordJudgement, judge
from profound.methods.bands.new_forecasts import gauge_bands
from profound.methods.bands.replay import replay, replay_recorded
from profound.methods.bands.request import BandRequest
from profound.methods.bands.rows import GaugeBands
from profound.methods.pairs.gauge_data import GaugeData, GaugeSeries
from profound.parallel.executor import Executor

_Result = TypeVar("_Result")


def new_bands(
    job: RunPlan, request: BandRequest, max_age: float | None, executor: Executor
) -> list[GaugeBands]:
    """Gives bands for the forecasts in the job's input, or with no such input for each gauge's newest."""
    with gauges_at_hand(job, request) as gauges:
        results = executor.each(partial(_new_bands, request), gauges, len(gauges))
        return all_bands(results, max_age, of_newest=not job.forecasts)


def _new_bands(
    request: BandRequest, task: tuple[StoredGauge, Delivered]
) -> tuple[GaugeBands, Freshness] | None:
    return bands_for(latest_of(*task, request), request)


def bands_for(latest: Latest | None, request: BandRequest) -> tuple[GaugeBands, Freshness] | None:
    """Gives a gauge's bands, and how fresh their forecast is."""
    return (
        (gauge_bands(latest.series, latest.whole, latest.forecasts, request), latest.freshness())
        if latest
        else None
    )


def all_bands(
    results: Iterable[tuple[GaugeBands, Freshness] | None], max_age: float | None, *, of_newest: bool
) -> list[GaugeBands]:
    """Gives the gauges that have rows, and notes their forecasts' ages. Refused if no value has a band."""
    found = list(filter(None, results))
    note_ages([freshness for _, freshness in found], max_age, of_newest=of_newest)
    if not any(np.isfinite(one.bands.percentiles).any() for one, _ in found):
        raise UserError(say("bands.none"))
    return [one for one, _ in found]


def record_bands(job: RunPlan, found: Sequence[GaugeBands]) -> None:
    """Adds bands that were given out to the job's record."""
    add_lines(
        statistics_folder(job),
        "bands",
        ((one.gauge.name, line) for one in found for line in band_lines(one)),
        job.wait,
    )


def replays(job: RunPlan, request: BandRequest, executor: Executor) -> Iterator[tuple[GaugeBands, Judgement]]:
    """Gives each gauge's replayed bands with their judgement, one gauge at a time."""
    results = executor.each(partial(_replayed, request), stored_gauges(open_archive(job)), len(job.gauges))
    return at_least_one(results, request.nothing_to_replay())


def _replayed(request: BandRequest, stored: StoredGauge) -> tuple[GaugeBands, Judgement] | None:
    with notes.without("view.opening"):
        found = replay(load_gauge(stored, request.since_at(stored.plan.gauge)), request)
    return (found.rows, judge(found, request)) if found else None


def records(
    job: RunPlan, request: BandRequest, executor: Executor
) -> Iterator[tuple[GaugeBands, RecordJudgement]]:
    """Gives each gauge's first records with their judgement, one gauge at a time."""
    found = open_archive(job)
    tasks = ((one, first_lines(found.folder, "bands", one.plan.gauge.name)) for one in stored_gauges(found))
    return at_least_one(executor.each(partial(_recorded, request), tasks, len(job.gauges)), "record.nothing")


def _recorded(
    request: BandRequest, task: tuple[StoredGauge, list[Line]]
) -> tuple[GaugeBands, RecordJudgement] | None:
    stored, lines = task
    with notes.without("view.opening"):
        return judged_record(load_gauge(stored, request.since_at(stored.plan.gauge)), lines, request)


def judged_record(
    data: GaugeData, lines: Sequence[Line], request: BandRequest
) -> tuple[GaugeBands, RecordJudgement] | None:
    """Judges a gauge's record. Of that, only the call's own dates leave anything out."""
    if not (lines := lines_asked_for(lines, data, request)):
        notes.add(warn("record.none", gauge=data.gauge.name))
        return None
    rows, issues = recorded_bands(lines, data), data.forecasts.issue[request.asked_for(data.forecasts.issue)]
    recorded, replayed = (judge(one, request) for one in replay_recorded(data, rows, request))
    span = int(rows.issue[0]), int(rows.issue[-1])
    unrecorded = np.setdiff1d(issues[issues >= (request.since or span[0])], rows.issue).tolist()
    return rows, RecordJudgement(recorded, replayed, len(lines), span, unrecorded)


def lines_asked_for(lines: Sequence[Line], series: GaugeSeries, request: BandRequest) -> list[Line]:
    """Gives the lines of a record that lie within the call's dates, on today's terms."""
    found = on_todays_terms(lines, replace(series, issued=None))
    return [line for line in found if not request.issued or request.issued.holds(line["issue"])]


def at_least_one(results: Iterable[_Result | None], refusal: str) -> Iterator[_Result]:
    """Passes on the gauges that have a result. With none, the call is refused."""
    has_any = False
    for result in filter(None, results):
        has_any = True
        yield result
    if not has_any:
        raise UserError(say(refusal))
