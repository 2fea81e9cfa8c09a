"""One call of the command: its options, its language and its job."""

import re
import sys
from argparse import Namespace
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from importlib import import_module
from pathlib import Path

from profound.cli.streams import make_room_for
from profound.io.results.endings import check_ending
from profound.io.results.outputs import output_file
from profound.job.choosing import chosen_gauges
from profound.job.control.entries import Document
from profound.job.control.load import find_control_file, plan_of, read_document
from profound.job.plan import RunPlan
from profound.job.resolver import Given
from profound.job.settings import SETTINGS, Options
from profound.job.settings_file import read_settings
from profound.messages import LANGUAGES, Language, Message, UserError, notes, say
from profound.methods.pairs.issue_times import IssueTimes, issue_times
from profound.paths import resolve
from profound.spelling import loose

# Each of these warnings needs a look at its own gauge.
_NEVER_SHORTENED = ("screen.doubtful", "bands.old_forecast", "dates.stray", "dates.reverted")


@dataclass
class Call:
    """One call. `arguments` are as they were typed, and `options` as they hold once the call is settled.

    The language is the one asked for; else the control file's, once that is read; else German.
    """

    command: str = "run"
    arguments: Namespace = field(default_factory=Namespace)
    options: Options = field(default_factory=Options)
    language: Language = "de"
    language_is_fixed: bool = False
    control_file: Path = Path()
    has_warned: bool = False
    has_failed: bool = False

    def find_job(self) -> Path:
        """Gives the folder that `-C` names, directly or through a control file."""
        path = resolve(Path(), self.arguments.job or ".")
        if path.is_file() or (self.command == "init" and path.suffix.lower() == ".str"):
            self.control_file, path = Path(path.name), path.parent
        if self.command == "init":
            path.mkdir(parents=True, exist_ok=True)
        if not path.is_dir():
            raise UserError(say("cli.no_job", path=self.arguments.job))
        return path

    def given(self, path: Path | None = None) -> Given:
        """Gives the flags, with the settings file of this call's job or of the one at `path`."""
        typed = {name: value for name, value in vars(self.arguments).items() if name in SETTINGS}
        flags = {name: tuple(value) if isinstance(value, list) else value for name, value in typed.items()}
        return Given(self.command, flags, read_settings(find_control_file(path or self.control_file)))

    def settle(self, command: str | None = None) -> None:
        """Works out the options, perhaps for a further `command`. A faulty settings file is refused."""
        self.command = command or self.command
        given = self.given()
        self.options = given.options()
        if not self.language_is_fixed:
            self.fix_language(self.options.lang)
        given.file.check()

    def fix_language(self, wanted: str | None) -> None:
        """Takes this language, if it is one, whatever the control file says."""
        if wanted in LANGUAGES:
            self.language, self.language_is_fixed = wanted, True

    def document(self, path: Path | None = None) -> Document:
        """Reads the control file, and takes its language unless another was asked for."""
        document = read_document(find_control_file(path or self.control_file))
        if not self.language_is_fixed:
            self.language = "fr" if document.language == "fr" else "de"
        return document

    def adopt_language(self, path: Path | None = None) -> None:
        """Takes the job's language, if none was asked for and there is a job."""
        with suppress(UserError, OSError):
            self.fix_language(None if self.language_is_fixed else self.given(path).options().lang)
        with suppress(UserError, OSError):
            self.document(path)

    def job(self, document: Document | None = None) -> RunPlan:
        """Gives the job of a control file, by default this call's, with all its settings."""
        document = document or self.document()
        plan = plan_of(document)
        make_room_for(gauge.name for gauge in plan.gauges)
        return self.given(document.file).job(plan)

    def issued(self) -> IssueTimes | None:
        """Gives the issue times that `--since` and `--until` leave, if either is given."""
        return issue_times(self.options)

    def output(
        self, text: str, *jobs: RunPlan, endings: Collection[str], inputs: Iterable[Path] = ()
    ) -> Path:
        """Gives the file that `text` names, unless writing it would harm one of these jobs or inputs.

        `endings` are those of the formats that the command writes. That of any other format is refused.
        """
        file = output_file(text, jobs, [*inputs, find_control_file(self.control_file)])
        check_ending(file, endings)
        return file

    def with_gauges(self, plan: RunPlan) -> RunPlan:
        """Gives the plan with only those gauges that `--gauge` or `--group` name, if either is given."""
        return replace(plan, gauges=chosen_gauges(plan.gauges, self.options))

    def with_same_gauges(self, jobs: Sequence[RunPlan]) -> list[RunPlan]:
        """Gives each job with only the gauges that the first job's names and groups choose."""
        if not (self.options.gauges or self.options.groups):
            return list(jobs)
        first = self.with_gauges(jobs[0])
        chosen = {loose(gauge.name) for gauge in first.gauges}
        others = (
            replace(job, gauges=tuple(g for g in job.gauges if loose(g.name) in chosen)) for job in jobs[1:]
        )
        return [first, *others]

    def require(self, module: str, what: str, extra: str) -> None:
        """Refuses the call unless `module` is installed, and names the `extra` that brings it."""
        try:
            import_module(module)
        except ImportError as error:
            raise UserError(say("run.needs_extra", what=what, extra=extra)) from error

    def text(self, key: str, /, **fields: object) -> str:
        """Gives a message in the call's language."""
        return say(key, **fields).text(self.language)

    def tell(self, key: str, /, **fields: object) -> None:
        """Prints a message, unless `--quiet` is given."""
        if not self.options.quiet:
            print(self.text(key, **fields))

    def announce(self, message: Message) -> None:
        """Prints a message on standard error at once, unless `--quiet` is given."""
        if not self.options.quiet:
            print(message.text(self.language), file=sys.stderr, flush=True)

    @contextmanager
    def noting(self, *, each: bool = False, logged: bool = False) -> Iterator[list[Message]]:
        """Collects notes and then shows their warnings, also if the work fails.

        It shows `each` warning, or else the first of each kind. With `logged`, it points to the log for the
        rest.
        """
        try:
            with notes.collected() as found:
                yield found
        finally:
            self._warn_of(found, each=each, logged=logged)

    def _applicable(self, warning: str) -> str:
        """Without its remedy, if that needs a flag which this command would refuse."""
        cause, _, remedy = warning.rpartition("\n")
        flags = set(re.findall(r"(?<!\S)--[a-z-]+", re.sub(r'"[^"]*"', "", remedy)))
        own = {f"--{one.name}" for one in SETTINGS.values() if one.belongs_to(self.command)}
        return cause if cause and flags and not flags & own else warning

    def _warn_of(self, found: Iterable[Message], *, each: bool, logged: bool) -> None:
        """On standard error, unless `--quiet` is given: `each` warning, or else the first of each kind."""
        kinds: dict[str, dict[str, Message]] = {}
        for note in (note for note in found if note.is_warning):
            kinds.setdefault(note.key, {}).setdefault(note.text(self.language), note)
        self.has_warned |= bool(kinds)
        for key, alike in () if self.options.quiet else kinds.items():
            shows_all = each or key in _NEVER_SHORTENED
            for text in list(alike)[: None if shows_all else 1]:
                print(self.text("log.warning"), self._applicable(text), file=sys.stderr)
            if not shows_all and (others := list(alike.values())[1:]):
                gauges = list(dict.fromkeys(n.fields["gauge"] for n in others if "gauge" in n.fields))
                more = self.text("cli.more_at" if gauges else "cli.more", count=len(others), gauges=gauges)
                print(more, *[self.text("cli.see_log")] * logged, file=sys.stderr)
