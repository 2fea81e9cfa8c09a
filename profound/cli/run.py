"""`profound`: the job, as profound.exe runs it."""

from profound.cli.call import Call
from profound.cli.changing import at_work, print_headlines
from profound.job.control.load import with_call_events
from profound.paths import resolve


def execute(call: Call) -> None:
    options = call.options
    with at_work(call, lambda plan: with_call_events(plan, options.dates)) as (plan, executor):
        from profound.commands.run import run

        headlines = run(plan, executor, without_tables=options.without_tables)
    print_headlines(call, headlines)
    call.tell("log.done", folder=resolve(plan.folder, plan.statistics_folder))
    if options.report:
        from profound.cli import report

        report.execute(call)
