"""Joins the pieces that readers yield into whole hydrographs, with one value for each time."""

from dataclasses import dataclass, replace

import numpy as np

from profound.arrays import FloatArray, IntArray, run_ends, run_starts, starts_of
from profound.formats.series import Batch
from profound.text.times import NO_TIME


@dataclass(frozen=True)
class Replaced:
    """Forecasts that a later one with the same issue time replaced, and two comments that differed."""

    count: int = 0
    comments: tuple[str, str] | None = None


def in_reading_order(batch: Batch) -> Batch:
    """Without the pieces that have no rows."""
    pieces = batch.pieces
    order = np.lexsort((pieces["line"], pieces["record"], pieces["file"]))
    return batch.take(order[pieces["length"][order] > 0])


def first_rows(batch: Batch) -> IntArray:
    """For each piece of a batch in reading order, the earliest time of its record."""
    records = run_starts(batch.pieces["file"], batch.pieces["record"], batch.pieces["label"])
    if not len(records):
        return records
    earliest = np.minimum.reduceat(batch.time, starts_of(batch.pieces["length"])[records])
    return np.repeat(earliest, np.diff(records, append=len(batch.pieces)))


def with_issue_times(batch: Batch) -> Batch:
    """A forecast that states no issue time was issued at its earliest row."""
    pieces = batch.pieces.copy()
    pieces["issue"] = np.where(pieces["issue"] == NO_TIME, first_rows(batch), pieces["issue"])
    return replace(batch, pieces=pieces)


def versions_of(batch: Batch, forecast: IntArray) -> tuple[IntArray, list[IntArray]]:
    """The pieces of the forecasts that a batch in reading order holds once; then of the others those of the
    first version, the second, and so on. All are sorted by `forecast`, which says whose each piece is."""
    order = np.argsort(forecast, kind="stable")
    pieces, forecast = batch.pieces[order], forecast[order]
    is_start = np.zeros(len(pieces), bool)
    is_start[run_starts(forecast, pieces["file"], pieces["record"])] = True
    hydrograph, starts, ends = np.cumsum(is_start), run_starts(forecast), run_ends(forecast)
    version = hydrograph - np.repeat(hydrograph[starts], ends - starts + 1)
    repeated = np.repeat(version[ends] > 0, ends - starts + 1)
    return order[~repeated], [order[repeated & (version == n)] for n in np.unique(version[repeated]).tolist()]


def last_forecasts(batch: Batch) -> tuple[Batch, Replaced]:
    """For each issue time, in rising order, the forecast read last; `kor` outranks all others."""
    corrected = np.array([label.mark == "kor" for label in batch.labels], bool)[batch.pieces["label"]]
    order = np.lexsort((corrected, batch.pieces["issue"]))
    pieces = batch.pieces[order]
    ends = run_ends(pieces["issue"])
    winner = np.repeat(ends, np.diff(ends, prepend=-1))
    lost = (pieces["file"] != pieces["file"][winner]) | (pieces["record"] != pieces["record"][winner])
    losers = pieces[lost]
    differing = np.flatnonzero(
        lost & (pieces["comment"] != pieces["comment"][winner]) & ~corrected[order][winner]
    )
    comments = None
    if len(differing):
        earlier, later = pieces["comment"][[differing[0], winner[differing[0]]]]
        comments = batch.comments[earlier], batch.comments[later]
    count = len(run_starts(losers["issue"], losers["file"], losers["record"]))
    return batch.take(order[~lost]), Replaced(count, comments)


def last_values(key: IntArray, value: FloatArray) -> tuple[IntArray, FloatArray, int]:
    """For each key in rising order the last value that is not missing; and how many were replaced."""
    present = ~np.isnan(value)
    if not present.all():
        key, value = key[present], value[present]
    if (key[1:] > key[:-1]).all():
        return key, value, 0
    order = np.argsort(key, kind="stable")
    last = order[run_ends(key[order])]
    return key[last], value[last], len(key) - len(last)
