"""The bands that each archived or recorded forecast would have got at its issue time."""

from dataclasses import replace

import numpy as np

from profound.arrays import FloatArray, IntArray, run_starts, starts_of
from profound.messages import notes, warn
from profound.methods.bands.across_leads import adaptive_bands
from profound.methods.bands.by_case import BAND_COLUMNS, job_measure
from profound.methods.bands.by_case_replay import near_zero_then, replayed_bands
from profound.methods.bands.judgement import Replay
from profound.methods.bands.new_forecasts import adaptive_measure, with_fallback
from profound.methods.bands.request import BandRequest
from profound.methods.bands.rows import GaugeBands, rows_without_bands
from profound.methods.pairs.cases import case_classes, case_numbers
from profound.methods.pairs.doubt import checked_readings
from profound.methods.pairs.gauge_data import GaugeData
from profound.methods.pairs.members import Condensed
from profound.methods.pairs.pairing import observed_values
from profound.methods.pairs.series import Forecasts, without_zeros
from profound.methods.pairs.table import Pairs, pair_keys


def replay(data: GaugeData, request: BandRequest) -> Replay | None:
    """Replays a gauge, if it has forecasts. Errors without times are left out: nothing tells when they were known."""
    if data.has_undated:
        notes.add(warn("replay.opening", gauge=data.gauge.name))
    table = _archived_rows(data)
    table = table.take(request.asked_for(table["issue"])) if request.issued else table
    if not len(table):
        notes.add(warn("replay.no_rows", gauge=data.gauge.name))
        return None
    if data.plan.evaluation != "standard":
        notes.add(warn("bands.ranges", gauge=data.gauge.name))
    observed = np.where(table["usable"], table["observed"], np.nan)
    return Replay(*_replayed(data.dated(), table, data.forecasts, request), observed)


def replay_recorded(data: GaugeData, recorded: GaugeBands, request: BandRequest) -> tuple[Replay, Replay]:
    """Gives the recorded bands at the job's leads, ready to be judged, and the replay of the same values."""
    rows = recorded.take(np.isin(recorded.lead, data.plan.lead_seconds))
    if not len(rows.issue):
        return Replay(rows, rows, rows.value), Replay(rows, rows, rows.value)
    forecasts, starts = data.forecasts, run_starts(recorded.issue)
    if data.plan.evaluation == "standard":  # the record has them as they were then, archived or not
        ones = np.ones(len(starts), np.int64)
        forecasts = Forecasts(recorded.issue[starts], ones, ones, recorded.value[starts])
    table = Pairs({"issue": rows.issue, "lead": rows.lead, "case": rows.case, "forecast": rows.value})
    again, empirical = _replayed(data.dated(), table, forecasts, replace(request, method=recorded.method))
    observed = observed_for(data, rows)
    return Replay(rows, empirical, observed), Replay(again, empirical, observed)


def observed_for(data: GaugeData, rows: GaugeBands) -> FloatArray:
    """Gives today's usable measurement for each row, or NaN. For maxima and minima that is the range's extreme."""
    observed = observed_values(data.plan, data.plan.leads[0], data.measurements, rows.issue + rows.lead)
    return without_zeros(observed, data.plan.keep_zeros)


def _archived_rows(data: GaugeData) -> Pairs:
    """By issue time and lead: each forecast value at the job's leads, and those that only pairs hold."""
    plan, tables = data.plan, (data.pairs_of_all_times(), data.pairs)
    rows = Pairs({name: np.concatenate([table[name] for table in tables]) for name in BAND_COLUMNS})
    rows = rows.take(~np.isnan(rows["forecast"]))
    _, first = np.unique(pair_keys(rows["issue"], rows["lead"], np.unique(rows["lead"])), return_index=True)
    rows = rows.take(first[np.argsort(rows["issue"][first], kind="stable")])
    return Pairs({**rows.columns, "case": case_numbers(rows["class"], case_classes(plan))})


def _replayed(
    data: GaugeData, table: Pairs, forecasts: Forecasts, request: BandRequest
) -> tuple[GaugeBands, GaugeBands]:
    """The bands of the method asked for, and the empirical ones."""
    readings, method = checked_readings(data.measurements, data.plan), request.method
    rows = rows_without_bands(data, readings, request, table)
    with notes.without(*["bands.near_zero"] * (method != "empirical")):
        found = empirical = _by_cases(data, rows, replace(request, method="empirical"))
    if method == "adaptive":
        if not request.measure and (measure := adaptive_measure(data)):
            found = _by_cases(data, rows, replace(request, method="empirical", measure=measure))
        adaptive = adaptive_bands(data, readings, rows, Condensed(forecasts, data.at_leads), request.delay)
        found = with_fallback(adaptive, found, data)
    elif method != "empirical":
        found = _by_cases(data, rows, request)
    return found, empirical


def _by_cases(data: GaugeData, rows: GaugeBands, request: BandRequest) -> GaugeBands:
    plan, is_absolute = data.plan, np.zeros(len(rows.issue), bool)
    if not request.measure and plan.quantity == "W":
        issues, number = np.unique(rows.issue, return_inverse=True)
        is_absolute = near_zero_then(
            plan, data.pairs, issues - request.delay, _least_values(data, rows, issues)
        )[number]
    measure = request.measure or job_measure(plan)
    if is_absolute.any():
        notes.add(warn("bands.near_zero", gauge=data.gauge.name, measure=measure))
    table = Pairs(
        {"issue": rows.issue - request.delay, "lead": rows.lead, "case": rows.case, "forecast": rows.value}
    )
    bands = replayed_bands(plan, data.pairs, table, is_absolute, measure, request.method)
    return replace(rows, method=request.method, measure="AbsAbw" if is_absolute[-1] else measure, bands=bands)


def _least_values(data: GaugeData, rows: GaugeBands, issues: IntArray) -> FloatArray:
    """Of each forecast, over all its steps."""
    forecasts, keep_zeros, least = data.forecasts, data.plan.keep_zeros, np.full(len(issues), np.inf)
    np.fmin.at(least, np.searchsorted(issues, rows.issue), without_zeros(rows.value, keep_zeros))
    if len(forecasts.issue):
        whole = np.fmin.reduceat(without_zeros(forecasts.value, keep_zeros), starts_of(forecasts.length))
        _, here, there = np.intersect1d(issues, forecasts.issue, return_indices=True)
        least[here] = np.fmin(least[here], whole[there])
    return least
