"""Holds what the formats share: rows of times and values, and the parts of a label."""

from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np

from profound.arrays import IntArray, expand
from profound.clock import time_text
from profound.io.formats.batches import Hydrograph, Label
from profound.text.numbers import number_texts
from profound.text.times import time_texts

_ROWS_AT_ONCE = 50_000


def exact_time(seconds: int) -> str:
    """Spells a time as `DD.MM.YYYY hh:mm`, with its seconds if it has any."""
    return time_text(seconds) + (f":{seconds % 60:02}" if seconds % 60 else "")


def value_rows(
    series: Sequence[Hydrograph],
    spell: Callable[[int], str],
    missing: str,
    between: str = ";",
    end: str = ";",
) -> Iterator[str]:
    """Yields a line per time, for series that share their times."""
    for start in range(0, len(series[0].time), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        columns = [
            time_texts(series[0].time[rows], spell),
            *(number_texts(one.value[rows], missing) for one in series),
        ]
        yield from [line + end for line in map(between.join, zip(*columns, strict=True))]


def even_times(runs: Sequence[tuple[int, int, int]]) -> IntArray:
    """Gives the times of successive series, each stated by its first time, its step and its length."""
    first, step, count = np.array(runs, np.int64).reshape(-1, 3).T
    return np.repeat(first, count) + expand(np.zeros_like(count), count) * np.repeat(step, count)


def interval_of(series: Hydrograph) -> int:
    """Gives the longest step, in seconds, that all times of a series fit; 0 for a single time."""
    return int(np.gcd.reduce(series.time - series.time[0]))


def parameter_of(label: Label) -> str:
    """Gives a series' parameter, or else its quantity."""
    return label.parameter or label.quantity


def stated(traits: Mapping[str, str]) -> tuple[tuple[str, str], ...]:
    """Gives a label's traits, without those that the file leaves out."""
    return tuple((key, value) for key, value in traits.items() if value)
