"""Reads what the lines around a table state: gauge, quantity, unit, zone and issue time."""

import re
from collections.abc import Iterable, Mapping

from profound.io.formats.batches import Label
from profound.io.formats.csv.words import (
    LOCAL_TIME,
    QUANTITIES,
    STATISTICS,
    TITLE_KEYS,
    TRAITS,
    heading_of,
    zone_in,
)
from profound.spelling import plain
from profound.text.cells import split_line
from profound.text.units import measures, quantity_of, usual_unit

Titles = Mapping[str, tuple[str, ...]]

RULE = re.compile(r"[ |+]*[-=_*]{4}[-=_*|+ ]*")
_KEY = re.compile(r'[#\s"]*+([^:;|=\t,"]{1,60}+)"?(:?)[" ]*+([;|=\t,]?)(.*)')
_ABOUT_TIME = re.compile(r"(?i)\b(zeit|uhrzeit|time|heure)")
_UNUSED = ("time", "clock", "lead", "value", "site")
_LONGEST_TITLE = 300


def title_of(line: str) -> tuple[str, tuple[str, ...]]:
    """Gives the meaning of a line such as `Einheit: cm` or `#station_name;Aubach`, and its entries."""
    match = _KEY.fullmatch(line.strip())
    key = TITLE_KEYS.get(plain(match[1]), "") if match else ""
    if not match or not key or key in _UNUSED:
        return "", ()
    entries = split_line(match[4], match[3]) if match[3] else [match[4].strip(' \t;,"')]
    return (key, tuple(entries)) if any(entries) else ("", ())


def read_titles(lines: Iterable[str]) -> Titles:
    """Reads what the title lines state. A line with a key wins over one in prose."""
    keyed: dict[str, tuple[str, ...]] = {}
    prose: dict[str, tuple[str, ...]] = {}
    for line in lines:
        key, entries = title_of(line)
        if key:
            keyed[key] = entries
        elif len(line) < _LONGEST_TITLE:
            prose |= _in_prose(line.strip('#;,\t" '))
    return prose | keyed


def _in_prose(line: str) -> dict[str, tuple[str, ...]]:
    """`Tageswerte Abfluss [m³/s]` and `Alle Zeiten in MEZ` have no key."""
    found: dict[str, tuple[str, ...]] = {}
    about = line if "time" in line.lower() else line.replace("MST", "")  # in German, a Messstelle
    is_about_time = _ABOUT_TIME.search(line) and not re.search(r"\d{4}|\d:\d\d:", line)
    if is_about_time and (zone_in(about) or LOCAL_TIME.search(line)):
        found["zone"] = (about,)
    if _meaning(line, QUANTITIES) and _unit_in(line) and not re.search(r"[;\t:]|\[.*\[", line):
        found["description"] = (line,)
    return found


def _unit_in(text: str) -> str:
    """A known unit at the end of the text, or any in square brackets."""
    unit = usual_unit(heading_of(text).note or text.rpartition(" ")[2])
    return unit if measures(unit) or text.endswith("]") else ""


def _meaning(text: str, meanings: Mapping[str, str]) -> str:
    """What the words of the text mean, if they agree. Single letters mean too many things."""
    words = [plain(word) for word in re.findall(r"[^\W\d_]{2,}", text)]
    found = {meanings[word] for word in words if word in meanings}
    return found.pop() if len(found) == 1 else ""


def stated_label(titles: Titles, column: int, width: int) -> Label:
    """Gives the label that the titles state for one column.

    A title as wide as the table has an entry for each.
    """
    said = {
        key: entries[column - 1] if column and len(entries) == width - 1 else next(filter(None, entries))
        for key, entries in titles.items()
    }
    parameter, description = said.get("parameter", ""), said.get("description", "")
    about = heading_of(said.get("quantity") or parameter)
    unit = usual_unit(said.get("unit") or about.note) or _unit_in(description)
    quantity = (
        quantity_of(unit, about.name if parameter else "")
        or QUANTITIES.get(about.word, "")
        or _meaning(f"{about.name} {description}", QUANTITIES)
    )
    traits = {key: said[key] for key in dict.fromkeys(TRAITS.values()) if said.get(key)}
    if statistic := _meaning(description, STATISTICS):
        traits.setdefault("statistic", statistic)
    return Label(
        said.get("gauge") or said.get("code", ""),
        quantity=quantity,
        unit=unit,
        code=said.get("code", ""),
        member=said.get("member", ""),
        parameter=parameter,
        traits=tuple(traits.items()),
    )


def footer(data: bytes) -> list[str]:
    """Gives the lines under a rule that closes the table."""
    lines = data[-2000:].decode(errors="ignore").split("\n")[1:]
    for number in reversed(range(len(lines))):
        if RULE.fullmatch(lines[number]):
            return [line for line in lines[number + 1 :] if line.strip()]
        if lines[number].lstrip(' "')[:1].isdigit():
            break
    return []
