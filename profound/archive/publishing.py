"""Replaces a job's results all at once, or not at all.

Every new file is first written to a staging folder beside its target. Writing the journal is the
point of no return: before it nothing has changed, and after it only renames and deletions remain,
which this run or the next one carries out.
"""

import json
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from typing import Literal

from filelock import FileLock, Timeout

from profound.archive.manifest import MANIFEST, STORE, Manifest, damaged, manifest_bytes, read_manifest
from profound.control.plan import RunPlan
from profound.disk import move, system_fault, write_file
from profound.messages import BusyError, Message, UserError, say, warn
from profound.paths import resolve

Kind = Literal["statistics", "hydrographs", "protocols", "store"]

STORE_WINS = "store-wins"
ASIDE = "profound-store-aside"
KEPT_ASIDE = 5
LOCK_SECONDS = 5.0
_LOCK, _PENDING, _JOURNAL = ".profound.lock", ".profound-pending", "journal.json"


@dataclass(frozen=True)
class Staging:
    """Where new files wait. With `durable`, each is forced to disk, to outlast a power cut."""

    folders: dict[Kind, Path]
    durable: bool

    def write(self, kind: Kind, name: str, data: bytes, *, append: bool = False) -> None:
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
    statistics: Path
    targets: dict[Kind, str]
    staging: Staging

    def set_store_aside(self) -> Path:
        """Stage a copy of the present store, and say where it will be."""
        copy = self.statistics / _PENDING / "aside"
        copy.mkdir()
        for file in (self.statistics / STORE).iterdir():
            if file.is_file():
                write_file(copy / file.name, file.read_bytes(), durable=True)
        write_file(copy / STORE_WINS, b"", durable=True)
        return _next_aside(self.statistics)

    def commit(self, manifest: Manifest) -> None:
        self.staging.write("store", MANIFEST, manifest_bytes(manifest))
        targets = list(dict.fromkeys(self.targets.values()))
        for target in targets:
            for file in _staging_in(self.statistics, target).iterdir():
                if (existing := file.parent.parent / file.name).exists():
                    existing.open("r+b").close()  # fails while Excel holds the file
        pending = self.statistics / _PENDING
        write_file(pending / "journal.part", json.dumps(targets).encode(), durable=True)
        move(pending / "journal.part", pending / _JOURNAL)
        _finish(self.statistics)
        (self.statistics / STORE / STORE_WINS).unlink()
        (pending / _JOURNAL).unlink()


def _asides(statistics: Path) -> list[Path]:
    found = (folder for folder in (statistics / ASIDE).glob("*") if folder.name.isdecimal())
    return sorted(found, key=lambda folder: int(folder.name))


def _next_aside(statistics: Path) -> Path:
    return (
        statistics / ASIDE / f"{max((int(folder.name) for folder in _asides(statistics)), default=0) + 1:04}"
    )


def _finish(statistics: Path) -> None:
    """Carry out the journal. Each step may be repeated."""
    pending, store = statistics / _PENDING, statistics / STORE
    try:
        targets = [
            _staging_in(statistics, target) for target in json.loads((pending / _JOURNAL).read_bytes())
        ]
    except (ValueError, TypeError) as error:
        raise damaged(pending / _JOURNAL) from error
    if (pending / "aside").exists():
        (statistics / ASIDE).mkdir(exist_ok=True)
        move(pending / "aside", _next_aside(statistics))
    store.mkdir(exist_ok=True)
    write_file(store / STORE_WINS, b"", durable=True)
    for file in sorted((pending / "store").glob("*"), key=lambda file: file.name == MANIFEST):
        move(file, store / file.name)
    for staging in targets:
        for file in sorted(staging.glob("*")):
            move(file, staging.parent / file.name)
    needed = set(read_manifest(store).files())
    for file in store.glob("*.parquet"):
        if file.name not in needed and file.name.startswith(("pairs-", "opening-")):
            file.unlink()
    for folder in _asides(statistics)[:-KEPT_ASIDE]:
        shutil.rmtree(folder)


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
            (statistics / _PENDING / _JOURNAL).unlink()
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
