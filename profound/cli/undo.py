"""`profound undo`."""

from profound.cli.call import Call
from profound.cli.changing import at_work
from profound.commands.undo import redo, undo


def execute(call: Call) -> None:
    """Takes back the last command that changed the archive, or with `--redo` the last `undo`."""
    with at_work(call) as (plan, executor):
        (redo if call.options.redo else undo)(plan, executor)
