"""`profound.log`: version, settings, inputs, and what became of each gauge's pairs."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from traceback import format_exc

from profound.clock import time_text
from profound.disk import system_fault, write_whole
from profound.job.control.keywords import choice_spelt, spelt
from profound.job.fixed_settings import as_written
from profound.job.plan import RunPlan, plan_for
from profound.messages import BusyError, Language, Message, UserError, notes, say, warn
from profound.text.files import encode_lines
from profound.version import VERSION

LOG = "profound.log"


def settings_notes(plan: RunPlan) -> list[Message]:
    """Gives the log's lines on a job's settings and events."""
    language = plan.language
    own = {
        spelt(key, language) for key in ("thresholds", "event_thresholds", "low_threshold", "high_threshold")
    }
    by_gauge = {gauge.name: as_written(plan_for(plan, gauge), language) for gauge in plan.gauges}
    lines = [(name, value) for name, value in by_gauge[plan.gauges[0].name].items() if name not in own]
    for key in ("issue_from_comment", "continuation", "crests", "hydrograph_errors", "hydrograph_cases"):
        lines.append(
            (spelt(key, language), choice_spelt("switch", "yes" if getattr(plan, key) else "no", language))
        )
    lines += [
        (spelt("hydrograph_folder", language), f"{plan.hydrograph_folder} ({form})")
        for form in plan.hydrograph_formats
    ]
    for gauge, texts in by_gauge.items():
        lines += [(f"{name} ({gauge})", value) for name, value in texts.items() if name in own]
    listed = [say("log.settings"), *(say("log.setting", name=name, value=value) for name, value in lines)]
    return listed + [
        say("log.event", begin=time_text(e.seconds[0]), end=time_text(e.seconds[1])) for e in plan.events
    ]


def note_text(note: Message, language: Language) -> str:
    """Words a note for the log, where a warning is marked as one."""
    return (f"{say('log.warning').text(language)} " if note.is_warning else "") + note.text(language)


@contextmanager
def logged(folder: Path, language: Language) -> Iterator[None]:
    """Writes the notes and any fault to the log. A run that found the folder busy
    leaves the log to the run that is working there."""
    notes.add(say("log.start", version=VERSION, time=f"{datetime.now(UTC):%Y-%m-%d %H:%M:%S}"))
    try:
        try:
            yield
        except OSError as error:
            raise UserError(system_fault(error)) from error
    except BusyError:
        raise
    except UserError as error:
        _write(folder, language, [say("log.failed").text(language), error.text(language)])
        raise
    except KeyboardInterrupt:
        _write(folder, language, [say("cli.interrupted").text(language)])
        raise
    except Exception:
        _write(folder, language, [say("log.failed").text(language), format_exc()])
        raise
    _write(folder, language, [])


def _write(folder: Path, language: Language, end: Sequence[str]) -> None:
    text = "\n".join([*(note_text(note, language) for note in notes.so_far()), *end])
    try:
        write_whole(folder / LOG, encode_lines(text.encode(errors="replace").decode().split("\n")))
    except OSError as error:
        notes.add(warn("log.not_written", cause=system_fault(error)))
