"""The whole run: read, evaluate each gauge, publish."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from dataclasses import replace
from datetime import UTC, datetime

from profound.control.checks import overlap_warnings
from profound.control.plan import RunPlan
from profound.formats.gmd_layout import load_layout
from profound.formats.text import Advance
from profound.inputs.loading import files_of, open_input
from profound.messages import Message, UserError, say, warn
from profound.output.hydrographs import check_size
from profound.output.log import settings_notes
from profound.output.protocols import protocol_heads, row_starts
from profound.store.continuation import continuation_of
from profound.store.manifest import Entry, Manifest
from profound.store.publishing import KEPT_ASIDE, Publication, publishing
from profound.work.cluster import cluster_runner
from profound.work.gauge import Headline, Outcome, Task
from profound.work.processes import Runner, default_jobs, local_runner

Progress = Callable[[str, int], Advance]
"""Starts a stage, given the key of its name and its size, and returns what advances it."""

_BYTES_PER_STORED_PAIR = 60


def no_progress(stage: str, total: int) -> Advance:
    return lambda amount: None


def run(
    plan: RunPlan,
    notes: list[Message],
    jobs: int | None = 1,
    scheduler: str | None = None,
    progress: Progress = no_progress,
) -> list[Headline]:
    """Write all results, or none. `notes` collects the log's lines, also if the run fails."""
    notes += [*settings_notes(plan), *overlap_warnings(plan)]
    check_size(plan)
    layout = load_layout(plan.folder) if "GMD" in plan.hydrograph_formats else None
    size = sum(file.stat().st_size for file in [*files_of(plan, "forecast"), *files_of(plan, "measurement")])
    with publishing(plan, notes) as publication:
        continuation = continuation_of(plan, publication.statistics, notes)
        manifest, stems = continuation.manifest, continuation.stems
        starts, staging = row_starts(plan), None if scheduler else publication.staging
        with _runner(plan, manifest, size, jobs, scheduler) as runner:
            advance = progress("run.reading", size)
            with (
                open_input(plan, "forecast", notes, advance) as forecasts,
                open_input(plan, "measurement", notes, advance) as measured,
            ):
                tasks = (
                    Task(
                        replace(plan, gauges=(gauge,)),
                        stems[gauge.name],
                        starts[gauge.name],
                        forecasts.of(gauge),
                        measured.of(gauge),
                        continuation.earlier(gauge),
                        layout,
                        staging,
                    )
                    for gauge in plan.gauges
                )
                entries, headlines = _collect(plan, runner(tasks), publication, notes, progress)
        _publish(plan, publication, manifest, entries, bool(continuation.overruled), notes)
    return headlines


def _runner(
    plan: RunPlan, manifest: Manifest, size: int, jobs: int | None, scheduler: str | None
) -> AbstractContextManager[Runner]:
    if scheduler:
        return cluster_runner(scheduler)
    stored = (
        sum(entry.pairs for entry in manifest.gauges.values()) * _BYTES_PER_STORED_PAIR * plan.continuation
    )
    return local_runner(
        min(jobs, len(plan.gauges)) if jobs else default_jobs(len(plan.gauges), size + stored)
    )


def _collect(
    plan: RunPlan,
    outcomes: Iterator[Outcome],
    publication: Publication,
    notes: list[Message],
    progress: Progress,
) -> tuple[dict[str, Entry], list[Headline]]:
    advance = progress("run.evaluating", len(plan.gauges))
    for name, head in protocol_heads(plan).items():
        publication.staging.write("protocols", name, head)
    entries, headlines, gauge_notes = {}, [], []
    for outcome in outcomes:
        for file in outcome.files:
            publication.staging.write(*file)
        for name, rows in outcome.protocols.items():
            publication.staging.write("protocols", name, rows, append=True)
        assert outcome.entry
        entries[outcome.entry.name] = outcome.entry
        headlines += outcome.headlines
        gauge_notes += outcome.notes
        advance(1)
    notes += gauge_notes
    return entries, headlines


def _publish(
    plan: RunPlan,
    publication: Publication,
    before: Manifest,
    entries: dict[str, Entry],
    overruled: bool,
    notes: list[Message],
) -> None:
    """Stored gauges that this job does not name stay as they are, like their result files."""
    if not plan.continuation and not any(entry.usable_pairs for entry in entries.values()):
        raise UserError(say("run.no_pairs"))
    replaces = not plan.continuation and any(
        before.gauges[name].continued for name in entries if name in before.gauges
    )
    aside = publication.set_store_aside() if overruled or replaces else None
    last_run = {
        "finished": datetime.now(UTC).isoformat(timespec="seconds"),
        "continued": plan.continuation,
        "events": [[event.begin.isoformat(), event.end.isoformat()] for event in plan.events],
    }
    publication.commit(Manifest(before.gauges | entries, last_run))
    if aside:
        notes.append(warn("store.aside", folder=aside, kept=KEPT_ASIDE))
    notes.append(say("log.done", folder=publication.statistics))
