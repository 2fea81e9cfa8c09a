"""Replaces a job's results all at once, or not at all.

Every new file is first written to a staging folder beside its target. Writing the journal is the
point of no return: before it nothing has changed, and after it only renames and deletions remain,
which this run or the next one carries out.
"""

import json
import os
import shutil
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from hashlib import sha256
from itertools import count
from pathlib import Path
from typing import Literal

from filelock import FileLock, Timeout

from profound.archive.entries import Manifest
from profound.archive.manifest import MANIFEST, STORE, damaged, manifest_bytes
from profound.archive.states import tidy
from profound.control.plan import RunPlan
from profound.disk import move, system_fault, write_file
from profound.messages import BusyError, Message, UserError, say, warn
from profound.paths import resolve

Kind = Literal["statistics", "hydrographs", "protocols", "store"]

STORE_WINS = "store-wins"  # in a store that was set aside: result files must not overrule it once it is back
ASIDE = "profound-store-aside"
KEPT_ASIDE = 5
LOCK_SECONDS = 5.0
_LOCK, _PENDING, _JOURNAL, _KEPT = ".profound.lock", ".profound-pending", "journal.json", "kept"


@dataclass(frozen=True)
class Staging:
    """Where new files wait. With `durable`, each is forced to disk, to outlast a power cut."""

    folders: dict[Kind, Path]
    durable: bool

    def write(self, kind: Kind, name: str, data: bytes, *, append: bool = False) -> None:
        if "/" in name:
            (self.folders[kind] / name).parent.mkdir(exist_ok=True)
        write_file(self.folders[kind] / name, data, append=append, durable=self.durable or kind == "store")


def statistics_folder(plan: RunPlan) -> Path:
    return resolve(plan.folder, plan.statistics_folder).resolve()


def is_interrupted(statistics: Path) -> bool:
    return (statistics / _PENDING / _JOURNAL).exists()


def _relative(folder: Path, statistics: Path) -> str:
    """So that a journal still holds in a copy of the job's folder."""
    try:
        return Path(os.path.relpath(folder, statistics)).as_posix()
    except ValueError:  # another drive
        return str(folder)


def _staging_in(statistics: Path, target: str) -> Path:
    """Jobs may share a folder for protocols or hydrographs, but each has its own statistics folder."""
    folder = (statistics / target).resolve()
    return folder / f"{_PENDING}-{sha256(_relative(statistics, folder).encode()).hexdigest()[:8]}"


@dataclass(frozen=True)
class Publication:
    """`removals` are the result files that are to go, by their paths from the statistics folder."""

    statistics: Path
    targets: dict[Kind, str]
    staging: Staging
    removals: list[str] = field(default_factory=list)

    @property
    def store(self) -> Path:
        return self.statistics / STORE

    def file(self, kind: Kind, name: str) -> Path:
        return self.statistics / self.targets[kind] / name

    def remove(self, kind: Kind, name: str) -> None:
        if kind in self.targets and self.file(kind, name).is_file():
            self.removals.append(f"{self.targets[kind]}/{name}")

    def set_aside(self, file: Path, folder: str = "") -> Path:
        """Stage a copy of a file, and say in which folder it will be. By default that is a new, numbered one."""
        folder = folder or _next_aside(self.statistics).name
        copy = self.statistics / _PENDING / _KEPT / folder / file.name
        copy.parent.mkdir(parents=True, exist_ok=True)
        write_file(copy, file.read_bytes(), durable=True)
        return self.statistics / ASIDE / folder

    def set_store_aside(self, name: str) -> Path:
        """A whole store of format 1, whose files all lie in one folder."""
        names = (f"{name}-{number}" if number > 1 else name for number in count(1))
        folder = next(name for name in names if not (self.statistics / ASIDE / name).exists())
        for file in filter(Path.is_file, self.store.iterdir()):
            self.set_aside(file, folder)
        write_file(self.statistics / _PENDING / _KEPT / folder / STORE_WINS, b"", durable=True)
        return self.statistics / ASIDE / folder

    def numbered_aside(self) -> str:
        """The name of the numbered folder that this publication fills, if any."""
        name = _next_aside(self.statistics).name
        return name if (self.statistics / _PENDING / _KEPT / name).exists() else ""

    def commit(self, manifest: Manifest) -> None:
        self.staging.write("store", MANIFEST, manifest_bytes(manifest))
        targets = list(dict.fromkeys(self.targets.values()))
        staged = (file for target in targets for file in _staging_in(self.statistics, target).iterdir())
        replaced = [existing for file in staged if (existing := file.parent.parent / file.name).exists()]
        removals = _not_among(self.statistics, list(dict.fromkeys(self.removals)), replaced)
        for existing in [*replaced, *(self.statistics / name for name in removals)]:
            existing.open("r+b").close()  # fails while Excel holds the file
        pending, journal = self.statistics / _PENDING, {"targets": targets, "removals": removals}
        write_file(pending / "journal.part", json.dumps(journal).encode(), durable=True)
        move(pending / "journal.part", pending / _JOURNAL)
        _finish(self.statistics)
        tidy(self.store)
        _drop_old_asides(self.statistics, {state.aside for state in (manifest.state, *manifest.earlier)})


