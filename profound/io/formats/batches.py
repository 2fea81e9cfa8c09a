"""Defines batches, the one shape in which every reader hands over what it finds."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from profound.arrays import FloatArray, IntArray, distinct, run_starts, take_runs
from profound.io.formats.float32 import as_double
from profound.job.plan import Columns, Role
from profound.text.files import Advance
from profound.text.times import NO_TIME

T = TypeVar("T")


class Label(NamedTuple):
    """What a file says about a series. Empty text and a zone of None mean that it does not say.

    `origin` is as in LILA (`vhs`, `mes`, `mes+vhs`, `sim`); `mark` is GMD's `g+v`, `s+v` or `kor`.
    `code` is the station's id: series with one code are one station, whether or not each gives its name.
    `traits` are all else that tells two series apart, as pairs such as ("model", "ICON") or ("river", "Au").
    A trait that a series leaves out fits any value, so "-" stands for one whose absence matters.
    `is_unnamed` says that the file names no gauge, and `name` is then the file's name without its ending.

    With `local_zone`, the key of a zone with summer time, times are on that wall clock and `zone` is None.
    `is_counted` says that the times were counted on from the issue time or the first time, not read.
    """

    name: str
    origin: str = ""
    quantity: str = ""
    unit: str = ""
    zone: int | None = None
    code: str = ""
    alias: str = ""
    member: str = ""
    parameter: str = ""
    mark: str = ""
    traits: tuple[tuple[str, str], ...] = ()
    is_unnamed: bool = False
    local_zone: str = ""
    is_counted: bool = False


PIECE = np.dtype(
    [(name, np.int64) for name in ("label", "issue", "file", "record", "line", "comment", "length")]
)
Pieces = np.typing.NDArray[np.void]
ACROSS_FILES = -1
"""As a piece's `file`, it says that the forecast comes in a file for each of its times."""


@dataclass(frozen=True)
class Batch:
    """Pieces of hydrographs, whose rows follow each other in `time` and `value`.

    Pieces with one label, file, record and issue time are one hydrograph. A record is a block
    or column of a file; `line` orders a record's pieces. `issue` is `NO_TIME` if none is stated.

    Only under `Reading.keeps_float32` may `value` be float32. Until `as_double` has made decimals
    of those, they must not be computed with or compared.
    """

    labels: Sequence[Label]
    comments: Sequence[str]
    pieces: Pieces
    time: IntArray
    value: FloatArray

    def take(self, index: IntArray) -> "Batch":
        """Gives a batch of the pieces with these numbers."""
        time, value = take_runs(self.pieces["length"], index, self.time, self.value)
        return replace(self, pieces=self.pieces.take(index), time=time, value=value)


class BatchSource(Protocol):
    """A batch, or what stands for one whose rows are still on disk. `take` gives those of some pieces."""

    @property
    def labels(self) -> Sequence[Label]:
        """Gives the labels that the pieces refer to."""

    @property
    def pieces(self) -> Pieces:
        """Gives the table of pieces, without their rows."""

    def take(self, index: IntArray) -> Batch:
        """Gives a batch of the pieces with these numbers, with their rows."""


def in_memory(source: BatchSource) -> Batch:
    """Gives all pieces of a source as a batch, with their rows in memory."""
    return source.take(np.arange(len(source.pieces)))


@dataclass(frozen=True)
class Reading:
    """What a reader needs to know of the job.

    With no job, as in `convert`, `role` and `issue_from_comment` are None and the file decides.
    A reader may pass over a station whose name and id `is_wanted` turns down.
    A reader may overlook a fault in a series whose label `is_used` turns down.
    `language` is the control file's. Where the call gives a zone or unit, no warning asks for one.
    `columns` are those that the settings file names for a table, and one of the `picks` may name a column too.
    `keeps_float32` is for batches that go straight into a spool, which makes decimals when it hands them out.
    """

    role: Role | None = None
    step: int = 3600
    issue_from_comment: bool | None = None
    folder: Path = Path()
    advance: Advance | None = None
    language: str = "de"
    is_zone_given: bool = False
    is_unit_given: bool = False
    keeps_float32: bool = False
    is_wanted: Callable[[str, str], bool] = lambda _name, _code: True
    is_used: Callable[[Label], bool] = lambda _label: True
    columns: Columns = field(default_factory=Columns)
    picks: tuple[str, ...] = ()


def make_batch(
    labels: Sequence[Label],
    time: IntArray,
    value: FloatArray,
    comments: Sequence[str] = ("",),
    **columns: object,
) -> Batch:
    """Builds a batch from its rows and the columns of its pieces.

    `columns` are the fields of `PIECE`; by default each piece has its own label and no issue time.
    """
    pieces = np.zeros(np.size(np.asarray(columns["length"])), PIECE)
    for name, values in {"label": np.arange(len(pieces)), "issue": NO_TIME, **columns}.items():
        pieces[name] = values
    return Batch(labels, comments, pieces, time, value)


def _joined(tables: Iterable[Sequence[T]]) -> tuple[list[T], list[IntArray]]:
    numbers: dict[T, int] = {}
    maps = [
        np.array([numbers.setdefault(item, len(numbers)) for item in table], np.int64) for table in tables
    ]
    return list(numbers), maps


def _copied(*parts: Pieces) -> Pieces:
    """One after the other. As plain numbers they are copied ten times as fast as field by field."""
    return np.concatenate([np.ascontiguousarray(part).view(np.int64) for part in parts]).view(PIECE)


def merge(batches: Sequence[Batch]) -> Batch:
    """Joins batches into one, in which each label and each comment stands once."""
    if not batches:
        return make_batch([], np.empty(0, np.int64), np.empty(0), length=[])
    labels, label_maps = _joined(batch.labels for batch in batches)
    comments, comment_maps = _joined(batch.comments for batch in batches)
    pieces = _copied(*(batch.pieces for batch in batches))
    for name, maps in (("label", label_maps), ("comment", comment_maps)):
        pieces[name] = np.concatenate([m[b.pieces[name]] for m, b in zip(maps, batches, strict=True)])
    if len(batches) == 1:
        return Batch(labels, comments, pieces, batches[0].time, batches[0].value)
    values = [batch.value for batch in batches]
    if len({one.dtype for one in values}) > 1:
        values = list(map(as_double, values))
    return Batch(labels, comments, pieces, np.concatenate([b.time for b in batches]), np.concatenate(values))


def by_label(batch: Batch) -> Iterator[Batch]:
    """Yields a batch for each label, in the order of `labels`."""
    ordered = batch.take(np.argsort(batch.pieces["label"], kind="stable"))
    bounds = np.append(run_starts(ordered.pieces["label"]), len(ordered.pieces))
    rows = np.append(0, np.cumsum(ordered.pieces["length"]))[bounds]
    for start, stop, first, last in zip(bounds, bounds[1:], rows, rows[1:], strict=False):
        pieces = _copied(ordered.pieces[start:stop])
        label = batch.labels[pieces["label"][0]]
        used = distinct(pieces["comment"])
        pieces["comment"] = used.searchsorted(pieces["comment"])
        pieces["label"] = 0
        comments = [batch.comments[index] for index in used]
        yield Batch([label], comments, pieces, ordered.time[first:last], ordered.value[first:last])


@dataclass(frozen=True)
class Hydrograph:
    """One whole series, oldest first, as the writers take it."""

    label: Label
    time: IntArray
    value: FloatArray
    issue: int = NO_TIME
    comment: str = ""
