"""A gauge's outlook as rows, as every writer takes them."""

from dataclasses import dataclass, fields

from profound.arrays import AnyArray, BoolArray, FloatArray, IntArray, run_starts
from profound.job.plan import Gauge, GaugePlan, warning_thresholds
from profound.methods.bands.rows import GaugeBands
from profound.methods.outlook.spans import upright
from profound.methods.pairs.series import Measurements, Reference


@dataclass(frozen=True)
class Level:
    """A warning level's name and value."""

    name: str
    value: float


def levels_of(plan: GaugePlan) -> list[Level]:
    """Gives a gauge's named levels, or else its numbered thresholds, from the mildest to the worst."""
    sign = upright(plan)
    thresholds = sorted(warning_thresholds(plan.gauge), key=lambda value: sign * value)
    named = plan.gauge.levels or [(str(number), value) for number, value in enumerate(thresholds, 1)]
    return sorted((Level(name, float(value)) for name, value in named), key=lambda level: sign * level.value)


@dataclass(frozen=True)
class Rows:
    """A row for each forecast, horizon and level. Horizons and arrivals are in seconds, and NaN is no answer.

    `plain` is the forecast's own crest, and NaN if it ends before the horizon. A gauge without levels has one row
    with no name. From `age` to `is_unprecedented`, the columns are those of the span's least sure band. A forecast
    `is_old` if a newer one was due.
    """

    issue: IntArray
    horizon: IntArray
    name: AnyArray
    level: FloatArray
    probability: FloatArray
    arrival: FloatArray
    crest: FloatArray
    plain: FloatArray
    age: FloatArray
    is_doubtful: BoolArray
    origin: IntArray
    basis: IntArray
    is_unprecedented: BoolArray
    is_old: BoolArray

    def take(self, rows: IntArray | BoolArray | slice) -> "Rows":
        """Gives some of the rows."""
        return Rows(*(getattr(self, column.name)[rows] for column in fields(self)))

    def forecasts(self) -> list["Rows"]:
        """Gives the rows of each forecast."""
        starts = run_starts(self.issue).tolist()
        return [self.take(part) for part in map(slice, starts, [*starts[1:], None])]


@dataclass(frozen=True)
class Picture:
    """What a chart shows of the last forecast: its `bands`, the `recent` measurements with any doubtful one, and
    by step and level the probability that the level has been reached `by_then`."""

    bands: GaugeBands
    recent: Measurements
    by_then: FloatArray


@dataclass(frozen=True)
class GaugeOutlook:
    """A gauge's rows. New forecasts come with a `picture` of the last."""

    plan: GaugePlan
    reference: Reference
    rows: Rows
    picture: Picture | None = None

    @property
    def gauge(self) -> Gauge:
        """Gives the plan's gauge."""
        return self.plan.gauge

    @property
    def is_low_water(self) -> bool:
        """Tells whether the event is to fall under a level. The `crest` is then the lowest value."""
        return upright(self.plan) < 0
