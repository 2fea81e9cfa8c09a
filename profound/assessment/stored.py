"""Loads what is known of each of a job's gauges: from the store, or else from its result files."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from profound.analysis.pairing import make_pairs
from profound.analysis.pairs import Opening, Pairs
from profound.analysis.series import Forecasts, Measurements, Reference
from profound.archive.manifest import STORE, read_manifest
from profound.archive.publishing import statistics_folder
from profound.archive.tables import load_gauge
from profound.clock import time_text
from profound.control.plan import ALL_TIME, Gauge, RunPlan
from profound.control.settings import differences, settings_of, with_settings
from profound.messages import Message, UserError, say, warn
from profound.result_files.names import balance_files, file_stems
from profound.result_files.opening import read_opening, read_protocols


@dataclass(frozen=True)
class View:
    """One gauge. `plan` has that gauge alone, and the settings with which it was evaluated."""

    plan: RunPlan
    stem: str
    pairs: Pairs
    opening: Opening | None
    reference: Reference

    @property
    def gauge(self) -> Gauge:
        return self.plan.gauges[0]


def _no_pairs(plan: RunPlan) -> Pairs:
    times, values = np.empty(0, np.int64), np.empty(0)
    nothing = Forecasts(times, times, times, values), Measurements(times, values)
    return make_pairs(replace(plan, events=(ALL_TIME,)), plan.gauges[0], *nothing)


def load_views(plan: RunPlan, notes: list[Message], since: int | None = None) -> Iterator[View]:
    """With `since`, only the pairs issued from then on. Refused if no gauge has any results."""
    folder = statistics_folder(plan)
    entries = read_manifest(folder / STORE).gauges
    stems = file_stems(
        (gauge.name for gauge in plan.gauges), {name: entry.stem for name, entry in entries.items()}
    )
    protocols, found = cache(read_protocols), False
    for gauge in plan.gauges:
        stem, own = stems[gauge.name], replace(plan, gauges=(gauge,))
        files = [folder / name for name in balance_files(plan, stem)]
        if entry := entries.get(gauge.name):
            stored, own = load_gauge(folder / STORE, entry), with_settings(plan, gauge, entry.settings)
            assert stored.pairs is not None
            flags = replace(plan, keep_zeros=own.keep_zeros, lag_window=own.lag_window)
            if differences(entry.settings, settings_of(flags, gauge), plan.language, gauge.name):
                notes.append(warn("view.other_settings", gauge=gauge.name))
            view = View(own, stem, stored.pairs, stored.opening, Reference(entry.unit, entry.zone))
        elif files and all(file.is_file() for file in files):
            view = View(
                own,
                stem,
                _no_pairs(own),
                read_opening(plan, gauge, folder, stem, protocols(plan.folder)),
                Reference(),
            )
        else:
            notes.append(warn("view.no_results", gauge=gauge.name))
            continue
        found = True
        if view.opening:
            notes.append(warn("view.opening" if since is None else "view.opening_left_out", gauge=gauge.name))
        yield view if since is None else _since(view, since, notes)
    if not found:
        raise UserError(say("view.nothing", folder=folder))


def _since(view: View, since: int, notes: list[Message]) -> View:
    pairs = view.pairs.take(view.pairs["issue"] >= since)
    if not pairs["usable"].any():
        notes.append(warn("view.none_since", gauge=view.gauge.name, time=time_text(since)))
    return replace(view, pairs=pairs, opening=None)
