"""Loads what is known of each of a job's gauges: from the archive, or else from its result files."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

from profound.archive.continuation import Continuation
from profound.archive.derivation import condensed_forecasts, derive
from profound.archive.gauge_archive import Shelf
from profound.archive.legacy.opening_files import read_opening, read_protocols
from profound.archive.manifest import STORE, read_manifest
from profound.archive.publishing import statistics_folder
from profound.clock import time_text
from profound.io.results.names import balance_files
from profound.job.fixed_settings import differences
from profound.job.plan import Central, RunPlan
from profound.job.resolver import as_evaluated
from profound.messages import Message, UserError, say, warn
from profound.methods.pairs.gauge_data import View
from profound.methods.pairs.table import Opening


def _view(plan: RunPlan, shelf: Shelf) -> View:
    forecasts = condensed_forecasts(plan, shelf)
    found = derive(plan, shelf, forecasts.central)
    return View(
        found.plan,
        shelf.stem,
        found.pairs,
        found.opening,
        shelf.reference,
        forecasts.central,
        forecasts.at_leads,
        found.measurements,
        shelf,
    )


def _stored_plan(job: RunPlan, stored: RunPlan, notes: list[Message]) -> RunPlan:
    """The gauge as it was evaluated, whatever the control file says today. `job` has this one gauge."""
    flags = {
        name: getattr(stored, name) for name in ("keep_zeros", "keep_negative", "lag_window", "ensemble")
    }
    if differences(stored, replace(job, **flags)):
        notes.append(warn("view.other_settings", gauge=job.gauges[0].name))
    (then,), (now,) = stored.gauges, job.gauges
    return replace(
        as_evaluated(job, stored),
        gauges=(replace(now, thresholds=then.thresholds, event_thresholds=then.event_thresholds),),
        leads=tuple(sorted(stored.leads, key=lambda lead: lead.seconds)),
    )


@dataclass(frozen=True)
class Source:
    """What a process needs to load one gauge. `opening` is from result files, where there is no archive."""

    plan: RunPlan
    shelf: Shelf
    opening: Opening | None = None


def sources(plan: RunPlan, notes: list[Message]) -> Iterator[Source]:
    """Of the gauges that have results. Refused if none has any."""
    folder = statistics_folder(plan)
    manifest = read_manifest(folder / STORE)
    earlier, protocols, found = Continuation(plan, folder, manifest, notes), cache(read_protocols), False
    for gauge in plan.gauges:
        own, shelf = replace(plan, gauges=(gauge,)), earlier.archived(gauge)
        entry, files = manifest.gauges.get(gauge.name), balance_files(plan, shelf.stem)
        if entry and entry.evaluated:
            yield Source(_stored_plan(own, entry.evaluated.plan, notes), shelf)
        elif files and all((folder / name).is_file() for name in files):
            yield Source(own, shelf, read_opening(plan, gauge, folder, shelf.stem, protocols(plan.folder)))
        else:
            notes.append(warn("view.no_results", gauge=gauge.name))
            continue
        found = True
    if not found:
        raise UserError(say("view.nothing", folder=folder))


def load_view(source: Source, notes: list[Message], since: int | None = None) -> View:
    """With `since`, only the pairs issued from then on."""
    view = _view(source.plan, source.shelf)
    if source.opening:
        view = replace(view, opening=source.opening)
    if view.opening:
        notes.append(
            warn("view.opening" if since is None else "view.opening_left_out", gauge=view.gauge.name)
        )
    return view if since is None else _since(view, since, notes)


def load_views(plan: RunPlan, notes: list[Message], since: int | None = None) -> Iterator[View]:
    return (load_view(source, notes, since) for source in sources(plan, notes))


def _since(view: View, since: int, notes: list[Message]) -> View:
    pairs = view.pairs.take(view.pairs["issue"] >= since)
    if not pairs["usable"].any():
        notes.append(warn("view.none_since", gauge=view.gauge.name, time=time_text(since)))
    return replace(view, pairs=pairs, opening=None, since=since)


def stored_centre(plan: RunPlan) -> Central | None:
    """How the job's ensembles were evaluated, if it has any."""
    stored = read_manifest(statistics_folder(plan) / STORE).gauges
    evaluations = (stored[gauge.name].evaluated for gauge in plan.gauges if gauge.name in stored)
    return next((one.plan.ensemble for one in evaluations if one and one.plan.ensemble), None)
