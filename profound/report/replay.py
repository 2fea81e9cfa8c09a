"""The judgement of a replay: its sentences and tables, which the terminal shares, and its page."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from profound.clock import HOUR, rounded_hours, span_text, time_text
from profound.io.results.band_text import PERCENTILE_NAMES
from profound.messages import Language, Message, say
from profound.methods.bands.by_case import FEWEST_ERRORS
from profound.methods.bands.judgement import (
    FEWEST_JUDGED,
    SHORTFALL,
    TOLERANCE,
    Group,
    Judgement,
    RecordJudgement,
    Score,
)
from profound.methods.bands.request import BandRequest
from profound.methods.bands.rows import Origin
from profound.methods.distributions.percentiles import PROBABILITIES
from profound.report.names import amount, zone_name
from profound.report.numbers import exact, hours, number
from profound.report.pages import render, shorts
from profound.text.units import shown_unit

_CLASSES = ("< 5 %", "5-20 %", "25-45 %", "50-75 %", "80-95 %", "> 95 %")


@dataclass(frozen=True)
class PrintedTable:
    """A table with its cells as text.

    `name` is the key of its title in `replay.toml`, and `heads` are keys of `table.toml`.
    """

    name: str
    heads: list[str]
    rows: list[list[str]]


@dataclass(frozen=True)
class PrintedJudgement:
    """One gauge's judgement in words, tables and the data of its `charts`."""

    name: str
    unit: str
    zone: int | None
    title: Message
    facts: list[str]
    tables: list[PrintedTable]
    verdict: str
    charts: dict[str, object]


def account_of(judgement: Judgement | RecordJudgement, language: Language) -> PrintedJudgement:
    """Words the judgement of a replay, or that of a record with the replay beside it."""
    if isinstance(judgement, Judgement):
        found, title, key = judgement, "replay.title", f"replay.{judgement.verdict}"
        facts, tables, charts = _facts(found), _tables(found, language), _lines(found, language)
    else:
        found, title, gaps = judgement.recorded, "record.title", judgement.unrecorded
        key = (
            "record.too_few"
            if found.verdict == "too_few"
            else "record.fails"
            if found.breaches()
            else "record.holds"
        )
        facts = [
            say("record.span", count=judgement.forecasts, span=span_text(judgement.span)),
            *_facts(found),
        ]
        facts.append(
            say("record.gaps", count=len(gaps), times=list(map(time_text, gaps)))
            if gaps
            else say("record.no_gaps")
        )
        tables = [*_beside(found, judgement.replayed, language), *_tables(found, language)]
        charts = _lines(found, language, judgement.replayed)
    words = [fact.text(language) for fact in facts]
    return PrintedJudgement(
        found.gauge,
        shown_unit(found.unit),
        found.zone,
        say(title, method=_method(found.method)),
        words,
        tables,
        _verdict(found, key, language),
        charts,
    )


def explanation_of(request: BandRequest, *, recorded: bool) -> list[Message]:
    """Says what was judged, and by which rule."""
    low, high = request.interval
    promise, delay = (
        high - low,
        [say("replay.delay", hours=rounded_hours(request.delay))] * bool(request.delay),
    )
    tolerances = {"low": promise - TOLERANCE, "high": promise + TOLERANCE, "least": promise - SHORTFALL}
    return [
        say("record.text" if recorded else "replay.text"),
        *delay,
        say("replay.promise", low=low, high=high, promise=promise),
        say("replay.rule", fewest=FEWEST_JUDGED, **tolerances),
    ]


def _beside(recorded: Judgement, replayed: Judgement, language: Language) -> list[PrintedTable]:
    def cells(own: Group, other: Group | None) -> list[str]:
        again = other.method if other else Score(math.nan, math.nan, math.nan)
        sizes = (
            number(size, language) for size in (own.method.width, again.width, own.method.loss, again.loss)
        )
        return [
            str(own.count),
            _percent(own.method.inside, language),
            _percent(again.inside, language),
            *sizes,
        ]

    rows = [
        [hours(lead, language), *cells(own, replayed.leads.get(lead))] for lead, own in recorded.leads.items()
    ]
    rows.append([say("replay.all").text(language), *cells(recorded.overall, replayed.overall)])
    heads = ["lead", "pairs", "inside", "inside_replayed", "width", "width_replayed", "loss", "loss_replayed"]
    return [PrintedTable("beside", heads, rows)] * bool(recorded.leads)


def _method(name: str) -> Message:
    return say(f"replay.method_{name}")


def _percent(share: float, language: Language) -> str:
    return number(100 * share, language, 1)


def _verdict(found: Judgement, key: str, language: Language) -> str:
    """Says which method to publish."""
    overall = found.overall
    return say(
        key,
        promise=found.interval[1] - found.interval[0],
        gauge=found.gauge,
        method=_method(found.method),
        fewest=FEWEST_JUDGED,
        inside=_percent(overall.method.inside, language),
        worst=_percent(next(iter(found.breaches()), math.nan), language),
        empirical_worst=_percent(next(iter(found.breaches(of_empirical=True)), math.nan), language),
        best=_method(found.method if overall.loss_ratio < 1 else "empirical"),
        empirical=_percent(overall.empirical.inside, language),
        ratio=number(overall.loss_ratio, language, 2),
    ).text(language)


