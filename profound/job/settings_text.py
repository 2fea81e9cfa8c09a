"""Writes settings down: a commented `profound.toml` for `init`, and the list of `check` and `status`."""

from collections.abc import Iterator, Mapping
from typing import Any

from profound.job.kinds import SWITCH
from profound.job.resolver import Given
from profound.job.settings import SETTINGS, Setting
from profound.job.settings_file import SettingsFile
from profound.job.toml_text import toml_key, toml_value
from profound.messages import Language, Message, say


def key_line(setting: Setting, value: Any) -> str:
    """Spells a setting's value as a line of the file."""
    is_flag = setting.kind is SWITCH or value is None
    return f"{setting.name} = {toml_value(value != setting.default if is_flag else value)}"


def settings_lines(
    values: Mapping[str, Any], file: SettingsFile, gauge: str, language: Language
) -> list[str]:
    """Gives a settings file with these values at its top level. An existing one keeps all else that it has."""
    lines, head = list(file.text.lines), [key_line(SETTINGS[name], value) for name, value in values.items()]
    replaced = {
        keys
        for name, (_, keys) in file.tables.get("", {}).items()
        if name in values or any(SETTINGS[new].excludes == name for new in values)
    }
    for index in (index for keys, own in file.text.statements if keys in replaced for index in own):
        lines[index] = f"# {lines[index]}"
    if lines:
        return [*head, *lines]
    about, tables = (
        say(key, gauge=toml_key(gauge)).text(language).split("\n")
        for key in ("settings.head", "settings.tables")
    )
    examples = [
        *_examples("run", values, language),
        "",
        "[bands]",
        *_examples("bands", values, language),
        "",
        *tables,
    ]
    return [*(f"# {line}" for line in about), "", *head, "", *(line and f"# {line}" for line in examples)]


def _examples(command: str, given: Mapping[str, Any], language: Language) -> Iterator[str]:
    for name, one in SETTINGS.items():
        if name in given or not one.belongs_to(command) or (command != "run" and one.belongs_to("run")):
            continue
        usual = one.example or one.default or next(iter(one.kind.choices), None)
        example = not one.default if one.kind is SWITCH else usual
        if example is not None:
            yield f"{key_line(one, example):<36} # {say(f'option.{name}').text(language)}"


def origins(given: Given, remembered: Mapping[str, Mapping[str, Any]]) -> Iterator[tuple[str, Message]]:
    """Gives each setting that is not at its default as a line of the file, with where it comes from.

    `remembered` has, by gauge, what the archive would supply.
    """
    file, top = given.file, given.file.tables.get("", {})
    for name, value in given.flags.items():
        if value != SETTINGS[name].default:
            yield key_line(SETTINGS[name], value), say("settings.from_flag")
    lines = {
        keys: f"[{table}] " * bool(table) + key_line(SETTINGS[name], value)
        for table, entries in file.tables.items()
        for name, (value, keys) in entries.items()
        if (value != SETTINGS[name].default or table)
        and not (name in given.flags and table in ("", given.command))
    }
    for keys, own in file.text.statements:
        text = " ".join(file.text.lines[index].strip() for index in own)
        if keys[:1] in (("gauge",), ("columns",)) and len(keys) > 2 and not text.startswith("["):
            lines[keys] = f"[{keys[0]}.{toml_key(keys[1])}] {text}"
    for keys, line in lines.items():
        place = file.text.place(keys)
        yield line, say("settings.from_file", file=place.file.name, line=place.line)
    gauges: dict[str, list[str]] = {}
    for gauge, own_values in remembered.items():
        for name, value in own_values.items():
            if name not in {*given.flags, *top} and value != SETTINGS[name].default:
                gauges.setdefault(key_line(SETTINGS[name], value), []).append(gauge)
    for line, names in gauges.items():
        key = "settings.from_archive" if len(names) == len(remembered) else "settings.from_archive_at"
        yield line, say(key, gauges=names)
