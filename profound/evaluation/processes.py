"""Runs the gauges' tasks in this process, and in further ones on this machine.

This module loads no NumPy, so that workers can start loading while this process still does.
"""

import gc
import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import partial
from importlib import import_module
from multiprocessing.connection import wait
from queue import SimpleQueue
from typing import TYPE_CHECKING, Protocol

from profound.messages import UserError, say

if TYPE_CHECKING:
    from profound.evaluation.task import Outcome, Task

Runner = Callable[[Iterable["Task"]], AbstractContextManager[Iterator["Outcome"]]]
"""Gives the tasks' outcomes in order. Once its context is left, no task is at work any more."""

_MOST_ON_WINDOWS = 61
_LARGE_BLOCK_BYTES = 16_000_000


class Pending(Protocol):
    def result(self) -> "Outcome": ...


def in_order(
    submit: Callable[["Task"], Pending], tasks: Iterable["Task"], at_once: int
) -> Iterator["Outcome"]:
    """Outcomes in the order of the tasks, of which only a few are in memory at a time."""
    pending: deque[Pending] = deque()
    for task in tasks:
        pending.append(submit(task))
        if len(pending) > at_once:
            yield pending.popleft().result()
    while pending:
        yield pending.popleft().result()


def _evaluate(task: "Task") -> "Outcome":
    from profound.evaluation.gauge import evaluate_gauge

    return evaluate_gauge(task)


def _reuse_memory() -> None:
    """Once it has freed a large block, glibc reuses the memory of arrays instead of asking the system
    for fresh pages each time. Elsewhere this does nothing."""
    bytes(_LARGE_BLOCK_BYTES)


def _start_worker() -> None:
    """Ctrl-C is for the main process to handle. If that is killed, its workers end too."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            wait([parent.sentinel])
            os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()
    _reuse_memory()
    with loading_modules():
        import_module("profound.evaluation.gauge")


@contextmanager
def loading_modules() -> Iterator[None]:
    """Modules live as long as the process, so the garbage collector need never look at them."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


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
def _shared(
    pool: ProcessPoolExecutor, jobs: int, stop: Callable[[], None], tasks: Iterable["Task"]
) -> Iterator[Iterator["Outcome"]]:
    """A thread for each job. One evaluates in this process; the others hand their task to a worker."""

    def hand_over(task: "Task") -> "Outcome":
        return pool.submit(_evaluate, task).result()

    free: SimpleQueue[Callable[[Task], Outcome]] = SimpleQueue()
    for _ in range(jobs - 1):
        free.put(hand_over)
    free.put(_evaluate)

    def evaluate(task: "Task") -> "Outcome":
        place = free.get()
        try:
            return place(task)
        finally:
            free.put(place)

    threads = ThreadPoolExecutor(jobs)
    try:
        yield in_order(lambda task: threads.submit(evaluate, task), tasks, jobs)
    except BrokenProcessPool as error:
        raise UserError(say("run.worker_died")) from error
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        stop()
        threads.shutdown()


@contextmanager
def local_runner(jobs: int) -> Iterator[Runner]:
    """Workers start at once, and in the way that Windows starts them."""
    _reuse_memory()
    if jobs < 2:
        yield lambda tasks: nullcontext(map(_evaluate, tasks))
        return
    jobs = min(jobs, _MOST_ON_WINDOWS)
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(jobs - 1, multiprocessing.get_context("spawn"), _start_worker)

    def stop() -> None:
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
        pool.shutdown()

    try:
        with _deaf_to_ctrl_c():
            for _ in range(jobs - 1):
                pool.submit(os.getpid)
        yield partial(_shared, pool, jobs, stop)
    finally:
        stop()
