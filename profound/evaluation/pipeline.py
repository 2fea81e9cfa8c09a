"""The whole run: read, evaluate each gauge, publish."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import UTC, datetime

from profound.archive.manifest import Entry, Manifest
from profound.archive.publishing import KEPT_ASIDE, Publication, Staging, publishing
from profound.control.checks import overlap_warnings
from profound.control.plan import RunPlan
from profound.evaluation.continuation import Continuation, continuation_of
from profound.evaluation.headlines import Headline
from profound.evaluation.processes import Runner
from profound.evaluation.task import Outcome, Task
from profound.formats.gmd_layout import load_layout
from profound.inputs.loading import Input, open_input
from profound.inputs.sources import input_size
from profound.messages import Message, UserError, say, warn
from profound.result_files.hydrographs import check_size
from profound.result_files.log import settings_notes
from profound.result_files.protocols import protocol_heads, row_starts
from profound.text.files import Advance

Progress = Callable[[str, int], Advance]
"""Starts a stage, given the key of its name and its size, and returns what advances it."""


def no_progress(stage: str, total: int) -> Advance:
    return lambda amount: None


def run(
    plan: RunPlan, notes: list[Message], runner: Runner, progress: Progress = no_progress
) -> list[Headline]:
    """Write all results, or none. `notes` collects the log's lines, also if the run fails."""
    notes += [*settings_notes(plan), *overlap_warnings(plan)]
    check_size(plan)
    advance = progress("run.reading", input_size(plan))
    with publishing(plan, notes) as publication:
        earlier = continuation_of(plan, publication.statistics, notes)
        with (
            open_input(plan, "forecast", notes, advance) as forecasts,
            open_input(plan, "measurement", notes, advance) as measurements,
            runner(_tasks(plan, forecasts, measurements, earlier, publication.staging)) as outcomes,
        ):
            entries, headlines = _collect(plan, outcomes, publication.staging, notes, progress)
        _publish(plan, publication, earlier, entries, notes)
    return headlines


def _tasks(
    plan: RunPlan, forecasts: Input, measurements: Input, earlier: Continuation, staging: Staging
) -> Iterator[Task]:
    starts = row_starts(plan)
    layout = load_layout(plan.folder) if "GMD" in plan.hydrograph_formats else None
    for gauge in plan.gauges:
        data = forecasts.of(gauge), measurements.of(gauge), earlier.earlier(gauge)
        yield Task(
            replace(plan, gauges=(gauge,)),
            earlier.stems[gauge.name],
            starts[gauge.name],
            *data,
            layout,
            staging,
        )


def _collect(
    plan: RunPlan, outcomes: Iterator[Outcome], staging: Staging, notes: list[Message], progress: Progress
) -> tuple[dict[str, Entry], list[Headline]]:
    advance = progress("run.evaluating", len(plan.gauges))
    for name, head in protocol_heads(plan).items():
        staging.write("protocols", name, head)
    entries, headlines, gauge_notes = {}, [], []
    for outcome in outcomes:
        for file in outcome.files:
            staging.write(*file)
        for name, rows in outcome.protocols.items():
            staging.write("protocols", name, rows, append=True)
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
    earlier: Continuation,
    entries: dict[str, Entry],
    notes: list[Message],
) -> None:
    """Stored gauges that this job does not name stay as they are, like their result files."""
    if not plan.continuation and not any(entry.usable_pairs for entry in entries.values()):
        raise UserError(say("run.no_pairs"))
    stored = earlier.manifest.gauges
    replaces = not plan.continuation and any(stored[name].continued for name in entries if name in stored)
    aside = publication.set_store_aside() if earlier.overruled or replaces else None
    last_run = {
        "finished": datetime.now(UTC).isoformat(timespec="seconds"),
        "continued": plan.continuation,
        "events": [[event.begin.isoformat(), event.end.isoformat()] for event in plan.events],
    }
    publication.commit(Manifest(stored | entries, last_run))
    if aside:
        notes.append(warn("store.aside", folder=aside, kept=KEPT_ASIDE))
    notes.append(say("log.done", folder=publication.statistics))