def _not_among(statistics: Path, removals: list[str], replaced: list[Path]) -> list[str]:
    """A file that is written anew must not be removed. On Windows it may go by a name in another case."""
    namesakes = defaultdict(list)
    for file in replaced:
        namesakes[file.name.casefold()].append(file)
    return [
        name
        for name in removals
        if not any(map((statistics / name).samefile, namesakes[Path(name).name.casefold()]))
    ]


def _asides(statistics: Path) -> list[Path]:
    found = (folder for folder in (statistics / ASIDE).glob("*") if folder.name.isdecimal())
    return sorted(found, key=lambda folder: int(folder.name))


def _next_aside(statistics: Path) -> Path:
    last = max((int(folder.name) for folder in _asides(statistics)), default=0)
    return statistics / ASIDE / f"{last + 1:04}"


def _drop_old_asides(statistics: Path, needed: set[str]) -> None:
    with suppress(OSError):
        for folder in _asides(statistics)[:-KEPT_ASIDE]:
            if folder.name not in needed:
                shutil.rmtree(folder, ignore_errors=True)


def _finish(statistics: Path) -> None:
    """Carry out the journal, and then delete it. Each step may be repeated."""
    pending, store = statistics / _PENDING, statistics / STORE
    try:
        journal = json.loads((pending / _JOURNAL).read_bytes())
        if isinstance(journal, list):  # as a run of format 1 left it
            journal = {"targets": journal, "removals": []}
        targets = [_staging_in(statistics, target) for target in journal["targets"]]
        removals = [statistics / name for name in journal["removals"]]
    except (ValueError, TypeError, KeyError) as error:
        raise damaged(pending / _JOURNAL) from error
    asides = {folder: statistics / ASIDE / folder.name for folder in (pending / _KEPT).glob("*")}
    if (pending / "aside").exists():  # likewise
        asides[pending / "aside"] = _next_aside(statistics)
    for folder, target in asides.items():
        target.parent.mkdir(exist_ok=True)
        move(folder, target)
    staged = filter(Path.is_file, (pending / "store").rglob("*"))
    for file in sorted(staged, key=lambda file: (file.name == MANIFEST, file)):
        target = store / file.relative_to(pending / "store")
        if not target.parent.is_dir():
            target.parent.mkdir(parents=True)
        move(file, target)
    for staging in targets:
        for file in sorted(staging.glob("*")):
            move(file, staging.parent / file.name)
    for file in removals:
        file.unlink(missing_ok=True)
    (pending / _JOURNAL).unlink()


@contextmanager
def publishing(plan: RunPlan, notes: list[Message]) -> Iterator[Publication]:
    """Lock the statistics folder, finish an interrupted run, and open the staging folders."""
    statistics = statistics_folder(plan)
    folders: dict[Kind, Path] = {"statistics": statistics, "protocols": plan.folder.resolve()}
    if plan.hydrograph_formats:
        folders["hydrographs"] = resolve(plan.folder, plan.hydrograph_folder).resolve()
    targets = {kind: _relative(folder, statistics) for kind, folder in folders.items()}
    staged = {kind: _staging_in(statistics, target) for kind, target in targets.items()}
    staged["store"] = statistics / _PENDING / "store"
    leftovers = [*staged.values(), statistics / _PENDING]
    statistics.mkdir(parents=True, exist_ok=True)
    with _locked(statistics):
        if is_interrupted(statistics):
            _finish(statistics)
            notes.append(warn("store.finished"))
        for folder in filter(Path.exists, leftovers):
            shutil.rmtree(folder)
        try:
            for folder in staged.values():
                folder.mkdir(parents=True, exist_ok=True)
            yield Publication(statistics, targets, Staging(staged, plan.continuation))
        except OSError as error:
            outcome = say("store.will_finish" if is_interrupted(statistics) else "store.unchanged")
            raise UserError(system_fault(error), outcome) from error
        finally:
            for folder in leftovers * (not is_interrupted(statistics)):
                shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def _locked(statistics: Path) -> Iterator[None]:
    """The operating system holds the lock, and drops it when the process ends in any way."""
    lock = FileLock(statistics / _LOCK)
    try:
        lock.acquire(timeout=LOCK_SECONDS)
    except Timeout:
        raise BusyError(say("store.busy", folder=statistics)) from None
    try:
        yield
    finally:
        lock.release()
