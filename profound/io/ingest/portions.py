"""Cuts a gauge's forecasts into portions, so that memory does not grow with the years delivered."""

from collections.abc import Iterator

import numpy as np

from profound.arrays import IntArray, run_starts

VALUES_PER_PORTION = 200_000


def portions(lengths: IntArray, starts: IntArray) -> Iterator[slice]:
    """Cuts pieces with these lengths into portions, only at `starts`.

    Where those are far apart, a portion is larger.
    """
    before = np.append(0, np.cumsum(lengths))
    bounds = np.append(starts, len(lengths))
    values, at = before[bounds], 0
    while at < len(starts):
        end = max(at + 1, int(np.searchsorted(values, values[at] + VALUES_PER_PORTION, "right")) - 1)
        yield slice(bounds[at], bounds[end])
        at = end


def whole_months(lengths: IntArray, issue: IntArray) -> list[slice]:
    """Cuts pieces, sorted by issue time, into portions of whole months.

    Even of no pieces there is one portion.
    """
    months = issue.astype("datetime64[s]").astype("datetime64[M]")
    return list(portions(lengths, run_starts(months))) or [slice(0)]
