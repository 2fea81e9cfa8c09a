"""The commands and their options. Help texts are `help.<command>` and `help.<option>` in the catalogue."""

import os
from argparse import Namespace
from contextlib import suppress
from pathlib import Path
from typing import Any

from profound.cli.arguments import Option, Parser, at_least, between, one_of
from profound.cli.call import Call
from profound.job.plan import FORMATS
from profound.messages import LANGUAGES, UserError, say
from profound.paths import resolve
from profound.spelling import closest
from profound.version import VERSION


def _option(name: str, metavar: str = "", **details: Any) -> Option:
    return name, ({"metavar": metavar} if metavar else {}) | details


def _flag(name: str, **details: Any) -> Option:
    return _option(name, action="store_true", **details)


def _choice(name: str, *choices: str, **details: Any) -> Option:
    return _option(name, choices=choices, type=one_of(choices), **details)


_LANGUAGE = _choice("--lang", *LANGUAGES)
_COMMON = [
    _option("-C", "PATH", dest="job"),
    _LANGUAGE,
    _flag("--quiet"),
    _flag("--fail-on-warning"),
]
_DATES = _option("dates", "YYYYMMDDhh", nargs="*")
_KEEP = [_flag("--keep-zeros", default=None), _flag("--keep-negative", default=None)]
_PICK = [
    _option("--member", "NAME", dest="members", action="append"),
    _option("--parameter", "NAME", dest="parameters", action="append"),
    _option("--pick", "TEXT", dest="picks", action="append"),
]
_MISSING = _option("--missing", "VALUE", dest="missing_values", action="append", type=between())
_ENSEMBLE = _choice("--ensemble", "median", "mean")
_READING = [
    _ENSEMBLE,
    *_PICK,
    _MISSING,
    *(
        _option(f"--{side}-{what}", what.upper())
        for what in ("zone", "unit")
        for side in ("forecasts", "observations")
    ),
]
_QUANTITY = _choice("--quantity", "Q", "W")
_GAUGE = _option("--gauge", "NAME", action="append")
_MEASURE = _choice("--measure", "ProAbw", "LnQuot", "Quot", "AbsAbw")
_SINCE = _option("--since", "DATE")
_OBSERVATIONS = _option("--observations", "PATH")

_LAG_WINDOW = _option("--lag-window", "HOURS", type=at_least(0))
_JOBS = _option("--jobs", "N", type=at_least(1))
_EVALUATING = [
    _JOBS,
    _option("--scheduler", "ADDRESS"),
    _flag("--report"),
    _flag("--without-tables"),
    _option("--no-ranks", dest="ranks", action="store_false", default=None),
]

