"""The pages that stand alone: the fan chart of `bands`, and the result of `compare`."""

from collections.abc import Sequence
from itertools import groupby

from profound.clock import HOUR, time_text
from profound.io.results.band_text import forecast_rows
from profound.job.plan import warning_thresholds
from profound.job.settings import BandMethod
from profound.messages import Language, say
from profound.methods.bands.by_case import GaugeBands, Origin
from profound.methods.bands.exceedance import exceedance
from profound.methods.scores.losses import Comparison
from profound.report.names import case_names
from profound.report.pages import estimate_lines, exact, render, shorts
from profound.text.units import shown_unit

MOST_FORECASTS = 200


def bands_page(
    gauges: Sequence[GaugeBands],
    method: BandMethod,
    remarks: list[str],
    language: Language,
    with_thresholds: bool = False,
) -> bytes:
    """Renders the fan charts of the latest forecasts of each gauge, newest first."""
    data = [_gauge_chart(one, language, with_thresholds) for one in gauges if len(one.issue)]
    return render(
        "bands",
        language,
        alone=True,
        data={"gauges": data},
        method=method,
        with_thresholds=with_thresholds,
        remarks=remarks,
        most=MOST_FORECASTS,
    )


def _gauge_chart(one: GaugeBands, language: Language, with_thresholds: bool) -> dict[str, object]:
    thresholds, unit = warning_thresholds(one.gauge), shown_unit(one.reference.unit)
    quantity = say(f"report.quantity_{one.plan.quantity.lower()}").text(language)
    latest = forecast_rows(one)[: -MOST_FORECASTS - 1 : -1]
    return {
        "name": one.gauge.name,
        "axis": quantity + f" [{unit}]" * bool(one.reference.unit),
        "measure": say(f"measure.{one.measure.lower()}").text(language),
        "thresholds": list(thresholds),
        "unit": unit,
        "cases": case_names(one.plan, one.reference.unit, language),
        "forecasts": [_fan(one, rows, thresholds if with_thresholds else ()) for rows in latest],
    }


def _fan(one: GaugeBands, rows: slice, thresholds: Sequence[float]) -> dict[str, object]:
    percentiles = one.bands.percentiles[rows]
    return {
        "issue": time_text(int(one.issue[rows][0])),
        "minutes": ((one.issue[rows] + one.lead[rows]) // 60).tolist(),
        "values": shorts(one.value[rows]),
        "percentiles": list(map(shorts, percentiles.T)),
        "basis": one.bands.basis[rows].tolist(),
        "count": one.bands.count[rows].tolist(),
        **_origins(one, rows),
        "exceedance": [shorts(100 * exceedance(percentiles, threshold)) for threshold in thresholds],
    }


def _origins(one: GaugeBands, rows: slice) -> dict[str, object]:
    origin, flags = one.bands.origin, one.bands.is_unprecedented
    if origin is None or flags is None:
        return {}
    names = [Origin(number).name.lower() for number in origin[rows].tolist()]
    return {"origin": names, "unprecedented": flags[rows].tolist()}


def score_name(row: Comparison, language: Language) -> str:
    """Names a compared score, with its threshold if it has one."""
    return row.score if row.threshold is None else f"TS {exact(row.threshold, language)}"


def comparison_page(
    rows: Sequence[Comparison], jobs: Sequence[str], remarks: list[str], language: Language
) -> bytes:
    """Renders the page that compares two jobs, gauge by gauge."""
    gauges, data = [], []
    for name, found in groupby(rows, key=lambda row: row.gauge):
        scores: dict[str, list[Comparison]] = {}
        for row in found:
            scores.setdefault(score_name(row, language), []).append(row)
        gauges.append((name, scores))
        data.append([_comparison_line(score, own) for score, own in scores.items()])
    return render(
        "compare", language, alone=True, data={"gauges": data}, gauges=gauges, jobs=jobs, remarks=remarks
    )


def _comparison_line(score: str, rows: list[Comparison]) -> dict[str, object]:
    unit = shown_unit(rows[0].unit) if rows[0].threshold is None else "–"
    return {
        "axis": f"{score}: B − A" + f" [{unit}]" * bool(unit),
        "leads": [row.lead / HOUR for row in rows],
        "clear": [bool(row.better) for row in rows],
        **estimate_lines([row.difference.change for row in rows]),
    }
