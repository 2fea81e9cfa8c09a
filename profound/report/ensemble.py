"""The ensemble section of a gauge's page: a few plumes, the scores by lead, and what they say."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from profound.archive.gauge_archive import GaugeArchive
from profound.archive.loader import whole_forecast
from profound.clock import time_text
from profound.job.plan import warning_thresholds
from profound.messages import Message, say
from profound.methods.bands.by_case import FEWEST_ERRORS
from profound.methods.ensemble.intervals import brier_interval, crps_intervals
from profound.methods.ensemble.probabilities import EventScores
from profound.methods.ensemble.scores import LeadScores, ensemble_scores
from profound.methods.pairs.gauge_data import GaugeData
from profound.methods.scores.by_lead import Crest
from profound.methods.scores.resampling import Estimate, longest_memory
from profound.report.pages import estimate_lines, shorts
from profound.report.thinning import evenly, line, thinned

MOST_CRESTS, MOST_STEPS, MOST_MEMBERS = 5, 120, 60
_MOST_MEASUREMENTS = 400
_LEAST_DEPARTURE = 0.05
_ONE_SIDED = 0.8


@dataclass(frozen=True)
class Row:
    """One lead's row of the table.

    `verdict` is the key of its plain reading, and `brier` follows the thresholds.
    """

    scores: LeadScores
    crps: Estimate
    brier: list[Estimate]
    verdict: str

    @property
    def reading(self) -> list[Message]:
        """Gives the sentences that say how well the spread fits."""
        one = self.scores
        if self.verdict in ("no_pairs", "one_member"):
            return [say(f"ensemble.{self.verdict}")]
        inside = round(100 * one.inside)
        parts = [say("ensemble.reading", verdict=say(f"ensemble.{self.verdict}"), inside=inside)]
        if self.verdict == "narrow":
            under, over = one.ranks[0], one.ranks[-1]
            if max(under, over) > _ONE_SIDED * (under + over):
                parts.append(say("ensemble.too_low" if over > under else "ensemble.too_high"))
        return parts


def verdict_of(one: LeadScores) -> str:
    """Judges an ensemble's spread at one lead, and gives the verdict's key.

    The share inside must depart by five points, and by two standard errors of the independent pairs.

    Members that all equal the measurement hold it too, so "wide" also needs more spread than error.
    """
    whole, expected = one.cases[0], one.inside_expected
    if not whole.count:
        return "no_pairs"
    if one.size < 2:
        return "one_member"
    if whole.count < FEWEST_ERRORS:
        return "open"
    independent = whole.count / max(1, longest_memory([one.errors]))
    chance = 2 * math.sqrt(expected * (1 - expected) / independent)
    departure = one.inside - expected
    if abs(departure) <= _LEAST_DEPARTURE:
        return "fits"
    if abs(departure) <= chance:
        return "open"
    return "narrow" if departure < 0 else "wide" if whole.spread > whole.rmse_of_mean else "tied"


def ensemble_section(
    data: GaugeData, archive: GaugeArchive, crests: Sequence[Crest]
) -> dict[str, Any] | None:
    """Gives what the ensemble section shows.

    It is None for single-valued forecasts, and where no pair has its members in the archive.
    """
    if not data.plan.ensemble:
        return None
    leads = ensemble_scores(data.plan, data.at_leads, data.pairs)
    if not any(one.cases[0].count for one in leads):
        return None
    rows = [
        Row(one, crps_intervals(one)[0], [brier_interval(one, x) for x in one.thresholds], verdict_of(one))
        for one in leads
    ]
    chosen, thresholds = _chosen(data, crests), warning_thresholds(data.gauge)
    charts = {
        "count": [one.cases[0].count for one in leads],
        "crps": estimate_lines([row.crps for row in rows]),
        "spread": shorts(one.cases[0].spread for one in leads),
        "rmse": shorts(one.cases[0].rmse_of_mean for one in leads),
        "ranks": [shorts(100 * one.ranks) for one in leads],
        "events": [list(map(_event, one.thresholds)) for one in leads],
        "central": data.plan.ensemble,
        "plumes": [_plume(data, archive, number) for number in chosen],
    }
    return {"rows": rows, "plumes": list(chosen.values()), "thresholds": thresholds, "data": charts}


def _event(event: EventScores) -> dict[str, object]:
    shares = {
        name: shorts(100 * getattr(event, name))
        for name in ("forecast_probability", "observed_frequency", "pod", "pofd")
    }
    return {"count": event.count.tolist(), "events": event.events, **shares}


def _chosen(data: GaugeData, crests: Sequence[Crest]) -> dict[int, Message]:
    """By their numbers: for each crest the forecast that has it nearest to its middle, then the newest."""
    forecasts, chosen = data.forecasts, dict[int, Message]()
    numbers = np.flatnonzero(forecasts.length > 0)
    if data.issued:
        numbers = numbers[data.issued.holds(forecasts.issue[numbers])]
    issue = forecasts.issue[numbers]
    reach = forecasts.step[np.cumsum(forecasts.length)[numbers] - 1] * data.plan.step
    for crest in crests[:MOST_CRESTS]:
        ahead = crest.time - issue
        if (covers := (ahead > 0) & (ahead <= reach)).any():
            best = np.where(covers, np.abs(ahead - reach / 2), np.inf).argmin()
            name = say(
                "ensemble.before_crest", issue=time_text(int(issue[best])), crest=time_text(crest.time)
            )
            chosen.setdefault(int(numbers[best]), name)
    chosen.setdefault(int(numbers[-1]), say("ensemble.newest", issue=time_text(int(issue[-1]))))
    return chosen


def _plume(data: GaugeData, archive: GaugeArchive, number: int) -> dict[str, object]:
    """A long forecast keeps its crests and troughs, and a large ensemble its highest and lowest member."""
    one = whole_forecast(data.plan, archive, int(data.forecasts.issue[number]))
    assert one.members is not None
    members = one.members[:, ~np.isnan(one.members).all(axis=0)]
    size = members.shape[1]
    members = members[:, np.argsort(np.nanmax(members, axis=0), kind="stable")[evenly(size, MOST_MEMBERS)]]
    rows = thinned(one.value, MOST_STEPS)
    issue, time = int(one.issue[0]), one.issue[0] + one.step * data.plan.step
    measured = data.measurements.usable(data.plan.keep_zeros)
    near = (measured.time >= issue - (time[-1] - issue) // 3) & (measured.time <= time[-1])
    return {
        "issue": issue // 60,
        "minutes": (time[rows] // 60).tolist(),
        "central": shorts(one.value[rows]),
        "members": list(map(shorts, members[rows].T)),
        "size": size,
        "measured": line(measured.time[near], measured.value[near], _MOST_MEASUREMENTS),
    }
