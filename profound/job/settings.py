"""Declares every setting, once.

Its flag, its key in `profound.toml`, its place in the archive and its line in `status` all follow from the
declaration. Its help text has the field's name in `messages/option.toml`.
"""

from dataclasses import dataclass, field, fields, replace
from datetime import datetime
from typing import Any, Literal, get_args

from profound.clock import DAY, to_seconds
from profound.job.kinds import DATE, HOURS, SWITCH, Kind, among, at_least, number, one_of, text
from profound.messages import LANGUAGES, Language, UserError, say

Format = Literal["LILA", "GMD", "CSV", "WSV", "ZRXP", "PI-XML", "NETCDF"]
FORMATS: tuple[Format, ...] = get_args(Format)
Measure = Literal["AbsAbw", "ProAbw", "Quot", "LnQuot", "QuadAbw", "Lag"]
BAND_MEASURES: tuple[Measure, ...] = ("ProAbw", "LnQuot", "Quot", "AbsAbw")
Quantity = Literal["Q", "W"]
Central = Literal["median", "mean"]
BandMethod = Literal["empirical", "normal", "polynomial", "adaptive"]
Detector = Literal["cusum", "page-hinkley", "adwin", "ddm", "eddm", "ecdd"]
Normaliser = Literal["running", "window", "reservoir"]
Segmenter = Literal["cbs", "bayes", "rs"]

_EVERY_COMMAND = "*"
_READING = "run check init add bands outlook events"
_PICKING = f"{_READING} convert"
_PUBLISHING = "bands outlook"
_LOOKING = f"report {_PUBLISHING} scores compare stability"
_WRITING = "run add rebuild undo rename forget repair"
_PER_GAUGE = "run rebuild report bands outlook scores stability compare"


@dataclass(frozen=True)
class Setting:
    """One setting: its `name` as a flag and key, and the `commands` that have it.

    `count` is how many values it takes: so many, one or more (`+`), or one each time that the flag is given (`*`).
    The archive `remembers` it for later inputs, `fixes` it for a continued evaluation, or `keeps` it with the results.
    Where it is given, the settings that it `excludes` are not taken from a source of lower rank.
    """

    name: str
    kind: Kind
    commands: str
    default: Any = None
    count: int | Literal["+", "*"] = 1
    archive: Literal["", "remembers", "fixes", "keeps"] = ""
    excludes: str = ""
    example: object = None
    field: str = ""

    @property
    def opposite(self) -> str:
        """Gives the name of the flag that turns the setting off again."""
        return self.name.removeprefix("no-") if self.name.startswith("no-") else f"no-{self.name}"

    def belongs_to(self, command: str) -> bool:
        """Tells whether a command has this flag."""
        return self.commands == _EVERY_COMMAND or command in self.commands.split()

    def words(self, value: Any) -> list[str]:
        """Spells a value as the flags that give it."""
        if value == self.default:
            return [f"--{self.opposite}"]
        texts = [
            spelt(one) for one in (value if isinstance(value, tuple) else [value]) if self.kind is not SWITCH
        ]
        texts = [f'"{one}"' if " " in one else one for one in texts]
        return [f"--{self.name} {one}" for one in texts] if self.count == "*" else [f"--{self.name}", *texts]


def spelt(value: object) -> str:
    """Spells one value with all its digits, and a day without its midnight."""
    return f"{value:.15g}" if isinstance(value, float) else str(value).removesuffix(" 00:00:00")


def setting(name: str, kind: Kind, commands: str, default: Any = None, **details: Any) -> Any:
    """Declares a field as a setting. A switch is off by default, and a list is empty."""
    if default is None and (kind is SWITCH or "count" in details):
        default = False if kind is SWITCH else ()
    return field(default=default, metadata={"setting": Setting(name, kind, commands, default, **details)})


