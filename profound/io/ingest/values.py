"""Reduces a gauge's rows, as they were read, to one value for each time. What is left out is counted."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from profound.arrays import AnyArray, IntArray, run_starts
from profound.clock import rounded_hours, time_text
from profound.io.formats.batches import Batch
from profound.io.ingest.accounts import Account
from profound.io.ingest.clocks import hours_in
from profound.io.ingest.hydrographs import first_rows, issue_times, last_forecasts, reading_order, versions_of
from profound.io.ingest.incoming import IncomingSeries
from profound.io.ingest.portions import whole_months
from profound.io.ingest.repeats import NO_REPEATS, DisplacedRows, best_and_repeats, conflicts
from profound.job.plan import GaugePlan, negative_is_missing
from profound.messages import Message, notes, warn
from profound.methods.pairs.deliveries import (
    LEAD_SPAN,
    NO_FORECASTS,
    Issued,
    Readings,
    all_forecasts,
    forecast_keys,
    merge_forecasts,
)
from profound.text.times import NO_TIME


@dataclass
class _Findings:
    """What the portions of a gauge's forecasts have shown so far, for one warning of each kind.

    `replaced` and `off_step` are issue times. `comments` are of two versions of one forecast.
    """

    repeats: list[DisplacedRows] = field(default_factory=list)
    hours: list[IntArray] = field(default_factory=list)
    replaced: list[int] = field(default_factory=list)
    off_step: list[int] = field(default_factory=list)
    comments: tuple[str, str] | None = None


def forecasts_in(incoming: IncomingSeries, plan: GaugePlan) -> Iterator[Issued]:
    """Gives a gauge's forecasts, one version of each, in one or more portions of whole months.

    The notes follow the last one.
    """
    source, findings, order = incoming.source, _Findings(), reading_order(incoming.source.pieces)
    notes.add(*_other_issue_times(incoming, order, plan))
    label = source.pieces["label"][order]
    issue = issue_times(source, order) + incoming.conversion.shift[label]
    names = np.array([(one.member or "-") if plan.ensemble else "" for one in source.labels], str)
    forecast = forecast_keys(issue, names[label], np.unique(names))
    by_forecast = np.argsort(forecast, kind="stable")
    for months in whole_months(source.pieces["length"][order[by_forecast]], issue[by_forecast]):
        own = by_forecast[months]
        batch = incoming.take(order[own], plan)
        batch.pieces["issue"] = issue[own]
        findings.hours.append(hours_in(batch.time) if incoming.states_no_zone else batch.time[:0].copy())
        found = _one_version(batch, forecast[own], names[label[own]], incoming.account, plan, findings)
        on_steps = found.at_whole_steps(plan.step)
        incoming.account.set_aside("between_steps", len(found.value) - len(on_steps.value))
        incoming.account.look_at(plan, on_steps.value)
        if len(on_steps) < len(found):
            findings.off_step += np.setdiff1d(found.issue, on_steps.issue).tolist()
        yield found
    notes.add(*_warnings(incoming, findings, plan), *incoming.account.close())


def _other_issue_times(incoming: IncomingSeries, order: IntArray, plan: GaugePlan) -> Iterator[Message]:
    if not plan.forecasts or plan.forecasts.format != "LILA" or plan.issue_from_comment:
        return
    pieces = incoming.source.pieces[order]
    if (is_stated := pieces["issue"] != NO_TIME).any():
        differing = pieces[is_stated & (pieces["issue"] != first_rows(incoming.source, order))]
        if count := len(run_starts(differing["file"], differing["record"])):
            yield warn("lila.issue_differs", gauge=incoming.account.gauge, count=count)


def _one_version(
    batch: Batch, forecast: IntArray, member: AnyArray, account: Account, plan: GaugePlan, findings: _Findings
) -> Issued:
    """Versions of one forecast meet as they would in successive deliveries."""
    single, versions = versions_of(batch, forecast)
    parts = (
        _issued(batch.take(own), forecast[own], member[own], account, plan) for own in (single, *versions)
    )
    (once, *others), repeats = zip(*parts, strict=True)
    findings.repeats += repeats
    repeated = NO_FORECASTS
    for issued in others:
        repeated, changes = merge_forecasts(repeated, issued, negative_is_missing(plan))
        findings.replaced += changes.revised[
            ~np.isin(changes.revised, issued.issue[issued.corrected])
        ].tolist()
    if versions and not (plan.ensemble and any(label.member for label in batch.labels)):
        findings.comments = findings.comments or last_forecasts(batch)[1].comments
    found = all_forecasts([once, repeated])
    usable = sum(len(one.value) for one in (once, *others)) + sum(len(one.time) for one in repeats)
    account.set_aside("repeated", usable - len(found.value))
    return found


def _warnings(incoming: IncomingSeries, findings: _Findings, plan: GaugePlan) -> Iterator[Message]:
    gauge = incoming.account.gauge
    if comments := findings.comments:
        yield warn("series.two_models", gauge=gauge, first=comments[0], last=comments[1])
    if replaced := findings.replaced:
        yield warn("series.forecasts_differ", gauge=gauge, count=len(replaced), time=time_text(min(replaced)))
    yield from conflicts(incoming, np.concatenate(findings.hours), findings.repeats, "forecast", plan)
    if lost := findings.off_step:
        example = {"time": time_text(lost[0]), "step": rounded_hours(plan.step)}
        yield warn("series.off_step", gauge=gauge, count=len(lost), **example)


def _issued(
    batch: Batch, forecast: IntArray, member: AnyArray, account: Account, plan: GaugePlan
) -> tuple[Issued, DisplacedRows]:
    """Of a batch with one version of each forecast. `forecast`, which rises, and `member` say whose
    each piece is."""
    pieces, time, value = batch.pieces, batch.time, batch.value
    first = run_starts(forecast)
    corrected = np.array([label.mark == "kor" for label in batch.labels], bool)[pieces["label"][first]]
    lead, is_there = time - np.repeat(pieces["issue"], pieces["length"]), ~np.isnan(value)
    length, counts = np.add.reduceat(pieces["length"], first), (lead > 0) & is_there
    account.set_aside("not_after_issue", np.count_nonzero(is_there) - np.count_nonzero(counts))
    as_read = Issued(pieces["issue"][first], member[first], corrected, length, lead, value)
    found = as_read.with_rows(counts)
    if found.common_leads is not None and (np.diff(found.common_leads) > 0).all():
        return found, NO_REPEATS
    key = np.repeat(np.arange(len(found)) * LEAD_SPAN, found.length) + found.lead
    best, repeats = best_and_repeats(key, time if found is as_read else time[counts], found.value, plan)
    if isinstance(best, slice):
        return found, repeats
    length = np.bincount(found.numbers()[best], minlength=len(found))
    return replace(found, length=length, lead=found.lead[best], value=found.value[best]), repeats


def readings_in(incoming: IncomingSeries, plan: GaugePlan) -> Readings:
    """Gives a gauge's measurements, one for each time.

    Of a series that goes on as a forecast, only the values up to its issue time count.
    """
    batch, account = incoming.take(reading_order(incoming.source.pieces), plan), incoming.account
    issue = np.repeat(batch.pieces["issue"], batch.pieces["length"])
    read = Readings(batch.time, batch.value).where((issue == NO_TIME) | (batch.time <= issue))
    account.set_aside("after_issue", account.left - np.count_nonzero(~np.isnan(read.value)))
    best, repeats = best_and_repeats(read.time, read.time, read.value, plan)
    found = Readings(read.time[best], read.value[best])
    values = found.value[~np.isnan(found.value)]
    account.set_aside("repeated", account.left - len(values))
    account.look_at(plan, values)
    notes.add(*conflicts(incoming, batch.time, [repeats], "measurement", plan), *account.close())
    return found
