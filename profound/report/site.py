"""Writes the report: an overview, a page per gauge, and Plotly's code beside them."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any
from urllib.parse import quote

from profound.analysis.bands import FEWEST_ERRORS
from profound.analysis.pairs import Cause
from profound.assessment.stability import Series, error_series
from profound.assessment.stored import load_views
from profound.clock import DAY
from profound.control.plan import RunPlan
from profound.disk import write_whole
from profound.messages import Language, Message
from profound.report.gauge import Facts, facts_of, page_values, skill_data
from profound.report.pages import PLOTLY_FILE, plotly_code, render
from profound.report.stability import chart_data
from profound.timeseries.stability import Assessment, Method, assess

INDEX = "index.html"
_MOST_LINES = 10


def write_report(
    plan: RunPlan,
    folder: Path,
    language: Language,
    since: int | None,
    notes: list[Message],
    advance: Callable[[int], None],
) -> None:
    job, gauges, links = plan.folder.resolve().name, [], {}
    own_notes: list[Message] = []
    changed: list[str] = []
    try:
        findings = _stability(plan, since)
        for view in load_views(plan, own_notes, since):
            view = replace(
                view, plan=replace(view.plan, leads=tuple(sorted(view.plan.leads, key=lambda x: x.seconds)))
            )
            facts, name = facts_of(view), f"gauge-{view.stem}.html"
            remarks = [note.text(language) for note in own_notes if note.fields.get("gauge") == facts.name]
            values = page_values(view, facts, language)
            values["data"]["stability"] = chart_data(findings[facts.name], language)
            if any(found and found.changed for _, found in findings[facts.name]):
                changed.append(facts.name)
            write_whole(
                folder / name, render("gauge", language, job=job, since=since, remarks=remarks, **values)
            )
            gauges.append(facts)
            links[facts.name] = quote(name)
            advance(1)
    finally:
        notes += own_notes
    remarks = [note.text(language) for note in own_notes]
    write_whole(folder / PLOTLY_FILE, plotly_code().encode())
    write_whole(
        folder / INDEX,
        render(
            "index",
            language,
            job=job,
            since=since,
            remarks=remarks,
            links=links,
            changed=changed,
            **_overview(gauges),
        ),
    )


def _stability(plan: RunPlan, since: int | None) -> dict[str, list[tuple[Series, Assessment | None]]]:
    """All gauges at once, so that the verdicts are those of `profound stability`."""
    series = [one for view in load_views(plan, [], since) for one in error_series(view)]
    findings = defaultdict(list)
    for one, found in zip(series, assess([one.values for one in series], Method()), strict=True):
        findings[one.name].append((one, found))
    return findings


def _overview(gauges: list[Facts]) -> dict[str, Any]:
    """Gauges rank by skill against persistence, at the lead with pairs that is nearest to a day."""
    filled = Counter(one.lead for facts in gauges for one in facts.skill if one.count)
    lead = min(filled, key=lambda lead: (-filled[lead], abs(lead - DAY)), default=None)
    rows = []
    for facts in gauges:
        at = next((n for n, one in enumerate(facts.skill) if one.lead == lead and one.count), None)
        rows.append(
            (facts, None if at is None else facts.skill[at], None if at is None else facts.coverage[at])
        )
    rows.sort(
        key=lambda row: math.inf if row[1] is None or math.isnan(row[1].persistence) else -row[1].persistence
    )
    drawn = [facts for facts, skill, _ in rows if skill]
    drawn = drawn if len(drawn) <= _MOST_LINES else drawn[: _MOST_LINES // 2] + drawn[-_MOST_LINES // 2 :]
    return {
        "lead": lead,
        "rows": rows,
        "causes": [cause for cause in Cause if any(facts.dropped[cause] for facts in gauges)],
        "fewest": FEWEST_ERRORS,
        "is_selection": len(drawn) < sum(skill is not None for _, skill, _ in rows),
        "data": {
            "gauges": [{"name": facts.name, **skill_data(facts.skill)} for facts in drawn],
            "fewest": FEWEST_ERRORS,
        },
    }
