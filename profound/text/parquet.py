"""Gives a Parquet table as lines: a header of its column names, then a line for each row."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path
from urllib.parse import unquote
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pyarrow as pa

from profound import limits
from profound.paths import partition_folders
from profound.text.arrow import parts, pc, strings, to_numpy
from profound.text.files import Chunk, check_limit, refusal
from profound.text.table_text import THREE_DECIMALS, cell_text

_CELLS_PER_CHUNK = 200_000
_TICKS_PER_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
_OF_A_DATE = ("year", "month", "day", "jahr", "monat", "tag")
_UNNAMED_INDEX = "__index_level_"
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def parquet_chunks(file: Path) -> Iterator[Chunk]:
    """Reads a Parquet file as chunks of lines, with `;` between the cells."""
    import pyarrow.parquet as pq

    with file.open("rb") as raw:
        try:
            yield from _chunks(file, pq.ParquetFile(raw))
        except (pa.ArrowException, OSError, ValueError, OverflowError, ZoneInfoNotFoundError) as error:
            raise refusal(file, "input.damaged", reason=str(error)) from error


def _chunks(file: Path, table: "pa.parquet.ParquetFile") -> Iterator[Chunk]:
    partitions = _partitions(file, table.schema_arrow)
    schema = pa.schema(
        [*table.schema_arrow, *((name, pa.string()) for name in partitions)], table.schema_arrow.metadata
    )
    headings = _headings(schema)
    check_limit(file, "input.columns", len(headings), limits.COLUMNS_PER_BLOCK)
    if not headings or any(pa.types.is_nested(field.type) for field in table.schema_arrow):
        raise refusal(file, "input.records")
    header = (";".join(map(cell_text, headings.values())) + "\n").encode()
    empty, separator, line_end = strings(["", ";", "\n"])
    line = 1
    for batch in table.iter_batches(max(1, _CELLS_PER_CHUNK // len(headings))):
        for name, value in partitions.items():
            batch = batch.append_column(name, pa.repeat(strings([value])[0], len(batch)))
        columns = [pc.coalesce(_texts(batch.column(number)), empty) for number in headings]
        columns[-1] = pc.binary_join_element_wise(columns[-1], empty, line_end)
        data, offsets = parts(pc.binary_join_element_wise(*columns, separator))
        check_limit(file, "input.long_line", np.diff(offsets).max(initial=0), limits.LINE_BYTES)
        yield Chunk(file, header + data[offsets[0] : offsets[-1]], line)
        line, header = line + len(batch) + bool(header), b""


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
            headings[number] = field.name
        elif pa.types.is_temporal(field.type):
            headings[number] = "time"
        elif not pa.types.is_integer(field.type):
            headings[number] = "gauge"
    return headings


def _texts(column: pa.Array) -> pa.Array:
    kind = column.type
    if pa.types.is_dictionary(kind):
        return _texts(column.dictionary).take(column.indices)
    if pa.types.is_integer(kind) or pa.types.is_null(kind):
        return column.cast(pa.string())
    encoded = column.dictionary_encode()  # each distinct value is spelt once
    distinct = encoded.dictionary
    if pa.types.is_floating(kind) or pa.types.is_decimal(kind):  # Arrow writes the shortest decimal
        texts = pc.replace_substring_regex(distinct.cast(pa.string()), THREE_DECIMALS, r"\10")
    elif pa.types.is_timestamp(kind):
        texts = strings(_time_texts(distinct))
    elif pa.types.is_duration(kind):  # a lead, in hours
        hours = to_numpy(distinct, np.int64) / (3600 * _TICKS_PER_SECOND[kind.unit])
        texts = strings([cell_text(lead) for lead in hours.tolist()])
    else:
        texts = strings([cell_text(text) for text in distinct.cast(pa.string()).to_pylist()])
    return texts.take(encoded.indices)


def _time_texts(times: pa.Array) -> list[str]:
    """Zones come from `zoneinfo`, since Arrow finds no zone database on Windows."""
    ticks, name = _TICKS_PER_SECOND[times.type.unit], times.type.tz
    seconds = (to_numpy(times, np.int64) + ticks // 2) // ticks
    if not name:
        return list(np.datetime_as_string(seconds.astype("datetime64[s]")).tolist())
    zone = datetime.strptime(name, "%z").tzinfo if name[0] in "+-" else ZoneInfo(name)
    return [(_EPOCH + timedelta(seconds=second)).astimezone(zone).isoformat() for second in seconds.tolist()]
