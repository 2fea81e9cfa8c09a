"""One call of the command: its options, its language and its job."""

import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from profound.messages import Language, Message, UserError, say
from profound.paths import resolve
from profound.spelling import closest, loose

if TYPE_CHECKING:
    from profound.control.entries import Document
    from profound.control.plan import RunPlan

_MOST_WARNINGS = 20


@dataclass
class Call:
    """The language is the one asked for; else the control file's, once that is read; else German."""

    options: Namespace = field(default_factory=Namespace)
    language: Language = "de"
    language_is_fixed: bool = False
    control_file: Path = Path()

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
        from profound.control.load import find_control_file, read_document

        document = read_document(find_control_file(path or self.control_file))
        if not self.language_is_fixed:
            self.language = "fr" if document.language == "fr" else "de"
        return document

    def plan(self, notes: list[Message] | None = None, document: "Document | None" = None) -> "RunPlan":
        """The job's plan, with the flags that this command has."""
        from profound.control.load import checked, plan_of

        plan, warnings = plan_of(document or self.document())
        if notes is not None:
            notes += warnings
        given = vars(self.options)
        flags = {name: given[name] for name in ("keep_zeros", "lag_window") if given.get(name) is not None}
        flags |= {name: tuple(given[name]) for name in ("members", "parameters") if given.get(name)}
        return checked(replace(plan, **flags))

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
    def noting(self, *, at_most: int | None = _MOST_WARNINGS) -> Iterator[list[Message]]:
        """Collects notes and then shows their warnings, also if the work fails."""
        notes: list[Message] = []
        try:
            yield notes
        finally:
            self.warn_of(notes, at_most=at_most)

    def warn_of(self, notes: Iterable[Message], *, at_most: int | None = _MOST_WARNINGS) -> None:
        """Warnings go to standard error, unless `--quiet` is given."""
        texts = list(dict.fromkeys(note.text(self.language) for note in notes if note.is_warning))
        if self.options.quiet:
            return
        for text in texts[:at_most]:
            print(self.text("log.warning"), text, file=sys.stderr)
        if at_most and len(texts) > at_most:
            print(self.text("cli.more_warnings", count=len(texts) - at_most), file=sys.stderr)
