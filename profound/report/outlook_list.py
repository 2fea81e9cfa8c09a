"""The duty officer's list: each gauge's state, its sentences and its place. Page and terminal share it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Literal

import numpy as np

from profound.clock import DAY, HOUR, time_text, to_datetime
from profound.job.plan import Gauge
from profound.messages import Language, Message, say
from profound.methods.bands.rows import Origin
from profound.methods.outlook.answers import LEAST_TIMED
from profound.methods.outlook.rows import GaugeOutlook, Level, Rows, levels_of
from profound.methods.outlook.spans import upright
from profound.report.names import last_reading, zone_name
from profound.report.numbers import hours, number
from profound.text.units import shown_unit

State = Literal["risk", "unsure", "calm", "no_levels"]
STATES: tuple[State, ...] = ("risk", "unsure", "calm", "no_levels")
POSSIBLE, LIKELY, _ALMOST_SURE = LEAST_TIMED, 0.5, 0.95
_RECENT = 6 * HOUR  # or one step, if that is longer


@dataclass(frozen=True)
class Entry:
    """A gauge in the list. Its `doubts` keep it from being calm, and its `facts` say what the answer rests on."""

    gauge: Gauge
    state: State
    sentences: Sequence[str] = ()
    doubts: Sequence[str] = ()
    facts: str = ""
    outlook: GaugeOutlook | None = None
    urgency: tuple[float, ...] = ()


def duty_list(found: Sequence[GaugeOutlook], gauges: Sequence[Gauge], language: Language) -> list[Entry]:
    """Lists all `gauges`, the most urgent first, each with its last forecast. Ties keep the job's order."""
    by_name = {one.gauge.name: one for one in found if len(one.rows.issue)}
    newest = max((_in_utc(one, one.rows.issue[-1]) for one in by_name.values()), default=0)
    entries = [
        _entry(by_name[gauge.name], newest, language)
        if gauge.name in by_name
        else Entry(gauge, "unsure", doubts=[say("duty.missing").text(language)])
        for gauge in gauges
    ]
    return sorted(entries, key=lambda entry: (STATES.index(entry.state), entry.urgency))


def by_state(entries: Sequence[Entry]) -> dict[State, list[Entry]]:
    """Splits a list into its parts, without the empty ones."""
    return {state: list(own) for state, own in groupby(entries, lambda entry: entry.state)}


def list_text(entries: Sequence[Entry], language: Language) -> str:
    """Spells the list for a terminal, without the signs that some Windows code pages lack."""
    lines = []
    for state, own in by_state(entries).items():
        lines += ["", f"{say(f'duty.{state}').text(language)} ({len(own)})"]
        for entry in own:
            lines.append(f"  {entry.gauge.name}" + f" ({entry.gauge.group})" * bool(entry.gauge.group))
            said = [*(f"! {doubt}" for doubt in entry.doubts), *entry.sentences, entry.facts]
            lines += [f"    {line}" for line in said if line]
    return "\n".join(lines[1:]).translate(str.maketrans("−–³", "--3"))


def percent(probability: float) -> Message:
    """Words a probability, rounded to 5 %."""
    if probability < POSSIBLE:
        return say("duty.unlikely")
    if probability > _ALMOST_SURE:
        return say("duty.almost_sure")
    return say("duty.percent", percent=5 * math.floor(20 * probability + 0.5))


def _with_unit(text: str, one: GaugeOutlook) -> str:
    """Adds the gauge's unit to a number, if the input states one."""
    return f"{text} {shown_unit(one.reference.unit)}".strip()


def level_name(one: GaugeOutlook, level: Level, language: Language) -> str:
    """Gives a level's own name, or "Level 2" for a numbered threshold."""
    return level.name if one.gauge.levels else say("duty.level", name=level.name).text(language)


def last_rows(one: GaugeOutlook) -> Rows:
    """Gives the rows of a gauge's last forecast."""
    return one.rows.take(one.rows.issue == one.rows.issue[-1])


def _in_utc(one: GaugeOutlook, time: float) -> int:
    return int(time) - (one.reference.zone or 0)


def _entry(one: GaugeOutlook, newest: int, language: Language) -> Entry:
    rows, levels = last_rows(one), levels_of(one.plan)
    answered = rows.take(np.flatnonzero(np.isfinite(rows.crest).all(axis=1)))
    of_level = [answered.take(answered.name == level.name) for level in levels]
    reached = _levels_reached(one, rows, levels)
    chances = [1.0 if i < reached else own.probability.max(initial=0) for i, own in enumerate(of_level)]
    likely, possible = (sum(chance >= least for chance in chances) for least in (LIKELY, POSSIBLE))
    first = max(likely or possible, 1) - 1  # the level that leads the entry
    others = [i for i in range(max(reached - 1, 0), possible) if i != first]
    sentences = [
        _sentence(one, levels[i], of_level[i], i < reached, language)
        for i in [first, *others]
        if i < reached or (levels and len(answered.issue))
    ]
    if len(answered.issue):
        crest = _crest(one, answered, len(set(rows.horizon)) > 1 or not levels or first < reached, language)
        sentences[:1] = ["; ".join([*sentences[:1], crest])]
    if possible and _worsens_to_the_end(one):
        sentences.append(say("duty.falling" if one.is_low_water else "duty.rising").text(language))
    doubts = [doubt.text(language) for doubt in _doubts(one, rows, newest, language)]
    state: State = "risk" if possible else "unsure" if doubts else "calm" if levels else "no_levels"
    urgency: tuple[float, ...] = ()
    if possible:
        time = -math.inf if first < reached else _in_utc(one, rows.issue[0]) + of_level[first].arrival[-1, 0]
        urgency = (-likely, -first, time, -possible)
    return Entry(one.gauge, state, sentences, doubts, _facts(one, rows, language), one, urgency)


