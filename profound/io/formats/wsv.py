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
from profound.messages import Place, notes, warn
from profound.text.arrow import strings
from profound.text.cells import split_line
from profound.text.files import check_limit, read_chunks, refusal
from profound.text.numbers import MISSING_MARKS, is_number, number_texts, to_numbers
from profound.text.times import NO_TIME, parse_time, seconds_of, time_texts
from profound.text.units import usual_unit

TRAITS = ("river", "number")
DAY_LINE = re.compile(r"\d\d?\.\d\d?\.\d{4}", re.ASCII)
LIST_LINE = re.compile(r"\s*(\d{4})\s+(\d\d?)\s+(\d\d?)\s+(\d\d?)\s+(\d\d?)(?=\s|$)", re.ASCII)
DAY_IN_ONE_LINE = re.compile(
    r'"?\d\d?\.\d\d?\.\d{4}"?(;[^;]*){4};"?[A-Za-z]+_[A-Za-z]+"?(;[^;]*){6};?', re.ASCII
)
_READING = re.compile(r'"?(\d\d?):([0-5]\d)"? *[#;]"?([^"]*?)"?;?', re.ASCII)
_DAY_HEADER_LINES = 12
_VALUES_PER_BATCH = 200_000


@dataclass
class _Table:
    """Rows of one list or one day. `texts` holds the values row by row."""

    labels: list[Label]
    line: int
    issue: int = NO_TIME
    places: list[Place] = field(default_factory=list)
    times: list[int] = field(default_factory=list)
    texts: list[str] = field(default_factory=list)

    def add(self, place: Place, time: int, values: list[str]) -> None:
        """Adds one row."""
        self.places.append(place)
        self.times.append(time)
        self.texts += values

    def flush(self) -> Batch:
        """Gives the rows so far as a batch, and forgets them."""
        width = len(self.labels)
        value = to_numbers(strings(self.texts), lambda index: self.places[index // width])
        batch = make_batch(
            self.labels,
            np.tile(np.array(self.times, np.int64), width),
            value.reshape(-1, width).T.ravel(),
            issue=self.issue,
            record=self.line * limits.COLUMNS_PER_BLOCK + np.arange(width),
            line=self.places[0].line if self.places else self.line,
            length=[len(self.times)] * width,
        )
        self.places, self.times, self.texts = [], [], []
        return batch


def read_wsv(file: Path, reading: Reading) -> Iterator[Batch]:
    """Reads a WAVOS list or a PEGELONLINE daily file, as its first line shows."""
    open_line: list[int] = []

    def lines() -> Iterator[Place]:
        for chunk in read_chunks(file, reading.advance):
            texts = chunk.lines()
            open_line[:] = [chunk.first_line + len(texts) - 1] * chunk.is_open
            for number, text in enumerate(texts, chunk.first_line):
                if ";" in text and DAY_IN_ONE_LINE.fullmatch(text.strip()):
                    head = split_line(text.strip(), ";")[:_DAY_HEADER_LINES]
                    yield from (Place(file, number, cell or "-") for cell in head)
                elif text.strip("; \t"):
                    yield Place(file, number, text.rstrip())

    source = lines()
    if first := next(source, None):
        is_daily = DAY_LINE.fullmatch(first.text.strip())
        yield from _days(first, source, open_line) if is_daily else _lists(first, source, reading, open_line)


def _list_row(place: Place) -> tuple[int, list[str]]:
    match = LIST_LINE.match(place.text)
    time = seconds_of(*map(int, match.groups())) if match else NO_TIME
    if not match or time == NO_TIME:
        raise refusal(place, "wsv.row")
    return time, place.text[match.end() :].split()


def _list_head(place: Place, reading: Reading) -> _Table:
    issue, codes = _list_row(place)
    if not codes or all(is_number(code) and len(code) != 4 for code in codes):
        raise refusal(place, "wsv.no_codes")
    check_limit(place, "input.columns", len(codes), limits.COLUMNS_PER_BLOCK)
    origin = "mes" if reading.role == "measurement" else "vhs"
    labels = [Label(code, origin, unit="cm", code=code) for code in codes]
    labels = with_members(labels, codes, [""] * len(codes))
    return _Table(labels, place.line, issue if origin == "vhs" else NO_TIME)


def _lists(first: Place, lines: Iterator[Place], reading: Reading, open_line: list[int]) -> Iterator[Batch]:
    """Joined lists are told apart by their lines of gauge codes."""
    table, above = _list_head(first, reading), ""
    codes = [label.code for label in table.labels]
    for place in lines:
        time, values = _list_row(place)
        is_head = values == codes or (values and all(_is_code(value) for value in values))
        if is_head or len(table.texts) > _VALUES_PER_BATCH:
            yield table.flush()
        if is_head:
            table, above, codes = _list_head(place, reading), "", values
            continue
        if len(values) != len(codes):
            raise refusal(place, "input.row_width", found=len(values), expected=len(codes))
        if place.line in open_line and len(place.text) != len(above):
            aligned = len({len(row.text) for row in table.places}) == 1 and "  " in above
            if aligned and len(place.text) < len(above):
                raise refusal(place, "input.cut")
            notes.add(warn("input.open_end").at(place))
        if reading.role != "measurement" or time % HOUR == 0:
            table.add(place, time, values)
        above = place.text
    yield table.flush()


def _is_code(text: str) -> bool:
    return text[0].isalpha() and text.lower() not in MISSING_MARKS and bool(text.strip("xX"))


def _day_head(head: list[Place]) -> tuple[_Table, int]:
    texts = [place.text.strip() for place in head]
    day = parse_time(texts[0])[0] if DAY_LINE.fullmatch(texts[0]) else NO_TIME
    if day == NO_TIME or len(texts) < 7 or not re.fullmatch(r"[A-Za-z]+_[A-Za-z]+", texts[5]):
        raise refusal(head[0], "wsv.day_header")
    label = Label(texts[3], "mes", texts[5].split("_")[0].upper(), usual_unit(texts[6]), alias=texts[4])
    traits = stated({key: text.strip("-") for key, text in zip(TRAITS, (texts[2], texts[4]), strict=True)})
    return _Table([label._replace(traits=traits)], head[0].line), day


def _days(first: Place, lines: Iterator[Place], open_line: list[int]) -> Iterator[Batch]:
    head, table, day = [first], None, 0
    for place in lines:
        match = _READING.fullmatch(place.text.strip())
        if head and (match or len(head) == _DAY_HEADER_LINES):
            if table:
                yield table.flush()
            (table, day), head = _day_head(head), []
        if not match:
            if not head and not DAY_LINE.fullmatch(place.text.strip()):
                raise refusal(place, "wsv.reading")
            head.append(place)
            continue
        clock = int(match[1]) * HOUR + int(match[2]) * 60
        if clock > DAY or table is None:
            raise refusal(place, "wsv.reading")
        if place.line in open_line:
            notes.add(warn("input.open_end").at(place))
        if clock % HOUR == 0:
            table.add(place, day + clock, [match[3]])
        if len(table.texts) > _VALUES_PER_BATCH:
            yield table.flush()
    if table:
        yield table.flush()
    if head:
        yield _day_head(head)[0].flush()


def _list_time(seconds: int) -> str:
    """Midnight is hour 24 of the day before."""
    midnight = seconds % DAY == 0
    t = to_datetime(seconds - HOUR * midnight)
    return f" {t.year} {t.month:2} {t.day:2} {t.hour + midnight:2} {t.minute:2}"


def wsv_lines(series: Iterable[Hydrograph]) -> Iterator[str]:
    """Yields the lines of a WAVOS list for each forecast, and PEGELONLINE days for measurements."""
    for one in series:
        if one.issue == NO_TIME:
            yield from _wsv_days(one)
            continue
        yield f"{_list_time(one.issue)}  {one.label.code}"
        texts = zip(time_texts(one.time, _list_time), number_texts(one.value, "-9999"), strict=True)
        yield from (f"{time} {value:>6}" for time, value in texts)


def _wsv_days(series: Hydrograph) -> Iterator[str]:
    label, traits, day = series.label, dict(series.label.traits), ""
    gauge = traits.get("river", "-"), label.name, traits.get("number") or label.code or "-"
    measured = f"{label.quantity}_O", label.unit or "-"
    values = [text.replace(".", ",") for text in number_texts(series.value, "XXX,XXX")]
    for time, value in zip(series.time.tolist(), values, strict=True):
        date, clock = time_text(time - 1)[:10], time_text(time)[11:].replace("00:00", "24:00")
        if date != day:
            yield from [date, "-", *gauge, *measured, "-", date, "-", "PNP", "-"]
        day = date
        yield f"{clock}#{value}"
