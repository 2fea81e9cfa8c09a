"""Reads GMD, as `layout.py` describes it."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np

from profound import limits
from profound.clock import hours_to_seconds, time_text
from profound.io.formats.batches import Batch, Label, Reading, make_batch
from profound.io.formats.gmd.layout import (
    DEFAULT_LAYOUT,
    FORECAST_MARKS,
    MARK_AT,
    NO_ISSUE_COMMENT,
    Layout,
    load_layout,
)
from profound.io.formats.rows import even_times
from profound.job.control.keywords import switch_fields
from profound.messages import Place, UserError, notes, say, warn
from profound.text.arrow import slices
from profound.text.files import check_limit, read_chunks, refusal
from profound.text.numbers import number_in, to_numbers
from profound.text.times import NO_TIME, parse_time, seconds_of

_VALUES_PER_BATCH = 200_000
_Line = tuple[int, str]


@dataclass(frozen=True)
class _Block:
    label: Label
    issue: int
    comment: str
    start: int
    step: int
    count: int
    line: int
    cards: list[_Line]


def read_gmd(file: Path, reading: Reading) -> Iterator[Batch]:
    """Reads a GMD file. A refusal also says where the assumed layout is described."""
    layout = load_layout(reading.folder)
    try:
        blocks: list[_Block] = []
        size = 0
        for block in _blocks(file, layout, reading):
            blocks.append(block)
            size += block.count + 1
            if size > _VALUES_PER_BATCH:
                yield _batch(file, blocks, layout)
                blocks, size = [], 0
        yield _batch(file, blocks, layout)
    except UserError as error:
        raise UserError(*error.messages, say("gmd.assumed", default=str(DEFAULT_LAYOUT))) from None


def _lines(file: Path, reading: Reading) -> Iterator[_Line]:
    for chunk in read_chunks(file, reading.advance):
        numbered = enumerate(map(str.rstrip, chunk.lines()), chunk.first_line)
        yield from [line for line in numbered if line[1].strip(";")]


def _blocks(file: Path, layout: Layout, reading: Reading) -> Iterator[_Block]:
    lines = _lines(file, reading)
    line = next(lines, None)
    while line:
        if line[1].startswith(layout.comment_mark):
            line = next(lines, None)
            continue
        head = [Place(file, *card) for card in (line, *islice(lines, layout.cards - 1))]
        fields = header_fields(head, layout)
        start, step, count = header_numbers(fields, head, layout)
        comments: list[_Line] = []
        while (line := next(lines, None)) and line[1].startswith(layout.comment_mark):
            comments.append(line)
            if len(comments) > limits.HEADER_BYTES // 80:
                raise refusal(head[0], "input.long_header", limit=limits.HEADER_BYTES)
        cards = []
        if count and line:
            cards = [line, *islice(lines, (count - 1) // layout.per_card)]
            line = next(lines, None)
        _check_cards(cards, count, head[0], layout)
        stated, comment = _comments(comments, layout, file)
        label, issue = _identity(fields, stated, start - step, layout, reading)
        if stated not in (NO_TIME, issue) and reading.role == "forecast":
            times = {"stated": time_text(stated), "used": time_text(issue)}
            switch = switch_fields("issue_from_comment", reading.language)
            notes.once(warn("gmd.comment_ignored", **times, **switch).at(head[0]))
        yield _Block(label, issue, comment, start, step, count, head[0].line, cards)


def header_fields(head: list[Place], layout: Layout) -> dict[str, str]:
    """Cuts the header cards of a block into the text of each field."""
    if len(head) < layout.cards:
        raise refusal(head[-1], "input.cut")
    cards = [unicodedata.normalize("NFC", place.text) for place in head]
    return {name: cards[card][columns] for name, (card, columns) in layout.fields.items()}


def header_numbers(fields: dict[str, str], head: list[Place], layout: Layout) -> tuple[int, int, int]:
    """Reads the time of the first value, the step in seconds, and the number of values."""

    def fault(name: str) -> UserError:
        card, columns = layout.fields[name]
        return refusal(
            head[card],
            "gmd.field",
            name=name,
            first=columns.start + 1,
            last=columns.stop,
            found=fields[name],
        )

    numbers = {}
    for name in ("year", "month", "day", "hour", "minute", "count"):
        text = fields.get(name, "0").strip()
        if not (text.isascii() and text.isdigit()):
            raise fault(name)
        numbers[name] = int(text)
    count = numbers.pop("count")
    hours = number_in(fields["step_hours"].strip()) or 0
    if not 1 / 120 < hours < 1e5 or abs(hours * 60 - round(hours * 60)) > 0.31:  # 0.17 h is 10 minutes
        raise fault("step_hours")
    check_limit(head[0], "input.rows", count, limits.ROWS_PER_HYDROGRAPH)
    start = seconds_of(**numbers)
    if start == NO_TIME:
        raise refusal(head[0], "input.time", found=" ".join(map(str, numbers.values())))
    return start, hours_to_seconds(hours), count


def _check_cards(cards: list[_Line], count: int, head: Place, layout: Layout) -> None:
    """Values are right-aligned, so a card's length reveals a cut or a wrong count."""
    for index, card in enumerate(cards):
        values = min(layout.per_card, count - index * layout.per_card)
        if len(card[1]) != values * layout.width:
            message = say("gmd.card", values=values, width=layout.width, found=len(card[1]))
            raise UserError(message.at(Place(head.file, *card), head))
    if len(cards) * layout.per_card < count:
        message = say("gmd.short_block", count=count, found=len(cards) * layout.per_card)
        raise UserError(message.at(Place(head.file, *cards[-1]) if cards else head, head))


