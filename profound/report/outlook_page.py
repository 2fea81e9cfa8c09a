"""The duty officer's page: the list, with a chart for each gauge."""

from collections.abc import Sequence

from profound.clock import DAY
from profound.messages import Language
from profound.methods.outlook.rows import GaugeOutlook, levels_of
from profound.report.names import amount, hydrograph_frame
from profound.report.outlook_list import (
    Entry,
    by_state,
    last_rows,
    level_name,
    percent,
)
from profound.report.pages import render, shorts

_RANGES = ((5, 95), (20, 80))


def outlook_page(entries: Sequence[Entry], warnings: Sequence[str], language: Language) -> bytes:
    """Renders the page, which stands alone."""
    outlooks = [entry.outlook for entry in entries if entry.outlook]
    charts = {one.gauge.name: chart for one in outlooks if (chart := _chart(one, language))}
    return render(
        "outlook",
        language,
        alone=True,
        data={
            "charts": list(charts.values()),
            "ends": max(map(_end, outlooks), default=0),
            "ranges": _RANGES,
        },
        zones={one.gauge.name: one.reference.zone for one in outlooks},
        numbers={name: number for number, name in enumerate(charts)},
        parts=by_state(entries),
        groups=sorted({entry.gauge.group for entry in entries} - {""}),
        warnings=list(dict.fromkeys(warnings)),
        remarks=[],
    )


def _end(one: GaugeOutlook) -> int:
    """When the last span is over, in UTC. On an unknown clock that may be half a day later than it reads."""
    zone = -DAY // 2 if one.reference.zone is None else one.reference.zone
    return int(one.rows.issue[-1] + one.rows.horizon.max()) - zone


def _chart(one: GaugeOutlook, language: Language) -> dict[str, object] | None:
    if one.picture is None:
        return None
    bands, recent, rows = one.picture.bands, one.picture.recent, last_rows(one)
    issue = int(rows.issue[0])
    levels = [
        {
            "name": f"{level_name(one, level, language)} ({amount(level.value, one.reference.unit, language)})",
            "value": level.value,
            "chances": shorts(100 * chances),
            "said": [percent(chance).text(language) if chance >= 0 else "" for chance in chances.tolist()],
        }
        for level, chances in zip(levels_of(one.plan), one.picture.by_then.T, strict=False)
    ]
    return {
        **hydrograph_frame(one.plan, one.reference, language),
        "low_water": one.is_low_water,
        "issue": issue // 60,
        "steps": [(issue + one.plan.step * (i + 1)) // 60 for i in range(len(one.picture.by_then))],
        "measured": {"minutes": (recent.time // 60).tolist(), "values": shorts(recent.value)},
        "doubtful": bool(rows.is_doubtful[0]),
        "minutes": ((bands.issue + bands.lead) // 60).tolist(),
        "values": shorts(bands.value),
        "percentiles": list(map(shorts, bands.bands.percentiles.T)),
        "levels": levels,
    }