@dataclass(frozen=True, kw_only=True)
class JobSettings:
    """The settings that say what a job's data means, and how it is kept. They are fields of every plan."""

    keep_zeros: bool = setting("keep-zeros", SWITCH, "run check init rebuild", archive="fixes")
    keep_negative: bool = setting("keep-negative", SWITCH, "run check init add rebuild", archive="fixes")
    lag_window: int = setting("lag-window", at_least(0, "HOURS"), "run check rebuild", 12, archive="fixes")
    ensemble: Central | None = setting(
        "ensemble", one_of(*get_args(Central)), f"{_READING} rebuild", archive="fixes", excludes="members"
    )
    ranks: bool = setting("no-ranks", SWITCH, "run rebuild", True, archive="keeps")
    wait: float = setting("wait", number("SECONDS", -1e-9, 1e7), f"{_WRITING} {_PUBLISHING}", 900.0)
    members: tuple[str, ...] = setting(
        "member",
        text("NAME", int),
        _PICKING,
        count="*",
        archive="remembers",
        excludes="ensemble",
        example=("1",),
    )
    parameters: tuple[str, ...] = setting(
        "parameter", text("NAME"), _PICKING, count="*", archive="remembers", example=("Q.fcst",)
    )
    picks: tuple[str, ...] = setting(
        "pick", text("TEXT"), _PICKING, count="*", archive="remembers", example=("ICON",)
    )
    missing_values: tuple[float, ...] = setting(
        "missing", number("VALUE"), f"{_READING} rebuild", count="*", archive="remembers", example=(9999,)
    )
    forecasts_zone: str = setting(
        "forecasts-zone", text("ZONE"), _READING, "", archive="remembers", example="UTC"
    )
    observations_zone: str = setting(
        "observations-zone", text("ZONE"), _READING, "", archive="remembers", example="Europe/Berlin"
    )
    forecasts_unit: str = setting(
        "forecasts-unit", text("UNIT"), _READING, "", archive="remembers", example="m3/s"
    )
    observations_unit: str = setting(
        "observations-unit", text("UNIT"), _READING, "", archive="remembers", example="l/s"
    )


