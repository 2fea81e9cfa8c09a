"""Knows the units of discharge and water level, and the factors between them."""

import re
import unicodedata

_SIZES = {
    "Q": {"m3/s": 1.0, "l/s": 0.001, "cfs": 0.3048**3, "kcfs": 1000 * 0.3048**3},
    "W": {"m": 1.0, "dm": 0.1, "cm": 0.01, "mm": 0.001, "ft": 0.3048},
}
_SPELLINGS = {
    "m3/s": "cbm/s cms m3s-1 m3/sec cbm/sec cumec cumecs m3s m3.s-1 cubicmeterpersecond cubicmetrepersecond",
    "l/s": "l/sec ls-1 l.s-1 literpersecond litrepersecond",
    "m": "meter metre meters metres",
    "cm": "centimeter centimetre zentimeter",
    "ft": "feet",
    "cfs": "ft3/s ft3s-1",
}
_SAME = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_OTHER_PARAMETER = re.compile(r"(?i)(n|p|t|map|qpf)([._ -].*)?|.*(nieder|precip|rain|snow|schnee|temp).*")
_OTHER_UNIT = re.compile(r"°|%|g/(l|m)|mol/|S/c?m|\bm/s|hPa")
_PARAMETERS = {
    "Q": re.compile(r"(?i)q([._ -].*|(m|i[xn])n?[jm])?|.*(abfluss|durchfluss|discharge|flow|d[eé]bit).*"),
    "W": re.compile(
        r"(?i)[wh]([._ -].*|i[xn]n?[jm])?|.*(wasserstand|pegelstand|level|stage|ga?u?ge.height|hauteur).*"
    ),
}


def usual_unit(text: str) -> str:
    """Gives one spelling for each unit that we know; other units as they are; empty if none is stated."""
    normal = unicodedata.normalize("NFKC", text).replace("\u2212", "-")
    key = re.sub(r"^(in|en) |[\s^*\[\]]", "", normal).lower()
    key = _SAME.get(key, key)
    return key if measures(key) else text.strip("-?[] ")


def measures(unit: str) -> str:
    """Says what a unit measures: `Q` or `W` for a known unit, else empty."""
    return next((quantity for quantity, sizes in _SIZES.items() if unit in sizes), "")


def has_other_unit(text: str) -> bool:
    """Tells whether the text holds a unit of something else, such as temperature or conductivity."""
    return bool(_OTHER_UNIT.search(text))


def quantity_of(unit: str, parameter: str = "") -> str:
    """Infers a quantity that a format does not state: `Q`, `W`, the parameter if it is neither, or empty."""
    if measures(unit) == "Q":
        return "Q"
    if _OTHER_PARAMETER.fullmatch(parameter):
        return parameter
    if measures(unit) and unit != "mm":  # more often rain than a level
        return "W"
    return next((quantity for quantity, names in _PARAMETERS.items() if names.fullmatch(parameter)), "")


def factor(source: str, target: str) -> float | None:
    """Gives the factor that turns `source` into `target`; 1 if either is not stated; None if nothing does."""
    if not source or not target or source.casefold() == target.casefold():
        return 1.0
    sizes = _SIZES.get(measures(source), {})
    return sizes[source] / sizes[target] if target in sizes else None


def shown_unit(unit: str) -> str:
    """Spells a unit for people to read, as in `m³/s`."""
    return unit.replace("m3/s", "m³/s")
