"""Loads a gauge's series and pairs: from the archive, or else from the job's result files.

Pairs of format 1 and opening balances end here. What leaves is a `GaugeData` like any other.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from profound.archive.gauge_archive import GaugeArchive, months_of
from profound.archive.job_archive import JobArchive, open_archive
from profound.archive.legacy import old_pairs
from profound.archive.legacy.opening import WithOpeningBalance
from profound.archive.legacy.opening_files import read_opening, read_protocols
from profound.arrays import AnyArray
from profound.clock import time_text
from profound.io.results.names import balance_files
from profound.job.fixed_settings import differences
from profound.job.plan import ALL_TIME, GaugePlan, RunPlan, events_of
from profound.job.resolver import as_evaluated
from profound.messages import UserError, notes, say, warn
from profound.methods.bands.by_case import BAND_COLUMNS
from profound.methods.pairs.gauge_data import GaugeData, GaugeSeries
from profound.methods.pairs.issue_times import IssueTimes
from profound.methods.pairs.members import Condensed, all_condensed, condensed, forecasts_of
from profound.methods.pairs.pairing import make_pairs
from profound.methods.pairs.series import Forecasts, joined
from profound.methods.pairs.table import Pairs


@dataclass(frozen=True)
class StoredGauge:
    """What a process needs to load one gauge: the plan of its results, and its part of the archive."""

    plan: GaugePlan
    archive: GaugeArchive

    def without_errors(self) -> "StoredGauge":
        """Gives it with a plan whose pairs lack errors and cells, which spares half of the work of pairing."""
        if self.archive.holdings.old_pairs or self.archive.holdings.opening:
            return self
        return replace(self, plan=replace(self.plan, measures=(), categorical=False, windows=False))

    def portable(self) -> "StoredGauge":
        """Gives it with its files in memory, for a machine that cannot reach the archive."""
        return replace(self, archive=self.archive.portable())


def stored_gauges(found: JobArchive) -> Iterator[StoredGauge]:
    """Gives the job's gauges that have results or data, each as it was evaluated. Refused if none has any."""
    protocols, has_any = cache(read_protocols), False
    for gauge in found.job.gauges:
        plan, archive = found.plan_of(gauge, fixed=True), found.of(gauge.name)
        entry, files = found.manifest.gauges.get(gauge.name), balance_files(plan, archive.stem)
        if entry and entry.evaluated:
            then = entry.evaluated.plan
            # Members may be given to a job of single values, whose errors then dress each of them.
            if differences(then, replace(plan, ensemble=then.ensemble and (plan.ensemble or then.ensemble))):
                notes.add(warn("view.other_settings", gauge=gauge.name))
            leads = tuple(sorted(then.leads, key=lambda lead: lead.seconds))
            yield StoredGauge(replace(as_evaluated(plan, then), leads=leads), archive)
        elif files and all((found.folder / name).is_file() for name in files):
            opening = read_opening(plan, found.folder, archive.stem, protocols(plan.folder))
            yield StoredGauge(plan, archive.with_opening(opening, plan))
        elif entry:  # `add` has filled the archive, and no run has named a period yet
            yield StoredGauge(plan, archive.with_periods([one.seconds for one in plan.events or (ALL_TIME,)]))
        else:
            notes.add(warn("view.no_results", gauge=gauge.name))
            continue
        has_any = True
    if not has_any:
        raise UserError(say("view.nothing", folder=found.folder))


def load(
    plan: GaugePlan,
    archive: GaugeArchive,
    forecasts: Condensed | None = None,
    issued: IssueTimes | None = None,
) -> GaugeData:
    """Pairs a gauge's series, in all the periods that were asked for.

    `forecasts` spare reading the archive's, if they are at hand. With `issued`, only the pairs of those
    issue times count.
    """
    forecasts = forecasts or condensed_forecasts(plan, archive)
    plan = replace(plan, events=events_of(archive.periods()))
    measurements = archive.measurements(plan)
    pairs = make_pairs(plan, forecasts.central, measurements)
    if old := archive.old_pairs():
        updated = old_pairs.updated(plan, old[1], old[0], archive.readings(), measurements)
        pairs = old_pairs.combined(plan, updated, pairs)
    series = plan, archive.reference, forecasts.central, forecasts.at_leads, measurements
    opening = archive.opening()
    data = WithOpeningBalance(*series, pairs, opening=opening) if opening else GaugeData(*series, pairs)
    return data.dated(issued) if issued else data


