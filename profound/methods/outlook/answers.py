"""Reads the probability, the first crossing and the crest off the courses, for a span of every length."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from profound.arrays import BoolArray, FloatArray
from profound.methods.bands.exceedance import UNLIKELY, exceedance
from profound.methods.distributions.percentiles import PROBABILITIES
from profound.methods.outlook.correction import Lessons, corrected_share, share_for
from profound.methods.outlook.courses import COURSES, highest_so_far

CREST_PERCENTS, ARRIVAL_PERCENTS = (5, 10, 50, 90, 95), (5, 50, 95)
LEAST, MOST = 0.001, 0.999
LEAST_TIMED = 0.05  # under this probability no time is given


@dataclass(frozen=True)
class Answers:
    """By forecast and by the span's last step: the `probability` of each level, and the `crest`'s percentiles."""

    probability: FloatArray
    crest: FloatArray


def answers(
    percentiles: FloatArray, levels: Sequence[float], lessons: Lessons, is_doubtful: BoolArray
) -> Answers:
    """Answers for rising `levels` of high water, from bands by forecast and step, and the `lessons` of the record.

    Whatever the record says, no span is less likely to reach a level than a shorter one, or than one of its steps.
    After a doubtful reading the steps alone answer. Their bands mix two rivers, and a course would jump between them.
    """
    highest = np.sort(highest_so_far(percentiles), axis=2)
    chances = []
    for number, level in enumerate(levels):
        stays = np.minimum(corrected_share(lessons.curves, (highest < level).mean(axis=2)), 1)
        reaches = (1 - stays) * lessons.trust[..., number]
        chance = np.where(is_doubtful, 0, reaches / (reaches + stays)).T
        chances.append(np.maximum(chance, _at_one_step(percentiles, level)))
    shares = (share_for(lessons.curves, percent / 100) for percent in CREST_PERCENTS)
    crests = [np.where(is_doubtful, -np.inf, _between_ranks(highest, share)).T for share in shares]
    of_steps = percentiles[..., np.searchsorted(np.rint(100 * PROBABILITIES), CREST_PERCENTS)]
    probability = np.maximum.accumulate(np.stack(chances[::-1], axis=2), axis=2)[..., ::-1]
    return Answers(
        np.clip(np.maximum.accumulate(probability, axis=1), LEAST, MOST),
        np.maximum.accumulate(np.maximum(np.stack(crests, axis=2), of_steps), axis=1),
    )


def arrival_steps(probability: FloatArray) -> FloatArray:
    """Gives percentiles of the first step that reaches a level, given that one does, by forecast and level.

    `probability` is by forecast, step and level. The result is NaN where the level is too unlikely.
    """
    whole = probability[:, -1]
    steps = [1 + (probability < whole[:, None] * percent / 100).sum(axis=1) for percent in ARRIVAL_PERCENTS]
    return np.where((whole >= LEAST_TIMED)[..., None], np.stack(steps, axis=2), np.nan)


def _at_one_step(percentiles: FloatArray, level: float) -> FloatArray:
    """As `bands --exceedance` states it. Its "under 5 %" asks for nothing, and its "over 95 %" for that much."""
    stated = exceedance(percentiles.reshape(-1, len(PROBABILITIES)), level).reshape(percentiles.shape[:2])
    return np.where(stated == UNLIKELY, 0, np.minimum(stated, PROBABILITIES[-1]))


def _between_ranks(ordered: FloatArray, share: FloatArray) -> FloatArray:
    position = np.clip(share * COURSES - 0.5, 0, COURSES - 1)[..., None]
    lower, upper = (
        np.take_along_axis(ordered, side(position).astype(np.int64), 2) for side in (np.floor, np.ceil)
    )
    found: FloatArray = (lower + position % 1 * (upper - lower))[..., 0]
    return found
