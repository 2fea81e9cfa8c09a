"""Picks the reader for a format. A command loads only the readers that it uses."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from pkgutil import resolve_name

from profound import limits
from profound.io.formats.batches import Batch, Reading
from profound.io.formats.census import Census
from profound.job.settings import Format
from profound.messages import Place, UserError, notes, say, warn
from profound.text.files import check_limit

_READERS: dict[Format, str] = {
    "LILA": "profound.io.formats.lila.blocks:read_lila",
    "GMD": "profound.io.formats.gmd.reader:read_gmd",
    "CSV": "profound.io.formats.csv.table:read_csv",
    "WSV": "profound.io.formats.wsv:read_wsv",
    "ZRXP": "profound.io.formats.zrxp:read_zrxp",
    "PI-XML": "profound.io.formats.pixml.reader:read_pixml",
    "NETCDF": "profound.io.formats.netcdf.reader:read_netcdf",
}


def read_file(file: Path, form: Format, reading: Reading, census: Census | None = None) -> Iterator[Batch]:
    """Reads a file of a stated format, batch by batch.

    Where the file is refused and looks like another format, the message says which.
    The files of one input share a `census`.
    """
    read: Callable[[Path, Reading], Iterator[Batch]] = resolve_name(_READERS[form])
    empty, rows = True, Counter[tuple[object, ...]]()
    census = census or Census(form)
    try:
        for batch in read(file, reading):
            census.count(batch.labels, file)
            empty = empty and not len(batch.pieces)
            _count_rows(file, batch, rows)
            yield batch
    except UserError as error:
        _refuse_other_format(file, form, reading, error)
        raise
    if empty:
        _refuse_other_format(file, form, reading, UserError())
        notes.add(warn("input.empty").at(Place(file)))


def _count_rows(file: Path, batch: Batch, rows: Counter[tuple[object, ...]]) -> None:
    """Only long pieces are counted, since an archive has millions of short ones."""
    for piece in batch.pieces[batch.pieces["length"] > limits.ROWS_PER_HYDROGRAPH // 5000]:
        hydrograph = batch.labels[piece["label"]], piece["issue"], piece["record"]
        rows[hydrograph] += piece["length"]
        place = Place(file, int(piece["line"]))
        check_limit(place, "input.rows", rows[hydrograph], limits.ROWS_PER_HYDROGRAPH)


def _refuse_other_format(file: Path, form: Format, reading: Reading, error: UserError) -> None:
    from profound.io.formats.detection import detect_format

    seems = None
    with suppress(UserError):
        seems = detect_format(file, reading.folder)
    if seems not in (None, form):
        message = say("input.other_format", seems=seems, stated=form).at(Place(file))
        raise UserError(message, *error.messages[:1])
