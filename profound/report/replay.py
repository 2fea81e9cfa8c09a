"""The judgement of a replay: its sentences and tables, which the terminal shares, and its page."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from profound.clock import HOUR, time_text
from profound.io.results.band_text import PERCENTILE_NAMES
from profound.messages import Language, Message, say
from profound.methods.bands.by_case import FEWEST_ERRORS, Origin
from profound.methods.bands.judgement import FEWEST_JUDGED, LEAST_PROMISE, PROMISE, Group, Judgement
from profound.methods.distributions.percentiles import PROBABILITIES
from profound.report.pages import exact, hours, number, render, shorts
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


def _percent(share: float, language: Language) -> str:
    return number(100 * share, language, 1)


def rule() -> Message:
    """Gives the sentence that says how a method is judged."""
    low, high, least = (round(100 * share) for share in (*PROMISE, LEAST_PROMISE))
    return say("replay.rule", low=low, high=high, least=least, fewest=FEWEST_JUDGED)


def verdict(found: Judgement, language: Language) -> str:
    """Says which method to publish."""
    overall = found.overall
    return say(
        f"replay.{found.verdict}",
        gauge=found.gauge,
        method=found.method,
        fewest=FEWEST_JUDGED,
        inside=_percent(overall.method.inside, language),
        worst=_percent(next(iter(found.breaches()), math.nan), language),
        empirical_worst=_percent(next(iter(found.breaches(of_empirical=True)), math.nan), language),
        best=found.method if overall.loss_ratio < 1 else "empirical",
        empirical=_percent(overall.empirical.inside, language),
        ratio=number(overall.loss_ratio, language, 2),
    ).text(language)


def facts(found: Judgement) -> list[Message]:
    """Says what was judged, and how often `adaptive` fell back."""
    lines = [say("replay.judged", count=found.overall.count, rows=found.rows, fewest=FEWEST_ERRORS)]
    if found.origins:
        counts = {origin.name.lower(): found.origins[origin] for origin in Origin}
        lines.append(say("replay.origins", **counts, unprecedented=found.unprecedented))
    return lines


def tables(found: Judgement, language: Language) -> list[PrintedTable]:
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


def _lines(found: Judgement) -> dict[str, object]:
    """For each chart its x, and a line in percent for the method and for `empirical`."""

    def chart(x: Sequence[float], own: Sequence[float], other: Sequence[float]) -> dict[str, object]:
        lines = {found.method: own, "empirical": other}
        return {"x": x, "lines": [[name, shorts(100 * v for v in line)] for name, line in lines.items()]}

    def inside(x: Sequence[float], groups: Collection[Group]) -> dict[str, object]:
        return chart(x, [g.method.inside for g in groups], [g.empirical.inside for g in groups])

    leads = [lead / HOUR for lead in found.leads]
    return {
        "leads": inside(leads, found.leads.values()),
        "high": inside(leads, found.high.values()),
        "periods": inside([(first + last) // 120 for first, last in found.periods], found.periods.values()),
        "under": chart((100 * PROBABILITIES).round().tolist(), found.under, found.empirical_under),
        "reliability": [
            {
                "name": f"{one.threshold:.10g} {shown_unit(found.unit)}",
                "stated": shorts(100 * share for share in one.stated),
                "observed": shorts(100 * share for share in one.observed),
                "counts": one.counts,
            }
            for one in found.thresholds
        ],
    }


def replay_page(judgements: Sequence[Judgement], remarks: list[str], language: Language) -> bytes:
    """Renders the page of a replay, with the judgement of each gauge."""
    gauges = [
        {
            "name": found.gauge,
            "unit": shown_unit(found.unit),
            "facts": [line.text(language) for line in facts(found)],
            "tables": tables(found, language),
            "verdict": verdict(found, language),
        }
        for found in judgements
    ]
    return render(
        "replay",
        language,
        alone=True,
        data={"gauges": list(map(_lines, judgements)), "fewest": FEWEST_ERRORS},
        gauges=gauges,
        method=judgements[0].method,
        rule=rule().text(language),
        remarks=remarks,
    )
