"""A gauge's scores by water year, by season and by hydrological case. They are those of `profound scores`."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from profound.messages import Language, notes, say
from profound.methods.bands.by_case import FEWEST_ERRORS
from profound.methods.pairs.gauge_data import GaugeData
from profound.methods.questions.answer import ScoreRow, rows_of
from profound.methods.questions.question import Question
from profound.methods.questions.scored_pairs import scored_pairs
from profound.methods.scores.catalogue import SCORES
from profound.report.names import case_names
from profound.report.numbers import number
from profound.report.pages import short

SPLIT_SCORES = ("mae", "bias", "persistence_skill")
_SEASONS = ("over_time.djf", "over_time.mam", "over_time.jja", "over_time.son")


def split_scores(data: GaugeData, water_year_start: int, language: Language) -> dict[str, Any]:
    """Gives the charts' and tables' data: for each way to split the pairs, and each lead, the groups with pairs."""
    cases = case_names(data.plan, data.reference.unit, language)
    seasons = [say(key).text(language) for key in _SEASONS]
    # In the report case 0 means all pairs, but in an answer it means those that have no case.
    no_case = ("–", say("over_time.no_case").text(language))
    years, by_season = _rows(data, Question(by=("water-year", "season"), water_year_start=water_year_start))
    (by_case,) = _rows(data, Question(by=("case",)))
    by_case.sort(key=lambda row: row.keys == (0,))
    leads = data.plan.lead_seconds
    return {
        "scores": SPLIT_SCORES,
        "in_unit": [SCORES[name].in_unit for name in SPLIT_SCORES],
        "years": _by_lead(years, leads, lambda year: (str(year), str(year)), language),
        "seasons": _by_lead(by_season, leads, lambda n: (seasons[n], seasons[n]), language),
        "cases": _by_lead(by_case, leads, lambda n: (str(n), f"{n}: {cases[n]}") if n else no_case, language),
    }


def _rows(data: GaugeData, question: Question) -> list[list[ScoreRow]]:
    """The rows for each of the question's keys on its own."""
    scores = [SCORES[name] for name in SPLIT_SCORES]
    with notes.without("scores.undated"), notes.without("scores.no_pairs"):  # the page has its own words
        pairs = scored_pairs([data], question, scores)
    return [rows_of(pairs, replace(question, by=(key,)), scores) for key in question.by]


def _by_lead(
    rows: Sequence[ScoreRow],
    leads: Sequence[int],
    names_of: Callable[[int], tuple[str, str]],
    language: Language,
) -> list[list[dict[str, object]]]:
    """A group has a short name for the chart's axis, and a full one for the table."""
    groups: dict[int | None, dict[int, list[ScoreRow]]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        groups[row.lead][row.keys[0]].append(row)
    return [
        [
            {
                "names": names_of(key),
                "n": own[0].n,
                "values": [short(row.value) for row in own],
                "texts": [
                    f"{own[0].n}{'*' * (own[0].n < FEWEST_ERRORS)}",
                    *(number(row.value, language, None if SCORES[row.score].in_unit else 2) for row in own),
                ],
            }
            for key, own in groups[lead].items()
        ]
        for lead in leads
    ]
