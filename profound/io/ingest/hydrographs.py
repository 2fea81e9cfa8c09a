"""Joins the pieces that readers yield into whole hydrographs, with one value for each time."""

from dataclasses import dataclass, replace

import numpy as np

from profound.arrays import FloatArray, IntArray, run_ends, run_starts, starts_of
from profound.io.formats.batches import Batch, BatchSource, Pieces
from profound.io.ingest.portions import portions
from profound.text.times import NO_TIME


@dataclass(frozen=True)
class Replaced:
    """Forecasts that a later one with the same issue time replaced, and two comments that differed."""

    count: int = 0
    comments: tuple[str, str] | None = None


def reading_order(pieces: Pieces) -> IntArray:
    """Gives the numbers of the pieces in the order in which they were read, without those that have
    no rows."""
    order = np.lexsort((pieces["line"], pieces["record"], pieces["file"]))
    found: IntArray = order[pieces["length"][order] > 0]
    return found


def in_reading_order(batch: Batch) -> Batch:
    """Sorts a batch's pieces as they were read, and drops those that have no rows."""
    return batch.take(reading_order(batch.pieces))


def first_rows(source: BatchSource, order: IntArray) -> IntArray:
    """Gives the earliest time of each piece's record, for the pieces in reading order."""
    filled, earliest = np.sort(order), np.zeros(len(source.pieces), np.int64)
    for part in portions(source.pieces["length"][filled], np.arange(len(filled))):
        batch = source.take(filled[part])
        earliest[filled[part]] = np.minimum.reduceat(batch.time, starts_of(batch.pieces["length"]))
    records = run_starts(*(source.pieces[name][order] for name in ("file", "record", "label")))
    return np.repeat(np.minimum.reduceat(earliest[order], records), np.diff(records, append=len(order)))


def issue_times(source: BatchSource, order: IntArray) -> IntArray:
    """Gives the issue times of the pieces in reading order.

    A forecast that states none was issued at its earliest row.
    """
    stated: IntArray = source.pieces["issue"][order]
    is_absent = stated == NO_TIME
    return np.where(is_absent, first_rows(source, order), stated) if is_absent.any() else stated


def with_issue_times(batch: Batch) -> Batch:
    """Fills in the issue times that a batch in reading order lacks."""
    pieces = batch.pieces.copy()
    pieces["issue"] = issue_times(batch, np.arange(len(pieces)))
    return replace(batch, pieces=pieces)


def versions_of(batch: Batch, forecast: IntArray) -> tuple[IntArray, list[IntArray]]:
    """Sets apart the versions of the forecasts in a batch in reading order.

    Gives the pieces of the forecasts that it holds once; then of the others those of the first version, the
    second, and so on. All are sorted by `forecast`, which says whose each piece is.
    """
    if (forecast[1:] > forecast[:-1]).all():
        return np.arange(len(forecast)), []
    order = np.argsort(forecast, kind="stable")
    pieces, forecast = batch.pieces[order], forecast[order]
    is_start = np.zeros(len(pieces), bool)
    is_start[run_starts(forecast, pieces["file"], pieces["record"])] = True
    hydrograph, starts, ends = np.cumsum(is_start), run_starts(forecast), run_ends(forecast)
    version = hydrograph - np.repeat(hydrograph[starts], ends - starts + 1)
    repeated = np.repeat(version[ends] > 0, ends - starts + 1)
    return order[~repeated], [order[repeated & (version == n)] for n in np.unique(version[repeated]).tolist()]


def last_forecasts(batch: Batch) -> tuple[Batch, Replaced]:
    """Keeps the forecast read last for each issue time, in rising order. `kor` outranks all others."""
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
    """Keeps the last value that is not missing for each key, in rising order, and counts those replaced."""
    present = ~np.isnan(value)
    if not present.all():
        key, value = key[present], value[present]
    if (key[1:] > key[:-1]).all():
        return key, value, 0
    order = np.argsort(key, kind="stable")
    last = order[run_ends(key[order])]
    return key[last], value[last], len(key) - len(last)
