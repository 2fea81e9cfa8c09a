"""Runs the gauges' tasks in this process, or in several on this machine."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from multiprocessing.connection import wait
from typing import Protocol

from profound.messages import UserError, say
from profound.work.gauge import Outcome, Task, evaluate_gauge

Runner = Callable[[Iterable[Task]], Iterator[Outcome]]

# Starting a worker takes about as long as evaluating this much input.
_BYTES_PER_WORKER = 12_000_000
_MOST_BY_DEFAULT = 8
_MOST_ON_WINDOWS = 61


class Pending(Protocol):
    def result(self) -> Outcome: ...


def default_jobs(gauges: int, size: int) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, min(cores, gauges, _MOST_BY_DEFAULT, size // _BYTES_PER_WORKER))


def in_order(submit: Callable[[Task], Pending], tasks: Iterable[Task], at_once: int) -> Iterator[Outcome]:
    """Outcomes in the order of the tasks, of which only a few are in memory at a time."""
    pending: deque[Pending] = deque()
    for task in tasks:
        pending.append(submit(task))
        if len(pending) > at_once:
            yield pending.popleft().result()
    while pending:
        yield pending.popleft().result()


def _start_worker() -> None:
    """Ctrl-C is for the main process to handle. If that is killed, its workers end too."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            wait([parent.sentinel])
            os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """A process started meanwhile inherits this, and so prints no traceback while it loads."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


@contextmanager
def local_runner(jobs: int) -> Iterator[Runner]:
    """Workers start at once, the way Windows starts them, and load while the input is read."""
    if jobs < 2:
        yield lambda tasks: map(evaluate_gauge, tasks)
        return
    jobs = min(jobs, _MOST_ON_WINDOWS)
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _start_worker)
    try:
        with _deaf_to_ctrl_c():
            for _ in range(jobs):
                pool.submit(int)
        yield lambda tasks: in_order(lambda task: pool.submit(evaluate_gauge, task), tasks, jobs + 1)
    except BrokenProcessPool as error:
        raise UserError(say("run.worker_died")) from error
    finally:
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
        pool.shutdown(cancel_futures=True)
