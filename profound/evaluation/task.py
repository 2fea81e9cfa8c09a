"""The work on one gauge as it is handed to a process, and what comes back."""

from dataclasses import dataclass, field

from profound.archive.manifest import Entry
from profound.archive.publishing import Kind, Staging
from profound.archive.tables import Stored
from profound.control.plan import RunPlan
from profound.evaluation.headlines import Headline
from profound.formats.gmd_layout import Layout
from profound.formats.series import Batch
from profound.messages import Message

File = tuple[Kind, str, bytes]


@dataclass(frozen=True)
class Task:
    """`plan` has this one gauge. With no `staging`, as on another machine, the files are handed back."""

    plan: RunPlan
    stem: str
    row_start: bytes
    forecasts: Batch
    measurements: Batch
    earlier: Stored
    layout: Layout | None
    staging: Staging | None


@dataclass
class Outcome:
    """`entry` is None only while the work goes on."""

    entry: Entry | None = None
    notes: list[Message] = field(default_factory=list)
    headlines: list[Headline] = field(default_factory=list)
    protocols: dict[str, bytes] = field(default_factory=dict)
    files: list[File] = field(default_factory=list)
