"""Rows that a delivery has twice: which one holds, and what that says about the input."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from profound.arrays import FloatArray, IntArray, differs
from profound.clock import time_text
from profound.io.ingest.clocks import clock_change_in, flag_of
from profound.io.ingest.incoming import IncomingSeries
from profound.job.plan import GaugePlan, Role, negative_is_missing
from profound.messages import Message, warn
from profound.methods.pairs.deliveries import best_rows, is_void


@dataclass(frozen=True)
class DisplacedRows:
    """The rows that another one for the same time displaced, with their own value and with the one
    that holds."""

    time: IntArray
    lost: FloatArray
    kept: FloatArray


NO_REPEATS = DisplacedRows(np.empty(0, np.int64), np.empty(0), np.empty(0))


def best_and_repeats(
    key: IntArray, time: IntArray, value: FloatArray, plan: GaugePlan
) -> tuple[IntArray | slice, DisplacedRows]:
    """Chooses the row that holds for each key, and gives the rows that it displaces."""
    best = best_rows(key, value, negative_is_missing(plan))
    rows = np.empty(0, np.int64) if isinstance(best, slice) else np.delete(np.arange(len(key)), best)
    return best, DisplacedRows(time[rows], value[rows], value[best][np.searchsorted(key[best], key[rows])])


def conflicts(
    incoming: IncomingSeries, times: IntArray, parts: list[DisplacedRows], role: Role, plan: GaugePlan
) -> Iterator[Message]:
    """Warns of differing values for one time, and of times that show a change of the clocks.

    `times` has each hour in which the input has rows, if it states no zone.
    """
    time, lost, kept = (
        np.concatenate([getattr(p, name) for p in parts]) for name in ("time", "lost", "kept")
    )
    about = {"gauge": incoming.account.gauge, "what": incoming.account.what}
    if len(rows := np.flatnonzero(differs(lost, kept) & ~is_void(lost, negative_is_missing(plan)))):
        first = rows[np.argmin(time[rows])]
        example = {"time": time_text(time[first]), "lost": float(lost[first]), "kept": float(kept[first])}
        yield warn("series.values_differ", count=len(rows), **about, **example)
    if incoming.states_no_zone and (change := clock_change_in(times, time)) is not None:
        yield warn("clock.change", time=time_text(change), flag=flag_of(role, "zone"), **about)
