"""The file of contingency tables and their scores."""

from profound.arrays import IntArray
from profound.io.results.digits import fixed
from profound.io.results.headings import row
from profound.io.results.names import lead_label
from profound.job.plan import GaugePlan, contingency_thresholds
from profound.methods.scores.contingency import CELL_NAMES, scores_of
from profound.text.cells import as_cell
from profound.text.files import encode_lines


def definitions(plan: GaugePlan) -> dict[str, str]:
    """Gives the job's definitions of an event and of a hit, as the files word them."""
    return {
        "Ereignis-Definition": "Unterschreitung" if plan.below else "Ueberschreitung",
        "HIT-Definition": "Streng" if plan.strict else "Standard",
    }


def contingency_csv(plan: GaugePlan, tables: IntArray) -> bytes:
    """Gives the file of a gauge's contingency tables and their scores, by lead and threshold."""
    thresholds = contingency_thresholds(plan)
    lines = [row(as_cell(f"Kontingenztafeln und kategorische Guetemasse fuer den Pegel {plan.gauge.name}"))]
    lines += [row(*definition) for definition in definitions(plan).items()]
    heads = "".join(row("Schwellenwert", fixed(threshold, 3)) for threshold in thresholds)
    scores = scores_of(tables)
    for number, (lead, table) in enumerate(zip(plan.leads, tables, strict=True)):
        lines += ["", f"VHS-Dauer [h]: {lead_label(lead.seconds)};{heads}"]
        for name, counts in zip(CELL_NAMES, table.T.tolist(), strict=True):
            lines.append(row(name) + "".join(row(count, "") for count in counts))
        lines.append(row("Guetemass", *["Wert", "N"] * len(thresholds)))
        for name, (values, totals) in scores.items():
            cells = zip(values[number].tolist(), totals[number].tolist(), strict=True)
            lines.append(row(name) + "".join(row(fixed(value, 4), total) for value, total in cells))
    return encode_lines(lines)
