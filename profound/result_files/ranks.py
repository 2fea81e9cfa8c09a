"""The rank files (manual Bild 3.4)."""

import os
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np

from profound.analysis.cases import Cases
from profound.analysis.pairs import Ranking
from profound.arrays import ByteArray, starts_of
from profound.result_files.digits import decimal_column, integer_column, side_by_side, squeeze
from profound.result_files.headings import TITLES, case_heads, opening_lines
from profound.result_files.names import lead_label
from profound.text.files import encode_lines

DECIMALS_OF_CASE_0, DECIMALS_OF_CASES = 3, 5
_ROWS_PER_BLOCK = 400  # fewer take longer to set up than their padding takes to drop


def rank_csv(gauge: str, measure: str, lead: int, cases: Cases, rankings: Sequence[Ranking]) -> bytes:
    heads = ["Rang", "Guete"] + ["Verschub"] * (rankings[0].shifts is not None)
    title = (
        f"{TITLES[measure]} in Rangfolge fuer die Vorhersagetests fuer den Pegel {gauge}"
        f" mit einer Vorhersagedauer von {lead_label(lead)} Stunden"
    )
    lines = [
        *opening_lines(title, cases),
        case_heads(cases, len(heads)),
        f"{';'.join(heads)};" * len(rankings),
    ]
    return b"".join([encode_lines(lines), *_rows(rankings, len(heads))])


def _entries(rankings: Sequence[Ranking], decimals: int) -> list[list[ByteArray]]:
    """For each ranking, its column of errors and perhaps of shifts."""
    if not rankings:
        return []
    columns = [decimal_column(np.concatenate([ranking.errors for ranking in rankings]), decimals)]
    if shifts := [ranking.shifts for ranking in rankings if ranking.shifts is not None]:
        columns.append(integer_column(np.concatenate(shifts)))
    lengths = np.array([len(ranking.errors) for ranking in rankings])
    return [
        [c[start : start + n] for c in columns] for start, n in zip(starts_of(lengths), lengths, strict=True)
    ]


@lru_cache(maxsize=4)
def _ranks(count: int) -> ByteArray:
    return integer_column(np.arange(1, count + 1))[:, 1:]


def _rows(rankings: Sequence[Ranking], width: int) -> list[bytes]:
    """The cases run out one by one. Each block of rows has room only for those that reach it."""
    lengths = [len(ranking.errors) for ranking in rankings]
    entries = _entries(rankings[:1], DECIMALS_OF_CASE_0) + _entries(rankings[1:], DECIMALS_OF_CASES)
    longest = max(lengths)
    ranks = _ranks(longest)
    bounds = sorted({0, *(min(length + -length % _ROWS_PER_BLOCK, longest) for length in lengths)})
    blocks = []
    for start, stop in pairwise(bounds):
        parts: list[ByteArray | bytes] = []
        for length, columns in zip(lengths, entries, strict=True):
            if length <= start:
                parts.append(b";" * width)
                continue
            for column in (ranks, *columns):
                parts += [column[start : min(stop, length)], b";"]
        blocks.append(squeeze(side_by_side([*parts, os.linesep.encode()])))
    return blocks
