"""How well an ensemble's probabilities of an event come true: Brier score, reliability and ROC."""

import math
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
    forecast_probability, observed_frequency = ratio([np.bincount(bins, probability, BINS), hits], count)
    pod, pofd = _warned(np.array([hits, count - hits]))
    loss, contrasts = float(losses.sum()), events * (n - events)
    return EventScores(
        threshold,
        events,
        loss / n if n else math.nan,
        1 - loss * n / contrasts if contrasts else math.nan,
        _area(probability[happened], probability[~happened]) if contrasts else math.nan,
        count,
        forecast_probability,
        observed_frequency,
        pod,
        pofd,
        losses,
    )


def _warned(counts: IntArray) -> FloatArray:
    """For each row, the share of its pairs in none of the bins, in the highest, in the two highest, and so on."""
    reached = np.zeros((len(counts), BINS + 1))
    reached[:, 1:] = counts[:, ::-1].cumsum(axis=1)
    return ratio(reached, reached[:, -1:])


def _area(with_event: FloatArray, without: FloatArray) -> float:
    """Mann-Whitney: how often an event had a higher probability than a non-event, with ties as halves."""
    ordered = np.sort(without)
    halves = ordered.searchsorted(with_event, "left") + ordered.searchsorted(with_event, "right")
    return int(halves.sum()) / (2 * len(with_event) * len(without))
