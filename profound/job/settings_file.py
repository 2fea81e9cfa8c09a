"""Reads and checks `profound.toml`, the settings that the control file has no keyword for."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from profound.job.kinds import DATE, SWITCH, Kind, number, one_of, text
from profound.job.plan import Columns, Gauge, RunPlan
from profound.job.settings import COMMANDS, SETTINGS, Setting
from profound.job.toml_text import Keys, TomlText, read_toml, toml_value
from profound.messages import Message, UserError, say
from profound.paths import resolve
from profound.spelling import closest, loose

_MOST_FAULTS = 20
_NAME, _LEVEL, _LEAD_UNIT = text("NAME"), number("VALUE"), one_of("s", "min", "h", "d")
_COLUMNS = [one.name for one in fields(Columns) if one.name != "lead_unit"]
_TIME_COLUMNS = ("time", "issue_time", "valid_time")


@dataclass
class SettingsFile:
    """What a settings file says, and its `faults`.

    `tables` has, for each command and under "" for the top level, the value and the keys of each setting.
    `gauges` has the fields of each `[gauge.NAME]`, and `columns` those of `forecasts` and `observations`.
    """

    text: TomlText
    tables: dict[str, dict[str, tuple[Any, Keys]]] = field(default_factory=dict)
    gauges: dict[str, dict[str, Any]] = field(default_factory=dict)
    columns: dict[str, Columns] = field(default_factory=dict)
    faults: list[Message] = field(default_factory=list)

    def check(self) -> None:
        """Refuses a file that has faults, with all of them."""
        if self.faults:
            raise UserError(*sorted(self.faults, key=lambda fault: fault.places[0].line))

    def applied_to(self, plan: RunPlan) -> RunPlan:
        """Gives a control file's plan with what the file says of its gauges and its inputs' columns."""
        gauges = {gauge.name: gauge for gauge in plan.gauges}
        for name, own in self.gauges.items():
            gauge = self._gauge(name, plan.gauges)
            gauges[gauge.name] = replace(gauges[gauge.name], **own)
        forecasts, measurements = (
            source and replace(source, columns=self.columns.get(side, Columns()))
            for source, side in ((plan.forecasts, "forecasts"), (plan.measurements, "observations"))
        )
        return replace(plan, gauges=tuple(gauges.values()), forecasts=forecasts, measurements=measurements)

    def _gauge(self, name: str, gauges: Sequence[Gauge]) -> Gauge:
        found = [g for g in gauges if g.name == name] or [g for g in gauges if loose(g.name) == loose(name)]
        if len(found) != 1:
            near = closest(name, (gauge.name for gauge in gauges), 3)
            raise UserError(
                say("cli.unknown_gauge", found=name, closest=near).at(self.text.place(("gauge", name)))
            )
        return found[0]


class _Fault(Exception):
    """A message, and the keys that it is about."""

    def __init__(self, keys: Keys, message: Message) -> None:
        self.keys, self.message = keys, message


def read_settings(control_file: Path) -> SettingsFile:
    """Reads the file beside a control file that has its name and the ending `.toml`. It need not exist."""
    found = SettingsFile(read_toml(resolve(control_file.parent, f"{control_file.stem}.toml")))

    @contextmanager
    def checking() -> Iterator[None]:
        try:
            yield
        except _Fault as fault:
            if len(found.faults) < _MOST_FAULTS:
                found.faults.append(fault.message.at(found.text.place(fault.keys)))

    for name, content in found.text.content().items():
        entries = content.items() if isinstance(content, dict) else ()
        with checking():
            if not isinstance(content, dict):
                found.tables.setdefault("", {}).update(_settings((name,), content))
                continue
            _known((name,), [*COMMANDS, "gauge", "columns"], "settings.unknown_table")
            for key, value in entries:
                with checking():
                    if name == "gauge":
                        found.gauges[key] = _gauge_fields((name, key), value)
                    elif name == "columns":
                        found.columns[key] = _columns((name, key), value)
                    else:
                        found.tables.setdefault(name, {}).update(_settings((name, key), value))
    return found


def _known(keys: Keys, names: Collection[str], key: str = "settings.unknown") -> None:
    if keys[-1] not in names:
        raise _Fault(
            keys, say(key, found=keys[-1], closest=closest(keys[-1], names), table=".".join(keys[:-1]))
        )


def _settings(keys: Keys, value: Any) -> dict[str, tuple[Any, Keys]]:
    """Two commands may use one name for different choices. At the top level, a value holds where it is one of them."""
    name, faults, found = keys[-1], [], {}
    offered = [one for one in SETTINGS.values() if len(keys) == 1 or one.belongs_to(keys[0])]
    named = [one for one in offered if name == one.name or (name == one.opposite and one.kind is SWITCH)]
    if not named:
        is_elsewhere = any(name == one.name for one in SETTINGS.values())
        _known(
            keys, [one.name for one in offered], "settings.elsewhere" if is_elsewhere else "settings.unknown"
        )
    for one in named:
        try:
            found[one.field] = _setting(keys, value, one), keys
        except _Fault as fault:
            faults.append(fault)
    if not found:
        raise faults[0]
    return found


def _setting(keys: Keys, value: Any, setting: Setting) -> Any:
    """`false` turns any setting off, and a single value stands for a list of one."""
    if setting.kind is SWITCH:
        is_on = _value(keys, value, SWITCH) == (keys[-1] == setting.name)
        return setting.default != is_on
    if value is False:
        return setting.default
    if setting.count == 1:
        return _value(keys, value, setting.kind)
    return _values(keys, value, setting.kind, [setting.count] if isinstance(setting.count, int) else None)


def _value(keys: Keys, value: Any, kind: Kind) -> Any:
    if isinstance(value, str) and not value.isprintable():  # "out\bands.csv" is valid, and holds a backspace
        raise _Fault(keys, say("settings.backslash"))
    if type(value) not in kind.types or (found := kind.read(str(value))) is None:
        raise _Fault(
            keys, say("settings.value", found=toml_value(value), key=keys[-1], expected=kind.expected)
        )
    return found


def _values(keys: Keys, value: Any, kind: Kind, counts: Sequence[int] | None = None) -> tuple[Any, ...]:
    values = value if isinstance(value, list) else [value]
    if counts and len(values) not in counts:
        raise _Fault(keys, say("settings.count", key=keys[-1], found=len(values), count=counts[-1]))
    return tuple(_value(keys, one, kind) for one in values)


def _table(keys: Keys, content: Any, names: Collection[str] | None = None) -> dict[str, Any]:
    if not isinstance(content, dict):
        raise _Fault(
            keys,
            say("settings.value", found=toml_value(content), key=keys[-1], expected=say("settings.table")),
        )
    for name in content if names else ():
        _known((*keys, name), names or ())
    return content


def _gauge_fields(keys: Keys, content: Any) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for name, value in _table(keys, content, ("group", "since", "levels")).items():
        if name == "levels":
            levels = _table((*keys, name), value).items()
            found[name] = tuple((level, _value((*keys, name, level), at, _LEVEL)) for level, at in levels)
        else:
            found[name] = _value((*keys, name), value, DATE if name == "since" else _NAME)
    return found


def _columns(keys: Keys, content: Any) -> Columns:
    _known(keys, ("forecasts", "observations"), "settings.unknown_table")
    found: dict[str, Any] = {}
    for name, value in _table(keys, content, _COLUMNS).items():
        own = (*keys, name)
        if name == "lead" and isinstance(value, dict):
            _table(own, value, ("column", "unit"))
            found["lead_unit"] = _value((*own, "unit"), value.get("unit", "h"), _LEAD_UNIT)
            value = value.get("column", [])
        found[name] = _values(
            own, value, _NAME, None if name == "ignore" else (1, 2) if name in _TIME_COLUMNS else (1,)
        )
    return Columns(**found)
