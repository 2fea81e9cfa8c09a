"""The `key;value;` lines that open a LILA block."""

import re
from dataclasses import dataclass
from functools import lru_cache

from profound import limits
from profound.formats.series import Label
from profound.messages import Message, Place, UserError, say
from profound.spelling import plain
from profound.text.cells import split_line
from profound.text.times import NO_TIME, NO_ZONE, FileTimes, parse_zone
from profound.text.units import usual_unit

FILE_KEYS = {"sprache", "langue", "gesamtkommentar", "commentaireentiere"}
_LABEL_KEYS = (
    "station",
    "datenursprung",
    "datenart",
    "dimension",
    "zeitzone",
    "stationskennung",
    "stationsnummer",
)
_ISSUE, _COMMENT = "vorhersagezeitpunkt", "kommentar"
_KEYS = {*_LABEL_KEYS, _ISSUE, _COMMENT}


@dataclass(frozen=True)
class Header:
    """For each column of a block: its label, issue time and comment."""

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
    lines = text.split("\n")
    try:
        return _header(lines, separator, times)
    except _Fault as fault:
        raise UserError(
            fault.message.at(Place(times.file, first_line + fault.index, lines[fault.index]))
        ) from None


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
        issues.append(issue)
    return Header(labels, tuple(issues), _column(entries.get(_COMMENT, ()), width))


def _column(values: tuple[str, ...], width: int) -> tuple[str, ...]:
    return tuple("" if value == "-" else value for value in values[:width]) + ("",) * (width - len(values))


@lru_cache(maxsize=2**12)
def _labels(entries: tuple[tuple[tuple[str, ...], int], ...]) -> tuple[Label, ...]:
    names = entries[0][0]
    if not names or not all(names):
        raise _Fault(0, say("lila.no_name"))
    labels = []
    columns = [_column(values, len(names)) for values, _ in entries[1:]]
    for name, origin, quantity, unit, zone, code, number in zip(names, *columns, strict=True):
        for key, value in (("Datenursprung", origin), ("Datenart", quantity)):
            if not value:
                line = entries[_LABEL_KEYS.index(key.lower())][1]
                raise _Fault(line, say("lila.needs_key", key=key, station=name))
        offset = parse_zone(zone) if zone else None
        if zone and offset is None:
            raise _Fault(entries[_LABEL_KEYS.index("zeitzone")][1], say("input.zone", found=zone))
        origin = re.sub(r"\s", "", origin).lower()
        labels.append(Label(name, origin, quantity.upper(), usual_unit(unit), offset, code, number))
    return tuple(labels)
