"""One call of the command: its options, its language and its job."""

import re
import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from profound.cli.streams import make_room_for
from profound.job.plan import STATEMENTS, RunPlan
from profound.messages import Language, Message, UserError, notes, say
from profound.paths import resolve
from profound.spelling import closest, loose

if TYPE_CHECKING:
    from profound.job.control.entries import Document

_FLAGS = {
    "members": "--member",
    "parameters": "--parameter",
    "picks": "--pick",
    "missing_values": "--missing",
}
_FLAGS |= {"ranks": "--no-ranks"}
_FLAGS |= {
    name: f"--{name.replace('_', '-')}"
    for name in ("keep_zeros", "keep_negative", "lag_window", "ensemble", *STATEMENTS)
}


@dataclass
class Call:
    """The language is the one asked for; else the control file's, once that is read; else German.

    `offered` are the options that the command has.
    """

    options: Namespace = field(default_factory=Namespace)
    language: Language = "de"
    language_is_fixed: bool = False
    control_file: Path = Path()
    has_warned: bool = False
    offered: frozenset[str] = frozenset()

    def find_job(self) -> Path:
        """The folder that `-C` names, directly or through a control file."""
        if not self.options.job:
            return Path()
        path = resolve(Path(), self.options.job)
        if path.is_file():
            self.control_file = Path(path.name)
            return path.parent
        if self.options.command == "init":
            folder = path.parent if path.suffix.lower() == ".str" else path
            self.control_file = Path(path.name) if folder != path else Path()
            folder.mkdir(parents=True, exist_ok=True)
            return folder
        if not path.is_dir():
            raise UserError(say("cli.no_job", path=self.options.job))
        return path

    def document(self, path: Path | None = None) -> "Document":
        from profound.job.control.load import find_control_file, read_document

        document = read_document(find_control_file(path or self.control_file))
        if not self.language_is_fixed:
            self.language = "fr" if document.language == "fr" else "de"
        return document

    def adopt_language(self, path: Path | None = None) -> None:
        """The control file's, if none was asked for and there is such a file."""
        if not self.language_is_fixed:
            with suppress(UserError, OSError):
                self.document(path)

    def plan(self, document: "Document | None" = None) -> "RunPlan":
        """The job's plan, with the flags that this command has."""
        from profound.job.control.load import checked, plan_of

        plan = plan_of(document or self.document())
        make_room_for(gauge.name for gauge in plan.gauges)
        return checked(replace(plan, **self.flags()))

    def flags(self) -> dict[str, Any]:
        """The fields of a plan that this call's options set."""
        given = {name: getattr(self.options, name, None) for name in _FLAGS}
        return {name: tuple(v) if isinstance(v, list) else v for name, v in given.items() if v is not None}

    def flag_words(self) -> list[str]:
        """Those options again, as one would type them."""
        words = []
        for name, value in self.flags().items():
            for one in value if isinstance(value, tuple) else [value]:
                text = f"{one:g}" if isinstance(one, float) else str(one)
                words += (
                    [_FLAGS[name]]
                    if isinstance(one, bool)
                    else [_FLAGS[name], f'"{text}"' if " " in text else text]
                )
        return words

    def since(self) -> int | None:
        from profound.text.times import NO_TIME, NO_ZONE, parse_time

        text = getattr(self.options, "since", None)
        if text is None:
            return None
        seconds, zone = parse_time(text + "00" * (len(text) == 8 and text.isdigit()))
        if seconds == NO_TIME or zone != NO_ZONE:
            raise UserError(say("input.time", found=text))
        return seconds

    def with_gauges(self, plan: "RunPlan") -> "RunPlan":
        """The plan with only those gauges that `--gauge` names, if it is given."""
        names, chosen = [gauge.name for gauge in plan.gauges], set[str]()
        for wanted in self.options.gauge or ():
            found = [wanted] if wanted in names else [name for name in names if loose(name) == loose(wanted)]
            if not found:
                raise UserError(say("cli.unknown_gauge", found=wanted, closest=closest(wanted, names, 3)))
            chosen.update(found)
        return replace(
            plan, gauges=tuple(gauge for gauge in plan.gauges if not chosen or gauge.name in chosen)
        )

    def require(self, module: str, what: str, extra: str) -> None:
        try:
            import_module(module)
        except ImportError as error:
            raise UserError(say("run.needs_extra", what=what, extra=extra)) from error

    def text(self, key: str, /, **fields: object) -> str:
        return say(key, **fields).text(self.language)

    def tell(self, key: str, /, **fields: object) -> None:
        if not self.options.quiet:
            print(self.text(key, **fields))

    @contextmanager
    def noting(self, *, each: bool = False, logged: bool = False) -> Iterator[list[Message]]:
        """Collects notes and then shows their warnings, also if the work fails."""
        try:
            with notes.collected() as found:
                yield found
        finally:
            self._warn_of(found, each=each, logged=logged)

    def _applicable(self, warning: str) -> str:
        """Without its remedy, if that needs a flag which this command would refuse."""
        cause, _, remedy = warning.rpartition("\n")
        flags = set(re.findall(r"(?<!\S)--[a-z-]+", re.sub(r'"[^"]*"', "", remedy)))
        return cause if cause and flags and not flags & self.offered else warning

    def _warn_of(self, found: Iterable[Message], *, each: bool, logged: bool) -> None:
        """On standard error, unless `--quiet` is given: `each` warning, or else the first of each kind."""
        kinds: dict[str, dict[str, Message]] = {}
        for note in (note for note in found if note.is_warning):
            kinds.setdefault(note.key, {}).setdefault(note.text(self.language), note)
        self.has_warned |= bool(kinds)
        for alike in () if self.options.quiet else kinds.values():
            for text in list(alike)[: None if each else 1]:
                print(self.text("log.warning"), self._applicable(text), file=sys.stderr)
            if not each and (others := list(alike.values())[1:]):
                gauges = list(dict.fromkeys(n.fields["gauge"] for n in others if "gauge" in n.fields))
                more = self.text("cli.more_at" if gauges else "cli.more", count=len(others), gauges=gauges)
                print(more, *[self.text("cli.see_log")] * logged, file=sys.stderr)
