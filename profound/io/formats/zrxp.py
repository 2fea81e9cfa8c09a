"""Reads and writes ZRXP."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from pathlib import Path

import numpy as np

from profound.arrays import FloatArray, IntArray, run_starts
from profound.clock import to_datetime
from profound.io.formats.batches import Batch, Hydrograph, Label, Reading, make_batch
from profound.io.formats.rows import parameter_of, stated, value_rows
from profound.messages import Place, UserError, notes, warn
from profound.text.cell_numbers import cell_numbers
from profound.text.cells import BLANKS, Cells, split_cells
from profound.text.files import look_ahead, read_chunks, refusal
from profound.text.numbers import number_in
from profound.text.times import NO_TIME, NO_ZONE, FileTimes, zone_text
from profound.text.units import quantity_of, usual_unit
from profound.text.zones import Zone, named_zone

ITEM_SEPARATOR = re.compile(r"\|\*\||;\*;")
TRAITS = {"river": "SWATER"} | {key: key for key in ("REXCHANGE", "TSPATH", "CNR", "CMW", "RTIMELVL")}
"""Each trait with its keyword."""
_ITEM = re.compile(rf"(?is)(SNAME|SANR|CNAME|CUNIT|RINVAL|TZ|LAYOUT|{'|'.join(TRAITS.values())})(.*)")
_PATH = re.compile(r"/?[^/]*/([^/]+)/([^/]+)/.+")  # site, station, parameter, series
_NEGATIVE = re.compile(r"-0*[1-9][0-9]*([.,]0*)?")
_ABSENT = 2**20  # a column number that no row reaches


@dataclass(frozen=True)
class _Header:
    """`columns` holds the numbers of the valid time, the issue time, the member, the value and the status."""

    label: Label
    missing: float
    columns: tuple[int, ...]


@dataclass
class _Block:
    line: int = 0
    items: dict[str, tuple[str, int]] = field(default_factory=dict)
    header: _Header | None = None
    rows: int = 0


def read_zrxp(file: Path, reading: Reading) -> Iterator[Batch]:
    """Reads a ZRXP file."""
    times, current = FileTimes(file), _Block()
    for cells in look_ahead(partial(split_cells, separator=BLANKS), read_chunks(file, reading.advance)):
        codes, texts = cells.distinct(cells.column(np.arange(len(cells.first)), 0))
        is_header = np.array([text.startswith("#") for text in texts], bool)[codes]
        is_empty = np.array([not text.strip(";,") for text in texts], bool)[codes] & (cells.count < 2)
        rows, heads = np.flatnonzero(~is_header & ~is_empty), np.flatnonzero(is_header)
        blocks, counts, seen = [current], [0], 0
        rows_before = np.searchsorted(rows, heads).tolist()
        for line, before, text in zip(heads.tolist(), rows_before, cells.line_texts(heads), strict=True):
            if text.lstrip().startswith("##"):
                continue
            counts[-1] += before - seen
            seen, items = before, _items(text)
            number = cells.chunk.first_line + line
            if current.rows or counts[-1] or not current.line or items.keys() & current.items.keys():
                current = _Block(number)
                blocks.append(current)
                counts.append(0)
            current.items.update({key: (value, number) for key, value in items.items()})
        counts[-1] += len(rows) - seen
        if counts[0] and not blocks[0].line:
            raise refusal(cells.place(rows[0]), "zrxp.no_header")
        filled = [(block, count) for block, count in zip(blocks, counts, strict=True) if count]
        for block, count in filled:
            block.header, block.rows = block.header or _header(file, block), block.rows + count
        if filled:
            yield _batch(cells, rows, filled, times)


@lru_cache(maxsize=2**12)
def _items(line: str) -> dict[str, str]:
    matches = (_ITEM.fullmatch(item.strip()) for item in ITEM_SEPARATOR.split(line.strip().lstrip("#")))
    return {match[1].upper(): match[2].strip() for match in matches if match}


def _header(file: Path, block: _Block) -> _Header:
    items = {key: value for key, (value, _) in block.items.items()}

    def fault(key: str, message: str) -> UserError:
        found, line = block.items.get(key, ("", block.line))
        return refusal(Place(file, line), message, found=found)

    path = _PATH.fullmatch(items.get("TSPATH", ""))
    code, alias = items.get("SANR") or (path[1] if path else ""), items.get("REXCHANGE", "")
    name = items.get("SNAME") or items.get("SANR") or alias or code or items.get("TSPATH")
    if not name:
        raise fault("SNAME", "zrxp.no_name")
    if (zone := _zone(items.get("TZ", ""))) is None:
        raise fault("TZ", "input.zone")
    if (missing := number_in(items.get("RINVAL") or "-777")) is None:
        raise fault("RINVAL", "input.number")
    words = items.get("LAYOUT", "timestamp,value,status").lower().replace("primary_", "")
    layout = re.findall(r"[a-z_]+", words)
    if not {"timestamp", "value"} <= set(layout):
        raise fault("LAYOUT", "zrxp.layout")
    stamp, forecast, *others = (
        layout.index(word) if word in layout else _ABSENT
        for word in ("timestamp", "forecast", "member", "value", "status")
    )
    unit, parameter = usual_unit(items.get("CUNIT", "")), items.get("CNAME", "")
    origin = "mes" if forecast == _ABSENT else "vhs"
    quantity = quantity_of(unit, parameter or (path[2] if path else ""))
    traits = stated({trait: items.get(key, "") for trait, key in TRAITS.items()})
    label = Label(name, origin, quantity, unit, zone.offset, code, alias or items.get("TSPATH", ""))
    label = label._replace(parameter=parameter, traits=traits, local_zone=zone.local)
    times = (stamp, _ABSENT) if origin == "mes" else (forecast, stamp)
    return _Header(label, missing, (*times, *others))


def _zone(text: str) -> Zone | None:
    """KISTERS means summer time by `CET`, and other writers may not, so it is handed on as it is."""
    if text.upper() == "CET":
        return Zone(local="CET")
    return named_zone(text) if text else Zone()


def _apply_status(cells: Cells, rows: IntArray, column: IntArray, value: FloatArray) -> None:
    """A negative status makes a value missing. One warning counts them over all files."""
    given = np.flatnonzero(column < cells.count[rows])
    codes, texts = cells.distinct(cells.column(rows[given], column[given]))
    negative = given[np.array([bool(_NEGATIVE.fullmatch(text)) for text in texts], bool)[codes]]
    if not len(lost := negative[~np.isnan(value[negative])]):
        return
    value[lost] = np.nan
    notes.once(warn("zrxp.status", count=0).at(cells.place(rows[lost[0]])))
    for index, note in enumerate(notes.so_far()):
        if note.key == "zrxp.status":
            count = int(str(note.fields["count"])) + len(lost)
            notes.so_far()[index] = replace(note, fields={"count": count})


def _batch(cells: Cells, rows: IntArray, filled: list[tuple[_Block, int]], times: FileTimes) -> Batch:
    headers = [block.header for block, _ in filled if block.header]
    block = np.repeat(np.arange(len(filled)), [count for _, count in filled])
    columns = np.array([header.columns for header in headers]).T
    time, issue = (_times(cells, rows, numbers[block], times) for numbers in columns[:2])
    value_column = columns[3][block]
    # A row may end before its value. With a member column that would be ambiguous.
    short = (cells.count[rows] <= value_column) & (columns[2][block] != _ABSENT)
    if cells.ends_open(rows):
        if cells.count[rows[-1]] <= value_column[-1]:
            raise refusal(cells.place(rows[-1]), "input.cut")
        if cells.count[rows[-1]] == value_column[-1] + 1:
            notes.add(warn("input.open_end").at(cells.place(rows[-1])))
    if short.any():
        counts = {"found": int(cells.count[rows[short][0]]), "expected": int(value_column[short][0]) + 1}
        raise refusal(cells.place(rows[short][0]), "csv.row_width", **counts)
    missing = np.array([header.missing for header in headers])[block]
    value = cell_numbers(cells, cells.column(rows, value_column), missing)
    if (cells.count[rows] > value_column + 1).any() or (columns[4] < columns[3]).any():
        _apply_status(cells, rows, columns[4][block], value)
    member, members = cells.distinct(cells.column(rows, columns[2][block]))
    starts = run_starts(block, member, issue)
    kinds, label = np.unique(block[starts] * len(members) + member[starts], return_inverse=True)
    labels = [
        headers[k // len(members)].label._replace(member=members[k % len(members)]) for k in kinds.tolist()
    ]
    return make_batch(
        labels,
        time,
        value,
        label=label,
        issue=issue[starts],
        record=np.array([found.line for found, _ in filled])[block[starts]],
        line=rows[starts] + cells.chunk.first_line,
        length=np.diff(starts, append=len(rows)),
    )


def _times(cells: Cells, rows: IntArray, column: IntArray, times: FileTimes) -> IntArray:
    codes, texts = cells.distinct(cells.column(rows, column))
    seconds, zones = times.column(texts)
    whole = np.array([len(text) in (12, 14) and text.isdigit() for text in texts], bool)
    unfit = ((seconds == NO_TIME) | (zones != NO_ZONE) | ~whole)[codes] & (column != _ABSENT)
    if len(bad := np.flatnonzero(unfit)):
        raise refusal(cells.place(rows[bad[0]]), "zrxp.time", found=texts[codes[bad[0]]])
    return seconds[codes]


def _compact(seconds: int) -> str:
    return re.sub(r"\D", "", to_datetime(seconds).isoformat())


def zrxp_lines(series: Iterable[Hydrograph]) -> Iterator[str]:
    """Yields the lines of a ZRXP file, with a block for each hydrograph."""
    for one in series:
        label, is_forecast = one.label, one.issue != NO_TIME
        zone = "" if label.zone is None else zone_text(label.zone)
        items = {
            "SNAME": label.name,
            "SANR": label.code,
            "CNAME": parameter_of(label),
            "CUNIT": label.unit,
            "TZ": zone,
            **{TRAITS[trait]: value for trait, value in label.traits if trait in TRAITS},
        }
        yield "#" + "".join(
            f"{key}{re.sub(r'[|;][*][|;]', ' ', value)}|*|" for key, value in items.items() if value
        )
        member = "_".join(label.member.split()) or "0" * is_forecast
        yield f"#RINVAL-777|*|LAYOUT(timestamp{',forecast' * is_forecast}{',member' * bool(member)},value)|*|"
        start = f"{_compact(one.issue)} " if is_forecast else ""
        between = f" {member} " if member else " "
        yield from (start + line for line in value_rows([one], _compact, "-777", between, ""))
