"""Tables and the progress bar. Rich is loaded only where one of them is shown."""

import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module

from profound.cli.call import Call
from profound.commands.workers import job_count
from profound.job.plan import RunPlan
from profound.messages import GaugeError
from profound.parallel.executor import Executor, Progress, no_progress, open_executor
from profound.parallel.processes import loading_modules

_ALL_OR_NOTHING = ("undo", "rename", "forget")
_IN_ASCII = str.maketrans({"–": "-", "−": "-", "…": ".."})
_QUIET_SECONDS = 1.0
_WIDTH_IN_A_FILE = 400


def print_table(
    call: Call, heads: Sequence[str], rows: Sequence[Sequence[object]], left: Sequence[int] = (0,)
) -> None:
    """Prints a table whose `heads` are keys of `table.toml`."""
    print_rows([call.text(f"table.{head}") for head in heads], rows, left)


def print_rows(heads: Sequence[str], rows: Sequence[Sequence[object]], left: Sequence[int] = (0,)) -> None:
    """Prints a table, with the columns in `left` flush left.

    Cells are plain text. The rule and the signs in numbers are ASCII, for any code page.
    """
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(
        box=box.Box("    \n    \n -  \n    \n    \n    \n    \n    \n", ascii=True),
        show_edge=False,
        pad_edge=False,
    )
    for index, head in enumerate(heads):
        table.add_column(Text(head), justify="left" if index in left else "right", overflow="fold")
    for row in rows:
        table.add_row(*(Text(str(cell).translate(_IN_ASCII)) for cell in row))
    Console(width=None if sys.stdout.isatty() else _WIDTH_IN_A_FILE, highlight=False).print(table)


@contextmanager
def progress_bar(call: Call) -> Iterator[Progress]:
    """Gives what starts the stages of a progress bar.

    A bar appears once the work has taken a second, and only in a terminal.
    """
    if call.options.quiet or not sys.stderr.isatty():
        yield no_progress
        return
    from rich.console import Console
    from rich.progress import Progress as Bar

    bar, began = Bar(console=Console(stderr=True), transient=True), time.monotonic()

    def start_stage(stage: str, total: int) -> Callable[[int], None]:
        task = bar.add_task(call.text(stage), total=total)

        def advance(amount: int) -> None:
            bar.advance(task, amount)
            if not bar.live.is_started and time.monotonic() - began > _QUIET_SECONDS:
                bar.start()

        return advance

    try:
        yield start_stage
    finally:
        if bar.live.is_started:
            bar.stop()


@contextmanager
def executor_of(call: Call, job: RunPlan, module: str, *, reads_archive: bool = True) -> Iterator[Executor]:
    """Gives the executor that the call asks for, with a progress bar. All processes load `module` at once.

    Gauges that failed by themselves are named at the end, and fail the call.
    """
    jobs, scheduler = job_count(job, call.options.jobs, reads_archive), call.options.scheduler
    with progress_bar(call) as progress, open_executor(jobs, scheduler, module, progress) as executor:
        with loading_modules():
            import_module(module)
        failures: list[GaugeError] = []
        try:
            yield (
                executor
                if call.command in _ALL_OR_NOTHING
                else replace(executor, goes_on=True, failures=failures)
            )
        except GaugeError as error:
            failures = [other for other in failures if other.messages[0] not in error.messages]
            raise
        finally:
            call.has_failed |= bool(failures)
            for failure in failures:
                print(failure.text(call.language), file=sys.stderr)
