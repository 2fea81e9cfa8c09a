"""Reads and writes the WSV's formats: WAVOS lists and PEGELONLINE daily files."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from profound import limits
from profound.clock import DAY, HOUR, time_text, to_datetime
from profound.io.formats.batches import Batch, Hydrograph, Label, Reading, make_batch
from profound.io.formats.lila.columns import with_members
from profound.io.formats.rows import stated
from profound.messages import Place, UserError, notes, say, warn
from profound.text.arrow import strings
from profound.text.files import read_chunks
from profound.text.numbers import MISSING_MARKS, is_number, number_texts, to_numbers
from profound.text.times import NO_TIME, parse_time, seconds_of, time_texts
from profound.text.units import usual_unit

TRAITS = ("river", "number")
DAY_LINE = re.compile(r"\d\d?\.\d\d?\.\d{4}", re.ASCII)
LIST_LINE = re.compile(r"\s*(\d{4})\s+(\d\d?)\s+(\d\d?)\s+(\d\d?)\s+(\d\d?)(?=\s|$)", re.ASCII)
_READING = re.compile(r"(\d\d?):([0-5]\d) *#(.*)", re.ASCII)
_DAY_HEADER_LINES = 12
_VALUES_PER_BATCH = 200_000


@dataclass
class _Table:
    """Rows of one list or one day. `texts` holds the values row by row."""

    labels: list[Label]
    line: int
    issue: int = NO_TIME
    places: list[tuple[int, str]] = field(default_factory=list)
    times: list[int] = field(default_factory=list)
    texts: list[str] = field(default_factory=list)

    def add(self, line: tuple[int, str], time: int, values: list[str]) -> None:
        self.places.append(line)
        self.times.append(time)
        self.texts += values

    def flush(self, file: Path) -> Batch:
        width = len(self.labels)
        value = to_numbers(strings(self.texts), lambda index: Place(file, *self.places[index // width]))
        batch = make_batch(
            self.labels,
            np.tile(np.array(self.times, np.int64), width),
            value.reshape(-1, width).T.ravel(),
            issue=self.issue,
            record=self.line * limits.COLUMNS_PER_BLOCK + np.arange(width),
            line=self.places[0][0] if self.places else self.line,
            length=[len(self.times)] * width,
        )
        self.places, self.times, self.texts = [], [], []
        return batch


def read_wsv(file: Path, reading: Reading) -> Iterator[Batch]:
    open_line: list[int] = []

    def lines() -> Iterator[tuple[int, str]]:
        for chunk in read_chunks(file, reading.advance):
            texts = chunk.lines()
            open_line[:] = [chunk.first_line + len(texts) - 1] * chunk.is_open
            yield from (
                (n, text.rstrip()) for n, text in enumerate(texts, chunk.first_line) if text.strip("; \t")
            )

    source = lines()
    if first := next(source, None):
        read = _days if DAY_LINE.fullmatch(first[1].strip()) else _lists
        yield from read(file, first, source, reading, open_line)


def _list_row(file: Path, line: tuple[int, str]) -> tuple[int, list[str]]:
    match = LIST_LINE.match(line[1])
    time = seconds_of(*map(int, match.groups())) if match else NO_TIME
    if not match or time == NO_TIME:
        raise UserError(say("wsv.row").at(Place(file, *line)))
    return time, line[1][match.end() :].split()


def _list_head(file: Path, line: tuple[int, str], reading: Reading) -> _Table:
    issue, codes = _list_row(file, line)
    if not codes or all(is_number(code) and len(code) != 4 for code in codes):
        raise UserError(say("wsv.no_codes").at(Place(file, *line)))
    if len(codes) > limits.COLUMNS_PER_BLOCK:
        raise UserError(say("input.columns", limit=limits.COLUMNS_PER_BLOCK).at(Place(file, *line)))
    origin = "mes" if reading.role == "measurement" else "vhs"
    labels = [Label(code, origin, unit="cm", code=code) for code in codes]
    labels = with_members(labels, codes, [""] * len(codes))
    return _Table(labels, line[0], issue if origin == "vhs" else NO_TIME)


def _lists(
    file: Path,
    first: tuple[int, str],
    lines: Iterator[tuple[int, str]],
    reading: Reading,
    open_line: list[int],
) -> Iterator[Batch]:
    """Joined lists are told apart by their lines of gauge codes."""
    table, above = _list_head(file, first, reading), ""
    codes = [label.code for label in table.labels]
    for line in lines:
        time, values = _list_row(file, line)
        is_head = values == codes or (values and all(_is_code(value) for value in values))
        if is_head or len(table.texts) > _VALUES_PER_BATCH:
            yield table.flush(file)
        if is_head:
            table, above, codes = _list_head(file, line, reading), "", values
            continue
        if len(values) != len(codes):
            message = say("input.row_width", found=len(values), expected=len(codes))
            raise UserError(message.at(Place(file, *line)))
        if line[0] in open_line and len(line[1]) != len(above):
            aligned = len({len(text) for _, text in table.places}) == 1 and "  " in above
            if aligned and len(line[1]) < len(above):
                raise UserError(say("input.cut").at(Place(file, *line)))
            notes.add(warn("input.open_end").at(Place(file, *line)))
        if reading.role != "measurement" or time % HOUR == 0:
            table.add(line, time, values)
        above = line[1]
    yield table.flush(file)


def _is_code(text: str) -> bool:
    return text[0].isalpha() and text.lower() not in MISSING_MARKS and bool(text.strip("xX"))


def _day_head(file: Path, head: list[tuple[int, str]]) -> tuple[_Table, int]:
    texts = [text.strip() for _, text in head]
    day = parse_time(texts[0])[0] if DAY_LINE.fullmatch(texts[0]) else NO_TIME
    if day == NO_TIME or len(texts) < 7 or not re.fullmatch(r"[A-Za-z]+_[A-Za-z]+", texts[5]):
        raise UserError(say("wsv.day_header").at(Place(file, *head[0])))
    label = Label(texts[3], "mes", texts[5].split("_")[0].upper(), usual_unit(texts[6]), alias=texts[4])
    traits = stated({key: text.strip("-") for key, text in zip(TRAITS, (texts[2], texts[4]), strict=True)})
    return _Table([label._replace(traits=traits)], head[0][0]), day


def _days(
    file: Path,
    first: tuple[int, str],
    lines: Iterator[tuple[int, str]],
    reading: Reading,
    open_line: list[int],
) -> Iterator[Batch]:
    head, table, day = [first], None, 0
    for line in lines:
        match = _READING.fullmatch(line[1].strip())
        if head and (match or len(head) == _DAY_HEADER_LINES):
            if table:
                yield table.flush(file)
            (table, day), head = _day_head(file, head), []
        if not match:
            if not head and not DAY_LINE.fullmatch(line[1].strip()):
                raise UserError(say("wsv.reading").at(Place(file, *line)))
            head.append(line)
            continue
        clock = int(match[1]) * HOUR + int(match[2]) * 60
        if clock > DAY or table is None:
            raise UserError(say("wsv.reading").at(Place(file, *line)))
        if line[0] in open_line:
            notes.add(warn("input.open_end").at(Place(file, *line)))
        if clock % HOUR == 0:
            table.add(line, day + clock, [match[3]])
        if len(table.texts) > _VALUES_PER_BATCH:
            yield table.flush(file)
    if table:
        yield table.flush(file)
    if head:
        yield _day_head(file, head)[0].flush(file)


def _list_time(seconds: int) -> str:
    """Midnight is hour 24 of the day before."""
    midnight = seconds % (24 * HOUR) == 0
    t = to_datetime(seconds - HOUR * midnight)
    return f" {t.year} {t.month:2} {t.day:2} {t.hour + midnight:2} {t.minute:2}"


def wsv_lines(series: Iterable[Hydrograph]) -> Iterator[str]:
    """A WAVOS list for each forecast, and PEGELONLINE days for measurements."""
    for one in series:
        if one.issue == NO_TIME:
            yield from _wsv_days(one)
            continue
        yield f"{_list_time(one.issue)}  {one.label.code}"
        texts = zip(time_texts(one.time, _list_time), number_texts(one.value, "-9999"), strict=True)
        yield from (f"{time} {value:>6}" for time, value in texts)


def _wsv_days(series: Hydrograph) -> Iterator[str]:
    label, day = series.label, ""
    values = [text.replace(".", ",") for text in number_texts(series.value, "XXX,XXX")]
    for time, value in zip(series.time.tolist(), values, strict=True):
        date, clock = time_text(time - 1)[:10], time_text(time)[11:].replace("00:00", "24:00")
        if date != day:
            number = dict(label.traits).get("number") or label.code or "-"
            unit = label.unit or "-"
            yield from [
                date,
                "-",
                dict(label.traits).get("river", "-"),
                label.name,
                number,
                f"{label.quantity}_O",
                unit,
                "-",
                date,
                "-",
                "PNP",
                "-",
            ]
        day = date
        yield f"{clock}#{value}"
