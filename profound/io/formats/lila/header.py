"""Reads the `key;value;` lines that open a LILA block."""

import re
from collections import Counter
from collections.abc import Callable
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
EXCHANGE = "Austauschkennung"
_KEYS = {*_LABEL_KEYS, _ISSUE, _COMMENT, EXCHANGE.lower()}
# A run's time, or a serial number at the end, differs from forecast to forecast.
_RUN_TIME = re.compile(
    r"[-_. ]\d{3,}$|[-_. ]?(?<!\d)(?:19|20)\d\d-?[01]\d-?[0-3]\d(?:[-_T ]?\d\d(?::?\d\d){0,2})?Z?(?!\d)"
)
# The name runs up to a word that starts with a digit or is itself a key.
_IN_COMMENT = re.compile(
    r"(?i)\b(?:(modell?|modèle)|variante?) *[=:] *([^\s,;|()]+(?: [^\W\d][\w-]*+(?! *[=:]))*)"
)
_ORIGINS = ("vhs", "mes")

IsUsed = Callable[[Label], bool]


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


def parse_header(text: str, first_line: int, separator: str, times: FileTimes, is_used: IsUsed) -> Header:
    """Reads the header of a block, which starts at `first_line` of its file.

    A fault counts only where it concerns a series that `is_used` may accept.
    """
    lines = text.split("\n")
    try:
        return _header(lines, separator, times, is_used)
    except _Fault as fault:
        place = Place(times.file, first_line + fault.index, lines[fault.index])
        raise UserError(fault.message.at(place)) from None


def _header(lines: list[str], separator: str, times: FileTimes, is_used: IsUsed) -> Header:
    entries: dict[str, tuple[str, ...]] = {}
    where: dict[str, int] = {}
    twice: list[_Fault] = []
    remarks: list[tuple[str, ...]] = []
    for index, line in enumerate(lines):
        key, values = _entry(line, separator)
        if key in _KEYS and entries.setdefault(key, values) != values and key != _COMMENT:
            twice.append(_Fault(index, say("lila.key_twice", key=key.capitalize())))
            if key in ("datenart", "datenursprung"):
                raise twice[0]
        if key == _COMMENT:
            remarks.append(values)
        where.setdefault(key, index)
    width = len(entries.get("station", ()))
    if width > limits.COLUMNS_PER_BLOCK:
        raise _Fault(0, say("input.columns", limit=limits.COLUMNS_PER_BLOCK))
    labels, faults = _labels(tuple((entries.get(key, ()), where.get(key, 0)) for key in _LABEL_KEYS))
    if twice and any(map(is_used, labels)):
        raise twice[0]
    for label, index, message in faults:
        if any(is_used(label._replace(origin=label.origin or origin)) for origin in _ORIGINS):
            raise _Fault(index, message)
    issues = []
    for label, text in zip(labels, _column(entries.get(_ISSUE, ()), width), strict=True):
        issue, zone = times.parse(text) if text else (NO_TIME, NO_ZONE)
        if ((text and issue == NO_TIME) or zone != NO_ZONE) and is_used(label):
            raise _Fault(where[_ISSUE], say("input.time", found=text))
        if not text and label.origin == "mes+vhs" and is_used(label):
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
    if remarks or EXCHANGE.lower() in entries:
        exchanges = _column(entries.get(EXCHANGE.lower(), ()), width)
        said = [
            ";".join(text for line in remarks for text in (line[column : column + 1] if width > 1 else line))
            for column in range(width)
        ]
        labels = tuple(map(_with_further_traits, labels, exchanges, said))
    return Header(labels, tuple(issues), comments)


@lru_cache(maxsize=2**12)
def _with_further_traits(label: Label, exchange: str, comment: str) -> Label:
    """Adds the exchange id without the time of the run, and a forecast's model and variant from its comment.

    The members of an ensemble are told apart already, and must stay one series.
    """
    if label.member:
        return label
    traits = dict(label.traits)
    for model, name in _IN_COMMENT.findall(comment) if label.origin != "mes" else ():
        traits.setdefault("Modell" if model else "Variante", _RUN_TIME.sub("", name))
    traits[EXCHANGE] = _RUN_TIME.sub("", exchange)
    return label._replace(traits=stated({key: traits.get(key, "") for key in (*TRAITS, EXCHANGE)}))


def _column(values: tuple[str, ...], width: int) -> tuple[str, ...]:
    return tuple("" if value == "-" else value for value in values[:width]) + ("",) * (width - len(values))


@lru_cache(maxsize=2**12)
def _labels(
    entries: tuple[tuple[tuple[str, ...], int], ...],
) -> tuple[tuple[Label, ...], tuple[tuple[Label, int, Message], ...]]:
    """The label of each column, and the faults, each with its label and the index of its line."""
    names = entries[0][0]
    if not names or not all(names):
        raise _Fault(0, say("lila.no_name"))
    labels = []
    faults: list[tuple[Label, int, Message]] = []
    columns = [_column(values, len(names)) for values, _ in entries[1:]]
    for name, origin, quantity, unit, zone, code, *others in zip(names, *columns, strict=True):
        own = []
        for key, value in (("Datenursprung", origin), ("Datenart", quantity)):
            if not value:
                line = entries[_LABEL_KEYS.index(key.lower())][1]
                own.append((line, say("lila.needs_key", key=key, station=name)))
        if (clock := named_zone(zone) if zone else Zone()) is None:
            own.append((entries[_LABEL_KEYS.index("zeitzone")][1], say("input.zone", found=zone)))
            clock = Zone()
        origin = re.sub(r"\s", "", origin).lower()
        traits = dict(zip(TRAITS, others, strict=True))
        traits["Zeitintervall"] = re.sub(r"^(\d+):(\d\d)(:00)?$", _interval, traits["Zeitintervall"])
        label = Label(name, origin, quantity.upper(), usual_unit(unit), clock.offset, code, others[0])
        labels.append(label._replace(traits=stated(traits), local_zone=clock.local))
        faults += [(labels[-1], *fault) for fault in own]
    return tuple(labels), tuple(faults)


def _interval(clock: re.Match[str]) -> str:
    """A spreadsheet turns 01:00 into 1:00 or 01:00:00."""
    return f"{clock[1].lstrip('0'):0>2}:{clock[2]}"
