"""What a job asks for. Durations are hours; times are naive, on the measurements' clock."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from datetime import datetime
from pathlib import Path
from typing import Literal, get_args

from profound.clock import Period, hours_to_seconds, to_datetime, to_seconds
from profound.job.settings import KEPT, Format, JobSettings, Measure, Quantity

MEASURES: tuple[Measure, ...] = get_args(Measure)
HydrographFormat = Literal["LILA", "GMD", "HMZ"]
Role = Literal["forecast", "measurement"]
ROLES: tuple[Role, ...] = ("forecast", "measurement")
Evaluation = Literal["standard", "maxima", "minima"]
CaseMethod = Literal["blfu", "iksms", "iksms-alt"]


@dataclass(frozen=True)
class Gauge:
    """A gauge. `thresholds` bound its ranges; `event_thresholds` replace them in contingency tables.

    `group`, `since` and the named `levels` come from `profound.toml`.
    """

    name: str
    thresholds: tuple[float, ...] = ()
    event_thresholds: tuple[float, ...] = ()
    forecast_name: str = ""
    measurement_name: str = ""
    code: str = ""
    group: str = ""
    since: datetime | None = None
    levels: tuple[tuple[str, float], ...] = ()


@dataclass(frozen=True)
class Lead:
    """A lead time with its tolerable window. For maxima and minima, the range `start` to `hours`."""

    hours: float
    window: float = 0.0
    start: float | None = None

    @property
    def seconds(self) -> int:
        """Gives the lead in seconds."""
        return hours_to_seconds(self.hours)


@dataclass(frozen=True)
class Event:
    """A period to evaluate, both ends included."""

    begin: datetime
    end: datetime

    @property
    def seconds(self) -> tuple[int, int]:
        """Gives the begin and the end in seconds since 1970."""
        return to_seconds(self.begin), to_seconds(self.end)


SHAPING = (
    *(
        "leads",
        "events",
        "step_hours",
        "quantity",
        "evaluation",
        "measures",
        "windows",
        "polynomials",
        "crests",
    ),
    *("case_method", "direction_percentile", "merged_ranges", "blfu_cases", "categorical", "below", "strict"),
    *KEPT,
)
"""The fields of a plan that shape a gauge's results, and that the archive keeps with them."""
STATEMENTS: dict[Role, tuple[str, str]] = {
    "forecast": ("forecasts_zone", "forecasts_unit"),
    "measurement": ("observations_zone", "observations_unit"),
}
"""For each input, the settings that give its zone and its unit."""
ALL_TIME = Event(datetime(1000, 1, 1), datetime(9000, 1, 1))


@dataclass(frozen=True)
class Columns:
    """The columns of a table that is not understood by itself. Two names for a time are a date and a clock."""

    station: tuple[str, ...] = ()
    time: tuple[str, ...] = ()
    issue_time: tuple[str, ...] = ()
    valid_time: tuple[str, ...] = ()
    lead: tuple[str, ...] = ()
    value: tuple[str, ...] = ()
    member: tuple[str, ...] = ()
    unit: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()
    lead_unit: str = ""


@dataclass(frozen=True)
class Source:
    """An input: a file, folder or glob. `by_code` is the switch `nur GMD-Kennung`."""

    path: str
    format: Format = "LILA"
    by_code: bool = False
    columns: Columns = field(default=Columns(), repr=False)


@dataclass(frozen=True, kw_only=True)
class Plan(JobSettings):
    """What a job and each of its gauges have in common.

    `turned_off` names the settings that were set back to their default, so that the archive does not supply them.
    """

    leads: tuple[Lead, ...]
    events: tuple[Event, ...] = ()
    step_hours: float = 1.0
    quantity: Quantity = "Q"
    evaluation: Evaluation = "standard"
    measures: tuple[Measure, ...] = ("AbsAbw",)
    windows: bool = False
    polynomials: bool = False
    crests: bool = False

    case_method: CaseMethod = "iksms"
    direction_percentile: float = 85.0
    merged_ranges: tuple[int, ...] = ()
    blfu_cases: tuple[tuple[int, ...], ...] = ((1, 2, 4, 5), (9,), (3, 6), (7, 8))

    categorical: bool = False
    below: bool = False
    strict: bool = False

    folder: Path = Path()
    forecasts: Source | None = None
    measurements: Source | None = None
    issue_from_comment: bool = False
    events_from_call: bool = False
    continuation: bool = False
    statistics_folder: str = "output"
    hydrograph_folder: str = "output"
    hydrograph_formats: tuple[HydrographFormat, ...] = ()
    hydrograph_errors: bool = False
    hydrograph_cases: bool = False
    language: Literal["de", "fr"] = "de"
    turned_off: frozenset[str] = field(default=frozenset(), repr=False)

    @property
    def step(self) -> int:
        """Gives the step in seconds."""
        return hours_to_seconds(self.step_hours)

    @property
    def sorted_leads(self) -> list[Lead]:
        """Gives the leads, shortest first."""
        return sorted(self.leads, key=lambda lead: lead.seconds)

    @property
    def lead_seconds(self) -> list[int]:
        """Gives the seconds of each lead, shortest first."""
        return sorted(lead.seconds for lead in self.leads)


@dataclass(frozen=True, kw_only=True)
class RunPlan(Plan):
    """All settings of a job. docs/control-file.md maps each keyword to its field."""

    gauges: tuple[Gauge, ...]
    control_file: Path | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, kw_only=True)
class GaugePlan(Plan):
    """The settings that hold for one gauge.

    `archived_series` has, for each role, the marks that identify the series in the archive, such as its model.
    """

    gauge: Gauge
    archived_series: Mapping[str, Mapping[str, str]] = field(default_factory=dict, compare=False)


def plan_for(plan: Plan, gauge: Gauge) -> GaugePlan:
    """Gives one gauge the settings of a job, or of another gauge."""
    return GaugePlan(gauge=gauge, **{one.name: getattr(plan, one.name) for one in fields(Plan)})


def contingency_thresholds(plan: GaugePlan) -> tuple[float, ...]:
    """Gives the thresholds of the contingency tables, or none if the job asks for no such tables."""
    return warning_thresholds(plan.gauge) if plan.categorical else ()


def range_steps(lead: Lead, step: int) -> range:
    """Gives the steps, counted from 1, that a lead covers: one, or all those of its range."""
    first = lead.seconds if lead.start is None else hours_to_seconds(lead.start)
    return range(max(1, -(-first // step)), lead.seconds // step + 1)


def is_shifted(plan: Plan, measure: Measure) -> bool:
    """Tells whether a tolerable window shifts this measure's errors."""
    return plan.windows and measure != "Lag"


def negative_is_missing(plan: Plan) -> bool:
    """Tells whether negative values count as missing, as discharges do by default."""
    return plan.quantity == "Q" and not plan.keep_negative


def events_of(periods: Iterable[Period]) -> tuple[Event, ...]:
    """Turns periods into events."""
    return tuple(Event(to_datetime(begin), to_datetime(end)) for begin, end in periods)


def warning_thresholds(gauge: Gauge) -> tuple[float, ...]:
    """Gives the thresholds of the contingency tables, also where the job asks for no such tables."""
    return gauge.event_thresholds or gauge.thresholds
