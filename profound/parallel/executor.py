"""Runs a function for each gauge, wherever that is done, and brings back its results and warnings."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import TypeVar

from profound.messages import GaugeError, Message, UserError, notes
from profound.parallel.cluster import cluster_workers
from profound.parallel.processes import Workers, local_workers

Progress = Callable[[str, int], Callable[[int], None]]
"""Starts a stage, given the key of its name and its size, and returns what advances it."""

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")


def no_progress(stage: str, total: int) -> Callable[[int], None]:
    """Shows nothing."""
    return lambda amount: None


@dataclass(frozen=True)
class Executor:
    """Works through tasks with its `workers`, or by default in this process.

    If it `goes_on`, a gauge that fails by itself gives no result, and is added to the `failures`.
    """

    workers: Workers = field(default_factory=Workers)
    progress: Progress = no_progress
    goes_on: bool = False
    failures: list[GaugeError] = field(default_factory=list)

    def each(
        self,
        work: Callable[[_Task], _Result],
        tasks: Iterable[_Task],
        count: int,
        stage: str = "run.evaluating",
    ) -> Iterator[_Result]:
        """Gives the results of `count` tasks in their order. Their notes follow the last, or precede a fault.

        `work` is a function at the top of a module, or a `partial` of one. A task that refers to files,
        or such an item of a tuple, has a method `portable` that gives it with their content, for other machines.
        """
        advance, remarks = self.progress(stage, count), list[Message]()
        for result, own in self.workers.spread(partial(_noted, work), tasks):
            remarks += own
            advance(1)
            if not isinstance(result, UserError):
                yield result
                continue
            notes.add(*remarks)
            remarks = []
            with self.sparing_others():
                raise result
        notes.add(*remarks)

    @contextmanager
    def sparing_others(self) -> Iterator[None]:
        """Lets the work go on, if it is to, after a fault that concerns one gauge only."""
        try:
            yield
        except GaugeError as error:
            if not self.goes_on:
                raise
            self.failures.append(error)
            notes.add(*error.messages)

    def close(self) -> None:
        """Ends this machine's workers, so that none is still writing a file."""
        self.workers.stop()


def _noted(work: Callable[[_Task], _Result], task: _Task) -> tuple[_Result | UserError, list[Message]]:
    with notes.collected() as remarks:
        try:
            return work(task), remarks
        except UserError as error:
            return error, remarks


@contextmanager
def open_executor(
    jobs: int, scheduler: str | None, module: str, progress: Progress = no_progress
) -> Iterator[Executor]:
    """Gives an executor on the Dask `scheduler`, or else with `jobs` processes, which load `module` at once."""
    with cluster_workers(scheduler) if scheduler else local_workers(jobs, module) as workers:
        yield Executor(workers, progress)
