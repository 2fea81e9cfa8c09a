"""`profound bands`."""

from dataclasses import replace
from pathlib import Path

from profound.assessment.bands import Request, bands_for
from profound.cli.call import Call
from profound.control.plan import RunPlan
from profound.disk import write_whole
from profound.inputs.loading import named_source
from profound.paths import output_file
from profound.report.single import bands_page
from profound.result_files.bands import band_csv, band_lila
from profound.text.files import encode_lines


def _inputs(plan: RunPlan) -> list[Path]:
    sources = [source for source in (plan.forecasts, plan.measurements) if source]
    return [file for source in sources if (file := Path(source.path.replace("\\", "/"))).is_file()]


def execute(call: Call) -> None:
    options, job = call.options, call.plan()
    measurements = (
        named_source(options.observations, job.measurements) if options.observations else job.measurements
    )
    plan = replace(
        job, forecasts=named_source(options.forecast_file, job.forecasts), measurements=measurements
    )
    file = output_file(options.out, _inputs(job) + _inputs(plan)) if options.out else None
    with call.noting() as notes:
        found = bands_for(
            plan, Request(options.measure, options.method, call.since(), bool(options.observations)), notes
        )
    if file is None:
        for line in band_csv(found):
            print(line)
        return
    if file.suffix.lower() in (".html", ".htm"):
        remarks = [note.text(call.language) for note in notes if note.is_warning]
        write_whole(file, bands_page(found, options.method, remarks, call.language))
    else:
        write_whole(file, encode_lines((band_lila if file.suffix.lower() == ".lila" else band_csv)(found)))
    call.tell("cli.written", file=file)
