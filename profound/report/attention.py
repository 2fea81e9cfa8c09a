"""Which gauges need attention, and why. docs/report.md lists the rules."""

from collections.abc import Collection, Mapping, Sequence

from profound.clock import DAY
from profound.messages import Language, Message, say
from profound.methods.bands.by_case import FEWEST_ERRORS
from profound.report.completeness import Completeness
from profound.report.gauge import Facts
from profound.report.numbers import hours, number
from profound.report.stability import day_text

_MOST_DAYS_BEHIND = 7
_MOST_DROPPED = 0.2
_LEAST_COVERED = 0.75
_LEAST_OF_DUE = 2 / 3  # of the share that a reliable ensemble's range holds

Concern = tuple[tuple[int, float], Message]
"""The lower the pair of numbers, the graver."""


def needing_attention(
    gauges: Sequence[Facts],
    completeness: Mapping[str, Completeness],
    changed: Collection[str],
    language: Language,
) -> list[tuple[str, list[str]]]:
    """Names the gauges that need attention, with their reasons, the gravest first."""
    last = {name: one.last_usable_day for name, one in completeness.items()}
    latest = max((day for day in last.values() if day is not None), default=0)
    found = {
        facts.name: concerns
        for facts in gauges
        if (concerns := _concerns(facts, last[facts.name], latest, facts.name in changed, language))
    }
    return [
        (name, [message.text(language) for _, message in found[name]])
        for name in sorted(found, key=lambda name: found[name][0][0])
    ]


def _concerns(
    facts: Facts, last: int | None, latest: int, changed: bool, language: Language
) -> list[Concern]:
    found: list[Concern] = []
    if last is None:
        found.append(((0, 0), say("overview.no_pairs")))
    elif latest - last > _MOST_DAYS_BEHIND:
        ended = say("overview.ended", day=day_text(last * DAY), latest=day_text(latest * DAY))
        found.append(((1, last), ended))
    worse = [
        (one.scores["persistence_skill"], one.lead)
        for one in facts.skill
        if one.count >= FEWEST_ERRORS and one.scores["persistence_skill"] < 0
    ]
    if worse:
        skill, lead = min(worse)
        fields = {"count": len(worse), "total": len(facts.skill), "lead": hours(lead, language)}
        found.append(((2, skill), say("overview.worse", skill=number(skill, language, 2), **fields)))
    if changed:
        found.append(((3, 0), say("overview.changed")))
    lost = facts.dropped.total()
    if lost and (share := lost / (lost + facts.used)) > _MOST_DROPPED:
        cause = say(f"cause.{facts.dropped.most_common(1)[0][0].name.lower()}")
        dropped = say("overview.dropped", percent=number(100 * share, language, 0), cause=cause)
        found.append(((4, -share), dropped))
    narrow = [
        (band.share, one.lead)
        for one, band in zip(facts.skill, facts.coverage, strict=True)
        if band.count >= FEWEST_ERRORS and band.share < _LEAST_COVERED
    ]
    if narrow:
        share, lead = min(narrow)
        percent = number(100 * share, language, 0)
        found.append(((5, share), say("overview.narrow", percent=percent, lead=hours(lead, language))))
    if too_narrow := [one for one in facts.held_by_members if one[0] < _LEAST_OF_DUE * one[1]]:
        share, due, lead = min(too_narrow)
        shares = {"percent": number(100 * share, language, 0), "due": number(100 * due, language, 0)}
        found.append(((6, share), say("overview.narrow_members", lead=hours(lead, language), **shares)))
    return found
