"""`profound`: the job, as profound.exe runs it."""

from profound.cli.call import Call
from profound.cli.changing import at_work, close_run
from profound.job.control.load import with_call_events


def execute(call: Call) -> None:
    """Runs the job, and prints the closing table."""
    options = call.options
    with at_work(call, lambda plan: with_call_events(plan, call.arguments.dates)) as (plan, executor):
        from profound.commands.run import run

        headlines = run(plan, executor, without_tables=options.without_tables)
    close_run(call, plan, headlines)
