"""`profound report`. Its libraries are slow to load, so the workers start first and load them meanwhile."""

from profound.cli.call import Call
from profound.cli.terminal import executor_of
from profound.io.results.outputs import output_path
from profound.job.control.load import call_events
from profound.paths import resolve


def execute(call: Call) -> None:
    """Writes the workbook, the page of one event, or all pages."""
    job, options = call.job(), call.options
    folder = resolve(job.folder, job.statistics_folder).resolve() / "report"
    if options.out_report:
        folder = output_path(options.out_report)
    if options.xlsx:
        from profound.archive.loader import load_gauges
        from profound.report.workbook import write_workbook

        file = call.output(options.xlsx, job, endings=[".xlsx"])
        with call.noting():
            write_workbook(file, load_gauges(job, call.since()), call.language)
        call.tell("cli.written", file=file)
        if not options.out_report and not options.event:
            return
    with call.noting(), executor_of(call, job, "profound.report.site") as executor:
        from profound.report.floods import write_event_page
        from profound.report.site import write_report

        if options.event:
            file = write_event_page(
                job, call_events(options.event)[0], folder, call.language, call.since(), executor
            )
        else:
            file = write_report(job, folder, call.language, call.since(), executor)
    call.tell("cli.written", file=file)
