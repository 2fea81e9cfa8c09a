"""Tells a file's format from its start."""

import re
from contextlib import suppress
from pathlib import Path

from profound.io.formats.batches import Reading
from profound.io.formats.csv.header import find_table, has_rows
from profound.io.formats.csv.words import roles_of
from profound.io.formats.gmd.layout import load_layout
from profound.io.formats.gmd.reader import header_fields, header_numbers
from profound.io.formats.lila.blocks import STATION_LINE
from profound.io.formats.netcdf.file import is_netcdf
from profound.io.formats.wsv import DAY_IN_ONE_LINE, DAY_LINE, LIST_LINE
from profound.job.settings import Format
from profound.messages import Place, UserError, notes
from profound.text.files import Chunk, read_blocks, read_chunks, refusal
from profound.text.tables import is_table_source

_LILA_KEY = re.compile(r'(?im)^[ "]*(datenart|datenursprung|zeitintervall)[ "]*[;\t,]')


def detect_format(file: Path, folder: Path) -> Format | None:
    """Gives the format that a file seems to have, or None. `folder` may hold the user's GMD layout."""
    if is_table_source(file):
        return "CSV"
    if is_netcdf(file):
        return "NETCDF"
    start = re.sub(rb"\r\n?", b"\n", next(read_blocks(file))[:300_000])
    text = start.decode(errors="ignore")
    lines = [line for line in text.split("\n", 300)[:300] if line.strip("; \t,")]
    if not lines or "\0" in text:
        return None
    if lines[0].lstrip().startswith("<"):
        return "PI-XML"
    if re.search(r"(?im)^ *#[^#\n]*(\|\*\||;\*;)|^#(REXCHANGE|SANR|SNAME|ZRXP)", text[:5000]):
        return "ZRXP"
    has_station = STATION_LINE.search(start)
    table = None
    with suppress(UserError), notes.without("csv.unknown_zone"):  # the reader knows if a zone is given
        table = find_table(Chunk(file, "\n".join([*lines, ""]).encode(), 1), Reading())
    is_headed = bool(table and table.header and "time" in roles_of(list(table.header)))
    if has_station and not is_headed and _LILA_KEY.search(text):
        return "LILA"
    if (
        LIST_LINE.match(lines[0])
        or DAY_IN_ONE_LINE.fullmatch(lines[0].strip())
        or (DAY_LINE.fullmatch(lines[0].strip()) and re.search(r"\n\d\d?:\d\d#", text))
    ):
        return "WSV"
    layout = load_layout(folder)
    with suppress(UserError):
        cards = [line for line in lines if not line.startswith(layout.comment_mark)][: layout.cards]
        if head := [Place(file, 0, card) for card in cards]:
            header_numbers(header_fields(head, layout), head, layout)
            return "GMD"
    is_lila = has_station and not (table and table.header)
    if is_lila and not re.search(r'(?m)^[ "]*\d', text) and has_rows(lines):
        return None  # its rows start with a name, so it is a table whose header is not understood
    return "LILA" if is_lila else "CSV" if table else None


def format_of(file: Path, folder: Path) -> Format:
    """Gives a file's format, and refuses a file whose format cannot be told."""
    if form := detect_format(file, folder):
        return form
    start = next(read_chunks(file), None) if b"\0" not in next(read_blocks(file)) else None
    if start and has_rows(start.data[:300_000].decode(errors="ignore").split("\n")[:300]):
        find_table(start, Reading("measurement"))  # refuses with the line and what it lacks
        return "CSV"
    raise refusal(file, "input.unknown_format")