@dataclass(frozen=True, kw_only=True)
class Options:
    """The settings that say what one call is to do."""

    forecasts: str | None = setting("forecasts", text("PATH"), "init add")
    observations: str | None = setting("observations", text("PATH"), f"init add {_PUBLISHING}")
    quantity: Quantity | None = setting("quantity", one_of(*get_args(Quantity)), "init convert")
    force: bool = setting("force", SWITCH, "init")
    gauges: tuple[str, ...] = setting("gauge", text("NAME"), f"forget events {_LOOKING}", count="*")
    groups: tuple[str, ...] = setting("group", text("NAME"), f"events {_LOOKING}", count="*")
    since: datetime | None = setting("since", DATE, _LOOKING)
    until: datetime | None = setting("until", DATE, _LOOKING)
    measure: Measure | None = setting("measure", one_of(*BAND_MEASURES), "bands stability")
    json: bool = setting("json", SWITCH, "status events stability scores")

    report: bool = setting("report", SWITCH, "run rebuild")
    without_tables: bool = setting("without-tables", SWITCH, "run check rebuild")
    without_history: bool = setting("without-history", SWITCH, "rebuild")
    redo: bool = setting("redo", SWITCH, "undo")
    forget_only: str | None = setting("only", one_of("forecasts", "measurements", "periods"), "forget")

    source_format: Format | None = setting("from", one_of(*FORMATS), "convert")
    target_format: Format | None = setting("to", one_of(*FORMATS), "convert")
    only: str | None = setting("only", one_of("forecasts", "measurements"), "convert")
    step: float = setting("step", number("HOURS", 0.01, 1e5), "convert", 1.0)

    out_report: str | None = setting("out", text("FOLDER"), "report")
    event: tuple[str, ...] = setting("event", text("YYYYMMDDhh", int), "report", count=2)
    xlsx: str | None = setting("xlsx", text("FILE"), "report")
    out_compare: str | None = setting("out", text("PATH"), "compare")

    band_method: BandMethod = setting(
        "method", one_of(*get_args(BandMethod)), "bands", "empirical", example="adaptive"
    )
    replay: bool = setting("replay", SWITCH, _PUBLISHING, excludes="record recorded observations")
    delay: float = setting("delay", number("HOURS", -1e-9, 1e4), _PUBLISHING, 0.0)
    record: bool = setting("record", SWITCH, _PUBLISHING, excludes="replay recorded")
    recorded: bool = setting("recorded", SWITCH, _PUBLISHING, excludes="record replay observations")
    max_age: float | None = setting("max-age", number("HOURS", 0, 1e6), _PUBLISHING, example=6)
    interval: tuple[int, ...] = setting(
        "interval", among("P", 5, *range(10, 100, 10), 95), "bands", (5, 95), count=2
    )
    exceedance: bool = setting("exceedance", SWITCH, "bands")
    out_bands: str | None = setting("out", text("FILE"), "bands", example="heute.csv")
    within: tuple[float, ...] = setting(
        "within", number("HOURS", 0, 2400), "outlook", count="+", example=(24,)
    )
    out_outlook: str | None = setting("out", text("FILE"), "outlook")

    by: tuple[str, ...] = setting("by", text("KEYS"), "scores", count="*", example=("year",))
    scores: tuple[str, ...] = setting("score", text("NAMES"), "scores", count="*", example=("mae",))
    pool: tuple[str, ...] = setting("pool", text("station|lead"), "scores", count="*", example=("lead",))
    leads: tuple[tuple[float, ...], ...] = setting("lead", HOURS, "scores", count="+", example=(24,))
    intervals: bool = setting("intervals", SWITCH, "scores")
    water_year_start: int = setting("water-year-start", among("MONTH", *range(1, 13)), "scores report", 11)
    list_scores: bool = setting("list", SWITCH, "scores")
    out_scores: str | None = setting("out", text("FILE"), "scores")

    event_method: str = setting("method", one_of("peaks", "stl"), "events", "peaks")
    low: bool = setting("low", SWITCH, "events")
    threshold: float | None = setting("threshold", number("VALUE", -1e9, 1e9), "events")
    quantile: float | None = setting("quantile", number("P", 0, 1), "events")
    format: str = setting("format", one_of("block", "csv", "json"), "events", "block", excludes="json")

    series: str | None = setting("series", text("FILE"), "stability")
    independent: bool = setting("independent", SWITCH, "stability")
    history: int | None = setting("history", at_least(10), "stability")
    period: int | None = setting("period", at_least(2), "stability")
    detector: Detector | None = setting("detector", one_of(*get_args(Detector)), "stability")
    normalise: Normaliser | None = setting("normalise", one_of(*get_args(Normaliser)), "stability")
    smooth: float | None = setting("smooth", number("WEIGHT", 0, 1), "stability")
    embed: bool = setting("embed", SWITCH, "stability")
    segments: Segmenter | None = setting("segments", one_of(*get_args(Segmenter)), "stability")
    box_cox: tuple[float, ...] = setting("box-cox", number("L", -1e9, 1e9), "stability", count="+")
    min_length: int | None = setting("min-length", at_least(4), "stability")

    jobs: int | None = setting("jobs", at_least(1), f"{_PER_GAUGE} add undo rename forget", example=2)
    scheduler: str | None = setting("scheduler", text("ADDRESS"), _PER_GAUGE, example="tcp://host:8786")
    lang: Language | None = setting("lang", one_of(*LANGUAGES), _EVERY_COMMAND)
    quiet: bool = setting("quiet", SWITCH, _EVERY_COMMAND)
    fail_on_warning: bool = setting("fail-on-warning", SWITCH, _EVERY_COMMAND)

    def issued(self) -> tuple[int | None, int | None]:
        """Gives the first issue time that counts, and the first that counts no more. `until` includes its day."""
        if self.since and self.until and self.until.date() < self.since.date():
            raise UserError(say("cli.until_before_since"))
        since, until = (to_seconds(time) if time else None for time in (self.since, self.until))
        return since, None if until is None else until + (1 if until % DAY else DAY)


def _declared(holder: type) -> dict[str, Setting]:
    return {one.name: replace(one.metadata["setting"], field=one.name) for one in fields(holder)}


JOB_SETTINGS = _declared(JobSettings)
SETTINGS = JOB_SETTINGS | _declared(Options)
REMEMBERED = tuple(name for name, one in SETTINGS.items() if one.archive == "remembers")
FIXED = tuple(name for name, one in SETTINGS.items() if one.archive == "fixes")
KEPT = tuple(name for name, one in SETTINGS.items() if one.archive in ("fixes", "keeps"))
COMMANDS = (
    "run",
    "check",
    "init",
    "convert",
    "status",
    "add",
    "rebuild",
    "undo",
    "rename",
    "forget",
    "repair",
    "diff",
    "report",
    "bands",
    "outlook",
    "scores",
    "compare",
    "events",
    "stability",
)
