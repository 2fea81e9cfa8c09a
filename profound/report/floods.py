"""The flood review: a section of each gauge's page, and the page of `report --event`."""

import math
from collections import Counter
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from profound.archive.job_archive import open_archive
from profound.archive.loader import StoredGauge, load_gauge, stored_gauges
from profound.arrays import IntArray
from profound.clock import HOUR, time_text
from profound.disk import write_whole
from profound.job.plan import Event, RunPlan
from profound.messages import Language, notes, say
from profound.methods.floods.crossings import Crossing, Hydrographs
from profound.methods.floods.review import Flood, Review, review
from profound.methods.pairs.gauge_data import GaugeData
from profound.methods.pairs.issue_times import IssueTimes
from profound.parallel.executor import Executor
from profound.report.crest_errors import at_leads, crest_errors, crest_sentence
from profound.report.names import hydrograph_frame, threshold_names
from profound.report.pages import render, short, short_array, shorts
from profound.report.thinning import evenly, line, thinned
from profound.text.units import shown_unit

MOST_LINES = 200  # drawn together; the menu offers all that the points allow
_POINTS_PER_FLOOD, _POINTS_PER_EVENT, _POINTS_PER_PAGE, _FEWEST_STEPS = 18_000, 75_000, 900_000, 75


def write_event_page(
    plan: RunPlan,
    period: Event,
    file: Path,
    language: Language,
    issued: IssueTimes | None,
    executor: Executor,
) -> None:
    """Writes the review of one period, with all gauges on one page that stands alone."""
    points = min(_POINTS_PER_EVENT, _POINTS_PER_PAGE // len(plan.gauges))
    work = partial(_event_section, period, issued, language, points)
    gauges = list(executor.each(work, stored_gauges(open_archive(plan)), len(plan.gauges), "report.writing"))
    page = render(
        "event",
        language,
        alone=True,
        job=plan.folder.resolve().name,
        period=period.seconds,
        issued=issued,
        gauges=gauges,
        zones={gauge["name"]: gauge["zone"] for gauge in gauges},
        remarks=[note.text(language) for note in notes.so_far()],
        data={"floods": [chart for gauge in gauges for chart in gauge["charts"]]},
    )
    write_whole(file, page)


def _event_section(
    period: Event, issued: IssueTimes | None, language: Language, points: int, stored: StoredGauge
) -> dict[str, Any]:
    return flood_section(load_gauge(stored, issued), language, period, points)


def flood_section(
    data: GaugeData, language: Language, period: Event | None = None, points: int = _POINTS_PER_FLOOD
) -> dict[str, Any]:
    """Gives the tables and charts of a gauge's flood review, for one `period` if given.

    `points` bounds the size of each chart.
    """
    found = review(data, period)
    if data.issued and data.issued.until is not None:
        found = _begun_before(found, data.issued.until)
    unit, has_shares = shown_unit(data.reference.unit), data.plan.quantity == "Q"
    frame, errors = (
        hydrograph_frame(data.plan, data.reference, language),
        list(map(crest_errors, found.floods)),
    )
    sentences = [
        {one.issue: crest_sentence(one, unit, has_shares, language) for one in own} for own in errors
    ]
    return {
        "name": data.gauge.name,
        "unit": unit,
        "below": data.plan.below,
        "is_partial": found.is_partial,
        "is_ensemble": bool(data.plan.ensemble),
        "floods": found.floods,
        "zone": data.reference.zone,
        "names": threshold_names(data.gauge, data.reference.unit, language),
        "has_shares": has_shares,
        "crest_errors": [at_leads(own, data.plan.lead_seconds) for own in errors],
        "crossings": found.crossings,
        "totals": [_totals(threshold, own) for threshold, own in found.crossings.items()],
        "charts": [
            frame | _chart(flood, said, points, language)
            for flood, said in zip(found.floods, sentences, strict=True)
        ],
    }


def _begun_before(found: Review, until: int) -> Review:
    """Later crossings would count as missed, only because their forecasts are left out."""

    def early(every: dict[float, list[Crossing]]) -> dict[float, list[Crossing]]:
        return {threshold: [one for one in own if one.begin < until] for threshold, own in every.items()}

    floods = [replace(flood, crossings=early(flood.crossings)) for flood in found.floods]
    return replace(found, floods=floods, crossings=early(found.crossings))


def _totals(threshold: float, found: list[Crossing]) -> dict[str, object]:
    counts = Counter[str](one.outcome for one in found)
    judged = {name: counts[name] for name in ("hit", "miss", "false_alarm")}
    hours = [(one.begin - one.first) / HOUR for one in found if one.first is not None]
    return {
        "threshold": threshold,
        **judged,
        "open": len(found) - sum(judged.values()),
        "hours": median(hours) if hours else math.nan,
    }


def _spread(lines: Hydrographs, among: IntArray, most: int) -> IntArray:
    """Thins some of the forecasts evenly, but the highest and the lowest of all stay."""
    if len(among) <= most:
        return among
    extremes = np.searchsorted(lines.stop, [lines.value.argmax(), lines.value.argmin()], "right")
    return np.union1d(among[evenly(len(among), most - 2)], extremes)


def _lines(lines: Hydrographs, sentences: dict[int, str], points: int) -> list[dict[str, object]]:
    """The forecasts that can be picked, of which some are `drawn` from the start."""
    offered = _spread(lines, np.arange(len(lines.issue)), max(4, points // _FEWEST_STEPS))
    drawn = set(_spread(lines, offered, MOST_LINES).tolist())
    values, steps, found = short_array(lines.value), points // max(1, len(offered)), []
    for number in offered.tolist():
        own, issue = slice(lines.start[number], lines.stop[number]), int(lines.issue[number])
        rows = thinned(values[own], steps)
        found.append(
            {
                "issue": issue // 60,
                "name": time_text(issue),
                "minutes": (lines.time[own][rows] - issue) // 60,
                "values": values[own][rows],
                "drawn": number in drawn,
                "said": sentences.get(issue),
            }
        )
    return found


def _chart(flood: Flood, sentences: dict[int, str], points: int, language: Language) -> dict[str, object]:
    """Times are minutes. `sentences` tell each forecast's crest, by its issue time."""
    crests, said = flood.crests, list(sentences.values())
    rows = thinned(crests.value, max(2 * points // _FEWEST_STEPS, _FEWEST_STEPS))
    return {
        "span": [flood.begin // 60, flood.end // 60],
        "value": short(flood.value),
        "said": "\n".join(dict.fromkeys([*said[:1], *said[-1:]])) or say("flood.no_crests").text(language),
        "measured": line(flood.measured.time, flood.measured.value, max(200, points // 10)),
        "lines": _lines(flood.lines, sentences, points),
        "crests": {
            "issue": (crests.issue[rows] // 60).tolist(),
            "ahead": shorts((flood.time - crests.issue[rows]) / HOUR),
            "late": shorts((crests.time[rows] - flood.time) / HOUR),
            "values": shorts(crests.value[rows]),
            "edge": crests.at_edge[rows].tolist(),
        },
    }
