"""The 95 % block-bootstrap intervals of an ensemble's CRPS and Brier scores."""

import math

import numpy as np

from profound.methods.ensemble.probabilities import EventScores
from profound.methods.ensemble.scores import LeadScores
from profound.methods.pairs.cases import Cases, in_case
from profound.methods.scores.losses import FEWEST_EPISODES, estimate, mean_losses
from profound.methods.scores.resampling import Estimate


def crps_intervals(scores: LeadScores, cases: Cases = ()) -> list[Estimate]:
    """Gives the CRPS with its interval, for case 0 and for each of the further cases."""
    rows = [np.ones(len(scores.losses), bool), *(in_case(scores.classes, case) for case in cases)]
    return [estimate(mean_losses(scores.losses[own]), scores.errors[own]) for own in rows]


def brier_interval(scores: LeadScores, event: EventScores) -> Estimate:
    """Gives the Brier score with its interval. A score that rests on a handful of floods, measured or
    forecast, has no interval worth the name.
    """
    is_wrong = event.losses > 0
    episodes = int((np.diff(is_wrong, prepend=False) & is_wrong).sum())
    if episodes < FEWEST_EPISODES and 2 * is_wrong.sum() <= len(is_wrong):
        return Estimate(event.brier)
    found = estimate(mean_losses(event.losses), scores.errors)
    return Estimate(event.brier, found.low, found.high if math.isnan(found.high) else min(found.high, 1.0))
