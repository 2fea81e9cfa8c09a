"""What the commands that change the archive share: the log, the workers and the closing table."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from profound.cli.call import Call
from profound.cli.terminal import number, print_table, progress_bar
from profound.clock import hours_text
from profound.commands.workers import WRITING, executor_for
from profound.io.results.log import logged
from profound.job.plan import RunPlan
from profound.parallel.executor import Executor

if TYPE_CHECKING:
    from profound.commands.writing.headlines import Headline

_MOST_ROWS = 40
_TOLD = ("store.forgot", "store.forgot_gauge", "store.rebuilt_with", "store.undone")  # logged, and shown too


@contextmanager
def at_work(
    call: Call, completed: Callable[[RunPlan], RunPlan] = lambda plan: plan
) -> Iterator[tuple[RunPlan, Executor]]:
    """Gives the job's plan, `completed` by what the call adds, and an executor. Keeps the log meanwhile."""
    document, command = call.document(), call.options.command
    with call.noting(logged=True) as found, logged(Path(), call.language):
        plan = completed(call.plan(document))
        reads_archive = command != "add" and (plan.continuation or command != "run")
        with executor_of(call, plan, WRITING, reads_archive=reads_archive) as executor:
            yield plan, executor
    told = (*_TOLD, *["log.delivery"] * (command == "add"))
    for note in [note for note in found if note.key in told and not note.is_warning][:_MOST_ROWS]:
        call.tell(note.key, **note.fields)


@contextmanager
def executor_of(call: Call, job: RunPlan, module: str, *, reads_archive: bool = True) -> Iterator[Executor]:
    """Gives the executor that the call asks for, with a progress bar."""
    jobs, scheduler = (getattr(call.options, name, None) for name in ("jobs", "scheduler"))
    with (
        progress_bar(call) as progress,
        executor_for(job, module, jobs, scheduler, progress, reads_archive=reads_archive) as executor,
    ):
        yield executor


def print_headlines(call: Call, headlines: list["Headline"]) -> None:
    """Of a long table: the first, middle and last lead, of as many gauges as fit."""
    if call.options.quiet:
        return
    shown = headlines
    if len(headlines) > _MOST_ROWS:
        leads = sorted({row.lead for row in headlines})
        few = {leads[0], leads[len(leads) // 2], leads[-1]}
        shown = [row for row in headlines if row.lead in few][: _MOST_ROWS // len(few) * len(few)]
    rows = [(r.gauge, hours_text(r.lead), r.pairs, number(r.bias), number(r.mean_error)) for r in shown]
    print_table(call, ("gauge", "lead", "pairs", "bias", "mean_error"), rows)
    call.tell("run.sign")
    if len(shown) < len(headlines):
        call.tell("run.more_rows", count=len(headlines) - len(shown))
