"""`profound outlook`."""

from collections.abc import Iterator
from pathlib import Path

from profound.cli.call import Call
from profound.cli.publishing import check_mode, show_judgement, tell_ages, with_named_inputs
from profound.cli.streams import make_room_for
from profound.cli.terminal import executor_of
from profound.commands.outlook import (
    OutlookRequest,
    new_outlooks,
    outlook_request,
    record_outlooks,
    records,
    replays,
)
from profound.disk import write_whole
from profound.io.results.endings import PAGE_ENDINGS
from profound.io.results.outlook_files import OUTLOOK_ENDINGS, write_outlook
from profound.job.plan import RunPlan
from profound.methods.outlook.rows import GaugeOutlook
from profound.report.outlook_judgement import outlook_account, outlook_explanation
from profound.report.outlook_list import duty_list, list_text
from profound.report.outlook_page import outlook_page
from profound.report.replay import PrintedJudgement

_WORK = "profound.commands.outlook"


def execute(call: Call) -> None:
    """Gives the outlook for new forecasts, or judges the replayed or the recorded one."""
    options, job = call.options, call.job()
    check_mode(call)
    request = outlook_request(options, observations_named=bool(options.observations))
    (_judge if options.replay or options.recorded else _give_out)(call, job, request)


def _output(call: Call, *jobs: RunPlan) -> Path | None:
    name = call.options.out_outlook
    return call.output(name, *jobs, endings=(*OUTLOOK_ENDINGS, *PAGE_ENDINGS)) if name else None


def _give_out(call: Call, job: RunPlan, request: OutlookRequest) -> None:
    plan = with_named_inputs(call, job)
    file = _output(call, job, plan)
    with call.noting() as said, executor_of(call, plan, _WORK) as executor:
        found = new_outlooks(plan, request, executor)
    warnings, entries = tell_ages(call, said), duty_list(found, plan.gauges, call.language)
    if file and file.suffix.lower() in PAGE_ENDINGS:
        write_whole(file, outlook_page(entries, warnings, call.language))
    elif file:
        write_outlook(file, found, plan.gauges)
    if not (file and call.options.quiet):
        make_room_for([text := list_text(entries, call.language)])
        print(text)
    if call.options.record:  # only now, so that the record holds nothing that was not given out
        record_outlooks(job, found)
    if file:
        call.tell("cli.written", file=file)


def _judge(call: Call, job: RunPlan, request: OutlookRequest) -> None:
    recorded, plan, file = call.options.recorded, call.with_gauges(job), _output(call, job)
    accounts: list[PrintedJudgement] = []

    def judged() -> Iterator[GaugeOutlook]:
        for outlook, judgement in (records if recorded else replays)(plan, request, executor):
            accounts.append(outlook_account(judgement, call.language))
            yield outlook

    with call.noting() as said, executor_of(call, plan, _WORK) as executor:
        if file and file.suffix.lower() not in PAGE_ENDINGS:
            write_outlook(file, judged(), plan.gauges)
        else:
            for _ in judged():
                pass
    show_judgement(call, file, accounts, outlook_explanation(request.bands.delay, recorded=recorded), said)
