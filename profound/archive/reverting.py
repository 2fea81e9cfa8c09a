"""Finds the values that a delivery has set back to what a kept state had, as an old input does."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

import numpy as np

from profound.archive.entries import Holdings, StoredFile
from profound.archive.gauge_archive import GaugeArchive, months_of, years_of
from profound.archive.manifest import read_manifest
from profound.archive.states import read_state
from profound.archive.tables import forecasts_from, readings_from
from profound.arrays import BoolArray, FloatArray, IntArray, differs
from profound.clock import time_text
from profound.messages import Message, UserError, say, warn
from profound.methods.pairs.deliveries import Issued, Readings, merge_forecasts

_Table = TypeVar("_Table")


def reverted_forecasts(
    before: GaugeArchive, gauge: str, delivered: Issued, revised: IntArray, negative_is_missing: bool
) -> list[int]:
    """Gives the revised issue times at which a kept state agrees with the delivery, and not with `before`."""
    if not len(revised):
        return []

    def chosen(forecasts: Issued) -> Issued:
        part = forecasts.take(np.flatnonzero(np.isin(forecasts.issue, revised)))
        return replace(part, corrected=np.zeros(len(part), bool))

    months, found = months_of(revised), set()
    old, new = chosen(before.forecasts(months)), chosen(delivered)
    for table in _earlier(
        before, gauge, lambda held: [t for m, t in held.forecasts.items() if m in months], forecasts_from
    ):
        if len(earlier := chosen(table)):
            unlike = [merge_forecasts(earlier, one, negative_is_missing)[1].revised for one in (old, new)]
            found.update(np.setdiff1d(unlike[0], unlike[1]).tolist())
    return sorted(found)


def reverted_readings(before: GaugeArchive, gauge: str, stored: Readings, merged: Readings) -> list[int]:
    """Gives the times at which a stored value, or its withdrawal, gave way to what a kept state had."""
    now = merged.where(np.isin(merged.time, stored.time))
    changed = now.where(~_same(stored.value, now.value))
    if not len(changed.time):
        return []
    years, found = years_of(changed.time), set()
    for earlier in _earlier(
        before, gauge, lambda held: [t for y, t in held.measurements.items() if y in years], readings_from
    ):
        times, then, here = np.intersect1d(earlier.time, changed.time, return_indices=True)
        found.update(times[_same(earlier.value[then], changed.value[here])].tolist())
    return sorted(found)


def reverted_warnings(gauge: str, forecasts: list[int], measurements: list[int]) -> Iterator[Message]:
    """Warns of the issue times and the measured times that went back."""
    for what, times in (("series.forecasts", forecasts), ("series.measurements", measurements)):
        if times:
            span = {"first": time_text(times[0]), "last": time_text(times[-1])}
            yield warn("dates.reverted", gauge=gauge, what=say(what), count=len(times), **span)


def _same(one: FloatArray, other: FloatArray) -> BoolArray:
    return np.where(np.isnan(one) | np.isnan(other), np.isnan(one) & np.isnan(other), ~differs(one, other))


def _earlier(
    archive: GaugeArchive,
    gauge: str,
    files_of: Callable[[Holdings], list[StoredFile]],
    load: Callable[[bytes], _Table],
) -> Iterator[_Table]:
    """Each other version that a kept state has of some files, once. One that cannot be read is passed over."""
    files: dict[StoredFile, None] = {}
    with suppress(UserError, OSError):
        for state in read_manifest(archive.store).earlier:
            with suppress(UserError, OSError):
                entry = read_state(archive.store, state).gauges.get(gauge)
                if entry and replace(archive, holdings=entry.holdings).reference == archive.reference:
                    files |= dict.fromkeys(files_of(entry.holdings))
    present = files_of(archive.holdings)
    for file in (file for file in files if file not in present):
        try:
            data = archive.read(file)
        except (UserError, OSError):
            continue
        yield load(data)
