"""Finds time zones by name, with or without summer time."""

from datetime import datetime, timedelta
from functools import cache
from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

from profound.clock import HOUR
from profound.spelling import plain
from profound.text.times import parse_zone

_WITH_SUMMER_TIME = {
    **dict.fromkeys(("mezmesz", "meszmez", "cetcest", "cestcet"), "Europe/Berlin"),
    "gmtbst": "Europe/London",
    "estedt": "America/New_York",
    "cstcdt": "America/Chicago",
    "mstmdt": "America/Denver",
    "pstpdt": "America/Los_Angeles",
}
# Hours ahead of UTC. These count only in capitals, since "est" is a French word.
# AST, BST, CDT, CST and IST are left out: each is in common use for several zones.
_ABBREVIATIONS = {
    "EST": -5, "EDT": -4, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "AKST": -9, "AKDT": -8, "HST": -10,
    "EET": 2, "EEST": 3, "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13,
}  # fmt: skip


class Zone(NamedTuple):
    """A time zone: either a fixed `offset` from UTC in seconds, or the key of a `local` zone that has summer
    time.
    """

    offset: int | None = None
    local: str = ""


@cache
def _keys() -> dict[str, str]:
    return {key.casefold(): key for key in available_timezones() if "/" in key}


def named_zone(text: str) -> Zone | None:
    """Reads a zone's name: `UTC+1`, `MEZ` (UTC+1 all year), `MEZ/MESZ` or `Europe/Berlin`.

    Gives None if the text names no zone.
    """
    if (offset := parse_zone(text)) is not None:
        return Zone(offset)
    if text.strip() in _ABBREVIATIONS:
        return Zone(_ABBREVIATIONS[text.strip()] * HOUR)
    if plain(text) in _WITH_SUMMER_TIME:
        return Zone(local=_WITH_SUMMER_TIME[plain(text)])
    key = _keys().get(text.strip().casefold()) if "/" in text else None
    return Zone(local=key) if key else None


def offset_at(key: str, wall_clock: datetime, *, second_time: bool = False) -> int:
    """Gives the seconds by which a zone's clock is ahead of UTC at a time.

    Of an hour that the clocks show twice, the first counts unless `second_time`.
    """
    offset = wall_clock.replace(tzinfo=ZoneInfo(key), fold=second_time).utcoffset()
    return (offset or timedelta()) // timedelta(seconds=1)


def standard_offset(key: str, year: int) -> int:
    """Gives the seconds by which a zone's winter time is ahead of UTC in a year."""
    return min(offset_at(key, datetime(year, month, 15)) for month in (1, 7))
