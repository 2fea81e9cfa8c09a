"""The work on one gauge as it is handed to a process, and what comes back."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from profound.archive.entries import Evaluated, Holdings
from profound.archive.gauge_archive import GaugeArchive
from profound.archive.publishing import Kind, Staging
from profound.commands.writing.headlines import Headline
from profound.io.formats.batches import BatchSource, in_memory
from profound.io.formats.gmd.layout import Layout
from profound.job.plan import Event, GaugePlan

File = tuple[Kind, str, bytes]


@dataclass(frozen=True)
class GaugeTask:
    """The work on one gauge.

    `plan` has the events of its latest run. `delivery` has its forecasts and its measurements as they were
    read. `writes` says how far the work goes: each level includes those before. `hydrographs` and `crests`
    (by file name) are the events that get such files. With no `staging`, the files are handed back.
    """

    plan: GaugePlan
    archive: GaugeArchive
    writes: Literal["archive", "protocols", "results"] = "results"
    delivery: tuple[BatchSource, BatchSource] | None = None
    hydrographs: tuple[Event, ...] = ()
    crests: Mapping[str, Event] = field(default_factory=dict)
    row_start: bytes = b""
    layout: Layout | None = None
    staging: Staging | None = None

    def portable(self) -> "GaugeTask":
        """Gives the task with its files in memory, for a machine that cannot reach them."""
        delivery = (in_memory(self.delivery[0]), in_memory(self.delivery[1])) if self.delivery else None
        return replace(self, archive=self.archive.portable(), delivery=delivery, staging=None)


@dataclass
class GaugeResult:
    """What comes back from a gauge's task. `evaluated` is None unless results were written."""

    gauge: str
    stem: str
    holdings: Holdings
    evaluated: Evaluated | None = None
    headlines: list[Headline] = field(default_factory=list)
    protocols: dict[str, bytes] = field(default_factory=dict)
    files: list[File] = field(default_factory=list)
