"""`profound check`."""

from dataclasses import replace

from profound.cli.call import Call
from profound.cli.status import print_origins
from profound.cli.terminal import print_table
from profound.commands.check import archive_to_continue, check
from profound.io.results.hydrographs import check_size
from profound.job.checks import overlap_warnings
from profound.job.control.load import with_call_events
from profound.job.plan import ALL_TIME
from profound.job.settings import JOB_SETTINGS, SETTINGS
from profound.messages import UserError, notes, say

_OF_COLUMNS = ("column.account", "column.line")


def execute(call: Call) -> None:
    """Shows what the inputs hold for each gauge, and whether the job can run."""
    with call.noting(each=True) as found_notes:
        plan = call.job()
        if plan.events_from_call and not call.arguments.dates:
            plan = replace(plan, events=(ALL_TIME,))
            call.tell("check.all_time")
        else:
            plan = with_call_events(plan, call.arguments.dates)
            check_size(plan)
        notes.add(*overlap_warnings(plan))
        found = archive_to_continue(plan)
        if not call.options.quiet:
            print_origins(call, found)
        plan, findings = check(found, call.options.without_tables)
    heads = ("gauge", "measured", "gaps", "issued", "forecasts", "gaps", "possible_pairs", "expected_pairs")
    if not call.options.quiet:
        for note in (note for note in found_notes if note.key in _OF_COLUMNS):
            print(note.text(call.language))
        print_table(call, heads, findings, left=(0, 1, 3))
    if not plan.continuation and not any(one.usable_pairs for one in findings):
        raise UserError(say("check.cannot_run"))
    call.tell("check.can_run", warnings=sum(note.is_warning for note in found_notes))
    if plan.ensemble != found.job.ensemble:
        typed = {"ensemble": plan.ensemble} | {
            n: v for n, v in call.given().flags.items() if n in JOB_SETTINGS
        }
        words = (word for name, value in typed.items() for word in SETTINGS[name].words(value))
        call.tell("check.ensemble", command=" ".join(["profound", *call.arguments.dates, *words]))
