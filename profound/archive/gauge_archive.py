"""One gauge's part of the archive: loading its series, and filing changed ones.

Nothing here writes. A changed archive carries its new files, and publishing puts them in place.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from hashlib import sha256
from pathlib import Path
from typing import Any

import numpy as np

from profound.archive import tables
from profound.archive.entries import Holdings, OldHistory, StoredFile
from profound.archive.legacy import tables as old_tables
from profound.archive.legacy.old_pairs import periods_of, readings_in
from profound.archive.legacy.opening import OpeningBalance
from profound.archive.manifest import read_manifest
from profound.arrays import IntArray, distinct, run_starts
from profound.clock import DAY, Period
from profound.job.plan import Event, GaugePlan, Plan, negative_is_missing
from profound.job.resolver import stated
from profound.job.settings import REMEMBERED, SETTINGS
from profound.messages import GaugeError, Place, UserError, notes, say, warn
from profound.methods.pairs.deliveries import NO_READINGS, Issued, Readings, all_forecasts, overlaid
from profound.methods.pairs.series import Measurements, Reference
from profound.methods.pairs.table import Pairs

GAUGE_FOLDER = "gauge-"


@dataclass(frozen=True)
class GaugeArchive:
    """One gauge's part of the archive.

    Files that are not yet in `store` are `unsaved`, or `staged` elsewhere. `fetched` were read in advance.
    """

    store: Path
    stem: str
    holdings: Holdings
    unsaved: Mapping[str, bytes] = field(default_factory=dict)
    staged: Mapping[str, Path] = field(default_factory=dict)
    fetched: Mapping[str, bytes] = field(default_factory=dict)

    @property
    def reference(self) -> Reference:
        """Gives the unit and the clock of the archived series."""
        return Reference(self.holdings.unit, self.holdings.zone)

    def read(self, table: StoredFile) -> bytes:
        """Gives a file's content. Refused if it is damaged, or if another command has replaced it."""
        if data := self.unsaved.get(table.name) or self.fetched.get(table.name):
            return data
        file = self.staged.get(table.name, self.store) / table.name
        data = file.read_bytes() if file.is_file() else b""
        if sha256(data).hexdigest() != table.sha256:
            if table not in read_manifest(self.store).tables():
                raise UserError(say("store.replaced", store=self.store))
            raise GaugeError(say("store.damaged_gauge", gauge=self.stem).at(Place(file)))
        return data

    def portable(self) -> "GaugeArchive":
        """Gives the archive with all its files in memory, for a machine that cannot reach them."""
        return replace(self, fetched={table.name: self.read(table) for table in self.holdings.tables()})

    def forecasts(self, months: Collection[str]) -> Issued:
        """Loads the forecasts issued in some months."""
        chosen = _chosen(self.holdings.forecasts, months)
        return all_forecasts([tables.forecasts_from(self.read(table)) for table in chosen])

    def forecasts_by_month(self, *, newest_first: bool = False) -> Iterator[Issued]:
        """Loads all forecasts, a month at a time. An archive without forecasts gives one empty part."""
        return (
            self.forecasts([month]) for month in sorted(self.holdings.forecasts or [""], reverse=newest_first)
        )

    def readings(self, years: Collection[str] | None = None) -> Readings:
        """Loads the measurements of some years, or of all, as they were delivered."""
        chosen = _chosen(self.holdings.measurements, years)
        return overlaid(NO_READINGS, *(tables.readings_from(self.read(table)) for table in chosen))

    def known_readings(self, years: Collection[str] | None = None) -> Readings:
        """Loads the measurements of some years, or of all, with those that pairs of format 1 reveal."""
        old = self.old_pairs()
        return overlaid(readings_in(*old), self.readings(years)) if old else self.readings(years)

    def measurements(self, plan: Plan) -> Measurements:
        """Loads the measurements that the plan takes as values."""
        return self.known_readings().present(negative_is_missing(plan))

    def issue_times(self) -> IntArray:
        """Gives the issue times of all forecasts, also of those that only pairs are left of."""
        old, issues = self.old_pairs(), [month.issue for month in self.forecasts_by_month()]
        return distinct(np.concatenate([*issues, old[0]["issue"]] if old else issues))

    def has_series_of(self, period: Event) -> bool:
        """Tells whether a period's hydrographs can be drawn. Format 1 kept only its pairs."""
        lost = self.holdings.old_pairs.plan.events if self.holdings.old_pairs else ()
        return not any(one.begin <= period.begin and period.end <= one.end for one in lost)

    def holding(self, **changes: Any) -> "GaugeArchive":
        """Gives the archive with some fields of its `holdings` changed."""
        return replace(self, holdings=replace(self.holdings, **changes))

    def remembering(self, plan: Plan) -> "GaugeArchive":
        """Notes what the plan says of the input, for later calls. Warns if a missing mark is given up by that."""
        before, now = self.holdings.stated, stated(plan, REMEMBERED)
        now = {name: SETTINGS[name].default for name in before} | now
        lost = set(before.get("missing_values", ())) - set(plan.missing_values)
        if lost and "missing_values" not in plan.turned_off:
            notes.add(warn("series.marks_dropped", marks=sorted(lost)))
        return self.holding(stated=now)

    def without_history(self) -> "GaugeArchive":
        """Gives up all that holds no series."""
        return self.holding(old_pairs=None, opening=None)

    def periods(self) -> list[Period]:
        """Gives all periods that were asked for. Where two overlap, the one listed first holds."""
        if self.holdings.periods:
            return tables.periods_from(self.read(self.holdings.periods))
        old = self.old_pairs()
        return list(dict.fromkeys(periods_of(*old))) if old else []

    def old_pairs(self) -> tuple[Pairs, GaugePlan] | None:
        """Loads the pairs of format 1, if there are any, with the plan that made them."""
        carried = self.holdings.old_pairs
        return (old_tables.pairs_from(self.read(carried.table)), carried.plan) if carried else None

    def opening(self) -> OpeningBalance | None:
        """Loads the opening balance, if there is one."""
        carried = self.holdings.opening
        return old_tables.opening_from(self.read(carried.table), carried.plan.windows) if carried else None

    def with_forecasts(self, forecasts: Issued, months: Collection[str] | None = None) -> "GaugeArchive":
        """Files `forecasts` in place of those of some months, or of all."""
        archive, filed = self, _without(self.holdings.forecasts, months)
        for month, index in _parts(forecasts.issue, "M"):
            data = tables.forecast_bytes(forecasts.take(index))
            archive, filed[month] = archive._filed(f"forecasts-{month}", data)
        return archive.holding(forecasts=dict(sorted(filed.items())))

    def with_readings(self, readings: Readings, years: Collection[str] | None = None) -> "GaugeArchive":
        """Files `readings` in place of the measurements of some years, or of all."""
        archive, filed = self, _without(self.holdings.measurements, years)
        for year, index in _parts(readings.time, "Y"):
            data = tables.reading_bytes(Readings(readings.time[index], readings.value[index]))
            archive, filed[year] = archive._filed(f"measurements-{year}", data)
        return archive.holding(measurements=dict(sorted(filed.items())))

    def with_periods(self, periods: Sequence[Period]) -> "GaugeArchive":
        """Files these periods in place of the present ones, each once."""
        archive, table = self._filed("periods", tables.period_bytes(list(dict.fromkeys(periods))))
        return archive.holding(periods=table)

    def with_old_pairs(self, pairs: Pairs, plan: GaugePlan) -> "GaugeArchive":
        """Files pairs of format 1, with the plan that made them."""
        archive, table = self._filed("pairs", old_tables.pair_bytes(pairs))
        return archive.holding(old_pairs=OldHistory(table, plan))

    def with_opening(self, opening: OpeningBalance, plan: GaugePlan) -> "GaugeArchive":
        """Files an opening balance, with the plan under which it was read."""
        archive, table = self._filed("opening", old_tables.opening_bytes(opening))
        return archive.holding(opening=OldHistory(table, plan))

    def with_reference(self, reference: Reference) -> "GaugeArchive":
        """States the unit and the clock of the series. It converts nothing."""
        return self.holding(unit=reference.unit, zone=reference.zone)

    def new_files(self, months: Collection[str] | None = None) -> dict[str, bytes]:
        """Gives the unsaved files: all, or only the forecasts of some months."""
        chosen = self.holdings.tables() if months is None else _chosen(self.holdings.forecasts, months)
        return {table.name: self.unsaved[table.name] for table in chosen if table.name in self.unsaved}

    def with_staged(self, names: Collection[str], folder: Path) -> "GaugeArchive":
        """Drops these files from memory, since they now wait in `folder`."""
        unsaved = {name: data for name, data in self.unsaved.items() if name not in names}
        return replace(self, unsaved=unsaved, staged={**self.staged, **dict.fromkeys(names, folder)})

    def _filed(self, kind: str, data: bytes) -> tuple["GaugeArchive", StoredFile]:
        """Windows drops the dots and blanks that end a folder's name."""
        checksum = sha256(data).hexdigest()
        table = StoredFile(f"{GAUGE_FOLDER}{self.stem.rstrip('. ')}/{kind}.{checksum[:10]}.parquet", checksum)
        if table in self.holdings.tables():
            return self, table
        return replace(self, unsaved={**self.unsaved, table.name: data}), table


def _chosen(filed: Mapping[str, StoredFile], parts: Collection[str] | None) -> list[StoredFile]:
    return [table for part, table in filed.items() if parts is None or part in parts]


def _without(filed: Mapping[str, StoredFile], parts: Collection[str] | None) -> dict[str, StoredFile]:
    return {part: table for part, table in filed.items() if parts is not None and part not in parts}


def _parts(times: IntArray, unit: str) -> Iterator[tuple[str, IntArray]]:
    """Each month (`M`) or year (`Y`) of rising times, with its rows."""
    days = run_starts(times // DAY)  # the calendar is slow, so it is asked once for each day
    calendar = times[days].astype("datetime64[s]").astype(f"datetime64[{unit}]")
    firsts = run_starts(calendar)
    for first, index in zip(firsts, np.split(np.arange(len(times)), days[firsts[1:]]), strict=False):
        yield str(calendar[first]), index


def months_of(times: IntArray) -> set[str]:
    """Gives the months (`2024-01`) in which rising times lie."""
    return {month for month, _ in _parts(times, "M")}


def years_of(times: IntArray) -> set[str]:
    """Gives the years in which rising times lie."""
    return {year for year, _ in _parts(times, "Y")}
