"""Decides whether the mark in `1.010` or `1,010` parts the decimals or the thousands."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pyarrow as pa

from profound.arrays import ByteArray
from profound.text.arrow import matching, parts, to_arrow, to_floats

MARKS = ".,"
WHOLE = r"\+?[1-9][0-9]{0,2}"
# Spellings that leave no doubt, by their thousands mark.
GROUPED = {
    ".": r"[+-]?[1-9][0-9]{0,2}(?:(?:\.[0-9]{3})+,[0-9]*|(?:\.[0-9]{3}){2,})",
    ",": r"[+-]?[1-9][0-9]{0,2}(?:(?:,[0-9]{3})+\.[0-9]*|(?:,[0-9]{3}){2,})",
    "[ '’\u2009]": "[+-]?[1-9][0-9]{0,2}(?:[ '’\u2009][0-9]{3})+(?:[.,][0-9]*)?",
}
# A series with 990 and 1.010 more likely passed 1000 than fell to 1; one with 2 and 1.125 did not.
JUMP = 5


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

    @property
    def is_plain(self) -> bool:
        """Tells whether there is one mark only, and it is shown to be the decimal mark."""
        return len(self.decimal) == 1 and self.doubtful <= self.decimal and not self.grouping

    def meaning(self, mark: str, separator: str) -> Literal["decimals", "thousands", "unknown"]:
        """Says what a doubtful mark means, in a file with this separator."""
        if mark in self.grouping:
            return "unknown" if mark in self.decimal else "thousands"
        if (self.decimal | self.doubtful) - {mark}:
            return "unknown"
        if mark in self.decimal:
            return "decimals"
        return "unknown" if self.jumps or mark == separator else "decimals"


FileEvidence = Callable[[], Evidence]


def doubtful_marks(texts: pa.Array) -> ByteArray:
    """Gives the mark of each cell that is one to three digits, a mark and three digits; 0 for the others."""
    data, offsets = parts(texts)
    text, start, end = np.frombuffer(data + bytes(8), np.uint8), offsets[:-1], offsets[1:]
    start = start + ((text.take(start) == ord("-")) | (text.take(start) == ord("+")))
    mark, length = text.take(end - 4), end - start
    found = (length >= 5) & (length <= 7) & ((mark == ord(".")) | (mark == ord(",")))
    if found.any():
        is_digit = text - np.uint8(ord("0")) < 10
        found &= (text.take(start) != ord("0")) & is_digit.take(start)
        for back in (1, 2, 3, 5, 6):
            found &= is_digit.take(end - back) | (length < back)
    marks: ByteArray = mark * found
    return marks


def evidence_of(texts: pa.Array) -> Evidence:
    """Finds what these cells show about their marks. Those that are no numbers show nothing."""
    marks = doubtful_marks(texts)
    others = texts.filter(to_arrow(marks == 0))
    data, decimal, grouping = parts(others)[0], set(), set()
    for mark, other in (".,", ",."):
        if mark.encode() in data:
            if matching(others, GROUPED[mark]).any():
                grouping.add(mark)
            if matching(others, rf"[+-]?[0-9 '’{other}]*[{mark}][0-9]+(?:[eE][+-]?[0-9]+)?").any():
                decimal.add(mark)
    return Evidence(frozenset(decimal), frozenset(grouping), frozenset(m for m in MARKS if ord(m) in marks))


def series_evidence(texts: pa.Array) -> Evidence:
    """Finds what all the values of one series show about their marks, jumps included."""
    kinds = matching(texts, WHOLE), doubtful_marks(texts) > 0
    whole, doubtful = (np.abs(to_floats(texts.filter(to_arrow(kind)))) for kind in kinds)
    return replace(evidence_of(texts), jumps=bool(whole.max(initial=0) > JUMP * doubtful.min(initial=np.inf)))
