"""Columns as Parquet, and back. A time is a whole number of seconds in memory, and a timestamp on disk."""

from collections.abc import Collection, Mapping
from io import BytesIO

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from profound.arrays import AnyArray, IntArray
from profound.text.arrow import to_arrow, to_numpy

_ROWS_PER_BATCH = 16_384
_BYTES_PER_PAGE = 65_536  # a page is copied several times, which is quicker while it fits the cache
_QUICKEST = -1
_TYPES: dict[str, type[np.generic]] = {
    "double": np.float64,
    "int64": np.int64,
    "int16": np.int16,
    "int8": np.int8,
    "bool": np.bool_,
}


def timestamps(seconds: IntArray, repeats: IntArray | int = 1) -> pa.Array:
    """Turns times in seconds into a column of timestamps, each `repeats` times."""
    return to_arrow(np.repeat(seconds * 1000, repeats)).view(pa.timestamp("ms"))


def parquet_bytes(columns: Mapping[str, pa.Array], repeating: Collection[str] = ()) -> bytes:
    """Writes columns as a Parquet file.

    Whole numbers are stored as differences, which shrinks regular times to a few bits a row. Compressing the
    `repeating` ones as they are does as much in half the time.
    """
    sink = BytesIO()
    schema = pa.schema(pa.field(name, array.type, nullable=False) for name, array in columns.items())
    whole = [f.name for f in schema if pa.types.is_integer(f.type) or pa.types.is_timestamp(f.type)]
    pq.write_table(
        pa.Table.from_arrays(list(columns.values()), schema=schema),
        sink,
        compression={name: "zstd" if name in repeating else "snappy" for name in whole},
        compression_level=dict.fromkeys(repeating, _QUICKEST),
        use_dictionary=[field.name for field in schema if pa.types.is_dictionary(field.type)],
        write_statistics=False,
        column_encoding={name: "DELTA_BINARY_PACKED" for name in whole if name not in repeating},
        write_batch_size=_ROWS_PER_BATCH,
        data_page_size=_BYTES_PER_PAGE,
    )
    return sink.getvalue()


def parquet_columns(data: bytes) -> dict[str, AnyArray]:
    """Reads the columns of a Parquet file.

    A column of texts comes as numbers, with the texts that they stand for under `NAME_texts`.
    """
    table = pq.ParquetFile(pa.BufferReader(data)).read(use_threads=False).unify_dictionaries()
    arrays = {name: table.column(name).combine_chunks() for name in table.column_names}
    texts = {name: array.dictionary for name, array in arrays.items() if pa.types.is_dictionary(array.type)}
    return {name: _values(array) for name, array in arrays.items()} | {
        f"{name}_texts": np.array(own.to_pylist(), str) for name, own in texts.items()
    }


def _values(array: pa.Array) -> AnyArray:
    if pa.types.is_timestamp(array.type):
        return to_numpy(array, np.int64) // 1000
    if pa.types.is_dictionary(array.type):
        return to_numpy(array.indices, np.int32)
    return to_numpy(array, _TYPES[str(array.type)])
