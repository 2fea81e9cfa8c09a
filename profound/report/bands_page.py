"""The page of `bands`: for each gauge a fan chart and a table, of a forecast that the reader chooses."""

from collections.abc import Sequence

import numpy as np

from profound.clock import time_text
from profound.messages import Language, say
from profound.methods.bands.request import BandRequest
from profound.methods.bands.rows import GaugeBands, Origin
from profound.report.names import case_names, hydrograph_frame, last_reading, threshold_names
from profound.report.pages import fan_ranges, render, shorts
from profound.report.thinning import line

MOST_FORECASTS = 200


def bands_page(
    gauges: Sequence[GaugeBands], request: BandRequest, remarks: list[str], language: Language
) -> bytes:
    """Renders the fan charts of the latest forecasts of each gauge, newest first."""
    shown, ranges = [one for one in gauges if len(one.issue)], fan_ranges(request.interval)
    columns = sorted({50, *(percent for ends in ranges for percent in ends)})
    data = [_gauge_chart(one, language, request.with_thresholds) for one in shown]
    return render(
        "bands",
        language,
        alone=True,
        data={"gauges": data, "ranges": ranges, "columns": columns},
        zones={one.gauge.name: one.reference.zone for one in shown},
        columns=[
            say("chart.median").text(language) if one == 50 else f"{one}\N{NO-BREAK SPACE}%"
            for one in columns
        ],
        method=request.method,
        with_thresholds=request.with_thresholds,
        remarks=remarks,
        most=MOST_FORECASTS,
    )


def _gauge_chart(one: GaugeBands, language: Language, with_thresholds: bool) -> dict[str, object]:
    latest = [one.take(rows) for rows in one.forecasts()[: -MOST_FORECASTS - 1 : -1]]
    recent = one.recent.leading_up_to(np.unique(one.issue)[-MOST_FORECASTS:], one.look_back())
    return {
        **hydrograph_frame(one.plan, one.reference, language),
        "name": one.gauge.name,
        "measure": say(f"measure.{one.measure.lower()}").text(language),
        "thresholds": list(threshold_names(one.gauge, one.reference.unit, language).values()),
        "cases": case_names(one.plan, one.reference.unit, language),
        "measured": line(recent.time, recent.value, len(recent.time)),
        "look_back": one.look_back() // 60,
        "forecasts": [
            _fan(own, with_thresholds) | {"reading": _reading(own, one.look_back(), language)}
            for own in latest
        ],
    }


def _reading(one: GaugeBands, look_back: int, language: Language) -> str:
    """States the last measurement up to a forecast's issue time."""
    recent = one.recent.leading_up_to(one.issue[:1], look_back)
    if not len(recent.time):
        return say("duty.unmeasured").text(language)
    return last_reading(int(recent.time[-1]), recent.value[-1], one.reference.unit, language).text(language)


def _fan(one: GaugeBands, with_thresholds: bool) -> dict[str, object]:
    """Of one forecast."""
    bands = one.bands
    fan = {
        "issue": time_text(int(one.issue[0])),
        "minute": int(one.issue[0]) // 60,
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
