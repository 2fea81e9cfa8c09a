"""Adaptive bands for a gauge: some leads each by their own history, and the steps between them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from profound.arrays import BoolArray, FloatArray, IntArray, concatenated, run_starts, starts_of
from profound.job.plan import GaugePlan, Lead, negative_is_missing
from profound.methods.bands.adaptive import FEWEST_PAIRS, History, adaptive_percentiles
from profound.methods.bands.anchors import anchor_leads
from profound.methods.bands.regression import Scale
from profound.methods.bands.rows import Bands, GaugeBands, Origin
from profound.methods.bands.situations import Newest, River, Situations, situations_of
from profound.methods.distributions.percentiles import PROBABILITIES
from profound.methods.ensemble.dressing import member_percentiles, pooled
from profound.methods.pairs.doubt import CheckedReadings
from profound.methods.pairs.gauge_data import GaugeSeries
from profound.methods.pairs.members import Condensed, members_at
from profound.methods.pairs.series import Forecasts, Measurements
from profound.methods.pairs.table import Pairs

LEARNT_FORECASTS = 8760
_WEIGHT_OF_BELIEF = 4  # one share in so many goes to the case that a doubtful reading is right
_LEAST_SIDE, _LAST_DECIMAL = 0.1, 0.001


@dataclass(frozen=True)
class _Wanted:
    """Forecasts that are to get bands: their `newest` measurements, and their values and members at one lead."""

    newest: Newest
    value: FloatArray
    first: FloatArray
    members: FloatArray

    def take(self, rows: IntArray) -> "_Wanted":
        return _Wanted(self.newest.take(rows), self.value[rows], self.first[rows], self.members[rows])


@dataclass(frozen=True)
class _Anchor:
    """A row per forecast, at one lead. `count` is 0 where there is no band."""

    forecast: FloatArray
    percentiles: FloatArray
    offset: FloatArray
    count: IntArray


def half_year_of(times: IntArray) -> IntArray:
    """Gives the start of each time's half of the calendar year."""
    months = times.astype("datetime64[s]").astype("datetime64[M]").astype(np.int64)
    return (months // 6 * 6).astype("datetime64[M]").astype("datetime64[s]").astype(np.int64)


def adaptive_bands(
    series: GaugeSeries, readings: CheckedReadings, rows: GaugeBands, forecasts: Condensed, delay: int = 0
) -> Bands:
    """Gives the bands for `rows`, which are values of these `forecasts`. They are NaN where the history is too short.

    No measurement is used that is later than the issue time less the `delay`. Where the newest one is doubtful,
    the band mixes two: one without it, and one that takes it to be right.
    """
    plan, river = series.plan, River(readings.trusted, series.plan.step)
    issues, number = np.unique(rows.issue, return_inverse=True)
    time, doubted = readings.newest(issues - delay)
    newest, doubts = (
        river.newest(issues, readings.last_believed(issues - delay)),
        np.flatnonzero(~np.isnan(doubted)),
    )
    believed = replace(newest.take(doubts), time=time[doubts].astype(np.int64), value=doubted[doubts])
    both = concatenated([newest, believed])
    which = np.append(np.arange(len(issues)), doubts)

    leads = anchor_leads(plan, int(rows.lead.min()), int(rows.lead.max()))
    learnt = replace(series, plan=replace(plan, leads=leads), measurements=readings.trusted)
    verified, first = learnt.pairs_of_all_times().usable(), _first_values(forecasts.central, issues)[which]
    anchors = []
    for lead in leads:
        members = _members(plan, forecasts.at_leads, lead, issues)[which]
        wanted = _Wanted(both, _values_at(rows, lead.seconds)[which], first, members)
        anchors.append(_anchor(learnt, river, verified.at_lead(lead.seconds), lead, wanted))

    _lend_outwards(anchors, [lead.seconds in plan.lead_seconds for lead in leads])

    percentiles, count = _at_rows(plan, anchors, leads, rows.lead, rows.value, number)
    in_doubt = np.flatnonzero(np.isin(number, doubts))
    if_right, _ = _at_rows(
        plan,
        anchors,
        leads,
        rows.lead[in_doubt],
        rows.value[in_doubt],
        len(issues) + np.searchsorted(doubts, number[in_doubt]),
    )
    # If the reading is right, the river may rise by as much again. A steeper course would be fantasy.
    jump = np.abs(doubted - newest.value)[number[in_doubt], None]
    if_right = np.fmin(if_right, percentiles[in_doubt] + 2 * jump)
    percentiles[in_doubt] = pooled(
        np.stack([*[percentiles[in_doubt]] * (_WEIGHT_OF_BELIEF - 1), if_right], axis=1)
    )
    percentiles[count == 0] = np.nan
    origin = np.where(newest.is_recent(), Origin.ADAPTIVE, Origin.NO_MEASUREMENT)[number]
    return Bands(
        _with_room(percentiles, plan),
        rows.case,
        count,
        origin,
        is_unprecedented(series.forecasts, rows, readings, delay),
    )


def _lend_outwards(anchors: list[_Anchor], is_own: list[bool]) -> None:
    """An anchor outside the job's leads that has too little history takes the band of its inner neighbour."""
    first, last = is_own.index(True), len(is_own) - 1 - is_own[::-1].index(True)
    outwards = [(n, n + 1) for n in reversed(range(first))] + [
        (n, n - 1) for n in range(last + 1, len(anchors))
    ]
    for outer, inner in ((anchors[one], anchors[other]) for one, other in outwards):
        lacks = outer.count == 0
        for name, column in vars(outer).items():
            column[lacks] = getattr(inner, name)[lacks]


def _first_values(forecasts: Forecasts, issues: IntArray) -> FloatArray:
    """NaN for an issue time that has no series."""
    return Measurements(forecasts.issue, forecasts.value[starts_of(forecasts.length)]).at(issues)


def _values_at(rows: GaugeBands, lead: int) -> FloatArray:
    """Each forecast's value at this lead. Where it has none, its nearest earlier one stands in, or its first."""
    starts = run_starts(rows.issue)
    earlier = np.add.reduceat((rows.lead <= lead).astype(np.int64), starts)
    values: FloatArray = rows.value[starts + np.maximum(earlier - 1, 0)]
    return values


def _members(plan: GaugePlan, forecasts: Forecasts, lead: Lead, issues: IntArray) -> FloatArray:
    if not plan.ensemble:
        return np.empty((len(issues), 0))
    return member_percentiles(members_at(plan, forecasts, lead, issues))


def _anchor(series: GaugeSeries, river: River, pairs: Pairs, lead: Lead, wanted: _Wanted) -> _Anchor:
    """Each forecast learns from forecasts whose newest measurement was as late as its own."""
    plan, size = series.plan, len(wanted.value)
    found = _Anchor(
        wanted.value.copy(), np.ones((size, len(PROBABILITIES))), np.ones(size), np.zeros(size, np.int64)
    )
    for rows, begin, practised in _alike(series, wanted):
        own, asked = (
            pairs.take(
                slice(
                    np.searchsorted(pairs["issue"], begin),
                    np.searchsorted(pairs["issue"], wanted.newest.issue[rows].max()),
                )
            ),
            wanted.take(rows),
        )
        issue = own["issue"]
        first, members = _first_values(series.forecasts, issue), _members(plan, series.at_leads, lead, issue)
        past = situations_of(
            river, river.newest(issue, issue - practised), practised, own["forecast"], first, members, own
        )
        present = situations_of(river, asked.newest, practised, asked.value, asked.first, asked.members, own)
        for with_measurements, with_members in product(
            (True, False), (True, False) if plan.ensemble else (False,)
        ):
            if found.count[rows].all():
                break
            (then, is_known), (now, fits) = (
                _knowing(one, with_measurements, with_members) for one in (past, present)
            )
            history = History(
                lead.seconds, then.take(is_known), own["observed"][is_known], negative_is_missing(plan)
            )
            counts = history.verified_by(now.cutoff)
            fits &= (counts >= FEWEST_PAIRS) & (found.count[rows] == 0)
            if fits.any():
                found.percentiles[rows[fits]], found.offset[rows[fits]] = adaptive_percentiles(
                    history, now.take(fits)
                )
                found.count[rows[fits]] = counts[fits]
    return found


def _alike(series: GaugeSeries, wanted: _Wanted) -> Iterator[tuple[IntArray, int, int]]:
    """Groups the forecasts that learn from the same history: their rows, its first issue time, and the delay.

    A forecast learns from those of its own half-year, and from `LEARNT_FORECASTS` before that.
    """
    issues, rows = series.counted_forecasts().issue, np.flatnonzero(~np.isnan(wanted.first))
    newest = wanted.newest.take(rows)
    begin = np.append(issues, 0)[
        np.maximum(np.searchsorted(issues, half_year_of(newest.issue)) - LEARNT_FORECASTS, 0)
    ]
    practised = newest.practised_delay()
    practised = np.where(newest.is_recent(practised), practised, 0)
    for own_begin, own_delay in sorted(set(zip(begin.tolist(), practised.tolist(), strict=True))):
        yield rows[(begin == own_begin) & (practised == own_delay)], own_begin, own_delay


def _knowing(
    all_known: Situations, with_measurements: bool, with_members: bool
) -> tuple[Situations, BoolArray]:
    """The situations with only what one way of working uses, and which of them have all that it needs."""
    known = all_known if with_members else all_known.without_members()
    has_members = ~np.isnan(known.members.sum(axis=1))
    if not with_measurements:
        return known.without_measurements(), has_members
    return known, has_members & ~np.isnan(known.measured)


def _at_rows(
    plan: GaugePlan,
    anchors: list[_Anchor],
    leads: tuple[Lead, ...],
    lead: IntArray,
    value: FloatArray,
    forecast: IntArray,
) -> tuple[FloatArray, IntArray]:
    """The percentiles and counts for values of these forecasts.

    The band's distance from the forecast is interpolated along the lead, so that it follows the forecast's shape.
    """
    position = np.interp(lead, [one.seconds for one in leads], np.arange(len(leads)))
    columns = [
        np.stack(column) for column in zip(*(vars(anchor).values() for anchor in anchors), strict=True)
    ]
    below, above = (
        _Anchor(*(column[side(position).astype(np.int64), forecast] for column in columns))
        for side in (np.floor, np.ceil)
    )
    share = (position % 1)[:, None]
    scale = Scale(
        negative_is_missing(plan), below.offset[:, None] + share * (above.offset - below.offset)[:, None]
    )
    first, second = (
        scale.onto(one.percentiles) - scale.onto(one.forecast[:, None]) for one in (below, above)
    )
    return scale.back(scale.onto(value[:, None]) + first + share * (second - first)), np.minimum(
        below.count, above.count
    )


def _with_room(percentiles: FloatArray, plan: GaugePlan) -> FloatArray:
    """Gives each side of a band a tenth of the other's reach at least, and the last printed decimal."""
    median = percentiles[:, [len(PROBABILITIES) // 2]]
    below, above = median - percentiles[:, :1], percentiles[:, -1:] - median
    room = np.maximum(
        _LEAST_SIDE
        * np.where(
            PROBABILITIES < 0.5, np.minimum(above, median if negative_is_missing(plan) else np.inf), below
        ),
        _LAST_DECIMAL,
    )
    wanted = median + room * (PROBABILITIES - 0.5) / 0.45
    found: FloatArray = np.where(
        PROBABILITIES < 0.5, np.minimum(percentiles, wanted), np.maximum(percentiles, wanted)
    )
    return np.maximum(found, 0) if negative_is_missing(plan) else found


def is_unprecedented(
    stored: Forecasts, rows: GaugeBands, readings: CheckedReadings, delay: int = 0
) -> BoolArray:
    """Tells which values lie above all measurements that were believed by then, and all values of earlier forecasts."""
    measured = readings.trusted
    highest = np.full(len(rows.issue), np.nan)
    for times, values, until in (
        (measured.time, measured.value, readings.last_believed(rows.issue - delay)),
        (stored.issue, stored.peaks().value, rows.issue - 1),
    ):
        so_far = np.append(np.maximum.accumulate(values), np.nan)
        highest = np.fmax(highest, so_far[np.searchsorted(times, until, "right") - 1])
    above: BoolArray = rows.value > highest
    return above
