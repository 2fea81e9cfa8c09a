"""Fits the centre and the spread of a lead's errors to the situation. docs/adaptive.md has the method."""

from dataclasses import dataclass

import numpy as np

from profound.arrays import BoolArray, FloatArray, IntArray
from profound.clock import DAY, HOUR
from profound.methods.bands.situations import Situations
from profound.methods.distributions.percentiles import PROBABILITIES

_YEAR = 365.25 * DAY
_TINY = 1e-9
_FEWEST = 30
_MEDIAN = len(PROBABILITIES) // 2
_SHARE_OF_ROOM = np.maximum(np.abs(PROBABILITIES - 0.5) / 0.45, _TINY) ** 0.5
_ROUNDS = 2
_GUESSED_SHARE = 0.15  # of an extrapolation, which is added to the spread
_CENTRE_PENALTY, _SPREAD_PENALTY = 0.3, 5.0


@dataclass(frozen=True)
class Scale:
    """The scale on which errors are fitted.

    Discharges go on the scale log(value + offset), where errors at high and low water are alike. What can be
    negative is only counted from an origin, so that a gauge's zero does not matter.
    """

    is_logarithmic: bool
    offset: float | FloatArray

    def onto(self, values: FloatArray) -> FloatArray:
        """Puts values onto the scale."""
        return np.log(values + self.offset) if self.is_logarithmic else values + self.offset

    def back(self, scaled: FloatArray) -> FloatArray:
        """Takes values back from the scale."""
        return np.maximum(np.exp(scaled) - self.offset, 0) if self.is_logarithmic else scaled - self.offset


@dataclass(frozen=True)
class Candidates:
    """The rival bands from which an adaptive band is blended.

    For each forecast: `percentiles` by candidate, on the scale of its `offset`; the `ceiling` that none may
    pass; whether the river `is_high`; and where it would stand if a `missed_flood` lasted, or NaN.
    """

    percentiles: FloatArray
    offset: FloatArray
    ceiling: FloatArray
    is_high: BoolArray
    missed_flood: FloatArray

    def take(self, rows: IntArray) -> "Candidates":
        """Gives some of the rows."""
        return Candidates(*(column[rows] for column in vars(self).values()))


def _quantiles(values: FloatArray, shares: FloatArray | list[float]) -> FloatArray:
    """As `np.quantile`, at a fifth of its cost on the small samples that are fitted here."""
    return np.interp(np.multiply(shares, len(values) - 1), np.arange(len(values)), np.sort(values))


