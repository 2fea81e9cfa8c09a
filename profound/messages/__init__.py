"""The message catalogue: the TOML files here give each text in German, English and French.

Code passes `Message` values around and never sees a language; they become text at the edge.

A text is a format string, with two additions. A float gets the language's decimal mark, so a number that the
user is to type comes as a string. And `{count} {count:pair is|pairs are}` takes the singular or the plural
that suits the field: a number, or a list by its length. In French, 0 takes the singular.
"""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Literal

Language = Literal["de", "en", "fr"]
LANGUAGES: tuple[Language, ...] = ("de", "en", "fr")

PLURAL = re.compile(r"\{(\w+):([^{}|]*)\|([^{}|]*)\}")

_LONGEST_FIELD = 300
_LONGEST_LIST = 30
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


@cache
def _texts_in(name: str) -> dict[str, dict[str, str]]:
    return tomllib.loads(Path(__file__).with_name(f"{name}.toml").read_text(encoding="utf-8"))


def catalogue(name: str = "*") -> dict[str, dict[str, str]]:
    """Gives the texts by key and then by language.

    The key `control.unknown` is `[unknown]` in `control.toml`.
    """
    files = sorted(Path(__file__).parent.glob(f"{name}.toml"))
    return {f"{file.stem}.{key}": texts for file in files for key, texts in _texts_in(file.stem).items()}


@dataclass(frozen=True)
class Place:
    """A file, and where known a line of it with its text."""

    file: Path
    line: int = 0
    text: str = ""


@dataclass(frozen=True)
class Message:
    """A text of the catalogue with its fields, and the places that it concerns."""

    key: str
    fields: Mapping[str, object] = field(default_factory=dict)
    places: tuple[Place, ...] = ()
    is_warning: bool = False

    def at(self, *places: Place) -> "Message":
        """Gives the message with these places."""
        return replace(self, places=places)

    def text(self, language: Language) -> str:
        """Spells the message: place and cause, then the lines concerned, then the remedy (the text's second
        line).
        """
        fields = {name: _field(value, language) for name, value in self.fields.items()}
        name, key = self.key.split(".")
        text = PLURAL.sub(
            lambda forms: forms[2 if _is_singular(self.fields[forms[1]], language) else 3],
            _texts_in(name)[key][language],
        )
        cause, *remedy = text.format(**fields).split("\n")
        if self.places:
            first = self.places[0]
            cause = f"{shown(first.file)}{f':{first.line}' if first.line else ''}: {cause}"
        quoted = [f"{place.line:>4} | {_clipped(place.text)}" for place in self.places if place.text]
        return "\n".join([cause, *quoted, *remedy])


def say(key: str, /, **fields: object) -> Message:
    """Makes a message from a key of the catalogue and its fields."""
    return Message(key, fields)


def warn(key: str, /, **fields: object) -> Message:
    """Makes a message that is a warning."""
    return Message(key, fields, is_warning=True)


class UserError(Exception):
    """A fault of the input or set-up. `str(error)` gives each cause and its remedy, in English."""

    def __init__(self, *messages: Message) -> None:
        super().__init__(*messages)
        self.messages = messages

    def text(self, language: Language) -> str:
        """Spells all messages in one language."""
        return "\n\n".join(message.text(language) for message in self.messages)

    def __str__(self) -> str:
        return self.text("en")


class BusyError(UserError):
    """The refusal to go on while another run is writing to the statistics folder."""


class GaugeError(UserError):
    """A fault that concerns one gauge only, so that a command can go on with the others."""


def shown(path: Path) -> str:
    """Spells a path as short as the working folder allows."""
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def with_decimal_mark(number: str, language: Language) -> str:
    """Gives a spelt number the language's decimal mark. To a German reader, 1.250 would be over a thousand."""
    return number if language == "en" else number.replace(".", ",")


@dataclass(frozen=True)
class _Number:
    value: float
    language: Language

    def __format__(self, spec: str) -> str:
        return with_decimal_mark(format(self.value, spec or ".12g"), self.language)


def _is_singular(value: object, language: Language) -> bool:
    count = len(value) if isinstance(value, list | tuple) else value
    return count in ((0, 1) if language == "fr" else (1,))


def _field(value: object, language: Language) -> object:
    if isinstance(value, Message):
        return value.text(language)
    if isinstance(value, Path):
        return shown(value)
    if isinstance(value, float):
        return _Number(value, language)
    if isinstance(value, list | tuple):
        items = [format(_field(one, language)) for one in value[:_LONGEST_LIST]]
        has_commas = any(
            isinstance(one, float) and "," in item for one, item in zip(value, items, strict=False)
        )
        return ("; " if has_commas else ", ").join(items + ["..."] * (len(value) > _LONGEST_LIST)) or "-"
    return _clipped(value) if isinstance(value, str) else value


def _clipped(text: str) -> str:
    short = text if len(text) <= _LONGEST_FIELD else f"{text[:_LONGEST_FIELD]}..."
    return _UNPRINTABLE.sub("?", short)
