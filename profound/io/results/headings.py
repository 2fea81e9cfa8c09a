"""The titles and case lines that open the statistics files."""

from profound.methods.pairs.cases import Cases
from profound.text.cells import as_cell

TITLES = {
    "AbsAbw": "Absolute Abweichung",
    "BetAbw": "Betrag der Abweichung",
    "ProAbw": "Prozentuale Abweichung",
    "Quot": "Qgem/Qvhs",
    "LnQuot": "ln(Qgem/Qvhs)",
    "QuadAbw": "Quadrierte Abweichung",
    "RMSE": "RMSE",
    "SkillScorePer": "SkillScorePer",
    "Lag": "Zeitfehler",
    "BetLag": "Betrag des Zeitfehlers",
}
_CASE_0 = "Klassen fuer Fall 0: Alle berechneten Guetewerte, auch wenn keine Klasse zugeordnet werden konnte"


def opening_lines(title: str, cases: Cases, end: str = ";") -> list[str]:
    """Gives a file's title, and the lines that list each case's classes."""
    classes = [f"Klassen fuer Fall {n}: {' '.join(map(str, members))};" for n, members in enumerate(cases, 1)]
    return [as_cell(title) + end, _CASE_0, *classes]


def case_heads(cases: Cases, width: int) -> str:
    """Writes `Fall;0;` and so on, each above `width` columns."""
    return "".join(f"Fall;{case};" + ";" * (width - 2) for case in range(len(cases) + 1))


def row(*cells: object) -> str:
    """Writes cells, each followed by a semicolon."""
    return "".join([f"{cell};" for cell in cells])
