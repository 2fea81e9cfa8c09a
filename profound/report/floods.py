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
from profound.clock import HOUR
from profound.disk import write_whole
from profound.job.plan import Event, RunPlan
from profound.messages import Language, notes, say
from profound.methods.floods.crossings import Crossing
from profound.methods.floods.review import Flood, Review, review
from profound.methods.pairs.gauge_data import GaugeData
from profound.methods.pairs.issue_times import IssueTimes
from profound.parallel.executor import Executor
from profound.report.names import unit_of
from profound.report.pages import render, short, short_array, shorts
from profound.report.thinning import evenly, line, thinned

MOST_LINES, MOST_ROWS = 200, 12
_POINTS_PER_FLOOD, _POINTS_PER_PAGE, _FEWEST_STEPS = 15_000, 900_000, 75


def write_event_page(
    plan: RunPlan,
    period: Event,
    file: Path,
    language: Language,
    issued: IssueTimes | None,
    executor: Executor,
) -> None:
    """Writes the review of one period, with all gauges on one page that stands alone."""
    points = min(_POINTS_PER_FLOOD, _POINTS_PER_PAGE // len(plan.gauges))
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
    quantity, unit = say(f"report.quantity_{data.plan.quantity.lower()}").text(language), unit_of(data)
    return {
        "name": data.gauge.name,
        "unit": unit,
        "below": data.plan.below,
        "is_partial": found.is_partial,
        "is_ensemble": bool(data.plan.ensemble),
        "floods": found.floods,
        "most_rows": MOST_ROWS,
        "totals": [_totals(threshold, own) for threshold, own in found.crossings.items()],
        "charts": [{"axis": f"{quantity} [{unit}]", **_chart(flood, points)} for flood in found.floods],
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


def _chart(flood: Flood, points: int) -> dict[str, object]:
    """Forecasts are thinned evenly, but the highest and the lowest stay. Times are minutes."""
    lines, crests, drawn = flood.lines, flood.crests, []
    most = max(4, min(MOST_LINES, points // _FEWEST_STEPS))
    chosen = np.arange(len(lines.issue))
    if len(chosen) > most:
        extremes = np.searchsorted(lines.stop, [lines.value.argmax(), lines.value.argmin()], "right")
        chosen = np.union1d(evenly(len(chosen), most - 2), extremes)
    values, steps = short_array(lines.value), points // max(1, len(chosen))
    for number in chosen.tolist():
        own, issue = slice(lines.start[number], lines.stop[number]), int(lines.issue[number]) // 60
        rows = thinned(values[own], steps)
        minutes = lines.time[own][rows] // 60 - issue
        drawn.append({"issue": issue, "minutes": minutes.tolist(), "values": values[own][rows].tolist()})
    rows = thinned(crests.value, max(2 * most, _FEWEST_STEPS))
    return {
        "span": [flood.begin // 60, flood.end // 60],
        "value": short(flood.value),
        "thresholds": list(flood.crossings),
        "measured": line(flood.measured.time, flood.measured.value, max(200, points // 10)),
        "lines": drawn,
        "crests": {
            "issue": (crests.issue[rows] // 60).tolist(),
            "ahead": shorts((flood.time - crests.issue[rows]) / HOUR),
            "late": shorts((crests.time[rows] - flood.time) / HOUR),
            "values": shorts(crests.value[rows]),
            "edge": crests.at_edge[rows].tolist(),
        },
    }
