"""Reads times and time zones in the spellings that files have, and writes columns of times."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import cached_property, lru_cache
from itertools import chain
from pathlib import Path

import numpy as np

from profound.arrays import IntArray
from profound.clock import DAY, HOUR
from profound.messages import Place, UserError, say
from profound.text.files import read_chunks

NO_TIME = -(2**62)
NO_ZONE = 2**30

_CLOCK = (
    r"(?:(?:T|,? +)(?P<hour>\d\d?)(?::(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]0+)?)?)?"
    r"(?: ?(?P<half>[AP]M))?(?: ?Uhr)? ?(?P<zone>Z|(?:UTC|GMT)?[+-]\d\d?(?::?\d\d)?|[A-Z]{3,4})?)?"
)
_SPELLINGS = [
    re.compile(pattern, re.IGNORECASE | re.ASCII)
    for pattern in (
        r"(?P<day>\d\d?)\.(?P<month>\d\d?)\.(?P<year>\d{4})" + _CLOCK,
        r"(?P<year>\d{4})[-/](?P<month>\d\d?)[-/](?P<day>\d\d?)" + _CLOCK,
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)T?(?P<hour>\d\d)(?P<minute>\d\d)?(?P<second>\d\d)?"
        r"(?P<zone>Z|[+-]\d\d(?:\d\d)?)?",
    )
]
_SLASHED = re.compile(r"(\d\d?)/(\d\d?)/(\d{4})", re.ASCII)
_NAMED_ZONES = {"Z": 0, "UTC": 0, "GMT": 0, "MEZ": 1, "CET": 1, "MESZ": 2, "CEST": 2}
_EPOCH_DAY = date(1970, 1, 1).toordinal()


def seconds_of(year: int, month: int, day: int, hour: int = 0, minute: int = 0, second: int = 0) -> int:
    """`NO_TIME` if there is no such time. Hour 24 is midnight of the next day."""
    clock = hour * HOUR + minute * 60 + second
    if not (1000 <= year < 9000 and hour >= 0 and 0 <= minute < 60 and 0 <= second < 60 and clock <= DAY):
        return NO_TIME
    try:
        return (date(year, month, day).toordinal() - _EPOCH_DAY) * DAY + clock
    except (ValueError, OverflowError):
        return NO_TIME


@lru_cache(maxsize=2**17)
def parse_time(text: str) -> tuple[int, int]:
    """Seconds as the text's clock shows them, or `NO_TIME`; and its offset from UTC, or `NO_ZONE`."""
    match = next(filter(None, (spelling.fullmatch(text) for spelling in _SPELLINGS)), None)
    if match is None:
        return NO_TIME, NO_ZONE
    year, month, day, hour, minute, second = (
        int(part or 0) for part in match.group("year", "month", "day", "hour", "minute", "second")
    )
    if half := match.groupdict().get("half"):
        hour = hour % 12 + 12 * (half.upper() == "PM") if 1 <= hour <= 12 else -1
    zone = parse_zone(match["zone"]) if match["zone"] else NO_ZONE
    if zone is None:
        return NO_TIME, NO_ZONE
    return seconds_of(year, month, day, hour, minute, second), zone


def parse_zone(text: str) -> int | None:
    """A fixed offset from UTC in seconds; None if the text names none."""
    spelling = r"(ETC/)?([A-Z]*)(?:([+-]?)([0-9]{1,2})(?::?([0-5][0-9]))?H?)?"
    match = re.fullmatch(spelling, text.upper().replace(" ", ""))
    if not match or (match[2] not in _NAMED_ZONES and (match[2] or not match[4])):
        return None
    sign = (-1 if match[3] == "-" else 1) * (-1 if match[1] else 1)  # Etc/GMT-1 is UTC+1
    offset = sign * (int(match[4] or 0) * HOUR + int(match[5] or 0) * 60)
    offset += _NAMED_ZONES.get(match[2], 0) * HOUR
    return offset if abs(offset) <= 14 * HOUR else None


def zone_text(offset: int) -> str:
    hours, minutes = divmod(abs(offset) // 60, 60)
    return f"UTC{'-' if offset < 0 else '+'}{hours}{f':{minutes:02}' if minutes else ''}" if offset else "UTC"


def looks_like_time(text: str) -> bool:
    return parse_time(_SLASHED.sub(r"01.01.\3", text))[0] != NO_TIME


@dataclass(frozen=True)
class FileTimes:
    """Reads the times of one file. The whole file decides whether `03/04/2024` is March or April."""

    file: Path

    def parse(self, text: str) -> tuple[int, int]:
        if "/" in text and (match := _SLASHED.match(text)):
            day, month = (match[1], match[2]) if self._day_first else (match[2], match[1])
            text = f"{day}.{month}.{match[3]}{text[match.end() :]}"
        return parse_time(text)

    def column(self, texts: list[str]) -> tuple[IntArray, IntArray]:
        parse = self.parse if "/" in "".join(texts) else parse_time
        parsed = np.fromiter(chain.from_iterable(map(parse, texts)), np.int64).reshape(-1, 2)
        return parsed[:, 0].copy(), parsed[:, 1].copy()

    @cached_property
    def _day_first(self) -> bool:
        pairs: set[tuple[int, int]] = set()
        place = Place(self.file)
        for chunk in read_chunks(self.file):
            text = chunk.data.decode()
            dates = list(re.finditer(r'(?m)(?:^|[;,\t])[ "]*(\d\d?)/(\d\d?)/\d{4}', text))
            if dates and not pairs:
                place = chunk.place(text.count("\n", 0, dates[0].end()))
            pairs.update((int(found[1]), int(found[2])) for found in dates)
        day_first, month_first = (any(pair[i] > 12 for pair in pairs) for i in (0, 1))
        if day_first == month_first and any(first != second for first, second in pairs):
            raise UserError(say("input.slashes").at(place))
        return day_first


def time_texts(times: IntArray, spell: Callable[[int], str]) -> list[str]:
    """Each distinct time is spelt once."""
    distinct, which = np.unique(times, return_inverse=True)
    return list(np.array([spell(time) for time in distinct.tolist()], dtype=object)[which])
