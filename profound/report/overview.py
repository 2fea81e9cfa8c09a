"""The numbers and words of the report's first page."""

import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from profound.clock import DAY
from profound.messages import Language, say
from profound.methods.bands.by_case import FEWEST_ERRORS, Coverage
from profound.methods.pairs.table import Cause
from profound.methods.questions.answer import ScoreRow, group_medians
from profound.methods.scores.by_lead import Skill
from profound.methods.scores.catalogue import AGREEMENT
from profound.report.attention import needing_attention
from profound.report.completeness import Completeness, monthly_percentages
from profound.report.gauge import Facts, is_on_few_floods, skill_data
from profound.report.numbers import number
from profound.report.pages import interval, short

_MOST_LINES = 10
_IN_UNIT = ("mae", "bias")

RANKED_BY = (AGREEMENT[-1], *AGREEMENT[:-1])
Cell = tuple[str, float | str | None, str]
"""The text, the value to sort by, and the small print."""


def overview_values(
    gauges: Sequence[Facts],
    completeness: Mapping[str, Completeness],
    changed: Collection[str],
    language: Language,
) -> dict[str, Any]:
    """Gives all that the overview's template needs.

    Gauges rank by skill against persistence, at the lead with pairs that is nearest to a day.
    """
    filled = Counter(one.lead for facts in gauges for one in facts.skill if one.count)
    lead = min(filled, key=lambda lead: (-filled[lead], abs(lead - DAY)), default=None)
    skill = {
        facts.name: one.scores["persistence_skill"]
        for facts in gauges
        for one in facts.skill
        if one.lead == lead and one.count
    }
    ranks = {name: -value for name, value in skill.items() if not math.isnan(value)}
    rows, leads = sorted(gauges, key=lambda facts: ranks.get(facts.name, math.inf)), sorted(filled)
    drawn = [facts for facts in rows if facts.name in skill]
    drawn = drawn if len(drawn) <= _MOST_LINES else drawn[: _MOST_LINES // 2] + drawn[-_MOST_LINES // 2 :]
    months, percentages = monthly_percentages([completeness[facts.name] for facts in rows])
    no_group = say("over_time.no_group").text(language)
    groups = sorted({facts.group for facts in gauges}, key=lambda name: (not name, name))
    groups = groups if any(groups) else []
    return {
        "groups": [name or no_group for name in groups],
        "has_few_floods": any(is_on_few_floods(one, "mae") for facts in gauges for one in facts.skill),
        "attention": needing_attention(gauges, completeness, changed, language),
        "zones": {facts.name: facts.zone for facts in gauges},
        "lead": lead,
        "ranked_by": RANKED_BY,
        "leads": leads,
        "months": months,
        "rows": rows,
        "causes": {
            cause: say(f"cause.{cause.name.lower()}").text(language)
            for cause in Cause
            if any(facts.dropped[cause] for facts in gauges)
        },
        "fewest": FEWEST_ERRORS,
        "is_selection": len(drawn) < len(skill),
        "data": {
            "gauges": [{"name": facts.name, **skill_data(facts.skill)} for facts in drawn],
            "scores": [_scores(facts, leads, language) for facts in rows],
            "group_of": [facts.group for facts in rows] if groups else None,
            "groups": [
                [_group_row([one for one in gauges if one.group == name], lead, language) for lead in leads]
                for name in groups
            ],
            "months": percentages,
            "fewest": FEWEST_ERRORS,
        },
    }


def _scores(facts: Facts, leads: Sequence[int], language: Language) -> list[list[Cell]]:
    """The gauge's row of the ranking, at each lead."""
    rows = {
        skill.lead: _row(skill, coverage, facts.unit, language)
        for skill, coverage in zip(facts.skill, facts.coverage, strict=True)
        if skill.count
    }
    blank: Cell = ("–", None, "")
    empty: list[Cell] = [*[blank] * 7, (say("report.no_pairs_short").text(language), 0, "")]
    return [rows.get(lead, empty) for lead in leads]


def _group_row(gauges: Sequence[Facts], lead: int, language: Language) -> list[Cell]:
    """The medians over those of a group's gauges that have pairs. Scores in a unit need the same one at all."""
    own = [(facts, one) for facts in gauges for one in facts.skill if one.lead == lead and one.count]
    units, count = {facts.unit for facts, _ in own}, sum(one.count for _, one in own)
    unit = units.pop() if len(units) == 1 else None
    rows = [
        ScoreRow(0, facts.name, lead, (), 0, math.nan, name, one.scores[name], one.count)
        for facts, one in own
        for name in (*RANKED_BY, *(_IN_UNIT if unit else ()))
    ]
    medians = {row.score: row.value for row in group_medians(rows, {one.name: one.group for one in gauges})}

    def cell(name: str, decimals: int | None = None) -> Cell:
        value = medians.get(name, math.nan)
        return number(value, language, decimals), short(value), ""

    return [
        *(cell(name, 2) for name in RANKED_BY),
        *map(cell, _IN_UNIT),
        (unit or "–", unit, ""),
        (str(len(own)), len(own), ""),
        (f"{count}{'*' * (0 < count < FEWEST_ERRORS)}", count, ""),
    ]


def _row(skill: Skill, coverage: Coverage, unit: str, language: Language) -> list[Cell]:
    def cell(value: float, decimals: int | None = None, small: str = "") -> Cell:
        return number(value, language, decimals), short(value), small

    return [
        *(cell(skill.scores[name], 2) for name in RANKED_BY),
        cell(skill.mae.value, small=interval(skill.mae, language) + " !" * is_on_few_floods(skill, "mae")),
        cell(skill.scores["bias"]),
        (unit, unit, ""),
        cell(100 * coverage.share, 0),
        (f"{skill.count}{'*' * (skill.count < FEWEST_ERRORS)}", skill.count, ""),
    ]
