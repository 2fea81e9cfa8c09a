"""The kinds of value that a setting can take, on the command line and in `profound.toml`."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime

from profound.clock import to_datetime
from profound.messages import Message, say


@dataclass(frozen=True)
class Kind:
    """Which values a setting takes. `read` gives the value that a text stands for, or None if it is not one.

    `placeholder` stands for the value in the help. `types` are those that TOML may give it.
    """

    read: Callable[[str], object]
    expected: Message
    placeholder: str = ""
    types: tuple[type, ...] = (str,)
    choices: tuple[str, ...] = ()


SWITCH = Kind(lambda text: text == "True", say("usage.switch"), types=(bool,))


def text(placeholder: str, *further_types: type) -> Kind:
    """Takes any text."""
    return Kind(str, say("usage.text"), placeholder, (str, *further_types))


def at_least(least: int, placeholder: str = "N") -> Kind:
    """Takes a whole number."""

    def read(text: str) -> int | None:
        with suppress(ValueError):
            return int(text) if int(text) >= least else None
        return None

    return Kind(read, say("usage.integer", least=least), placeholder, (int,))


def number(placeholder: str, low: float = -math.inf, high: float = math.inf) -> Kind:
    """Takes a number between two others, with a decimal point or comma."""

    def read(text: str) -> float | None:
        with suppress(ValueError):
            value = float(text.replace(",", "."))
            return value if low < value < high else None
        return None

    expected = (
        say("usage.between", low=round(low, 6) + 0.0, high=high)
        if math.isfinite(low)
        else say("usage.number")
    )
    return Kind(read, expected, placeholder, (int, float))


def one_of(*choices: str) -> Kind:
    """Takes one of some words, in any letter case."""
    spelt = {choice.lower(): choice for choice in choices}
    return Kind(lambda text: spelt.get(text.lower()), say("control.one_of", choices=choices), choices=choices)


def among(placeholder: str, *numbers: int) -> Kind:
    """Takes one of some whole numbers."""
    spelt = {str(one): one for one in numbers}
    return Kind(spelt.get, say("control.one_of", choices=numbers), placeholder, (int,))


def _hours(text: str) -> tuple[float, ...] | None:
    with suppress(ValueError):
        found = tuple(map(float, text.split(",")))
        return found if all(0 < one < 1e6 for one in found) else None
    return None


HOURS = Kind(_hours, say("usage.number"), "HOURS", (str, int, float))


def _date(text: str) -> datetime | None:
    from profound.text.times import NO_TIME, NO_ZONE, parse_time  # loads NumPy, which --help does not need

    seconds, zone = parse_time(text + "00" * (len(text) == 8 and text.isdigit()))
    return None if seconds == NO_TIME or zone != NO_ZONE else to_datetime(seconds)


DATE = Kind(_date, say("usage.date"), "DATE", (str, date, datetime))
