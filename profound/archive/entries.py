"""What the archive's table of contents says: of each gauge, and of the states that can be returned to."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from profound.job.plan import GaugePlan
from profound.job.settings import Quantity


class StoredFile(NamedTuple):
    """A Parquet file, by its path in the archive. The name follows the content, so a file never changes."""

    name: str
    sha256: str


@dataclass(frozen=True)
class OldHistory:
    """History that holds no series, and the plan with which it was evaluated."""

    table: StoredFile
    plan: GaugePlan


@dataclass(frozen=True)
class Holdings:
    """A gauge's data, on a clock that is `zone` seconds ahead of UTC.

    Forecasts are filed by the month of their issue time (`2024-01`), and measurements by year.
    `stated` has the settings that the archive remembers, and `marks` what identifies the series of each role.
    """

    quantity: Quantity
    unit: str = ""
    zone: int | None = None
    forecasts: Mapping[str, StoredFile] = field(default_factory=dict)
    measurements: Mapping[str, StoredFile] = field(default_factory=dict)
    periods: StoredFile | None = None
    old_pairs: OldHistory | None = None
    opening: OldHistory | None = None
    stated: Mapping[str, Any] = field(default_factory=dict)
    marks: Mapping[str, Mapping[str, str]] = field(default_factory=dict)

    def tables(self) -> list[StoredFile]:
        """Lists the files that hold the gauge's data."""
        carried = [history.table for history in (self.old_pairs, self.opening) if history]
        return [
            *self.forecasts.values(),
            *self.measurements.values(),
            *filter(None, [self.periods]),
            *carried,
        ]


@dataclass(frozen=True)
class Evaluated:
    """How a gauge's result files came about.

    `basis` lags behind the gauge's holdings after `add`. `plan` has the events of the last run. `checksums`
    are the CRC-32 of the gauge's rank and contingency files.
    """

    plan: GaugePlan
    basis: Holdings
    checksums: Mapping[str, int]
    pairs: int
    usable_pairs: int


@dataclass(frozen=True)
class GaugeEntry:
    """A gauge in the table of contents.

    `stem` starts the names of the gauge's files. `continued` says that it has had several deliveries.
    """

    name: str
    stem: str
    continued: bool
    holdings: Holdings
    evaluated: Evaluated | None = None


@dataclass(frozen=True)
class State:
    """The command that led to a state of the archive. Number 0 is the empty one before the first.

    `aside` names the folder with the result files that the command found and did not write itself.
    `given_up` marks a continued evaluation that the next command replaced.
    """

    number: int = 0
    command: str = ""
    finished: str = ""
    events: tuple[tuple[str, str], ...] = ()
    continued: bool = False
    usable_pairs: int = 0
    aside: str = ""
    given_up: bool = False


@dataclass(frozen=True)
class Manifest:
    """The archive's table of contents.

    `listed` are the gauges in the protocols, in order. `earlier` are the kept states, oldest first.
    """

    gauges: Mapping[str, GaugeEntry] = field(default_factory=dict)
    listed: tuple[str, ...] = ()
    state: State = State()
    earlier: tuple[State, ...] = ()
    format_version: int = 3

    def tables(self) -> Iterator[StoredFile]:
        """Gives the files of all gauges, also those that only their results still rest on."""
        for entry in self.gauges.values():
            yield from entry.holdings.tables()
            if entry.evaluated and entry.evaluated.basis is not entry.holdings:
                yield from entry.evaluated.basis.tables()
