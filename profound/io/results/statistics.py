"""The files of means, moments, polynomials, percentiles and tests (manual Bild 3.5 to 3.9)."""

import math
from collections.abc import Iterator

import numpy as np

from profound.arrays import FloatArray
from profound.clock import HOUR, hours_to_seconds
from profound.io.results.digits import MISSING, fixed, fixed_rows
from profound.io.results.headings import TITLES, case_heads, opening_lines, row
from profound.io.results.names import lead_label, measure_file, rank_file
from profound.io.results.ranks import rank_csvs
from profound.job.plan import GaugePlan
from profound.methods.distributions.goodness_of_fit import Fit
from profound.methods.distributions.percentiles import PROBABILITIES, normal_percentiles
from profound.methods.distributions.polynomials import FEWEST_LEADS, FEWEST_VALUES, Coefficients, value_at
from profound.methods.pairs.cases import Cases, case_classes
from profound.methods.scores.summary import Summary
from profound.text.files import encode_lines


def measure_files(plan: GaugePlan, stem: str, summary: Summary) -> Iterator[tuple[str, bytes]]:
    """Gives the name and content of every file of one gauge and measure."""
    cases, measure, name = case_classes(plan), summary.measure, plan.gauge.name
    leads = [lead.seconds for lead in plan.leads]
    if plan.ranks:
        names = [rank_file(stem, measure, lead) for lead in leads]
        yield from zip(names, rank_csvs(name, measure, leads, cases, summary.rankings), strict=True)
    for mean in summary.means:
        yield measure_file(stem, "Mittel", mean), encode_lines(_means(name, mean, leads, cases, summary))
    writers = {"Momente": _moments, "Percentile": _percentiles, "Tests": _tests}
    for kind, lines in (writers | {"Polynome": _polynomials} if plan.polynomials else writers).items():
        yield measure_file(stem, kind, measure), encode_lines(lines(name, leads, cases, summary))


def _means(gauge: str, mean: str, leads: list[int], cases: Cases, summary: Summary) -> Iterator[str]:
    yield from opening_lines(
        f"{TITLES[mean]} gemittelt fuer die Vorhersagetests fuer den Pegel {gauge}", cases
    )
    yield row("Hyd. Fall", "Vorhersagedauern in h")
    yield row("", *map(lead_label, leads))
    for case, line in enumerate(fixed_rows(summary.means[mean].T, [3] * len(leads))):
        yield row(case) + line


def _table(leads: list[int], cases: Cases, summary: Summary, columns: dict[str, FloatArray]) -> Iterator[str]:
    """A row per lead, and for each case N and the columns."""
    yield ";" + case_heads(cases, len(columns) + 1)
    yield row("Vorhersagedauer", *["N", *columns] * (len(cases) + 1))
    numbers = np.stack([summary.moments.count, *columns.values()], axis=-1)
    lines = fixed_rows(numbers.reshape(len(leads), -1), [0, *[4] * len(columns)] * (len(cases) + 1))
    yield from (row(lead_label(lead)) + line for lead, line in zip(leads, lines, strict=True))


def _moments(gauge: str, leads: list[int], cases: Cases, summary: Summary) -> Iterator[str]:
    yield from opening_lines(f"{TITLES[summary.measure]}: Empirische Momente fuer den Pegel {gauge}", cases)
    found = summary.moments
    yield from _table(
        leads, cases, summary, {"MW": found.mean, "STABW": found.deviation, "SCHIEFE": found.skewness}
    )


def _tests(gauge: str, leads: list[int], cases: Cases, summary: Summary) -> Iterator[str]:
    def columns(fit: Fit) -> dict[str, FloatArray]:
        return {
            "CHI2": fit.chi2,
            "ALPHA CHI2 [%]": fit.alpha_chi2,
            "D": fit.distance,
            "ALPHA KS [%]": fit.alpha_ks,
        }

    title = f"{TITLES[summary.measure]}: Anpassungstests fuer die Normalverteilung am Pegel {gauge}"
    yield from [*opening_lines(title, cases, ""), "", row("Normalverteilung aus den Momenten")]
    yield from _table(leads, cases, summary, columns(summary.fit))
    if summary.polynomials:
        yield from ["", row("Normalverteilung aus den Polynomen")]
        yield from _table(leads, cases, summary, columns(summary.polynomial_fit()))


def _percentiles(gauge: str, leads: list[int], cases: Cases, summary: Summary) -> Iterator[str]:
    title = "Percentile der Normalverteilung fuer unterschiedliche Vorhersagedauern"
    yield from opening_lines(f"{TITLES[summary.measure]}: {title} am Pegel {gauge}", cases, "")
    moments, height = summary.moments, len(PROBABILITIES)
    columns = {
        "N": np.broadcast_to(moments.count[..., None], summary.percentiles.shape),
        "EMPIRISCH": summary.percentiles,
        "NORMVERT": normal_percentiles(moments.mean, moments.deviation),
        "POLYNOM": normal_percentiles(*summary.fitted),
    }
    # A row for each lead and probability, in which each case has these columns.
    numbers = np.stack(list(columns.values()), axis=-1).swapaxes(1, 2).reshape(len(leads) * height, -1)
    table = np.column_stack([np.tile(PROBABILITIES, len(leads)), numbers])
    lines = fixed_rows(table, [3, *[0, 4, 4, 4] * (len(cases) + 1)])
    above, heads = case_heads(cases, len(columns)), row("Percentil", *[*columns] * (len(cases) + 1))
    for number, lead in enumerate(leads):
        yield from [f"VHS-Dauer [h]: {lead_label(lead)};{above}", heads]
        yield from lines[number * height : (number + 1) * height]
        yield ";" * table.shape[1]


def _coefficient_row(name: str, coefficients: Coefficients | None, used: tuple[float, ...]) -> str:
    if coefficients is None:
        return row(f"Parameter Polynom {name}", *[MISSING] * 5)
    longest = max(used, default=math.nan)
    digits = (f"{c + 0.0:#.5G}".replace(".E", ".0E") for c in coefficients)
    numbers = (f"{text}0" if text.endswith(".") else text for text in digits)
    last = fixed(value_at(coefficients, longest), 5)
    return row(f"Parameter Polynom {name}", *numbers, lead_label(hours_to_seconds(longest)), last)


def _polynomials(gauge: str, leads: list[int], cases: Cases, summary: Summary) -> Iterator[str]:
    title = "Parameterwerte der Polynome fuer unterschiedliche hydrologische Faelle"
    yield from [*opening_lines(f"{TITLES[summary.measure]}: {title} am Pegel {gauge}", cases, ""), ""]
    yield row("Mindestzahl der Werte je VHS-Dauer", FEWEST_VALUES)
    yield row("Mindestzahl verwendbarer VHS-Dauern", FEWEST_LEADS)
    for case, fitted in enumerate(summary.polynomials):
        yield from ["", row("Fall", case), row("", "a0", "b1", "b2", "MAX VHS", "Wert (MAX VHS)")]
        yield _coefficient_row("MW", fitted.mean, fitted.used)
        yield _coefficient_row("STABW", fitted.deviation, fitted.used)
        yield row("Anzahl verwendbare VHS-Dauern", len(fitted.used))
        for label, wanted in (("Verwendbare", True), ("Nicht verwendbare", False)):
            listed = [lead_label(lead) for lead in leads if (lead / HOUR in fitted.used) == wanted]
            yield f"{label} VHS-Dauern [h]; {' '.join(listed)}"
