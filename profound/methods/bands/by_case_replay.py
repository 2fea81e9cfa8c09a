"""The bands of `by_case.py` as they would have been at each issue time, from the pairs complete by then."""

import math
from dataclasses import dataclass, field

import numpy as np

from profound.arrays import BoolArray, FloatArray, IntArray, denoise
from profound.clock import HOUR
from profound.job.plan import GaugePlan
from profound.job.settings import BandMethod, Measure
from profound.methods.bands.by_case import FEWEST_ERRORS, band_values, is_near_zero, job_measure
from profound.methods.bands.rows import Bands, case_bands
from profound.methods.distributions.growing import growing_moments, growing_percentiles, growing_quantile
from profound.methods.distributions.percentiles import PROBABILITIES, normal_percentiles
from profound.methods.distributions.polynomials import FEWEST_LEADS, FEWEST_VALUES
from profound.methods.pairs.cases import case_classes, in_case
from profound.methods.pairs.errors import error_of
from profound.methods.pairs.table import Pairs


@dataclass(frozen=True)
class _Record:
    """The errors of one case and lead, in the order in which they became known."""

    time: IntArray
    errors: FloatArray

    def counts(self, times: IntArray) -> IntArray:
        return np.searchsorted(self.time, times, "right")


@dataclass(frozen=True)
class _Curves:
    """For each issue time, the coefficients of both polynomials, and the span of the leads fitted."""

    mean: FloatArray
    deviation: FloatArray
    span: FloatArray


@dataclass(frozen=True)
class _History:
    """`records` are by case and lead. `is_known` says for each lead and issue time if there is any error."""

    method: BandMethod
    leads: IntArray
    issues: IntArray
    records: list[list[_Record]]
    is_known: BoolArray
    curves: dict[int, _Curves] = field(default_factory=dict)


def _history(
    plan: GaugePlan, pairs: Pairs, measure: Measure, method: BandMethod, issues: IntArray
) -> _History:
    leads = np.array(plan.lead_seconds)
    cases = case_classes(plan)
    records: list[list[_Record]] = [[] for _ in range(len(cases) + 1)]
    for own in map(pairs.at_lead, plan.lead_seconds):
        errors, valid = denoise(error_of(measure, own["observed"], own["forecast"])), own.valid
        known = own["usable"] & ~np.isnan(errors)
        for case, rows in enumerate([known, *(known & in_case(own["class"], members) for members in cases)]):
            records[case].append(_Record(valid[rows], errors[rows]))
    return _History(method, leads, issues, records, np.array([r.counts(issues) > 0 for r in records[0]]))


def _fit_curves(history: _History, case: int) -> _Curves:
    """`fit_polynomials`, at once for all issue times at which the same leads have enough errors."""
    moments = [growing_moments(r.errors, r.counts(history.issues)) for r in history.records[case]]
    counts, means, deviations = map(np.array, zip(*moments, strict=True))
    hours, is_fitted = history.leads / HOUR, counts >= FEWEST_VALUES
    curves = _Curves(*(np.full((rows, len(history.issues)), np.nan) for rows in (3, 3, 2)))
    stage = is_fitted.sum(axis=0)  # counts only grow, so the number of leads tells which they are
    for number in np.unique(stage[stage >= FEWEST_LEADS]):
        times = np.flatnonzero(stage == number)
        used = is_fitted[:, times[0]]
        longest = hours[used].max()
        design, scale = np.vander(hours[used] / longest, 3, increasing=True), longest ** np.arange(3)[:, None]
        spread = deviations[used][:, times]
        free = np.linalg.pinv(design) @ spread
        through_origin = np.vstack([np.zeros(len(times)), np.linalg.pinv(design[:, 1:]) @ spread])
        deviation = np.where(free[0] < 0, through_origin, free) / scale
        checked = np.append(np.arange(1, int(longest) + 1), hours[hours <= longest])
        is_positive = (denoise(np.vander(checked, 3, increasing=True) @ deviation) > 0).all(axis=0)
        curves.mean[:, times] = np.linalg.pinv(design) @ means[used][:, times] / scale
        curves.deviation[:, times] = np.where(is_positive, deviation, np.nan)
        curves.span[:, times] = [[hours[used].min()], [longest]]
    return curves


def _percentiles(history: _History, record: _Record, counts: IntArray) -> FloatArray:
    if history.method == "empirical":
        return growing_percentiles(record.errors, counts)
    _, mean, deviation = growing_moments(record.errors, counts)
    return normal_percentiles(mean, deviation)


def _from_curves(history: _History, case: int, lead: int, times: IntArray) -> FloatArray:
    if case not in history.curves:
        history.curves[case] = _fit_curves(history, case)
    curves = history.curves[case]
    powers = np.clip(lead / HOUR, *curves.span[:, times]) ** np.arange(3)[:, None]
    mean, deviation = ((found[:, times] * powers).sum(axis=0) for found in (curves.mean, curves.deviation))
    return normal_percentiles(mean, deviation)


