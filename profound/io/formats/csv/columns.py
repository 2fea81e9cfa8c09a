"""Says which columns of a table hold values, and of which series."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from profound.io.formats.batches import Label
from profound.io.formats.csv.member_columns import MemberColumn, member_columns
from profound.io.formats.csv.titles import Titles, stated_label
from profound.io.formats.csv.words import (
    QUANTITIES,
    REMARK,
    ROLES,
    SECONDARY,
    STATISTICS,
    TRAITS,
    VALUE_WORDS,
    heading_of,
)
from profound.spelling import has_word, loose, plain
from profound.text.cells import BLANKS, split_line
from profound.text.files import Chunk, bare_name
from profound.text.numbers import MISSING_MARKS
from profound.text.times import NO_TIME, looks_like_time
from profound.text.units import has_other_unit, measures, quantity_of, usual_unit
from profound.text.zones import Zone

_SAMPLE_ROWS = 200
_ROWS_FOR_REPEATS = 20_000
_DIGITS_FIRST = tuple("0123456789")


@dataclass(frozen=True)
class TableLayout:
    """The shape of a table: where its rows start, and what each column holds.

    `columns` maps roles to column numbers, and `traits` maps column numbers to what they tell apart.

    `values` has a label for each column of values, which the rows' own entries complete. A table with a row
    per forecast has `leads` (seconds, by column; empty with no header) and one label, for column -1. `issue`
    is an issue time that is stated once for all rows. `around` are the lines that are no rows.
    Where the settings name columns, `header` has our own headings for them, and `written_header` the file's.
    """

    separator: str
    first_row: int
    header: tuple[str, ...]
    columns: dict[str, int]
    leads: dict[int, int] = field(default_factory=dict)
    values: dict[int, Label] = field(default_factory=dict)
    traits: dict[int, str] = field(default_factory=dict)
    zones: dict[str, Zone] = field(default_factory=dict)
    issue: int = NO_TIME
    titles: Titles = field(default_factory=dict)
    around: frozenset[str] = frozenset()
    written_header: tuple[str, ...] = ()

    @property
    def is_forecast(self) -> bool:
        """Tells whether the table has issue times, in a column or stated once."""
        return "issue" in self.columns or self.issue != NO_TIME

    @property
    def has_row_per_forecast(self) -> bool:
        """Tells whether each row holds a whole forecast, with a column for each lead."""
        return "issue" in self.columns and not {"time", "lead"} & self.columns.keys()

    @property
    def first_time_column(self) -> int:
        """Gives the column of valid times, or else that of issue times, or else the first."""
        return self.columns.get("time", self.columns.get("issue", 0))

    @property
    def has_gauge_column(self) -> bool:
        """Tells whether a column names each row's gauge."""
        return bool({"gauge", "code", "site"} & self.columns.keys())


def cells_of(line: str, separator: str) -> list[str]:
    """Splits one line into its cells, at a separator or at blanks."""
    return line.split() if separator == BLANKS else split_line(line, separator)


def with_series(
    table: TableLayout, units: Mapping[int, str], chunk: Chunk, picks: Sequence[str]
) -> TableLayout:
    """Completes a layout with its columns of values and their labels.

    `units` are those of a line under the header.
    """
    words = {n: heading_of(cell).word for n, cell in enumerate(table.header) if cell}
    free = [n for n in words if n not in table.columns.values() and not REMARK.fullmatch(words[n])]
    if table.has_row_per_forecast:
        traits = {n: TRAITS[words[n]] for n in free if words[n] in TRAITS}
        label = _titled(table, 0, chunk)
        unit = next((units[n] for n in table.leads if units.get(n)), label.unit)
        return replace(table, traits=traits, values={-1: label._replace(unit=unit)})
    rows = sample_rows(table, chunk, _SAMPLE_ROWS) if free else []
    worded = [n for n in free if _holds_words(rows, n)]
    numeric = [n for n in free if n not in worded and words[n] not in TRAITS]
    members = {} if _picks_one(table, numeric, picks) else _members(table, numeric)
    if "value" in table.columns:
        numbers = [table.columns["value"]]
    elif members:
        numbers = list(members)
    elif table.has_gauge_column and not table.is_forecast:
        numbers = [n for n in numeric if words[n] in VALUE_WORDS]
    else:
        numbers = numeric
    numbers = numbers or [n for n in free if words[n] in VALUE_WORDS] or free  # refused at the first word
    others = [n for n in free if n not in numbers]
    traits = {n: TRAITS[words[n]] for n in others if words[n] in TRAITS}
    traits |= {n: table.header[n] for n in others if ROLES.get(words[n]) in ("parameter", "member")}
    table = replace(table, traits=traits)
    traits = traits | _telling_apart(table, [n for n in others if n in worded and n not in traits], chunk)
    columns = {role: n for role, n in table.columns.items() if role != "value"}
    values = _member_labels(table, members, units, chunk) or _labels(table, numbers, units, chunk)
    return replace(table, columns=columns, traits=traits, values=values)


def _picks_one(table: TableLayout, numeric: list[int], picks: Sequence[str]) -> bool:
    """A pick that names one column, whole or by a word, takes it as a series of its own and not as a member."""
    headings = [table.header[number] for number in numeric]
    names = [pick.partition("=")[2] if loose(pick).startswith("column=") else pick for pick in picks]
    return any(sum(has_word(heading, name) for heading in headings) == 1 for name in names)


