"""`profound bands`: uncertainty bands for new forecasts, or replayed for the archived ones."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from profound.archive.job_archive import open_archive
from profound.archive.loader import StoredGauge, load_gauge, stored_gauges
from profound.io.formats.batches import BatchSource
from profound.io.ingest.assembly import assemble
from profound.io.ingest.inputs import open_inputs
from profound.io.ingest.sources import input_size
from profound.job.plan import ROLES, Role, RunPlan
from profound.job.settings import Central
from profound.messages import Message, UserError, notes, say
from profound.methods.bands.by_case import GaugeBands
from profound.methods.bands.judgement import Judgement, judge
from profound.methods.bands.new_forecasts import BandRequest, gauge_bands
from profound.methods.bands.replay import replay, with_any_replay
from profound.methods.pairs.gauge_data import GaugeData
from profound.parallel.executor import Executor


@dataclass(frozen=True)
class _NewForecasts:
    """A gauge's archive, and its share of the inputs. `ensemble` is how the members are to be taken."""

    stored: StoredGauge
    ensemble: Central | None
    delivered: tuple[BatchSource, BatchSource]


def new_bands(job: RunPlan, request: BandRequest, executor: Executor) -> list[GaugeBands]:
    """Gives bands for the forecasts in the job's input. Gauges that it does not hold are passed over."""
    found = open_archive(job)
    plans = {gauge.name: found.plan_of(gauge, fixed=True) for gauge in job.gauges}
    with ExitStack() as stack:
        with notes.collected() as reading:
            inputs = stack.enter_context(open_inputs(list(plans.values()), _roles(job, request)))
        gauges = tuple(gauge for gauge in job.gauges if inputs.labels("forecast", gauge))
        note_reading(reading, [gauge.name for gauge in gauges], "bands.no_forecasts")
        tasks = (
            _NewForecasts(one, plans[one.plan.gauge.name].ensemble, inputs.of(one.plan.gauge))
            for one in stored_gauges(replace(found, job=replace(job, gauges=gauges)))
        )
        return with_any_band(executor.each(partial(_bands, request), tasks, len(gauges)))


def note_reading(reading: Iterable[Message], delivered: Collection[str], refusal: str) -> None:
    """Passes on what was noted of the gauges that have new forecasts. With none, the call is refused."""
    for note in reading:
        if not delivered or "gauge" not in note.fields or note.fields["gauge"] in delivered:
            notes.add(note)
    if not delivered:
        raise UserError(say(refusal))


def with_any_band(results: Iterable[GaugeBands | None]) -> list[GaugeBands]:
    """Gives the gauges that have rows. Refused if no value has a band."""
    found = list(filter(None, results))
    if not any(np.isfinite(one.bands.percentiles).any() for one in found):
        raise UserError(say("bands.none"))
    return found


def _roles(job: RunPlan, request: BandRequest) -> Sequence[Role]:
    """Without the job's own measurement file, the archive's measurements serve alone."""
    is_used = job.case_method == "blfu" or request.method == "adaptive"
    if is_used and (request.observations_named or input_size(job, ["measurement"])):
        return ROLES
    return ["forecast"]


def _bands(request: BandRequest, task: _NewForecasts) -> GaugeBands | None:
    return delivered_bands(load_gauge(task.stored, request.since), task.delivered, task.ensemble, request)


def delivered_bands(
    data: GaugeData,
    delivered: tuple[BatchSource, BatchSource],
    ensemble: Central | None,
    request: BandRequest,
) -> GaugeBands | None:
    """Gives a gauge's bands for the forecasts and measurements that were read, if any lie on the job's steps."""
    plan = replace(data.plan, ensemble=ensemble or data.plan.ensemble)
    if data.plan.ensemble not in (None, plan.ensemble):
        raise UserError(say("bands.other_centre", gauge=data.gauge.name, centre=data.plan.ensemble))
    return gauge_bands(data, *assemble(plan, *delivered, data.reference), request)


def replays(
    job: RunPlan, request: BandRequest, with_thresholds: bool, executor: Executor
) -> Iterator[tuple[GaugeBands, Judgement]]:
    """Gives each gauge's replayed bands with their judgement, one gauge at a time."""
    work = partial(_replayed, request, with_thresholds)
    return with_any_replay(executor.each(work, stored_gauges(open_archive(job)), len(job.gauges)), request)


def _replayed(
    request: BandRequest, with_thresholds: bool, stored: StoredGauge
) -> tuple[GaugeBands, Judgement] | None:
    with notes.without("view.opening"):
        found = replay(load_gauge(stored, request.since), request)
    return (found.rows, judge(found, with_thresholds=with_thresholds)) if found else None
