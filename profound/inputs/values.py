"""From a gauge's rows, as they were read, to one value for each time. What is left out is counted."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from profound.analysis.deliveries import (
    LEAD_SPAN,
    NO_FORECASTS,
    Issued,
    Readings,
    all_forecasts,
    best_rows,
    forecast_keys,
    is_void,
    merge_forecasts,
)
from profound.arrays import AnyArray, FloatArray, IntArray, differs, run_starts
from profound.clock import hours_text, time_text
from profound.control.plan import Role, RunPlan, negative_is_missing
from profound.formats.series import Batch
from profound.inputs.accounts import Account
from profound.inputs.clocks import clock_change_in, flag_of
from profound.inputs.hydrographs import first_rows, last_forecasts, versions_of, with_issue_times
from profound.messages import Message, warn
from profound.text.times import NO_TIME


@dataclass(frozen=True)
class _Repeats:
    """The rows that another one for the same time displaced, with their own value and with the one that holds."""

    time: IntArray
    lost: FloatArray
    kept: FloatArray


def _best(
    key: IntArray, time: IntArray, value: FloatArray, plan: RunPlan
) -> tuple[IntArray | slice, _Repeats]:
    best = best_rows(key, value, negative_is_missing(plan))
    rows = np.empty(0, np.int64) if isinstance(best, slice) else np.delete(np.arange(len(key)), best)
    return best, _Repeats(time[rows], value[rows], value[best][np.searchsorted(key[best], key[rows])])


def _conflicts(
    batch: Batch, parts: list[_Repeats], role: Role, account: Account, plan: RunPlan
) -> Iterator[Message]:
    time, lost, kept = (
        np.concatenate([getattr(p, name) for p in parts]) for name in ("time", "lost", "kept")
    )
    about = {"gauge": account.gauge, "what": account.what}
    if len(rows := np.flatnonzero(differs(lost, kept) & ~is_void(lost, negative_is_missing(plan)))):
        first = rows[np.argmin(time[rows])]
        example = {"time": time_text(time[first]), "lost": float(lost[first]), "kept": float(kept[first])}
        yield warn("series.values_differ", count=len(rows), **about, **example)
    is_plain = any(label.zone is None and not label.is_counted for label in batch.labels)
    if is_plain and (change := clock_change_in(batch.time, time)) is not None:
        yield warn("clock.change", time=time_text(change), flag=flag_of(role, "zone"), **about)


def forecasts_in(batch: Batch, account: Account, plan: RunPlan, notes: list[Message]) -> Issued:
    """Versions of one forecast meet as they would in successive deliveries."""
    stated, gauge = batch.pieces["issue"], account.gauge
    if plan.forecasts and plan.forecasts.format == "LILA" and not plan.issue_from_comment:
        differing = batch.pieces[(stated != NO_TIME) & (stated != first_rows(batch))]
        if count := len(run_starts(differing["file"], differing["record"])):
            notes.append(warn("lila.issue_differs", gauge=gauge, count=count))
    batch = with_issue_times(batch)
    names = np.array([(label.member or "-") if plan.ensemble else "" for label in batch.labels], str)
    member = names[batch.pieces["label"]]
    forecast = forecast_keys(batch.pieces["issue"], member, np.unique(names))
    single, versions = versions_of(batch, forecast)
    parts = (
        _issued(batch.take(own), forecast[own], member[own], account, plan) for own in (single, *versions)
    )
    (found, *others), repeats = zip(*parts, strict=True)
    repeated, replaced = NO_FORECASTS, []
    for issued in others:
        repeated, changes = merge_forecasts(repeated, issued, negative_is_missing(plan))
        replaced += changes.revised[~np.isin(changes.revised, issued.issue[issued.corrected])].tolist()
    if (
        versions
        and not (plan.ensemble and any(label.member for label in batch.labels))
        and (comments := last_forecasts(batch)[1].comments)
    ):
        notes.append(warn("series.two_models", gauge=gauge, first=comments[0], last=comments[1]))
    if replaced:
        notes.append(
            warn("series.forecasts_differ", gauge=gauge, count=len(replaced), time=time_text(min(replaced)))
        )
    notes += _conflicts(batch, list(repeats), "forecast", account, plan)
    found = all_forecasts([found, repeated])
    account.set_aside("repeated", account.left - len(found.value))
    on_steps = found.with_rows(found.lead // plan.step * plan.step == found.lead)
    account.set_aside("between_steps", len(found.value) - len(on_steps.value))
    if len(lost := np.setdiff1d(found.issue, on_steps.issue)):
        example = {"time": time_text(lost[0]), "step": hours_text(plan.step)}
        notes.append(warn("series.off_step", gauge=gauge, count=len(lost), **example))
    notes += account.close(plan, on_steps.value)
    return found


def _issued(
    batch: Batch, forecast: IntArray, member: AnyArray, account: Account, plan: RunPlan
) -> tuple[Issued, _Repeats]:
    """Of a batch with one version of each forecast. `forecast` and `member` say whose each piece is."""
    pieces, time, value = batch.pieces, batch.time, batch.value
    _, first, number = np.unique(forecast, return_index=True, return_inverse=True)
    corrected = np.array([label.mark == "kor" for label in batch.labels], bool)[pieces["label"][first]]
    key, is_there = time - np.repeat(pieces["issue"], pieces["length"]), ~np.isnan(value)
    counts = (key > 0) & is_there
    key += np.repeat(number * LEAD_SPAN, pieces["length"])
    if not counts.all():
        key, time, value = key[counts], time[counts], value[counts]
    account.set_aside("not_after_issue", np.count_nonzero(is_there) - len(key))
    best, repeats = _best(key, time, value, plan)
    key = key[best]
    bounds = np.searchsorted(key, np.arange(len(first) + 1) * LEAD_SPAN)
    left = np.flatnonzero(np.diff(bounds))
    length = np.diff(bounds)[left]
    key &= LEAD_SPAN - 1  # which leaves the lead, as the span is a power of two
    heads = pieces["issue"][first[left]], member[first[left]], corrected[left], length
    return Issued(*heads, key, value[best]), repeats


def readings_in(batch: Batch, account: Account, plan: RunPlan, notes: list[Message]) -> Readings:
    """Of a series that goes on as a forecast, the values up to its issue time."""
    issue = np.repeat(batch.pieces["issue"], batch.pieces["length"])
    read = Readings(batch.time, batch.value).where((issue == NO_TIME) | (batch.time <= issue))
    account.set_aside("after_issue", account.left - np.count_nonzero(~np.isnan(read.value)))
    best, repeats = _best(read.time, read.time, read.value, plan)
    found = Readings(read.time[best], read.value[best])
    values = found.value[~np.isnan(found.value)]
    account.set_aside("repeated", account.left - len(values))
    notes += [*_conflicts(batch, [repeats], "measurement", account, plan), *account.close(plan, values)]
    return found
