"""Reads the rows of any result file, also as Excel saves it again."""

import re
from collections.abc import Iterator
from pathlib import Path

from profound.messages import Place, UserError, say
from profound.text.cells import split_line
from profound.text.files import read_chunks

Row = tuple[Place, list[str]]
HALF_DIGIT = 0.0005  # of case 0, which prints three decimals


def separator_of(text: bytes) -> str:
    """Finds the separator of a result file by its headings. Failing that, it is the semicolon."""
    found = re.search(
        rb'(?im)^[ "]*(?:Rang|Hits?|Pegel|Fall|Datum VZP|Hyd\. Fall|Percentil|Vorhersagedauer)[ "]*([;,\t])',
        text,
    )
    return found[1].decode() if found else ";"


def result_rows(file: Path) -> Iterator[Row]:
    """Reads the rows of a result file that are not empty."""
    separator = ""
    for chunk in read_chunks(file):
        separator = separator or separator_of(chunk.data)
        for number, line in enumerate(chunk.lines(), chunk.first_line):
            if cells := split_line(line, separator):
                yield Place(file, number, line), cells


def header_differs(place: Place, setting: str, found: object, expected: object) -> UserError:
    """Gives the error for a result file whose header does not fit a setting of the job."""
    return UserError(say("store.header_differs", setting=setting, found=found, expected=expected).at(place))
