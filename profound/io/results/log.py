"""`profound.log`: version, settings, inputs, and what became of each gauge's pairs."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from traceback import format_exc

from profound.clock import time_text
from profound.disk import discard, system_fault, write_whole
from profound.job.control.keywords import choice_spelt, spelt
from profound.job.fixed_settings import as_written
from profound.job.plan import RunPlan, plan_for
from profound.messages import BusyError, Language, Message, UserError, notes, say, warn
from profound.text.files import encode_lines
from profound.version import VERSION

LOG, OLD_LOGS = "profound.log", "profound-logs"
KEPT_BYTES, _LEAST_ON_DISK = 20_000_000, 10_000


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
def logged(folder: Path, command: str, language: Language) -> Iterator[None]:
    """Writes the notes and any fault to `profound.log`, and to a file of this call's own beside the older logs.

    A command that gave up waiting leaves `profound.log` to the one that is at work.
    """
    now = datetime.now(UTC)
    notes.add(say("log.start", version=VERSION, time=f"{now:%Y-%m-%d %H:%M:%S}"))
    end, files = list[str](), [folder / OLD_LOGS / f"{now:%Y%m%d-%H%M%S-%f}-{command}.log", folder / LOG]
    try:
        try:
            yield
        except OSError as error:
            raise UserError(system_fault(error)) from error
    except UserError as error:
        end = [say("log.failed").text(language), error.text(language)]
        files = files[:1] if isinstance(error, BusyError) else files
        raise
    except KeyboardInterrupt:
        end = [say("cli.interrupted").text(language)]
        raise
    except Exception:
        end = [say("log.failed").text(language), format_exc()]
        raise
    finally:
        _write(folder, files, [*(note_text(note, language) for note in notes.so_far()), *end])


def _write(folder: Path, files: Sequence[Path], lines: Sequence[str]) -> None:
    content = encode_lines("\n".join(lines).encode(errors="replace").decode().split("\n"))
    with suppress(OSError):
        if (folder / LOG).is_file() and not (folder / OLD_LOGS).exists():
            write_whole(folder / OLD_LOGS / f"00000000-{LOG}", (folder / LOG).read_bytes())
    for file in files:
        try:
            write_whole(file, content)
        except OSError as error:
            notes.once(warn("log.not_written", cause=system_fault(error)))
    with suppress(OSError):
        _drop_oldest(folder / OLD_LOGS)


def _drop_oldest(folder: Path) -> None:
    """The logs of `add` have a budget of their own, or the hours would crowd out the nights."""
    used: Counter[bool] = Counter()
    for file in sorted(folder.glob("[0-9]*.log"), reverse=True):
        is_add = file.name.endswith("-add.log")
        if used[is_add] >= KEPT_BYTES:
            discard(file)
        else:
            used[is_add] += max(file.stat().st_size, _LEAST_ON_DISK)
