"""The rank files (manual Bild 3.4)."""

import os
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, islice, pairwise

import numpy as np

from profound.arrays import ByteArray
from profound.io.results.digits import decimal_column, integer_column, side_by_side, squeeze
from profound.io.results.headings import TITLES, case_heads, opening_lines
from profound.io.results.names import lead_label
from profound.methods.distributions.samples import VALUES_PER_BUNDLE
from profound.methods.pairs.cases import Cases
from profound.methods.pairs.table import Ranking
from profound.text.files import encode_lines

DECIMALS_OF_CASE_0, DECIMALS_OF_CASES = 3, 5
_ROWS_PER_BLOCK = 400  # fewer take longer to set up than their padding takes to drop
_Entries = list[ByteArray]
"""A ranking's column of errors, and perhaps of shifts."""


def rank_csvs(
    gauge: str, measure: str, leads: Sequence[int], cases: Cases, rankings: Sequence[Sequence[Ranking]]
) -> Iterator[bytes]:
    """Gives a file for each lead. `rankings` are by lead and case."""
    heads = ["Rang", "Guete"] + ["Verschub"] * (rankings[0][0].shifts is not None)
    above = [case_heads(cases, len(heads)), f"{';'.join(heads)};" * len(rankings[0])]
    for lead, entries in zip(leads, _entries_by_lead(rankings), strict=True):
        title = (
            f"{TITLES[measure]} in Rangfolge fuer die Vorhersagetests fuer den Pegel {gauge}"
            f" mit einer Vorhersagedauer von {lead_label(lead)} Stunden"
        )
        yield b"".join([encode_lines([*opening_lines(title, cases), *above]), *_rows(entries, len(heads))])


def _entries_by_lead(rankings: Sequence[Sequence[Ranking]]) -> Iterator[list[_Entries]]:
    """Short rankings are spelt for several leads in one step."""
    at_once = max(1, VALUES_PER_BUNDLE // max(1, *(len(own[0].errors) for own in rankings)))
    for first in range(0, len(rankings), at_once):
        some = rankings[first : first + at_once]
        of_case_0 = _entries([own[0] for own in some], DECIMALS_OF_CASE_0)
        of_cases = _entries([ranking for own in some for ranking in own[1:]], DECIMALS_OF_CASES)
        for own in some:
            yield [next(of_case_0), *islice(of_cases, len(own) - 1)]


def _entries(rankings: Sequence[Ranking], decimals: int) -> Iterator[_Entries]:
    columns = [decimal_column(np.concatenate([ranking.errors for ranking in rankings]), decimals)]
    if shifts := [ranking.shifts for ranking in rankings if ranking.shifts is not None]:
        columns.append(integer_column(np.concatenate(shifts)))
    for start, stop in pairwise(accumulate((len(ranking.errors) for ranking in rankings), initial=0)):
        yield [column[start:stop] for column in columns]


@lru_cache(maxsize=4)
def _ranks(count: int) -> ByteArray:
    return integer_column(np.arange(1, count + 1))[:, 1:]


def _rows(entries: Sequence[_Entries], width: int) -> list[bytes]:
    """The cases run out one by one. Each block of rows has room only for those that reach it."""
    lengths = [len(columns[0]) for columns in entries]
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