def _members(table: TableLayout, numeric: list[int]) -> dict[int, MemberColumn]:
    """A column of values outranks columns of members, so that the settings can name the one to read."""
    headings = {n: table.header[n] for n in numeric}
    has_value = any(ROLES.get(heading_of(cell).word) == "value" for cell in table.header)
    if not table.is_forecast or has_value or "member" in table.columns:
        return {}
    return member_columns(headings, could_be_gauges=not table.has_gauge_column)


def _member_labels(
    table: TableLayout, members: Mapping[int, MemberColumn], units: Mapping[int, str], chunk: Chunk
) -> dict[int, Label]:
    """Members with different stems, such as two models or quantities, are different ensembles."""
    labels, has_stems = {}, len({column.stem for column in members.values()}) > 1
    for number, (stem, member) in members.items():
        label = _titled(table, number, chunk)
        unit = usual_unit(heading_of(table.header[number]).note) or units.get(number, "")
        quantity = QUANTITIES.get(plain(stem), "") or quantity_of(unit, stem)
        if quantity and label.quantity not in ("", quantity):  # the titles speak of another column
            label = label._replace(unit="", parameter="")
        label = label._replace(unit=unit or label.unit, quantity=quantity or label.quantity, member=member)
        labels[number] = _with_trait(label, "column", stem or "-") if has_stems else label
    return labels


def sample_rows(table: TableLayout, chunk: Chunk, count: int) -> list[list[str]]:
    """Gives the cells of the first rows."""
    lines = chunk.data.split(b"\n", table.first_row + count)[table.first_row : -1]
    rows = (cells_of(line.decode(), table.separator) for line in lines)
    leading = table.first_time_column
    return [row for row in rows if len(row) > leading and row[leading][:1].isdigit()]


def _holds_words(rows: list[list[str]], column: int) -> bool:
    """Whether the column has words or times, and no number."""
    found = False
    for row in rows:
        text = row[column] if column < len(row) else ""
        if text.lstrip("+-.,<> ").startswith(_DIGITS_FIRST) and not looks_like_time(text):
            return False
        found = found or text.lower() not in MISSING_MARKS
    return found


def _telling_apart(table: TableLayout, worded: list[int], chunk: Chunk) -> dict[int, str]:
    """Columns of words with unknown headings, if many rows differ in nothing else but their values."""
    if not worded:
        return {}
    keys = [*(n for role, n in table.columns.items() if role != "value"), *table.traits]
    rows = [
        row + [""] * (len(table.header) - len(row)) for row in sample_rows(table, chunk, _ROWS_FOR_REPEATS)
    ]

    def distinct(*more: int) -> int:
        return len({tuple(row[n] for n in (*keys, *more)) for row in rows})

    without = distinct()
    return {n: table.header[n] for n in worded[:20] if distinct(n) > 1.1 * without}


def _titled(table: TableLayout, column: int, chunk: Chunk) -> Label:
    label = stated_label(table.titles, column, len(table.header))
    label = label._replace(origin="vhs" if table.is_forecast else "mes")
    if table.has_gauge_column:
        return label._replace(name="", code="", traits=tuple(t for t in label.traits if t[0] != "river"))
    if label.name:
        return label
    return label._replace(name=bare_name(chunk.file), is_unnamed=True)


def _labels(
    table: TableLayout, numbers: list[int], units: Mapping[int, str], chunk: Chunk
) -> dict[int, Label]:
    headings = {n: heading_of(table.header[n]) for n in numbers}
    known = [heading.word in VALUE_WORDS for heading in headings.values()]
    is_titled = bool({"gauge", "code"} & table.titles.keys())
    one_gauge = table.has_gauge_column or all(known) or (is_titled and (any(known) or len(known) == 1))
    has_main = any(heading.word not in SECONDARY for heading in headings.values())
    labels = {}
    for number, (name, word, note) in headings.items():
        label, unit = _titled(table, number, chunk), usual_unit(note)
        is_value_word = one_gauge and word in VALUE_WORDS
        if not measures(unit):
            name, unit = table.header[number], unit * is_value_word
        unit = unit or units.get(number, "")
        quantity = (QUANTITIES.get(word, "") if is_value_word else "") or quantity_of(unit)
        if not quantity and not is_value_word and is_titled and has_other_unit(name):
            quantity = name
        if quantity and label.quantity not in ("", quantity):  # the titles speak of another column
            label = label._replace(unit="", parameter="")
        label = label._replace(unit=unit or label.unit, quantity=quantity or label.quantity)
        if not one_gauge:
            label = label._replace(name=name, code="", is_unnamed=False)
        elif not table.has_gauge_column:
            if not label.quantity and has_other_unit(label.unit):
                label = label._replace(quantity=label.unit)
            statistic = STATISTICS.get(word) or dict(label.traits).get("statistic", "-")
            label = _with_trait(label._replace(alias=name), "statistic", statistic)
            if word in SECONDARY and has_main:
                label = label._replace(name=f"{label.name} {name}", code="", is_unnamed=False)
        labels[number] = label
    return _kept_apart(labels, table)


def _kept_apart(labels: dict[int, Label], table: TableLayout) -> dict[int, Label]:
    """Columns of one gauge and quantity differ by their headings, or else by their numbers."""
    kinds = Counter((label.name, label.quantity) for label in labels.values())
    headings = Counter(plain(table.header[number]) for number in labels)
    for number, label in labels.items():
        if kinds[label.name, label.quantity] > 1:
            heading = table.header[number]
            mark = heading if headings[plain(heading)] == 1 else str(number + 1)
            labels[number] = _with_trait(label, "column", mark)
    return labels


def _with_trait(label: Label, name: str, value: str) -> Label:
    return label._replace(traits=tuple((dict(label.traits) | {name: value}).items()))
