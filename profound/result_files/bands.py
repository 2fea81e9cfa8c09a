"""Uncertainty bands as CSV and as LILA."""

from collections.abc import Iterator, Sequence

import numpy as np

from profound.analysis.bands import GaugeBands
from profound.analysis.distributions import PROBABILITIES
from profound.arrays import run_starts
from profound.clock import hours_text, time_text
from profound.formats.lila import lila_block
from profound.formats.series import Hydrograph, Label
from profound.result_files.digits import fixed_rows
from profound.text.cells import as_cell
from profound.text.times import time_texts

PERCENTILE_NAMES = [f"P{round(probability * 100):02}" for probability in PROBABILITIES]
_DECIMALS = 3


def band_csv(gauges: Sequence[GaugeBands]) -> Iterator[str]:
    yield ";".join(["Pegel", "VZP", "Datum", "VHS-Tiefe", "Fall", "Wert", *PERCENTILE_NAMES, "N", "Basis"])
    for one in gauges:
        name = as_cell(one.gauge.name)
        numbers = np.column_stack([one.case, one.value, one.bands.percentiles, one.bands.count])
        columns = (
            time_texts(one.issue, time_text),
            time_texts(one.issue + one.lead, time_text),
            time_texts(one.lead, hours_text),
            fixed_rows(numbers, [0, *[_DECIMALS] * (len(PROBABILITIES) + 1), 0]),
            one.bands.basis.tolist(),
        )
        for issue, valid, lead, cells, basis in zip(*columns, strict=True):
            yield f"{name};{issue};{valid};{lead};{cells}Fall {basis}"


def forecast_rows(one: GaugeBands) -> list[slice]:
    starts = run_starts(one.issue).tolist()
    return list(map(slice, starts, [*starts[1:], None]))


def band_lila(gauges: Sequence[GaugeBands]) -> Iterator[str]:
    """A block per forecast, with a column for its value and for each percentile."""
    for one in gauges:
        plan = one.plan
        label = Label(one.gauge.name, "vhs", plan.quantity, one.reference.unit, one.reference.zone)
        for rows in forecast_rows(one):
            issue = int(one.issue[rows][0])
            time, columns = (
                issue + np.append(0, one.lead[rows]),
                [one.value[rows], *one.bands.percentiles[rows].T.round(_DECIMALS)],
            )
            named = zip(["Wert", *PERCENTILE_NAMES], columns, strict=True)
            yield from lila_block(
                [Hydrograph(label, time, np.append(np.nan, v), issue, name) for name, v in named], plan.step
            )
