"""Gives a Parquet table as typed columns, or as lines: a header of its column names, then one for each row."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path
from urllib.parse import unquote
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pyarrow as pa

from profound import limits
from profound.arrays import IntArray
from profound.paths import partition_folders
from profound.text.arrow import parts, pc, strings, to_arrow, to_numpy
from profound.text.files import Chunk, check_limit, refusal
from profound.text.table_text import THREE_DECIMALS, cell_text

_CELLS_PER_CHUNK = 200_000
TICKS_PER_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
_OF_A_DATE = ("year", "month", "day", "jahr", "monat", "tag")
_PERIOD = re.compile(r"[0-9]*(D|h|H|min|T|s|S)")
_PERIOD_SECONDS = {"D": 86400, "h": 3600, "H": 3600, "min": 60, "T": 60, "s": 1, "S": 1}
_UNNAMED_INDEX = "__index_level_"
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def parquet_chunks(file: Path) -> Iterator[Chunk]:
    """Reads a Parquet file as chunks of lines, with `;` between the cells."""
    empty, separator, line_end = strings(["", ";", "\n"])
    line = 1
    with refusing_damage(file):
        for headings, typed in parquet_columns(file):
            header = (";".join(map(cell_text, headings)) + "\n").encode() if line == 1 else b""
            columns = [pc.coalesce(column_texts(column), empty) for column in typed]
            columns[-1] = pc.binary_join_element_wise(columns[-1], empty, line_end)
            data, offsets = parts(pc.binary_join_element_wise(*columns, separator))
            check_limit(file, "input.long_line", np.diff(offsets).max(initial=0), limits.LINE_BYTES)
            yield Chunk(file, header + data[offsets[0] : offsets[-1]], line)
            line += len(typed[0]) + bool(header)


@contextmanager
def refusing_damage(file: Path) -> Iterator[None]:
    """Turns Arrow's errors, and those of times out of range, into a refusal of the file."""
    try:
        yield
    except (pa.ArrowException, OSError, ValueError, OverflowError, ZoneInfoNotFoundError) as error:
        raise refusal(file, "input.damaged", reason=str(error)) from error


def parquet_columns(file: Path) -> Iterator[tuple[list[str], list[pa.Array]]]:
    """Reads a Parquet file some rows at a time: the headings, and a typed column for each."""
    import pyarrow.parquet as pq

    with file.open("rb") as raw, refusing_damage(file):
        table = pq.ParquetFile(raw)
        partitions = _partitions(file, table.schema_arrow)
        schema = pa.schema(
            [*table.schema_arrow, *((name, pa.string()) for name in partitions)], table.schema_arrow.metadata
        )
        headings = _headings(schema)
        check_limit(file, "input.columns", len(headings), limits.COLUMNS_PER_BLOCK)
        if not headings or any(pa.types.is_nested(field.type) for field in table.schema_arrow):
            raise refusal(file, "input.records")
        for batch in table.iter_batches(max(1, _CELLS_PER_CHUNK // len(headings))):
            for name, value in partitions.items():
                batch = batch.append_column(name, pa.repeat(strings([value])[0], len(batch)))
            yield list(headings.values()), [_plain(file, schema.field(n), batch.column(n)) for n in headings]


def _period(field: pa.Field) -> str:
    """The length of the pandas periods in a column, or nothing. Once loaded, pandas gives them a type."""
    metadata = field.metadata or {}
    if metadata.get(b"ARROW:extension:name") == b"pandas.period":
        return str(json.loads(metadata.get(b"ARROW:extension:metadata", b"{}")).get("freq", "?"))
    return str(field.type.freq) if getattr(field.type, "extension_name", "") == "pandas.period" else ""


def _plain(file: Path, field: pa.Field, column: pa.Array) -> pa.Array:
    """The column with categories as their values, and with periods as the times at which they start."""
    if period := _period(field):
        if not (match := _PERIOD.fullmatch(period)):
            raise refusal(file, "input.period", name=field.name, found=period)
        step = to_arrow(np.array([_PERIOD_SECONDS[match[1]]], np.int64))[0]
        return pc.multiply_checked(getattr(column, "storage", column), step).cast(pa.timestamp("s"))
    return column.dictionary_decode() if pa.types.is_dictionary(column.type) else column


def _partitions(file: Path, schema: pa.Schema) -> dict[str, str]:
    """The columns that a data set keeps in its folders' names, as in `station=Oberau`, but for parts of a date."""
    named = (unquote(folder).split("=", 1) for folder in partition_folders(file))
    return {
        name: value for name, value in named if name not in schema.names and name.lower() not in _OF_A_DATE
    }


def _headings(schema: pa.Schema) -> dict[int, str]:
    """By column number. pandas stores its index last: it goes first, unless it only counts the rows."""
    index = (schema.pandas_metadata or {}).get("index_columns", [])
    headings = {}
    for number, field in sorted(enumerate(schema), key=lambda column: column[1].name not in index):
        if not field.name.startswith(_UNNAMED_INDEX):
            is_lead = pa.types.is_duration(field.type)  # given in hours, whatever the heading says
            headings[number] = re.sub(r"[\[(].*[\])]", "[h]", field.name) if is_lead else field.name
        elif pa.types.is_temporal(field.type) or _period(field):
            headings[number] = "time"
        elif not pa.types.is_integer(field.type):
            headings[number] = "gauge"
    return headings


def column_texts(column: pa.Array) -> pa.Array:
    """Spells the values of a column as cells."""
    kind = column.type
    if pa.types.is_integer(kind) or pa.types.is_null(kind):
        return column.cast(pa.string())
    encoded = column.dictionary_encode()  # each distinct value is spelt once
    distinct = encoded.dictionary
    if pa.types.is_floating(kind) or pa.types.is_decimal(kind):  # Arrow writes the shortest decimal
        texts = pc.replace_substring_regex(distinct.cast(pa.string()), THREE_DECIMALS, r"\10")
    elif pa.types.is_timestamp(kind):
        texts = strings(_time_texts(distinct))
    elif pa.types.is_duration(kind):  # a lead, in hours
        hours = to_numpy(distinct, np.int64) / (3600 * TICKS_PER_SECOND[kind.unit])
        texts = strings([cell_text(lead) for lead in hours.tolist()])
    else:
        texts = strings([cell_text(text) for text in distinct.cast(pa.string()).to_pylist()])
    return texts.take(encoded.indices)


def whole_seconds(times: pa.Array) -> IntArray:
    """Gives timestamps without nulls as the nearest seconds since 1970."""
    ticks: int = TICKS_PER_SECOND[times.type.unit]
    seconds: IntArray = (to_numpy(times, np.int64) + ticks // 2) // ticks
    return seconds


def utc_offsets(seconds: IntArray, zone: str) -> list[int]:
    """Gives a zone's offset from UTC at each of these times, in seconds."""
    return [int((time.utcoffset() or timedelta()).total_seconds()) for time in _local_times(seconds, zone)]


def _local_times(seconds: IntArray, name: str) -> list[datetime]:
    """Zones come from `zoneinfo`, since Arrow finds no zone database on Windows."""
    zone = datetime.strptime(name, "%z").tzinfo if name[0] in "+-" else ZoneInfo(name)
    return [(_EPOCH + timedelta(seconds=second)).astimezone(zone) for second in seconds.tolist()]


def _time_texts(times: pa.Array) -> list[str]:
    seconds = whole_seconds(times)
    if not times.type.tz:
        return list(np.datetime_as_string(seconds.astype("datetime64[s]")).tolist())
    return [time.isoformat() for time in _local_times(seconds, times.type.tz)]
