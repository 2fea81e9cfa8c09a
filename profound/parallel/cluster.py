"""Runs the gauges' tasks on Dask distributed. The workers need no access to the job's files."""

import logging
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from profound.messages import UserError, say
from profound.parallel.processes import Workers, in_order
from profound.version import VERSION

CONNECT_SECONDS = 5
WORKER_SECONDS = 60


@dataclass(frozen=True)
class _Remote:
    client: Any
    future: Any
    address: str

    def result(self) -> Any:
        """Waits for the result.

        Dask repeats a lost task on another worker. It would wait for ever if there is none.
        """
        seen = time.monotonic()
        while not self.future.done():
            with suppress(TimeoutError):
                self.future.exception(timeout=1)
            if not self.future.done() and self.client.nthreads():
                seen = time.monotonic()
            if time.monotonic() - seen > WORKER_SECONDS:
                raise UserError(say("run.no_workers", address=self.address, seconds=WORKER_SECONDS))
        return self.future.result()


@contextmanager
def cluster_workers(address: str) -> Iterator[Workers]:
    """Connects to a scheduler. The loss of it, or of all its workers, becomes a `UserError`."""
    try:
        import dask
        import distributed
    except ImportError as error:
        raise UserError(say("run.needs_extra", what="--scheduler", extra="cluster")) from error
    quiet = {"distributed.admin.large-graph-warning-threshold": "100GB"}
    for talkative in ("distributed.client", "distributed.batched"):
        logging.getLogger(talkative).setLevel(logging.CRITICAL)
    with dask.config.set({"distributed.comm.timeouts.connect": f"{CONNECT_SECONDS}s", **quiet}):
        try:
            client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            raise UserError(say("run.no_scheduler", address=address, reason=str(error))) from error

        def spread(work: Callable[[Any], Any], tasks: Iterable[Any]) -> Iterator[Any]:
            def submit(task: Any) -> _Remote:
                return _Remote(
                    client, client.submit(_checked, work, _portable(task), VERSION, pure=False), address
                )

            return in_order(submit, tasks, 2 * max(2, sum(client.nthreads().values())))

        lost = (
            distributed.KilledWorker,
            distributed.CancelledError,
            distributed.comm.CommClosedError,
            ImportError,
        )
        try:
            yield Workers(spread)
        except Exception as error:
            if isinstance(error, lost) or (client.status != "running" and not isinstance(error, UserError)):
                raise UserError(say("run.cluster_failed", address=address, reason=str(error))) from error
            raise
        finally:
            client.close()


def _portable(task: Any) -> Any:
    """With the content of the files that it refers to."""
    if type(task) is tuple:
        return tuple(map(_portable, task))
    return task.portable() if hasattr(task, "portable") else task


def _checked(work: Callable[[Any], Any], task: Any, version: str) -> Any:
    if version != VERSION:
        raise UserError(say("run.worker_version", worker=VERSION, own=version))
    return work(task)
