"""Writes a plan as a commented control file, with values in column 26."""

import textwrap
from collections.abc import Sequence
from datetime import datetime

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from profound.job.control.keywords import HYDROGRAPH_KEYS, MEASURE_KEYS, block_spelt, choice_spelt, spelt
from profound.job.plan import Event, RunPlan
from profound.messages import Language, say
from profound.resources import resource_folder

_VALUE_COLUMN = 26
_WIDTH = 96


def _value_text(value: object, language: str) -> str:
    if isinstance(value, bool):
        return choice_spelt("switch", "yes" if value else "no", language)
    if isinstance(value, datetime):
        return f"{value.day:02} {value.month:02} {value.year:04} {value.hour:02}"
    if isinstance(value, float):
        return repr(value).removesuffix("0") if value.is_integer() and abs(value) < 1e15 else repr(value)
    if isinstance(value, list | tuple):
        return " ".join(_value_text(item, language) for item in value)
    return str(value)


def entry_line(key: str, value: object, language: str) -> str:
    """Spells one entry as a line."""
    return f"{spelt(key, language)}: ".ljust(_VALUE_COLUMN - 1) + _value_text(value, language)


def events_block(
    step_hours: float, events: Sequence[Event], language: str, *, from_call: bool = False
) -> str:
    """Spells the control file's block of events."""
    lines = [
        block_spelt("events", language),
        entry_line("step", float(step_hours), language),
        entry_line("event_count", max(1, len(events)), language),
        entry_line("events_from_call", from_call, language),
    ]
    for event in events:
        lines += [entry_line("begin", event.begin, language), entry_line("end", event.end, language)]
    return "\n".join(lines)


def control_text(plan: RunPlan, comments: Language, *, proposed: bool = False) -> str:
    """Spells a plan as a commented control file.

    The keywords are in the plan's language. `proposed` marks the thresholds as a proposal.
    """
    language = plan.language

    def comment(key: str) -> str:
        paragraphs = say(f"template.{key}").text(comments).split("\n")
        return "\n".join(f"* {line}" for paragraph in paragraphs for line in textwrap.wrap(paragraph, _WIDTH))

    environment = Environment(
        loader=FileSystemLoader(resource_folder("templates")),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template("profound.str.j2").render(
        plan=plan,
        proposed=proposed,
        comment=comment,
        heading=lambda name: block_spelt(name, language),
        entry=lambda key, value: entry_line(key, value, language),
        choice=lambda key, kind, value: entry_line(key, choice_spelt(kind, value, language), language),
        events=events_block(plan.step_hours, plan.events, language, from_call=plan.events_from_call),
        measure_keys=MEASURE_KEYS,
        hydrograph_keys=HYDROGRAPH_KEYS,
    )
