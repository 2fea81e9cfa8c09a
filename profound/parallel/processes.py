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
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import import_module
from multiprocessing.connection import wait
from queue import SimpleQueue
from typing import Protocol, TypeVar

from profound.messages import UserError, say

_MOST_ON_WINDOWS = 61
_LARGE_BLOCK_BYTES = 16_000_000


_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_Result_co = TypeVar("_Result_co", covariant=True)


class Pending(Protocol[_Result_co]):
    """A task that was handed over, and whose result can be waited for."""

    def result(self) -> _Result_co:
        """Waits for the result."""


class Spread(Protocol):
    """A function that does what `map` does, over several processes."""

    def __call__(self, work: Callable[[_Item], _Result], tasks: Iterable[_Item], /) -> Iterator[_Result]:
        """Gives the result of `work` for each task, in their order."""


@dataclass(frozen=True)
class Workers:
    """What spreads tasks over some workers, and what ends them."""

    spread: Spread = map
    stop: Callable[[], None] = lambda: None


def in_order(
    submit: Callable[[_Item], Pending[_Result]], tasks: Iterable[_Item], at_once: int
) -> Iterator[_Result]:
    """Gives results in the order of the tasks, of which only a few are in memory at a time."""
    pending: deque[Pending[_Result]] = deque()
    for task in tasks:
        pending.append(submit(task))
        if len(pending) > at_once:
            yield pending.popleft().result()
    while pending:
        yield pending.popleft().result()


def _reuse_memory() -> None:
    """Once it has freed a large block, glibc reuses the memory of arrays instead of asking the system
    for fresh pages each time. Elsewhere this does nothing."""
    bytes(_LARGE_BLOCK_BYTES)


def _start_worker(module: str) -> None:
    """Ctrl-C is for the main process to handle. If that is killed, its workers end too."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            wait([parent.sentinel])
            os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()
    _reuse_memory()
    with loading_modules():
        import_module(module)


@contextmanager
def loading_modules() -> Iterator[None]:
    """Keeps the garbage collector away from the modules that are loaded meanwhile.

    Modules live as long as the process, so the garbage collector need never look at them.
    """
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
def local_workers(jobs: int, module: str) -> Iterator[Workers]:
    """Starts further processes, in the way that Windows starts them, and has them load `module`.

    A thread for each job hands its task to a free place: a worker, or one thread of this process.
    That is always the same thread, since each would keep the memory that it has once used.
    """
    _reuse_memory()
    if jobs < 2:
        yield Workers()
        return
    jobs, others = min(jobs, _MOST_ON_WINDOWS), set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(jobs - 1, multiprocessing.get_context("spawn"), _start_worker, (module,))
    threads, here, free = ThreadPoolExecutor(jobs), ThreadPoolExecutor(1), SimpleQueue[Executor]()
    for place in (*[pool] * (jobs - 1), here):
        free.put(place)

    def do(work: Callable[[_Item], _Result], task: _Item) -> _Result:
        place = free.get()
        try:
            return place.submit(work, task).result()
        except BrokenProcessPool as error:
            raise UserError(say("run.worker_died")) from error
        finally:
            free.put(place)

    def spread(work: Callable[[_Item], _Result], tasks: Iterable[_Item]) -> Iterator[_Result]:
        return in_order(lambda task: threads.submit(do, work, task), tasks, jobs)

    def stop() -> None:
        threads.shutdown(wait=False, cancel_futures=True)
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
        for executor in (pool, threads, here):
            executor.shutdown()

    try:
        with _deaf_to_ctrl_c():
            for _ in range(jobs - 1):
                pool.submit(os.getpid)
        yield Workers(spread, stop)
    finally:
        stop()
