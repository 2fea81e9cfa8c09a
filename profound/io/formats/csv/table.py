"""Reads and writes CSV files: forecasts and measurements, long and wide."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path

import numpy as np

from profound.arrays import FloatArray, IntArray, expand, run_starts
from profound.clock import DAY, HOUR, to_datetime
from profound.io.formats.batches import Batch, Hydrograph, Label, Reading, make_batch
from profound.io.formats.csv.account import account_for
from profound.io.formats.csv.columns import TableLayout, cells_of
from profound.io.formats.csv.header import find_table
from profound.io.formats.csv.labels import row_labels
from profound.io.formats.csv.titles import RULE, title_of
from profound.io.formats.csv.words import LEAD_SECONDS, heading_of
from profound.io.formats.rows import exact_time, value_rows
from profound.messages import UserError, notes, warn
from profound.spelling import plain
from profound.text.cell_numbers import cell_numbers
from profound.text.cells import Cells, as_cell, split_cells
from profound.text.files import Chunk, look_ahead, refusal
from profound.text.parquet import parquet_columns, refusing_damage
from profound.text.tables import is_parquet, table_chunks
from profound.text.times import NO_TIME, NO_ZONE, FileTimes, iso_offset, parse_times
from profound.text.typed_cells import TypedCells, cells_of_values, typed_cells
from profound.text.zones import Zone, named_zone

_NO_CLOCK = "--:--"
_CLOCK_OF = {"time": "clock", "issue": "issue_clock"}
_LONGEST_LEAD_HOURS = 1e6


def read_csv(file: Path, reading: Reading) -> Iterator[Batch]:
    """Reads a table: a CSV file, a workbook, Parquet or JSON."""
    chunks = table_chunks(file, reading.advance)
    first = next(chunks, None)
    if first is None or not first.data.strip():
        return
    table = find_table(first, reading)
    account_for(table, first, reading)
    if reading.role == "forecast" and not table.is_forecast:
        notes.once(warn("csv.no_issue").at(first.place(table.first_row - 1)))
    body = first.data.split(b"\n", table.first_row)[-1]
    first = replace(
        first,
        data=body,
        first_line=first.first_line + table.first_row,
        values=first.values[table.first_row :],
    )
    work = partial(_read_chunk, table=table, times=FileTimes(file), reading=reading)
    has_zone: set[bool] = set()
    text = (_typed_rows(chunk, table) or chunk for chunk in chain([first], chunks) if chunk.data)
    for batch in look_ahead(work, _typed_body(file, table, reading) or text):
        has_zone.update(label.zone is not None for label in batch.labels)
        if len(has_zone) > 1:
            raise refusal(file, "csv.some_zones")
        yield batch


def _typed_body(file: Path, table: TableLayout, reading: Reading) -> Iterator[Chunk | TypedCells] | None:
    """The rows of a Parquet table whose column names are its header, and whose values are numbers."""
    if table.first_row != 1 or table.separator != ";" or not is_parquet(file):
        return None
    body = _parquet_cells(file, reading)
    first = next(body)
    numbers = _columns_of_numbers(table)
    is_typed = len(first.columns) == len(table.header) and min(numbers, default=-1) >= 0
    return chain([first], body) if is_typed and first.holds_numbers(numbers) else None


def _typed_rows(chunk: Chunk, table: TableLayout) -> TypedCells | None:
    """The rows of a workbook or of JSON, if each cell of the table has a column of its own there."""
    numbers = _columns_of_numbers(table)
    if not chunk.values or table.separator != ";" or min(numbers, default=-1) < 0:
        return None
    times = [table.columns[role] for role in ("issue", "time") if role in table.columns]
    return cells_of_values(chunk, len(table.header), set(numbers), times)


def _columns_of_numbers(table: TableLayout) -> list[int]:
    has_lead = "lead" in table.columns and "time" not in table.columns
    return [*(table.leads or table.values), *([table.columns["lead"]] if has_lead else [])]


def _parquet_cells(file: Path, reading: Reading) -> Iterator[TypedCells]:
    line = 2
    for _, columns in parquet_columns(file):
        yield typed_cells(Chunk(file, b"", line), columns)
        line += len(columns[0])
    if reading.advance:
        reading.advance(file.stat().st_size)


def _numbers(cells: Cells, index: IntArray) -> FloatArray:
    return cells.numbers(index) if isinstance(cells, TypedCells) else cell_numbers(cells, index)


def _read_chunk(chunk: Chunk | TypedCells, table: TableLayout, times: FileTimes, reading: Reading) -> Batch:
    if isinstance(chunk, TypedCells):
        with refusing_damage(chunk.chunk.file):
            return _read_cells(chunk, table, times, reading)
    return _read_cells(split_cells(chunk, table.separator), table, times, reading)


def _read_cells(cells: Cells, table: TableLayout, times: FileTimes, reading: Reading) -> Batch:
    leading = "issue" if "issue" in table.columns else "time"
    if leading == "issue" and not table.has_row_per_forecast and table.columns["issue"] < min(table.values):
        cells = cells.with_repeats(table.columns["issue"] + 1)
    everything = np.arange(len(cells.first))
    time, zone = _times(cells, everything, table, leading, times)
    rows = np.flatnonzero(time != NO_TIME)
    if len(rows) < len(time):
        _check_skipped(cells, np.flatnonzero(time == NO_TIME), table, leading)
        time, zone = time[rows], zone[rows]
    _check_widths(cells, rows, table)
    if table.has_row_per_forecast:
        return _wide_forecasts(cells, rows, table, time, zone, reading)
    if leading == "issue":
        issue, time, zone = _valid_times(cells, rows, table, time, zone, times)
    else:
        issue = _stated_issue(table, zone)
    label, labels = row_labels(cells, rows, table, zone, reading)
    columns, starts = np.array(list(table.values), np.int64), run_starts(label, issue)
    count = len(columns)
    return make_batch(
        labels,
        np.tile(time, count) if count > 1 else time,
        _numbers(cells, (columns[:, None] + cells.first[rows]).ravel()),
        label=(np.arange(count)[:, None] * (len(labels) // count) + label[starts]).ravel(),
        issue=np.tile(issue[starts], count),
        record=np.repeat(np.arange(count), len(starts)),
        line=np.tile(rows[starts] + cells.chunk.first_line, count),
        length=np.tile(np.diff(starts, append=len(rows)), count),
    )


def _stated_issue(table: TableLayout, zone: IntArray) -> IntArray:
    """The issue time of the whole table, on each row's clock."""
    offset = table.zones.get("issue", Zone()).offset
    if table.issue == NO_TIME or offset is None:
        return np.full(len(zone), table.issue)
    return table.issue + np.where(zone == NO_ZONE, 0, zone - offset)


