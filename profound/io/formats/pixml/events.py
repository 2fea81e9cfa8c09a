"""Collects the `<event>` elements of PI-XML: one by one, or whole runs of plainly written ones."""

import re
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from profound.arrays import IntArray, expand
from profound.text.arrow import pc, slices, strings, to_arrow, to_numpy

UNRELIABLE = {"6", "7", "8", "9"}
_PLAIN = (
    rb'<event date="\d\d\d\d-\d\d-\d\d" time="\d\d:\d\d:\d\d" value="[-+.,\w]{0,40}"'
    rb'(?:/>| />| flag="\d"(?: flagSource="\w{0,40}")? ?/>)'
)
PLAIN_RUN = re.compile(rb"(%b)(?:(?:\r?\n)?[ \t]{0,40}%b){3,}" % (_PLAIN, _PLAIN))
"""Events with only white space between them. Where the first is well-formed XML, so are the others."""
_DATE = len('<event date="')
_TIME_END = len('<event date="2024-03-12" time="06:00:00')
_VALUE = _TIME_END + len('" value="')
_FLAG = len('" flag="')
_BETWEEN = '" time="'


@dataclass
class Events:
    """The events that the parser has met since the last batch.

    `singles` have a time, a value and a line; `runs` a first index, a length, a first line and a text.
    """

    singles: list[tuple[str, str, int]] = field(default_factory=list)
    runs: list[tuple[int, int, int, bytes]] = field(default_factory=list)
    in_runs: int = 0

    def __len__(self) -> int:
        return len(self.singles) + self.in_runs

    def widen_last(self, run: bytes) -> None:
        """Replaces the last event by the run that it opens."""
        line, length = self.singles.pop()[2], run.count(b"<")
        self.runs.append((len(self), length, line, run))
        self.in_runs += length

    def line(self, index: int) -> int:
        """Gives the line of the file on which an event stands."""
        earlier = 0
        for first, length, line, run in self.runs:
            if index < first:
                break
            if index < first + length:
                return line + b"".join(run.split(b"<")[: index - first + 1]).count(b"\n")
            earlier += length
        return self.singles[index - earlier][2]

    def columns(self) -> tuple[IntArray, list[str], pa.Array]:
        """Gives for each event which of the distinct times it has; those times; and each event's value."""
        times, values = strings([e[0] for e in self.singles]), strings([e[1] for e in self.singles])
        if self.runs:
            run_times, run_values = _plain_columns(b"".join(run[3] for run in self.runs))
            order = to_arrow(self._order())
            times = pa.concat_arrays([run_times, times]).take(order)
            values = pa.concat_arrays([run_values, values]).take(order)
        encoded = times.dictionary_encode()
        return to_numpy(encoded.indices, np.int32), encoded.dictionary.to_pylist(), values

    def _order(self) -> IntArray:
        """Each event's place in a list that has the runs first."""
        firsts, lengths = np.array([run[:2] for run in self.runs], np.int64).T
        order = np.full(len(self), -1, np.int64)
        order[expand(firsts, lengths)] = np.arange(self.in_runs)
        order[order < 0] = np.arange(self.in_runs, len(self))
        return order


def _plain_columns(text: bytes) -> tuple[pa.Array, pa.Array]:
    """The times and the values in runs that match `PLAIN_RUN`."""
    data = np.frombuffer(text, np.uint8)
    starts = np.flatnonzero(data == ord("<"))
    ends = starts + _VALUE
    going_on = np.arange(len(ends))
    while len(going_on := going_on[data[ends[going_on]] != ord('"')]):
        ends[going_on] += 1
    has_flag = data.take(ends + _FLAG - 2, mode="clip") == ord("=")
    is_unreliable = has_flag & np.isin(data.take(ends + _FLAG, mode="clip"), list(map(ord, UNRELIABLE)))
    ends[is_unreliable] = starts[is_unreliable] + _VALUE
    parts = slices(text, np.column_stack([starts + _DATE, starts + _TIME_END, starts + _VALUE, ends]).ravel())
    times, values = (parts.take(to_arrow(np.arange(first, len(parts), 4))) for first in (0, 2))
    date_end = len("2024-03-12")
    return pc.binary_replace_slice(times, date_end, date_end + len(_BETWEEN), " "), values
