"""A job's series as its inputs would leave them, for commands that look without changing anything."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from profound.archive.derivation import archived_measurements, condensed_forecasts
from profound.archive.entries import Holdings
from profound.archive.gauge_archive import GaugeArchive
from profound.archive.merging import take_in
from profound.io.ingest.inputs import batches_of, open_input
from profound.job.plan import Gauge, Role, RunPlan
from profound.methods.pairs.series import Forecasts, Measurements


def series_with_inputs(
    plan: RunPlan, roles: Sequence[Role], archived: Callable[[Gauge], GaugeArchive] | None
) -> Iterator[tuple[Gauge, Forecasts, Measurements]]:
    """Each gauge in turn. Without `archived`, only what the inputs hold."""
    with ExitStack() as stack:
        inputs = {role: stack.enter_context(open_input(plan, role)) for role in roles}
        for gauge in plan.gauges:
            own = replace(plan, gauges=(gauge,))
            archive = archived(gauge) if archived else GaugeArchive(Path(), "", Holdings(plan.quantity))
            merged = take_in(archive, own, batches_of(inputs, gauge))
            forecasts = merged.forecasts or condensed_forecasts(own, merged.archive)
            yield gauge, forecasts.central, archived_measurements(own, merged.archive)
