"""Uncertainty bands as CSV and as LILA."""

import codecs
import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np

from profound.arrays import ByteArray, FloatArray, IntArray
from profound.clock import hours_text
from profound.disk import whole_file, write_file
from profound.io.formats.batches import Hydrograph, Label
from profound.io.formats.lila.blocks import lila_block
from profound.io.results.digits import (
    MISSING,
    decimal_column,
    integer_column,
    side_by_side,
    squeeze,
    text_column,
    time_column,
)
from profound.job.plan import Gauge, warning_thresholds
from profound.methods.bands.exceedance import stated
from profound.methods.bands.rows import GaugeBands, Origin
from profound.methods.distributions.percentiles import PROBABILITIES
from profound.text.cells import as_cell
from profound.text.files import encoding_for

PERCENTILE_NAMES = [f"P{round(probability * 100):02}" for probability in PROBABILITIES]
DECIMALS = 3
_BASIS = {
    Origin.CASE: "Fall {}",
    Origin.ADAPTIVE: "adaptiv",
    Origin.NO_MEASUREMENT: "adaptiv ohne aktuellen Messwert",
    Origin.SHORT_HISTORY: "Fall {} (zu wenige Wertepaare)",
    Origin.NO_SERIES: "Fall {} (keine Ganglinien im Archiv)",
}
_DOUBTFUL = " - letzter Messwert zweifelhaft"
_UNPRECEDENTED = " - hoeher als alles im Archiv"


def threshold_count(gauges: Iterable[Gauge]) -> int:
    """Gives the most warning thresholds that any of the gauges has."""
    return max(len(warning_thresholds(gauge)) for gauge in gauges)


def write_band_text(
    file: Path, found: Iterable[GaugeBands], gauges: Sequence[Gauge], thresholds: int
) -> None:
    """Writes bands as LILA or CSV, by the file's ending, and a gauge at a time.

    The `gauges` decide the encoding.
    """
    is_lila = file.suffix.lower() == ".lila"
    has_mark = encoding_for(gauge.name for gauge in gauges) == "utf-8-sig"
    encoding = "utf-8" if has_mark else "cp1252"
    blocks = (os.linesep.join([*_lila_lines(one), ""]).encode(encoding, "replace") for one in found)
    with whole_file(file) as temporary:
        write_file(temporary, codecs.BOM_UTF8 * has_mark)
        for part in blocks if is_lila else band_csv(found, thresholds, encoding, os.linesep):
            write_file(temporary, part, append=True)


def band_csv(gauges: Iterable[GaugeBands], thresholds: int, encoding: str, newline: str) -> Iterator[bytes]:
    """Gives bands as CSV: the head, and then each gauge's lines.

    There are further columns for so many `thresholds`.
    """
    heads = ["Pegel", "VZP", "Datum", "VHS-Tiefe", "Fall", "Wert", *PERCENTILE_NAMES, "N", "Basis"]
    heads += [f"{head}{n + 1}" for n in range(thresholds) for head in ("Schwelle", "Zeichen", "Wahrsch")]
    yield (";".join(heads) + newline).encode()
    for one in (one for one in gauges if len(one.issue)):
        leads, lead = np.unique(one.lead, return_inverse=True)
        texts, kind = basis_texts(one)
        columns = [
            time_column(one.issue),
            time_column(one.issue + one.lead),
            text_column(list(map(hours_text, leads.tolist())))[lead],
            integer_column(one.case),
            *map(_number_column, [one.value, *one.bands.percentiles.T]),
            integer_column(one.bands.count),
            text_column(texts)[kind],
            *_exceedance_columns(one, thresholds),
        ]
        cells = [part for column in columns for part in (b";", column)]
        yield squeeze(side_by_side([as_cell(one.gauge.name).encode(encoding), *cells, newline.encode()]))


def _number_column(values: FloatArray) -> ByteArray:
    """As "%.3f" prints them: where 1000 x a value seems to end in a half, what the product lost decides."""
    values = np.where(np.isfinite(values), values, MISSING)
    scaled, split = values * 10**DECIMALS, values * (2**27 + 1)
    head = split - (split - values)
    lost = (head * 10**DECIMALS - scaled) + (values - head) * 10**DECIMALS
    is_half = scaled - np.floor(scaled) == 0.5
    return decimal_column(np.rint(scaled + is_half * np.sign(lost) / 4) / 10**DECIMALS, DECIMALS)


def _exceedance_columns(one: GaugeBands, count: int) -> Iterator[ByteArray | bytes]:
    """A gauge with fewer thresholds than others leaves the last cells empty."""
    exceedances = one.exceedances()[:count] if count else []
    for threshold, exceedance in exceedances:
        sign, probability = stated(exceedance)
        yield f"{threshold:.10g}".encode()
        yield sign.astype("S1").view(np.uint8)[:, None]
        yield decimal_column(np.nan_to_num(probability, nan=MISSING), 2)
    yield from [b""] * (3 * (count - len(exceedances)))


def _lila_lines(one: GaugeBands) -> Iterator[str]:
    """A block per forecast, with a column for its value and for each percentile."""
    label = Label(one.gauge.name, "vhs", one.plan.quantity, one.reference.unit, one.reference.zone)
    for rows in one.forecasts():
        issue = int(one.issue[rows][0])
        time = issue + np.append(0, one.lead[rows])
        columns = [one.value[rows], *one.bands.percentiles[rows].T.round(DECIMALS)]
        named = zip(["Wert", *PERCENTILE_NAMES], columns, strict=True)
        series = [Hydrograph(label, time, np.append(np.nan, values), issue, name) for name, values in named]
        yield from lila_block(series, one.plan.step)


def basis_text(origin: int, case: int, is_unprecedented: bool, is_doubtful: bool) -> str:
    """Words the column `Basis`."""
    return _BASIS[Origin(origin)].format(case) + _UNPRECEDENTED * is_unprecedented + _DOUBTFUL * is_doubtful


def basis_texts(one: GaugeBands) -> tuple[list[str], IntArray]:
    """Gives the texts of the column `Basis`, and for each row which of them it has."""
    bands = one.bands
    kinds = (
        4 * (bands.basis.astype(np.int64) * len(Origin) + bands.origin)
        + 2 * bands.is_unprecedented
        + one.is_doubtful
    )
    _, first, kind = np.unique(kinds, return_index=True, return_inverse=True)
    columns = (
        one[first].tolist() for one in (bands.origin, bands.basis, bands.is_unprecedented, one.is_doubtful)
    )
    texts = list(map(basis_text, *columns))
    return texts, kind
