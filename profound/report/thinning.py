"""Thins a long series for drawing, and keeps its peaks, troughs and gaps."""

import numpy as np

from profound.arrays import FloatArray, IntArray, distinct, run_ends, run_starts
from profound.report.pages import short_array

_GAP = 3


def thinned(values: FloatArray, most: int) -> IntArray:
    """Chooses at most about `most` rows: both ends, and the least and the greatest of each run.

    No value may be NaN.
    """
    if len(values) <= most:
        return np.arange(len(values))
    bucket = np.arange(len(values)) * (most // 2) // len(values)
    starts = run_starts(bucket)
    least = np.flatnonzero(values == np.minimum.reduceat(values, starts)[bucket])
    greatest = np.flatnonzero(values == np.maximum.reduceat(values, starts)[bucket])
    ends = [0, len(values) - 1]
    return distinct(
        np.concatenate([ends, least[run_starts(bucket[least])], greatest[run_ends(bucket[greatest])]])
    )


def evenly(count: int, most: int) -> IntArray:
    """Chooses at most `most` of `count` rows, evenly spaced from the first to the last."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.int64)


def line(time: IntArray, values: FloatArray, most: int) -> dict[str, object]:
    """Gives a series as a chart's line of at most about `most` points.

    `steps` are the minutes from each point to the next, the first counted from 1970. `gaps` are the points
    before which the line breaks.
    """
    rows, distances = thinned(values, most), np.diff(time)
    gaps = np.flatnonzero(distances > _GAP * np.median(distances)) + 1 if len(distances) else rows[:0]
    return {
        "steps": np.diff(time[rows] // 60, prepend=0),
        "values": short_array(values[rows]),
        "gaps": np.unique(np.searchsorted(rows, gaps)).tolist(),
    }
