"""A gauge's bands as rows, as every method gives them and every writer takes them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import Any

import numpy as np

from profound.arrays import BoolArray, FloatArray, IntArray, run_starts
from profound.clock import DAY
from profound.job.plan import Gauge, GaugePlan, warning_thresholds
from profound.job.settings import BandMethod, Measure
from profound.methods.bands.exceedance import exceedance
from profound.methods.bands.request import BandRequest
from profound.methods.distributions.percentiles import PROBABILITIES
from profound.methods.pairs.doubt import CheckedReadings
from profound.methods.pairs.gauge_data import GaugeSeries
from profound.methods.pairs.series import NO_MEASUREMENTS, Measurements, Reference
from profound.methods.pairs.table import Pairs


class Origin(IntEnum):
    """Where a row's band comes from. With the last two, `adaptive` has fallen back on a case's errors."""

    CASE = 0
    ADAPTIVE = 1
    NO_MEASUREMENT = 2  # adaptive, but with no recent measurement to go by
    SHORT_HISTORY = 3
    NO_SERIES = 4  # there is only an opening balance, or pairs of format 1


@dataclass(frozen=True)
class Bands:
    """The percentiles of the coming measurement, with a row per forecast value.

    `basis` is the case whose errors were used, and `count` the number of errors. Only `adaptive` has another
    `origin` than a case, and says if a value `is_unprecedented`: above all earlier ones.
    """

    percentiles: FloatArray
    basis: IntArray
    count: IntArray
    origin: IntArray
    is_unprecedented: BoolArray


def case_bands(percentiles: FloatArray, basis: IntArray, count: IntArray) -> Bands:
    """Gives bands that come from the errors of the cases in `basis`."""
    return Bands(percentiles, basis, count, np.zeros(len(basis), np.int64), np.zeros(len(basis), bool))


@dataclass(frozen=True)
class GaugeBands:
    """A row for each value of each forecast, by issue time and lead.

    `age` is that of the newest measurement at the issue time, in seconds, or NaN. `is_doubtful` says that
    this measurement was doubted. `given` has, by threshold, the probabilities that were given out with a
    recorded band, and NaN where there were none. New forecasts come with the `recent` measurements before them.
    """

    plan: GaugePlan
    reference: Reference
    method: BandMethod
    measure: Measure
    issue: IntArray
    lead: IntArray
    case: IntArray
    value: FloatArray
    bands: Bands
    age: FloatArray
    is_doubtful: BoolArray
    given: Mapping[float, FloatArray] = field(default_factory=dict)
    recent: Measurements = NO_MEASUREMENTS

    @property
    def gauge(self) -> Gauge:
        """Gives the plan's gauge."""
        return self.plan.gauge

    def look_back(self) -> int:
        """Gives how long before a forecast a measurement is `recent`: half its length, and at least a day or two steps."""
        return max(int(self.lead.max(initial=0)) // 2, DAY, 2 * self.plan.step)

    def exceedances(self) -> list[tuple[float, FloatArray]]:
        """Gives each of the gauge's thresholds with the probability, in each row, that it is reached."""
        found = {level: exceedance(self.bands.percentiles, level) for level in warning_thresholds(self.gauge)}
        for level in found.keys() & self.given.keys():
            found[level] = np.where(np.isnan(self.given[level]), found[level], self.given[level])
        return [(level, found[level]) for level in warning_thresholds(self.gauge)]

    def take(self, rows: IntArray | BoolArray | slice) -> "GaugeBands":
        """Gives some of the rows."""
        bands = Bands(*(column[rows] for column in vars(self.bands).values()))
        own: dict[str, Any] = {
            name: one[rows] for name, one in vars(self).items() if isinstance(one, np.ndarray)
        }
        return replace(
            self, bands=bands, given={level: one[rows] for level, one in self.given.items()}, **own
        )

    def forecasts(self) -> list[slice]:
        """Gives the rows of each forecast."""
        starts = run_starts(self.issue).tolist()
        return list(map(slice, starts, [*starts[1:], None]))


def rows_without_bands(
    series: GaugeSeries, readings: CheckedReadings, request: BandRequest, table: Pairs
) -> GaugeBands:
    """Gives the rows of a table with issue, lead, case and forecast, and what was known of the river at each.

    A reading counts as doubtful only where the band would rest on it. BLfU has no class without a believed
    measurement at the issue time.
    """
    plan, issue, case = series.plan, table["issue"], table["case"].astype(np.int64)
    time, doubted = readings.newest(issue - request.delay)
    is_doubtful = ~np.isnan(doubted) & (
        (request.method == "adaptive") | ((plan.case_method == "blfu") & (time == issue))
    )
    if plan.case_method == "blfu":
        case[is_doubtful & (time == issue) | bool(request.delay)] = 0
    none = case_bands(np.full((len(issue), len(PROBABILITIES)), np.nan), case, np.zeros(len(issue), np.int64))
    measure = request.measure or "AbsAbw"
    return GaugeBands(
        plan,
        series.reference,
        request.method,
        measure,
        issue,
        table["lead"],
        case,
        table["forecast"],
        none,
        issue - time,
        is_doubtful,
    )
