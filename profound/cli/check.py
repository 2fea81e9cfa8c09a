"""`profound check`."""

from dataclasses import replace

from profound.archive.continuation import Continuation
from profound.archive.entries import Manifest
from profound.archive.job_archive import JobArchive
from profound.archive.manifest import read_manifest
from profound.archive.publishing import is_interrupted, statistics_folder
from profound.cli.call import Call
from profound.cli.status import print_origins
from profound.cli.terminal import print_table
from profound.clock import span_text
from profound.commands.check import Findings, inspect
from profound.commands.ensemble_guess import also_as_ensemble
from profound.io.results.hydrographs import check_size
from profound.io.results.names import STORE
from profound.job.checks import overlap_warnings
from profound.job.control.load import with_call_events
from profound.job.plan import ALL_TIME, RunPlan
from profound.job.settings import JOB_SETTINGS, SETTINGS
from profound.messages import UserError, notes, say


def execute(call: Call) -> None:
    with call.noting(each=True) as found_notes:
        plan = call.job()
        if plan.events_from_call and not call.arguments.dates:
            plan = replace(plan, events=(ALL_TIME,))
            call.tell("check.all_time")
        else:
            plan = with_call_events(plan, call.arguments.dates)
            check_size(plan)
        notes.add(*overlap_warnings(plan))
        folder = statistics_folder(plan)
        manifest = Manifest() if is_interrupted(folder) else read_manifest(folder / STORE)
        if not call.options.quiet:
            print_origins(call, JobArchive(plan, folder, manifest if plan.continuation else Manifest()))
        asked = plan.ensemble
        plan, findings = also_as_ensemble(
            lambda own: _findings(call, own, manifest), _as_archived(plan, manifest)
        )
    heads = ("gauge", "measured", "gaps", "issued", "forecasts", "gaps", "possible_pairs", "expected_pairs")
    rows = [
        (
            f.gauge,
            span_text(f.measured),
            f.measurement_gaps,
            span_text(f.issued),
            f.forecasts,
            f.forecast_gaps,
            f.pairs,
            f.usable_pairs,
        )
        for f in findings
    ]
    if not call.options.quiet:
        print_table(call, heads, rows, left=(0, 1, 3))
    if not plan.continuation and not any(found.usable_pairs for found in findings):
        raise UserError(say("check.cannot_run"))
    call.tell("check.can_run", warnings=sum(note.is_warning for note in found_notes))
    if plan.ensemble != asked:
        typed = {"ensemble": plan.ensemble} | {
            n: v for n, v in call.given().flags.items() if n in JOB_SETTINGS
        }
        words = (word for name, value in typed.items() for word in SETTINGS[name].words(value))
        call.tell("check.ensemble", command=" ".join(["profound", *call.arguments.dates, *words]))


def _as_archived(plan: RunPlan, manifest: Manifest) -> RunPlan:
    """A job that continues an ensemble keeps its central value, unless the call says otherwise."""
    if plan.ensemble or plan.members or not plan.continuation:
        return plan
    entries = (manifest.gauges.get(gauge.name) for gauge in plan.gauges)
    used = (entry.evaluated.plan.ensemble for entry in entries if entry and entry.evaluated)
    return replace(plan, ensemble=next(filter(None, used), plan.ensemble))


def _findings(call: Call, plan: RunPlan, manifest: Manifest) -> list[Findings]:
    folder = statistics_folder(plan)
    return inspect(
        Continuation(
            replace(plan, continuation=plan.continuation and not is_interrupted(folder)),
            folder,
            manifest,
            call.options.without_tables,
        )
    )
