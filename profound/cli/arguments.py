"""argparse in the user's language.

argparse words its faults in English, and differently in each Python. So none of its texts is shown or
read: values, missing arguments and unknown ones are checked here.
"""

import argparse
import re
from collections.abc import Iterable, Mapping
from functools import partial
from itertools import pairwise
from typing import Any, NoReturn

from profound.job.kinds import SWITCH, Kind
from profound.job.settings import Setting
from profound.messages import Language, Message, UserError, catalogue, say
from profound.spelling import closest

Option = tuple[str, dict[str, Any]]
"""A name, and the arguments of `add_argument`. `type` is a `Kind`, and `help` a key of `option.toml`."""


def flags_of(setting: Setting) -> list[Option]:
    """Gives a setting's flag, and the one that turns it off again. Neither leaves a trace unless it is given."""
    both, kind = {"dest": setting.field, "default": argparse.SUPPRESS}, setting.kind
    if kind is SWITCH:
        on: dict[str, Any] = {"action": "store_const", "const": not setting.default}
    else:
        on = {"type": kind} | ({"choices": kind.choices} if kind.choices else {"metavar": kind.placeholder})
        if setting.count != 1:
            on |= {"action": "append"} if setting.count == "*" else {"nargs": setting.count}
        if setting.count == "+":  # a repeated flag adds to the list
            on["action"] = "extend"
    unset = [] if setting.count in ("*", "+") else setting.default
    off = {"action": "store_const", "const": unset, "help": argparse.SUPPRESS}
    return [(f"--{setting.name}", both | on | {"help": setting.field}), (f"--{setting.opposite}", both | off)]


def _value(name: str, kind: Kind, text: str) -> object:
    if (value := kind.read(text)) is None:
        raise UserError(say("usage.value", found=text, option=name, expected=kind.expected))
    return value


def _is_required(name: str, details: Mapping[str, Any]) -> bool:
    return not name.startswith("-") and "nargs" not in details


class Parser(argparse.ArgumentParser):
    """An argument parser that refuses a call with a `UserError`, in the user's language."""

    def __init__(self, command: str, options: Iterable[Option], language: Language, **texts: Any) -> None:
        formatter = partial(_Formatter, prefix=say("usage.prefix").text(language))
        super().__init__(
            command,
            formatter_class=formatter,
            add_help=False,
            allow_abbrev=False,
            exit_on_error=False,
            **texts,
        )
        self.options, self.language = dict(options), language
        self.group = self.add_argument_group(say("help.options").text(language))
        words = ["%(prog)s", f"[{self._placeholder('OPTIONS')}]"]
        for name, details in self.options.items():
            self._add(name, details)
            if not name.startswith("-"):
                form = {"?": "[{}]", "*": "[{} ...]"}.get(details.get("nargs", ""), "{}")
                words.append(form.format(self._placeholder(details["metavar"])))
        self.usage = " ".join(words)

    def _placeholder(self, metavar: str) -> str:
        known = catalogue("placeholder")
        return " ".join(
            known.get(f"placeholder.{word.lower()}", {}).get(self.language, word) for word in metavar.split()
        )

    def _add(self, name: str, details: Mapping[str, Any]) -> None:
        key, own = details.get("help", name), dict[str, Any]()
        if key != argparse.SUPPRESS:
            own["help"] = say(f"option.{key}").text(self.language).replace("%", "%%")
        if "metavar" in details:
            own["metavar"] = self._placeholder(details["metavar"])
        if "type" in details:
            own["type"] = partial(_value, name, details["type"])
        if _is_required(name, details):
            own["nargs"] = "?"
        self.group.add_argument(name, **{**details, **own})

    def error(self, message: str) -> NoReturn:
        """Refuses the call, without argparse's own wording."""
        raise UserError(say("usage.invalid", command=self.prog))

    def known(self, arguments: list[str], found: argparse.Namespace) -> list[str]:
        """Reads its own options into `found`, and returns the other arguments."""
        has_positionals = not all(name.startswith("-") for name in self.options)
        parse = self.parse_known_intermixed_args if has_positionals else self.parse_known_args
        try:
            return parse(arguments, found)[1]
        except argparse.ArgumentError as error:
            raise UserError(self._misused(error.argument_name or "", arguments)) from error

    def all(self, arguments: list[str], found: argparse.Namespace, owners: Mapping[str, list[str]]) -> None:
        """Reads the arguments into `found`, and refuses unknown, surplus and missing ones.

        `owners` gives the commands that have an option.
        """
        left = self.known(arguments, found)
        for word in (word.split("=")[0] for word in left if word.startswith("-") and word.strip("-")):
            if word in owners and word not in self.options:
                raise UserError(say("usage.elsewhere", option=word, command=self.prog, others=owners[word]))
            flags = [*(name for name in self.options if name.startswith("--")), "--help", "--version"]
            raise UserError(say("usage.unknown", found=word, closest=closest(word, flags), command=self.prog))
        if left:
            raise UserError(say("usage.surplus", found=left, command=self.prog))
        if missing := [
            self._placeholder(details["metavar"])
            for name, details in self.options.items()
            if _is_required(name, details) and getattr(found, name) is None
        ]:
            raise UserError(say("usage.missing", names=missing, command=self.prog))

    def _misused(self, name: str, arguments: list[str]) -> Message:
        """With values checked by their kind, argparse finds only too few of them, or one too many."""
        if name not in self.options:
            return say("usage.invalid", command=self.prog)
        details = self.options[name]
        for option, value in pairwise(arguments):  # argparse takes -9,5 for an option
            if option == name and "nargs" not in details and re.match(r"-\d*,\d+$", value):
                return say("usage.negative", option=name, found=value)
        if "choices" in details:
            words = ["|".join(details["choices"])]
        elif "metavar" in details:
            count = details.get("nargs")
            words = [self._placeholder(details["metavar"])] * (count if isinstance(count, int) else 1)
        else:
            return say("usage.no_value", option=name)
        return say("usage.needs_value", option=name, count=len(words), values=" ".join(words))


class _Formatter(argparse.RawDescriptionHelpFormatter):
    def __init__(self, prog: str, prefix: str) -> None:
        super().__init__(prog)
        self.prefix = prefix

    def add_usage(self, usage: Any, actions: Any, groups: Any, prefix: str | None = None) -> None:
        super().add_usage(usage, actions, groups, f"{self.prefix} " if prefix is None else prefix)
