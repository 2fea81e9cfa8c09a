"""`profound report`."""

from pathlib import Path

from profound.archive.publishing import statistics_folder
from profound.assessment.stored import load_views
from profound.cli.call import Call
from profound.cli.terminal import progress_bar
from profound.control.load import call_events
from profound.control.plan import RunPlan
from profound.paths import resolve
from profound.report.floods import write_event_page
from profound.report.site import INDEX, write_report


def execute(call: Call) -> None:
    plan, out = call.plan(), getattr(call.options, "out", None)
    if xlsx := getattr(call.options, "xlsx", None):
        _write_workbook(call, plan, resolve(Path(), xlsx))
        if not out and not getattr(call.options, "event", None):
            return
    folder = resolve(Path(), out) if out else statistics_folder(plan) / "report"
    if dates := getattr(call.options, "event", None):
        (period,) = call_events(dates)
        with call.noting() as notes, progress_bar(call) as progress:
            advance = progress("report.writing", len(plan.gauges))
            file = write_event_page(plan, period, folder, call.language, call.since(), notes, advance)
        call.tell("cli.written", file=file)
        return
    with call.noting() as notes, progress_bar(call) as progress:
        advance, jobs = progress("report.writing", len(plan.gauges)), getattr(call.options, "jobs", None)
        write_report(plan, folder, call.language, call.since(), notes, advance, jobs)
    call.tell("cli.written", file=folder / INDEX)


def _write_workbook(call: Call, plan: RunPlan, file: Path) -> None:
    from profound.report.workbook import write_workbook  # openpyxl is slow to load

    with call.noting() as notes:
        write_workbook(file, load_views(plan, notes, call.since()), call.language)
    call.tell("cli.written", file=file)
