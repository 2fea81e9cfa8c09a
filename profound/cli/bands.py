"""`profound bands`."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from profound.archive.job_archive import open_archive
from profound.archive.loader import stored_gauges
from profound.cli.call import Call
from profound.cli.streams import begin_csv
from profound.cli.terminal import executor_of, print_table
from profound.commands.bands import new_bands, replays
from profound.disk import write_whole
from profound.io.ingest.inputs import named_source
from profound.io.results.band_text import band_csv, threshold_count, write_bands
from profound.job.plan import RunPlan
from profound.messages import Message, UserError, notes, say
from profound.methods.bands.by_case import GaugeBands
from profound.methods.bands.judgement import Judgement
from profound.methods.bands.new_forecasts import BandRequest
from profound.report.replay import facts, replay_page, rule, tables, verdict
from profound.report.single import bands_page

_PAGES = (".html", ".htm")


def execute(call: Call) -> None:
    """Gives bands for new forecasts, or replays and judges them for the archived ones."""
    options, job = call.options, call.job()
    if options.replay == (call.arguments.forecast_file is not None):
        raise UserError(say("replay.both" if options.replay else "replay.no_input"))
    if options.replay and options.observations:
        raise UserError(say("replay.observations"))
    if options.exceedance and Path(options.out_bands or "").suffix.lower() == ".lila":
        raise UserError(say("bands.lila_exceedance"))
    request = BandRequest(options.measure, options.band_method, call.since(), bool(options.observations))
    (_replay if options.replay else _new_forecasts)(call, job, request)


def _new_forecasts(call: Call, job: RunPlan, request: BandRequest) -> None:
    options = call.options
    plan = job
    if options.observations:
        plan = replace(plan, measurements=named_source(options.observations, job.measurements))
    plan = replace(plan, forecasts=named_source(call.arguments.forecast_file, job.forecasts))
    file = call.output(options.out_bands, job, plan) if options.out_bands else None
    with call.noting() as said, executor_of(call, plan, "profound.commands.bands") as executor:
        found = new_bands(call.with_gauges(plan), request, executor)
    gauges = [one.gauge for one in found]
    thresholds = threshold_count(gauges) if options.exceedance else 0
    if file is None:
        begin_csv(gauge.name for gauge in gauges)
        for lines in band_csv(found, thresholds, "utf-8", "\n"):
            print(lines.decode(), end="")
        return
    if file.suffix.lower() in _PAGES:
        remarks = _remarks(call, said)
        write_whole(file, bands_page(found, options.band_method, remarks, call.language, options.exceedance))
    else:
        write_bands(file, found, gauges, thresholds)
    call.tell("cli.written", file=file)


def _replay(call: Call, job: RunPlan, request: BandRequest) -> None:
    options, plan = call.options, call.with_gauges(job)
    file = call.output(options.out_bands, job) if options.out_bands else None
    judgements: list[Judgement] = []

    def judged() -> Iterator[GaugeBands]:
        for rows, judgement in replays(plan, request, options.exceedance, executor):
            judgements.append(judgement)
            yield rows

    with call.noting() as said, executor_of(call, plan, "profound.commands.bands") as executor:
        if file and file.suffix.lower() not in _PAGES:
            thresholds = 0
            if options.exceedance:  # those of the archive, which may differ from the control file's
                with notes.collected():
                    thresholds = threshold_count(
                        source.plan.gauge for source in stored_gauges(open_archive(plan))
                    )
            write_bands(file, judged(), plan.gauges, thresholds)
        else:
            for _ in judged():
                pass
    if file and file.suffix.lower() in _PAGES:
        write_whole(file, replay_page(judgements, _remarks(call, said), call.language))
    if file:
        call.tell("cli.written", file=file)
    if not (file and options.quiet):
        _print_judgements(call, judgements)


def _remarks(call: Call, said: list[Message]) -> list[str]:
    return [note.text(call.language) for note in said if note.is_warning]


def _print_judgements(call: Call, judgements: Iterable[Judgement]) -> None:
    verdicts = []
    for found in judgements:
        title = say("replay.title", method=found.method)
        print("\n" + call.text("log.setting", name=found.gauge, value=title).strip())
        print(*(line.text(call.language) for line in facts(found)), sep="\n")
        for table in tables(found, call.language):
            print("\n" + call.text(f"replay.{table.name}"))
            plain = [[cell.replace("–", "-").replace("−", "-") for cell in row] for row in table.rows]
            print_table(call, table.heads, plain)
        verdicts.append(verdict(found, call.language))
    print("", call.text("replay.text"), rule().text(call.language), "", *verdicts, sep="\n")
