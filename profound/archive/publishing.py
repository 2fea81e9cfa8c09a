"""Replaces a job's results all at once, or not at all.

Every new file is first written to a staging folder beside its target. Writing the journal is the
point of no return: before it nothing has changed, and after it only renames and deletions remain,
which this run or the next one carries out.
"""

import json
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import Literal

from profound.archive.entries import Manifest
from profound.archive.manifest import MANIFEST, damaged, manifest_bytes
from profound.archive.staging import (
    JOURNAL_FOLDER,
    Folders,
    discard_staged,
    folders_of,
    folders_of_format_1,
    free_attempt,
    relative,
)
from profound.archive.states import tidy
from profound.archive.turns import Turn, taking_turn
from profound.disk import (
    check_replaceable,
    delete,
    discard,
    move,
    patiently,
    sync_folders,
    system_fault,
    write_file,
)
from profound.io.results.names import ASIDE, STORE
from profound.job.plan import RunPlan
from profound.messages import UserError, notes, say, warn
from profound.paths import resolve

Kind = Literal["statistics", "hydrographs", "protocols", "store"]

STORE_WINS = "store-wins"  # in a store that was set aside: result files must not overrule it once it is back
KEPT_ASIDE = 5
_JOURNAL = f"{JOURNAL_FOLDER}/journal.json"


@dataclass(frozen=True)
class Staging:
    """Where new files wait. With `durable`, each is forced to disk, to outlast a power cut."""

    folders: dict[Kind, Path]
    durable: bool

    def is_durable(self, kind: Kind) -> bool:
        """Tells whether files of this kind are forced to disk. The archive's always are."""
        return self.durable or kind == "store"

    def write(self, kind: Kind, name: str, data: bytes, *, append: bool = False) -> None:
        """Writes a file into the staging folder of its kind."""
        if "/" in name:
            (self.folders[kind] / name).parent.mkdir(exist_ok=True)
        write_file(self.folders[kind] / name, data, append=append, durable=self.is_durable(kind))


def statistics_folder(plan: RunPlan) -> Path:
    """Gives the full path of a job's statistics folder."""
    return resolve(plan.folder, plan.statistics_folder).resolve()


def is_interrupted(statistics: Path) -> bool:
    """Tells whether a command has left a journal that is still to be carried out."""
    return (statistics / _JOURNAL).exists()


@dataclass(frozen=True)
class Publication:
    """One replacement of a job's results and archive, while it is being prepared.

    `removals` are the result files that are to go, by their paths from the statistics folder.
    """

    statistics: Path
    targets: dict[Kind, str]
    attempt: int
    folders: Folders
    staging: Staging
    removals: list[str] = field(default_factory=list)

    @property
    def store(self) -> Path:
        """Gives the archive's folder."""
        return self.statistics / STORE

    def file(self, kind: Kind, name: str) -> Path:
        """Gives the path that a result file has once it is published."""
        return self.statistics / self.targets[kind] / name

    def remove(self, kind: Kind, name: str) -> None:
        """Marks a result file for removal, if it is there."""
        if kind in self.targets and self.file(kind, name).is_file():
            self.removals.append(f"{self.targets[kind]}/{name}")

    def set_aside(self, file: Path, folder: str = "", name: str = "") -> Path:
        """Stages a copy of a file, and says in which folder it will be: by default a new, numbered one."""
        folder = folder or _next_aside(self.statistics).name
        copy = self.folders.asides / folder / (name or file.name)
        copy.parent.mkdir(parents=True, exist_ok=True)
        write_file(copy, file.read_bytes(), durable=True)
        return self.statistics / ASIDE / folder

    def _set_store_aside(self) -> Path:
        """A whole store of format 1, whose files all lie in one folder."""
        names = (f"format-1-{number}" if number > 1 else "format-1" for number in count(1))
        folder = next(name for name in names if not (self.statistics / ASIDE / name).exists())
        for file in filter(Path.is_file, self.store.iterdir()):
            self.set_aside(file, folder)
        write_file(self.folders.asides / folder / STORE_WINS, b"", durable=True)
        return self.statistics / ASIDE / folder

    def numbered_aside(self) -> str:
        """Gives the name of the numbered folder that this publication fills, if any."""
        name = _next_aside(self.statistics).name
        return name if (self.folders.asides / name).exists() else ""

    def commit(self, manifest: Manifest, replaced_one: Manifest) -> None:
        """Replaces the results and the archive's table of contents. An archive of format 1 is kept aside."""
        upgraded = self._set_store_aside() if replaced_one.format_version == 1 else None
        if manifest.state.command != "add" and (self.store / STORE_WINS).exists():
            self.removals.append(f"{STORE}/{STORE_WINS}")
        self.staging.write("store", MANIFEST, manifest_bytes(manifest))
        staged = (file for folder in self.folders.targets.values() for file in folder.iterdir())
        replaced = [existing for file in staged if (existing := file.parent.parent / file.name).exists()]
        removals = _not_among(self.statistics, list(dict.fromkeys(self.removals)), replaced)
        for existing in [*replaced, *(self.statistics / name for name in removals)]:
            check_replaceable(existing)
        if (self.store / MANIFEST).exists():
            check_replaceable(self.store / MANIFEST)
        journal = {"attempt": self.attempt, "targets": list(self.folders.targets), "removals": removals}
        draft = self.folders.store / "journal.part"
        write_file(draft, json.dumps(journal).encode(), durable=True)
        (self.statistics / JOURNAL_FOLDER).mkdir(exist_ok=True)
        staged_in = [inner for folder in self.folders.all() for inner in (folder, *folder.rglob("*/"))]
        sync_folders({*staged_in, *(folder.parent for folder in staged_in)})
        move(draft, self.statistics / _JOURNAL)
        sync_folders([self.statistics / JOURNAL_FOLDER])
        _finish(self.statistics)
        with suppress(PermissionError):  # all is in place, and the rest is tidying up
            _end_journal(self.statistics)
        tidy(self.store)
        _drop_old_asides(self.statistics, {state.aside for state in (manifest.state, *manifest.earlier)})
        if upgraded:
            notes.add(warn("store.upgraded", folder=upgraded))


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
                discard(folder)


