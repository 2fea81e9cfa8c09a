"""Homogeneous segments by CBS, by Bayes factors and after Rübensam and Schulze.

docs/stability.md lists where and why these differ from the printed formulas.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.special import gammaln, logsumexp, ndtri

from profound.arrays import FloatArray, IntArray, ratio
from profound.methods.floods.peaks import runs
from profound.methods.stability.noise import candidate_cuts

_CBS_LEVEL = 0.01
_BAYES_ODDS = 0.8 / 0.2
_BAYES_ROUNDS = 20
_RS_LEVEL = 0.05


def box_cox(values: FloatArray, power: float, shift: float) -> FloatArray:
    """Applies the Box-Cox transformation to the shifted values."""
    with np.errstate(all="ignore"):
        logarithm = np.log(values + shift)
        return np.expm1(power * logarithm) / power if power else logarithm


def _scan_p_value(z: float, n: int, shortest: int) -> float:
    """Siegmund's approximation for the largest |Z| over all arcs, and over all single cuts."""
    share = np.linspace(shortest / n, 0.5, 100)
    spread, density = share * (1 - share), math.exp(-z * z / 2) / math.sqrt(2 * math.pi)
    overshoot = np.exp(-0.583 * z / np.sqrt(n * spread))
    area = float(np.trapezoid(z**3 / 2 * (overshoot / spread) ** 2 + 2 * z * overshoot / spread, share))
    return density * area + 2 * density / z


def cbs(values: FloatArray, shortest: int, variance: float, series_count: int = 1) -> list[int]:
    """Finds cuts by circular binary segmentation: cut out the arc that differs most from the rest, and
    repeat.
    """
    n = len(values)
    if n < 2 * shortest:
        return []
    at = candidate_cuts(n)
    at = at[(at == 0) | ((at >= shortest) & (at <= n - shortest))]
    sums, best = np.append(0, np.cumsum(values - values.mean()))[at], (0.0, 0, 0)
    for index, start in enumerate(at.tolist()):
        later = slice(np.searchsorted(at, start + shortest), None)
        length = at[later] - start
        z = np.abs(sums[later] - sums[index]) / np.sqrt(variance * length * (n - length) / n)
        if len(z):
            best = max(best, (float(z.max()), start, start + int(length[z.argmax()])))
    if best[0] < 2 or _scan_p_value(best[0], n, shortest) > _CBS_LEVEL / series_count:
        return []
    cuts = _supported(values, [cut for cut in best[1:] if cut], variance)
    inner = [
        a + cut
        for a, b in pairwise([0, *cuts, n])
        for cut in cbs(values[a:b], shortest, variance, series_count)
    ]
    return sorted(cuts + inner)


def _supported(values: FloatArray, cuts: list[int], variance: float) -> list[int]:
    """An arc near an end often has one true edge only. The weaker one stays if it holds on its own."""
    parts = pairwise(np.split(values, cuts))
    z = [abs(a.mean() - b.mean()) / math.sqrt(variance * (1 / len(a) + 1 / len(b))) for a, b in parts]
    return [cut for cut, own in zip(cuts, z, strict=True) if own == max(z) or own > -ndtri(_CBS_LEVEL / 2)]


