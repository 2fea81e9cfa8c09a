"""Picks the reader for a format."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from profound import limits
from profound.control.plan import Format
from profound.formats.csv_table import read_csv
from profound.formats.detection import detect_format
from profound.formats.gmd import read_gmd
from profound.formats.lila import read_lila
from profound.formats.netcdf import read_netcdf
from profound.formats.pixml import read_pixml
from profound.formats.series import Batch, Reading
from profound.formats.wsv import read_wsv
from profound.formats.zrxp import read_zrxp
from profound.messages import Place, UserError, say, warn

_READERS: dict[Format, Callable[[Path, Reading], Iterator[Batch]]] = {
    "LILA": read_lila,
    "GMD": read_gmd,
    "CSV": read_csv,
    "WSV": read_wsv,
    "ZRXP": read_zrxp,
    "PI-XML": read_pixml,
    "NETCDF": read_netcdf,
}


def read_file(file: Path, form: Format, reading: Reading) -> Iterator[Batch]:
    """Where the file is refused and looks like another format, the message says which."""
    empty, rows = True, Counter[tuple[object, ...]]()
    try:
        for batch in _READERS[form](file, reading):
            empty = empty and not len(batch.pieces)
            _count_rows(file, batch, rows)
            yield batch
    except UserError as error:
        _refuse_other_format(file, form, reading, error)
        raise
    if empty:
        _refuse_other_format(file, form, reading, UserError())
        reading.notes.append(warn("input.empty").at(Place(file)))


def _count_rows(file: Path, batch: Batch, rows: Counter[tuple[object, ...]]) -> None:
    """Only long pieces are counted, since an archive has millions of short ones."""
    for piece in batch.pieces[batch.pieces["length"] > limits.ROWS_PER_HYDROGRAPH // 5000]:
        hydrograph = batch.labels[piece["label"]], piece["issue"], piece["record"]
        rows[hydrograph] += piece["length"]
        if rows[hydrograph] > limits.ROWS_PER_HYDROGRAPH:
            message = say("input.rows", limit=limits.ROWS_PER_HYDROGRAPH)
            raise UserError(message.at(Place(file, int(piece["line"]))))


def _refuse_other_format(file: Path, form: Format, reading: Reading, error: UserError) -> None:
    seems = None
    with suppress(UserError):
        seems = detect_format(file, reading.folder)
    if seems not in (None, form):
        raise UserError(
            say("input.other_format", seems=seems, stated=form).at(Place(file)), *error.messages[:1]
        )
