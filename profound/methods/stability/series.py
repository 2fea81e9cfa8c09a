"""The series whose stability is tested: a job's daily errors, or any file of times and values."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from profound import limits
from profound.arrays import FloatArray, IntArray
from profound.clock import DAY
from profound.job.settings import Measure, Segmenter
from profound.messages import UserError, notes, say, warn
from profound.methods.bands.by_case import default_measure, job_measure
from profound.methods.floods.peaks import usual_step
from profound.methods.pairs.errors import error_of, error_unit
from profound.methods.pairs.gauge_data import GaugeData
from profound.methods.stability.seasons import bin_means, on_grid, seasonal_part
from profound.methods.stability.segments import box_cox, with_shortest
from profound.methods.stability.verdict import segment
from profound.text.units import shown_unit


@dataclass(frozen=True)
class Series:
    """A series whose stability is tested.

    `kind` is `error` or `magnitude` for a gauge's lead, and empty for a series from a file.

    A file may count steps instead of giving times. `time` then has their positions, and `steps` their
    spelling.
    """

    name: str
    time: IntArray
    values: FloatArray
    unit: str = ""
    lead: int = 0
    kind: str = ""
    measure: str = ""
    steps: Sequence[str] = ()


@dataclass(frozen=True)
class Segmenting:
    """How series are cut into segments. `box_cox` is λ1, and perhaps λ2."""

    segmenter: Segmenter
    shortest: int
    box_cox: Sequence[float] = ()
    independent: bool = False


def error_series(data: GaugeData, measure: Measure | None = None) -> Iterator[Series]:
    """Gives each lead's daily mean error and mean magnitude of error.

    By the day of issue, since that is when a model changes, and with no tolerated shift.
    """
    if measure is None:
        measure = default_measure(data.plan, data.pairs)
        if measure != job_measure(data.plan):
            notes.add(warn("bands.near_zero", gauge=data.gauge.name, measure=job_measure(data.plan)))
    measure = "LnQuot" if measure == "Quot" else measure  # a quotient has no magnitude around zero
    unit, usable = error_unit(measure, shown_unit(data.reference.unit)), data.pairs.usable()
    for lead in data.plan.lead_seconds:
        own = usable.at_lead(lead)
        errors = error_of(measure, own["observed"], own["forecast"])
        known = ~np.isnan(errors)
        for kind, values in (("error", errors[known]), ("magnitude", np.abs(errors[known]))):
            yield Series(
                data.gauge.name, *bin_means(own["issue"][known], values, DAY), unit, lead, kind, measure
            )


def without_season(series: Series, period: int) -> Series:
    """Takes the seasonal part out of a series.

    `period` counts time steps, so that gaps do not shift the phase.
    """
    position = np.rint((series.time - series.time[:1]) / usual_step(series.time)).astype(np.int64)
    if (
        len(position) < 2 * period
        or position[-1] > limits.ROWS_PER_HYDROGRAPH
        or (np.diff(position) == 0).any()
    ):
        notes.add(warn("stability.no_period", name=series.name, period=period))
        return series
    return replace(
        series, values=series.values - seasonal_part(on_grid(position, series.values), period)[position]
    )


def _transformed(series: Series, parameters: Sequence[float]) -> FloatArray:
    """With no λ2, a series that is not positive is lifted just above zero."""
    values = series.values
    if not parameters or not len(values):
        return values
    lift = 0.0 if values.min() > 0 else (0.1 * float(values.std()) or 1.0) - float(values.min())
    result = box_cox(values, parameters[0], parameters[1] if len(parameters) > 1 else lift)
    if not (np.abs(result) < 1e100).all():
        raise UserError(say("stability.box_cox", name=series.name, least=float(values.min())))
    return result


def segments_of(series: Sequence[Series], how: Segmenting) -> list[list[int]]:
    """Gives the cuts of each series."""
    return [
        segment(_transformed(one, how.box_cox), how.segmenter, how.shortest, how.independent, len(series))
        for one in series
    ]


def merged_segments(
    series: Sequence[Series], cuts: Sequence[list[int]], shortest: int
) -> dict[str, list[int]]:
    """Gives for each gauge the times at which a segment starts that all its leads share."""
    starts = {}
    for name, group in groupby(zip(series, cuts, strict=True), key=lambda item: item[0].name):
        found = [(one, own) for one, own in group if len(one.time)]
        if len(found) > 1:
            days = np.unique(np.concatenate([one.time for one, _ in found]))
            table = np.full((len(found), len(days)), np.nan)
            for row, (one, _) in zip(table, found, strict=True):
                row[np.searchsorted(days, one.time)] = one.values
            union = np.searchsorted(days, [one.time[cut] for one, own in found for cut in own]).tolist()
            starts[name] = days[with_shortest(union, table, shortest)].tolist()
    return starts
