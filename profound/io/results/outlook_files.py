"""The outlook as a table: CSV, JSON or a workbook."""

from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path

import numpy as np

from profound.clock import HOUR
from profound.io.results.band_text import DECIMALS, basis_text
from profound.io.results.table_files import TABLE_ENDINGS, Column, Part, write_csv, write_table
from profound.job.plan import Gauge
from profound.methods.outlook.answers import ARRIVAL_PERCENTS, CREST_PERCENTS
from profound.methods.outlook.rows import GaugeOutlook, Rows
from profound.text.times import iso_offset

OUTLOOK_ENDINGS = (".csv", *TABLE_ENDINGS)
_SHORT, _OLD = "Vorhersage zu kurz", " - Vorhersage veraltet"


def write_outlook(file: Path, found: Iterable[GaugeOutlook], gauges: Sequence[Gauge]) -> None:
    """Writes one or more gauges' outlook in the format of the file's ending, or else as CSV, a gauge at a time."""
    first = next(rest := iter(found))
    columns, every = _columns("Min" if first.is_low_water else "Max"), chain([first], rest)
    if file.suffix.lower() in TABLE_ENDINGS:
        columns += [Column("Einheit", "text"), Column("Zeitzone", "text")]
        parts = (Part([*_values(one), one.reference.unit, _zone(one)], one.reference.zone) for one in every)
        write_table(file, "Ausblick", columns, parts)
    else:
        names = [name for gauge in gauges for name in (gauge.name, *dict(gauge.levels))]
        write_csv(file, columns, (Part(_values(one)) for one in every), names)


def _columns(extreme: str) -> list[Column]:
    columns = [Column("Pegel", "text"), Column("VZP", "time"), Column("Horizont", "decimal", None)]
    columns += [
        Column("Stufe", "text"),
        Column("Schwelle", "decimal", None),
        Column("Wahrsch", "decimal", DECIMALS),
    ]
    columns += [Column(f"Eintritt{percent:02}", "decimal", None) for percent in ARRIVAL_PERCENTS]
    columns += [Column(f"{extreme}{percent:02}", "decimal", DECIMALS) for percent in CREST_PERCENTS]
    return [*columns, Column("Basis", "text")]


def _values(one: GaugeOutlook) -> list[np.typing.ArrayLike | None]:
    rows = one.rows
    head = one.gauge.name, rows.issue, rows.horizon / HOUR, rows.name, rows.level, rows.probability
    return [*head, *rows.arrival.T / HOUR, *rows.crest.T, np.array(basis_of(rows), object)]


def basis_of(rows: Rows) -> list[str]:
    """Words the column `Basis`, as for bands. It also says if the forecast is too short, or old."""
    columns = (one.tolist() for one in (rows.origin, rows.basis, rows.is_unprecedented, rows.is_doubtful))
    texts = zip(map(basis_text, *columns), np.isnan(rows.plain).tolist(), rows.is_old.tolist(), strict=True)
    return [(_SHORT if is_short else text) + _OLD * is_old for text, is_short, is_old in texts]


def _zone(one: GaugeOutlook) -> str | None:
    return None if one.reference.zone is None else f"UTC{iso_offset(one.reference.zone)}"
