"""What the commands that change the archive share: the log, the workers and the closing table."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from profound.cli import report
from profound.cli.call import Call
from profound.cli.terminal import executor_of, print_table
from profound.commands.workers import WRITING
from profound.io.results.log import logged
from profound.job.plan import RunPlan
from profound.parallel.executor import Executor
from profound.paths import resolve
from profound.report.numbers import hours, number

if TYPE_CHECKING:
    from profound.commands.writing.headlines import Headline

_MOST_ROWS = 40
# These lines of the log are shown too.
_TOLD = ("store.forgot", "store.forgot_gauge", "store.rebuilt_with", "store.undone", "store.redone")


@contextmanager
def at_work(
    call: Call, completed: Callable[[RunPlan], RunPlan] = lambda plan: plan
) -> Iterator[tuple[RunPlan, Executor]]:
    """Gives the job's plan, `completed` by what the call adds, and an executor. Keeps the log meanwhile."""
    document, command = call.document(), call.command
    with call.noting(logged=True) as found, logged(Path(), command, call.language):
        plan = completed(call.job(document))
        reads_archive = command != "add" and (plan.continuation or command != "run")
        with executor_of(call, plan, WRITING, reads_archive=reads_archive) as executor:
            yield plan, executor
    told = (*_TOLD, *["log.delivery"] * (command == "add"))
    for note in [note for note in found if note.key in told and not note.is_warning][:_MOST_ROWS]:
        call.tell(note.key, **note.fields)


def close_run(call: Call, job: RunPlan, headlines: list["Headline"]) -> None:
    """Prints the closing table, and writes the report if that is asked for."""
    _print_headlines(call, headlines)
    call.tell("log.done", folder=resolve(job.folder, job.statistics_folder))
    if call.options.report:
        call.settle("report")
        report.execute(call)


def _print_headlines(call: Call, headlines: list["Headline"]) -> None:
    """Of a long table: the first, middle and last lead, of as many gauges as fit."""
    if call.options.quiet:
        return
    shown = headlines
    if len(headlines) > _MOST_ROWS:
        leads = sorted({row.lead for row in headlines})
        few = {leads[0], leads[len(leads) // 2], leads[-1]}
        shown = [row for row in headlines if row.lead in few][: _MOST_ROWS // len(few) * len(few)]
    spelt = partial(number, language=call.language, decimals=3)
    rows = [
        (r.gauge, hours(r.lead, call.language), r.pairs, spelt(r.bias), spelt(r.mean_error)) for r in shown
    ]
    print_table(call, ("gauge", "lead", "pairs", "bias", "mean_error"), rows)
    call.tell("run.sign")
    if len(shown) < len(headlines):
        call.tell("run.more_rows", count=len(headlines) - len(shown))
