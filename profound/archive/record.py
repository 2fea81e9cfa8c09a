"""The record of what was given out: for each gauge a folder of files to which lines are only ever added.

It lies beside the archive and has a lock of its own, so that no run waits for it, or touches it.
docs/archive.md describes the format.
"""

import os
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import UTC, datetime
from hashlib import sha256
from itertools import count
from pathlib import Path
from typing import Any

import orjson

from profound.archive.turns import Turn, taking_turn
from profound.disk import move, patiently, sync_folders, write_file
from profound.io.results.names import RECORD, file_stems
from profound.messages import Place, UserError, notes, say, warn
from profound.version import VERSION

FORMAT_VERSION = 1
_RENAMING = Turn("rename", 900.0)
Line = dict[str, Any]
"""What was given out for one forecast. `issue_time` is that forecast's, in ISO 8601."""


def add_lines(statistics: Path, kind: str, lines: Iterable[tuple[str, Line]], wait: float) -> None:
    """Records lines of one `kind`, each for the gauge that is named with it, with the time and the release."""
    head = {"format_version": FORMAT_VERSION, "recorded": datetime.now(UTC).isoformat(), "release": VERSION}
    with taking_turn(statistics / RECORD, Turn(kind, wait)):
        for gauge, line in lines:
            file = _folder(statistics, gauge) / f"{kind}-{line['issue_time'][:7]}.jsonl"
            file.parent.mkdir(exist_ok=True)
            content = orjson.dumps(head | {"station": gauge} | line, option=orjson.OPT_SERIALIZE_NUMPY)
            checked = b'%s,"crc32":%d}\n' % (content[:-1], zlib.crc32(content))
            write_file(file, b"\n" * _is_torn(file) + checked, append=True, durable=True)
            sync_folders([file.parent])
        sync_folders([statistics / RECORD, statistics])


def first_lines(statistics: Path, kind: str, gauge: str) -> list[Line]:
    """Gives the first record of each of a gauge's forecasts, by issue time. Lines that are damaged are warned of."""
    first: dict[str, Line] = {}
    for file in sorted(_folder(statistics, gauge).glob(f"{kind}-*.jsonl")):
        # In a file the order of the lines decides. Only between the files of joined gauges does the clock.
        own = {line["issue_time"]: line for line in reversed(list(_lines(file)))}
        for issue, line in own.items():
            first[issue] = min(first.get(issue, line), line, key=lambda one: one["recorded"])
    return [first[issue] for issue in sorted(first)]


def rename_record(statistics: Path, old: str, new: str, state: int, *, joins: bool) -> bool:
    """Hands a gauge's record to another name, which keeps its own too. Tells whether there was one.

    If the call `joins` two gauges or two records, the files are marked with the `state`, so that they can go back.
    """
    source, target = _folder(statistics, old), _folder(statistics, new)
    if not source.is_dir():
        return False
    with taking_turn(statistics / RECORD, _RENAMING):
        if not joins and not target.exists():
            move(source, target)
            return True
        for file in list(source.glob("*.jsonl")):
            _move_beside(file, target, f"{file.stem}{_mark(old, state)}")
        with suppress(OSError):  # the folder may hold files of the user's
            source.rmdir()
    return True


def return_record(statistics: Path, old: str, new: str | None, state: int) -> None:
    """Takes back what `rename_record` did for a `state`. `new` is None where that gauge stays in the archive."""
    mark = _mark(old, state)
    if marked := list((statistics / RECORD).glob(f"*/*{mark}.jsonl")):
        with taking_turn(statistics / RECORD, _RENAMING):
            for file in marked:
                _move_beside(file, _folder(statistics, old), file.stem.removesuffix(mark))
    elif new is not None:
        rename_record(statistics, new, old, state, joins=False)


def _move_beside(file: Path, folder: Path, stem: str) -> None:
    """No file of the record replaces another."""
    folder.mkdir(exist_ok=True)
    names = (folder / f"{stem}{f'.{number}' * (number > 1)}.jsonl" for number in count(1))
    move(file, next(name for name in names if not name.exists()))


def _mark(gauge: str, state: int) -> str:
    return f".{_digest(gauge)}-{state}"


def _digest(gauge: str) -> str:
    return sha256(gauge.encode(errors="replace")).hexdigest()[:6]


def _folder(statistics: Path, gauge: str) -> Path:
    """Two names may differ in letter case only, or in signs that a file name cannot hold."""
    return statistics / RECORD / f"{file_stems([gauge], {})[gauge]}-{_digest(gauge)}"


def _is_torn(file: Path) -> bool:
    """Whether a command was killed in the middle of the last line."""
    if not file.exists() or not file.stat().st_size:
        return False
    with patiently(lambda: file.open("rb")) as stream:
        stream.seek(-1, os.SEEK_END)
        return stream.read() != b"\n"


def _lines(file: Path) -> Iterator[Line]:
    for number, text in enumerate(patiently(file.read_bytes).removeprefix(b"\xef\xbb\xbf").splitlines(), 1):
        content, _, checksum = text.rpartition(b',"crc32":')
        if checksum == b"%d}" % zlib.crc32(content + b"}"):
            line = orjson.loads(text)
            if (found := line["format_version"]) > FORMAT_VERSION:
                newer = say("store.newer", found=found, known=FORMAT_VERSION, writer=line["release"])
                raise UserError(newer.at(Place(file, number)))
            yield line
        elif text.strip():
            notes.add(warn("record.damaged").at(Place(file, number)))