def _facts(found: Judgement) -> list[Message]:
    """Says what was judged, and how often `adaptive` fell back."""
    lines = [say("replay.judged", count=found.overall.count, rows=found.rows, fewest=FEWEST_ERRORS)]
    if found.method == "adaptive":
        counts = {origin.name.lower(): found.origins[origin] for origin in Origin}
        lines.append(say("replay.origins", **counts, unprecedented=found.unprecedented))
    if found.doubtful:
        lines.append(say("replay.doubtful", count=found.doubtful))
    return lines


def _tables(found: Judgement, language: Language) -> list[PrintedTable]:
    """Gives the tables of a judgement.

    Where the method is `empirical` itself, they lack the columns that compare with it.
    """
    if not found.overall.count:
        return []

    def percent(*shares: float) -> list[str]:
        return [_percent(share, language) for share in shares]

    def cells(group: Group) -> list[str]:
        own, other = group.method, group.empirical
        sizes = [number(size, language) for size in (own.width, other.width, own.loss)]
        ratio = number(group.loss_ratio, language, 2)
        return [str(group.count), *percent(own.inside, other.inside), *sizes, ratio]

    def by_lead(groups: dict[int, Group], overall: Group) -> list[list[str]]:
        rows = [[hours(lead, language), *cells(group)] for lead, group in groups.items()]
        return [*rows, [say("replay.all").text(language), *cells(overall)]]

    scores = ["pairs", "inside", "inside_empirical", "width", "width_empirical", "loss", "loss_to_empirical"]
    periods = [
        [f"{time_text(a)[:10]} - {time_text(b)[:10]}", *cells(g)] for (a, b), g in found.periods.items()
    ]
    shares = zip(PERCENTILE_NAMES, found.under, found.empirical_under, strict=True)
    under = [[name, *percent(own, other)] for name, own, other in shares]
    briers = [
        [exact(one.threshold, language), str(one.reached)]
        + [number(score, language, 4) for score in (one.brier, one.empirical_brier)]
        for one in found.thresholds
    ]
    classes = [
        [exact(one.threshold, language), name, str(count), *percent(share)]
        for one in found.thresholds
        for name, count, share in zip(_CLASSES, one.counts, one.observed, strict=True)
        if count
    ]
    every = [
        PrintedTable("leads", ["lead", *scores], by_lead(found.leads, found.overall)),
        PrintedTable("high", ["lead", *scores], by_lead(found.high, found.overall_high)),
        PrintedTable("periods", ["issued_in", *scores], periods),
        PrintedTable("under", ["percentile", "under", "under_empirical"], under),
        PrintedTable("brier", ["threshold", "reached", "brier", "brier_empirical"], briers),
        PrintedTable("reliability", ["threshold", "stated", "pairs", "came_true"], classes),
    ]
    return [_alone(table) if found.method == "empirical" else table for table in every if table.rows]


def _alone(table: PrintedTable) -> PrintedTable:
    kept = [index for index, head in enumerate(table.heads) if not head.endswith("_empirical")]
    return PrintedTable(
        table.name, [table.heads[i] for i in kept], [[row[i] for i in kept] for row in table.rows]
    )


def _lines(found: Judgement, language: Language, replayed: Judgement | None = None) -> dict[str, object]:
    """For each chart its x, and a line in percent for the method and for `empirical`."""

    def chart(x: Sequence[float], own: Sequence[float], other: Sequence[float]) -> dict[str, object]:
        lines = {_method(found.method).text(language): own, _method("empirical").text(language): other}
        return {"x": x, "lines": [[name, shorts(100 * v for v in line)] for name, line in lines.items()]}

    def inside(x: Sequence[float], groups: Collection[Group]) -> dict[str, object]:
        return chart(x, [g.method.inside for g in groups], [g.empirical.inside for g in groups])

    leads = [lead / HOUR for lead in found.leads]
    again = (
        [replayed.leads[lead].method.inside if lead in replayed.leads else math.nan for lead in found.leads]
        if replayed
        else []
    )
    return {
        "zone": zone_name(found.zone),
        "promise": found.interval[1] - found.interval[0],
        "beside": {
            "x": leads,
            "lines": [
                [
                    say("replay.published").text(language),
                    shorts(100 * g.method.inside for g in found.leads.values()),
                ],
                [say("replay.replayed").text(language), shorts(100 * share for share in again)],
            ],
        },
        "leads": inside(leads, found.leads.values()),
        "high": inside(leads, found.high.values()),
        "periods": inside([(first + last) // 120 for first, last in found.periods], found.periods.values()),
        "under": chart((100 * PROBABILITIES).round().tolist(), found.under, found.empirical_under),
        "reliability": [
            {
                "name": f"≥ {amount(one.threshold, found.unit, language)}",
                "stated": shorts(100 * share for share in one.stated),
                "observed": shorts(100 * share for share in one.observed),
                "counts": one.counts,
            }
            for one in found.thresholds
        ],
    }


def replay_page(
    accounts: Sequence[PrintedJudgement],
    explanation: Sequence[Message],
    remarks: list[str],
    language: Language,
) -> bytes:
    """Renders the page of a replay or a record: first the verdicts, and then the judgement of each gauge."""
    return render(
        "replay",
        language,
        alone=True,
        data={"gauges": [one.charts for one in accounts], "fewest": FEWEST_ERRORS},
        gauges=accounts,
        zones={one.name: one.zone for one in accounts},
        title=accounts[0].title.text(language),
        explanation=[line.text(language) for line in explanation],
        remarks=remarks,
    )
