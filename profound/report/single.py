"""The pages that stand alone: the fan chart of `bands`, and the result of `compare`."""

from collections.abc import Sequence
from itertools import groupby

from profound.clock import HOUR, time_text
from profound.job.plan import warning_thresholds
from profound.messages import Language, say
from profound.methods.bands.request import BandRequest
from profound.methods.bands.rows import GaugeBands, Origin
from profound.methods.scores.losses import Comparison
from profound.report.names import case_names
from profound.report.numbers import exact
from profound.report.pages import estimate_lines, render, shorts
from profound.text.units import shown_unit

MOST_FORECASTS = 200


def bands_page(
    gauges: Sequence[GaugeBands], request: BandRequest, remarks: list[str], language: Language
) -> bytes:
    """Renders the fan charts of the latest forecasts of each gauge, newest first."""
    data = [_gauge_chart(one, language, request.with_thresholds) for one in gauges if len(one.issue)]
    return render(
        "bands",
        language,
        alone=True,
        data={"gauges": data, "interval": request.interval},
        method=request.method,
        with_thresholds=request.with_thresholds,
        remarks=remarks,
        most=MOST_FORECASTS,
    )


def _gauge_chart(one: GaugeBands, language: Language, with_thresholds: bool) -> dict[str, object]:
    thresholds, unit = warning_thresholds(one.gauge), shown_unit(one.reference.unit)
    quantity = say(f"report.quantity_{one.plan.quantity.lower()}").text(language)
    latest = one.forecasts()[: -MOST_FORECASTS - 1 : -1]
    return {
        "name": one.gauge.name,
        "axis": quantity + f" [{unit}]" * bool(one.reference.unit),
        "measure": say(f"measure.{one.measure.lower()}").text(language),
        "thresholds": list(thresholds),
        "unit": unit,
        "cases": case_names(one.plan, one.reference.unit, language),
        "forecasts": [_fan(one.take(rows), with_thresholds) for rows in latest],
    }


def _fan(one: GaugeBands, with_thresholds: bool) -> dict[str, object]:
    """Of one forecast."""
    bands = one.bands
    fan = {
        "issue": time_text(int(one.issue[0])),
        "minutes": ((one.issue + one.lead) // 60).tolist(),
        "values": shorts(one.value),
        "percentiles": list(map(shorts, bands.percentiles.T)),
        "basis": bands.basis.tolist(),
        "count": bands.count.tolist(),
        "doubtful": bool(one.is_doubtful[0]),
        "exceedance": [shorts(100 * probability) for _, probability in one.exceedances() if with_thresholds],
    }
    if one.method == "adaptive":
        fan["origin"] = [Origin(number).name.lower() for number in bands.origin.tolist()]
        fan["unprecedented"] = bands.is_unprecedented.tolist()
    return fan


def score_name(row: Comparison, language: Language) -> str:
    """Names a compared score, with its threshold if it has one."""
    return row.score if row.threshold is None else f"TS {exact(row.threshold, language)}"


def comparison_page(
    rows: Sequence[Comparison],
    jobs: Sequence[str],
    conclusion: list[str],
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
