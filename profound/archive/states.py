"""The earlier states of an archive. Each is a manifest of its own, and shares unchanged files with the rest."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from profound.archive.entries import Manifest, State
from profound.archive.gauge_archive import GAUGE_FOLDER
from profound.archive.manifest import read_manifest, read_manifest_file
from profound.archive.readers import files_being_read
from profound.disk import discard
from profound.messages import UserError

KEPT_STATES = 10
KEPT_GIVEN_UP = 5
_STATES = "states"
_OWN_FILES = ("pairs-*.parquet", "opening-*.parquet", f"{_STATES}/*.json", f"{GAUGE_FOLDER}*/*.parquet")


def state_file(state: State) -> str:
    """Gives the path of a state's manifest in the archive."""
    return f"{_STATES}/{state.number:06}.json"


def read_state(store: Path, state: State) -> Manifest:
    """Reads the manifest of an earlier state."""
    return read_manifest_file(store / state_file(state))


def kept_states(earlier: Sequence[State], present: State) -> tuple[State, ...]:
    """Chooses the earlier states that can still be returned to.

    These are the last ten, and the last ten with statistics, which an hourly `add` would else crowd out. So
    that a forgotten `Fortschreiben: nein` can still be undone after weeks, the last five continued
    evaluations that were given up stay too, and the fullest state while it is fuller than the present one.
    """
    with_statistics = [state for state in earlier if state.command != "add"]
    given_up = [state for state in earlier if state.given_up]
    fullest = max([present, *reversed(earlier)], key=lambda state: state.usable_pairs)
    kept = {*earlier[-KEPT_STATES:], *with_statistics[-KEPT_STATES:], *given_up[-KEPT_GIVEN_UP:], fullest}
    return tuple(state for state in earlier if state in kept)


def tidy(store: Path) -> None:
    """Deletes the files that no kept state and no reader needs. What cannot go now goes after the next change."""
    with suppress(OSError, UserError):
        manifest = read_manifest(store)
        states = [*map(state_file, manifest.earlier), *undone_files(store)]
        needed = {table.name for table in manifest.tables()} | {*states} | files_being_read(store.parent)
        for name in states:
            needed.update(table.name for table in read_manifest_file(store / name).tables())
        ours = [file for pattern in _OWN_FILES for file in store.glob(pattern)]
        # Two gauges' folders may differ in letter case only, and so be one on Windows.
        needed = {name.casefold() for name in needed}
        for file in ours:
            name = file.name if file.parent == store else f"{file.parent.name}/{file.name}"
            if name.casefold() not in needed:
                discard(file)
        for folder in list(store.glob(f"{GAUGE_FOLDER}*/")):
            with suppress(OSError):
                folder.rmdir()


def undone_file(restored: State) -> str:
    """Gives the path of the manifest that `undo` left when it returned to this state."""
    return f"{_STATES}/{restored.number:06}-undone.json"


def undone_files(store: Path) -> list[str]:
    """Lists the manifests of the states that were undone since the last other change."""
    return [f"{_STATES}/{file.name}" for file in sorted((store / _STATES).glob("*-undone.json"))]
