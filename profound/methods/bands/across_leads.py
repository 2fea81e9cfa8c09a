"""Adaptive bands for a gauge: each of the job's leads by its own history, and the steps between them."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from profound.arrays import BoolArray, FloatArray, IntArray, run_starts, starts_of
from profound.job.plan import Lead, negative_is_missing
from profound.methods.bands.adaptive import FEWEST_PAIRS, History, adaptive_percentiles
from profound.methods.bands.by_case import Bands, GaugeBands, Origin
from profound.methods.bands.regression import Scale
from profound.methods.bands.situations import Situations, situations_of
from profound.methods.distributions.percentiles import PROBABILITIES
from profound.methods.pairs.gauge_data import GaugeData
from profound.methods.pairs.members import Condensed
from profound.methods.pairs.series import Measurements
from profound.methods.pairs.table import Pairs


@dataclass(frozen=True)
class _Anchor:
    """A row per forecast, at one of the job's leads. `origin` is CASE where there is no band."""

    forecast: FloatArray
    percentiles: FloatArray
    offset: FloatArray
    count: IntArray
    origin: IntArray


def adaptive_bands(
    data: GaugeData, rows: GaugeBands, forecasts: Condensed, measurements: Measurements
) -> GaugeBands:
    """Replaces empirical bands by adaptive ones.

    `rows` are the empirical bands for values of these `forecasts`. They stay where the history is too short.
    """
    if not len(rows.issue):
        return rows
    starts = run_starts(rows.issue)
    number = np.repeat(np.arange(len(starts)), np.diff(starts, append=len(rows.issue)))
    verified, leads = data.pairs_of_all_times().usable(), data.plan.sorted_leads
    anchors = [_anchor(data, verified, lead, rows, forecasts, measurements) for lead in leads]
    position = np.interp(rows.lead, data.plan.lead_seconds, np.arange(len(leads)))
    below, above = (_chosen(anchors, side(position).astype(np.int64), number) for side in (np.floor, np.ceil))
    has_band = (below.origin != Origin.CASE) & (above.origin != Origin.CASE)
    percentiles = _between(below, above, position % 1, rows.value, negative_is_missing(data.plan))
    bands = Bands(
        np.where(has_band[:, None], percentiles, rows.bands.percentiles),
        rows.bands.basis,
        np.where(has_band, np.minimum(below.count, above.count), rows.bands.count),
        np.where(has_band, np.maximum(below.origin, above.origin), _fallback(data, rows.issue)),
        _is_unprecedented(data, rows, measurements),
    )
    return replace(rows, bands=bands)


def _values_at(rows: GaugeBands, starts: IntArray, lead: int) -> FloatArray:
    """Each forecast's value at this lead. Where it has none, its nearest earlier one stands in, or its first."""
    earlier = np.add.reduceat((rows.lead <= lead).astype(np.int64), starts)
    values: FloatArray = rows.value[starts + np.maximum(earlier - 1, 0)]
    return values


def _anchor(
    data: GaugeData,
    verified: Pairs,
    lead: Lead,
    bands: GaugeBands,
    forecasts: Condensed,
    measurements: Measurements,
) -> _Anchor:
    plan, pairs, starts = data.plan, verified.at_lead(lead.seconds), run_starts(bands.issue)
    issue, values = bands.issue[starts], _values_at(bands, starts, lead.seconds)
    in_series = np.flatnonzero(np.isin(issue, forecasts.central.issue))
    stored = Condensed(data.forecasts, data.at_leads)
    past = situations_of(plan, lead, pairs["issue"], pairs["forecast"], stored, measurements, pairs)
    wanted = situations_of(plan, lead, issue[in_series], values[in_series], forecasts, measurements, pairs)
    observed, none = pairs["observed"], np.zeros(len(issue), np.int64)
    found = _Anchor(values, np.ones((len(issue), len(PROBABILITIES))), np.ones(len(issue)), none, none.copy())
    for origin, with_members in product(
        (Origin.ADAPTIVE, Origin.NO_MEASUREMENT), (True, False) if plan.ensemble else (False,)
    ):
        (then, is_known), (now, fits) = (_knowing(side, origin, with_members) for side in (past, wanted))
        history = History(lead.seconds, then.take(is_known), observed[is_known], negative_is_missing(plan))
        counts = history.verified_by(now.issue)
        fits &= (counts >= FEWEST_PAIRS) & (found.origin[in_series] == Origin.CASE)
        if fits.any():
            rows = in_series[fits]
            found.percentiles[rows], found.offset[rows] = adaptive_percentiles(history, now.take(fits))
            found.count[rows], found.origin[rows] = counts[fits], origin
    return found


def _knowing(all_known: Situations, origin: Origin, with_members: bool) -> tuple[Situations, BoolArray]:
    """The situations with only what one way of working uses, and which of them have all that it needs."""
    known = all_known if with_members else all_known.without_members()
    has_members = ~np.isnan(known.members.sum(axis=1))
    if origin == Origin.NO_MEASUREMENT:
        return known.without_measurements(), has_members
    return known, has_members & ~np.isnan(known.measured)


def _chosen(anchors: list[_Anchor], which: IntArray, forecast: IntArray) -> _Anchor:
    columns = zip(*(vars(anchor).values() for anchor in anchors), strict=True)
    return _Anchor(*(np.stack(column)[which, forecast] for column in columns))


def _between(
    below: _Anchor, above: _Anchor, share: FloatArray, values: FloatArray, is_logarithmic: bool
) -> FloatArray:
    """The band's distance from the forecast is interpolated along the lead, so that it follows the forecast's shape."""
    share = share[:, None]
    scale = Scale(is_logarithmic, below.offset[:, None] + share * (above.offset - below.offset)[:, None])
    first, second = (
        scale.onto(one.percentiles) - scale.onto(one.forecast[:, None]) for one in (below, above)
    )
    return scale.back(scale.onto(values[:, None]) + first + share * (second - first))


def _fallback(data: GaugeData, issue: IntArray) -> IntArray:
    """Whether the history that a forecast has behind it is short, or holds no series."""
    in_series = np.isin(data.pairs["issue"], data.forecasts.issue)
    oldest_without = data.pairs.valid[~in_series].min(initial=np.iinfo(np.int64).max)
    return np.where((issue >= oldest_without) | data.has_undated, Origin.NO_SERIES, Origin.SHORT_HISTORY)


def _is_unprecedented(data: GaugeData, rows: GaugeBands, measurements: Measurements) -> BoolArray:
    """Above all measurements up to the issue time, and all values of earlier forecasts."""
    stored = data.forecasts
    peaks = np.maximum.reduceat(stored.value, starts_of(stored.length)) if len(stored.issue) else stored.value
    highest = np.full(len(rows.issue), np.nan)
    for times, values in ((measurements.time, measurements.value), (stored.issue + 1, peaks)):
        so_far = np.append(np.maximum.accumulate(values), np.nan)
        highest = np.fmax(highest, so_far[np.searchsorted(times, rows.issue, "right") - 1])
    above: BoolArray = rows.value > highest
    return above
