"""A job's series as its inputs would leave them, for commands that look without changing anything."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from profound.archive.derivation import archived_measurements, condensed_forecasts
from profound.archive.entries import Holdings
from profound.archive.gauge_archive import Shelf
from profound.archive.merging import take_in
from profound.io.ingest.inputs import batches_of, open_input
from profound.job.plan import Gauge, Role, RunPlan
from profound.messages import Message
from profound.methods.pairs.series import Forecasts, Measurements


def series_with_inputs(
    plan: RunPlan, roles: Sequence[Role], archived: Callable[[Gauge], Shelf] | None, notes: list[Message]
) -> Iterator[tuple[Gauge, Forecasts, Measurements]]:
    """Each gauge in turn. Without `archived`, only what the inputs hold."""
    with ExitStack() as stack:
        inputs = {role: stack.enter_context(open_input(plan, role, notes)) for role in roles}
        for gauge in plan.gauges:
            own = replace(plan, gauges=(gauge,))
            shelf = archived(gauge) if archived else Shelf(Path(), "", Holdings(plan.quantity))
            intake = take_in(shelf, own, batches_of(inputs, gauge), notes)
            forecasts = intake.forecasts or condensed_forecasts(own, intake.shelf)
            yield gauge, forecasts.central, archived_measurements(own, intake.shelf)
