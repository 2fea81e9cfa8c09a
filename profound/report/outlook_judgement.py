"""The judgement of an outlook in sentences and tables, for the terminal and the replay's page."""

import math
from collections.abc import Iterator
from itertools import pairwise

from profound.clock import rounded_hours, span_text, time_text
from profound.messages import Language, Message, say
from profound.methods.outlook.judgement import (
    CLASS_BOUNDS,
    FEWEST_FLOODS,
    LevelScore,
    OutlookJudgement,
    RecordedJudgement,
)
from profound.report.numbers import exact, hours, number
from profound.report.pages import shorts
from profound.report.replay import PrintedJudgement, PrintedTable
from profound.text.units import shown_unit

_CLASSES = [f"{100 * low:g}-{100 * high:g} %" for low, high in pairwise((0, *CLASS_BOUNDS, 1))]


def outlook_account(judgement: OutlookJudgement | RecordedJudgement, language: Language) -> PrintedJudgement:
    """Words the judgement of a replay, or that of a record with the replay beside it."""
    if isinstance(judgement, OutlookJudgement):
        found, title, facts, beside = judgement, "outlook.replay_title", [], []
    else:
        found, title, gaps = judgement.recorded, "outlook.record_title", judgement.unrecorded
        facts = [say("record.span", count=found.forecasts, span=span_text(judgement.span))]
        facts += [
            say("record.gaps", count=len(gaps), times=list(map(time_text, gaps)))
            if gaps
            else say("record.no_gaps")
        ]
        beside = [_beside(found, judgement.replayed, language)]
    facts.append(
        say(
            "outlook.judged",
            count=max((one.count for one in found.crests), default=0),
            forecasts=found.forecasts,
        )
    )
    reliability = [
        {
            "name": f"{_level(one, language)}, {hours(one.horizon, language)} h",
            "stated": shorts(100 * stated for _, stated, _ in one.classes),
            "observed": shorts(100 * came for _, _, came in one.classes),
            "counts": [count for count, _, _ in one.classes],
        }
        for one in found.levels
    ]
    return PrintedJudgement(
        found.gauge,
        shown_unit(found.unit),
        found.zone,
        say(title),
        [fact.text(language) for fact in facts],
        [table for table in (*beside, *_tables(found, language)) if table.rows],
        " ".join([f'"{found.gauge}":', *(part.text(language) for part in _verdict(found, language))]),
        {"reliability": reliability},
    )


def outlook_explanation(delay: int, *, recorded: bool) -> list[Message]:
    """Says what was judged, and how to read it."""
    late = [say("replay.delay", hours=rounded_hours(delay))] * bool(delay)
    what = say("outlook.record_text" if recorded else "outlook.replay_text")
    return [what, *late, say("outlook.rule", fewest=FEWEST_FLOODS)]


def _level(one: LevelScore, language: Language) -> str:
    name = say("duty.level", name=one.name).text(language) if one.name.isdigit() else one.name
    return f"{name} ({exact(one.level, language)})"


def _percent(share: float, language: Language) -> str:
    return number(100 * share, language, 1)


def _tables(found: OutlookJudgement, language: Language) -> list[PrintedTable]:
    levels, classes = [], []
    for one in found.levels:
        head = [_level(one, language), hours(one.horizon, language)]
        counts = map(str, (one.count, one.reached, one.floods))
        briers = (number(score, language, 4) for score in (one.brier, one.plain_brier))
        levels.append([*head, *counts, *briers, str(one.timed), _percent(one.timely, language)])
        classes += [
            [*head, name, str(count), _percent(came, language)]
            for name, (count, _, came) in zip(_CLASSES, one.classes, strict=True)
            if count
        ]
    crests = [
        [
            hours(one.horizon, language),
            str(one.count),
            _percent(one.inside, language),
            number(one.width, language),
        ]
        for one in found.crests
    ]
    return [
        PrintedTable(
            "levels",
            ["level", "horizon", "forecasts", "reached", "floods", "brier", "brier_plain", "timed", "timely"],
            levels,
        ),
        PrintedTable("reliability", ["level", "horizon", "stated", "forecasts", "came_true"], classes),
        PrintedTable("crests", ["horizon", "forecasts", "inside", "width"], crests),
    ]


def _beside(recorded: OutlookJudgement, replayed: OutlookJudgement, language: Language) -> PrintedTable:
    briers = {(one.horizon, one.level): one.brier for one in replayed.levels}
    inside, again = ({one.horizon: one.inside for one in side.crests} for side in (recorded, replayed))
    rows = [
        [_level(one, language), hours(one.horizon, language)]
        + [
            number(score, language, 4)
            for score in (one.brier, briers.get((one.horizon, one.level), math.nan))
        ]
        + [_percent(side.get(one.horizon, math.nan), language) for side in (inside, again)]
        for one in recorded.levels
    ]
    return PrintedTable(
        "beside", ["level", "horizon", "brier", "brier_replayed", "inside", "inside_replayed"], rows
    )


def _verdict(found: OutlookJudgement, language: Language) -> Iterator[Message]:
    """Of the longest horizon."""
    longest = found.crests[-1]
    if not longest.count:
        yield say("outlook.nothing_judged")
        return
    yield say(
        "outlook.crests_held" if longest.count >= FEWEST_FLOODS else "outlook.few_crests",
        count=longest.count,
        inside=_percent(longest.inside, language),
        hours=hours(longest.horizon, language),
    )
    for one in (one for one in found.levels if one.horizon == longest.horizon):
        key = (
            "few_floods"
            if one.floods < FEWEST_FLOODS
            else "better"
            if one.brier < one.plain_brier
            else "no_better"
        )
        briers = {"brier": number(one.brier, language, 4), "plain": number(one.plain_brier, language, 4)}
        yield say(f"outlook.{key}", level=_level(one, language), count=one.floods, **briers)
