"""Decides what a continued run starts from: the store, or the result files."""

import zlib
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from profound.analysis.pairs import Opening
from profound.analysis.summary import contingency_tables, rankings_of
from profound.archive.manifest import STORE, Entry, Manifest, read_manifest
from profound.archive.publishing import STORE_WINS
from profound.archive.tables import Stored, load_gauge
from profound.control.keywords import spelt
from profound.control.plan import Gauge, RunPlan
from profound.control.settings import differences, settings_of
from profound.messages import Message, UserError, say, warn
from profound.result_files.names import PRESENT_PROTOCOL, balance_files, file_stems
from profound.result_files.opening import HALF_DIGIT, Protocols, read_opening, read_protocols


@dataclass
class Continuation:
    """`overruled` collects the gauges whose result files won against the store."""

    plan: RunPlan
    folder: Path
    manifest: Manifest
    stems: dict[str, str]
    notes: list[Message]
    overruled: list[str] = field(default_factory=list)

    def check(self) -> None:
        """Refuse a changed setting or a gauge with no earlier results, before any input is read."""
        faults: dict[str, Message] = {}
        for gauge in self.plan.gauges:
            if entry := self.manifest.gauges.get(gauge.name):
                for fault in differences(
                    entry.settings, settings_of(self.plan, gauge), self.plan.language, gauge.name
                ):
                    faults.setdefault(str([fault.fields[key] for key in ("setting", "stored", "now")]), fault)
            elif absent := self._absent(gauge):
                keyword = spelt("continuation", self.plan.language)
                faults[gauge.name] = say(
                    "store.no_results", gauge=gauge.name, file=absent[0], keyword=keyword
                )
        if faults:
            raise UserError(*list(faults.values())[:20])

    def earlier(self, gauge: Gauge) -> Stored:
        if not self.plan.continuation:
            return Stored()
        entry = self.manifest.gauges.get(gauge.name)
        if entry is None:
            self.notes.append(say("store.opening", gauge=gauge.name))
            return Stored(opening=self._opening(gauge))
        stored = load_gauge(self.folder / STORE, entry)
        if not (changed := self._changed(entry)):
            return stored
        if absent := self._absent(gauge):
            raise UserError(say("store.half_restored", changed=changed[0], absent=absent[0]))
        opening = self._opening(gauge)
        if _agree(self.plan, gauge, stored, opening):
            self.notes.append(say("store.saved_again", file=changed[0]))
            return stored
        self.notes.append(warn("store.files_win", gauge=gauge.name, file=changed[0]))
        self.overruled.append(gauge.name)
        return Stored(opening=opening)

    def _absent(self, gauge: Gauge) -> list[Path]:
        files = (self.folder / name for name in balance_files(self.plan, self.stems[gauge.name]))
        return [file for file in files if not file.is_file()]

    def _changed(self, entry: Entry) -> list[Path]:
        """The files that are not as the store wrote them. After an interrupted run that means nothing."""
        if (self.folder / STORE / STORE_WINS).exists():
            return []
        files = {self.folder / name: checksum for name, checksum in entry.results.items()}
        return [
            file for file, known in files.items() if file.is_file() and zlib.crc32(file.read_bytes()) != known
        ]

    def _opening(self, gauge: Gauge) -> Opening:
        opening = read_opening(self.plan, gauge, self.folder, self.stems[gauge.name], self._protocols)
        if not len(opening.issues) and any(len(ranking.errors) for ranking in opening.rankings.values()):
            self.notes.append(warn("store.no_protocol", gauge=gauge.name, file=PRESENT_PROTOCOL))
        return opening

    @cached_property
    def _protocols(self) -> Protocols:
        return read_protocols(self.plan.folder)


def continuation_of(plan: RunPlan, folder: Path, notes: list[Message]) -> Continuation:
    """The statistics folder's state, checked against the plan if that continues it."""
    manifest = read_manifest(folder / STORE)
    stored = {name: entry.stem for name, entry in manifest.gauges.items()}
    stems = file_stems((gauge.name for gauge in plan.gauges), stored)
    continuation = Continuation(plan, folder, manifest, stems, notes)
    if plan.continuation:
        continuation.check()
    return continuation


def _agree(plan: RunPlan, gauge: Gauge, stored: Stored, files: Opening) -> bool:
    """Whether the files hold the store's numbers, and were only saved again."""
    assert stored.pairs is not None
    tables = contingency_tables(plan, gauge, stored.pairs, stored.opening)
    for lead, table in zip(plan.leads, tables, strict=True):
        if plan.categorical and (table != files.tables[lead.seconds]).any():
            return False
        for measure in plan.measures:
            for case, own in enumerate(
                rankings_of(plan, gauge, measure, lead.seconds, stored.pairs, stored.opening)
            ):
                other = files.rankings[measure, lead.seconds, case].errors
                if len(other) != len(own.errors) or not np.allclose(
                    other, own.errors, 1e-9, HALF_DIGIT * 1.02
                ):
                    return False
    return True
