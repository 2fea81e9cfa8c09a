"""Online drift detectors, with normalising, smoothing and phase-space embedding before them.

River supplies all detectors but ECDD. Their settings come from `benchmarks/stability.py`.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from profound.arrays import BoolArray, FloatArray, ratio
from profound.job.settings import Detector, Normaliser

WARM_UP = 30
_WINDOW = 200
_SLACK, _LEAST_THRESHOLD = 0.25, 14.0
_FALSE_ALARMS = 0.05  # expected in all series together, if they are steady
_YEAR, _YEARLY_FORGETTING = 365, 0.999
_OVERSHOOT = 1.166  # Siegmund's allowance for a sum that moves in steps
_NORMAL_80, _CHI_80 = 1.2816, 1.7941  # bounds of the middle 80 % of |z|, and of a distance in two dimensions
_CHI_MEAN, _CHI_DEVIATION = math.sqrt(math.pi / 2), math.sqrt(2 - math.pi / 2)
_ECDD_WEIGHT, _ECDD_LIMIT = 0.05, 3.3


@dataclass(frozen=True)
class Preparation:
    """How a series is prepared for a drift detector.

    `smoothing` is the weight of the newest value; `correlation` is that of an AR(1) filter.
    """

    normalising: Normaliser = "running"
    smoothing: float | None = None
    embedding: bool = False
    correlation: float = 0.0


def _running_means(values: FloatArray, window: int) -> FloatArray:
    """Over the last `window` values, and never fewer than those of the warm-up."""
    sums = np.append(0, np.cumsum(values))
    stop = np.maximum(np.arange(1, len(values) + 1), min(WARM_UP, len(values)))
    start = np.maximum(stop - window, 0)
    return ratio(sums[stop] - sums[start], stop - start)


def normalised(values: FloatArray, how: Normaliser) -> FloatArray:
    """Standardises a series by all values so far, by the last 200, or by a seeded random 200 of those so far."""
    values = values - values[0]
    window = _WINDOW if how == "window" else len(values)
    mean, square = _running_means(values, window), _running_means(values**2, window)
    if how == "reservoir":
        kept, rng = values[:_WINDOW].copy(), np.random.default_rng(1)
        for index in range(_WINDOW, len(values)):
            if (slot := rng.integers(index + 1)) < _WINDOW:
                kept[slot] = values[index]
            mean[index], square[index] = kept.mean(), kept @ kept / _WINDOW
    return np.nan_to_num(ratio(values - mean, np.sqrt(np.maximum(square - mean**2, 0))))


def smoothed(values: FloatArray, weight: float) -> FloatArray:
    """Smooths a series exponentially, from 0."""
    result, level = np.empty(len(values)), 0.0
    for index, value in enumerate(values.tolist()):
        result[index] = level = weight * value + (1 - weight) * level
    return result


def phase_distances(values: FloatArray) -> FloatArray:
    """Gives the Mahalanobis distance of each point (previous value, value) from the cloud of points so far."""
    x, y, n = np.append(values[0], values[:-1]), values, len(values)
    mean_x, mean_y = _running_means(x, n), _running_means(y, n)
    xx, yy = _running_means(x * x, n) - mean_x**2, _running_means(y * y, n) - mean_y**2
    xy, dx, dy = _running_means(x * y, n) - mean_x * mean_y, x - mean_x, y - mean_y
    squared = ratio(yy * dx**2 - 2 * xy * dx * dy + xx * dy**2, xx * yy - xy**2)
    return np.sqrt(np.maximum(np.nan_to_num(squared), 0))


def _prepared(values: FloatArray, how: Preparation) -> tuple[FloatArray, BoolArray]:
    """A series of about unit variance, and which of its values are unusual (about one in five)."""
    centred = values - values[:WARM_UP].mean()
    series = normalised(centred - how.correlation * np.append(0, centred[:-1]), how.normalising)
    residuals = series
    if how.smoothing:
        smooth = smoothed(series, how.smoothing)
        series, residuals = smooth, normalised(series - smooth, "running")
    if how.embedding:
        distances = phase_distances(series)
        # Successive points share a value, which about doubles the variance of a sum of distances.
        return (distances - _CHI_MEAN) / _CHI_DEVIATION / math.sqrt(2), distances > _CHI_80
    return series, np.abs(residuals) > _NORMAL_80


def ecdd(unusual: BoolArray) -> list[int]:
    """Gives ECDD's alarms, from an exponentially weighted share of unusual values against the plain share
    since the last alarm.
    """
    found, count, total, weighted = [], 0, 0, 0.0
    for number, value in enumerate(unusual.tolist(), 1):
        count, total = count + 1, total + value
        share = total / count
        weighted = share if count <= WARM_UP else (1 - _ECDD_WEIGHT) * weighted + _ECDD_WEIGHT * value
        spread = (
            _ECDD_WEIGHT / (2 - _ECDD_WEIGHT) * (1 - (1 - _ECDD_WEIGHT) ** (2 * count)) * share * (1 - share)
        )
        if weighted > share + _ECDD_LIMIT * math.sqrt(spread):
            found.append(number)
            count = total = 0
    return found


def _watch(detector: Any, values: Iterable[float]) -> list[int]:
    found = []
    for number, value in enumerate(values, 1):
        detector.update(value)
        if detector.drift_detected:
            found.append(number)
    return found


def _threshold(length: int, forgetting: float, series_count: int) -> float:
    """The least threshold, in steps of 0.05, at which steady series raise no more false alarms than allowed.

    With slack k and threshold h, each side of the test alarms once in (exp(x) - x - 1) / (2 k²) values, where
    x = 2 k (h + 1.166) (Siegmund, Sequential Analysis, 1985). Forgetting wears the slack down as the series
    goes on, so this rate is averaged over the series.
    """
    slack = _SLACK * forgetting ** np.linspace(0, length, 50)
    thresholds = _LEAST_THRESHOLD + 0.05 * np.arange(2000)
    x = 2 * slack * (thresholds[:, None] + _OVERSHOOT)
    expected = 2 * series_count * length * (2 * slack**2 / (np.expm1(x) - x)).mean(axis=1)
    return float(thresholds[np.argmax(expected <= _FALSE_ALARMS)])


def alarms(values: FloatArray, detector: Detector, how: Preparation, series_count: int = 1) -> list[int]:
    """Gives the numbers of the values at which the detector raises an alarm and starts again."""
    series, unusual = _prepared(values, how)
    if detector == "ecdd":
        return ecdd(unusual)
    from river import drift

    if detector == "ddm":
        return _watch(drift.binary.DDM(warm_start=2 * WARM_UP), unusual.tolist())
    if detector == "eddm":
        return _watch(drift.binary.EDDM(alpha=0.8, beta=0.7), unusual.tolist())
    if detector == "adwin":
        return _watch(drift.ADWIN(delta=0.1 / series_count, clock=1), series.tolist())
    # River's Page-Hinkley test with no forgetting is the CUSUM algorithm.
    # Its forgetting also eats the slack, so a long series must forget no more in all than a year does.
    length = max(len(values), _YEAR)
    forgetting = 1.0 if detector == "cusum" else _YEARLY_FORGETTING ** (_YEAR / length)
    threshold = _threshold(length, forgetting, series_count)
    return _watch(drift.PageHinkley(WARM_UP, _SLACK, threshold, forgetting, "both"), series.tolist())
