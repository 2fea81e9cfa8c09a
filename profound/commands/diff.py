"""Holds a job's result files against those that profound.exe wrote, within print precision."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from itertools import zip_longest
from pathlib import Path

from profound.archive.publishing import statistics_folder
from profound.io.results.digits import MISSING
from profound.io.results.reading import result_rows
from profound.job.plan import RunPlan
from profound.messages import Place, UserError, say
from profound.spelling import loose, plain
from profound.text.numbers import is_number
from profound.text.times import NO_TIME, parse_time

_RESULT = re.compile(
    r"(?i)(?:.*_(Rang|Mittel|Momente|Percentile|Tests|Polynome)_.*|.*(KategorischeFehler|_ScheitelAbw).*|(protokoll)-.*)\.csv"
)
# Kind of file, to the sections of docs/compatibility.md that bear on it.
_READINGS = {
    "protokoll": ("Pairs", "Zeros"),
    "rang": ("Pairs", "Zeros", "Classes"),
    "mittel": ("Pairs", "Means"),
    "momente": ("Trimming",),
    "percentile": ("Trimming", "Normal distribution"),
    "tests": ("Tests", "Layouts"),
    "polynome": ("Polynomials", "Trimming"),
    "kategorischefehler": ("Contingency tables", "Layouts"),
    "_scheitelabw": ("Crests",),
}
_FEWEST_DECIMALS = 3


@dataclass(frozen=True)
class CellDifference:
    """A cell, by its line in the original's file. `size` is 0 unless both sides are numbers."""

    line: int
    column: int
    theirs: str
    ours: str
    size: float


@dataclass(frozen=True)
class FileVerdict:
    """How one of the original's files compares with this job's.

    `ours` is None if this job has no such file.
    """

    theirs: Path
    ours: Path | None
    count: int = 0
    first: CellDifference | None = None
    largest: CellDifference | None = None
    readings: tuple[str, ...] = ()

    @property
    def agrees(self) -> bool:
        """Tells whether this job has the file, and no cell differs."""
        return self.ours is not None and not self.count


def compare_folder(plan: RunPlan, folder: Path) -> tuple[list[FileVerdict], list[Path]]:
    """Gives a verdict on each result file in or below `folder`, and our files that have no counterpart."""
    statistics = _results(statistics_folder(plan).glob("*"))
    own = [*statistics, *_results(plan.folder.glob("protokoll-*"))]
    if not statistics:
        raise UserError(say("diff.no_results", folder=statistics_folder(plan)))
    theirs = [file for file in _results(folder.rglob("*")) if file not in own]
    if not theirs:
        raise UserError(say("diff.no_files").at(Place(folder)))
    by_name = {loose(file.name): file for file in own}
    verdicts = [_verdict(plan, file, by_name.get(loose(file.name))) for file in theirs]
    return verdicts, sorted(set(own) - {verdict.ours for verdict in verdicts if verdict.ours})


def _results(files: Iterator[Path]) -> list[Path]:
    return sorted(file.resolve() for file in files if _RESULT.fullmatch(file.name) and file.is_file())


def _verdict(plan: RunPlan, theirs: Path, ours: Path | None) -> FileVerdict:
    if ours is None:
        return FileVerdict(theirs, None, readings=("Layouts",))
    count, first, largest = 0, None, None
    for difference in _differences(theirs, ours):
        count, first = count + 1, first or difference
        largest = difference if difference.size > (largest.size if largest else 0) else largest
    match = _RESULT.fullmatch(theirs.name)
    assert match
    kind = next(filter(None, match.groups())).lower()
    special = {
        "Lag": "lag" in theirs.name.lower().rpartition(kind)[2],
        "Windows": plan.windows and kind != "protokoll",
        "Maxima and minima": plan.evaluation != "standard",
    }
    return FileVerdict(
        theirs, ours, count, first, largest, (*(k for k, v in special.items() if v), *_READINGS[kind])
    )


def _differences(theirs: Path, ours: Path) -> Iterator[CellDifference]:
    line = 0
    for their_row, our_row in zip_longest(result_rows(theirs), result_rows(ours)):
        line = their_row[0].line if their_row else line + 1
        left, right = their_row[1] if their_row else [], our_row[1] if our_row else []
        for column, (one, other) in enumerate(
            zip_longest(left, right, fillvalue="") if left != right else (), 1
        ):
            if one != other and (size := _distance(one, other)) is not None:
                yield CellDifference(line, column, one, other, size)


def _distance(theirs: str, ours: str) -> float | None:
    """None if the cells agree. A decimal may be off by one in the last place of the coarser side."""
    if is_number(theirs) and is_number(ours) and max(len(theirs), len(ours)) < 100:
        texts = theirs.replace(",", "."), ours.replace(",", ".")
        left, right = map(float, texts)
        their_places, our_places = (-int(Decimal(text).as_tuple().exponent) for text in texts)
        # Excel drops closing zeros, so few decimals are no sign of a coarse number.
        places = min(our_places, max(their_places, _FEWEST_DECIMALS))
        allowed = 1.001 * 10.0**-places if our_places >= _FEWEST_DECIMALS else 0
        if abs(left - right) <= allowed:
            return None
        return 0.0 if MISSING in (left, right) else abs(left - right)
    if parse_time(theirs)[0] != NO_TIME:
        return None if parse_time(theirs) == parse_time(ours) else 0.0
    return None if _words(theirs) == _words(ours) else 0.0


def _words(text: str) -> list[str]:
    return [word if is_number(word) else plain(word) for word in text.split() if plain(word)]
