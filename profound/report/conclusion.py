"""The conclusion of `compare` in words: which model is better, where, and where the data cannot tell."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby

from profound.messages import Language, Message, say
from profound.methods.scores.losses import Comparison
from profound.methods.scores.resampling import LEVEL
from profound.report.numbers import hours

_MOST_PARTS, _MOST_NAMES = 4, 4
Verdicts = dict[str, dict[int, str]]
"""For each gauge and lead, the models that some score names better: `A`, `B`, `AB` or nothing."""


def conclusion(rows: Sequence[Comparison], models: Sequence[str], language: Language) -> list[str]:
    """Gives a sentence on the whole comparison, and then one for each verdict with its gauges and leads."""
    verdicts, names = _verdicts(rows), dict(zip("AB", models, strict=True))
    clear = [row for row in rows if row.better]
    tested = sum(not math.isnan(row.difference.p_value) for row in rows)
    if not clear:
        key = "conclusion.alike" if tested else "conclusion.untested"
        return [say(key, first=models[0], second=models[1]).text(language)]
    is_chance = len(clear) <= LEVEL * tested
    said = [
        say("conclusion.chance", first=models[0], second=models[1], count=len(clear), total=tested)
        if is_chance
        else _headline(verdicts, names)
    ]
    for side in "AB":
        if places := _places(verdicts, side, language):
            own = (row for row in clear if verdicts[row.gauge][row.lead] == side)
            scores = list(dict.fromkeys(row.score for row in own))
            said.append(say("conclusion.better", model=names[side], scores=scores, places=places))
    for verdict, key in (("AB", "conclusion.disagree"), ("", "conclusion.open")):
        if places := _places(verdicts, verdict, language):
            said.append(say(key, places=places))
    if thin := sum(row.on_few_floods for row in clear):
        said.append(say("conclusion.few_floods", count=thin, total=len(clear)))
    return [message.text(language) for message in said]


def _verdicts(rows: Sequence[Comparison]) -> Verdicts:
    found: Verdicts = defaultdict(dict)
    for row in rows:
        leads = found[row.gauge]
        leads[row.lead] = "".join(sorted({*leads.get(row.lead, ""), *row.better}))
    return found


def _headline(verdicts: Verdicts, names: dict[str, str]) -> Message:
    wins = {side: sum(side in "".join(leads.values()) for leads in verdicts.values()) for side in "AB"}
    if all(wins.values()):
        return say("conclusion.mixed", first=names["A"], second=names["B"])
    winner, loser = "AB" if wins["A"] else "BA"
    fields = {"model": names[winner], "other": names[loser]}
    if all(verdict for leads in verdicts.values() for verdict in leads.values()):
        return say("conclusion.everywhere", **fields)
    if wins[winner] == len(verdicts):
        return say("conclusion.some_leads", **fields)
    return say("conclusion.some_gauges", **fields, count=wins[winner], total=len(verdicts))


def _places(verdicts: Verdicts, verdict: str, language: Language) -> list[Message]:
    """Gauges that have the verdict at the same leads are named together, and the largest such sets first."""
    alike = defaultdict(list)
    for gauge, leads in verdicts.items():
        if spans := _spans(leads, verdict, language):
            alike[spans].append(gauge)
    parts = sorted(alike.items(), key=lambda part: -len(part[1]))
    places = [
        say("conclusion.place", gauges=_named(gauges), leads=spans) for spans, gauges in parts[:_MOST_PARTS]
    ]
    others = sum(len(gauges) for _, gauges in parts[_MOST_PARTS:])
    return places + [say("conclusion.further", count=others)] * bool(others)


def _named(gauges: list[str]) -> list[str] | Message:
    return gauges if len(gauges) <= _MOST_NAMES else say("conclusion.gauges", count=len(gauges))


def _spans(leads: dict[int, str], verdict: str, language: Language) -> str:
    """Such as `1–6 h, 24 h`. A lead with another verdict ends a span."""
    runs = [list(run) for own, run in groupby(sorted(leads), key=leads.__getitem__) if own == verdict]
    return ", ".join(
        "–".join(hours(lead, language) for lead in sorted({run[0], run[-1]})) + " h" for run in runs
    )