def _errors_at(history: _History, case: int, lead: int, times: IntArray) -> tuple[FloatArray, IntArray]:
    """The error's percentiles and count at these numbers of issue times.

    While a lead has no errors of its own, its neighbours stand in, as they do for a new forecast.
    """
    errors, counts = np.full((len(times), len(PROBABILITIES)), np.nan), np.zeros(len(times), np.int64)
    own = int(np.searchsorted(history.leads, lead))
    stage = np.where(history.is_known[own, times], len(history.leads), history.is_known[:, times].sum(axis=0))
    for number in np.unique(stage[stage > 0]):
        rows = np.flatnonzero(stage == number)
        known = np.flatnonzero(history.is_known[:, times[rows[0]]])
        position = float(np.interp(lead, history.leads[known], np.arange(len(known))))
        ends = sorted({math.floor(position), math.ceil(position)})
        records = [history.records[case][known[end]] for end in ends]
        sizes = [record.counts(history.issues[times[rows]]) for record in records]
        counts[rows] = np.minimum(sizes[0], sizes[-1])
        if history.method == "polynomial":
            errors[rows] = _from_curves(history, case, lead, times[rows])
        else:
            found = [_percentiles(history, *one) for one in zip(records, sizes, strict=True)]
            errors[rows] = found[0] + (position - ends[0]) * (found[-1] - found[0])
    return errors, counts


def replayed_bands(
    plan: GaugePlan, pairs: Pairs, rows: Pairs, is_absolute: BoolArray, measure: Measure, method: BandMethod
) -> Bands:
    """Gives the bands that `rows` (issue, lead, case and forecast) would have got.

    Those that are `is_absolute` use AbsAbw.
    """
    issues, time = np.unique(rows["issue"], return_inverse=True)
    values = np.full((len(rows), len(PROBABILITIES)), np.nan)
    basis, counts = rows["case"].astype(np.int64), np.zeros(len(rows), np.int64)
    choices: list[tuple[Measure, BoolArray]] = [(measure, ~is_absolute), ("AbsAbw", is_absolute)]
    for used, chosen in (choice for choice in choices if choice[1].any()):
        history = _history(plan, pairs, used, method, issues)
        for lead in plan.lead_seconds:
            at_lead = np.flatnonzero(chosen & (rows["lead"] == lead))
            for case in reversed(range(len(history.records))):  # case 0 takes what the others cannot
                own = at_lead[basis[at_lead] == case]
                errors, counts[own] = _errors_at(history, case, lead, time[own])
                values[own] = band_values(used, rows["forecast"][own], errors, plan.quantity == "Q")
                basis[own[(counts[own] < FEWEST_ERRORS) | np.isnan(errors).any(axis=1)]] = 0
    return case_bands(values, basis, counts)


def near_zero_then(plan: GaugePlan, pairs: Pairs, issues: IntArray, least: FloatArray) -> BoolArray:
    """Tells whether `default_measure` would have turned to AbsAbw for each forecast, whose `least` value is
    given.

    The large errors at low water are bounded for a whole run of issue times, which settles most of them. The
    rest is halved until a single one is left.
    """
    if plan.quantity != "W" or job_measure(plan) == "AbsAbw":
        return np.zeros(len(issues), bool)
    order = np.flatnonzero(pairs["usable"])
    order = order[np.argsort(pairs.valid[order], kind="stable")]
    forecast, observed = pairs["forecast"][order], pairs["observed"][order]
    counts, size = np.searchsorted(pairs.valid[order], issues, "right"), np.abs(observed - forecast)
    low, quartile = (growing_quantile(observed, counts, probability) for probability in (0.01, 0.25))
    near: BoolArray = np.where(counts == 0, least <= 0, least < low / 2)
    limit, runs = np.minimum(low, least) / 2, [np.flatnonzero(~near & (counts > 0))]
    while runs:
        run = runs.pop()
        if len(run) == 1:
            count = counts[run[0]]
            near[run] = is_near_zero(forecast[:count], observed[:count], float(least[run[0]]))
        elif len(run):
            first, last = counts[run[0]], counts[run[-1]]
            surely = size[:first][observed[:first] <= quartile[run].min() - 1e-9]
            perhaps = size[:last][observed[:last] <= quartile[run].max() + 1e-9]
            at_least = _largest(surely, len(perhaps) // 10 + 1)
            at_most = _largest(perhaps, max(len(surely) - 1, 0) // 10)
            near[run[limit[run] < at_least]] = True
            runs += np.array_split(run[(limit[run] >= at_least) & (limit[run] <= at_most)], 2)
    return near


def _largest(values: FloatArray, skipped: int) -> float:
    return float(np.partition(values, -1 - skipped)[-1 - skipped]) if skipped < len(values) else -math.inf