def _finish(statistics: Path) -> None:
    """Carry out the journal. Each step may be repeated."""
    try:
        journal = json.loads(patiently((statistics / _JOURNAL).read_bytes))
        if isinstance(journal, list):  # as a run of format 1 left it
            folders, removals = folders_of_format_1(statistics, journal), []
            asides = {folders.asides: _next_aside(statistics)} if folders.asides.exists() else {}
        else:
            folders = folders_of(statistics, journal["targets"], int(journal["attempt"]))
            removals = [statistics / name for name in journal["removals"]]
            asides = {folder: statistics / ASIDE / folder.name for folder in folders.asides.glob("*")}
    except (ValueError, TypeError, KeyError) as error:
        raise damaged(statistics / _JOURNAL) from error
    for folder, target in asides.items():
        target.parent.mkdir(exist_ok=True)
        move(folder, target)
    staged = filter(Path.is_file, folders.store.rglob("*"))
    for file in sorted(staged, key=lambda file: (file.name == MANIFEST, file)):
        target = statistics / STORE / file.relative_to(folders.store)
        if not target.parent.is_dir():
            target.parent.mkdir(parents=True)
        if not _is_there(file, target):
            move(file, target)
    for staging in folders.targets.values():
        for file in sorted(staging.glob("*")):
            move(file, staging.parent / file.name)
    for file in removals:
        delete(file)
    store = statistics / STORE
    in_store = [store / folder.relative_to(folders.store) for folder in folders.store.rglob("*/")]
    sync_folders(
        {*in_store, store, statistics, statistics / ASIDE, *(one.parent for one in folders.targets.values())}
    )


def _end_journal(statistics: Path) -> None:
    """A journal that came back after a power cut would publish the next command's unfinished files."""
    delete(statistics / _JOURNAL)
    sync_folders([statistics / JOURNAL_FOLDER])


def _is_there(staged: Path, target: Path) -> bool:
    """The archive may have a file already, from an earlier state. Someone may be reading that one."""
    try:
        return target.read_bytes() == staged.read_bytes()
    except OSError:
        return False


@contextmanager
def publishing(plan: RunPlan, turn: Turn) -> Iterator[Publication]:
    """Waits for the statistics folder, finishes an interrupted run, and opens the staging folders."""
    statistics = statistics_folder(plan)
    folders: dict[Kind, Path] = {"statistics": statistics, "protocols": plan.folder.resolve()}
    if plan.hydrograph_formats:
        folders["hydrographs"] = resolve(plan.folder, plan.hydrograph_folder).resolve()
    targets = {kind: relative(folder, statistics) for kind, folder in folders.items()}
    with taking_turn(statistics, turn):
        if is_interrupted(statistics):
            _finish(statistics)
            _end_journal(statistics)
            notes.add(warn("store.finished"))
        discard_staged(statistics, targets.values())
        attempt = free_attempt(statistics, targets.values())
        own = folders_of(statistics, targets.values(), attempt)
        staged: dict[Kind, Path] = {kind: own.targets[target] for kind, target in targets.items()}
        staged["store"] = own.store
        try:
            for folder in staged.values():
                folder.mkdir(parents=True, exist_ok=True)
            yield Publication(statistics, targets, attempt, own, Staging(staged, plan.continuation))
        except OSError as error:
            outcome = say("store.will_finish" if is_interrupted(statistics) else "store.unchanged")
            raise UserError(system_fault(error), outcome) from error
        finally:
            if not is_interrupted(statistics):
                discard_staged(statistics, targets.values())
