"""The five files of an ensemble's scores. Each has a title and one table, with a row per lead and more."""

from collections.abc import Iterator, Sequence

import numpy as np

from profound.analysis.cases import case_classes
from profound.analysis.ensemble_scores import LeadScores
from profound.analysis.probabilities import EventScores
from profound.arrays import AnyArray
from profound.control.plan import Gauge, RunPlan
from profound.result_files.categorical import definitions
from profound.result_files.digits import fixed, fixed_rows
from profound.result_files.headings import opening_lines, row
from profound.result_files.names import ensemble_files, lead_label
from profound.text.cells import as_cell
from profound.text.files import encode_lines

_LEAD, _DECIMALS = "VHS-Dauer [h]", 6


def ensemble_csvs(
    plan: RunPlan, gauge: Gauge, stem: str, leads: Sequence[LeadScores]
) -> Iterator[tuple[str, bytes]]:
    def title(subject: str) -> str:
        return f"{subject} des Ensembles fuer den Pegel {gauge.name}"

    def heading(subject: str, *columns: str) -> list[str]:
        definition = row("Ereignis-Definition", definitions(plan)["Ereignis-Definition"])
        return [row(as_cell(title(subject))), definition, "", row(_LEAD, "Schwellenwert", *columns)]

    crps = [*opening_lines(title("CRPS und Streuung"), case_classes(plan, gauge)), ""]
    crps.append(row(_LEAD, "Fall", "N", "CRPS", "CRPS fair", "CRPS Skill", "Streuung", "RMSE des Mittels"))
    ranks = [row(as_cell(title("Ranghistogramm"))), "", row(_LEAD, "Rang", "Anteil")]
    brier = heading("Brier Score", "N", "Brier Score", "Brier Skill", "AUC")
    reliability = heading("Zuverlaessigkeit", "Klasse", "N", "Wahrscheinlichkeit", "Beobachtete Haeufigkeit")
    roc = heading("ROC-Kurve", "Punkt", "Probability of Detection", "False Alarm Rate")
    for scores in leads:
        lead = row(lead_label(scores.lead))
        by_case = [
            (s.count, s.crps, s.crps_fair, s.crps_skill, s.spread, s.rmse_of_mean) for s in scores.cases
        ]
        lines = fixed_rows(np.array(by_case), [0, *[_DECIMALS] * 5])
        crps += [lead + row(case) + line for case, line in enumerate(lines)]
        ranks += _numbered(lead, scores.ranks)
        for event in scores.thresholds:
            start = lead + row(_threshold(event))
            brier.append(start + row(len(event.losses)) + _cells(event.brier, event.brier_skill, event.auc))
            reliability += _numbered(start, event.count, event.forecast_probability, event.observed_frequency)
            roc += _numbered(start, event.pod, event.pofd)
    return zip(ensemble_files(stem), map(encode_lines, (crps, ranks, brier, reliability, roc)), strict=True)


def _threshold(event: EventScores) -> str:
    """Three decimals, as in the contingency tables, or as many more as it has."""
    return fixed(
        event.threshold, next((n for n in range(3, 9) if round(event.threshold, n) == event.threshold), 9)
    )


def _cells(*values: float) -> str:
    return row(*(fixed(value, _DECIMALS) for value in values))


def _numbered(start: str, *columns: AnyArray) -> list[str]:
    """A line for each bin, counted from 1."""
    columns = np.arange(1, len(columns[0]) + 1), *columns
    decimals = [_DECIMALS if column.dtype.kind == "f" else 0 for column in columns]
    return [start + line for line in fixed_rows(np.column_stack(columns), decimals)]
