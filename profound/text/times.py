"""Reads times and time zones in the spellings that files have, and writes columns of times."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date
from functools import cached_property, lru_cache
from itertools import chain
from pathlib import Path

import numpy as np

from profound.arrays import IntArray
from profound.clock import DAY, HOUR
from profound.messages import Place
from profound.text.files import refusal
from profound.text.months import with_month_number
from profound.text.tables import table_chunks
from profound.text.workbook import counts_from_1904

NO_TIME = -(2**62)
NO_ZONE = 2**30

FIRST_SHORT_YEAR = 1950  # 50 is 1950, and 49 is 2049

_CLOCK = (
    r"(?:(?:T|,? +(?:um |à |at )?)(?P<hour>\d\d?)"
    r"(?:(?::| ?h ?|\.(?=\d\d ?Uhr))(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d+))?)?)?(?: ?h)?"
    r"(?: ?(?P<half>[AP]M))?(?: ?Uhr)? ?(?P<zone>Z|TU|(?:UTC|GMT|TU)?[+-]\d\d?(?::?\d\d)?|[A-Z]{3,4})?)?"
)
_SPELLINGS = [
    re.compile(pattern, re.IGNORECASE | re.ASCII)
    for pattern in (
        r"(?P<day>\d\d?)\.(?P<month>\d\d?)\.(?P<year>\d{4}|\d\d)" + _CLOCK,
        r"(?P<year>\d{4})[-/](?P<month>\d\d?)[-/](?P<day>\d\d?)" + _CLOCK,
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)T?(?P<hour>\d\d)(?P<minute>\d\d)?(?P<second>\d\d)?"
        r"(?P<zone>Z|[+-]\d\d(?:\d\d)?)?",
    )
]
_SLASHED = re.compile(r"(\d\d?)[/-](\d\d?)[/-](\d{4}|\d\d)(?!\d)", re.ASCII)
_SERIAL = re.compile(r"([2-5]\d{4})(?:[.,](\d{1,20}))?", re.ASCII)
_SERIAL_OF_1970 = 25569
_SERIAL_OF_1904 = 1462
_NAMED_ZONES = {"Z": 0, "UTC": 0, "TU": 0, "GMT": 0, "MEZ": 1, "CET": 1, "MESZ": 2, "CEST": 2}
_EPOCH_DAY = date(1970, 1, 1).toordinal()


def seconds_of(year: int, month: int, day: int, hour: int = 0, minute: int = 0, second: int = 0) -> int:
    """Gives a date and time as seconds since 1970.

    `NO_TIME` if there is no such time. Hour 24 is midnight of the next day.
    """
    clock = hour * HOUR + minute * 60 + second
    if not (1000 <= year < 9000 and hour >= 0 and 0 <= minute < 60 and 0 <= second < 60 and clock <= DAY):
        return NO_TIME
    try:
        return (date(year, month, day).toordinal() - _EPOCH_DAY) * DAY + clock
    except (ValueError, OverflowError):
        return NO_TIME


@lru_cache(maxsize=2**17)
def parse_time(text: str) -> tuple[int, int]:
    """Reads a time in any known spelling.

    Gives the seconds as the text's clock shows them, or `NO_TIME`; and its offset from UTC, or `NO_ZONE`.
    """
    match = next(filter(None, (spelling.fullmatch(text) for spelling in _SPELLINGS)), None)
    if match is None and (numeric := with_month_number(text)):
        match = _SPELLINGS[0].fullmatch(numeric)
    if match is None:
        return NO_TIME, NO_ZONE
    year, month, day, hour, minute, second = (
        int(part or 0) for part in match.group("year", "month", "day", "hour", "minute", "second")
    )
    if len(match["year"]) == 2:
        year = _full_year(year)
    optional = match.groupdict()
    if half := optional.get("half"):
        hour = hour % 12 + 12 * (half.upper() == "PM") if 1 <= hour <= 12 else -1
    zone = parse_zone(match["zone"]) if match["zone"] else NO_ZONE
    if zone is None:
        return NO_TIME, NO_ZONE
    seconds = seconds_of(year, month, day, hour, minute, second)
    return seconds + (seconds != NO_TIME and (optional.get("fraction") or "0") >= "5"), zone


def parse_times(texts: Iterable[str]) -> tuple[IntArray, IntArray]:
    """Reads many times: their seconds and their offsets from UTC, as `parse_time` gives them."""
    parsed = np.fromiter(chain.from_iterable(map(parse_time, texts)), np.int64)
    return parsed[::2].copy(), parsed[1::2].copy()


def _full_year(year: int) -> int:
    return FIRST_SHORT_YEAR + (year - FIRST_SHORT_YEAR) % 100 if year < 100 else year


def _bare_number_time(text: str) -> int:
    """`20240312`, or Excel's count of days rounded to the minute; `NO_TIME` for any other text."""
    if re.fullmatch(r"(19|20)[0-9]{6}", text):
        return parse_time(f"{text}00")[0]
    if not (match := _SERIAL.fullmatch(text)):
        return NO_TIME
    decimals = match[2] or "0"
    minutes = round(float(f"0.{decimals}") * DAY / 60)
    if len(decimals) < 4 and minutes % (5 if len(decimals) == 3 else 180):
        return NO_TIME  # 45363.04 has lost its minute
    return (int(match[1]) - _SERIAL_OF_1970) * DAY + minutes * 60


