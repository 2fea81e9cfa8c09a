"""How well an ensemble's probabilities of an event come true: Brier score, reliability and ROC."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from profound.arrays import AnyArray, BoolArray, FloatArray, IntArray, ratio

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


def event_scores(
    thresholds: Sequence[float], votes: IntArray, sizes: IntArray, happened: BoolArray
) -> Iterator[EventScores]:
    """Scores the probabilities at each threshold.

    Of each pair's `sizes` members, `votes` forecast the event. Like `happened`, they have a row per
    threshold.
    """
    probability, n = votes / sizes, len(sizes)
    losses = np.square(probability - happened)
    bins = np.maximum(BINS * votes - 1, 0) // sizes  # in whole numbers, so that 3 of 10 is not above 0.3
    count, hits, probability_sum = _by_bin(bins), _by_bin(bins, happened), _by_bin(bins, probability)
    forecast_probability, observed_frequency = ratio([probability_sum, hits], count)
    pod, pofd = _warned(np.array([hits, count - hits]))
    for row, threshold in enumerate(thresholds):
        events, loss = int(np.count_nonzero(happened[row])), float(losses[row].sum())
        contrasts = events * (n - events)
        yield EventScores(
            threshold,
            events,
            loss / n if n else math.nan,
            1 - loss * n / contrasts if contrasts else math.nan,
            roc_area(probability[row], happened[row]) if contrasts else math.nan,
            count[row],
            forecast_probability[row],
            observed_frequency[row],
            pod[row],
            pofd[row],
            losses[row],
        )


def _by_bin(bins: IntArray, terms: AnyArray | None = None) -> AnyArray:
    """For each row of `bins`, the number of pairs in each bin, or the sum of their `terms`."""
    cells = (bins + BINS * np.arange(len(bins))[:, None]).ravel()
    return np.bincount(cells, None if terms is None else terms.ravel(), BINS * len(bins)).reshape(-1, BINS)


def _warned(counts: AnyArray) -> FloatArray:
    """For each row, the share of its pairs in none of the bins, in the highest, in the two highest, and so on."""
    reached = np.zeros((*counts.shape[:-1], BINS + 1))
    reached[..., 1:] = counts[..., ::-1].cumsum(axis=-1)
    return ratio(reached, reached[..., -1:])


def roc_area(probability: FloatArray, happened: BoolArray) -> float:
    """Gives the area under the ROC curve: how often an event had a higher probability than a non-event.

    Ties count half.
    """
    with_event, without = probability[happened], np.sort(probability[~happened])
    halves = without.searchsorted(with_event, "left") + without.searchsorted(with_event, "right")
    return int(halves.sum()) / (2 * len(with_event) * len(without))
