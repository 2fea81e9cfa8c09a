"""Accounts for each column of a table: it is used, known to be irrelevant, or unknown."""

import json
import re

from profound.io.formats.batches import Reading
from profound.io.formats.csv.columns import TableLayout, sample_rows
from profound.io.formats.csv.words import IRRELEVANT, LEADS_IN_HOURS, QUANTITIES, REMARK, heading_of
from profound.messages import Message, Place, notes, say, warn
from profound.text.files import Chunk
from profound.text.numbers import MISSING_MARKS, is_value
from profound.text.times import looks_like_time, zone_text
from profound.text.units import measures, usual_unit
from profound.text.zones import named_zone

_CLOCK = re.compile(r"\d\d?:\d\d(:\d\d)?")
_MOST_ACCOUNTS = 20
_SAMPLE_ROWS, _MOST_LINES, _SURELY_A_COUNT = 2000, 30, 3


def account_for(table: TableLayout, chunk: Chunk, reading: Reading) -> None:
    """Notes how each column was understood, and warns of unknown ones that could change the result.

    Files with the same header share one account.
    """
    written, place = table.written_header or table.header, Place(chunk.file)
    used = {number: _use(table, number) for number in range(len(table.header))}
    unknown = [number for number, use in used.items() if use.key == "column.unknown"]
    told = [note.fields["header"] for note in notes.so_far() if note.key == "column.account"]
    if not table.header or not reading.role or (reading.role, written) in told:
        return
    shown = [number for number in used if number not in table.leads or number == min(table.leads)]
    lines = [
        say("column.line", heading=written[number] or f"({number + 1})", use=used[number])
        for number in shown[:_MOST_LINES]
    ]
    if len(told) < _MOST_ACCOUNTS:
        notes.add(say("column.account", header=(reading.role, written)).at(place), *lines)
    if _is_lead_unstated(table, written):
        notes.add(
            warn(
                "column.lead_in_hours", name=json.dumps(written[table.columns["lead"]], ensure_ascii=False)
            ).at(place)
        )
    rows = sample_rows(table, chunk, _SAMPLE_ROWS) if unknown else []
    for number in unknown if rows else ():
        if kind := _content(table, rows, number):
            notes.add(_warning(written[number], kind, reading).at(place))


def _is_lead_unstated(table: TableLayout, written: tuple[str, ...]) -> bool:
    """The manual's heading for a lead means hours. Other programs count steps, minutes or seconds under theirs."""
    if "lead" not in table.columns or "time" in table.columns:
        return False
    heading = heading_of(table.header[table.columns["lead"]])
    return not heading.note and heading_of(written[table.columns["lead"]]).word not in LEADS_IN_HOURS


def _use(table: TableLayout, number: int) -> Message:
    word = heading_of(table.header[number]).word
    role = next((role for role, column in table.columns.items() if column == number), "")
    if role in ("time", "issue", "clock", "issue_clock") and (
        zone := table.zones.get("issue" if "issue" in role else "time")
    ):
        return say("column.with", use=say(f"column.{role}"), detail=zone.local or zone_text(zone.offset or 0))
    if role:
        return say(f"column.{'gauge' if role in ('code', 'site') else role}")
    if label := table.values.get(number) or (table.values[-1] if number in table.leads else None):
        use = say("column.leads", count=len(table.leads)) if table.leads else say("column.value")
        detail = ", ".join(filter(None, (label.name, label.quantity, label.unit, label.member)))
        return say("column.with", use=use, detail=detail) if detail else use
    if number in table.traits:
        return say("column.trait")
    is_irrelevant = (
        not word or REMARK.fullmatch(word) or word in IRRELEVANT or QUANTITIES.get(word) == "other"
    )
    return say("column.irrelevant" if is_irrelevant else "column.unknown")


def _content(table: TableLayout, rows: list[list[str]], number: int) -> str:
    """What an unknown column holds, if that could matter: times, units, zones or numbers."""
    filled = [
        row for row in rows if number < len(row) and row[number].lower() not in MISSING_MARKS and row[number]
    ]
    cells = {row[number] for row in filled}
    if not cells or _only_repeats(table, filled, number):
        return ""
    if all(looks_like_time(cell) or _CLOCK.fullmatch(cell) for cell in cells):
        return "times"
    if all(map(is_value, cells)):
        return "" if _describes_the_gauge(table, filled, number) else "numbers"
    if all(measures(usual_unit(cell)) for cell in cells):
        return "units"
    return "zones" if all(map(named_zone, cells)) else ""


def _only_repeats(table: TableLayout, rows: list[list[str]], number: int) -> bool:
    """Such as the day of a time, or the name of the gauge once more."""
    used = [column for column in table.columns.values() if all(column < len(row) for row in rows)]
    return any(all(row[column].startswith(row[number]) for row in rows) for column in used)


def _describes_the_gauge(table: TableLayout, rows: list[list[str]], number: int) -> bool:
    """A number that is the same in all of a gauge's rows, such as its height, or one that only counts the rows."""
    gauge = next((table.columns[role] for role in ("gauge", "code", "site") if role in table.columns), None)
    names = [row[gauge] if gauge is not None else "" for row in rows]
    cells = [row[number] for row in rows]
    counts = cells[0].isdecimal() and cells == [str(int(cells[0]) + step) for step in range(len(cells))]
    return (counts and len(cells) > _SURELY_A_COUNT) or len(set(zip(names, cells, strict=True))) == len(
        set(names)
    ) < len(rows)


def _warning(heading: str, kind: str, reading: Reading) -> Message:
    side = "forecasts" if reading.role == "forecast" else "observations"
    keys = {"times": "issue_time" if side == "forecasts" else "time", "units": "unit", "numbers": "value"}
    name = json.dumps(heading, ensure_ascii=False)
    use = (
        say("column.or_use", key=keys[kind], name=name) if kind in keys else say("column.or_zone", side=side)
    )
    return warn("column.matters", name=name, content=say(f"column.{kind}"), side=side, use=use)
