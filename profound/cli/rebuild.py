"""`profound rebuild`."""

from profound.cli.call import Call
from profound.cli.changing import at_work, close_run
from profound.job.control.load import with_call_events


def execute(call: Call) -> None:
    """Writes the results anew from the archive, and prints the closing table."""
    options, dates = call.options, call.arguments.dates
    with at_work(call, lambda plan: with_call_events(plan, dates) if dates else plan) as (plan, executor):
        from profound.commands.rebuild import rebuild

        headlines = rebuild(
            plan, executor, without_history=options.without_history, without_tables=options.without_tables
        )
    close_run(call, plan, headlines)
