"""Gives a JSON array of records as lines: a header of their keys, then a line for each."""

import json
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import Any

from profound import limits
from profound.messages import Place
from profound.text.files import Chunk, check_limit, read_blocks, refusal
from profound.text.table_text import row_chunks


def json_chunks(file: Path) -> Iterator[Chunk]:
    """Reads a JSON file of flat records as chunks of lines. Texts beside the array become titles."""
    content, titles = _load(file), list[list[object]]()
    if isinstance(content, dict):
        arrays = [one for one in content.values() if isinstance(one, list) and all(map(_is_flat, one))]
        filled = [array for array in arrays if array]
        if not arrays or len(filled) > 1:
            raise refusal(file, "input.records")
        titles = [  # such as the station or the unit, but not the links to further pages
            [f"#{key}", value]
            for key, value in content.items()
            if isinstance(value, str) and "://" not in value
        ]
        content = filled[0] if filled else []
    if not all(map(_is_flat, content)):
        raise refusal(file, "input.records")
    keys = list(dict.fromkeys(chain.from_iterable(content)))
    check_limit(file, "input.columns", len(keys), limits.KEYS_PER_RECORD)
    rows = ([record.get(key) for key in keys] for record in content)
    return row_chunks(file, chain(titles, [list(keys)], rows) if keys else [])


def _is_flat(record: object) -> bool:
    return isinstance(record, dict) and not any(isinstance(value, dict | list) for value in record.values())


def _load(file: Path) -> Any:
    data = bytearray()
    for block in read_blocks(file):
        data += block
        check_limit(file, "input.too_large", len(data), limits.JSON_BYTES)
    try:
        return json.loads(data.decode())
    except (ValueError, RecursionError) as error:
        raise refusal(Place(file, getattr(error, "lineno", 0)), "input.damaged", reason=str(error)) from error
