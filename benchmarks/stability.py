"""False alarms, and delay or location error, of each method: python -m benchmarks.stability [TRIALS [YEARS]].

Each trial is YEARS of daily AR(1) errors, steady or with a shift of 1.5 standard deviations in the middle.
An alarm finds the shift if it comes within half a year. For more than a year, only the detectors are tried.
"""

import sys
from collections.abc import Callable
from functools import partial
from typing import get_args

import numpy as np

from benchmarks.series import ar1
from profound.job.settings import Detector, Segmenter
from profound.methods.stability.drift import Preparation
from profound.methods.stability.verdict import Checks, assess, segment

DAYS, LATEST, SHIFT = 365, 183, 1.5
Finder = Callable[[np.ndarray], list[int]]


def by_test(values: np.ndarray, independent: bool = False) -> list[int]:
    (found,) = assess([values], Checks(independent))
    return (found.cuts or [0]) if found.changed else []


def by_monitor(values: np.ndarray) -> list[int]:
    (found,) = assess([values], Checks(history=120))
    return [found.alarm] if found.alarm else []


def by_detector(values: np.ndarray, detector: Detector, how: Preparation | None = None) -> list[int]:
    return assess([values], Checks(detector=detector, preparation=how))[0].drift


def trial(
    find: Finder, correlation: float, trials: int, *, online: bool = False, years: int = 1
) -> tuple[float, float, float]:
    """The share of steady series with an alarm, that of shifts found, and the median distance in days."""
    rng = np.random.default_rng(1)
    length, middle = years * DAYS, years * DAYS // 2
    series = [ar1(rng, length, correlation) for _ in range(trials)]
    false = np.mean([bool(find(one)) for one in series])
    found = [[day - middle for day in find(one + SHIFT * (np.arange(length) >= middle))] for one in series]
    distances = [
        min(map(abs, days))
        for days in ([d for d in days if 0 < d <= LATEST or not online] for days in found)
        if days
    ]
    return float(false), len(distances) / trials, float(np.median(distances or [np.nan]))


def main(trials: int = 1000, years: int = 1) -> None:
    rows: list[tuple[str, Finder, float, bool]] = [
        *(("default", by_test, correlation, False) for correlation in (0.6, 0.0, 0.8)),
        ("`--independent`", partial(by_test, independent=True), 0.6, False),
        ("`--history 120`", by_monitor, 0.6, True),
        *(
            (f"`--detector {name}`", partial(by_detector, detector=name), 0.6, True)
            for name in get_args(Detector)
        ),
        (
            "`--detector cusum --smooth 0.3`",
            partial(by_detector, detector="cusum", how=Preparation(smoothing=0.3)),
            0.6,
            True,
        ),
        (
            "`--detector cusum --embed`",
            partial(by_detector, detector="cusum", how=Preparation(embedding=True)),
            0.6,
            True,
        ),
        *(
            (f"`--segments {s}`", partial(segment, segmenter=s, shortest=30, independent=False), 0.6, False)
            for s in get_args(Segmenter)
        ),
    ]
    print("| Method | Autocorrelation | False alarms | Shift found | Median days |\n|---|---|---|---|---|")
    for name, find, correlation, online in rows:
        if years > 1 and "--detector" not in name:
            continue
        false, found, days = trial(find, correlation, trials, online=online, years=years)
        distance = f"{days:.0f} {'late' if online else 'off'}"
        print(f"| {name} | {correlation} | {100 * false:.1f} % | {100 * found:.1f} % | {distance} |")
    rng = np.random.default_rng(1)
    for days in (20, 30, 60, 120) if years == 1 else ():
        false = np.mean([bool(by_test(ar1(rng, days, 0.6))) for _ in range(trials)])
        print(f"| default, {days} days | 0.6 | {100 * false:.1f} % | | |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
