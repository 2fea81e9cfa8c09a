"""How well an ensemble's probabilities of an event come true: Brier score, reliability and ROC."""

from dataclasses import dataclass

import numpy as np

from profound.arrays import BoolArray, FloatArray, IntArray, ratio

BINS = 10


@dataclass(frozen=True)
class EventScores:
    """The scores at one threshold, of all pairs. What is undefined is NaN.

    `losses` has each pair's (probability - outcome)², and `events` counts the pairs with a measured event.
    `count`, `forecast_probability` and `observed_frequency` have ten bins: [0, 0.1], (0.1, 0.2], ...
    `pod` and `pofd` have eleven points: never warning, warning if p > 0.9, 0.8, ... 0.1, always warning.
    """

    threshold: float
    events: int
    brier: float
    brier_skill: float
    auc: float
    count: IntArray
    forecast_probability: FloatArray
    observed_frequency: FloatArray
    pod: FloatArray
    pofd: FloatArray
    losses: FloatArray


def event_scores(threshold: float, votes: IntArray, sizes: IntArray, happened: BoolArray) -> EventScores:
    """Of each pair's `sizes` members, `votes` forecast the event."""
    probability, n, events = votes / sizes, len(sizes), int(happened.sum())
    losses = np.square(probability - happened)
    bins = np.maximum(BINS * votes - 1, 0) // sizes  # in whole numbers, so that 3 of 10 is not above 0.3
    count, hits = np.bincount(bins, minlength=BINS), np.bincount(bins[happened], minlength=BINS)
    return EventScores(
        threshold,
        events,
        float(ratio(losses.sum(), n)),
        1 - float(ratio(losses.sum() * n, events * (n - events))),
        _area(probability[happened], probability[~happened]),
        count,
        ratio(np.bincount(bins, probability, BINS), count),
        ratio(hits, count),
        _warned(hits),
        _warned(count - hits),
        losses,
    )


def _warned(count: IntArray) -> FloatArray:
    """The share of the pairs in none of the bins, in the highest, in the two highest, and so on."""
    return ratio(np.append(0, np.cumsum(count[::-1])), count.sum())


def _area(with_event: FloatArray, without: FloatArray) -> float:
    """Mann-Whitney: how often an event had a higher probability than a non-event, with ties as halves."""
    ordered = np.sort(without)
    halves = np.searchsorted(ordered, with_event, "left") + np.searchsorted(ordered, with_event, "right")
    return float(ratio(halves.sum(), 2 * len(with_event) * len(without)))
