"""Percentiles for one lead that follow the situation, and learn from their own record.

A forecast's band depends only on the pairs that were verified by its issue time, so a replay gives the
very band that it would have got then. docs/adaptive.md has the method.
"""

import math
from dataclasses import dataclass
from itertools import pairwise
from statistics import NormalDist

import numpy as np

from profound.arrays import BoolArray, FloatArray, IntArray, concatenated
from profound.clock import DAY
from profound.methods.bands.regression import Candidates, Scale, candidates_for, held_within
from profound.methods.bands.situations import Situations
from profound.methods.distributions.percentiles import PROBABILITIES, pinball_losses

FEWEST_PAIRS = 30
_GROWTH, _ALL_FITTED, _OLDER_FITTED = 1.1, 1500, 2500
_RECORD = 1000
_PREFERENCE = 12
_TAIL, _GAIN, _MOST_STRETCH = 0.05, 0.3, 1.0
_MEDIAN = len(PROBABILITIES) // 2
_TAIL_SHARES = np.array([(NormalDist().inv_cdf(p) / NormalDist().inv_cdf(_TAIL)) ** 2 for p in PROBABILITIES])


@dataclass(frozen=True)
class History:
    """A lead's verified forecasts, oldest first."""

    lead: int
    situations: Situations
    observed: FloatArray
    is_logarithmic: bool

    def verified_by(self, times: IntArray) -> IntArray:
        """Counts the pairs that were verified by each time."""
        return np.searchsorted(self.situations.issue + self.lead, times, "right")