def _reading(one: GaugeOutlook) -> tuple[int, float] | None:
    """The time and the value of the last measurement up to the issue time."""
    if one.picture is None or not len(one.picture.recent.time):
        return None
    return int(one.picture.recent.time[-1]), float(one.picture.recent.value[-1])


def _worsens_to_the_end(one: GaugeOutlook) -> bool:
    values = upright(one.plan) * one.picture.bands.value if one.picture else np.empty(0)
    return len(values) > 1 and int(np.argmax(values)) == len(values) - 1


def _is_measured(one: GaugeOutlook, rows: Rows) -> bool:
    return bool(rows.age[0] <= max(_RECENT, one.plan.step))


def _levels_reached(one: GaugeOutlook, rows: Rows, levels: Sequence[Level]) -> int:
    """Counts the levels that a recent and believed measurement has reached."""
    reading = _reading(one)
    if reading is None or rows.is_doubtful[0] or not _is_measured(one, rows):
        return 0
    return sum(
        reading[1] < level.value if one.is_low_water else reading[1] >= level.value for level in levels
    )


def _sentence(one: GaugeOutlook, level: Level, rows: Rows, is_reached: bool, language: Language) -> str:
    name, side = level_name(one, level, language), "low" if one.is_low_water else "high"
    if is_reached:
        return say(f"duty.reached_{side}", level=name).text(language)
    parts = [
        say("duty.within", chance=percent(chance), hours=hours(horizon, language))
        for chance, horizon in zip(rows.probability.tolist(), rows.horizon.tolist(), strict=True)
    ]
    if math.isfinite(earliest := rows.arrival[-1, 0]):
        time = int(rows.issue[0] + earliest)
        clock = time_text(time) if rows.horizon[-1] > 6 * DAY else time_text(time)[-5:]
        parts.append(say("duty.earliest", time=_with_weekday(one, time, clock, language)))
    return f"{say(f'duty.level_{side}', level=name).text(language)} " + ", ".join(
        part.text(language) for part in parts
    )


def _with_weekday(one: GaugeOutlook, time: int, clock: str, language: Language) -> str:
    weekday = say("duty.weekdays").text(language).split()[to_datetime(time).weekday()]
    return f"{weekday} {clock} {zone_name(one.reference.zone)}".strip()


def _crest(one: GaugeOutlook, rows: Rows, names_horizon: bool, language: Language) -> str:
    low, high = (number(value, language) for value in rows.crest[-1, [0, -1]])
    text = say("duty.lowest" if one.is_low_water else "duty.crest", low=low, high=_with_unit(high, one))
    if names_horizon:
        text = say("duty.within", chance=text, hours=hours(int(rows.horizon[-1]), language))
    return text.text(language)


def _doubts(one: GaugeOutlook, rows: Rows, newest: int, language: Language) -> list[Message]:
    """A forecast is also old if its span had ended when the list's newest forecast was issued."""
    is_over = _in_utc(one, rows.issue[0] + rows.horizon.max()) <= newest
    is_open = np.isnan(rows.crest).any(axis=1) | (np.isnan(rows.probability) & np.isfinite(rows.level))
    applies = {
        "duty.old": rows.is_old.any() or is_over,
        "duty.doubtful": rows.is_doubtful.any(),
        "duty.unmeasured": not _is_measured(one, rows) or (rows.origin == Origin.NO_MEASUREMENT).any(),
        "duty.unprecedented": rows.is_unprecedented.any(),
    }
    unanswered = np.unique(rows.horizon[is_open]).tolist()
    return [say(key) for key, holds in applies.items() if holds] + [
        say("duty.no_answer", hours=hours(horizon, language)) for horizon in unanswered
    ]


def _facts(one: GaugeOutlook, rows: Rows, language: Language) -> str:
    issue = int(rows.issue[0])
    facts = [say("duty.issued", time=_with_weekday(one, issue, time_text(issue), language))]
    if reading := _reading(one):
        facts.append(last_reading(*reading, one.reference.unit, language))
    if (rows.origin >= Origin.SHORT_HISTORY).any():
        facts.append(say("duty.by_case"))
    return " ".join(fact.text(language) for fact in facts)
