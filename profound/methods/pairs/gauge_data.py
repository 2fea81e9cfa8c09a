"""All that is known of one gauge, as the methods take it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from profound.arrays import FloatArray, IntArray, distinct
from profound.job.plan import ALL_TIME, Gauge, GaugePlan, contingency_thresholds, is_shifted
from profound.job.settings import Measure
from profound.messages import Message
from profound.methods.pairs.cases import case_classes, in_case, split_by_case
from profound.methods.pairs.issue_times import IssueTimes
from profound.methods.pairs.pairing import make_pairs
from profound.methods.pairs.series import Forecasts, Measurements, Reference
from profound.methods.pairs.table import Cause, Pairs, Ranking
from profound.methods.scores.contingency import table_of


@dataclass(frozen=True)
class GaugeSeries:
    """A gauge's forecasts and measurements, and the plan of its results.

    Of an ensemble, `forecasts` has the central values, and `at_leads` the members that the plan's leads score.
    Only the errors of forecasts `issued` in those times count.
    """

    plan: GaugePlan
    reference: Reference
    forecasts: Forecasts
    at_leads: Forecasts
    measurements: Measurements
    issued: IssueTimes | None = field(default=None, kw_only=True)

    @property
    def since(self) -> int | None:
        """Gives the first issue time that counts, if there is such a limit."""
        return self.issued.since if self.issued else None

    @property
    def gauge(self) -> Gauge:
        """Gives the plan's gauge."""
        return self.plan.gauge

    def reach(self) -> int:
        """Gives the lead that half of the forecasts reach, or the job's longest if that is longer."""
        last_steps = self.forecasts.step[np.cumsum(self.forecasts.length) - 1]
        usual = int(np.median(last_steps)) * self.plan.step if len(last_steps) else 0
        return max(usual, self.plan.lead_seconds[-1])

    def counted_forecasts(self) -> Forecasts:
        """Gives the forecasts whose errors count."""
        return (
            self.forecasts.where(self.issued.holds(self.forecasts.issue)) if self.issued else self.forecasts
        )

    def pairs_of_all_times(self) -> Pairs:
        """Pairs the series also outside the periods, without errors or contingency cells."""
        plan = replace(self.plan, events=(ALL_TIME,), measures=(), categorical=False, windows=False)
        return make_pairs(plan, self.counted_forecasts(), self.measurements)


@dataclass(frozen=True)
class GaugeData(GaugeSeries):
    """A gauge's series, with the pairs of the periods in `plan.events`.

    Whatever may include results that have no times, as those taken over from profound.exe, is a method here.
    The loader then gives a subclass that adds them, and `has_undated` is true.
    """

    pairs: Pairs

    has_undated = False

    def dated(self, issued: IssueTimes | None = None) -> "GaugeData":
        """Gives the gauge without the results that have no times, and with only the pairs `issued` then."""
        pairs = self.pairs.take(issued.holds(self.pairs["issue"])) if issued else self.pairs
        series = self.plan, self.reference, self.forecasts, self.at_leads, self.measurements
        return GaugeData(*series, pairs, issued=issued or self.issued)

    def rankings(self, measure: Measure, lead: int) -> list[Ranking]:
        """Ranks a lead's errors for case 0 and each case. Equal errors rank by time, which shows only in their shifts."""
        pairs, cases = self.pairs.at_lead(lead), case_classes(self.plan)
        known = np.flatnonzero(~np.isnan(pairs[measure]))  # NaN would make the sort several times slower
        errors, classes = pairs[measure][known], pairs["class"][known]
        if is_shifted(self.plan, measure):
            order = np.argsort(errors, kind="stable")
            errors, classes, shifts = errors[order], classes[order], pairs[f"{measure}_shift"][known[order]]
            members = (in_case(classes, case) for case in cases)
            return [Ranking(errors, shifts), *(Ranking(errors[rows], shifts[rows]) for rows in members)]
        # Sorting values is so much faster than finding their order that each case sorts its own.
        samples = split_by_case(errors, classes, cases)
        for sample in samples:
            sample.sort()
        return list(map(Ranking, samples))

    def contingency_tables(self) -> IntArray:
        """Counts the cells, indexed by the plan's leads, the thresholds, and the four cells."""
        numbers = range(1, len(contingency_thresholds(self.plan)) + 1)
        by_lead = (self.pairs.at_lead(lead.seconds) for lead in self.plan.leads)
        tables = [[table_of(own[f"cell_{number}"]) for number in numbers] for own in by_lead]
        return np.array(tables, np.int64).reshape(len(tables), len(numbers), 4)

    def present_issues(self) -> IntArray:
        """Gives the issue times that the protocol lists as present."""
        return distinct(self.pairs["issue"])

    def missing_pairs(self) -> IntArray:
        """Gives issue time, lead and cause of each pair that is unusable or has no class."""
        listed = self.pairs["cause"] != Cause.NONE
        columns = [self.pairs[name][listed] for name in ("issue", "lead", "cause")]
        return np.column_stack(columns).astype(np.int64)

    def undated_errors(self, measure: Measure) -> Mapping[tuple[int, int], FloatArray]:
        """Gives the unshifted errors that have no pair, by lead and case."""
        return {}

    def caveats(self, asked: Pairs) -> Iterator[Message]:
        """Says what a run's results cannot tell. `asked` are the pairs of its periods."""
        return iter(())
