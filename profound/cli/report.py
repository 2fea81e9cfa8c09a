"""`profound report`. Its libraries are slow to load, so the workers start first and load them meanwhile."""

from pathlib import Path

from profound.cli.call import Call
from profound.cli.changing import executor_of
from profound.job.control.load import call_events
from profound.job.plan import Event, RunPlan
from profound.paths import resolve


def execute(call: Call) -> None:
    plan, out = call.plan(), getattr(call.options, "out", None)
    if xlsx := getattr(call.options, "xlsx", None):
        _write_workbook(call, plan, resolve(Path(), xlsx))
        if not out and not getattr(call.options, "event", None):
            return
    statistics = resolve(plan.folder, plan.statistics_folder).resolve()
    folder = resolve(Path(), out) if out else statistics / "report"
    if dates := getattr(call.options, "event", None):
        (period,) = call_events(dates)
        _write_event_page(call, plan, period, folder)
    else:
        _write_pages(call, plan, folder)


def _write_pages(call: Call, plan: RunPlan, folder: Path) -> None:
    with call.noting(), executor_of(call, plan, "profound.report.site") as executor:
        from profound.report.site import INDEX, write_report

        write_report(plan, folder, call.language, call.since(), executor)
    call.tell("cli.written", file=folder / INDEX)


def _write_event_page(call: Call, plan: RunPlan, period: Event, folder: Path) -> None:
    with call.noting(), executor_of(call, plan, "profound.report.floods") as executor:
        from profound.report.floods import write_event_page

        file = write_event_page(plan, period, folder, call.language, call.since(), executor)
    call.tell("cli.written", file=file)


def _write_workbook(call: Call, plan: RunPlan, file: Path) -> None:
    from profound.archive.loader import load_gauges
    from profound.report.workbook import write_workbook

    with call.noting():
        write_workbook(file, load_gauges(plan, call.since()), call.language)
    call.tell("cli.written", file=file)
