"""`profound repair`."""

from pathlib import Path

from profound.cli.call import Call
from profound.commands.repair import repair
from profound.io.results.log import logged


def execute(call: Call) -> None:
    """Mends a damaged archive, and names what has to be delivered again."""
    document = call.document()
    with call.noting(each=True) as found, logged(Path(), call.command, call.language):
        was_damaged = repair(call.job(document))
    for note in (note for note in found if note.key == "repair.aside"):
        call.tell(note.key, **note.fields)
    call.tell("repair.done" if was_damaged else "repair.sound")
