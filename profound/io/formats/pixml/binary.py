"""Reads the `.bin` file in which Delft-FEWS may put the values of a PI-XML file's series."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from profound import limits
from profound.clock import DAY, to_datetime
from profound.io.formats.batches import Batch, Label, make_batch
from profound.io.formats.rows import even_times
from profound.messages import Place, notes, warn
from profound.paths import resolve
from profound.text.arrow import strings
from profound.text.files import bare_name, check_limit, refusal
from profound.text.numbers import to_numbers
from profound.text.times import NO_TIME
from profound.text.zones import offset_at, standard_offset

_VALUE = np.dtype("<f4")
_VALUES_PER_BATCH = 200_000


@dataclass(frozen=True)
class Span:
    """A series with no events, whose header gives a first time, a last time and a step."""

    label: Label
    issue: int
    first: int
    last: int
    step: int
    missing: float
    record: int
    line: int

    @property
    def count(self) -> int:
        """Gives the number of values from the first time to the last."""
        return max(0, (self.last - self.first) // self.step + 1)


def read_binary(file: Path, spans: Sequence[Span], has_events: bool) -> Iterator[Batch]:
    """Reads the values of series with no events from the `.bin` file beside `file`.

    The values follow each other series by series. A series may also just be empty.
    """
    twin = resolve(file.parent, f"./{bare_name(file)}.bin")
    if twin == file or not twin.is_file():
        if spans and not has_events:
            notes.once(warn("pixml.no_bin", name=twin.name).at(Place(file)))
        return
    if has_events and not spans:
        return
    spans = [_counted(span) for span in spans]
    expected, found = sum(span.count for span in spans) * _VALUE.itemsize, twin.stat().st_size
    if found != expected:
        raise refusal(twin, "pixml.bin_size", name=file.name, found=found, expected=expected)
    with twin.open("rb") as stream:
        start = size = 0
        for stop, span in enumerate(spans, 1):
            check_limit(Place(file, span.line), "input.rows", span.count, limits.ROWS_PER_HYDROGRAPH)
            size += span.count
            if size > _VALUES_PER_BATCH or stop == len(spans):
                yield _batch(twin, spans[start:stop], stream.read(size * _VALUE.itemsize))
                start, size = stop, 0


def _counted(span: Span) -> Span:
    """Hours run on evenly through a clock change, so they count in standard time. Days follow the clock."""
    key = span.label.local_zone
    if not key:
        return replace(span, label=span.label._replace(is_counted=True))
    if span.step % DAY == 0:
        return span
    zone = standard_offset(key, to_datetime(span.first).year)
    issue, first, last = (
        time if time == NO_TIME else time + zone - offset_at(key, to_datetime(time))
        for time in (span.issue, span.first, span.last)
    )
    label = span.label._replace(zone=zone, local_zone="", is_counted=True)
    return replace(span, label=label, issue=issue, first=first, last=last)


def _batch(twin: Path, spans: Sequence[Span], data: bytes) -> Batch:
    count = [span.count for span in spans]
    stored = np.frombuffer(data, _VALUE)
    with np.errstate(over="ignore", invalid="ignore"):
        missing = np.repeat(np.array([span.missing for span in spans]).astype(_VALUE), count)
        shortest = np.where(np.isnan(stored) | (stored == missing), "", stored.astype(str))
    return make_batch(
        [span.label for span in spans],
        even_times([(span.first, span.step, span.count) for span in spans]),
        to_numbers(strings(shortest.tolist()), lambda _: Place(twin)),
        issue=[span.issue for span in spans],
        record=[span.record for span in spans],
        line=[span.line for span in spans],
        length=count,
    )
