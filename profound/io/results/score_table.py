"""The answer to a question as one long table, for files and frames."""

import math
from collections.abc import Callable, Sequence

from profound.clock import HOUR
from profound.io.results.table_files import Column
from profound.methods.questions.answer import Interval, ScoreRow, better_job
from profound.methods.questions.keys import KEYS
from profound.methods.questions.question import Question
from profound.methods.scores.losses import Difference

Table = dict[Column, list[object]]


def score_table(question: Question, models: Sequence[str], rows: Sequence[ScoreRow]) -> Table:
    """Gives each column with its cells. What is undefined is None or NaN."""
    cells: dict[Column, Callable[[ScoreRow], object]] = {Column("model", "text"): lambda row: models[row.job]}
    cells[Column("group" if "group" in question.by else "station", "text")] = lambda row: row.place
    cells[_number("lead_hours")] = lambda row: None if row.lead is None else row.lead / HOUR
    for place, name in enumerate(question.keys):
        cells[Column(name.replace("-", "_"), KEYS[name].kind)] = _key_cell(name, place)
    if any(row.number and math.isnan(row.threshold) for row in rows):
        cells[Column("threshold_number", "whole")] = lambda row: row.number or None
    cells[_number("threshold")] = lambda row: row.threshold
    cells[Column("score", "text")] = lambda row: row.score
    cells[_number("value")] = lambda row: row.value
    cells[Column("n", "whole")] = lambda row: row.n
    if question.intervals:
        cells[_number("low")] = lambda row: (row.interval or Interval()).low
        cells[_number("high")] = lambda row: (row.interval or Interval()).high
    if question.intervals and len(models) > 1:
        cells[_number("difference")] = _of_difference(lambda found: found.change.value)
        cells[_number("difference_low")] = _of_difference(lambda found: found.change.low)
        cells[_number("difference_high")] = _of_difference(lambda found: found.change.high)
        cells[_number("p_value")] = _of_difference(lambda found: found.p_value)
        cells[Column("better", "text")] = lambda row: (
            None if (job := better_job(row)) is None else models[job]
        )
    if question.intervals:
        cells[Column("note", "text")] = lambda row: (
            "few floods" if row.interval and row.interval.on_few_floods else None
        )
    return {column: list(map(cell, rows)) for column, cell in cells.items()}


def _number(name: str) -> Column:
    return Column(name, "decimal", None)


def _key_cell(name: str, place: int) -> Callable[[ScoreRow], object]:
    if labels := KEYS[name].labels:
        return lambda row: labels[row.keys[place]]
    return lambda row: None if name == "case" and not row.keys[place] else row.keys[place]


def _of_difference(part: Callable[[Difference], float]) -> Callable[[ScoreRow], object]:
    return lambda row: part(row.interval.differs) if row.interval and row.interval.differs else None
