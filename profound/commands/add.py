"""`profound add`: takes the inputs into the archive, and writes no results."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from uuid import uuid4

from profound.archive.entries import GaugeEntry
from profound.archive.publishing import statistics_folder
from profound.archive.turns import Turn, waiting_deliveries
from profound.commands.writing.change import changing
from profound.commands.writing.task import GaugeTask
from profound.disk import discard
from profound.io.ingest.copies import with_copied_inputs
from profound.io.ingest.sources import source_of
from profound.io.results.names import WAITING
from profound.job.control.keywords import switch_fields
from profound.job.plan import Role, RunPlan
from profound.messages import Message, UserError, notes, say, warn
from profound.parallel.executor import Executor


@dataclass
class _Delivery:
    """The inputs of a call. Once there is a `copy`, the `job` reads that."""

    job: RunPlan
    roles: Sequence[Role]
    copy: Path | None = None

    def take_copy(self) -> None:
        folder = (
            statistics_folder(self.job) / WAITING / f"{datetime.now(UTC):%Y%m%d-%H%M%S}-{uuid4().hex[:4]}"
        )
        paths = [source_of(self.job, role).path for role in self.roles]
        notes.add(say("turn.copied", paths=paths, folder=folder))
        self.job, self.copy = with_copied_inputs(self.job, self.roles, folder), folder


def add(job: RunPlan, roles: Sequence[Role], executor: Executor) -> None:
    """Adds to the archive, whatever the control file says of continuing.

    If the job is in use, the inputs are copied before the wait. The copy stays unless all of it was archived.
    """
    if not job.continuation:
        notes.add(warn("store.add_then_anew", **switch_fields("continuation", job.language)))
    delivery = _Delivery(job, roles)
    with (
        _keeping(delivery, executor),
        changing(job, executor, Turn("add", job.wait, delivery.take_copy)) as change,
    ):
        found, entries = change.found, dict(change.found.manifest.gauges)
        found.check_quantity()
        plans = list(map(replace(found, job=delivery.job).plan_of, job.gauges))
        with change.read(plans, roles) as inputs:
            delivered = [plan for plan in plans if any(inputs.labels(role, plan.gauge) for role in roles)]
            tasks = (
                GaugeTask(plan, found.of(plan.gauge.name), "archive", inputs.of(plan.gauge))
                for plan in delivered
            )
            done = change.work(tasks, len(delivered))
        if executor.failures and not done:
            raise executor.failures[0]
        for one in done:
            evaluated = entries[one.gauge].evaluated if one.gauge in entries else None
            entries[one.gauge] = GaugeEntry(one.gauge, one.stem, True, one.holdings, evaluated)
        change.commit("add", entries)
    if left := waiting_deliveries(found.folder):
        notes.add(warn("turn.left", folders=left))


@contextmanager
def _keeping(delivery: _Delivery, executor: Executor) -> Iterator[None]:
    try:
        yield
    except UserError as error:
        if delivery.copy:
            raise type(error)(*error.messages, _how_to_deliver(delivery)) from error
        raise
    if delivery.copy and not executor.failures:
        discard(delivery.copy)
        with suppress(OSError):
            delivery.copy.parent.rmdir()


def _how_to_deliver(delivery: _Delivery) -> Message:
    flags = {"forecast": "--forecasts", "measurement": "--observations"}
    named: dict[str, Message] = {
        role: say("turn.input", flag=flags[role], path=Path(source_of(delivery.job, role).path))
        for role in delivery.roles
    }
    return say("turn.kept", **{role: named.get(role, "") for role in flags})
