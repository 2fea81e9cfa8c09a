"""Decides whether the mark in `1.010` or `1,010` parts the decimals or the thousands."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from profound.arrays import BoolArray, FloatArray
from profound.text.arrow import to_arrow, to_numpy

MARKS = ".,"
DOUBTFUL = r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}"
WHOLE = r"\+?[1-9][0-9]{0,2}"
# Spellings that leave no doubt, by their thousands mark.
GROUPED = {
    ".": r"[+-]?[1-9][0-9]{0,2}(?:(?:\.[0-9]{3})+,[0-9]*|(?:\.[0-9]{3}){2,})",
    ",": r"[+-]?[1-9][0-9]{0,2}(?:(?:,[0-9]{3})+\.[0-9]*|(?:,[0-9]{3}){2,})",
    "[ '’\u2009]": "[+-]?[1-9][0-9]{0,2}(?:[ '’\u2009][0-9]{3})+(?:[.,][0-9]*)?",
}
# A series with 990 and 1.010 more likely passed 1000 than fell to 1; one with 2 and 1.125 did not.
JUMP = 5

Meaning = Literal["decimals", "thousands", "unknown"]


@dataclass(frozen=True)
class Evidence:
    """The marks that numbers show to be decimal marks or thousands marks, and those left in doubt.
    `jumps` says that one series has both doubtful numbers and much larger whole ones."""

    decimal: frozenset[str] = frozenset()
    grouping: frozenset[str] = frozenset()
    doubtful: frozenset[str] = frozenset()
    jumps: bool = False

    def __or__(self, other: "Evidence") -> "Evidence":
        return Evidence(
            self.decimal | other.decimal,
            self.grouping | other.grouping,
            self.doubtful | other.doubtful,
            self.jumps or other.jumps,
        )

    def meaning(self, mark: str, separator: str) -> Meaning:
        if mark in self.grouping:
            return "unknown" if mark in self.decimal else "thousands"
        if (self.decimal | self.doubtful) - {mark}:
            return "unknown"
        if mark in self.decimal:
            return "decimals"
        return "unknown" if self.jumps or mark == separator else "decimals"


FileEvidence = Callable[[], Evidence]


def matching(texts: pa.Array, pattern: str) -> BoolArray:
    return to_numpy(pc.match_substring_regex(texts, f"^(?:{pattern})$"), np.bool_)


def evidence_of(texts: pa.Array) -> Evidence:
    """What these cells show. Those that are no numbers show nothing."""
    doubtful = matching(texts, DOUBTFUL)
    decimal, grouping, in_doubt = set(), set(), set()
    for mark in MARKS:
        has_mark = to_numpy(pc.match_substring(texts, mark), np.bool_)
        if (has_mark & doubtful).any():
            in_doubt.add(mark)
        if (has_mark & ~doubtful).any():
            if matching(texts, GROUPED[mark]).any():
                grouping.add(mark)
            spelling = rf"[+-]?[0-9 '’{MARKS.replace(mark, '')}]*[{mark}][0-9]+(?:[eE][+-]?[0-9]+)?"
            if (matching(texts, spelling) & ~doubtful).any():
                decimal.add(mark)
    return Evidence(frozenset(decimal), frozenset(grouping), frozenset(in_doubt))


def sizes(texts: pa.Array) -> FloatArray:
    """Whole and doubtful numbers without their sign, the mark taken as a decimal mark."""
    found: FloatArray = np.abs(to_numpy(pc.replace_substring(texts, ",", ".").cast(pa.float64()), np.float64))
    return found


def series_evidence(texts: pa.Array) -> Evidence:
    """Like `evidence_of`, for all the values of one series."""
    whole, doubtful = (sizes(texts.filter(to_arrow(matching(texts, kind)))) for kind in (WHOLE, DOUBTFUL))
    return replace(evidence_of(texts), jumps=bool(whole.max(initial=0) > JUMP * doubtful.min(initial=np.inf)))
