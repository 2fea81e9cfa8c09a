"""`profound diff`."""

from dataclasses import asdict
from pathlib import Path

from profound.cli.call import Call
from profound.commands.diff import FileVerdict, compare_folder
from profound.paths import resolve

_DIFFERENT = 2


def execute(call: Call) -> int:
    """Prints how the job's results differ from the original's, and gives status 2 if any do."""
    verdicts, only_ours = compare_folder(call.job(), resolve(Path(), call.arguments.folder))
    wrong = [verdict for verdict in verdicts if not verdict.agrees]
    for verdict in (verdict for verdict in verdicts if verdict.agrees):
        call.tell("diff.agrees", file=verdict.theirs.name)
    for file in only_ours:
        call.tell("diff.only_ours", file=file.name)
    for verdict in wrong:
        _explain(call, verdict)
    call.tell("diff.total", agree=len(verdicts) - len(wrong), total=len(verdicts), only_ours=len(only_ours))
    return _DIFFERENT if wrong else 0


def _explain(call: Call, verdict: FileVerdict) -> None:
    head = "diff.differs" if verdict.ours else "diff.only_theirs"
    print(call.text(head, file=verdict.theirs.name, count=verdict.count))
    for key, difference in (("diff.first", verdict.first), ("diff.largest", verdict.largest)):
        if difference:
            print(call.text(key, **asdict(difference)))
    print(call.text("diff.readings", readings=verdict.readings))
