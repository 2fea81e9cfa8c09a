"""Finds the archive's damaged files, and what can stand in for them."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from hashlib import sha256
from pathlib import Path

from profound.archive.entries import GaugeEntry, Holdings, Manifest, State, StoredFile
from profound.archive.states import read_state
from profound.disk import patiently
from profound.messages import UserError


@dataclass(frozen=True)
class Inspection:
    """Reads each of an archive's files once, to tell whether it is sound."""

    store: Path
    verdicts: dict[StoredFile, bool] = field(default_factory=dict)

    def is_sound(self, table: StoredFile) -> bool:
        """Tells whether a file is there and unchanged. One that cannot be read for another cause is a fault."""
        if table not in self.verdicts:
            file = self.store / table.name
            self.verdicts[table] = (
                file.is_file() and sha256(patiently(file.read_bytes)).hexdigest() == table.sha256
            )
        return self.verdicts[table]

    def damaged(self, manifest: Manifest) -> list[StoredFile]:
        """Lists the files of a state that are missing or changed."""
        return [table for table in dict.fromkeys(manifest.tables()) if not self.is_sound(table)]

    def kept(self, manifest: Manifest) -> dict[State, Manifest]:
        """Reads the kept states, oldest first, and leaves out those whose own manifest is damaged."""
        found = {}
        for state in manifest.earlier:
            with suppress(UserError):
                found[state] = read_state(self.store, state)
        return found


def forerunners(state: State, kept: Mapping[State, Manifest]) -> Iterator[Manifest]:
    """Gives the states that this one has grown from, newest first.

    They end where data was given up on purpose, which must not come back.
    """
    for earlier in reversed([one for one in kept if one.number < state.number]):
        if state.command == "forget" or not state.continued or earlier.given_up:
            return
        yield kept[earlier]
        state = earlier


def mended(manifest: Manifest, earlier: Sequence[Manifest], inspection: Inspection) -> Manifest:
    """Puts in each damaged file's place the same month's of an `earlier` state, or else leaves it out."""

    def mend(entry: GaugeEntry) -> GaugeEntry:
        before = [one.gauges[entry.name].holdings for one in earlier if entry.name in one.gauges]
        evaluated = entry.evaluated and replace(
            entry.evaluated, basis=_mended(entry.evaluated.basis, before, inspection)
        )
        return replace(entry, holdings=_mended(entry.holdings, before, inspection), evaluated=evaluated)

    return replace(manifest, gauges={name: mend(entry) for name, entry in manifest.gauges.items()})


def _mended(holdings: Holdings, before: Sequence[Holdings], inspection: Inspection) -> Holdings:
    terms = holdings.quantity, holdings.unit, holdings.zone
    versions = [holdings, *(one for one in before if (one.quantity, one.unit, one.zone) == terms)]

    def first_sound(tables: Iterator[StoredFile | None]) -> StoredFile | None:
        return next((table for table in tables if table and inspection.is_sound(table)), None)

    def series(kind: str) -> dict[str, StoredFile]:
        found = {
            part: first_sound(getattr(one, kind).get(part) for one in versions)
            for part in getattr(holdings, kind)
        }
        return {part: table for part, table in found.items() if table}

    old_pairs, opening = (
        one if one and inspection.is_sound(one.table) else None
        for one in (holdings.old_pairs, holdings.opening)
    )
    return replace(
        holdings,
        forecasts=series("forecasts"),
        measurements=series("measurements"),
        periods=holdings.periods and first_sound(one.periods for one in versions),
        old_pairs=old_pairs,
        opening=opening,
    )
