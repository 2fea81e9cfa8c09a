"""Recognises the keyword of each line, and sorts the entries into blocks and repeated groups."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from profound.job.control import syntax
from profound.job.control.keywords import BLOCKS, CHOICES, KEYWORDS, block_spelt, index, spelt, words
from profound.messages import Message, Place, say, warn
from profound.spelling import closest, plain

MOST_FAULTS = 100
_BANNER = re.compile(r"[^\W\d]*( [^\W\d]+)? *-{3,}")  # as in the manual's second example

# The keyword that opens each repeated group, and the others that belong to it.
GROUPS = {
    "name": (
        *("forecast_name", "measurement_name", "code"),
        *("low_threshold", "high_threshold", "thresholds", "event_thresholds"),
    ),
    "begin": ("end",),
    "class_count": ("classes",),
}
_OPENER = {member: opener for opener, members in GROUPS.items() for member in members}


@dataclass(frozen=True)
class Entry:
    """One line's setting: its key, and its keyword and value as written."""

    key: str
    keyword: str
    value: str
    place: Place


Section = dict[str, Entry]


@dataclass
class Document:
    """A control file's entries, and the faults and warnings found so far."""

    file: Path
    language: str
    headings: dict[str, Place] = field(default_factory=dict)
    single: Section = field(default_factory=dict)
    groups: dict[str, list[Section]] = field(default_factory=lambda: {opener: [] for opener in GROUPS})
    indented: list[Entry] = field(default_factory=list)
    messages: list[Message] = field(default_factory=list)

    def fault(self, message: Message, *places: Place) -> None:
        """Records a fault at these places, or else at the file."""
        self.messages.append(message.at(*places or [Place(self.file)]))


def read_entries(file: Path, text: str) -> Document:
    """Reads the entries of a control file's text."""
    lines = list(syntax.lines(text))
    source = text.split("\n")
    document = Document(file, _language(lines))
    for line in lines:
        place = Place(file, line.number, source[line.number - 1].rstrip())
        if line.kind == "heading":
            _open_block(document, line, place)
        elif line.kind == "indented":
            _remember_indented(document, line, place)
        elif place.text.strip(";, \t") and not _BANNER.fullmatch(place.text):
            _add(document, line, place)
        if len(document.messages) > MOST_FAULTS:
            break
    return document


def _language(lines: list[syntax.Line]) -> str:
    known = index(CHOICES["language"], "de")
    for line in lines:
        if line.block == "preamble" and line.kind != "indented" and (found := _recognise(line, "de")):
            return known.get(plain(found[2]), "de") if found[0] == "language" else "de"
    return "de"


@cache
def _keywords(block: str, language: str) -> dict[str, str]:
    """Spelling to key; where two blocks share a spelling, this block's key wins."""
    ordered = sorted(KEYWORDS.values(), key=lambda keyword: keyword.block == block)
    return index({keyword.key: keyword.spellings for keyword in ordered}, language)


def _readings(line: syntax.Line) -> Iterator[tuple[str, str]]:
    """Keyword and value as the colon divides them, then as any blank would, longest keyword first."""
    if line.kind == "entry":
        yield line.keyword, line.value
        if not re.search(r"\s[A-Za-z]$", line.keyword):  # else the colon may be a drive's
            return
    text = f"{line.keyword}:{line.value}" if line.kind == "entry" else line.keyword
    for gap in reversed(list(re.finditer(r"\s*:\s*|\s+|$", text[:60]))):
        if text[: gap.start()].rstrip(")")[-1:].isalpha() or text[: gap.start()].endswith("."):
            yield text[: gap.start()], text[gap.end() :].strip()


def _recognise(line: syntax.Line, language: str) -> tuple[str, str, str] | None:
    known = _keywords(line.block, language)
    return next(((known[plain(w)], w, value) for w, value in _readings(line) if plain(w) in known), None)


def _open_block(document: Document, line: syntax.Line, place: Place) -> None:
    if line.block in document.headings:
        earlier = document.headings[line.block]
        document.fault(say("control.twice", keyword=line.keyword, line=earlier.line), place, earlier)
    document.headings.setdefault(line.block, place)


def _remember_indented(document: Document, line: syntax.Line, place: Place) -> None:
    if line.keyword.startswith("*") or not line.keyword:
        return
    if block := index(BLOCKS, document.language).get(plain(line.keyword)):
        document.indented.append(Entry(f"block {block}", line.keyword, "", place))
    elif ":" in line.keyword and (found := _recognise(line, document.language)):
        document.indented.append(Entry(*found, place))


def _add(document: Document, line: syntax.Line, place: Place) -> None:
    found = _recognise(line, document.language)
    if not found:
        document.fault(_misspelt(line, document.language), place)
        return
    entry = Entry(*found, place)
    home = KEYWORDS[entry.key].block
    if home != line.block:
        document.fault(_misplaced(entry.keyword, home, document.language), place)
    if entry.key in GROUPS:
        document.groups[entry.key].append({})
    opener = _OPENER.get(entry.key, entry.key)
    sections = document.groups.get(opener, [document.single])
    if not sections:
        first = spelt(opener, document.language)
        document.fault(say("control.before_group", keyword=entry.keyword, opener=first), place)
    elif earlier := sections[-1].get(entry.key):
        document.fault(
            say("control.twice", keyword=entry.keyword, line=earlier.place.line), place, earlier.place
        )
    else:
        sections[-1][entry.key] = entry


def _misplaced(keyword: str, home: str, language: str) -> Message:
    if home == "preamble":
        return say("control.language_first", keyword=keyword)
    return say("control.wrong_block", keyword=keyword, block=block_spelt(home, language))


def _misspelt(line: syntax.Line, language: str) -> Message:
    """Says that a keyword is unknown, naming the closest."""
    if language != "fr" and _recognise(line, "fr"):
        return say("control.french", keyword=line.keyword)
    tables = [keyword.spellings for keyword in KEYWORDS.values()]
    if line.kind != "entry":
        tables += BLOCKS.values()
    (nearest,) = closest(line.keyword, (w for table in tables for w in words(table, language)))
    return say("control.unknown", keyword=line.keyword, closest=nearest)


def indentation_warnings(document: Document) -> list[Message]:
    """Warns of indented entries, which are comments, where no other line gives that entry."""
    sections = [document.single, *(section for group in document.groups.values() for section in group)]
    given = {key for section in sections for key in section}
    return [
        warn("control.indented_ignored", keyword=entry.keyword).at(entry.place)
        for entry in document.indented
        if entry.key in KEYWORDS and (entry.key not in given or entry.key == "event_thresholds")
    ]