COMMANDS: dict[str, list[Option]] = {
    "run": [_DATES, *_KEEP, _LAG_WINDOW, *_READING, *_EVALUATING],
    "check": [_DATES, *_KEEP, _LAG_WINDOW, *_READING, _flag("--without-tables")],
    "init": [_option("--forecasts", "PATH"), _OBSERVATIONS, _QUANTITY, *_KEEP, *_READING, _flag("--force")],
    "convert": [
        _option("source", "IN"),
        _option("target", "OUT"),
        _choice("--from", *FORMATS, dest="source_format"),
        _choice("--to", *FORMATS, dest="target_format"),
        _choice("--only", "forecasts", "measurements"),
        _option("--step", "HOURS", type=between(0.01, 1e5), default=1.0),
        _QUANTITY,
        *_PICK,
    ],
    "status": [_flag("--json")],
    "add": [_option("--forecasts", "PATH"), _OBSERVATIONS, _KEEP[1], *_READING, _JOBS],
    "rebuild": [
        _option("dates", "YYYYMMDDhh", nargs="*", help="further_dates"),
        *_KEEP,
        _LAG_WINDOW,
        *_EVALUATING,
        _ENSEMBLE,
        _flag("--without-history"),
        _MISSING,
    ],
    "undo": [_JOBS],
    "rename": [_option("old_name", "OLD"), _option("new_name", "NEW"), _JOBS],
    "forget": [
        _option("what", "NAME | YYYYMMDDhh", nargs="*"),
        _GAUGE,
        _choice("--only", "forecasts", "measurements", "periods", help="forget_only"),
        _JOBS,
    ],
    "diff": [_option("folder", "FOLDER")],
    "report": [
        _option("--out", "FOLDER", help="out_report"),
        _SINCE,
        _option("--event", "YYYYMMDDhh", nargs=2),
        _option("--xlsx", "FILE"),
        _JOBS,
    ],
    "bands": [
        _option("forecast_file", "FORECAST_FILE", nargs="?", help="forecasts"),
        _flag("--replay"),
        _flag("--exceedance"),
        _option("--out", "FILE", help="out_bands"),
        _MEASURE,
        _choice(
            "--method",
            "empirical",
            "normal",
            "polynomial",
            "adaptive",
            default="empirical",
            help="band_method",
        ),
        _OBSERVATIONS,
        _SINCE,
        _GAUGE,
        *_READING,
    ],
    "compare": [
        _option("job_a", "JOB_A"),
        _option("job_b", "JOB_B"),
        _option("--out", "PATH", help="out_compare"),
        _SINCE,
    ],
    "events": [
        _choice("--method", "peaks", "stl", default="peaks", help="event_method"),
        _flag("--low"),
        _option("--threshold", "VALUE", type=between(-1e9, 1e9)),
        _option("--quantile", "P", type=between(0, 1)),
        _GAUGE,
        _choice("--format", "block", "csv", "json", default="block"),
        _option("--json", dest="format", action="store_const", const="json"),
        *_READING,
    ],
    "stability": [
        _option("--series", "FILE"),
        _GAUGE,
        _MEASURE,
        _flag("--independent"),
        _option("--history", "N", type=at_least(10)),
        _option("--period", "N", type=at_least(2)),
        _choice("--detector", "cusum", "page-hinkley", "adwin", "ddm", "eddm", "ecdd"),
        _choice("--normalise", "running", "window", "reservoir"),
        _option("--smooth", "WEIGHT", type=between(0, 1)),
        _flag("--embed"),
        _choice("--segments", "cbs", "bayes", "rs"),
        _option("--box-cox", "L", type=between(-1e9, 1e9), nargs="+"),
        _option("--min-length", "N", type=at_least(4)),
        _flag("--json"),
    ],
}


def parse(arguments: list[str], call: Call) -> str:
    """Fills in `call`, and returns the command's name."""
    try:
        return _parsed(arguments, call)
    except UserError:
        with suppress(UserError, OSError):
            call.adopt_language(resolve(Path(), getattr(call.options, "job", None) or "."))
        raise


def _parsed(arguments: list[str], call: Call) -> str:
    language = os.environ.get("PROFOUND_LANG", "").strip().lower()
    _set_language(call, language[:2])
    early = Namespace()
    Parser("profound", [_LANGUAGE], call.language).known(arguments, early)
    _set_language(call, early.lang)
    rest = Parser("profound", _COMMON, call.language).known(arguments, call.options)
    if language and not call.language_is_fixed:
        raise UserError(say("cli.language", found=language))
    command = rest.pop(0) if rest and rest[0] in COMMANDS else "run"
    if command == "run" and rest and rest[0].isalpha():
        raise UserError(say("cli.unknown_command", found=rest[0], closest=closest(rest[0], COMMANDS)))
    owners: dict[str, list[str]] = {}
    for owner, options in COMMANDS.items():
        for name, _ in options:
            owners.setdefault(name, []).append(_spelt_out(owner))
    _parser(command, call).all(rest, call.options, owners)
    if command == "run" and (late := [word for word in call.options.dates if word in COMMANDS]):
        raise UserError(say("cli.late_command", found=late[0]))
    call.options.command = command
    call.offered = frozenset(name for name, _ in COMMANDS[command])
    return command


def _spelt_out(command: str) -> str:
    return "profound" if command == "run" else f"profound {command}"


def _set_language(call: Call, wanted: str | None) -> None:
    for language in LANGUAGES:
        if language == wanted:
            call.language, call.language_is_fixed = language, True


def _parser(command: str, call: Call) -> Parser:
    epilog = call.text(f"help.{command}_examples")
    if command == "run":
        listed = (
            f"  {name:<10} {call.text(f'help.{name}').splitlines()[0]}" for name in COMMANDS if name != "run"
        )
        epilog = "\n".join([call.text("help.commands"), *listed, "", epilog])
    options, description = [*COMMANDS[command], *_COMMON], call.text(f"help.{command}")
    parser = Parser(_spelt_out(command), options, call.language, description=description, epilog=epilog)
    parser.group.add_argument(
        "--version", action="version", version=f"profound {VERSION}", help=call.text("option.version")
    )
    parser.group.add_argument("-h", "--help", action="help", help=call.text("option.help"))
    return parser