def _regressions(values: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Each value on the one before, over the first 2, 3, ... values: the log sums of squares of the
    regressor and of the residuals."""
    x, y, count = values[:-1], values[1:], np.arange(1, len(values))
    xx, yy, xy = (np.cumsum(a * b) - np.cumsum(a) * np.cumsum(b) / count for a, b in ((x, x), (y, y), (x, y)))
    least = 1e-6 * count  # the values are standardised; equal ones would give a logarithm of zero
    return np.log(np.maximum(xx, least)), np.log(np.maximum(yy - xy**2 / np.maximum(xx, least), least))


def _log_bayes_factors(values: FloatArray, r: IntArray) -> FloatArray:
    """Thomas's factor for two AR(1) processes, changing after value r, against one."""
    n = len(values)
    (left_x, left), (right_x, right) = _regressions(values), _regressions(values[::-1])
    constant = math.log(math.sqrt(1.5 * (n - 2)) / (4 * math.pi)) - math.lgamma((n - 4) / 2)
    whole = left_x[n - 3] + (n - 6) / 2 * left[n - 3]
    sides = [
        gammaln((m - 3) / 2) - (np.log(m - 1) + squares[m - 2] + (m - 3) * residuals[m - 2]) / 2
        for m, squares, residuals in ((r, left_x, left), (n - r, right_x, right))
    ]
    factors: FloatArray = constant + whole + sides[0] + sides[1]
    return factors


def _bayes_cut(values: FloatArray, shortest: int, odds: float) -> int | None:
    n = len(values)
    if n < 2 * shortest or np.ptp(values) == 0:
        return None
    standard, r = (values - values.mean()) / values.std(), np.arange(shortest, n - shortest + 1)
    factors = np.logaddexp(
        _log_bayes_factors(standard, r), _log_bayes_factors(standard[::-1], n - r)
    ) - math.log(2)
    return int(r[np.argmax(factors)]) if logsumexp(factors) - math.log(len(r)) > math.log(odds) else None


def bayes(values: FloatArray, shortest: int, series_count: int = 1) -> list[int]:
    """Finds cuts by Bayes factors.

    Split each segment that probably holds a change; place each cut anew, or drop it; repeat.
    """
    bounds, odds = [0, len(values)], _BAYES_ODDS * series_count
    for _ in range(_BAYES_ROUNDS):
        before = list(bounds)
        splits = [a + cut for a, b in pairwise(bounds) if (cut := _bayes_cut(values[a:b], shortest, odds))]
        bounds = sorted(bounds + splits)
        placed = [0]
        for stop in bounds[2:]:
            if cut := _bayes_cut(values[placed[-1] : stop], shortest, odds):
                placed.append(placed[-1] + cut)
        if (bounds := [*placed, len(values)]) == before:
            break
    return bounds[1:-1]


def ruebensam_schulze(values: FloatArray, shortest: int, variance: float, series_count: int = 1) -> list[int]:
    """Cuts where the moving average jumps, and then where it drifts too far within a segment."""
    n, reach = len(values), 2 * shortest
    if n < reach:
        return []
    sums, at = np.append(0, np.cumsum(values)), np.arange(shortest, n - shortest + 1)

    def mean(start: IntArray, stop: IntArray) -> tuple[FloatArray, IntArray]:
        start, stop = np.maximum(start, 0), np.minimum(stop, n)
        return ratio(sums[stop] - sums[start], stop - start), stop - start

    (before, few), (after, many) = mean(at - reach, at), mean(at, at + reach)
    jump = np.abs(after - before) / np.sqrt(variance * (1 / few + 1 / many))
    critical = -float(ndtri(_RS_LEVEL / 2 / series_count / (4 * n / shortest)))
    # A run lasts until the jump has fallen to half the limit, so that noise does not split it.
    raised = runs(jump > critical / 2)
    cuts = [int(at[a + np.argmax(jump[a : b + 1])]) for a, b in raised if jump[a : b + 1].max() > critical]
    smooth, _ = mean(np.arange(n) - shortest, np.arange(n) + shortest)
    widest = 2 * critical * math.sqrt(2 * variance / reach)
    pending = list(pairwise([0, *cuts, n]))
    while pending:
        start, stop = pending.pop()
        inner = smooth[start + shortest : max(0, stop - shortest)]
        if len(inner) and np.ptp(inner) > widest:
            first, last = sorted((int(inner.argmin()), int(inner.argmax())))
            halfway = np.abs(inner[first : last + 1] - (inner.min() + inner.max()) / 2)
            cuts.append(start + shortest + first + int(halfway.argmin()))
            pending += [(start, cuts[-1]), (cuts[-1], stop)]
    return with_shortest(sorted(cuts), values[None], shortest)


def with_shortest(cuts: Sequence[int], series: FloatArray, shortest: int) -> list[int]:
    """Restores the least length, judged by several series (rows, with NaN for gaps).

    A short segment grows into the neighbour that is more like it. If it has under half the length,
    or the neighbour has nothing to spare, the two become one.
    """
    bounds = sorted({0, *cuts, series.shape[1]})
    known, filled = ~np.isnan(series), np.nan_to_num(series)
    spread = np.array([row[kept].std() for row, kept in zip(series, known, strict=True)])
    while len(bounds) > 2 and (lengths := np.diff(bounds)).min() < shortest:
        short = int(lengths.argmin())
        means = ratio(
            np.add.reduceat(filled, bounds[:-1], axis=1),
            np.add.reduceat(known.astype(int), bounds[:-1], axis=1),
        )
        distance = np.nansum(ratio(np.abs(means - means[:, short, None]), spread[:, None]), axis=0)
        neighbours = [other for other in (short - 1, short + 1) if 0 <= other < len(lengths)]
        like = min(neighbours, key=lambda other: distance[other])
        lacking = shortest - int(lengths[short])
        if 2 * lacking <= shortest and lengths[like] - lacking >= shortest:
            bounds[max(short, like)] += lacking * (like - short)
        else:
            del bounds[max(short, like)]
    return bounds[1:-1]
