"""Has the mean of a series changed, when, and from what to what?"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from profound.arrays import FloatArray
from profound.job.settings import Detector, Segmenter
from profound.methods.stability.breaks import Test, by_bic, cusum_test, holm, monitor, partitions
from profound.methods.stability.drift import Preparation, alarms
from profound.methods.stability.noise import Noise, likely_cuts, noise_of
from profound.methods.stability.segments import bayes, cbs, ruebensam_schulze

LEVEL = 0.05
FEWEST_VALUES = 20


@dataclass(frozen=True)
class Checks:
    """Which checks are made, and how.

    `independent` gives the textbook figures: no allowance for autocorrelation or for many series.
    """

    independent: bool = False
    history: int | None = None
    detector: Detector | None = None
    preparation: Preparation | None = None


@dataclass(frozen=True)
class Stability:
    """What the checks found in one series.

    `p_value` is that of OLS-CUSUM, allowing for the other series. `alarm` is the monitor's.
    """

    ols_cusum: Test
    fluctuation: Test
    p_value: float
    cuts: list[int]
    alarm: int | None
    drift: list[int]

    @property
    def changed(self) -> bool:
        """Tells whether the mean has changed, at the 5 % level."""
        return self.p_value < LEVEL


def is_testable(values: FloatArray) -> bool:
    """Tells whether a series is long enough, and not constant."""
    return len(values) >= FEWEST_VALUES and bool(
        np.ptp(values) > 1e-10 * max(1.0, float(np.abs(values).max()))
    )


def _noise(values: FloatArray, independent: bool, *, steady: bool = False) -> Noise:
    variance = float(values.var(ddof=1))
    if independent:
        return Noise(variance, 0.0, variance)
    found = noise_of(values, () if steady else likely_cuts(values))
    return replace(found, long_run=max(found.long_run, 1e-9 * variance))  # a clean step has no noise at all


def _cuts(values: FloatArray, changed: bool, independent: bool) -> list[int]:
    if not (changed or independent):
        return []
    found = partitions(values)
    textbook = by_bic(found, len(values))
    if independent:
        return textbook
    noise = noise_of(values, textbook)
    memory = max(1.0, noise.long_run / noise.variance) if noise.variance else 1.0
    return by_bic(found, len(values), memory, fewest=1)


@dataclass(frozen=True)
class Trial:
    """A series' own test, before any allowance for the other series."""

    noise: Noise
    test: Test


def trial_of(values: FloatArray, method: Checks) -> Trial | None:
    """Tests one series on its own. None for a series that is too short or constant."""
    if not is_testable(values):
        return None
    noise = _noise(values, method.independent)
    return Trial(noise, cusum_test(values, noise.long_run))


def joint_p_values(trials: Sequence[Trial | None], method: Checks) -> list[float]:
    """Gives each p-value, allowing for all the other trials. 1 where there is no trial."""
    raw = [trial.test.p_value for trial in trials if trial]
    adjusted = iter(raw if method.independent else holm(raw))
    return [next(adjusted) if trial else 1.0 for trial in trials]


def conclude(values: FloatArray, trial: Trial, p_value: float, method: Checks, count: int = 1) -> Stability:
    """Completes a series' trial with its cuts and alarms.

    The monitor and the drift detector allow for `count` series.
    """
    noise, alarm, drift = trial.noise, None, []
    if method.history and len(values) > method.history:
        variance = _noise(values[: method.history], method.independent, steady=True).long_run
        alarm = monitor(values, method.history, variance, LEVEL / count)
    if method.detector:
        how = replace(method.preparation or Preparation(), correlation=noise.correlation)
        drift = alarms(values, method.detector, how, count)
    fluctuation = cusum_test(values, noise.long_run * (len(values) - 1) / len(values))
    cuts = _cuts(values, p_value < LEVEL, method.independent)
    return Stability(trial.test, fluctuation, p_value, cuts, alarm, drift)


def assess(series: Sequence[FloatArray], method: Checks) -> list[Stability | None]:
    """Checks several series together. None for a series that is too short or constant."""
    trials = [trial_of(values, method) for values in series]
    count = 1 if method.independent else sum(trial is not None for trial in trials)
    return [
        conclude(values, trial, p_value, method, count) if trial else None
        for values, trial, p_value in zip(series, trials, joint_p_values(trials, method), strict=True)
    ]


def segment(
    values: FloatArray, segmenter: Segmenter, shortest: int, independent: bool, series_count: int = 1
) -> list[int]:
    """Gives the cuts of one series, or none if it cannot be tested."""
    if not is_testable(values):
        return []
    count = 1 if independent else series_count
    if segmenter == "bayes":
        return bayes(values, shortest, count)
    variance = _noise(values, independent).long_run
    return (cbs if segmenter == "cbs" else ruebensam_schulze)(values, shortest, variance, count)
