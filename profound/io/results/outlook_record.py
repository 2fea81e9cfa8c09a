"""The outlook as lines of the record, and back. The numbers are those of the CSV file."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from profound.arrays import AnyArray
from profound.clock import HOUR
from profound.io.results.band_record import as_printed, line_head
from profound.methods.bands.rows import Origin
from profound.methods.outlook.rows import GaugeOutlook, Rows


def outlook_lines(found: GaugeOutlook) -> Iterator[dict[str, Any]]:
    """Gives a line for each forecast."""
    for one in found.rows.forecasts():
        yield {
            **line_head(
                found.plan, found.reference, int(one.issue[0]), float(one.age[0]), bool(one.is_doubtful[0])
            ),
            "method": "adaptive",
            "low_water": found.is_low_water,
            "old_forecast": bool(one.is_old[0]),
            "horizon_seconds": one.horizon.tolist(),
            "level": one.name.tolist(),
            "threshold": one.level.tolist(),
            "probability": as_printed(one.probability),
            "arrival_seconds": one.arrival.tolist(),
            "crest": list(map(as_printed, one.crest)),
            "forecast_crest": one.plain.tolist(),
            "basis": [Origin(origin).name.lower() for origin in one.origin.tolist()],
            "basis_case": one.basis.tolist(),
            "unprecedented": one.is_unprecedented.tolist(),
        }


def recorded_rows(lines: Sequence[dict[str, Any]]) -> Rows:
    """Gives the rows of one or more lines that are `on_todays_terms`."""
    lengths = [len(line["level"]) for line in lines]

    def by_row(key: str, kind: type = float) -> AnyArray:
        return np.array([item for line in lines for item in line[key]], kind)

    def by_line(key: str, kind: type = float) -> AnyArray:
        return np.repeat(np.array([line[key] for line in lines], kind), lengths)

    scale = by_line("scale")
    return Rows(
        issue=by_line("issue", np.int64),
        horizon=by_row("horizon_seconds", np.int64),
        name=by_row("level", object),
        level=by_row("threshold") * scale,
        probability=by_row("probability"),
        arrival=by_row("arrival_seconds"),
        crest=by_row("crest") * scale[:, None],
        plain=by_row("forecast_crest") * scale,
        age=by_line("measurement_age_hours") * HOUR,
        is_doubtful=by_line("doubtful_reading", bool),
        origin=np.array([Origin[name.upper()] for name in by_row("basis", object)]),
        basis=by_row("basis_case", np.int64),
        is_unprecedented=by_row("unprecedented", bool),
        is_old=by_line("old_forecast", bool),
    )
