"""A gauge's pair table and opening balance as Parquet."""

from dataclasses import dataclass
from datetime import datetime
from hashlib import sha256
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from profound.analysis.pairs import Opening, Pairs, Ranking
from profound.archive.manifest import Entry, damaged, read_manifest
from profound.arrays import AnyArray, run_starts
from profound.clock import to_seconds
from profound.control.plan import MEASURES
from profound.messages import UserError, say
from profound.text.arrow import to_arrow, to_numpy

_NAMES_ON_DISK = {"issue": "issue_time", "lead": "lead_seconds", "at_issue": "observed_at_issue"}
_TYPES: dict[str, type[np.generic]] = {
    "double": np.float64,
    "int64": np.int64,
    "int16": np.int16,
    "int8": np.int8,
    "bool": np.bool_,
}
# An opening balance's `kind` is the number of a measure, or one of these.
_TABLE, _ISSUE, _MISSING = 10, 11, 12


@dataclass(frozen=True)
class Stored:
    """A gauge's earlier results. With only result files to go by, `entry` and `pairs` are None."""

    entry: Entry | None = None
    pairs: Pairs | None = None
    opening: Opening | None = None

    def periods(self) -> list[tuple[int, int]]:
        times = [
            [to_seconds(datetime.fromisoformat(t)) for t in p]
            for p in (self.entry.periods if self.entry else [])
        ]
        return [(begin, end) for begin, end in times]


def _parquet(columns: dict[str, pa.Array]) -> bytes:
    sink = pa.BufferOutputStream()
    whole = {
        name: "DELTA_BINARY_PACKED" for name, array in columns.items() if not pa.types.is_floating(array.type)
    }
    whole.pop("usable", None)
    schema = pa.schema(pa.field(name, array.type, nullable=False) for name, array in columns.items())
    table = pa.Table.from_arrays(list(columns.values()), schema=schema)
    pq.write_table(
        table, sink, compression="none", use_dictionary=False, write_statistics=False, column_encoding=whole
    )
    data: bytes = sink.getvalue().to_pybytes()
    return data


def _columns(data: bytes) -> dict[str, AnyArray]:
    table = pq.ParquetFile(pa.BufferReader(data)).read(use_threads=False)
    columns = {}
    for name in table.column_names:
        chunks = table.column(name).chunks
        kind = table.schema.field(name).type
        is_time = pa.types.is_timestamp(kind)
        dtype = np.int64 if is_time else _TYPES[str(kind)]
        values = np.concatenate([np.empty(0, dtype), *(to_numpy(chunk, dtype) for chunk in chunks)])
        columns[name] = values // 1000 if is_time else values
    return columns


def pair_bytes(pairs: Pairs) -> bytes:
    columns = {_NAMES_ON_DISK.get(name, name): to_arrow(values) for name, values in pairs.columns.items()}
    return _parquet(columns | {"issue_time": to_arrow(pairs["issue"] * 1000).view(pa.timestamp("ms"))})


def opening_bytes(opening: Opening) -> bytes:
    """One long table: each row is an error, a count, a present forecast or a missing pair."""
    parts: list[tuple[object, ...]] = [
        (_ISSUE, 0, 0, 0.0, opening.issues),
        (_MISSING, opening.missing[:, 1], opening.missing[:, 2], 0.0, opening.missing[:, 0]),
        *(
            (_TABLE, lead, np.arange(table.size), 0.0, table.ravel())
            for lead, table in opening.tables.items()
        ),
        *(
            (
                MEASURES.index(measure),
                lead,
                case,
                ranking.errors,
                0 if ranking.shifts is None else ranking.shifts,
            )
            for (measure, lead, case), ranking in opening.rankings.items()
        ),
    ]
    spread = [np.broadcast_arrays(*map(np.asarray, part)) for part in parts]
    names = ("kind", "lead_seconds", "item", "error", "number")
    columns = {name: np.concatenate([part[i] for part in spread]) for i, name in enumerate(names)}
    return _parquet(
        {name: to_arrow(v if name == "error" else v.astype(np.int64)) for name, v in columns.items()}
    )


def _opening(columns: dict[str, AnyArray], windows: bool) -> Opening:
    kind, lead, item, number = (columns[name] for name in ("kind", "lead_seconds", "item", "number"))
    rankings = {}
    starts = run_starts(kind, lead, np.where(kind < _TABLE, item, 0)).tolist()
    for start, stop in zip(starts, [*starts[1:], len(kind)], strict=False):
        if kind[start] < _TABLE:
            measure = MEASURES[kind[start]]
            shifts = number[start:stop] if windows and measure != "Lag" else None
            rankings[measure, int(lead[start]), int(item[start])] = Ranking(
                columns["error"][start:stop], shifts
            )
    counts = kind == _TABLE
    tables = {one: number[counts & (lead == one)].reshape(-1, 4) for one in np.unique(lead[counts]).tolist()}
    return Opening(
        rankings, tables, number[kind == _ISSUE], np.column_stack([number, lead, item])[kind == _MISSING]
    )


def stored_name(kind: str, stem: str, data: bytes) -> tuple[str, str]:
    """File name and checksum. The name follows the content, so a new table never overwrites the old."""
    checksum = sha256(data).hexdigest()
    return f"{kind}-{stem}.{checksum[:10]}.parquet", checksum


def checked_bytes(store: Path, entry: Entry, name: str) -> bytes:
    data = (store / name).read_bytes() if (store / name).is_file() else b""
    if sha256(data).hexdigest() != entry.files[name]:
        if name not in read_manifest(store).files():
            raise UserError(say("store.replaced", store=store))
        raise damaged(store / name)
    return data


def load_gauge(store: Path, entry: Entry) -> Stored:
    in_memory = {on_disk: name for name, on_disk in _NAMES_ON_DISK.items()}
    columns = _columns(checked_bytes(store, entry, entry.pair_file))
    opening = None
    if entry.opening_file:
        opening = _opening(
            _columns(checked_bytes(store, entry, entry.opening_file)), entry.settings["windows"]
        )
    return Stored(
        entry, Pairs({in_memory.get(name, name): values for name, values in columns.items()}), opening
    )