def adaptive_percentiles(history: History, wanted: Situations) -> tuple[FloatArray, FloatArray]:
    """Gives the forecasts' percentiles, and the offset of the scale on which they were found.

    Each forecast has `FEWEST_PAIRS` behind it. The record that weighs and
    corrects the candidates is that of the last 1,000 to 2,000 pairs.
    """
    known, known_then = (history.verified_by(side.cutoff) for side in (wanted, history.situations))
    starts = np.maximum(
        np.maximum(known // _RECORD - 1, 0) * _RECORD, np.searchsorted(known_then, FEWEST_PAIRS)
    )
    records = {start: np.arange(start, known[starts == start].max()) for start in np.unique(starts).tolist()}
    past = np.unique(np.concatenate(list(records.values())))
    both, counts = concatenated([history.situations.take(past), wanted]), np.append(known_then[past], known)
    all_candidates = _candidates(history, both, counts)
    percentiles = np.empty((len(wanted), len(PROBABILITIES)))
    for start, record in records.items():
        own = np.flatnonzero(starts == start)
        rows = np.append(np.searchsorted(past, record), len(past) + own)
        candidates = all_candidates.take(rows)
        # For each row, how many rows of the record had been verified when it was issued.
        behind = np.maximum(counts[rows] - start, 0)
        lateness, overlap = np.sqrt(1 + both.delay[rows] / history.lead), record + 1 - known_then[record]
        bands = _bands(candidates, history.observed[record], behind, lateness, overlap, history)
        percentiles[own] = bands[len(record) :]
    return percentiles, all_candidates.offset[-len(wanted) :]


def _bands(
    candidates: Candidates,
    observed: FloatArray,
    behind: IntArray,
    lateness: FloatArray,
    overlap: IntArray,
    history: History,
) -> FloatArray:
    """The first rows are the record: they have been `observed`, each with `overlap` forecasts still open."""
    scale = Scale(history.is_logarithmic, candidates.offset[:, None])
    truth = Scale(history.is_logarithmic, candidates.offset[: len(observed)]).onto(observed)
    bands = _around_median(_blended(candidates, scale, observed, behind), lateness[:, None])
    bands = _corrected(bands, truth, candidates.is_high, behind, overlap)
    bands = held_within(bands, np.full(len(bands), -np.inf), candidates.ceiling)
    # A flood that the model has missed is taken to last for some hours, whatever the record says.
    short_by = np.nan_to_num(np.maximum(candidates.missed_flood - bands[:, _MEDIAN], 0))
    return scale.back(bands + math.exp(-history.lead / DAY) * short_by[:, None] * (0.5 + PROBABILITIES))


def _candidates(history: History, now: Situations, known: IntArray) -> Candidates:
    """Each row by the last fit before it. There is a new fit whenever the pairs have grown by a tenth."""
    sizes = [FEWEST_PAIRS]
    while sizes[-1] <= known.max():
        sizes.append(max(sizes[-1] + 10, int(sizes[-1] * _GROWTH)))
    parts, order = [], []
    for size, next_size in pairwise(sizes):
        if len(rows := np.flatnonzero((known >= size) & (known < next_size))):
            fitted = _learnt_from(size)
            together = concatenated([history.situations.take(fitted), now.take(rows)])
            parts.append(candidates_for(together, history.observed[fitted], history.is_logarithmic))
            order.append(rows)
    return concatenated(parts).take(np.argsort(np.concatenate(order)))


def _learnt_from(size: int) -> IntArray:
    """Of so many pairs, the latest and an even choice of the older ones, since neighbours are much alike."""
    older = max(0, size - _ALL_FITTED)
    chosen = (
        np.arange(older)
        if older <= _OLDER_FITTED
        else (np.arange(_OLDER_FITTED) * (older / _OLDER_FITTED)).astype(np.int64)
    )
    return np.append(chosen, np.arange(older, size))


def _blended(candidates: Candidates, scale: Scale, observed: FloatArray, behind: IntArray) -> FloatArray:
    """The mean of the candidates, with weights that fall steeply with each one's pinball loss so far."""
    count = len(observed)
    values = np.stack([scale.back(one)[:count] for one in candidates.percentiles.swapaxes(0, 1)], axis=1)
    losses = pinball_losses(values, observed[:, None])
    if scale.is_logarithmic:  # or a single flood would decide
        losses /= np.sqrt(observed + candidates.offset[:count])[:, None]
    so_far = np.cumsum(np.vstack([np.full(losses.shape[1], 1e-12), losses]), axis=0)[behind]
    weights = (so_far.min(axis=1, keepdims=True) / so_far) ** _PREFERENCE
    weights /= weights.sum(axis=1, keepdims=True)
    blend: FloatArray = (weights[:, :, None] * candidates.percentiles).sum(axis=1)
    return blend


def _around_median(bands: FloatArray, factors: FloatArray) -> FloatArray:
    median = bands[:, _MEDIAN, None]
    return np.sort(median + (bands - median) * factors, axis=1)


def _corrected(
    bands: FloatArray, truth: FloatArray, is_high: BoolArray, behind: IntArray, overlap: IntArray
) -> FloatArray:
    """Stretches or shrinks each tail until it is missed as often as it should be. The inner percentiles
    move less than the outer ones."""
    judged, tails = bands[: len(truth)], []
    for end in (0, -1):
        reach = judged[:, end] - judged[:, _MEDIAN] + (1e-12 if end else -1e-12)
        needed = np.log(np.maximum((truth - judged[:, _MEDIAN]) / reach, 1e-9))
        tails.append(_stretches(needed, is_high, behind, _GAIN / np.sqrt(overlap))[:, None])
    return _around_median(bands, np.exp(np.where(PROBABILITIES < 0.5, *tails) * _TAIL_SHARES))


def _stretches(needed: FloatArray, is_high: BoolArray, behind: IntArray, gains: FloatArray) -> FloatArray:
    """The logarithm of a tail's factor, for each row (adaptive conformal inference, Gibbs and Candès 2021).

    A miss widens the tail and a hit narrows it a little, so that it rests where 5 % are missed. High water
    has a further term, which only widens. Each step depends on the last, so this is a loop.
    """
    overall, extra = [0.0], [0.0]
    stretch = high_stretch = 0.0
    for need, high, then, gain in zip(
        needed.tolist(), is_high.tolist(), behind.tolist(), gains.tolist(), strict=False
    ):
        change = gain * ((need > overall[then] + high * extra[then]) - _TAIL)
        stretch += change
        if abs(stretch) > _MOST_STRETCH:
            stretch = math.copysign(_MOST_STRETCH, stretch)
        if high:
            high_stretch = min(max(high_stretch + change, 0.0), _MOST_STRETCH)
        overall.append(stretch)
        extra.append(high_stretch)
    stretches: FloatArray = np.array(overall)[behind] + is_high * np.array(extra)[behind]
    return stretches
