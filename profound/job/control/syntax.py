"""Applies the Lark grammar: text to entries, and an entry's text to its value."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

from lark import Lark, Token, Tree, UnexpectedInput

from profound.job.control.keywords import BLOCKS, index, words
from profound.resources import resource_folder
from profound.spelling import plain

_SPELLING_FREEDOM = {"AE": "(AE|Ä)", "UE": "(UE|Ü)", "SS": "(SS|ß|ẞ)", "E": "[EÉÈ]", " ": "[ \\t]+"}
_VALUE_RULES = ["numbers", "decimal_comma_numbers", "ranges", "date", "word"]
# Fortran's repeat count: 3*0. stands for 0. 0. 0.
_REPEATED = re.compile(r"(?<![^\s,;])([1-9][0-9]{0,2})\*([-+.0-9eEdD]+)(?=$|[\s;]|,(?![0-9]))")


@dataclass(frozen=True)
class Line:
    """A line that is no `*` comment. `kind` is `heading` or the name of its grammar rule."""

    kind: str
    block: str
    number: int
    keyword: str
    value: str = ""


@cache
def _parser() -> Lark:
    names = "|".join(word for spellings in BLOCKS.values() for word in words(spellings, "fr"))
    pattern = re.sub("|".join(_SPELLING_FREEDOM), lambda match: _SPELLING_FREEDOM[match[0]], names)
    grammar = (resource_folder("grammar") / "control.lark").read_text(encoding="utf-8")
    return Lark(grammar.replace("BLOCK_NAMES", pattern), parser="lalr", start=["control_file", *_VALUE_RULES])


def lines(text: str) -> Iterator[Line]:
    """Gives the lines of a control file. Any text parses: a line that fits nothing else is `unlabelled`."""
    tree: Tree[Any] = _parser().parse(f"{unicodedata.normalize('NFC', text)}\n", start="control_file")
    blocks = index(BLOCKS, "fr")
    block = "preamble"
    for node in (node for part in tree.children for node in part.children):
        if isinstance(node, Token):
            block = blocks[plain(node)]
            yield Line("heading", block, node.line or 0, node.strip())
        else:
            parts = [child for child in node.children if isinstance(child, Token)]
            yield Line(str(node.data), block, parts[0].line or 0, *(part.strip() for part in parts))


def tokens(rule: str, text: str) -> list[str] | None:
    """Gives the tokens of a value, or None if it does not fit the rule."""
    if rule.endswith("numbers"):
        text = _REPEATED.sub(lambda found: " ".join([found[2]] * int(found[1])), text)
    try:
        tree = _parser().parse(text, start=rule)
    except UnexpectedInput:
        return None
    return [str(token) for token in tree.scan_values(lambda value: isinstance(value, Token))]
