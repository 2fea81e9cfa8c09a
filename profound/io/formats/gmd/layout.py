"""Loads the GMD layout: ours, or the user's `gmd-layout.toml`."""

import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from profound import limits
from profound.paths import resolve
from profound.text.files import read_text, refusal

LAYOUT_FILE = "gmd-layout.toml"
DEFAULT_LAYOUT = Path(__file__).with_name(LAYOUT_FILE)
FORECAST_MARKS = ("g+v", "s+v", "kor")
MARK_AT = 20
NO_ISSUE_COMMENT = "?"
"""The origin of a block whose comment should give its issue time, but does not."""
_LAST_COLUMN = 1000
_DEFAULT = tomllib.loads(DEFAULT_LAYOUT.read_text(encoding="utf-8"))


@dataclass(frozen=True)
class Layout:
    """The places of the header fields and values on the cards (lines) of a GMD file.

    `fields` gives each field's card, counted from 0, and its columns as a slice.
    """

    fields: dict[str, tuple[int, slice]]
    cards: int
    comment_mark: str
    quantities: dict[str, str]
    issue_word: str
    issue_columns: slice
    width: int
    per_card: int


def load_layout(folder: Path) -> Layout:
    """Loads the layout in `folder`, or else the default.

    An entry that the user's file leaves out keeps its default. `columns = []` drops `minute`.
    """
    file = resolve(folder, LAYOUT_FILE)
    if not file.is_file():
        return _layout(_DEFAULT)
    try:
        return _layout(_overlaid(_DEFAULT, tomllib.loads(read_text(file, limits.CONTROL_FILE_BYTES)), ""))
    except ValueError as error:
        raise refusal(file, "gmd.layout", reason=str(error), default=str(DEFAULT_LAYOUT)) from error


def _overlaid(default: Any, given: Any, name: str) -> Any:
    if type(given) is not type(default):
        raise ValueError(name)
    if not isinstance(default, dict):
        return given
    if unknown := [key for key in given if key not in default]:
        raise ValueError(f"{name}.{unknown[0]}".lstrip("."))
    return {key: _overlaid(v, given.get(key, v), f"{name}.{key}".lstrip(".")) for key, v in default.items()}


def _columns(bounds: list[Any], name: str) -> slice:
    if list(map(type, bounds)) != [int, int] or not 1 <= bounds[0] <= bounds[1] <= _LAST_COLUMN:
        raise ValueError(f"{name}.columns")
    return slice(bounds[0] - 1, bounds[1])


def _layout(table: dict[str, Any]) -> Layout:
    given = {name: field for name, field in table["fields"].items() if field["columns"] or name != "minute"}
    counts = {**{f"fields.{name}.card": field["card"] for name, field in given.items()}, **table["values"]}
    issue, quantity = table["issue_comment"], table["quantity"]
    texts = {"comment_mark": table["comment_mark"], "word": issue["word"], **quantity}
    wrong = [name for name, count in counts.items() if not 1 <= count <= 100]
    wrong += [name for name, text in texts.items() if not text.strip()]
    if wrong:
        raise ValueError(wrong[0])
    return Layout(
        {name: (one["card"] - 1, _columns(one["columns"], f"fields.{name}")) for name, one in given.items()},
        max(field["card"] for field in given.values()),
        table["comment_mark"],
        {"Q": quantity["discharge"], "W": quantity["level"]},
        issue["word"],
        _columns(issue["columns"], "issue_comment"),
        table["values"]["width"],
        table["values"]["per_card"],
    )
