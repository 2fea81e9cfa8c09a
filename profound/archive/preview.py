"""A job's series as its inputs would leave them, for commands that look without changing anything."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from profound.archive.entries import Holdings
from profound.archive.gauge_archive import GaugeArchive
from profound.archive.loader import condensed_forecasts
from profound.archive.merging import take_in
from profound.io.ingest.inputs import open_inputs
from profound.job.plan import GaugePlan, Role
from profound.methods.pairs.series import Forecasts, Measurements


def series_with_inputs(
    plans: Sequence[GaugePlan],
    roles: Sequence[Role],
    start: Callable[[GaugePlan], GaugeArchive] | None = None,
) -> Iterator[tuple[GaugePlan, Forecasts, Measurements]]:
    """Gives each gauge's series in turn. `start` gives the archive that they add to; without it, none."""
    with open_inputs(plans, roles) as inputs:
        for plan in plans:
            archive = start(plan) if start else GaugeArchive(Path(), "", Holdings(plan.quantity))
            merged = take_in(archive, plan, inputs.of(plan.gauge))
            forecasts = merged.forecasts or condensed_forecasts(plan, merged.archive)
            yield plan, forecasts.central, merged.archive.measurements(plan)
