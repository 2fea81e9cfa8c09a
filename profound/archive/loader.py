"""Loads what is known of each of a job's gauges: from the archive, or else from its result files."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

from profound.archive.continuation import Continuation
from profound.archive.derivation import condensed_forecasts, derive
from profound.archive.gauge_archive import GaugeArchive
from profound.archive.legacy.opening_files import read_opening, read_protocols
from profound.archive.manifest import STORE, read_manifest
from profound.archive.publishing import statistics_folder
from profound.clock import time_text
from profound.io.results.names import balance_files
from profound.job.fixed_settings import differences
from profound.job.plan import Central, RunPlan
from profound.job.resolver import as_evaluated
from profound.messages import UserError, notes, say, warn
from profound.methods.pairs.gauge_data import GaugeData
from profound.methods.pairs.table import OpeningBalance


def _view(plan: RunPlan, archive: GaugeArchive) -> GaugeData:
    forecasts = condensed_forecasts(plan, archive)
    found = derive(plan, archive, forecasts.central)
    return GaugeData(
        found.plan,
        archive.stem,
        found.pairs,
        found.opening,
        archive.reference,
        forecasts.central,
        forecasts.at_leads,
        found.measurements,
        archive,
    )


def _stored_plan(job: RunPlan, stored: RunPlan) -> RunPlan:
    """The gauge as it was evaluated, whatever the control file says today. `job` has this one gauge."""
    flags = {
        name: getattr(stored, name) for name in ("keep_zeros", "keep_negative", "lag_window", "ensemble")
    }
    if differences(stored, replace(job, **flags)):
        notes.add(warn("view.other_settings", gauge=job.gauges[0].name))
    (then,), (now,) = stored.gauges, job.gauges
    return replace(
        as_evaluated(job, stored),
        gauges=(replace(now, thresholds=then.thresholds, event_thresholds=then.event_thresholds),),
        leads=tuple(sorted(stored.leads, key=lambda lead: lead.seconds)),
    )


@dataclass(frozen=True)
class StoredGauge:
    """What a process needs to load one gauge. `opening` is from result files, where there is no archive."""

    plan: RunPlan
    archive: GaugeArchive
    opening: OpeningBalance | None = None

    def portable(self) -> "StoredGauge":
        """Gives it with its files in memory, for a machine that cannot reach the archive."""
        return replace(self, archive=self.archive.portable())


def sources(plan: RunPlan) -> Iterator[StoredGauge]:
    """Of the gauges that have results. Refused if none has any."""
    folder = statistics_folder(plan)
    manifest = read_manifest(folder / STORE)
    earlier, protocols, found = Continuation(plan, folder, manifest), cache(read_protocols), False
    for gauge in plan.gauges:
        own, archive = replace(plan, gauges=(gauge,)), earlier.archived(gauge)
        entry, files = manifest.gauges.get(gauge.name), balance_files(plan, archive.stem)
        if entry and entry.evaluated:
            yield StoredGauge(_stored_plan(own, entry.evaluated.plan), archive)
        elif files and all((folder / name).is_file() for name in files):
            yield StoredGauge(
                own, archive, read_opening(plan, gauge, folder, archive.stem, protocols(plan.folder))
            )
        else:
            notes.add(warn("view.no_results", gauge=gauge.name))
            continue
        found = True
    if not found:
        raise UserError(say("view.nothing", folder=folder))


def load_gauge(source: StoredGauge, since: int | None = None) -> GaugeData:
    """With `since`, only the pairs issued from then on."""
    data = _view(source.plan, source.archive)
    if source.opening:
        data = replace(data, opening=source.opening)
    if data.opening:
        notes.add(warn("view.opening" if since is None else "view.opening_left_out", gauge=data.gauge.name))
    return data if since is None else _since(data, since)


def load_gauges(plan: RunPlan, since: int | None = None) -> Iterator[GaugeData]:
    return (load_gauge(source, since) for source in sources(plan))


def _since(data: GaugeData, since: int) -> GaugeData:
    pairs = data.pairs.take(data.pairs["issue"] >= since)
    if not pairs["usable"].any():
        notes.add(warn("view.none_since", gauge=data.gauge.name, time=time_text(since)))
    return replace(data, pairs=pairs, opening=None, since=since)


def stored_centre(plan: RunPlan) -> Central | None:
    """How the job's ensembles were evaluated, if it has any."""
    stored = read_manifest(statistics_folder(plan) / STORE).gauges
    evaluations = (stored[gauge.name].evaluated for gauge in plan.gauges if gauge.name in stored)
    return next((one.plan.ensemble for one in evaluations if one and one.plan.ensemble), None)
