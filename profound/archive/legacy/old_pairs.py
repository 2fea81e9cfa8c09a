"""Pairs from a store of format 1. Their series are lost, so they can only in part be worked out anew.

What follows from a pair's own values is exact. Lag, tolerated shifts and extremes also depend on
neighbouring values, and use those that the pairs and later deliveries reveal.
"""

import numpy as np

from profound.arrays import BoolArray, FloatArray, IntArray, denoise, differs, distinct
from profound.clock import HOUR, Period
from profound.job.plan import GaugePlan, contingency_thresholds, range_steps
from profound.job.settings import Measure
from profound.methods.pairs.cases import blfu_classes, iksms_classes
from profound.methods.pairs.deliveries import Readings, best_rows
from profound.methods.pairs.errors import error_of, lags, shifts_up_to
from profound.methods.pairs.pairing import Columns, causes_of, event_numbers, observed_values
from profound.methods.pairs.series import Measurements, without_zeros
from profound.methods.pairs.table import Pairs, common_rows, pair_keys
from profound.methods.scores.contingency import LEFT_OUT, Around, cells_of


def readings_in(pairs: Pairs, plan: GaugePlan) -> Readings:
    """Gives the measurements that the pairs reveal. An extreme reveals none."""
    time, value = pairs["issue"], pairs["at_issue"]
    if plan.evaluation == "standard":
        time, value = np.append(time, pairs.valid), np.append(value, pairs["observed"])
    best = best_rows(time, value, negative_is_missing=False)
    return Readings(time[best], value[best]).where(~np.isnan(value[best]))


def times_used(pairs: Pairs, plan: GaugePlan) -> IntArray:
    """Gives each time whose measurement a pair's own values depend on."""
    steps = range(len(range_steps(plan.leads[0], plan.step)))
    return distinct(np.concatenate([pairs["issue"], *(pairs.valid - back * plan.step for back in steps)]))


def periods_of(pairs: Pairs, plan: GaugePlan) -> list[Period]:
    """Works out the periods in which the pairs were evaluated.

    Format 1 joined periods that touch. With windows, a change of shift shows where one ended.
    """
    same_lead = np.diff(pairs["lead"]) == 0
    shifts = [np.diff(pairs[name]) != 0 for name in pairs.columns if name.endswith("_shift")]
    changes = np.flatnonzero(same_lead & np.any(shifts, axis=0))
    starts: list[int] = []
    for after, before in sorted(zip(pairs.valid[changes + 1], pairs.valid[changes], strict=True)):
        if not starts or starts[-1] <= before:
            starts.append(int(after))
    periods: list[Period] = []
    for begin, end in (event.seconds for event in plan.events):
        inside = [start for start in starts if begin < start <= end]
        periods += zip([begin, *inside], [*(start - 1 for start in inside), end], strict=True)
    return periods


def updated(plan: GaugePlan, then: GaugePlan, pairs: Pairs, later: Readings, known: Measurements) -> Pairs:
    """Brings pairs that were made under the plan `then` in line with `plan` and with `later` measurements.

    `known` holds those together with the ones that the pairs reveal.
    """
    wanted = np.isin(pairs["lead"], [lead.seconds for lead in plan.leads])
    old = pairs.take(wanted & (event_numbers(plan.events, pairs.valid) >= 0))
    usable = known.usable(plan.keep_zeros)
    table = {name: old[name] for name in ("issue", "lead", "forecast")}
    table["observed"] = _observed(plan, old, later, known)
    table["at_issue"] = np.where(np.isin(old["issue"], later.time), usable.at(old["issue"]), old["at_issue"])
    table["class"] = _classes(plan, then, old, table["at_issue"])
    table |= causes_of(plan, table)
    table |= _cells(plan, old, table)
    for measure in plan.measures:
        if measure == "Lag":
            table[measure] = _lags(plan, old, table, later, usable)
        else:
            table |= _errors(plan, measure, old, table, later, usable)
    return Pairs(table)


def _observed(plan: GaugePlan, old: Pairs, later: Readings, known: Measurements) -> FloatArray:
    if plan.evaluation == "standard":
        return np.where(np.isin(old.valid, later.time), known.at(old.valid), old["observed"])
    further = np.maximum if plan.evaluation == "maxima" else np.minimum
    observed = old["observed"]
    for back in range(len(range_steps(plan.leads[0], plan.step))):
        times = old.valid - back * plan.step
        is_told = np.isin(times, later.time) & ((observed != 0) | plan.keep_zeros)
        observed = np.where(is_told, further(observed, known.at(times)), observed)
    whole = observed_values(plan, plan.leads[0], known, old.valid)
    is_whole = ~np.isnan(whole) & np.isin(old.valid, later.time)
    return np.where(is_whole, whole, observed)


