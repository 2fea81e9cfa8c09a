"""Reads a file of contingency tables by its structure, since the original's exact layout is not known.

For each lead there is a heading with the lead and the thresholds, and then four rows of counts.
"""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from profound.arrays import IntArray
from profound.clock import hours_to_seconds
from profound.io.results.categorical import definitions
from profound.io.results.names import lead_label
from profound.io.results.reading import HALF_DIGIT, Row, header_differs, result_rows
from profound.job.control.keywords import choice_spelt, spelt
from profound.job.fixed_settings import keywords_in
from profound.job.plan import GaugePlan, contingency_thresholds
from profound.messages import Place, UserError, say
from profound.methods.scores.contingency import scores_of
from profound.spelling import plain

_CELL_WORDS = (
    "hit|treffer|succes",
    "falsealarm|fehlalarm|falsch|fausse",
    "miss|verpasst|verfehlt|manqu",
    "correct|korrekt|richtig|rejet",
)
_SCORE_WORDS = re.compile("probab|rate|ratio|score|bias|^(pod|pofd|far|csi|ts)$")
_HEADING_ROWS = 3


def read_tables(file: Path, plan: GaugePlan) -> dict[int, IntArray]:
    """Reads a file of contingency tables: for each lead in seconds, a row of four counts per threshold."""
    rows = list(result_rows(file))
    _check_definitions(rows, plan)
    thresholds, starts = contingency_thresholds(plan), list(_table_starts(rows))
    tables = {}
    for start, following in zip(starts, [*starts[1:], len(rows)], strict=False):
        table = _table(rows[start : start + 4], rows[start + 4 : following])
        hours, *stated = _heading(rows[:start], len(table), rows[start][0])
        if len(stated) != len(thresholds) or not np.allclose(stated, thresholds, 0, HALF_DIGIT * 1.02):
            keyword = spelt(
                "event_thresholds" if plan.gauge.event_thresholds else "thresholds", plan.language
            )
            raise header_differs(rows[start - 1][0], keyword, stated, thresholds)
        tables[hours_to_seconds(hours)] = table
    leads = [lead.seconds for lead in plan.leads]
    if len(tables) != len(starts) or not tables:
        raise _not_understood(Place(file))
    if sorted(tables) != sorted(leads):
        listed = (list(map(lead_label, side)) for side in (tables, leads))
        fault = header_differs(Place(file), keywords_in("leads", plan)[0], *listed)
        raise UserError(*fault.messages, say("store.tables_assumed"))
    return tables


def _not_understood(place: Place) -> UserError:
    return UserError(say("store.tables_not_understood").at(place), say("store.tables_assumed"))


def _check_definitions(rows: list[Row], plan: GaugePlan) -> None:
    """The file has the German keywords and values, whatever the control file's language."""
    chosen = {
        "event_definition": "below" if plan.below else "above",
        "hit_definition": "strict" if plan.strict else "standard",
    }
    keys = {plain(spelt(key, "de")): key for key in chosen}
    expected = {plain(name): plain(value) for name, value in definitions(plan).items()}
    for place, (first, *rest) in rows:
        key, found = keys.get(plain(first)), "".join(rest[:1])
        if key and plain(found) != expected[plain(first)]:
            own = choice_spelt(key, chosen[key], plan.language)
            raise header_differs(place, spelt(key, plan.language), found, own)


def _counts(row: Row) -> list[int]:
    """Empty unless the row is a label followed by whole numbers, and no score."""
    label, *cells = (cell for cell in row[1] if cell)
    whole = [re.fullmatch(r"([0-9]{1,15})([.,]0*)?", cell) for cell in cells]
    if not all(whole) or not label[:1].isalpha() or _SCORE_WORDS.search(plain(label)):
        return []
    return [int(match[1]) for match in whole if match]


def _table_starts(rows: list[Row]) -> Iterator[int]:
    """The last four of each run of equally wide rows of counts. A row of thresholds may look like one."""
    widths = [len(_counts(row)) for row in rows] + [0]
    for last in range(3, len(rows)):
        if widths[last] and widths[last + 1] != widths[last] and len(set(widths[last - 3 : last + 1])) == 1:
            yield last - 3


def _table(rows: list[Row], scores: list[Row]) -> IntArray:
    """Labels tell the four rows apart. Failing that, the manual's order holds if the scores bear it out."""
    counts = np.array(list(map(_counts, rows)), np.int64).T
    labels = [plain(" ".join(cells)) for _, cells in rows]
    found = [[n for n, label in enumerate(labels) if re.search(words, label)] for words in _CELL_WORDS]
    if sorted(found) == [[0], [1], [2], [3]]:
        return counts[:, [row for (row,) in found]]
    printed = np.array([number for row in scores for number in _numbers(row)])
    expected = scores_of(counts)
    for value in np.append(expected["Probability of Detection"][0], expected["False Alarm Rate"][0]):
        if not np.isnan(value) and not (np.abs(printed - value) < 0.0051).any():
            raise _not_understood(rows[0][0])
    return counts


def _numbers(row: Row) -> list[float]:
    texts = re.findall(r"-?[0-9]{1,15}(?:[.,][0-9]{0,15})?", ";".join(row[1]))
    return [float(text.replace(",", ".")) for text in texts]


def _heading(above: list[Row], thresholds: int, place: Place) -> list[float]:
    """The lead in hours and the thresholds, from the nearest rows above a table."""
    numbers: list[float] = []
    for row in reversed(above[-_HEADING_ROWS:]):
        numbers = _numbers(row) + numbers
        if len(numbers) == thresholds + 1 and 0 < numbers[0] < 1e9:
            return numbers
    raise _not_understood(place)
