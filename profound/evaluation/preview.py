"""A job's series as its inputs would leave them, for commands that look without changing anything."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from profound.analysis.series import Forecasts, Measurements
from profound.archive.entries import Holdings
from profound.archive.shelf import Shelf
from profound.control.plan import Gauge, Role, RunPlan
from profound.evaluation.derivation import archived_measurements, condensed_forecasts
from profound.evaluation.intake import take_in
from profound.inputs.loading import batches_of, open_input
from profound.messages import Message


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
