"""The page that draws the answer to a question: a chart for each score, and the table under them."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from profound.clock import HOUR, time_text
from profound.messages import Language, say
from profound.methods.questions.answer import Answer, Interval, ScoreRow
from profound.methods.scores.catalogue import SCORES
from profound.report.names import amount
from profound.report.numbers import hours
from profound.report.pages import render, short
from profound.report.score_tables import formula, key_label, score_tables, score_title
from profound.text.units import shown_unit

MOST_GAUGES_AS_LINES = 6
_MOST_ROWS, _FEWEST_PAIRS = 5000, 30
_Key = TypeVar("_Key", bound=Hashable)
Chart = dict[str, object]


def scores_page(answer: Answer, warnings: Sequence[str], language: Language) -> bytes:
    """Renders the answer to a question as a page that stands alone."""
    question, drawing = answer.question, _Drawing(answer, _axis_of(answer), language)
    parts = _split(answer.rows, lambda row: (row.score, row.number))
    charts = [drawing.charts(rows) for rows in parts.values()]
    days = {"since": question.since, "until": None if question.until is None else question.until - 1}
    return render(
        "scores",
        language,
        alone=True,
        data={"scores": charts, "fewest": _FEWEST_PAIRS},
        sections=[
            (drawing.heading(rows), SCORES[rows[0].score], [chart["name"] for chart in own])
            for rows, own in zip(parts.values(), charts, strict=True)
        ],
        models=answer.models,
        question=question,
        zones=answer.zones,
        formula=partial(formula, language=language),
        issued={end: time_text(time // 60 * 60) for end, time in days.items() if time is not None},
        leads=[hours(lead, language) for lead in sorted({row.lead for row in answer.rows if row.lead})],
        tables=list(score_tables(answer, language)),
        most=_MOST_ROWS,
        remarks=[*(remark.text(language) for remark in answer.remarks), *warnings],
    )


def _axis_of(answer: Answer) -> str:
    """The lead if there are several, or else the first key, or else the gauge."""
    if len({row.lead for row in answer.rows}) > 1:
        return "lead"
    return "key" if answer.question.keys else "place"


def _split(rows: Iterable[ScoreRow], key: Callable[[ScoreRow], _Key]) -> dict[_Key, list[ScoreRow]]:
    parts = defaultdict(list)
    for row in rows:
        parts[key(row)].append(row)
    return parts


def _joined(*words: str) -> str:
    return ", ".join(filter(None, words))


@dataclass(frozen=True)
class _Drawing:
    """Lays an answer's rows out along one `axis`. A series is a job with the keys that are not on the axis."""

    answer: Answer
    axis: str
    language: Language

    def heading(self, rows: list[ScoreRow]) -> str:
        """Names a score, with its threshold, or the threshold's number where the gauges have different ones."""
        row, title = rows[0], score_title(rows[0].score, self.language)
        if not row.number:
            return title
        is_shared = len({self._threshold(one) for one in rows}) == 1
        level = self._threshold(row) if is_shared else f"#{row.number}"
        return f"{title}, {self._text('table.threshold')} {level}"

    def charts(self, rows: list[ScoreRow]) -> list[Chart]:
        """Gives the charts of one score to choose from. Gauges in different units never share one."""
        charts = []
        for unit, own in _split(rows, self._unit).items():
            places, series = _split(own, lambda row: row.place), _split(own, self._series)
            everywhere = _joined(self._text("drawn.all"), unit)
            is_many = len(places) > MOST_GAUGES_AS_LINES
            if self.axis == "place":
                charts.append(self._by_place(everywhere, own) if is_many else self._lines(everywhere, own))
                continue
            if is_many:
                charts += [
                    self._heat(_joined(everywhere, self._series_name(series[key][0])), series[key], own)
                    for key in sorted(series)
                ]
            elif len(places) > 1 and len(series) == 1:
                charts.append(self._lines(everywhere, own, of_places=True))
            charts += [self._lines(self._place(one[0]), one) for one in places.values()]
        return charts

    def _lines(self, name: str, rows: list[ScoreRow], *, of_places: bool = False) -> Chart:
        ticks = self._ticks(rows)
        if of_places:
            lines = [(self._place(own[0]), own) for own in _split(rows, lambda row: row.place).values()]
        else:
            series = _split(rows, self._series)
            lines = [(self._series_name(series[key][0]), series[key]) for key in sorted(series)]
        return self._frame(name, rows, ticks) | {
            "leads": [self._lead(own) for own in ticks.values()] if self.axis == "lead" else None,
            "joined": self.axis != "place",
            "lines": [{"name": label, **self._points(own, ticks)} for label, own in lines],
        }

    def _heat(self, name: str, rows: list[ScoreRow], of_all_series: list[ScoreRow]) -> Chart:
        """All series have the same cells and colours, so that they can be compared."""
        ticks, found = self._ticks(of_all_series), _split(rows, lambda row: row.place)
        return self._frame(name, of_all_series, ticks) | {
            "heat": [
                {"name": self._place(own[0]), **self._points(found.get(place, []), ticks)}
                for place, own in _split(of_all_series, lambda row: row.place).items()
            ]
        }

    def _by_place(self, name: str, rows: list[ScoreRow]) -> Chart:
        """Without leads or keys, a heat map has a column for each job."""
        return _Drawing(self.answer, "job", self.language)._heat(name, rows, rows)

    def _frame(self, name: str, rows: list[ScoreRow], ticks: dict[object, ScoreRow]) -> Chart:
        score, unit = SCORES[rows[0].score], self._unit(rows[0])
        known = [row.value for row in rows if math.isfinite(row.value)] or [0.0]
        return {
            "name": name,
            "x": self._axis_title(),
            "y": score_title(score.name, self.language) + f" [{unit}]" * bool(unit),
            "ticks": [self._tick(row) for row in ticks.values()],
            "best": score.best,
            "span": [min(known), max(known)],
            "two_sided": score.best is not None and score.low < score.best < score.high,
        }

    def _points(self, rows: list[ScoreRow], ticks: dict[object, ScoreRow]) -> Chart:
        """Where a tick has no row, the line has a gap."""
        found = {self._position(row): row for row in rows}
        own = [found.get(tick) for tick in ticks]
        intervals = [(row and row.interval) or Interval() for row in own]
        return {
            "value": [short(row.value) if row else None for row in own],
            "n": [row.n if row else 0 for row in own],
            "low": [short(one.low) for one in intervals],
            "high": [short(one.high) for one in intervals],
            "few": [one.on_few_floods for one in intervals],
        }

    def _ticks(self, rows: list[ScoreRow]) -> dict[object, ScoreRow]:
        """A row for each position on the axis. Gauges keep the job's order."""
        ordered = rows if self.axis == "place" else sorted(rows, key=lambda r: (r.lead or 0, r.keys, r.job))
        return {self._position(row): row for row in ordered}

    def _position(self, row: ScoreRow) -> object:
        return {"lead": row.lead, "key": row.keys[:1], "place": row.place, "job": row.job}[self.axis]

    def _tick(self, row: ScoreRow) -> str:
        if self.axis == "lead":
            return hours(row.lead or 0, self.language)
        if self.axis == "key":
            return key_label(self.answer.question.keys[0], row.keys[0], self.language)
        return self._place(row) if self.axis == "place" else self.answer.models[row.job]

    def _axis_title(self) -> str:
        if self.axis == "key":
            return self._key_title(self.answer.question.keys[0])
        return self._text("chart.lead") if self.axis == "lead" else ""

    def _series(self, row: ScoreRow) -> tuple[tuple[int, ...], int]:
        return row.keys[self.axis == "key" :], row.job

    def _series_name(self, row: ScoreRow) -> str:
        keys = list(zip(self.answer.question.keys, row.keys, strict=True))[self.axis == "key" :]
        labels = [f"{self._key_title(key)} {key_label(key, value, self.language)}" for key, value in keys]
        return _joined(self.answer.models[row.job] * (len(self.answer.models) > 1 or not keys), *labels)

    def _place(self, row: ScoreRow) -> str:
        is_pooled = "station" in self.answer.question.pool
        name = self._text("drawn.all") if is_pooled else row.place or "-"
        return f"{name} ({self._threshold(row)})" if row.number else name

    def _threshold(self, row: ScoreRow) -> str:
        if math.isnan(row.threshold):
            return f"#{row.number}"
        return amount(row.threshold, self.answer.units[row.place], self.language)

    def _unit(self, row: ScoreRow) -> str:
        return shown_unit(self.answer.units[row.place]) if SCORES[row.score].in_unit else ""

    def _lead(self, row: ScoreRow) -> float:
        return (row.lead or 0) / HOUR

    def _key_title(self, key: str) -> str:
        return self._text(f"scores.by_{key.replace('-', '_')}")

    def _text(self, key: str) -> str:
        return say(key).text(self.language)
