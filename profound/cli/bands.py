"""`profound bands`."""

import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from profound.archive.job_archive import open_archive
from profound.archive.loader import stored_gauges
from profound.cli.call import Call
from profound.cli.publishing import check_mode, show_judgement, tell_ages, with_named_inputs
from profound.cli.streams import begin_csv
from profound.cli.terminal import executor_of
from profound.commands.bands import new_bands, record_bands, records, replays
from profound.disk import write_whole
from profound.io.results.band_files import BAND_ENDINGS, WITHOUT_EXCEEDANCE, write_bands
from profound.io.results.band_text import band_csv, threshold_count
from profound.io.results.endings import PAGE_ENDINGS
from profound.job.plan import RunPlan
from profound.messages import UserError, notes, say
from profound.methods.bands.request import BandRequest, request_of
from profound.methods.bands.rows import GaugeBands
from profound.report.bands_page import bands_page
from profound.report.replay import PrintedJudgement, account_of, explanation_of

_WORK = "profound.commands.bands"


def execute(call: Call) -> None:
    """Gives bands for new forecasts, or judges the replayed or the recorded ones."""
    options, job = call.options, call.job()
    check_mode(call)
    request = request_of(options, observations_named=bool(options.observations))
    (_judge if options.replay or options.recorded else _give_out)(call, job, request)


def _output(call: Call, *jobs: RunPlan) -> Path | None:
    """The file of `--out`, if its format can be written and can hold what is asked for."""
    if not call.options.out_bands:
        return None
    file = call.output(call.options.out_bands, *jobs, endings=(*BAND_ENDINGS, *PAGE_ENDINGS))
    ending = file.suffix.lower()
    if call.options.exceedance and ending in WITHOUT_EXCEEDANCE:
        raise UserError(say("bands.no_exceedance", format=WITHOUT_EXCEEDANCE[ending]))
    if ending == ".nc":
        call.require("netCDF4", "NetCDF", "netcdf")
    return file


def _give_out(call: Call, job: RunPlan, request: BandRequest) -> None:
    options, plan = call.options, with_named_inputs(call, job)
    file = _output(call, job, plan)
    is_page = file is not None and file.suffix.lower() in PAGE_ENDINGS
    with call.noting() as said, executor_of(call, plan, _WORK) as executor:
        found = new_bands(plan, replace(request, delay=0, shows_readings=is_page), options.max_age, executor)
    gauges, remarks = [one.gauge for one in found], tell_ages(call, said)
    thresholds = threshold_count(gauges) if options.exceedance else 0
    if file is None:
        begin_csv(gauge.name for gauge in gauges)
        for lines in band_csv(found, thresholds, "utf-8", "\n"):
            print(lines.decode(), end="")
        sys.stdout.flush()
    elif is_page:
        write_whole(file, bands_page(found, request, remarks, call.language))
    else:
        write_bands(file, found, gauges, thresholds)
    if options.record:  # only now, so that the record holds nothing that was not given out
        record_bands(job, found)
    if file:
        call.tell("cli.written", file=file)


def _judge(call: Call, job: RunPlan, request: BandRequest) -> None:
    options, plan = call.options, call.with_gauges(job)
    file = _output(call, job)
    accounts: list[PrintedJudgement] = []

    def judged() -> Iterator[GaugeBands]:
        for rows, judgement in (records if options.recorded else replays)(plan, request, executor):
            accounts.append(account_of(judgement, call.language))
            yield rows

    with call.noting() as said, executor_of(call, plan, _WORK) as executor:
        if file and file.suffix.lower() not in PAGE_ENDINGS:
            write_bands(file, judged(), plan.gauges, _archived_thresholds(plan) if options.exceedance else 0)
        else:
            for _ in judged():
                pass
    show_judgement(call, file, accounts, explanation_of(request, recorded=options.recorded), said)


def _archived_thresholds(job: RunPlan) -> int:
    """The archive's may differ from the control file's."""
    with notes.collected():
        return threshold_count(one.plan.gauge for one in stored_gauges(open_archive(job)))
