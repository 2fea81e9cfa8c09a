"""Writes GMD, as `layout.py` describes it."""

from collections.abc import Iterator

import numpy as np

from profound import limits
from profound.clock import HOUR, time_text, to_datetime
from profound.io.formats.batches import Hydrograph
from profound.io.formats.gmd.layout import MARK_AT, Layout
from profound.messages import UserError, notes, say, warn
from profound.text.numbers import number_texts
from profound.text.times import NO_TIME


def _fitted(text: str, width: int) -> str:
    """A number's text, with as many digits as the width holds."""
    shorter = (f"{float(text):.{digits}g}" for digits in range(width, 0, -1))
    return text if len(text) <= width else next((short for short in shorter if len(short) <= width), text)


def _value_text(text: str, width: int) -> str:
    """With a decimal point, without which Fortran would scale the number; and a blank, if it fits."""
    if len(text) < width - 1 and text.lstrip("-").isdigit():
        text += "."
    if len(text) < width - 1 and "e" not in text:
        text = text.ljust(min(text.index(".") + 4, width - 1), "0")
    return _fitted(text, width).rjust(width)


def gmd_block(
    series: Hydrograph, layout: Layout, usual_step: int = HOUR, *, warns: bool = False
) -> Iterator[str]:
    """Yields the cards of one hydrograph.

    Gaps are filled with missing values. A forecast starts one step after its issue time, or earlier.
    """
    label, time, is_forecast = series.label, series.time, series.issue != NO_TIME
    known = np.append(time, series.issue) if is_forecast else time
    step = int(np.gcd.reduce(known - known[0])) or usual_step
    start = min(int(time[0]), series.issue + step) if is_forecast else int(time[0])
    count = (int(time[-1]) - start) // step + 1
    if step % 60 or start % 60 or count > limits.ROWS_PER_HYDROGRAPH:
        raise UserError(say("convert.irregular", name=label.name))
    values = np.full(count, np.nan)
    values[(time - start) // step] = series.value
    first = to_datetime(start)
    mark = label.mark or "g+v" * is_forecast
    hours = f"{step / HOUR:.2f}" if step % 36 == 0 else f"{step / HOUR:.4f}"
    columns = layout.fields["step_hours"][1]
    hours = hours if len(hours) <= columns.stop - columns.start else hours.rstrip("0").removesuffix(".")
    texts = {
        "code": label.code,
        "name": f"{label.name[:MARK_AT]:<{MARK_AT}}{mark}" if mark else label.name,
        "quantity": layout.quantities.get(label.quantity, label.quantity.strip("()")),
    }
    numbers = {name: f"{getattr(first, name):02}" for name in ("year", "month", "day", "hour", "minute")}
    yield from _cards(texts, {**numbers, "step_hours": hours, "count": str(count)}, layout, label.name)
    if is_forecast:
        lead_in = f"{layout.comment_mark}{layout.issue_word}:"
        yield lead_in.ljust(layout.issue_columns.start) + time_text(series.issue)
    if series.comment and layout.issue_word.lower() not in series.comment.lower():
        yield layout.comment_mark + " ".join(series.comment.split())
    distinct, which = np.unique(values, return_inverse=True)
    spelt = number_texts(distinct, "-9999" if (distinct < 0).any() else "-1")
    text = "".join(np.array([_value_text(value, layout.width) for value in spelt], dtype=object)[which])
    if warns and (distinct < 0).any():
        notes.once(warn("convert.negative"))
    if warns and max(map(len, spelt)) > layout.width:
        notes.once(warn("convert.digits"))
    size = layout.width * layout.per_card
    yield from (text[at : at + size] for at in range(0, len(text), size))


def _cards(texts: dict[str, str], numbers: dict[str, str], layout: Layout, name: str) -> list[str]:
    cards = [""] * layout.cards
    for field, (card, columns) in sorted(layout.fields.items(), key=lambda item: item[1][1].start):
        width = columns.stop - columns.start
        text = texts[field][:width] if field in texts else numbers[field].rjust(width)
        if len(text) > width or ("minute" not in layout.fields and numbers["minute"] != "00"):
            raise UserError(say("convert.irregular", name=name))
        cards[card] = cards[card].ljust(columns.start) + text
    return [card.replace(layout.comment_mark, "_", card.startswith(layout.comment_mark)) for card in cards]
