"""An opening balance: the results of earlier pairs without their times, and how they join a gauge's own."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from profound.arrays import FloatArray, IntArray, distinct
from profound.job.plan import GaugePlan
from profound.job.settings import Measure
from profound.messages import Message, notes, say, warn
from profound.methods.pairs.gauge_data import GaugeData
from profound.methods.pairs.rhythm import usual_spacing
from profound.methods.pairs.table import Pairs, Ranking, pair_keys


@dataclass(frozen=True)
class OpeningBalance:
    """What result files tell of earlier pairs, which is all but their times.

    `rankings` is keyed by measure, lead and case; `tables` by lead, with a row per threshold.
    `issues` and `missing` (issue time, lead, cause) are the rows of the two protocols.
    """

    rankings: Mapping[tuple[Measure, int, int], Ranking]
    tables: Mapping[int, IntArray]
    issues: IntArray
    missing: IntArray


@dataclass(frozen=True, kw_only=True)
class WithOpeningBalance(GaugeData):
    """A gauge whose results include an opening balance. What the plan does not ask for stays unused."""

    opening: OpeningBalance

    has_undated = True

    def rankings(self, measure: Measure, lead: int) -> list[Ranking]:
        """Ranks the earlier errors among the gauge's own."""
        own = super().rankings(measure, lead)
        return [
            _joined(self.opening.rankings.get((measure, lead, case)), one) for case, one in enumerate(own)
        ]

    def contingency_tables(self) -> IntArray:
        """Adds the earlier counts."""
        tables = super().contingency_tables()
        for table, lead in zip(tables, self.plan.leads, strict=True):
            table += self.opening.tables.get(lead.seconds, 0) if self.plan.categorical else 0
        return tables

    def present_issues(self) -> IntArray:
        """Adds the earlier protocol's issue times."""
        return distinct(np.append(self.pairs["issue"], self.opening.issues))

    def missing_pairs(self) -> IntArray:
        """Adds the earlier protocol's rows. One of those yields to a pair that is now known."""
        leads, earlier = np.sort([lead.seconds for lead in self.plan.leads]), self.opening.missing
        earlier = earlier[np.isin(earlier[:, 1], leads)]
        keys = (
            pair_keys(earlier[:, 0], earlier[:, 1], leads),
            pair_keys(self.pairs["issue"], self.pairs["lead"], leads),
        )
        return np.concatenate([earlier[~np.isin(*keys)], super().missing_pairs()])

    def undated_errors(self, measure: Measure) -> Mapping[tuple[int, int], FloatArray]:
        """Gives the earlier errors, or a warning if they are shifted or of other measures."""
        if self.plan.windows or measure not in self.plan.measures:
            notes.add(warn("bands.opening_unfit", gauge=self.gauge.name, measure=measure))
            return {}
        return {
            (lead, case): one.errors
            for (own, lead, case), one in self.opening.rankings.items()
            if own == measure
        }

    def caveats(self, asked: Pairs) -> Iterator[Message]:
        """Warns of pairs that count twice, and of the scores that need times."""
        if count := _overlap(self.plan, self.opening, asked.usable()):
            yield warn("store.overlap", gauge=self.gauge.name, count=count)
        if "QuadAbw" in self.plan.measures:
            yield warn("store.no_skill", gauge=self.gauge.name)
        if self.plan.categorical and not self.opening.tables:
            yield say("store.no_tables", gauge=self.gauge.name)


def _joined(earlier: Ranking | None, later: Ranking) -> Ranking:
    if earlier is None:
        return later
    errors = np.concatenate([earlier.errors, later.errors])
    order = np.argsort(errors, kind="stable")
    if earlier.shifts is None or later.shifts is None:
        return Ranking(errors[order])
    return Ranking(errors[order], np.concatenate([earlier.shifts, later.shifts])[order])


def _overlap(plan: GaugePlan, opening: OpeningBalance, pairs: Pairs) -> int:
    """How many forecasts have a pair that the opening balance holds too.

    Its protocol lists a forecast if any lead fell in an event. So an event lasted at least until the
    shortest lead of the last forecast in a row, and had begun by the longest lead of the very first.
    """
    listed, leads = opening.issues, [lead.seconds for lead in plan.leads]
    pairs = pairs.take(np.isin(pairs["issue"], listed))
    if not len(pairs):
        return 0
    last_in_a_row = listed[np.append(np.diff(listed) > 1.5 * usual_spacing(listed, plan.step), True)]
    covered_until = last_in_a_row[np.searchsorted(last_in_a_row, pairs["issue"])] + min(leads)
    covered_from = min(listed[0] + max(leads), listed[-1] + min(leads))
    return len(np.unique(pairs["issue"][(pairs.valid >= covered_from) & (pairs.valid <= covered_until)]))
