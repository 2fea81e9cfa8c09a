"""The two protocols (manual Bild 3.1, 3.2): a header, and then the rows of each gauge."""

import os

import numpy as np

from profound.arrays import ByteArray
from profound.clock import hours_text
from profound.io.results.digits import side_by_side, squeeze, text_column, time_column
from profound.io.results.headings import row
from profound.io.results.names import MISSING_PROTOCOL, PRESENT_PROTOCOL
from profound.job.plan import Gauge, RunPlan
from profound.methods.pairs.gauge_data import GaugeData
from profound.methods.pairs.table import Cause
from profound.text.cells import as_cell
from profound.text.files import encoding_for

CAUSE_TEXTS = {
    Cause.NONE: "",
    **dict.fromkeys((Cause.NO_FORECAST, Cause.ZERO_FORECAST, Cause.NO_DIRECTION), "Kein VHS-Wert"),
    **dict.fromkeys((Cause.NO_MEASUREMENT, Cause.ZERO_MEASUREMENT), "Kein Messwert"),
    Cause.NO_MEASUREMENT_AT_ISSUE: "Kein Messwert zum VZP",
}
_PRESENT = "In dieser Datei wird protokolliert, zu welchen VZP Vorhersagen vorliegen."
_MISSING = (
    "In dieser Datei wird protokolliert, welche Wertepaare nicht fuer die Ermittlung klassenbezogener Fehler"
    f" verwendet werden konnten, obwohl prinzipiell eine VHS vorliegt. (Vgl. <{PRESENT_PROTOCOL}>)"
)


def _has_codes(plan: RunPlan) -> bool:
    formats = {source.format for source in (plan.forecasts, plan.measurements) if source}
    return formats != {"LILA"} and any(gauge.code for gauge in plan.gauges)


def _encoding(plan: RunPlan) -> str:
    return encoding_for(gauge.name + gauge.code for gauge in plan.gauges)


def protocol_heads(plan: RunPlan) -> dict[str, bytes]:
    """Gives the opening lines of both protocols, by the file's name."""
    first = ["Pegel"] + ["GMD-Kennung"] * _has_codes(plan)
    lines = {
        PRESENT_PROTOCOL: [_PRESENT, row(*first, "Datum VZP"), ""],
        MISSING_PROTOCOL: [_MISSING, row(*first, "Datum VZP", "Datum VHS", "VHS-Tiefe [h]", "Ursache"), ""],
    }
    return {name: os.linesep.join(head).encode(_encoding(plan)) for name, head in lines.items()}


def row_starts(plan: RunPlan) -> dict[str, bytes]:
    """Gives for each gauge the cells that open each of its rows, in the protocols' encoding."""
    encoding, codes = _encoding(plan).removesuffix("-sig"), _has_codes(plan)

    def start(gauge: Gauge) -> bytes:
        return row(as_cell(gauge.name), *[as_cell(gauge.code)] * codes).encode(encoding)

    return {gauge.name: start(gauge) for gauge in plan.gauges}


def protocol_rows(start: bytes, data: GaugeData) -> dict[str, bytes]:
    """Gives a gauge's rows in both protocols, by the file's name. Each opens with `start`."""
    end = b";" + os.linesep.encode()
    issues, missing = data.present_issues(), data.missing_pairs()
    issue, lead, cause = missing[np.lexsort((missing[:, 1], missing[:, 0]))].T
    leads, which = np.unique(lead, return_inverse=True)
    hours = text_column([hours_text(seconds) for seconds in leads.tolist()])[which]
    causes = text_column([CAUSE_TEXTS[known] for known in Cause])[cause]
    times: list[ByteArray | bytes] = [time_column(issue), b";", time_column(issue + lead)]
    return {
        PRESENT_PROTOCOL: squeeze(side_by_side([start, time_column(issues), end])),
        MISSING_PROTOCOL: squeeze(side_by_side([start, *times, b";", hours, b";", causes, end])),
    }
