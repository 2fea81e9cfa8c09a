"""`profound report`."""

from pathlib import Path

from profound.archive.publishing import statistics_folder
from profound.cli.call import Call
from profound.cli.terminal import progress_bar
from profound.paths import resolve
from profound.report.site import INDEX, write_report


def execute(call: Call) -> None:
    plan, out = call.plan(), getattr(call.options, "out", None)
    folder = resolve(Path(), out) if out else statistics_folder(plan) / "report"
    with call.noting() as notes, progress_bar(call) as progress:
        write_report(
            plan, folder, call.language, call.since(), notes, progress("report.writing", len(plan.gauges))
        )
    call.tell("cli.written", file=folder / INDEX)
