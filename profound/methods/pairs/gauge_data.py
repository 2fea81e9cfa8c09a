"""All that is known of one gauge, as the methods take it."""

from dataclasses import dataclass, replace

from profound.archive.gauge_archive import GaugeArchive
from profound.job.plan import ALL_TIME, Gauge, RunPlan
from profound.methods.pairs.pairing import make_pairs
from profound.methods.pairs.series import Forecasts, Measurements, Reference
from profound.methods.pairs.table import OpeningBalance, Pairs


@dataclass(frozen=True)
class GaugeData:
    """One gauge. `plan` has that gauge alone, the settings with which it was evaluated, and all its periods.

    The series are those of the whole archive, and are empty where only result files are left.
    Of an ensemble, `forecasts` has the central values, and `at_leads` the members that the plan's leads score.
    The other members stay on the `archive`, which results from frames do not have.
    """

    plan: RunPlan
    stem: str
    pairs: Pairs
    opening: OpeningBalance | None
    reference: Reference
    forecasts: Forecasts
    at_leads: Forecasts
    measurements: Measurements
    archive: GaugeArchive | None = None
    since: int | None = None

    def pairs_of_all_times(self) -> Pairs:
        """From the series alone, also outside the periods, and without errors or contingency cells."""
        plan = replace(self.plan, events=(ALL_TIME,), measures=(), categorical=False, windows=False)
        forecasts = (
            self.forecasts if self.since is None else self.forecasts.where(self.forecasts.issue >= self.since)
        )
        return make_pairs(plan, self.gauge, forecasts, self.measurements)

    @property
    def gauge(self) -> Gauge:
        return self.plan.gauges[0]
