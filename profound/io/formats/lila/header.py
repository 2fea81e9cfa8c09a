"""Reads the `key;value;` lines that open a LILA block."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache

from profound import limits
from profound.io.formats.batches import Label
from profound.io.formats.lila.columns import UNDATED, with_members
from profound.io.formats.rows import stated
from profound.messages import Message, Place, UserError, say
from profound.spelling import plain
from profound.text.cells import split_line
from profound.text.times import NO_TIME, NO_ZONE, FileTimes
from profound.text.units import usual_unit
from profound.text.zones import Zone, named_zone

FILE_KEYS = {"sprache", "langue", "gesamtkommentar", "commentaireentiere"}
TRAITS = {"number": "Stationsnummer", "river": "Gewaesser"} | {
    key: key for key in ("Zeitintervall", "Datenbezug", "Datentyp", "Zeitbezug", "Modell", "Variante")
}
"""Each trait with its key."""
_LABEL_KEYS = (
    *("station", "datenursprung", "datenart", "dimension", "zeitzone", "stationskennung"),
    *(key.lower() for key in TRAITS.values()),
)
_ISSUE, _COMMENT = "vorhersagezeitpunkt", "kommentar"
_KEYS = {*_LABEL_KEYS, _ISSUE, _COMMENT}


@dataclass(frozen=True)
class Header:
    """The header of a block: the label, issue time and comment of each column."""

    labels: tuple[Label, ...]
    issues: tuple[int, ...]
    comments: tuple[str, ...]


class _Fault(Exception):
    """A fault in the header's line with this index."""

    def __init__(self, index: int, message: Message) -> None:
        self.index, self.message = index, message


@lru_cache(maxsize=2**15)
def _entry(line: str, separator: str) -> tuple[str, tuple[str, ...]]:
    key, *values = split_line(line, separator) or [""]
    return "" if key.startswith("#") else plain(key), tuple(values)


def parse_header(text: str, first_line: int, separator: str, times: FileTimes) -> Header:
    """Reads the header of a block, which starts at `first_line` of its file."""
    lines = text.split("\n")
    try:
        return _header(lines, separator, times)
    except _Fault as fault:
        place = Place(times.file, first_line + fault.index, lines[fault.index])
        raise UserError(fault.message.at(place)) from None


def _header(lines: list[str], separator: str, times: FileTimes) -> Header:
    entries: dict[str, tuple[str, ...]] = {}
    where: dict[str, int] = {}
    for index, line in enumerate(lines):
        key, values = _entry(line, separator)
        if key in _KEYS and entries.setdefault(key, values) != values and key != _COMMENT:
            raise _Fault(index, say("lila.key_twice", key=key.capitalize()))
        where.setdefault(key, index)
    width = len(entries.get("station", ()))
    if width > limits.COLUMNS_PER_BLOCK:
        raise _Fault(0, say("input.columns", limit=limits.COLUMNS_PER_BLOCK))
    labels = _labels(tuple((entries.get(key, ()), where.get(key, 0)) for key in _LABEL_KEYS))
    issues = []
    for label, text in zip(labels, _column(entries.get(_ISSUE, ()), width), strict=True):
        issue, zone = times.parse(text) if text else (NO_TIME, NO_ZONE)
        if (text and issue == NO_TIME) or zone != NO_ZONE:
            raise _Fault(where[_ISSUE], say("input.time", found=text))
        if not text and label.origin == "mes+vhs":
            raise _Fault(0, say("lila.needs_key", key="Vorhersagezeitpunkt", station=label.name))
        issues.append(NO_TIME if label.origin == "mes" else issue)
    comments = _column(entries.get(_COMMENT, ()), width)
    if width > 1 and len(columns := Counter(label.name for label in labels)) < width:
        marked = [
            label._replace(mark=UNDATED)
            if label.origin == "vhs" and issue == NO_TIME and columns[label.name] > 1
            else label
            for label, issue in zip(labels, issues, strict=True)
        ]
        labels = tuple(with_members(marked, issues, comments))
    return Header(labels, tuple(issues), comments)


def _column(values: tuple[str, ...], width: int) -> tuple[str, ...]:
    return tuple("" if value == "-" else value for value in values[:width]) + ("",) * (width - len(values))


@lru_cache(maxsize=2**12)
def _labels(entries: tuple[tuple[tuple[str, ...], int], ...]) -> tuple[Label, ...]:
    names = entries[0][0]
    if not names or not all(names):
        raise _Fault(0, say("lila.no_name"))
    labels = []
    columns = [_column(values, len(names)) for values, _ in entries[1:]]
    for name, origin, quantity, unit, zone, code, *others in zip(names, *columns, strict=True):
        for key, value in (("Datenursprung", origin), ("Datenart", quantity)):
            if not value:
                line = entries[_LABEL_KEYS.index(key.lower())][1]
                raise _Fault(line, say("lila.needs_key", key=key, station=name))
        if (clock := named_zone(zone) if zone else Zone()) is None:
            raise _Fault(entries[_LABEL_KEYS.index("zeitzone")][1], say("input.zone", found=zone))
        origin = re.sub(r"\s", "", origin).lower()
        traits = dict(zip(TRAITS, others, strict=True))
        traits["Zeitintervall"] = re.sub(r"^(\d+):(\d\d)(:00)?$", _interval, traits["Zeitintervall"])
        label = Label(name, origin, quantity.upper(), usual_unit(unit), clock.offset, code, others[0])
        labels.append(label._replace(traits=stated(traits), local_zone=clock.local))
    return tuple(labels)


def _interval(clock: re.Match[str]) -> str:
    """A spreadsheet turns 01:00 into 1:00 or 01:00:00."""
    return f"{clock[1].lstrip('0'):0>2}:{clock[2]}"
