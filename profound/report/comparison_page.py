"""The page of `compare`."""

from collections.abc import Sequence
from itertools import groupby

from profound.clock import HOUR
from profound.messages import Language
from profound.methods.pairs.issue_times import IssueTimes
from profound.methods.scores.losses import Comparison
from profound.report.numbers import exact
from profound.report.pages import estimate_lines, render
from profound.text.units import shown_unit


def score_name(row: Comparison, language: Language) -> str:
    """Names a compared score, with its threshold if it has one."""
    return row.score if row.threshold is None else f"TS {exact(row.threshold, language)}"


def comparison_page(
    rows: Sequence[Comparison],
    jobs: Sequence[str],
    conclusion: list[str],
    issued: IssueTimes | None,
    remarks: list[str],
    language: Language,
) -> bytes:
    """Renders the page that compares two jobs: the conclusion, and then gauge by gauge."""
    gauges, data = [], []
    for name, found in groupby(rows, key=lambda row: row.gauge):
        scores: dict[str, list[Comparison]] = {}
        for row in found:
            scores.setdefault(score_name(row, language), []).append(row)
        gauges.append((name, scores))
        data.append([_comparison_line(score, own) for score, own in scores.items()])
    return render(
        "compare",
        language,
        alone=True,
        data={"gauges": data},
        gauges=gauges,
        jobs=jobs,
        issued=issued,
        conclusion=conclusion,
        on_few_floods=any(row.on_few_floods for row in rows),
        remarks=remarks,
    )


def _comparison_line(score: str, rows: list[Comparison]) -> dict[str, object]:
    unit = shown_unit(rows[0].unit) if rows[0].threshold is None else "–"
    return {
        "axis": f"{score}: B − A" + f" [{unit}]" * bool(unit),
        "leads": [row.lead / HOUR for row in rows],
        "clear": [bool(row.better) for row in rows],
        **estimate_lines([row.difference.change for row in rows]),
    }