def _times(
    cells: Cells, rows: IntArray, table: TableLayout, role: str, times: FileTimes
) -> tuple[IntArray, IntArray]:
    """A time's own zone comes first, then that of a column of zones, then that of heading or title."""
    seconds, zones = _written_times(cells, rows, table, role, times)
    if "zone" in table.columns:
        codes, texts = cells.distinct(cells.column(rows, table.columns["zone"]))
        offsets = [(named_zone(text) or Zone()).offset for text in texts]
        stated = np.array([NO_ZONE if offset is None else offset for offset in offsets], np.int64)
        zones = np.where(zones == NO_ZONE, stated[codes], zones)
    if (offset := table.zones.get(role, Zone()).offset) is not None:
        zones = np.where(zones == NO_ZONE, offset, zones)
    return seconds, zones


def _written_times(
    cells: Cells, rows: IntArray, table: TableLayout, role: str, times: FileTimes
) -> tuple[IntArray, IntArray]:
    if isinstance(cells, TypedCells):
        codes, seconds, zones = cells.times(rows, table.columns[role], times.column)
    else:
        codes, texts = cells.distinct_in(rows, table.columns[role])
        seconds, zones = times.column(texts)
    if _CLOCK_OF[role] not in table.columns:
        is_one_zone = len(zones) and (zones == zones[0]).all()
        return seconds.take(codes), np.full(len(codes), zones[0]) if is_one_zone else zones.take(codes)
    clock_codes, clocks = cells.distinct(cells.column(rows, table.columns[_CLOCK_OF[role]]))
    has_minutes = any(len(text) > 2 and text.isdecimal() for text in clocks)
    clock, zones = parse_times(f"01.01.1970 {_clock_text(text, has_minutes, table, role)}" for text in clocks)
    day, clock = seconds[codes], clock[clock_codes]
    if len(both := np.flatnonzero((day != NO_TIME) & (day % DAY > 0) & (clock != NO_TIME))):
        if len(differing := both[day[both] % DAY != clock[both]]):
            raise refusal(cells.place(rows[differing[0]]), "column.two_clocks")
        clock[both] = 0
    return np.where((day == NO_TIME) | (clock == NO_TIME), NO_TIME, day + clock), zones[clock_codes]


def _clock_text(text: str, has_minutes: bool, table: TableLayout, role: str) -> str:
    """Bare digits are hours and minutes, as in 1800. They are hours in a column of hours, or if none has three."""
    if not text.isdecimal() or len(text) > 4:
        return "00:00" if text == _NO_CLOCK else text
    word = heading_of(table.header[table.columns[_CLOCK_OF[role]]]).word
    hours, minutes = divmod(int(text), 100) if has_minutes or word == "hhmm" else (int(text), 0)
    return f"{hours:02}:{minutes:02}"


def _lead_unit(table: TableLayout, cells: Cells) -> int:
    """In seconds. A heading that names none means hours."""
    note = heading_of(table.header[table.columns["lead"]]).note
    if note and plain(note) not in LEAD_SECONDS:
        raise refusal(cells.chunk.file, "column.lead_unit", found=note)
    return LEAD_SECONDS[plain(note)] if note else HOUR


def _bad_time(cells: Cells, line: int, table: TableLayout, role: str) -> UserError:
    place = cells.place(line)
    row = cells_of(place.text, table.separator)
    numbers = [table.columns[key] for key in (role, _CLOCK_OF[role]) if key in table.columns]
    return refusal(place, "input.time", found=" ".join(row[n] for n in numbers if n < len(row)))


