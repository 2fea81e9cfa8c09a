"""The rows of a run's closing table."""

import math
from dataclasses import dataclass

import numpy as np

from profound.job.plan import GaugePlan
from profound.methods.pairs.table import Pairs
from profound.methods.scores.summary import Summary


@dataclass(frozen=True)
class Headline:
    """A row of the closing table. `bias` is the mean of measurement minus forecast."""

    gauge: str
    lead: int
    pairs: int
    bias: float
    mean_error: float


def headlines_of_pairs(plan: GaugePlan, pairs: Pairs) -> list[Headline]:
    """Gives a gauge's row for each lead, from its usable pairs."""
    rows = []
    for lead in plan.leads:
        own = pairs.at_lead(lead.seconds)
        errors = (own["observed"] - own["forecast"])[own["usable"]]
        means = (float(errors.mean()), float(np.abs(errors).mean())) if len(errors) else (math.nan, math.nan)
        rows.append(Headline(plan.gauge.name, lead.seconds, len(errors), *means))
    return rows


def headlines_of_summary(plan: GaugePlan, summary: Summary) -> list[Headline]:
    """Gives a gauge's row for each lead, from the means in its result files.

    With windows or an opening balance, the files' means differ from those of the plain pairs.
    """
    tables = summary.samples.sizes, summary.means["AbsAbw"], summary.means["BetAbw"]
    rows = zip(plan.leads, *(table[:, 0].tolist() for table in tables), strict=True)
    return [Headline(plan.gauge.name, lead.seconds, *values) for lead, *values in rows]