def _comments(comments: list[_Line], layout: Layout, file: Path) -> tuple[int, str]:
    issue, others = NO_TIME, []
    for number, text in comments:
        if layout.issue_word.lower() not in text.lower():
            others.append(text.removeprefix(layout.comment_mark).strip())
            continue
        found = text[layout.issue_columns].strip()
        issue = parse_time(found)[0] if re.fullmatch(r"\d\d?\.\d\d?\.\d{4} +\d\d?:\d\d", found) else NO_TIME
        if issue == NO_TIME or text[layout.issue_columns.stop :][:1].isdigit():
            columns = {"first": layout.issue_columns.start + 1, "last": layout.issue_columns.stop}
            raise refusal(
                Place(file, number, text), "gmd.field", name=layout.issue_word, found=found, **columns
            )
    return issue, " ".join(others)


def _identity(
    fields: dict[str, str], stated: int, before: int, layout: Layout, reading: Reading
) -> tuple[Label, int]:
    """Manual 3.2: the issue time is the comment's, or else one step before the first value."""
    full = fields["name"]
    mark = full[MARK_AT : MARK_AT + 3].lower()
    mark = mark if mark in FORECAST_MARKS else ""
    if reading.role == "measurement" and mark and (mark == "s+v" or stated == NO_TIME):
        origin, issue = "vhs", before if stated == NO_TIME else stated  # no part of it is measured
    elif reading.role == "measurement" or (reading.role is None and not mark and stated == NO_TIME):
        origin, issue = "mes" if stated == NO_TIME else "mes+vhs", stated
    elif reading.issue_from_comment is False:
        origin, issue = "vhs", before
    elif stated == NO_TIME:
        origin, issue = NO_ISSUE_COMMENT if reading.issue_from_comment else "vhs", before
    else:
        origin, issue = "vhs", stated
    code = fields["quantity"].strip()
    known = [quantity for quantity, spelt in layout.quantities.items() if spelt.lower() == code.lower()]
    name = (full[:MARK_AT] if mark else full).strip()
    quantity = known[0] if known else f"({code})"
    label = Label(name, origin, quantity, code=fields["code"].strip(), alias=full.strip(), mark=mark)
    return label._replace(is_counted=True), issue


def _batch(file: Path, blocks: list[_Block], layout: Layout) -> Batch:
    cards = [card for block in blocks for card in block.cards]
    data = "".join([text for _, text in cards]).encode("ascii", "replace")

    def place_of(index: int) -> Place:
        ends = np.cumsum([len(text) for _, text in cards])
        return Place(file, *cards[np.searchsorted(ends, index * layout.width, "right")])

    value = to_numbers(slices(data, np.arange(0, len(data) + 1, layout.width)), place_of)
    value[value < 0] = np.nan
    lines = [block.line for block in blocks]
    return make_batch(
        [block.label for block in blocks],
        even_times([(block.start, block.step, block.count) for block in blocks]),
        value,
        [block.comment for block in blocks],
        issue=[block.issue for block in blocks],
        comment=np.arange(len(blocks)),
        record=lines,
        line=lines,
        length=[block.count for block in blocks],
    )
