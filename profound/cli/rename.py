"""`profound rename`."""

from profound.cli.call import Call
from profound.cli.changing import at_work
from profound.commands.rename import rename


def execute(call: Call) -> None:
    """Gives a gauge another name."""
    old, new = call.arguments.old_name.strip(), " ".join(call.arguments.new_name.splitlines()).strip()
    with at_work(call) as (plan, executor):
        rename(plan, old, new, executor)
    call.tell("store.renamed", old=old, new=new)
