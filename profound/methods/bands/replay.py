"""The bands that each archived forecast would have got at its issue time."""

from collections.abc import Iterable, Iterator
from typing import TypeVar

import numpy as np

from profound.arrays import FloatArray, IntArray, starts_of
from profound.job.settings import BandMethod, Measure
from profound.messages import UserError, notes, say, warn
from profound.methods.bands.across_leads import adaptive_bands
from profound.methods.bands.by_case import BAND_COLUMNS, GaugeBands, job_measure
from profound.methods.bands.by_case_replay import near_zero_then, replayed_bands
from profound.methods.bands.judgement import Replay
from profound.methods.bands.new_forecasts import BandRequest, adaptive_measure
from profound.methods.pairs.cases import case_classes, case_numbers
from profound.methods.pairs.gauge_data import GaugeData
from profound.methods.pairs.members import Condensed
from profound.methods.pairs.series import without_zeros
from profound.methods.pairs.table import Pairs, pair_keys

_Result = TypeVar("_Result")


def _archived_rows(data: GaugeData, since: int | None) -> Pairs:
    """By issue time and lead: each forecast value at the job's leads, and those that only pairs hold."""
    plan, tables = data.plan, (data.pairs_of_all_times(), data.pairs)
    rows = Pairs({name: np.concatenate([table[name] for table in tables]) for name in BAND_COLUMNS})
    rows = rows.take(~np.isnan(rows["forecast"]))
    if since is not None:
        rows = rows.take(rows["issue"] >= since)
    _, first = np.unique(pair_keys(rows["issue"], rows["lead"], np.unique(rows["lead"])), return_index=True)
    rows = rows.take(first[np.argsort(rows["issue"][first], kind="stable")])
    return Pairs({**rows.columns, "case": case_numbers(rows["class"], case_classes(plan))})


def _least_values(data: GaugeData, rows: Pairs, issues: IntArray) -> FloatArray:
    """Of each forecast, over all its steps."""
    forecasts, keep_zeros, least = data.forecasts, data.plan.keep_zeros, np.full(len(issues), np.inf)
    np.fmin.at(least, np.searchsorted(issues, rows["issue"]), without_zeros(rows["forecast"], keep_zeros))
    if len(forecasts.issue):
        whole = np.fmin.reduceat(without_zeros(forecasts.value, keep_zeros), starts_of(forecasts.length))
        _, here, there = np.intersect1d(issues, forecasts.issue, return_indices=True)
        least[here] = np.fmin(least[here], whole[there])
    return least


def _by_cases(data: GaugeData, rows: Pairs, measure: Measure | None, method: BandMethod) -> GaugeBands:
    plan, is_absolute = data.plan, np.zeros(len(rows), bool)
    if not measure and plan.quantity == "W":
        issues, number = np.unique(rows["issue"], return_inverse=True)
        is_absolute = near_zero_then(plan, data.pairs, issues, _least_values(data, rows, issues))[number]
    measure = measure or job_measure(plan)
    if is_absolute.any():
        notes.add(warn("bands.near_zero", gauge=data.gauge.name, measure=measure))
    bands = replayed_bands(plan, data.pairs, rows, is_absolute, measure, method)
    latest = "AbsAbw" if is_absolute[-1] else measure
    return GaugeBands(
        plan, data.reference, latest, rows["issue"], rows["lead"], rows["case"], rows["forecast"], bands
    )


def _replay(data: GaugeData, rows: Pairs, request: BandRequest) -> Replay:
    method = request.method
    with notes.without(*["bands.near_zero"] * (method != "empirical")):
        found = empirical = _by_cases(data, rows, request.measure, "empirical")
    if method == "adaptive":
        if not request.measure and (measure := adaptive_measure(data)):
            found = _by_cases(data, rows, measure, "empirical")
        found = adaptive_bands(data, found, Condensed(data.forecasts, data.at_leads), data.measurements)
    elif method != "empirical":
        found = _by_cases(data, rows, request.measure, method)
    return Replay(method, found, empirical, np.where(rows["usable"], rows["observed"], np.nan))


def replay(data: GaugeData, request: BandRequest) -> Replay | None:
    """Replays a gauge, if it has forecasts. Errors without times are left out: nothing tells when they were known."""
    if data.has_undated:
        notes.add(warn("replay.opening", gauge=data.gauge.name))
    rows = _archived_rows(data, request.since)
    if not len(rows):
        notes.add(warn("replay.no_rows", gauge=data.gauge.name))
        return None
    if data.plan.evaluation != "standard":
        notes.add(warn("bands.ranges", gauge=data.gauge.name))
    series = data.reference, data.forecasts, data.at_leads, data.measurements
    return _replay(GaugeData(data.plan, *series, data.pairs, data.since), rows, request)


def with_any_replay(results: Iterable[_Result | None], request: BandRequest) -> Iterator[_Result]:
    """Passes on the gauges that could be replayed. Refused if there is none."""
    has_any = False
    for result in filter(None, results):
        has_any = True
        yield result
    if not has_any:
        raise UserError(say("replay.nothing" if request.since is None else "replay.nothing_since"))
