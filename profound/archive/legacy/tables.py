"""The two kinds of history that hold no series, as Parquet: pairs of format 1, and an opening balance."""

import numpy as np

from profound.archive.legacy.opening import OpeningBalance
from profound.archive.parquet import parquet_bytes, parquet_columns, timestamps
from profound.arrays import run_starts
from profound.job.plan import MEASURES
from profound.methods.pairs.table import Pairs, Ranking
from profound.text.arrow import to_arrow

_NAMES_ON_DISK = {"issue": "issue_time", "lead": "lead_seconds", "at_issue": "observed_at_issue"}
# An opening balance's `kind` is the number of a measure, or one of these.
_TABLE, _ISSUE, _MISSING = 10, 11, 12


def pair_bytes(pairs: Pairs) -> bytes:
    """Writes pairs of format 1 as Parquet."""
    columns = {_NAMES_ON_DISK.get(name, name): to_arrow(values) for name, values in pairs.columns.items()}
    return parquet_bytes(columns | {"issue_time": timestamps(pairs["issue"])})


def pairs_from(data: bytes) -> Pairs:
    """Reads pairs of format 1 from Parquet."""
    in_memory = {on_disk: name for name, on_disk in _NAMES_ON_DISK.items()}
    return Pairs({in_memory.get(name, name): values for name, values in parquet_columns(data).items()})


def opening_bytes(opening: OpeningBalance) -> bytes:
    """Writes an opening balance as Parquet.

    One long table: each row is an error, a count, a present forecast or a missing pair.
    """
    parts: list[tuple[object, ...]] = [
        (_ISSUE, 0, 0, 0.0, opening.issues),
        (_MISSING, opening.missing[:, 1], opening.missing[:, 2], 0.0, opening.missing[:, 0]),
    ]
    for lead, table in opening.tables.items():
        parts.append((_TABLE, lead, np.arange(table.size), 0.0, table.ravel()))
    for (measure, lead, case), ranking in opening.rankings.items():
        shifts = 0 if ranking.shifts is None else ranking.shifts
        parts.append((MEASURES.index(measure), lead, case, ranking.errors, shifts))
    spread = [np.broadcast_arrays(*map(np.asarray, part)) for part in parts]
    names = ("kind", "lead_seconds", "item", "error", "number")
    columns = {name: np.concatenate([part[i] for part in spread]) for i, name in enumerate(names)}
    return parquet_bytes(
        {name: to_arrow(v if name == "error" else v.astype(np.int64)) for name, v in columns.items()}
    )


def opening_from(data: bytes, windows: bool) -> OpeningBalance:
    """Reads an opening balance from Parquet. With `windows`, its errors other than Lag have shifts."""
    columns = parquet_columns(data)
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
    return OpeningBalance(
        rankings, tables, number[kind == _ISSUE], np.column_stack([number, lead, item])[kind == _MISSING]
    )
