"""Says what the headings of a table mean, by the vocabulary in `csv_words.toml`."""

import re
import tomllib
from collections.abc import Mapping
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from profound.spelling import plain
from profound.text.units import measures, usual_unit
from profound.text.zones import Zone, named_zone

_WORDS = tomllib.loads(Path(__file__).with_name("csv_words.toml").read_text(encoding="utf-8"))


def _meanings(section: str) -> dict[str, str]:
    return {word: meaning for meaning, words in _WORDS[section].items() for word in words.split()}


_COLUMNS, _OTHER_COLUMNS = _meanings("columns"), _meanings("other_columns")
TRAITS, QUANTITIES, STATISTICS = _meanings("traits"), _meanings("quantities"), _meanings("statistics")
ROLES = _OTHER_COLUMNS | _COLUMNS
TITLE_KEYS = ROLES | TRAITS | _meanings("titles")
VALUE_WORDS = {*_WORDS["values"].split(), *QUANTITIES, *STATISTICS}
SECONDARY = set(_WORDS["secondary"].split())
ROWS_FOLLOW = set(_WORDS["rows_follow"].split())
LEADS_IN_HOURS = set(_WORDS["leads_in_hours"].split())
IRRELEVANT = set(_WORDS["irrelevant"].split())
LEAD_SECONDS = {word: int(seconds) for word, seconds in _meanings("lead_units").items()}
REMARK = re.compile(_WORDS["remarks"])
IMPLIED_UNITS: Mapping[str, Mapping[str, str]] = _WORDS["implied_units"]

_DATE_THEN_CLOCK = {("datum", "zeit"), ("date", "time")}
_WITH_BRACKETS = re.compile(r"(.*?)\s*[\[(]([^\])]*)[\])]")
_WITH_ENDING = re.compile(r"(.+?)(?: in | en |[ _])(\S+)")
_ZONE_WORD = re.compile(r"[A-Za-z][A-Za-z_/]+(?: ?[+-] ?\d\d?(?::?\d\d)?)?")
_LONGEST_HEADING = 200
_ABBREVIATED_ZONE = re.compile(r"[A-Z]{1,3}[SD]T")
LOCAL_TIME = re.compile(
    r"(?i)(orts|lokal|sommer|winter|normal)zeit|(lokale|gesetzliche)r? zeit|(?<![a-z])(local|lokal|l[ée]gal)e?(?![a-z])"
)


class Heading(NamedTuple):
    """A column's heading, taken apart.

    `word` is the plain form of `name`; `note` is the unit or zone that follows it.
    """

    name: str
    word: str
    note: str


def heading_of(cell: str) -> Heading:
    """Takes a heading apart into its name and the unit or zone after it."""
    return _heading(cell) if len(cell) < _LONGEST_HEADING else Heading(cell, "", "")


@lru_cache(maxsize=4096)
def _heading(cell: str) -> Heading:
    if match := _WITH_BRACKETS.fullmatch(cell):
        return Heading(match[1], _word(match[1]), match[2])
    if match := _WITH_ENDING.fullmatch(cell):
        word = plain(match[1])
        is_time = ROLES.get(word) in ("time", "issue", "clock", "issue_clock")
        is_lead = ROLES.get(word) == "lead" and plain(match[2]) in LEAD_SECONDS
        if (
            is_lead
            or (
                is_time
                and (
                    zone_in(match[2])
                    or _ABBREVIATED_ZONE.fullmatch(match[2])
                    or LOCAL_TIME.fullmatch(match[2])
                )
            )
            or (word in VALUE_WORDS and measures(usual_unit(match[2])))
        ):
            return Heading(match[1], word, match[2])
    return Heading(cell, _word(cell), "")


def _word(name: str) -> str:
    """A quantity in two languages, such as `Discharge / Débit`, goes by the first."""
    first, _, second = map(plain, name.partition("/"))
    return first if first in QUANTITIES and QUANTITIES[first] == QUANTITIES.get(second) else plain(name)


def zone_in(text: str) -> Zone | None:
    """Gives the zone that a text such as `MEZ (UTC+1)` names, if it names just one."""
    zones = {named_zone(word) for word in _ZONE_WORD.findall(text)} - {None}
    return zones.pop() if len(zones) == 1 else None


def roles_of(cells: list[str]) -> list[str]:
    """Says what each column means; empty where its heading does not say."""
    words = [heading_of(cell).word for cell in cells]
    roles = [_COLUMNS.get(word, "") for word in words]
    for number, pair in enumerate(pairwise(words), 1):
        if pair in _DATE_THEN_CLOCK:
            roles[number] = "clock"
    if not _OTHER_COLUMNS.keys().isdisjoint(words):
        for word, role in _OTHER_COLUMNS.items():
            if role not in roles and word in words:
                roles[words.index(word)] = role
    return _with_clocks(_in_company(roles, words, cells), words)


def _in_company(roles: list[str], words: list[str], cells: list[str]) -> list[str]:
    """Some headings have a meaning only beside certain others."""
    if {"startdate", "valuedate"} <= set(words) and "issue" not in roles:  # WRES
        roles[words.index("startdate")] = "issue"
    if {"datetime", "date"} <= set(words) and "clock" not in roles:  # Environment Agency
        roles[words.index("date")] = ""
    is_bilingual = any(word in QUANTITIES and " / " in cell for word, cell in zip(words, cells, strict=True))
    if is_bilingual and words[0] == "id" and not {"gauge", "code"} & set(roles):  # Water Survey of Canada
        roles[0] = "code"
    return roles


def _with_clocks(roles: list[str], words: list[str]) -> list[str]:
    """A clock that follows the issue time belongs to that."""
    for number in range(1, len(roles)):
        is_clock = ROLES.get(words[number]) == "clock"
        if is_clock and roles[number - 1] == "issue" and "issue_clock" not in roles:
            roles[number] = "issue_clock"
        elif is_clock and roles[number - 1] == "time" and "clock" not in roles:
            roles[number] = "clock"
    return roles
