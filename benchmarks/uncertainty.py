"""How often `compare` calls two models different, and how well bands hold on a job's other event.

python -m benchmarks.uncertainty [JOB ...]   each JOB has been run, and has two events
"""

import sys

import numpy as np

from benchmarks.series import ar1
from profound import load_plan
from profound.analysis.bands import coverage, default_measure
from profound.analysis.scores import difference, error_losses
from profound.assessment.stored import load_views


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


def main() -> None:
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
        for view in load_views(plan, []):
            periods = sorted(event.seconds for event in view.plan.events)
            events = [view.pairs.take((view.pairs.valid >= a) & (view.pairs.valid <= b)) for a, b in periods]
            for fitted, tried in ((0, 1), (1, 0)):
                found = coverage(
                    view.plan,
                    view.gauge,
                    [(events[fitted], events[tried])],
                    default_measure(view.plan),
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
