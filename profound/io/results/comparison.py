"""The comparison of two models as CSV."""

from collections.abc import Iterator, Sequence

from profound.clock import hours_text
from profound.io.results.digits import fixed
from profound.methods.scores.losses import Comparison
from profound.text.cells import as_cell


def comparison_csv(rows: Sequence[Comparison]) -> Iterator[str]:
    """Gives the lines of a comparison: the head, and one for each gauge, lead and score."""
    yield "Pegel;VHS-Tiefe;Mass;Schwellenwert;N;A;B;Differenz;Untergrenze;Obergrenze;p;Besser"
    for row in rows:
        found, threshold = row.difference, "" if row.threshold is None else fixed(row.threshold, 3)
        change = found.change
        numbers = found.first, found.second, change.value, change.low, change.high, found.p_value
        start = as_cell(row.gauge), hours_text(row.lead), row.score, threshold, str(row.count)
        yield ";".join([*start, *(fixed(number, 4) for number in numbers), row.better])