def _classes(plan: GaugePlan, then: GaugePlan, old: Pairs, at_issue: FloatArray) -> IntArray:
    forecast = without_zeros(old["forecast"], plan.keep_zeros)
    if plan.case_method == "blfu":
        return blfu_classes(plan.gauge, forecast, at_issue)
    ranges = len(then.gauge.thresholds) + 1
    return iksms_classes(plan.gauge, forecast, (old["class"] - 1) // ranges + 1)


def _cells(plan: GaugePlan, old: Pairs, table: Columns) -> Columns:
    """With windows, a stored cell stays unless its measurements now give another one by themselves."""

    def plain(columns: Columns | Pairs, threshold: float) -> IntArray:
        forecast, observed = (without_zeros(columns[n], plan.keep_zeros) for n in ("forecast", "observed"))
        sides = Around(forecast, forecast, forecast), Around(observed, observed, observed)
        return cells_of(*sides, columns["at_issue"] if plan.strict else None, threshold, plan.below)

    cells = {}
    for number, threshold in enumerate(contingency_thresholds(plan), 1):
        name, now = f"cell_{number}", plain(table, threshold)
        if plan.windows:
            now = np.where((now == plain(old, threshold)) & (now != LEFT_OUT), old[name], now)
        cells[name] = now
    return cells


def _errors(
    plan: GaugePlan, measure: Measure, old: Pairs, table: Columns, later: Readings, usable: Measurements
) -> Columns:
    forecast = np.where(table["usable"], table["forecast"], np.nan)
    shift = old[f"{measure}_shift"].astype(np.int64) if plan.windows else np.zeros(len(old), np.int64)
    time = old.valid + shift * HOUR
    observed = np.where(shift == 0, table["observed"], usable.at(time))
    stays = (shift != 0) & ~np.isin(time, later.time) & old["usable"] & table["usable"]
    errors = denoise(error_of(measure, observed, forecast))
    columns: Columns = {measure: np.where(stays, old[measure], errors) if plan.windows else errors}
    if plan.windows:
        columns[f"{measure}_shift"] = old[f"{measure}_shift"]
    if measure == "QuadAbw":
        persistence = np.where(np.isnan(errors), np.nan, np.square(observed - table["at_issue"]))
        same_start = ~differs(table["at_issue"], old["at_issue"])
        columns["persistence"] = (
            np.where(stays & same_start, old["persistence"], persistence) if plan.windows else persistence
        )
    return columns


def _lags(plan: GaugePlan, old: Pairs, table: Columns, later: Readings, usable: Measurements) -> FloatArray:
    """A stored Lag stays unless its window has a later measurement, and the one that it chose is known."""
    forecast = np.where(table["usable"], table["forecast"], np.nan)
    anew = lags(forecast, lambda hours: usable.at(old.valid + hours * HOUR), plan.lag_window)
    is_touched: BoolArray = np.zeros(len(old), bool)
    for shift in shifts_up_to(plan.lag_window):
        is_touched |= np.isin(old.valid + shift * HOUR, later.time)
    chosen = old.valid + np.nan_to_num(old["Lag"]).astype(np.int64) * HOUR
    can_tell = np.isin(chosen, usable.time) | np.isin(chosen, later.time)
    stays = old["usable"] & table["usable"] & ~(is_touched & can_tell)
    return np.where(stays, old["Lag"], anew)


def combined(plan: GaugePlan, old: Pairs, new: Pairs) -> Pairs:
    """Joins pairs of format 1 with those made from the series.

    An old pair gives way once its forecast is delivered again. It stays if that was a cut of the same
    forecast which lacks what the pair has. With windows, the pairs of one period and lead share their shift,
    and so give way only all together.
    """
    in_old, in_new = common_rows(old, new)
    before, now = old.take(in_old), new.take(in_new)
    has_both = ~np.isnan(before["forecast"]) & ~np.isnan(now["forecast"])
    revised = before["issue"][has_both & differs(before["forecast"], now["forecast"])]
    knows_more = (before["usable"] & ~now["usable"]) | ((before["class"] > 0) & (now["class"] == 0))
    knows_more |= ~np.isnan(before["forecast"]) & np.isnan(now["forecast"])
    leads = distinct(np.append(old["lead"], new["lead"]))
    if plan.windows:
        group = pair_keys(event_numbers(plan.events, old.valid), old["lead"], leads)
        knows_more |= np.isin(group[in_old], np.delete(group, in_old))
    stays = knows_more & ~np.isin(before["issue"], revised)
    both = Pairs({name: np.concatenate([old[name], new[name]]) for name in new.columns})
    rows = np.delete(np.arange(len(both)), np.append(in_old[~stays], len(old) + in_new[stays]))
    return both.take(rows[np.argsort(pair_keys(both["issue"][rows], both["lead"][rows], leads))])
