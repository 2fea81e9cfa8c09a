"""The answer to a question with its scores as columns, and the list of all scores, as cells of text."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import compress

from profound.clock import time_text
from profound.messages import Language, catalogue, say
from profound.methods.questions.answer import Answer, ScoreRow, better_job
from profound.methods.questions.keys import KEYS
from profound.methods.scores.catalogue import SCORES, Score
from profound.methods.scores.resampling import Estimate
from profound.report.numbers import exact, hours, number
from profound.report.pages import interval


def score_title(name: str, language: Language) -> str:
    """Gives a declared score's name for people."""
    return say(f"score.{name}").text(language)


def formula(score: Score, language: Language) -> str:
    """Gives a score's formula, with its English words translated."""
    words = {texts["en"]: texts[language] for texts in catalogue("formula").values()}
    return re.sub(rf"\b({'|'.join(words)})\b", lambda word: words[word[0]], score.formula)


def score_list(language: Language) -> tuple[list[str], list[list[str]]]:
    """Gives the heads and rows of the list of all scores."""

    def bound(value: float | None) -> str:
        return "-" if value is None else "-1/3" if value == -1 / 3 else f"{value:g}"

    heads = [
        "--score",
        *(say(f"scores.{head}").text(language) for head in ("name", "formula", "range", "best")),
    ]
    return heads, [
        [
            one.name,
            score_title(one.name, language),
            formula(one, language),
            f"{bound(one.low)} .. {bound(one.high)}",
            bound(one.best),
        ]
        for one in SCORES.values()
    ]


def key_label(name: str, value: int, language: Language) -> str:
    """Words one value of a key."""
    if labels := KEYS[name].labels:
        return say(f"scores.{labels[value].lower()}").text(language) if name == "half-year" else labels[value]
    return time_text(value) if name == "period" else "-" if name == "case" and not value else str(value)


def score_tables(answer: Answer, language: Language) -> Iterator[tuple[list[str], list[list[str]], int]]:
    """Gives a table of the plain scores and one of those for thresholds: heads, rows, and how many columns are labels."""
    question = answer.question
    for has_threshold in (False, True):
        lines: dict[tuple[object, ...], list[ScoreRow]] = defaultdict(list)
        for row in (row for row in answer.rows if bool(row.number) == has_threshold):
            lines[row.place, row.lead, row.keys, row.number, row.job].append(row)
        if not lines:
            continue
        shown = {
            "scores.group" if "group" in question.by else "table.gauge": "station" not in question.pool,
            "table.lead": "lead" not in question.pool,
            **{f"scores.by_{key.replace('-', '_')}": True for key in question.keys},
            "table.threshold": has_threshold,
            "scores.model": len(answer.models) > 1,
        }
        heads = [say(key).text(language) for key, is_shown in shown.items() if is_shown]
        titles = [score_title(row.score, language) for row in next(iter(lines.values()))]
        rows = [
            [
                *compress(_labels(answer, own[0], language), shown.values()),
                str(own[0].n),
                *(_cell(row, language) for row in own),
            ]
            for own in lines.values()
        ]
        yield [*heads, say("table.pairs").text(language), *titles], rows, len(heads)


def _labels(answer: Answer, row: ScoreRow, language: Language) -> list[str]:
    keys = (
        key_label(name, value, language) for name, value in zip(answer.question.keys, row.keys, strict=True)
    )
    threshold = f"#{row.number}" if math.isnan(row.threshold) else exact(row.threshold, language)
    return [row.place or "-", hours(row.lead or 0, language), *keys, threshold, answer.models[row.job]]


def _cell(row: ScoreRow, language: Language) -> str:
    """After an interval, `!` marks a score that few floods make, and a word how it stands to the first job's."""
    text = number(row.value, language, None if SCORES[row.score].in_unit else 3)
    if not row.interval:
        return text
    ends = interval(
        Estimate(row.value, row.interval.low, row.interval.high),
        language,
        None if SCORES[row.score].in_unit else 2,
    )
    verdict = (
        ""
        if (job := better_job(row)) is None
        else say("scores.better" if job else "scores.worse").text(language)
    )
    return " ".join(filter(None, [text, ends and f"({ends}){'!' * row.interval.on_few_floods}", verdict]))