def _median(values: FloatArray) -> float:
    return float(np.sort(values)[len(values) // 2])


def _side_by_side(columns: list[FloatArray]) -> FloatArray:
    """Each column stays in one piece of memory, which makes sums along it several times faster."""
    return np.array(columns).T


def _ridge(predictors: FloatArray, target: FloatArray, weight: FloatArray, penalty: float) -> FloatArray:
    """Weighted least squares. Each coefficient but the first is shrunk as if by `penalty` further pairs."""
    weighted = predictors.T * weight
    moments = weighted @ predictors
    sizes = np.diag(moments)
    shrinkage = np.append(0, sizes[1:] * penalty / len(target)) + _TINY * sizes + 1e-30
    return np.linalg.solve(moments + np.diag(shrinkage), weighted @ target).astype(np.float64)


def _beyond(values: FloatArray, count: int) -> FloatArray:
    """By how much each value lies outside the range of the first `count`, column by column."""
    found: FloatArray = values - np.clip(values, values[:count].min(axis=0), values[:count].max(axis=0))
    return found


def _signals(now: Situations, scale: Scale) -> list[FloatArray]:
    """The present error, the forecast's rise, the latest verified error, and the river's rise lately and
    before that. What is not known is 0."""
    first, measured, before = scale.onto(now.first), scale.onto(now.measured), scale.onto(now.before)
    signals = (
        measured - first,
        scale.onto(now.forecast) - first,
        scale.onto(now.verified_observed) - scale.onto(now.verified_forecast),
        measured - before,
        before - scale.onto(now.earlier),
    )
    return [np.where(np.isnan(signal), 0, signal) for signal in signals]


def _predictors(
    now: Situations, scale: Scale, level: FloatArray, count: int
) -> tuple[FloatArray, FloatArray]:
    """Those of the centre and those of the spread. The first `count` rows are the ones to learn from."""
    signals = _signals(now, scale)
    error, rise, _, trend, _ = signals
    known = level[:count]
    height = (np.clip(level, known.min(), known.max()) - _median(known)) / (known.std() + _TINY)
    phase = now.issue * (2 * np.pi / _YEAR)
    season = [np.sin(phase), np.cos(phase)] if now.issue[count - 1] - now.issue[0] > 2 * _YEAR else []
    hour = now.issue * (2 * np.pi / DAY)
    day = [np.sin(hour), np.cos(hour)] if len(np.unique(now.issue[:count] % DAY // HOUR)) >= 4 else []
    common = [np.ones(len(now)), height, *season, *day]
    upwards = [np.maximum(signal, 0) for signal in (error, rise, trend)]
    slopes = [*signals, *upwards, error * np.tanh(height), rise * np.tanh(height)]
    sizes = [*map(np.abs, signals), upwards[1]]
    if now.members.size:
        members = scale.onto(now.members) - scale.onto(now.forecast)[:, None]
        slopes += [members.mean(axis=1)]
        sizes += [members[:, -1] - members[:, 0], members[:, -3] - members[:, 2]]
    centre = _side_by_side([*common, *slopes])
    spread = _side_by_side([*common, *(np.log(size + 0.3 * size[:count].mean() + _TINY) for size in sizes)])
    spread[:, 1:] -= spread[:count, 1:].mean(axis=0)
    return centre, np.clip(spread, spread[:count].min(axis=0), spread[:count].max(axis=0))


def _centre_and_spread(
    centre: FloatArray, spread: FloatArray, errors: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The centre by least absolute deviations, so that a few wild errors do not drag it."""
    count = len(errors)
    misses, size = np.abs(errors - _median(errors)), np.ones(len(centre))
    for _ in range(_ROUNDS):
        for _ in range(2):
            least = 0.1 * _median(misses / size[:count]) * size[:count] + _TINY
            weight = 1 / np.maximum(misses, least) / np.sqrt(size[:count])
            slopes = _ridge(centre[:count], errors, weight, _CENTRE_PENALTY)
            middle = centre @ slopes
            misses = np.abs(errors - middle[:count])
        logarithms = np.log(misses + 0.2 * _median(misses) + _TINY)
        size = np.exp(spread @ _ridge(spread[:count], logarithms, np.ones(count), _SPREAD_PENALTY))
    # Where the situation lies beyond all that were learnt from, the centre is a guess.
    largest = _quantiles(size[:count], [0.99])
    guessed = _GUESSED_SHARE * np.linalg.norm(_beyond(centre, count) * slopes, axis=1)
    return middle, np.hypot(np.minimum(size, largest), guessed)


def _by_range(values: FloatArray, ranges: IntArray) -> FloatArray:
    """The percentiles in each of three ranges. A range with few values leans on all of them."""
    overall, found = _quantiles(values, PROBABILITIES), []
    for own in (values[ranges == number] for number in range(3)):
        trust = len(own) / (len(own) + _FEWEST)
        found.append(overall + trust * (_quantiles(own, PROBABILITIES) - overall) if len(own) else overall)
    return np.array(found)


def held_within(bands: FloatArray, floor: FloatArray, ceiling: FloatArray) -> FloatArray:
    """Presses the two halves of each band towards its limits, but leaves each half of the shorter one's reach."""
    median = bands[:, _MEDIAN, None]
    least = 0.5 * np.minimum(median - bands[:, :1], bands[:, -1:] - median)
    below, above = np.maximum(median - floor[:, None], least), np.maximum(ceiling[:, None] - median, least)
    return median + np.clip(bands - median, -below * _SHARE_OF_ROOM, above * _SHARE_OF_ROOM)


def candidates_for(now: Situations, observed: FloatArray, is_logarithmic: bool) -> Candidates:
    """Fits the candidates' percentiles.

    The first rows of `now` have been `observed`, and are learnt from. The others get two sets of
    percentiles: the regression's, and as in the manual those of earlier errors in the forecast's range.
    An ensemble's own percentiles are a third."""
    count, positive = len(observed), observed[observed > 0]
    low_flow = float(_quantiles(positive, [0.1])[0]) if len(positive) else 1.0
    scale = Scale(is_logarithmic, low_flow if is_logarithmic else -float(observed[0]))
    forecast, measured, truth = scale.onto(now.forecast), scale.onto(now.measured), scale.onto(observed)
    errors, level, lower = truth - forecast[:count], np.fmax(forecast, measured), np.fmin(forecast, measured)
    middle, size = _centre_and_spread(*_predictors(now, scale, level, count), errors)
    ranges = np.searchsorted(_quantiles(level[:count], [0.5, 0.85]), level)
    shapes = _by_range((errors - middle[:count]) / size[:count], ranges[:count])
    fitted = (forecast + middle)[count:, None] + size[count:, None] * shapes[ranges[count:]]

    # No band strays further from both forecast and measurement than the river has done.
    floor = lower + min(0, *_quantiles(truth - lower[:count], [0.001]))
    ceiling = level + max(0, *_quantiles(truth - level[:count], [0.999]))
    if is_logarithmic:  # or a flashy creek's band would reach floods that it has never seen
        ceiling = np.minimum(ceiling, np.maximum(level + np.log(2), _quantiles(truth, [0.995])))
    record_rise = np.maximum(_beyond(np.nan_to_num(measured - scale.onto(now.before)), count), 0)
    ceiling += record_rise
    floor, centre = floor[count:], fitted[:, _MEDIAN]
    longest = 2 * (
        np.ptp(truth) + np.ptp(errors)
    )  # where most values are ties, the fitted spread has no bound
    reach = np.clip(fitted - centre[:, None], -longest, longest)
    fitted = held_within(np.clip(centre, floor, ceiling[count:])[:, None] + reach, floor, ceiling[count:])

    own_range = np.searchsorted(_quantiles(forecast[:count], [0.5, 0.9]), forecast)
    plain = forecast[count:, None] + _by_range(errors, own_range[:count])[own_range[count:]]
    found, offsets = [fitted, plain], np.full(len(plain), scale.offset)
    if now.members.size:
        found.append(scale.onto(now.members[count:]))
        ceiling = np.maximum(ceiling, scale.onto(now.members[:, -1]))
    # Where the river stands far higher above the forecast than it ever has, the model has missed a flood.
    error = np.nan_to_num(measured - scale.onto(now.first))
    missed = np.where(error > 3 * _quantiles(np.abs(error[:count]), [0.99]) + _TINY, forecast + error, np.nan)
    return Candidates(np.stack(found, axis=1), offsets, ceiling[count:], ranges[count:] == 2, missed[count:])