def _check_skipped(cells: Cells, lines: IntArray, table: TableLayout, role: str) -> None:
    """A line without a time must be empty, a comment, or a header or title again, as in joined files."""
    lines = cells.overfull(lines, 0)
    for line, text in zip(lines.tolist(), cells.line_texts(lines), strict=True):
        row = cells_of(text, table.separator)
        if tuple(row) == table.header or text.strip() in table.around or RULE.fullmatch(text.strip()):
            continue
        key, entries = title_of(text)
        if table.titles.get(key, entries) != entries:
            raise refusal(cells.place(line), "csv.second_title")
        is_comment = text.startswith("#") and not text.startswith("####")
        if not is_comment and any(cell.strip(";,") for cell in row):
            raise _bad_time(cells, line, table, role)


def _check_widths(cells: Cells, rows: IntArray, table: TableLayout) -> None:
    needed = max([*table.columns.values(), *table.values]) + 1
    wrong = rows[cells.count[rows] < needed]
    if table.header:
        wrong = np.union1d(wrong, cells.overfull(rows, len(table.header)))
    if len(wrong):
        place = cells.place(wrong[0])
        found = len(cells_of(place.text, table.separator))
        raise refusal(place, "csv.row_width", found=found, expected=len(table.header) or needed)
    if cells.ends_open(rows):
        place, counts = cells.place(rows[-1]), cells.count[rows]
        is_short = len(rows) > 1 and counts[-1] < counts[:-1].min()
        if (is_short and table.header and not table.leads) or place.text.count('"') % 2:
            raise refusal(place, "input.cut")
        if counts[-1] <= (len(table.header) or 2**30) and not place.text.endswith('"'):
            notes.add(warn("input.open_end").at(place))


def _valid_times(
    cells: Cells, rows: IntArray, table: TableLayout, issue: IntArray, zone: IntArray, times: FileTimes
) -> tuple[IntArray, IntArray, IntArray]:
    """Issue and valid times, both on the clock of the valid time, and that clock's zone."""
    if "time" not in table.columns:
        hours = _numbers(cells, cells.first[rows] + table.columns["lead"]) * (_lead_unit(table, cells) / HOUR)
        if len(bad := np.flatnonzero(~(np.abs(hours) < _LONGEST_LEAD_HOURS))):
            raise refusal(cells.place(rows[bad[0]]), "csv.lead")
        return issue, issue + np.rint(hours * HOUR / 60).astype(np.int64) * 60, zone
    time, valid_zone = _times(cells, rows, table, "time", times)
    if len(bad := np.flatnonzero(time == NO_TIME)):
        raise _bad_time(cells, int(rows[bad[0]]), table, "time")
    if (valid_zone == zone).all():
        return issue, time, zone
    if len(bad := np.flatnonzero((valid_zone == NO_ZONE) != (zone == NO_ZONE))):
        raise refusal(cells.place(rows[bad[0]]), "csv.some_zones")
    return issue + valid_zone - zone, time, valid_zone


def _wide_forecasts(
    cells: Cells, rows: IntArray, table: TableLayout, issue: IntArray, zone: IntArray, reading: Reading
) -> Batch:
    if table.leads:
        lengths = np.searchsorted(list(table.leads), cells.count[rows])
        position = expand(np.zeros_like(lengths), lengths)
        column, lead = np.array(list(table.leads))[position], np.array(list(table.leads.values()))[position]
    else:
        lengths = cells.count[rows] - 2
        column = expand(np.full(len(rows), 2), lengths)
        lead = (column - 1) * reading.step
    value = _numbers(cells, np.repeat(cells.first[rows], lengths) + column)
    label, labels = row_labels(cells, rows, table, zone, reading)
    line = rows + cells.chunk.first_line
    time = np.repeat(issue, lengths) + lead
    return make_batch(labels, time, value, label=label, issue=issue, record=line, line=line, length=lengths)


def csv_lines(series: Iterable[Hydrograph], labels: Sequence[Label]) -> Iterator[str]:
    """Yields the lines of a CSV file in the long shape.

    Further columns appear only where a series needs them.
    """
    extras = {"Einheit": "unit", "Datenart": "quantity", "Parameter": "parameter", "Member": "member"}
    extras = {head: name for head, name in extras.items() if any(getattr(label, name) for label in labels)}
    if len({label.quantity for label in labels}) < 2:
        extras.pop("Datenart", None)
    is_forecast = any("vhs" in label.origin for label in labels)
    yield ";".join(["Pegel", *["VZP"] * is_forecast, "Datum", "Wert", *extras])
    for one in series:
        spell = _zoned(one.label.zone)
        start = f"{as_cell(one.label.name)};" + (f"{spell(one.issue)};" if is_forecast else "")
        end = "".join(f";{as_cell(getattr(one.label, name))}" for name in extras.values())
        yield from (start + line for line in value_rows([one], spell, "-9999", end=end))


def _zoned(zone: int | None) -> Callable[[int], str]:
    if zone is None:
        return exact_time
    offset = iso_offset(zone)
    return lambda seconds: to_datetime(seconds).isoformat() + offset
