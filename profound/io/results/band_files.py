"""Writes bands in the format that a file's ending names: picks the writer, and lays out tables and PI-XML."""

import os
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path

import numpy as np

from profound.clock import HOUR
from profound.disk import whole_file, write_file
from profound.io.formats.batches import Hydrograph, Label
from profound.io.formats.pixml.writer import pixml_lines
from profound.io.results.band_netcdf import write_band_netcdf
from profound.io.results.band_text import DECIMALS, PERCENTILE_NAMES, basis_texts, write_band_text
from profound.io.results.table_files import TABLE_ENDINGS, Column, Part, write_table
from profound.job.plan import Gauge
from profound.messages import UserError, say
from profound.methods.bands.exceedance import stated
from profound.methods.bands.rows import GaugeBands
from profound.text.times import iso_offset

BAND_ENDINGS = (".csv", *TABLE_ENDINGS, ".xml", ".lila", ".nc")
WITHOUT_EXCEEDANCE = {".lila": "LILA", ".xml": "PI-XML"}
_SERIES = ["Wert", *PERCENTILE_NAMES]
_LINES_AT_ONCE = 50_000


def write_bands(file: Path, found: Iterable[GaugeBands], gauges: Sequence[Gauge], thresholds: int) -> None:
    """Writes bands in the format of the file's ending, or else as CSV, a gauge at a time.

    The `gauges` decide the encoding of CSV and LILA. There is room for so many `thresholds`.
    """
    ending, filled = file.suffix.lower(), (one for one in found if len(one.issue))
    if ending in TABLE_ENDINGS:
        write_table(file, "Bänder", _columns(thresholds), (_part(one, thresholds) for one in filled))
    elif ending == ".xml":
        _write_pixml(file, filled)
    elif ending == ".nc":
        write_band_netcdf(file, filled, thresholds)
    else:
        write_band_text(file, found, gauges, thresholds)


def _columns(thresholds: int) -> list[Column]:
    """Those of the CSV, and then the unit and the zone."""
    columns = [Column("Pegel", "text"), Column("VZP", "time"), Column("Datum", "time")]
    columns += [Column("VHS-Tiefe", "decimal", 4), Column("Fall", "whole")]
    columns += [Column(name, "decimal", DECIMALS) for name in _SERIES]
    columns += [Column("N", "whole"), Column("Basis", "text")]
    for n in range(1, thresholds + 1):
        columns += [Column(f"Schwelle{n}", "decimal", None), Column(f"Zeichen{n}", "text")]
        columns += [Column(f"Wahrsch{n}", "decimal", 2)]
    return [*columns, Column("Einheit", "text"), Column("Zeitzone", "text")]


def _part(one: GaugeBands, thresholds: int) -> Part:
    (texts, kind), zone = basis_texts(one), one.reference.zone
    values: list[np.typing.ArrayLike | None] = [one.gauge.name, one.issue, one.issue + one.lead]
    values += [one.lead / HOUR, one.case, one.value, *one.bands.percentiles.T]
    values += [one.bands.count, np.array(texts, object)[kind]]
    exceedances = one.exceedances()[:thresholds] if thresholds else []
    for threshold, exceedance in exceedances:
        values += [threshold, *stated(exceedance)]
    values += [None] * (3 * (thresholds - len(exceedances)))
    return Part([*values, one.reference.unit, None if zone is None else f"UTC{iso_offset(zone)}"], zone)


def _write_pixml(file: Path, found: Iterator[GaugeBands]) -> None:
    """The file has the first gauge's time zone."""
    first = list(islice(found, 1))
    zone = first[0].reference.zone if first else None
    lines = pixml_lines((series for one in chain(first, found) for series in _series(one, zone)), zone)
    with whole_file(file) as temporary:
        write_file(temporary, b"")
        while some := list(islice(lines, _LINES_AT_ONCE)):
            write_file(temporary, os.linesep.join([*some, ""]).encode(), append=True)


def _series(one: GaugeBands, zone: int | None) -> Iterator[Hydrograph]:
    """For each forecast its value and each percentile, told apart by their qualifier."""
    reference = one.reference
    if (zone is None) != (reference.zone is None):
        raise UserError(say("bands.some_zones"))
    label = Label(one.gauge.name, "vhs", one.plan.quantity, reference.unit, reference.zone, one.gauge.code)
    labels = [label._replace(traits=(("qualifierId", name),)) for name in _SERIES]
    for rows in one.forecasts():
        issue, columns = int(one.issue[rows][0]), [one.value[rows], *one.bands.percentiles[rows].T]
        for own, values in zip(labels, columns, strict=True):
            # Python rounds a seeming half as the CSV does, and NumPy does not.
            rounded = np.array([round(value, DECIMALS) + 0.0 for value in values.tolist()])
            rounded[~np.isfinite(rounded)] = np.nan
            yield Hydrograph(own, issue + one.lead[rows], rounded, issue)
