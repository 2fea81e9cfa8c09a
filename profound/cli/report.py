"""`profound report`. Its libraries are slow to load, so the workers start first and load them meanwhile."""

import re

from profound.cli.call import Call
from profound.cli.terminal import executor_of
from profound.io.results.endings import PAGE_ENDINGS
from profound.io.results.outputs import output_path
from profound.job.control.load import call_events
from profound.job.settings import Options
from profound.paths import resolve

_LONGEST_NAME = 60


def execute(call: Call) -> None:
    """Writes the workbook, the page of one event, or all pages."""
    whole, options = call.job(), call.options
    job = call.with_gauges(whole)
    is_part = len(job.gauges) < len(whole.gauges)
    folder = resolve(job.folder, job.statistics_folder).resolve() / _folder_name(options, is_part=is_part)
    if options.out_report:
        folder = output_path(options.out_report)
    if options.xlsx:
        from profound.archive.loader import load_gauges
        from profound.report.workbook import write_workbook

        file = call.output(options.xlsx, whole, endings=[".xlsx"])
        with call.noting():
            write_workbook(file, load_gauges(job, call.issued()), call.language)
        call.tell("cli.written", file=file)
        if not options.out_report and not options.event:
            return
    with call.noting(), executor_of(call, job, "profound.report.site") as executor:
        from profound.report.floods import write_event_page
        from profound.report.site import keep_other_pages, write_report

        if options.event:
            period = call_events(options.event)[0]
            file = folder / f"event-{period.begin:%Y%m%d%H}-{period.end:%Y%m%d%H}.html"
            if folder.suffix.lower() in PAGE_ENDINGS and not folder.is_dir():
                file = call.output(str(folder), whole, endings=PAGE_ENDINGS)
            write_event_page(job, period, file, call.language, call.issued(), executor)
        else:
            if is_part:
                keep_other_pages(folder, job)
            file = write_report(job, folder, call.language, call.issued(), executor, options.water_year_start)
    call.tell("cli.written", file=file)


def _folder_name(options: Options, *, is_part: bool) -> str:
    """A report on some of the gauges has a folder of its own, so that the whole report stays as it is."""
    names = [*options.groups, *options.gauges] if is_part else []
    return "-".join(["report", *(re.sub(r"\W+", "_", name) for name in names)])[:_LONGEST_NAME]
