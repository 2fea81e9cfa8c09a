"""`profound undo`."""

from profound.cli.call import Call
from profound.cli.changing import at_work
from profound.commands.undo import undo


def execute(call: Call) -> None:
    """Takes back the last command that changed the archive."""
    with at_work(call) as (plan, executor):
        undo(plan, executor)
