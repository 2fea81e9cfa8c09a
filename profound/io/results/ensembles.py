"""The five files of an ensemble's scores. Each has a title and one table, with a row per lead and more."""

from collections.abc import Iterator, Sequence

import numpy as np

from profound.arrays import AnyArray, FloatArray
from profound.io.results.categorical import definitions
from profound.io.results.digits import fixed, fixed_rows
from profound.io.results.headings import opening_lines, row
from profound.io.results.names import ensemble_files, lead_label
from profound.job.plan import GaugePlan
from profound.methods.ensemble.probabilities import EventScores
from profound.methods.ensemble.scores import LeadScores
from profound.methods.pairs.cases import case_classes
from profound.text.cells import as_cell
from profound.text.files import encode_lines

_LEAD, _DECIMALS = "VHS-Dauer [h]", 6


def ensemble_csvs(plan: GaugePlan, stem: str, leads: Sequence[LeadScores]) -> Iterator[tuple[str, bytes]]:
    """Gives the name and content of each of a gauge's five ensemble files."""

    def title(subject: str) -> str:
        return f"{subject} des Ensembles fuer den Pegel {plan.gauge.name}"

    def heading(subject: str, *columns: str) -> list[str]:
        definition = row("Ereignis-Definition", definitions(plan)["Ereignis-Definition"])
        return [row(as_cell(title(subject))), definition, "", row(_LEAD, "Schwellenwert", *columns)]

    starts = [(row(lead_label(scores.lead)), scores) for scores in leads]
    events = [
        (lead + row(_threshold(event)), event) for lead, scores in starts for event in scores.thresholds
    ]
    crps = [
        *opening_lines(title("CRPS und Streuung"), case_classes(plan)),
        "",
        row(_LEAD, "Fall", "N", "CRPS", "CRPS fair", "CRPS Skill", "Streuung", "RMSE des Mittels"),
        *_lines([(lead, _by_case(scores)) for lead, scores in starts], counts=2),
    ]
    ranks = [row(as_cell(title("Ranghistogramm"))), "", row(_LEAD, "Rang", "Anteil")]
    ranks += _lines([(lead, _by_bin(scores.ranks)) for lead, scores in starts])
    brier = heading("Brier Score", "N", "Brier Score", "Brier Skill", "AUC")
    brier += _lines(
        [(start, np.array([[len(e.losses), e.brier, e.brier_skill, e.auc]])) for start, e in events]
    )
    reliability = heading("Zuverlaessigkeit", "Klasse", "N", "Wahrscheinlichkeit", "Beobachtete Haeufigkeit")
    reliability += _lines(
        [(start, _by_bin(e.count, e.forecast_probability, e.observed_frequency)) for start, e in events],
        counts=2,
    )
    roc = heading("ROC-Kurve", "Punkt", "Probability of Detection", "False Alarm Rate")
    roc += _lines([(start, _by_bin(e.pod, e.pofd)) for start, e in events])
    return zip(ensemble_files(stem), map(encode_lines, (crps, ranks, brier, reliability, roc)), strict=True)


def _threshold(event: EventScores) -> str:
    """Three decimals, as in the contingency tables, or as many more as it has."""
    return fixed(
        event.threshold, next((n for n in range(3, 9) if round(event.threshold, n) == event.threshold), 9)
    )


def _by_case(scores: LeadScores) -> FloatArray:
    cases = enumerate(scores.cases)
    return np.array(
        [(n, s.count, s.crps, s.crps_fair, s.crps_skill, s.spread, s.rmse_of_mean) for n, s in cases]
    )


def _by_bin(*columns: AnyArray) -> FloatArray:
    """A row for each bin, which begins with its number from 1."""
    return np.array([np.arange(1.0, len(columns[0]) + 1), *columns]).T


def _lines(blocks: Sequence[tuple[str, FloatArray]], counts: int = 1) -> list[str]:
    """A block is the start of some lines, and a row of numbers for each. The first `counts` columns
    are whole."""
    if not blocks:
        return []
    numbers = np.concatenate([rows for _, rows in blocks])
    starts = [start for start, rows in blocks for _ in range(len(rows))]
    lines = fixed_rows(numbers, [0] * counts + [_DECIMALS] * (numbers.shape[1] - counts))
    return [start + line for start, line in zip(starts, lines, strict=True)]
