"""Loads a control file, and adds the events of the call."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from profound import limits
from profound.clock import time_text
from profound.job.checks import faults
from profound.job.control.build import build_plan
from profound.job.control.entries import MOST_FAULTS, Document, indentation_warnings, read_entries
from profound.job.control.keywords import block_spelt, switch_fields
from profound.job.plan import Event, RunPlan
from profound.messages import Place, UserError, notes, say
from profound.paths import resolve
from profound.text.files import read_text

CONTROL_FILE = "profound.str"


def find_control_file(path: Path) -> Path:
    """Gives `path` itself, or the control file in that folder."""
    return resolve(path, CONTROL_FILE) if path.is_dir() else path


def read_document(file: Path) -> Document:
    """Reads a control file's entries."""
    if not file.is_file():
        raise UserError(say("control.not_found", file=str(file.resolve())))
    return read_entries(file, read_text(file, limits.CONTROL_FILE_BYTES))


def plan_of(document: Document) -> RunPlan:
    """Gives the plan of a control file. Raises one UserError with all faults of the file, in line order."""
    if not document.headings:
        first, second = (block_spelt(block, document.language) for block in ("paths", "gauges"))
        raise UserError(say("control.no_blocks", first=first, second=second).at(Place(document.file)))
    if len(document.messages) > MOST_FAULTS:
        raise UserError(*document.messages[:MOST_FAULTS], say("control.too_many"))
    plan = build_plan(document, document.file.parent)
    if document.messages:
        raise UserError(*sorted(document.messages, key=lambda message: message.places[0].line))
    notes.add(*indentation_warnings(document))
    return plan


def checked(plan: RunPlan) -> RunPlan:
    """Gives the plan back, or refuses it with all its faults."""
    if found := [fault.message for fault in faults(plan)]:
        raise UserError(*found)
    return plan


def with_call_events(plan: RunPlan, dates: Sequence[str]) -> RunPlan:
    """Gives the plan with the events of the call: begin and end of each as `YYYYMMDDhh` (manual 3.1.3)."""
    switch = switch_fields("events_from_call", plan.language)
    if not plan.events_from_call:
        if dates:
            raise UserError(say("plan.unwanted_dates", **switch))
        return plan
    if not dates:
        raise UserError(say("plan.no_dates", **switch))
    return checked(replace(plan, events=call_events(dates)))


def call_events(dates: Sequence[str]) -> tuple[Event, ...]:
    """Reads events from the call's dates, two for each."""
    if len(dates) % 2:
        raise UserError(say("plan.odd_dates", count=len(dates)))
    times = [_call_date(date) for date in dates]
    events = tuple(map(Event, times[::2], times[1::2]))
    for begin, end in (event.seconds for event in events if event.end < event.begin):
        raise UserError(say("plan.end_before_begin", begin=time_text(begin), end=time_text(end)))
    return events


def _call_date(text: str) -> datetime:
    try:
        if re.fullmatch(r"[0-9]{10}", text):
            return datetime(int(text[:4]), int(text[4:6]), int(text[6:8]), int(text[8:]))
    except ValueError:
        pass
    raise UserError(say("plan.bad_date", date=text))
