"""`profound check`: what a job's inputs hold for each gauge, and the mistakes that they suggest."""

from dataclasses import replace
from itertools import starmap
from typing import NamedTuple

import numpy as np

from profound.archive.continuation import Continuation
from profound.archive.entries import Manifest
from profound.archive.job_archive import JobArchive
from profound.archive.manifest import read_manifest
from profound.archive.preview import series_with_inputs
from profound.archive.publishing import is_interrupted, statistics_folder
from profound.arrays import IntArray
from profound.clock import span_text
from profound.commands.ensemble_guess import also_as_ensemble
from profound.io.ingest.doubts import doubts
from profound.io.ingest.sources import delivered_roles
from profound.io.results.names import STORE
from profound.job.plan import GaugePlan, RunPlan
from profound.messages import notes
from profound.methods.pairs.pairing import event_numbers, make_pairs
from profound.methods.pairs.series import Forecasts, Measurements


class Findings(NamedTuple):
    """A gauge's row in the table of `check`. `measured` and `issued` are spans of time.

    A gap is a distance of more than 1.5 times the usual one, that reaches into an event.
    """

    gauge: str
    measured: str
    measurement_gaps: int
    issued: str
    forecasts: int
    forecast_gaps: int
    pairs: int
    usable_pairs: int


def check(found: JobArchive, without_tables: bool) -> tuple[RunPlan, list[Findings]]:
    """Looks at each gauge's input. If the job continues, at the archive as the inputs would leave it.

    Also gives the plan that served, which has a central value if the input is an ensemble.
    """

    def findings(job: RunPlan) -> list[Findings]:
        job = replace(job, continuation=job.continuation and not is_interrupted(found.folder))
        archive = Continuation(job, found.folder, found.manifest, without_tables)
        start = (lambda plan: archive.start(plan).archive) if job.continuation else None
        return list(starmap(_inspect, series_with_inputs(archive.plans(), delivered_roles(job), start)))

    return also_as_ensemble(findings, _as_archived(found.job, found.manifest))


def archive_to_continue(job: RunPlan) -> JobArchive:
    """Opens the job's archive. It counts as empty after an interrupted run, or if the job starts anew."""
    folder = statistics_folder(job)
    manifest = Manifest() if is_interrupted(folder) else read_manifest(folder / STORE)
    return JobArchive(job, folder, manifest if job.continuation else Manifest())


def _as_archived(plan: RunPlan, manifest: Manifest) -> RunPlan:
    """A job that continues an ensemble keeps its central value, unless the call says otherwise."""
    if plan.ensemble or plan.members:
        return plan
    entries = (manifest.gauges.get(gauge.name) for gauge in plan.gauges)
    used = (entry.evaluated.plan.ensemble for entry in entries if entry and entry.evaluated)
    return replace(plan, ensemble=next(filter(None, used), None))


def _inspect(plan: GaugePlan, forecasts: Forecasts, measurements: Measurements) -> Findings:
    pairs = make_pairs(replace(plan, measures=(), categorical=False, windows=False), forecasts, measurements)
    notes.add(*doubts(plan, forecasts, measurements, pairs))
    return Findings(
        plan.gauge.name,
        _span(measurements.time),
        _gaps(plan, measurements.time),
        _span(forecasts.issue),
        len(forecasts.issue),
        _gaps(plan, forecasts.issue),
        len(pairs),
        int(pairs["usable"].sum()),
    )


def _span(times: IntArray) -> str:
    return span_text((times.min(), times.max()) if len(times) else None)


def _gaps(plan: GaugePlan, times: IntArray) -> int:
    distances = np.diff(times)
    if not len(distances):
        return 0
    starts = np.flatnonzero(distances > 1.5 * max(plan.step, float(np.median(distances))))
    after, before = times[starts] + 1, times[starts + 1] - 1
    begins = np.sort([event.seconds[0] for event in plan.events])
    holds_a_begin = np.searchsorted(begins, before, "right") > np.searchsorted(begins, after)
    return int((holds_a_begin | (event_numbers(plan.events, after) >= 0)).sum())
