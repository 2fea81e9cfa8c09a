"""Parses TOML as people save it, finds the line of each key, and spells values. `tomllib` does none of that."""

import json
import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from profound import limits
from profound.job.settings import spelt
from profound.messages import Place, UserError, say
from profound.text.files import read_text

Keys = tuple[str, ...]
"""The way to a value: its tables, and then its key."""

_BACKSLASH_IN_DOUBLE_QUOTES = re.compile(r'^[^\'#"]*"[^"]*\\')


@dataclass(frozen=True)
class TomlText:
    """The lines of a TOML file."""

    file: Path
    lines: tuple[str, ...] = ()

    def content(self) -> dict[str, Any]:
        """Parses the file. A fault is refused with its line."""
        try:
            return tomllib.loads("\n".join([*self.lines, ""]))
        except (ValueError, RecursionError) as error:
            reason, at = re.sub(r" \(at .*", "", str(error)), re.search(r"at line (\d+)", str(error))
            place = self._line(int(at[1]) - 1 if at else self._unparsed())
            key = "settings.backslash" if _BACKSLASH_IN_DOUBLE_QUOTES.match(place.text) else "settings.syntax"
            raise UserError(say(key, reason=reason).at(place)) from error

    def place(self, keys: Keys) -> Place:
        """Finds the line that gives a value, or else the one that gives its table."""
        for length in range(len(keys), 0, -1):
            for own, lines in self.statements:
                if own[:length] == keys[:length]:
                    return self._line(lines.start)
        return Place(self.file)

    @cached_property
    def statements(self) -> list[tuple[Keys, range]]:
        """Gives the keys and the lines of each heading and assignment, up to the first fault."""
        return list(self._statements())

    def _statements(self) -> Iterator[tuple[Keys, range]]:
        """A statement ends with the first line up to which it can be parsed."""
        table, start = Keys(), 0
        for end, line in enumerate(self.lines, 1):
            if end > start + 1 and not re.search(r"[\]}]|\"{3}|'{3}", line):
                continue
            try:
                keys = _keys_in(tomllib.loads("\n".join(self.lines[start:end])))
            except (ValueError, RecursionError):
                continue
            if self.lines[start].lstrip().startswith("["):
                table, keys = keys, ()
            if self.lines[start].strip()[:1] not in ("", "#"):
                yield (*table, *keys), range(start, end)
            start = end

    def _unparsed(self) -> int:
        """The first line of a statement that has no end."""
        start = self.statements[-1][1].stop if self.statements else 0
        return next(
            (n for n in range(start, len(self.lines)) if self.lines[n].strip()[:1] not in ("", "#")), start
        )

    def _line(self, index: int) -> Place:
        return Place(self.file, index + 1, "".join(self.lines[index : index + 1]))


def _keys_in(value: object) -> Keys:
    if isinstance(value, dict) and len(value) == 1:
        ((key, inner),) = value.items()
        return key, *_keys_in(inner)
    return ()


def read_toml(file: Path) -> TomlText:
    """Reads a file in any of the usual encodings. One that is absent has no lines."""
    return TomlText(
        file, tuple(read_text(file, limits.SETTINGS_FILE_BYTES).split("\n")[:-1]) if file.exists() else ()
    )


def toml_value(value: object) -> str:
    """Spells a value for TOML. A text with a backslash stands in single quotes, as people write paths."""
    if isinstance(value, tuple | list):
        return f"[{', '.join(map(toml_value, value))}]"
    if isinstance(value, str):
        return f"'{value}'" if "\\" in value and "'" not in value else json.dumps(value, ensure_ascii=False)
    return str(value).lower() if isinstance(value, bool) else spelt(value)


def toml_key(name: str) -> str:
    """Spells a key, in quotes where TOML needs them."""
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else json.dumps(name, ensure_ascii=False)
