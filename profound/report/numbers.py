"""Spells numbers for people, on pages and in the terminal."""

import math

from profound.clock import rounded_hours
from profound.messages import Language, with_decimal_mark


def decimals_for(value: float) -> int:
    """Gives the decimals that show a number to about three significant digits."""
    return min(4, max(0, 2 - math.floor(math.log10(abs(value) or 1))))


def number(value: float, language: Language, decimals: int | None = None) -> str:
    """Writes a number with the language's decimal mark, by default to about three significant digits."""
    if not math.isfinite(value):
        return "–"
    if decimals is None:
        decimals = decimals_for(value)
    text = f"{round(value, decimals) + 0.0:.{decimals}f}".replace("-", "−")
    return with_decimal_mark(text, language)


def exact(value: float, language: Language) -> str:
    """Writes a number to ten significant digits at most, with the language's decimal mark."""
    return with_decimal_mark(f"{value:.10g}", language)


def hours(seconds: int, language: Language) -> str:
    """Writes a lead in hours, with the language's decimal mark."""
    return exact(rounded_hours(seconds), language)
