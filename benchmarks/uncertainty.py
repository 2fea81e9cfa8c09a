"""How often intervals hold and `compare` calls two models different, and how bands hold on another event.

python -m benchmarks.uncertainty [JOB ...]   each JOB has been run, and has two events
"""

import sys

import numpy as np

from benchmarks.series import ar1
from profound import load_plan
from profound.archive.loader import load_gauges
from profound.methods.bands.by_case import coverage, default_measure
from profound.methods.scores.losses import difference, error_losses, estimate


def called_different(n: int, correlation: float, factor: float, trials: int) -> dict[str, list[float]]:
    """For MAE and RMSE: the share of trials by the test, by the interval, and by the verdict."""
    rng, found = np.random.default_rng(n), {"MAE": [], "RMSE": []}
    for _ in range(trials):
        errors = ar1(rng, n, correlation), factor * ar1(rng, n, correlation)
        first, second = map(error_losses, errors)
        for score, results in found.items():
            one = difference(first[score], second[score], errors)
            results.append((one.p_value < 0.05, one.change.low > 0 or one.change.high < 0, one.is_clear))
    return {score: np.mean(results, axis=0).tolist() for score, results in found.items()}


def interval_coverage(n: int, correlation: float, skew: float, trials: int) -> dict[str, tuple[float, float]]:
    """For MAE and RMSE: the share of intervals that hold the true score, and their least lower end.

    An error is x exp(skew y), with x and y independent standard normal AR(1) series: large errors come in
    spells, as in floods. So E|e| = sqrt(2 / pi) exp(skew² / 2), and E e² = exp(2 skew²).
    """
    truth = {"MAE": np.sqrt(2 / np.pi) * np.exp(skew**2 / 2), "RMSE": np.exp(skew**2)}
    rng, found = np.random.default_rng(n), {"MAE": [], "RMSE": []}
    for _ in range(trials):
        errors = ar1(rng, n, correlation) * np.exp(skew * ar1(rng, n, correlation))
        for score, losses in error_losses(errors).items():
            found[score].append(estimate(losses, errors))
    return {
        score: (float(np.mean([e.low <= truth[score] <= e.high for e in ones])), min(e.low for e in ones))
        for score, ones in found.items()
    }


def print_interval_coverage() -> None:
    print("pairs, autocorrelation, skew: % of intervals that hold the true score (least lower end)")
    for n, correlation in ((100, 0.9), (365, 0.8), (2000, 0.95)):
        for skew in (0.0, 0.5, 1.0):
            found = interval_coverage(n, correlation, skew, 500).items()
            print(n, correlation, skew, *(f"{s} {100 * held:.1f} ({low:.2g})" for s, (held, low) in found))


def main() -> None:
    print_interval_coverage()
    print("pairs, autocorrelation, B's error: % called different by test / interval / verdict")
    for n, correlation in ((100, 0.5), (365, 0.8), (2000, 0.0), (2000, 0.95)):
        for factor in (1.0, 0.7):
            shares = called_different(n, correlation, factor, 1000)
            print(
                n,
                correlation,
                factor,
                *(f"{s} " + " / ".join(f"{100 * v:.1f}" for v in vs) for s, vs in shares.items()),
            )
    for job in sys.argv[1:]:
        plan = load_plan(job)
        for view in load_gauges(plan):
            periods = sorted(event.seconds for event in view.plan.events)
            events = [view.pairs.take((view.pairs.valid >= a) & (view.pairs.valid <= b)) for a, b in periods]
            for fitted, tried in ((0, 1), (1, 0)):
                found = coverage(
                    view.plan,
                    [(events[fitted], events[tried])],
                    default_measure(view.plan, view.pairs),
                    "empirical",
                )
                shares = (
                    f"{lead.hours:g} h {100 * one.share:.1f} %"
                    for lead, one in zip(view.plan.leads, found, strict=True)
                )
                print(
                    view.gauge.name, f"fitted on event {fitted + 1}, tried on {tried + 1}:", ", ".join(shares)
                )


if __name__ == "__main__":
    main()
