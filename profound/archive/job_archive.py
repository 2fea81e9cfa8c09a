"""A job's archive as a command finds it: each gauge's part, and what it remembers of the job's settings."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from profound.archive.entries import GaugeEntry, Holdings, Manifest
from profound.archive.gauge_archive import GaugeArchive
from profound.archive.manifest import read_manifest
from profound.archive.publishing import statistics_folder
from profound.archive.readers import keep_files
from profound.io.results.names import STORE, file_stems
from profound.job.control.keywords import spelt
from profound.job.plan import Gauge, GaugePlan, RunPlan, plan_for
from profound.job.resolver import as_evaluated, gauge_plan, stated
from profound.job.settings import FIXED
from profound.messages import UserError, say


@dataclass(frozen=True)
class JobArchive:
    """The archive in the statistics `folder`, in the state that `manifest` describes."""

    job: RunPlan
    folder: Path
    manifest: Manifest

    @cached_property
    def stems(self) -> dict[str, str]:
        """Gives the start of the file names of each gauge, archived or new."""
        stored = {name: entry.stem for name, entry in self.manifest.gauges.items()}
        return file_stems((gauge.name for gauge in self.job.gauges), stored)

    def of(self, name: str, holdings: Holdings | None = None) -> GaugeArchive:
        """Gives a gauge's part of the archive: as it is now, or with other `holdings`."""
        entry = self.manifest.gauges.get(name)
        present = entry.holdings if entry else Holdings(self.job.quantity)
        return GaugeArchive(self.folder / STORE, self.stems[name], holdings or present)

    def remembered(self, gauge: Gauge, *, fixed: bool = False) -> dict[str, Any]:
        """Gives what earlier calls said of a gauge's input, or else of the input of the job's other gauges.

        With `fixed`, also the settings that shaped its statistics. Only a command that writes none takes those.
        """
        entry = self.manifest.gauges.get(gauge.name)
        found = {**self._stated_by_any, **(entry.holdings.stated if entry else {})}
        if fixed and entry and entry.evaluated:
            found |= stated(entry.evaluated.plan, FIXED)
        return found

    def plan_of(self, gauge: Gauge, *, fixed: bool = False) -> GaugePlan:
        """Gives the settings that hold for a gauge. `fixed` is as in `remembered`."""
        plan = gauge_plan(self.job, gauge, self.remembered(gauge, fixed=fixed))
        return replace(plan, archived_series=self.of(gauge.name).holdings.marks)

    def evaluated_plan(self, entry: GaugeEntry) -> GaugePlan:
        """Gives the settings that write a gauge's results again as they were, whether or not the job names it."""
        assert entry.evaluated
        return as_evaluated(plan_for(self.job, entry.evaluated.plan.gauge), entry.evaluated.plan)

    def check_quantity(self) -> None:
        """Refuses water levels for an archive of discharges, and the reverse."""
        for gauge in self.job.gauges:
            if (stored := self.of(gauge.name).holdings.quantity) != self.job.quantity:
                both = {"stored": stored, "now": self.job.quantity}
                keyword = spelt("quantity", self.job.language)
                raise UserError(say("store.other_quantity", gauge=gauge.name, keyword=keyword, **both))

    @cached_property
    def _stated_by_any(self) -> dict[str, Any]:
        stated = (self.of(gauge.name).holdings.stated for gauge in reversed(self.job.gauges))
        return {name: value for own in stated for name, value in own.items() if value}


def open_archive(job: RunPlan) -> JobArchive:
    """Reads the table of contents of a job's archive, which may be empty. A reader's files are kept for it."""
    folder = statistics_folder(job)
    manifest = read_manifest(folder / STORE)
    keep_files(folder, [table.name for table in manifest.tables()])
    if manifest.format_version == 1:  # its protocols held the control file's gauges
        manifest = replace(manifest, listed=tuple(g.name for g in job.gauges if g.name in manifest.gauges))
    return JobArchive(job, folder, manifest)