@lru_cache(maxsize=256)
def parse_zone(text: str) -> int | None:
    """Reads a fixed offset from UTC in seconds; None if the text names none."""
    spelling = r"(ETC/)?([A-Z]*)(?:([+-]?)([0-9]{1,2})(?::?([0-5][0-9]))?H?)?"
    match = re.fullmatch(spelling, text.upper().replace(" ", ""))
    if not match or (match[2] not in _NAMED_ZONES and (match[2] or not match[4])):
        return None
    sign = (-1 if match[3] == "-" else 1) * (-1 if match[1] else 1)  # Etc/GMT-1 is UTC+1
    offset = sign * (int(match[4] or 0) * HOUR + int(match[5] or 0) * 60)
    offset += _NAMED_ZONES.get(match[2], 0) * HOUR
    return offset if abs(offset) <= 14 * HOUR else None


def zone_text(offset: int) -> str:
    """Spells an offset from UTC as `UTC`, `UTC+1` or `UTC+5:30`."""
    hours, minutes = divmod(abs(offset) // 60, 60)
    return f"UTC{'-' if offset < 0 else '+'}{hours}{f':{minutes:02}' if minutes else ''}" if offset else "UTC"


def iso_offset(offset: int) -> str:
    """Spells an offset from UTC as ISO 8601 does: `+01:00`."""
    return f"{'-' if offset < 0 else '+'}{abs(offset) // HOUR:02}:{abs(offset) % HOUR // 60:02}"


def looks_like_time(text: str) -> bool:
    """Tells whether a text is a time.

    False for a short bare number, which could be a value or a station's number.
    """
    if match := _SLASHED.match(text):
        text = f"01.01.{match[3]}{text[match.end() :]}"
    return parse_time(text)[0] != NO_TIME


def could_be_time(text: str) -> bool:
    """Tells whether `FileTimes` reads a text, in a column that is known to hold times."""
    return looks_like_time(text) or _bare_number_time(text) != NO_TIME


@dataclass(frozen=True)
class FileTimes:
    """The reader of times for one file. The whole file decides whether `03/04/2024` is March or April."""

    file: Path

    def parse(self, text: str) -> tuple[int, int]:
        """Reads one time as `parse_time` does, and also dates with slashes and bare numbers."""
        if match := _SLASHED.match(text):
            day, month = (match[1], match[2]) if self._day_first else (match[2], match[1])
            text = f"{day}.{month}.{match[3]}{text[match.end() :]}"
        seconds, zone = parse_time(text)
        if seconds == NO_TIME:
            seconds = _bare_number_time(text)
            if seconds != NO_TIME and _SERIAL.fullmatch(text) and self._counts_from_1904:
                seconds += _SERIAL_OF_1904 * DAY
        return seconds, zone

    def column(self, texts: list[str]) -> tuple[IntArray, IntArray]:
        """Reads many times: their seconds and their offsets from UTC."""
        seconds, zones = parse_times(texts)
        for index in np.flatnonzero(seconds == NO_TIME).tolist():
            if texts[index][:1].isdigit():
                seconds[index], zones[index] = self.parse(texts[index])
        return seconds, zones

    @cached_property
    def _counts_from_1904(self) -> bool:
        return counts_from_1904(self.file)

    @cached_property
    def _day_first(self) -> bool:
        dates: set[tuple[int, ...]] = set()
        place = Place(self.file)
        spelling = re.compile(rf'(?:^|[;,\t])[ "]*{_SLASHED.pattern}(?![/-])', re.ASCII | re.MULTILINE)
        for chunk in table_chunks(self.file):
            text = chunk.data.decode()
            if not dates and (first := spelling.search(text)):
                place = chunk.place(text.count("\n", 0, first.end()))
            dates.update(tuple(map(int, found)) for found in set(spelling.findall(text)))
        day_first, month_first = (any(found[i] > 12 for found in dates) for i in (0, 1))
        if day_first == month_first and any(first != second for first, second, _ in dates):
            raise refusal(place, "input.slashes")
        if _may_start_with_year(dates, day_first):
            raise refusal(place, "input.short_year")
        return day_first


def _may_start_with_year(dates: set[tuple[int, ...]], day_first: bool) -> bool:
    """Whether dates such as `24/03/12` lie as close together with the year first as with the year last."""
    year_first = [seconds_of(_full_year(a), b, c) for a, b, c in dates]
    year_last = [seconds_of(_full_year(c), *((b, a) if day_first else (a, b))) for a, b, c in dates]
    if not dates or NO_TIME in year_first or year_first == year_last:
        return False
    return max(year_first) - min(year_first) <= max(year_last) - min(year_last)


def time_texts(times: IntArray, spell: Callable[[int], str]) -> list[str]:
    """Spells a column of times. Each distinct time is spelt once."""
    distinct, which = np.unique(times, return_inverse=True)
    return list(np.array([spell(time) for time in distinct.tolist()], dtype=object)[which])
