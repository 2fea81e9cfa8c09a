"""Reads the command line. The flags follow from `job/settings.py`, and the texts are in `messages/help.toml`."""

import os
from argparse import Namespace
from contextlib import suppress
from pathlib import Path

from profound.cli.arguments import Option, Parser, flags_of
from profound.cli.call import Call
from profound.job.settings import COMMANDS, SETTINGS
from profound.messages import UserError, say
from profound.paths import resolve
from profound.spelling import closest
from profound.version import VERSION

_DATES = {"metavar": "YYYYMMDDhh", "nargs": "*"}
_ARGUMENTS: dict[str, list[Option]] = {
    "run": [("dates", _DATES)],
    "check": [("dates", _DATES)],
    "rebuild": [("dates", _DATES | {"help": "further_dates"})],
    "convert": [("source", {"metavar": "IN"}), ("target", {"metavar": "OUT"})],
    "rename": [("old_name", {"metavar": "OLD"}), ("new_name", {"metavar": "NEW"})],
    "forget": [("what", {"metavar": "NAME | YYYYMMDDhh", "nargs": "*"})],
    "diff": [("folder", {"metavar": "FOLDER"})],
    "bands": [("forecast_file", {"metavar": "FORECAST_FILE", "nargs": "?"})],
    "outlook": [("forecast_file", {"metavar": "FORECAST_FILE", "nargs": "?"})],
    "scores": [("models", {"metavar": "JOB", "nargs": "*"})],
    "compare": [("job_a", {"metavar": "JOB_A"}), ("job_b", {"metavar": "JOB_B"})],
}


def options_of(command: str) -> list[Option]:
    """Gives a command's arguments and flags. With no command, the flags that all have."""
    flags = (
        flag for setting in SETTINGS.values() if setting.belongs_to(command) for flag in flags_of(setting)
    )
    return [*_ARGUMENTS.get(command, ()), *flags, ("-C", {"metavar": "PATH", "dest": "job", "help": "C"})]


def parse(arguments: list[str], call: Call) -> str:
    """Fills in `call`, and returns the command's name."""
    try:
        return _parsed(arguments, call)
    except UserError:
        with suppress(UserError, OSError):
            call.adopt_language(resolve(Path(), getattr(call.arguments, "job", None) or "."))
        raise


def _parsed(arguments: list[str], call: Call) -> str:
    language, early = os.environ.get("PROFOUND_LANG", "").strip().lower(), Namespace()
    call.fix_language(language[:2])
    Parser("profound", flags_of(SETTINGS["lang"]), call.language).known(arguments, early)
    call.fix_language(getattr(early, "lang", None))
    rest = Parser("profound", options_of(""), call.language).known(arguments, call.arguments)
    if language and not call.language_is_fixed:
        raise UserError(say("cli.language", found=language))
    command = rest.pop(0) if rest and rest[0] in COMMANDS else "run"
    if command == "run" and rest and rest[0].isalpha():
        raise UserError(say("cli.unknown_command", found=rest[0], closest=closest(rest[0], COMMANDS)))
    owners: dict[str, list[str]] = {}
    for owner in COMMANDS:
        for name, _ in options_of(owner):
            owners.setdefault(name, []).append(_spelt_out(owner))
    _parser(command, call).all(rest, call.arguments, owners)
    if command == "run" and (late := [word for word in call.arguments.dates if word in COMMANDS]):
        raise UserError(say("cli.late_command", found=late[0]))
    call.command = command
    return command


def _spelt_out(command: str) -> str:
    return "profound" if command == "run" else f"profound {command}"


def _parser(command: str, call: Call) -> Parser:
    epilog = f"{call.text('help.settings')}\n\n{call.text(f'help.{command}_examples')}"
    if command == "run":
        listed = (
            f"  {name:<10} {call.text(f'help.{name}').splitlines()[0]}" for name in COMMANDS if name != "run"
        )
        epilog = "\n".join([call.text("help.commands"), *listed, "", epilog])
    description = call.text(f"help.{command}")
    parser = Parser(
        _spelt_out(command), options_of(command), call.language, description=description, epilog=epilog
    )
    parser.group.add_argument(
        "--version", action="version", version=f"profound {VERSION}", help=call.text("option.version")
    )
    parser.group.add_argument("-h", "--help", action="help", help=call.text("option.help"))
    return parser