def load_recent(
    stored: StoredGauge, before: int, count: int, issued: IssueTimes | None = None
) -> GaugeSeries:
    """Loads all measurements, but of the forecasts issued `before` a time only the months of the last `count`."""
    plan, archive, months = stored.plan, stored.archive, list[Condensed]()
    for month in _by_month(plan, archive, newest_first=True):
        months.insert(0, condensed(month, plan))
        count -= int((month.issue < before).sum())
        if count <= 0 or (issued and issued.since is not None and (month.issue < issued.since).any()):
            break
    return _series(stored, all_condensed(months), issued)


def load_series(stored: StoredGauge, issued: IssueTimes | None = None) -> GaugeSeries:
    """Loads all of a gauge's series, and does not pair them."""
    return _series(stored, condensed_forecasts(stored.plan, stored.archive), issued)


def _series(stored: StoredGauge, forecasts: Condensed, issued: IssueTimes | None) -> GaugeSeries:
    plan, archive = stored.plan, stored.archive
    return GaugeSeries(
        plan,
        archive.reference,
        forecasts.central,
        forecasts.at_leads,
        archive.measurements(plan),
        issued=issued,
    )


def newest_forecast(plan: GaugePlan, archive: GaugeArchive) -> Forecasts | None:
    """Loads the forecast that was issued last, with an ensemble's members at every step."""
    month = next((one for one in _by_month(plan, archive, newest_first=True) if len(one.issue)), None)
    return month.where(month.issue == month.issue[-1]) if month else None


def load_gauge(stored: StoredGauge, issued: IssueTimes | None = None) -> GaugeData:
    """Loads a gauge for a command that only reads, and warns of what its results lack."""
    data = load(stored.plan, stored.archive, issued=issued)
    if stored.archive.holdings.opening:
        left_out = "view.opening_left_out" if data.since is not None else "view.opening_until"
        notes.add(warn(left_out if issued else "view.opening", gauge=data.gauge.name))
    if issued and not data.pairs["usable"].any():
        if issued.last is not None:
            notes.add(warn("view.none_until", gauge=data.gauge.name, time=time_text(issued.last)))
        elif issued.since is not None:
            notes.add(warn("view.none_since", gauge=data.gauge.name, time=time_text(issued.since)))
    return data


def load_gauges(job: RunPlan, issued: IssueTimes | None = None) -> Iterator[GaugeData]:
    """Loads the job's gauges that have results, one at a time."""
    return (load_gauge(stored, issued) for stored in stored_gauges(open_archive(job)))


def whole_forecast(plan: GaugePlan, archive: GaugeArchive, issue: int) -> Forecasts:
    """Loads the forecast of one issue time, with an ensemble's members at every step."""
    month = forecasts_of(archive.forecasts(months_of(np.array([issue]))), plan)
    return month.where(month.issue == issue)


def condensed_forecasts(plan: GaugePlan, archive: GaugeArchive) -> Condensed:
    """Loads all forecasts, month by month, and keeps an ensemble's members only at the plan's leads."""
    return all_condensed(condensed(month, plan) for month in _by_month(plan, archive))


def _by_month(plan: GaugePlan, archive: GaugeArchive, *, newest_first: bool = False) -> Iterator[Forecasts]:
    for issued in archive.forecasts_by_month(newest_first=newest_first):
        if not plan.ensemble and (issued.member != "").any():
            raise UserError(say("series.archived_ensemble", gauge=plan.gauge.name))
        yield forecasts_of(issued, plan)


def load_for_bands(stored: StoredGauge, issued: IssueTimes | None = None) -> GaugeData:
    """Loads no more than bands need of a whole gauge: the pairs without their errors, and each forecast's peak.

    It pairs month by month, so that the forecasts of many years are never in memory together.
    """
    archive, plan = stored.archive, replace(stored.plan, events=events_of(stored.archive.periods()))
    if archive.holdings.old_pairs or archive.holdings.opening:
        return load_gauge(stored, issued)
    unscored, measurements = replace(plan, measures=(), categorical=False), archive.measurements(plan)
    columns: dict[str, list[AnyArray]] = {name: [] for name in BAND_COLUMNS}
    peaks = []
    for month in (condensed(month, plan).central for month in _by_month(plan, archive)):
        pairs = make_pairs(unscored, month, measurements)
        peaks.append(month.peaks())
        for name, parts in columns.items():
            parts.append(pairs[name])
    by_lead = np.argsort(np.concatenate(columns["lead"]), kind="stable")
    pairs = Pairs({name: np.concatenate(columns.pop(name))[by_lead] for name in BAND_COLUMNS})
    highest = joined(peaks)
    data = GaugeData(plan, archive.reference, highest, highest, measurements, pairs)
    return data.dated(issued) if issued else data
