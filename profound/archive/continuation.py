"""Decides what a gauge's evaluation starts from: nothing, the archive, an earlier state, or result files."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from profound.archive.entries import GaugeEntry, Holdings, Manifest, State
from profound.archive.files_found import FilesFound, changed_files, checksums_in, read_found
from profound.archive.gauge_archive import GaugeArchive
from profound.archive.legacy.opening_files import Protocols, read_opening, read_protocols
from profound.archive.manifest import STORE
from profound.archive.publishing import STORE_WINS
from profound.archive.states import read_state
from profound.clock import merged
from profound.io.results.names import (
    PRESENT_PROTOCOL,
    PROTOCOLS,
    balance_files,
    crest_files,
    file_stems,
    statistics_files,
)
from profound.job.control.keywords import spelt, switch_fields
from profound.job.fixed_settings import differences
from profound.job.plan import Gauge, RunPlan
from profound.messages import Message, UserError, notes, say, warn

_MOST_FAULTS = 20


@dataclass(frozen=True)
class Start:
    """`aside` are files that the archive cannot write again. `gives_up` says that a continued evaluation ends."""

    archive: GaugeArchive
    aside: tuple[Path, ...] = ()
    gives_up: bool = False


@dataclass
class Continuation:
    """The statistics folder as a job finds it. With `without_tables`, an opening balance has no contingency tables."""

    plan: RunPlan
    folder: Path
    manifest: Manifest
    without_tables: bool = False

    @cached_property
    def stems(self) -> dict[str, str]:
        stored = {name: entry.stem for name, entry in self.manifest.gauges.items()}
        return file_stems((gauge.name for gauge in self.plan.gauges), stored)

    def check_quantity(self) -> None:
        for gauge in self.plan.gauges:
            entry = self.manifest.gauges.get(gauge.name)
            if entry and entry.holdings.quantity != self.plan.quantity:
                both = {"stored": entry.holdings.quantity, "now": self.plan.quantity}
                keyword = spelt("quantity", self.plan.language)
                raise UserError(say("store.other_quantity", gauge=gauge.name, keyword=keyword, **both))

    def check(self) -> None:
        """Refuse a changed setting, or a job with nothing to continue, before any input is read."""
        self.check_quantity()
        faults: dict[str, Message] = {}
        for gauge in self.plan.gauges:
            entry = self.manifest.gauges.get(gauge.name)
            for fault in (
                differences(entry.evaluated.plan, self._own(gauge)) if entry and entry.evaluated else ()
            ):
                faults.setdefault(str([fault.fields[key] for key in ("setting", "stored", "now")]), fault)
        if faults:
            raise UserError(*list(faults.values())[:_MOST_FAULTS])
        if not self.manifest.gauges and not any(map(self._has_files, self.plan.gauges)):
            keyword = spelt("continuation", self.plan.language)
            raise UserError(
                say("store.no_results", gauge=self.plan.gauges[0].name, folder=self.folder, keyword=keyword)
            )

    def archived(self, gauge: Gauge) -> GaugeArchive:
        entry = self.manifest.gauges.get(gauge.name)
        return self._archive(gauge, entry.holdings if entry else Holdings(self.plan.quantity))

    def fresh_start(self, gauge: Gauge) -> Start:
        """`Fortschreiben: nein`. Running the same job again is no loss, and needs no word."""
        entry, empty = (
            self.manifest.gauges.get(gauge.name),
            self._archive(gauge, Holdings(self.plan.quantity)),
        )
        if entry and (entry.continued or self._leaves_periods_out(entry)):
            switch = switch_fields("continuation", self.plan.language)
            notes.add(warn("store.started_anew", gauge=gauge.name, **switch))
        return Start(empty, self.foreign_files(gauge), bool(entry and entry.continued))

    def foreign_files(self, gauge: Gauge) -> tuple[Path, ...]:
        """The gauge's result files, if it has some and the archive did not write them."""
        entry, stem = self.manifest.gauges.get(gauge.name), self.stems[gauge.name]
        if (entry and entry.evaluated) or not self._has_files(gauge):
            return ()
        names = [*statistics_files(self.plan, stem), *crest_files(self.plan, stem)]
        return (*(self.folder / name for name in names), *(self.plan.folder / name for name in PROTOCOLS))

    def continued_start(self, gauge: Gauge) -> Start:
        entry, archived = self.manifest.gauges.get(gauge.name), self.archived(gauge)
        if entry and entry.evaluated:
            return self._reconciled(gauge, entry)
        if self._has_files(gauge):
            notes.add(say("store.opening", gauge=gauge.name))
            return Start(self._with_opening(archived, gauge), self.foreign_files(gauge))
        if not entry:
            notes.add(warn("store.joins", gauge=gauge.name))
        return Start(archived)

    def _reconciled(self, gauge: Gauge, entry: GaugeEntry) -> Start:
        """docs/operation.md lists what follows if the files are not those that the archive wrote."""
        assert entry.evaluated
        archived, store = self.archived(gauge), self.folder / STORE
        checksums = checksums_in(self.folder, entry)
        if not (changed := changed_files(checksums, entry)):
            return Start(archived)
        found = read_found(self.folder, entry.evaluated.plan, entry.stem)
        agreeing = found.agreeing(store, entry.stem, entry.evaluated)
        if not (odd := [self.folder / name for name in changed if name not in agreeing]):
            notes.add(say("store.saved_again", file=self.folder / changed[0]))
            return Start(archived)
        if found.numbers.keys() >= entry.evaluated.checksums.keys() and not (store / STORE_WINS).exists():
            if restored := self._restored(gauge, checksums, found):
                state, earlier = restored
                notes.add(warn("store.returned", gauge=gauge.name, time=finished_text(state)))
                return Start(self._archive(gauge, earlier.holdings))
            is_whole = len(found.numbers) == len(balance_files(self.plan, entry.stem))
            if is_whole and not any(map(found.is_filled, agreeing)):
                notes.add(warn("store.files_win", gauge=gauge.name, file=odd[0]))
                empty = self._archive(gauge, Holdings(self.plan.quantity))
                return Start(self._with_opening(empty, gauge), tuple(odd), gives_up=True)
        notes.add(warn("store.archive_wins", gauge=gauge.name, files=odd))
        return Start(archived, tuple(odd))

    def _restored(
        self, gauge: Gauge, checksums: dict[str, int], found: FilesFound
    ) -> tuple[State, GaugeEntry] | None:
        """The latest kept state that gave these files, as they are or saved again."""
        candidates = list(self._earlier_entries(gauge))
        for state, entry in candidates:
            if not changed_files(checksums, entry):
                return state, entry
        tried = []
        for state, entry in candidates:
            if entry.evaluated and entry.evaluated.checksums not in tried:
                tried.append(entry.evaluated.checksums)
                if found.agreeing(self.folder / STORE, entry.stem, entry.evaluated) >= set(checksums):
                    return state, entry
        return None

    def _earlier_entries(self, gauge: Gauge) -> Iterator[tuple[State, GaugeEntry]]:
        for state, manifest in self._earlier:
            entry = manifest.gauges.get(gauge.name)
            is_alike = entry and entry.evaluated and not differences(entry.evaluated.plan, self._own(gauge))
            if entry and is_alike and entry.stem == self.stems[gauge.name]:
                yield state, entry

    @cached_property
    def _earlier(self) -> list[tuple[State, Manifest]]:
        found = []
        for state in reversed(self.manifest.earlier):
            with suppress(UserError):
                found.append((state, read_state(self.folder / STORE, state)))
        return found

    def _own(self, gauge: Gauge) -> RunPlan:
        return replace(self.plan, gauges=(gauge,))

    def _archive(self, gauge: Gauge, holdings: Holdings) -> GaugeArchive:
        return GaugeArchive(self.folder / STORE, self.stems[gauge.name], holdings)

    def _leaves_periods_out(self, entry: GaugeEntry) -> bool:
        asked = merged((event.seconds for event in self.plan.events), self.plan.step)
        earlier = [event.seconds for event in entry.evaluated.plan.events] if entry.evaluated else []
        return merged([*asked, *earlier], self.plan.step) != asked

    def _has_files(self, gauge: Gauge) -> bool:
        return any(
            (self.folder / name).is_file() for name in balance_files(self.plan, self.stems[gauge.name])
        )

    def _with_opening(self, archive: GaugeArchive, gauge: Gauge) -> GaugeArchive:
        plan = replace(
            self._own(gauge), events=(), categorical=self.plan.categorical and not self.without_tables
        )
        opening = read_opening(plan, gauge, self.folder, archive.stem, self._protocols)
        if not len(opening.issues) and any(len(ranking.errors) for ranking in opening.rankings.values()):
            notes.add(warn("store.no_protocol", gauge=gauge.name, file=PRESENT_PROTOCOL))
        if plan.categorical != self.plan.categorical:
            notes.add(warn("store.no_tables", gauge=gauge.name))
        return archive.with_opening(opening, plan)

    @cached_property
    def _protocols(self) -> Protocols:
        return read_protocols(self.plan.folder)


def finished_text(state: State) -> str:
    return state.finished.replace("T", " ").removesuffix("+00:00")
