"""Tells apart the columns of one station in a LILA block: staggered forecasts, or the members of one."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from profound.arrays import run_starts, starts_of
from profound.io.formats.batches import Batch, Label, merge

RECORDS_PER_LINE = 2**15  # more than a block may have columns
UNDATED = "undated"
"""Marks a forecast that starts at its first value, until `dated` has seen all of its block."""
_NEVER = np.iinfo(np.int64).max


def with_members(labels: Sequence[Label], runs: Sequence[object], comments: Sequence[str]) -> list[Label]:
    """Gives the labels with member names for the columns of an ensemble.

    Columns with one label and run are named by their comments if these differ, and else numbered.
    """
    alike: dict[object, list[int]] = defaultdict(list)
    for column, (label, run) in enumerate(zip(labels, runs, strict=True)):
        if label.mark != UNDATED:
            alike[label, run].append(column)
    named = list(labels)
    for columns in (columns for columns in alike.values() if len(columns) > 1):
        by_comment = len({comments[column] for column in columns} - {""}) == len(columns)
        for number, column in enumerate(columns, 1):
            named[column] = labels[column]._replace(member=comments[column] if by_comment else str(number))
    return named


def dated(batches: Iterable[Batch]) -> Iterator[Batch]:
    """Starts each undated forecast column at its first value, and passes the other columns on.

    Undated columns wait for the end of their block, whose rows may run newest first.
    """
    waiting: list[Batch] = []
    open_block = -1
    for batch in batches:
        undated = np.array([label.mark == UNDATED for label in batch.labels], bool)[batch.pieces["label"]]
        block = batch.pieces["record"] // RECORDS_PER_LINE
        if not undated.any():
            yield batch
            continue
        yield batch.take(np.flatnonzero(~undated))
        waiting.append(batch.take(np.flatnonzero(undated & (block < block[-1]))))
        if block[-1] != open_block:
            yield _from_first_values(merge(waiting))
            waiting, open_block = [], block[-1]
        waiting.append(batch.take(np.flatnonzero(undated & (block == block[-1]))))
    if waiting:
        yield _from_first_values(merge(waiting))


def _from_first_values(batch: Batch) -> Batch:
    """A piece for each column, without the padding before its first value."""
    order = np.argsort(batch.pieces["record"], kind="stable")
    batch = batch.take(order[batch.pieces["length"][order] > 0])
    if not len(batch.pieces):
        return batch
    columns = run_starts(batch.pieces["record"])
    pieces, starts = batch.pieces[columns], starts_of(batch.pieces["length"])[columns]
    first = np.minimum.reduceat(np.where(np.isnan(batch.value), _NEVER, batch.time), starts)
    kept = batch.time >= np.repeat(first, np.diff(starts, append=len(batch.time)))
    pieces["length"] = np.add.reduceat(kept.astype(np.int64), starts)
    pieces, first = pieces[first != _NEVER], first[first != _NEVER]
    labels = with_members(
        [batch.labels[index]._replace(mark="") for index in pieces["label"].tolist()],
        list(zip((pieces["record"] // RECORDS_PER_LINE).tolist(), first.tolist(), strict=True)),
        [batch.comments[index] for index in pieces["comment"].tolist()],
    )
    pieces["label"] = np.arange(len(pieces))
    return replace(batch, labels=labels, pieces=pieces, time=batch.time[kept], value=batch.value[kept])
