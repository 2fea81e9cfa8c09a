"""Reads dates whose month is a German, English or French name."""

import re

_NAMES = (
    "januar jänner january janvier",
    "februar feber february février fevrier",
    "märz maerz mrz march mars",
    "april avril",
    "mai may",
    "juni june juin",
    "juli july juillet",
    "august août aout",
    "september septembre",
    "oktober october octobre",
    "november novembre",
    "dezember december décembre decembre",
)
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_NAMES, 1)
    for name in names.split()
    for length in (3, 4, 5, len(name))
    if name[:length] != "jui"  # juin or juillet
}
_WEEKDAY = r"(?:(?:mo|di|mi|do|fr|sa|so|tu|we|th|su|lu|ma|me|je|ve)[a-z]{0,8}\.?,? )?"
_DAY = r"(?P<day>[0-9]{1,2})(?:er|st|nd|rd|th)?"
_MONTH = r"(?P<month>[^\W\d_]{3,9})"
_SPELLINGS = [
    re.compile(_WEEKDAY + spelling + r"(?P<clock>(?:[ ,T].*)?)", re.IGNORECASE)
    for spelling in (
        _DAY + r"[. /-]{0,2}" + _MONTH + r"[., /-]{0,2}(?P<year>[0-9]{4}|[0-9]{2})",
        _MONTH + r"\.? " + _DAY + r",? (?P<year>[0-9]{4})",
        r"(?P<year>[0-9]{4})[ /-]" + _MONTH + r"[ /-]" + _DAY,
    )
]


def with_month_number(text: str) -> str:
    """Respells `12. März 2024 06:00` as `12.3.2024 06:00`; empty if the text is no such date."""
    for spelling in _SPELLINGS:
        if (match := spelling.fullmatch(text)) and (month := _MONTHS.get(match["month"].lower())):
            return f"{match['day']}.{month}.{match['year']}{match['clock']}"
    return ""
