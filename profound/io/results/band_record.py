"""Bands as lines of the record, and back. The numbers are those of the CSV file."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any

import numpy as np

from profound.arrays import AnyArray, FloatArray
from profound.clock import HOUR, clock_shift, to_datetime, to_seconds
from profound.job.plan import GaugePlan, warning_thresholds
from profound.messages import notes, warn
from profound.methods.bands.rows import Bands, GaugeBands, Origin
from profound.methods.pairs.gauge_data import GaugeSeries
from profound.methods.pairs.series import Reference
from profound.text.units import factor

_ORIGINS = [origin.name.lower() for origin in Origin]


def band_lines(found: GaugeBands) -> Iterator[dict[str, Any]]:
    """Gives a line for each forecast."""
    for one in map(found.take, found.forecasts()):
        yield {
            **line_head(
                one.plan, one.reference, int(one.issue[0]), float(one.age[0]), bool(one.is_doubtful[0])
            ),
            "method": one.method,
            "measure": one.measure,
            "lead_seconds": one.lead.tolist(),
            "case": one.case.tolist(),
            "forecast": as_printed(one.value),
            "percentiles": list(map(as_printed, one.bands.percentiles)),
            "n": one.bands.count.tolist(),
            "basis": [_ORIGINS[origin] for origin in one.bands.origin],
            "basis_case": one.bands.basis.tolist(),
            "unprecedented": one.bands.is_unprecedented.tolist(),
            "exceedance": [[float(level), probability.tolist()] for level, probability in one.exceedances()],
        }


def line_head(
    plan: GaugePlan, reference: Reference, issue: int, age: float, is_doubtful: bool
) -> dict[str, Any]:
    """Gives what every line of the record says of its forecast, and of the newest measurement."""
    return {
        "issue_time": to_datetime(issue).isoformat(),
        "quantity": plan.quantity,
        "unit": reference.unit,
        "zone": reference.zone,
        "measurement_age_hours": age / HOUR,
        "doubtful_reading": is_doubtful,
    }


def as_printed(values: FloatArray) -> list[float]:
    """Rounds to three decimals, as the CSV file does."""
    return [float(f"{value:.3f}") for value in values.tolist()]


def on_todays_terms(lines: Sequence[dict[str, Any]], series: GaugeSeries) -> list[dict[str, Any]]:
    """Adds to each line its `issue` on the archive's clock, and the `scale` to the archive's unit.

    Lines from before `since` are left out. So are those of another quantity, with a warning.
    """
    found, reference = [], series.reference
    for line in lines:
        scale = factor(line["unit"], reference.unit) if line["quantity"] == series.plan.quantity else None
        issue = to_seconds(datetime.fromisoformat(line["issue_time"])) + clock_shift(
            line["zone"], reference.zone
        )
        if scale is None:
            notes.once(warn("record.other_quantity", gauge=series.gauge.name))
        elif series.since is None or issue >= series.since:
            found.append(line | {"issue": issue, "scale": scale})
    return sorted(found, key=lambda line: line["issue"])


def recorded_bands(lines: Sequence[dict[str, Any]], series: GaugeSeries) -> GaugeBands:
    """Gives the rows of one or more lines that are `on_todays_terms`. The method is that of the last one."""
    lengths = [len(line["case"]) for line in lines]

    def by_row(key: str, kind: type = float) -> AnyArray:
        return np.array([item for line in lines for item in line[key]], kind)

    def by_line(key: str, kind: type = float) -> AnyArray:
        return np.repeat(np.array([line[key] for line in lines], kind), lengths)

    def given(level: float) -> FloatArray:
        each = (dict(line["exceedance"]).get(level, [None] * len(line["case"])) for line in lines)
        return np.array([item for own in each for item in own], float)

    scale, origin = by_line("scale"), np.array(list(map(_ORIGINS.index, by_row("basis", str))))
    counts = by_row("basis_case", np.int64), by_row("n", np.int64)
    return GaugeBands(
        series.plan,
        series.reference,
        lines[-1]["method"],
        lines[-1]["measure"],
        by_line("issue", np.int64),
        by_row("lead_seconds", np.int64),
        by_row("case", np.int64),
        by_row("forecast") * scale,
        Bands(by_row("percentiles") * scale[:, None], *counts, origin, by_row("unprecedented", bool)),
        by_line("measurement_age_hours") * HOUR,
        by_line("doubtful_reading", bool),
        {level: given(level) for level in warning_thresholds(series.gauge)},
    )
