"""Paths as a control file gives them: either slash, any letter case, a file, a folder or a glob."""

import glob
import os
import re
from itertools import takewhile
from pathlib import Path

from profound.disk import absent_drive
from profound.messages import Message, UserError, say, warn
from profound.spelling import loose

_HOUSEKEEPING = {"thumbs.db", "desktop.ini"}


def resolve(folder: Path, text: str) -> Path:
    """Gives the path below `folder`. A part that does not exist as typed matches in any letter case."""
    if os.name != "nt" and re.match(r"[A-Za-z]:[\\/]|\\\\", text):
        raise UserError(say("path.windows", path=text))
    typed = Path(text.replace("\\", "/"))
    path = Path(typed.anchor) if typed.anchor else folder
    for part in typed.parts[1 if typed.anchor else 0 :]:
        path = _child(path, part)
    return path


def _child(parent: Path, name: str) -> Path:
    if not parent.is_dir() or os.path.lexists(parent / name):
        return parent / name
    matches = sorted(child for child in parent.iterdir() if loose(child.name) == loose(name))
    if len(matches) > 1:
        names = [match.name for match in matches]
        raise UserError(say("path.ambiguous", path=parent / name, names=names))
    return matches[0] if matches else parent / name


def input_files(folder: Path, text: str, *, stem: bool = False) -> list[Path]:
    """Gives the files that `text` names, in name order. With `stem` it may be the start of their names.

    A `.bin` file belongs to the PI-XML file of the same name, and is no input of its own.
    """
    path = resolve(folder, text)
    if path.is_file():
        return [path]
    if path.is_dir():
        found = _files_in(path)
    elif re.search(r"[*?\[]", text):
        found = _matches(path)
    else:
        found = _matches(Path(f"{glob.escape(str(path))}*")) if stem else []
    files = [file for file in found if not _is_housekeeping(file.name)]
    twins = {file.with_suffix("") for file in files if file.suffix.lower() == ".xml"}
    files = [file for file in files if file.suffix.lower() != ".bin" or file.with_suffix("") not in twins]
    if not files:
        causes = (
            say("path.no_input", path=text, folder=str(folder.resolve())),
            absent_drive(path),
            unread_subfolders(folder, text),
        )
        raise UserError(*filter(None, causes))
    return sorted(files, key=lambda file: (loose(file.as_posix()), file.as_posix()))


def unread_subfolders(folder: Path, text: str) -> Message | None:
    """Gives a warning if `text` names a folder whose subfolders hold files. They may be old ones, so none is read."""
    if not (path := resolve(folder, text)).is_dir():
        return None
    with os.scandir(path) as entries:
        inner = [
            path / one.name
            for one in entries
            if one.is_dir() and "=" not in one.name and not _is_housekeeping(one.name)
        ]
    names = sorted(one.name for one in inner if any(one.glob("[!.]*")))
    return warn("path.subfolders", path=text.rstrip("/\\"), names=names) if names else None


def partition_folders(file: Path) -> list[str]:
    """Gives the folders such as `station=Oberau` that a file of a data set lies in, from the outermost."""
    return list(takewhile(lambda name: "=" in name, (folder.name for folder in file.parents)))[::-1]


def _files_in(folder: Path) -> list[Path]:
    """With those of a data set's partitions, whose own bookkeeping has names such as `_SUCCESS`."""
    with os.scandir(folder) as listing:  # a listing knows the files without a look at each
        entries = list(listing)
    files = [folder / entry.name for entry in entries if _is_file(entry)]
    partitions = [
        folder / entry.name for entry in entries if "=" in entry.name and entry.is_dir(follow_symlinks=False)
    ]
    inner = [file for one in partitions for file in _files_in(one) if file.suffix.lower() == ".parquet"]
    return [file for file in files if not (inner and file.name.startswith("_"))] + inner


def is_open_ended(folder: Path, text: str) -> bool:
    """Tells whether `text` is a folder, or a pattern in one, which may well hold nothing tonight."""
    path = resolve(folder, text)
    return path.is_dir() or (bool(re.search(r"[*?\[]", path.name)) and path.parent.is_dir())


def _is_file(entry: os.DirEntry[str]) -> bool:
    return Path(entry).is_file() if entry.is_symlink() else entry.is_file()


def _matches(pattern: Path) -> list[Path]:
    base = next((parent for parent in pattern.parents if parent.is_dir()), None)
    if base is None:  # not even its drive is there
        return []
    rest = pattern.relative_to(base).as_posix()
    either_case = re.sub(r"\[.*?\]|([^\W\d_])", _in_either_case, rest)
    found = glob.glob(rest, root_dir=base) or glob.glob(either_case, root_dir=base)  # noqa: PTH207
    return [file for name in found if (file := base / name).is_file()]


def _in_either_case(match: re.Match[str]) -> str:
    return f"[{match[1].lower()}{match[1].upper()}]" if match[1] else match[0]


def _is_housekeeping(name: str) -> bool:
    return name.startswith((".", "~$")) or name.lower() in _HOUSEKEEPING
