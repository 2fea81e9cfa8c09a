"""Gives a JSON array of records as lines: a header of their keys, then a line for each."""

import json
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import Any

from profound import limits
from profound.messages import Place, UserError, say
from profound.text.files import Chunk, read_blocks
from profound.text.table_text import cell_text, row_chunks


def json_chunks(file: Path) -> Iterator[Chunk]:
    content, titles = _load(file), []
    if isinstance(content, dict):
        arrays = [
            value for value in content.values() if isinstance(value, list) and all(map(_is_flat, value))
        ]
        filled = [array for array in arrays if array]
        if not arrays or len(filled) > 1:
            raise UserError(say("input.records").at(Place(file)))
        titles = [  # such as the station or the unit, but not the links to further pages
            [cell_text(f"#{key}"), cell_text(value)]
            for key, value in content.items()
            if isinstance(value, str) and "://" not in value
        ]
        content = filled[0] if filled else []
    if not all(map(_is_flat, content)):
        raise UserError(say("input.records").at(Place(file)))
    keys = list(dict.fromkeys(chain.from_iterable(content)))
    if len(keys) > limits.KEYS_PER_RECORD:
        raise UserError(say("input.columns", limit=limits.KEYS_PER_RECORD).at(Place(file)))
    rows = ([cell_text(record.get(key)) for key in keys] for record in content)
    return row_chunks(file, chain(titles, [[cell_text(key) for key in keys]], rows) if keys else [])


def _is_flat(record: object) -> bool:
    return isinstance(record, dict) and not any(isinstance(value, dict | list) for value in record.values())


def _load(file: Path) -> Any:
    data = bytearray()
    for block in read_blocks(file):
        data += block
        if len(data) > limits.JSON_BYTES:
            raise UserError(say("input.too_large", limit=limits.JSON_BYTES).at(Place(file)))
    try:
        return json.loads(data.decode())
    except (ValueError, RecursionError) as error:
        place = Place(file, getattr(error, "lineno", 0))
        raise UserError(say("input.damaged", reason=str(error)).at(place)) from error
