"""`profound rebuild`."""

from profound.cli.call import Call
from profound.cli.changing import at_work, print_headlines
from profound.job.control.load import with_call_events
from profound.paths import resolve


def execute(call: Call) -> None:
    options, dates = call.options, call.options.dates
    with at_work(call, lambda plan: with_call_events(plan, dates) if dates else plan) as (plan, executor):
        from profound.commands.rebuild import rebuild

        headlines = rebuild(
            plan, executor, without_history=options.without_history, without_tables=options.without_tables
        )
    print_headlines(call, headlines)
    call.tell("log.done", folder=resolve(plan.folder, plan.statistics_folder))
    if options.report:
        from profound.cli import report

        report.execute(call)
