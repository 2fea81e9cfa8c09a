"""Decides what a gauge's evaluation starts from: nothing, the archive, an earlier state, or result files."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from profound.archive.entries import GaugeEntry, Holdings, Manifest, State
from profound.archive.files_found import FilesFound, agreeing_files, changed_files, checksums_in, read_found
from profound.archive.gauge_archive import GaugeArchive
from profound.archive.job_archive import JobArchive
from profound.archive.legacy.opening_files import Protocols, read_opening, read_protocols
from profound.archive.publishing import STORE_WINS
from profound.archive.states import read_state
from profound.clock import merged
from profound.io.results.names import (
    PRESENT_PROTOCOL,
    PROTOCOLS,
    STORE,
    balance_files,
    crest_files,
    statistics_files,
)
from profound.job.control.keywords import spelt, switch_fields
from profound.job.fixed_settings import differences
from profound.job.plan import Gauge, GaugePlan, plan_for
from profound.job.resolver import stated
from profound.job.settings import SETTINGS
from profound.messages import Message, UserError, notes, say, warn

_MOST_FAULTS = 20


@dataclass(frozen=True)
class Start:
    """What a gauge's evaluation starts from.

    `aside` are files that the archive cannot write again. `gives_up` says that a continued evaluation ends.
    """

    archive: GaugeArchive
    aside: tuple[Path, ...] = ()
    gives_up: bool = False


@dataclass(frozen=True)
class Continuation(JobArchive):
    """A job's archive with the result files beside it.

    With `without_tables`, an opening balance has no contingency tables.
    """

    without_tables: bool = False

    def plans(self) -> list[GaugePlan]:
        """Gives a run's settings for each gauge. One that starts anew takes none from the archive."""
        if not self.job.continuation:
            return [plan_for(self.job, gauge) for gauge in self.job.gauges]
        self._check()
        return list(map(self.plan_of, self.job.gauges))

    def _check(self) -> None:
        """Refuses a changed setting, or a job with nothing to continue, before any input is read."""
        self.check_quantity()
        faults: dict[str, Message] = {}
        for gauge in self.job.gauges:
            entry = self.manifest.gauges.get(gauge.name)
            if entry and entry.evaluated:
                for fault in differences(entry.evaluated.plan, self.plan_of(gauge)):
                    faults.setdefault(str([fault.fields[key] for key in ("setting", "stored", "now")]), fault)
        if faults:
            raise UserError(*list(faults.values())[:_MOST_FAULTS])
        if not self.manifest.gauges and not any(map(self._has_files, self.job.gauges)):
            keyword = spelt("continuation", self.job.language)
            raise UserError(
                say("store.no_results", gauge=self.job.gauges[0].name, folder=self.folder, keyword=keyword)
            )

    def start(self, plan: GaugePlan) -> Start:
        """Decides what a run starts from at one gauge."""
        gauge, entry = plan.gauge, self.manifest.gauges.get(plan.gauge.name)
        if not plan.continuation:
            return self._anew(plan, entry)
        if entry and entry.evaluated:
            return self._reconciled(plan, entry)
        if self._has_files(gauge):
            notes.add(say("store.opening", gauge=gauge.name))
            return Start(self._with_opening(self.of(gauge.name), plan), self.foreign_files(gauge))
        if not entry:
            notes.add(warn("store.joins", gauge=gauge.name))
        return Start(self.of(gauge.name))

    def _anew(self, plan: GaugePlan, entry: GaugeEntry | None) -> Start:
        """`Fortschreiben: nein`. Running the same job again is no loss, and needs no word."""
        name = plan.gauge.name
        switch, held = switch_fields("continuation", plan.language), self.of(name).holdings
        if is_other := held.quantity != plan.quantity:
            notes.add(warn("store.quantity_replaced", gauge=name, stored=held.quantity, now=plan.quantity))
        elif entry and (entry.continued or self._leaves_periods_out(entry)):
            notes.add(warn("store.started_anew", gauge=name, **switch))
        elif flags := [
            word
            for key, value in held.stated.items()
            if value and key not in stated(plan)
            for word in SETTINGS[key].words(value)
        ]:
            notes.add(warn("store.settings_forgotten", flags=" ".join(flags), keyword=switch["keyword"]))
        gives_up = is_other or bool(entry and entry.continued)
        return Start(self.of(name, Holdings(plan.quantity)), self.foreign_files(plan.gauge), gives_up)

    def foreign_files(self, gauge: Gauge) -> tuple[Path, ...]:
        """Gives the gauge's result files, if it has some and the archive did not write them."""
        entry, stem = self.manifest.gauges.get(gauge.name), self.stems[gauge.name]
        if (entry and entry.evaluated) or not self._has_files(gauge):
            return ()
        names = [*statistics_files(self.job, stem), *crest_files(self.job, stem)]
        return (*(self.folder / name for name in names), *(self.job.folder / name for name in PROTOCOLS))

    def _reconciled(self, plan: GaugePlan, entry: GaugeEntry) -> Start:
        """docs/operation.md lists what follows if the files are not those that the archive wrote."""
        assert entry.evaluated
        gauge, archived, store = plan.gauge, self.of(entry.name), self.folder / STORE
        checksums = checksums_in(self.folder, entry)
        if not (changed := changed_files(checksums, entry)):
            return Start(archived)
        found = read_found(self.folder, entry.evaluated.plan, entry.stem)
        agreeing = agreeing_files(found, store, entry.stem, entry.evaluated)
        if not (odd := [self.folder / name for name in changed if name not in agreeing]):
            notes.add(say("store.saved_again", file=self.folder / changed[0]))
            return Start(archived)
        if found.keys() >= entry.evaluated.checksums.keys() and not (store / STORE_WINS).exists():
            if restored := self._restored(plan, checksums, found):
                state, earlier = restored
                notes.add(warn("store.returned", gauge=gauge.name, time=finished_text(state)))
                return Start(self.of(gauge.name, earlier.holdings))
            is_whole = len(found) == len(balance_files(self.job, entry.stem))
            if is_whole and not any(part.any() for name in agreeing for part in found[name]):
                notes.add(warn("store.files_win", gauge=gauge.name, file=odd[0]))
                empty = self.of(gauge.name, Holdings(self.job.quantity))
                return Start(self._with_opening(empty, plan), tuple(odd), gives_up=True)
        notes.add(warn("store.archive_wins", gauge=gauge.name, files=odd))
        return Start(archived, tuple(odd))

    def _restored(
        self, plan: GaugePlan, checksums: dict[str, int], found: FilesFound
    ) -> tuple[State, GaugeEntry] | None:
        """The latest kept state that gave these files, as they are or saved again."""
        candidates = list(self._earlier_entries(plan))
        for state, entry in candidates:
            if not changed_files(checksums, entry):
                return state, entry
        tried = []
        for state, entry in candidates:
            if entry.evaluated and entry.evaluated.checksums not in tried:
                tried.append(entry.evaluated.checksums)
                if agreeing_files(found, self.folder / STORE, entry.stem, entry.evaluated) >= set(checksums):
                    return state, entry
        return None

    def _earlier_entries(self, plan: GaugePlan) -> Iterator[tuple[State, GaugeEntry]]:
        for state, manifest in self._earlier:
            entry = manifest.gauges.get(plan.gauge.name)
            is_alike = entry and entry.evaluated and not differences(entry.evaluated.plan, plan)
            if entry and is_alike and entry.stem == self.stems[entry.name]:
                yield state, entry

    @cached_property
    def _earlier(self) -> list[tuple[State, Manifest]]:
        found = []
        for state in reversed(self.manifest.earlier):
            with suppress(UserError):
                found.append((state, read_state(self.folder / STORE, state)))
        return found

    def _leaves_periods_out(self, entry: GaugeEntry) -> bool:
        asked = merged((event.seconds for event in self.job.events), self.job.step)
        earlier = [event.seconds for event in entry.evaluated.plan.events] if entry.evaluated else []
        return merged([*asked, *earlier], self.job.step) != asked

    def _has_files(self, gauge: Gauge) -> bool:
        return any((self.folder / name).is_file() for name in balance_files(self.job, self.stems[gauge.name]))

    def _with_opening(self, archive: GaugeArchive, plan: GaugePlan) -> GaugeArchive:
        gauge = plan.gauge
        plan = replace(plan, events=(), categorical=self.job.categorical and not self.without_tables)
        opening = read_opening(plan, self.folder, archive.stem, self._protocols)
        if not len(opening.issues) and any(len(ranking.errors) for ranking in opening.rankings.values()):
            notes.add(warn("store.no_protocol", gauge=gauge.name, file=PRESENT_PROTOCOL))
        if plan.categorical != self.job.categorical:
            notes.add(warn("store.no_tables", gauge=gauge.name))
        return archive.with_opening(opening, plan)

    @cached_property
    def _protocols(self) -> Protocols:
        return read_protocols(self.job.folder)


def finished_text(state: State) -> str:
    """Gives the time at which a state's command ended, in UTC, as messages show it."""
    return state.finished.replace("T", " ").removesuffix("+00:00")
