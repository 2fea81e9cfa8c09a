"""The folders in which a command's new files wait. Their names are short, since Windows limits paths."""

import os
import time
from collections.abc import Collection
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path

from profound.disk import discard
from profound.messages import UserError, say

JOURNAL_FOLDER = ".profound-pending"
_ATTEMPTS = 4
_PAUSE_SECONDS = 0.3


@dataclass(frozen=True)
class Folders:
    """The staging folders of one attempt.

    `targets` has a folder inside each one that gets results, by that one's path from the statistics folder.
    """

    store: Path
    asides: Path
    targets: dict[str, Path]

    def all(self) -> list[Path]:
        """Lists all these folders."""
        return [self.store, self.asides, *self.targets.values()]


def relative(folder: Path, start: Path) -> str:
    """Gives a folder's path from `start`, so that a journal still holds in a copy of the job's folder."""
    try:
        return Path(os.path.relpath(folder, start)).as_posix()
    except ValueError:  # another drive
        return str(folder)


def _marks(statistics: Path, targets: Collection[str]) -> dict[str, tuple[Path, str]]:
    """Jobs may share a folder for protocols or hydrographs, but each has its own statistics folder."""
    folders = {target: (statistics / target).resolve() for target in targets}
    return {
        target: (folder, sha256(relative(statistics, folder).encode()).hexdigest())
        for target, folder in folders.items()
    }


def folders_of(statistics: Path, targets: Collection[str], attempt: int) -> Folders:
    """Names the staging folders of an attempt.

    The name for the archive's files is as long as `profound-store`: what can be staged can be published.
    """
    marks = _marks(statistics, targets)
    return Folders(
        statistics / f".pf{attempt}-new-store",
        statistics / f".pf{attempt}-aside",
        {target: folder / f".pf{attempt}-{mark[:6]}" for target, (folder, mark) in marks.items()},
    )


def folders_of_format_1(statistics: Path, targets: Collection[str]) -> Folders:
    """Names the staging folders that a run of format 1 used."""
    marks = _marks(statistics, targets)
    return Folders(
        statistics / JOURNAL_FOLDER / "store",
        statistics / JOURNAL_FOLDER / "aside",
        {target: folder / f"{JOURNAL_FOLDER}-{mark[:8]}" for target, (folder, mark) in marks.items()},
    )


def discard_staged(statistics: Path, targets: Collection[str]) -> None:
    """Deletes what any attempt has left."""
    attempts = [folders_of(statistics, targets, number) for number in range(_ATTEMPTS)]
    folders = [
        folder for one in (*attempts, folders_of_format_1(statistics, targets)) for folder in one.all()
    ]
    for folder in filter(os.path.lexists, [*folders, statistics / JOURNAL_FOLDER]):
        discard(folder)
        if folder.exists():  # a virus scanner may still be looking at a new file
            time.sleep(_PAUSE_SECONDS)
            discard(folder)


def free_attempt(statistics: Path, targets: Collection[str]) -> int:
    """Gives the first attempt whose folders do not exist.

    A leftover that another program holds must neither stop the command nor pass for one of its files.
    """
    for number in range(_ATTEMPTS):
        if not (left := list(filter(Path.exists, folders_of(statistics, targets, number).all()))):
            return number
    raise UserError(say("disk.left", path=left[0]))
