"""The catalogue uses the terms of docs/glossary.md, and none of their rejected synonyms."""

import re

import pytest

from profound.messages import PLURAL, catalogue
from tests.jobs import ROOT

# The glossary's term, to a pattern for what must not stand in its place.
REJECTED = {
    "de": {
        "Archiv": r"\bSpeichers?\b|\bgespeicherte[nr]?\b",
        "Betrag": r"Mittlerer Fehler",
        "Datenart": r"\b(die|andere) Größe(?! [d{])|\bGrößen\b",
        "Ereignisrückblick": r"Nachbetrachtung",
        "Mitglied": r"\bMember",
        "Nachrechnen": r"[Nn]ach(ge)?spiel",
        "Skill": r"Güte gegen",
        "Steuerdatei": r"Kontrolldatei|Konfigurationsdatei",
        "Vorhersagetiefe": r"(?<![-\w])Tiefen?\b|Vorhersagedauer|(?<!\(VHS-)\bDauern?\b",
        "Wertepaar": r"\bPaar",
        "Zeitschritt": r"(?<!\()Intervalllänge",
    },
    "en": {
        "archive": r"\bstored?\b",
        "magnitude": r"[Mm]ean error",
        "gauge": r"\bgage",
    },
    "fr": {
        "archive": r"stockage|magasin|archive ZIP",
        "fichier de commande": r"fichier de (contrôle|pilotage|configuration)",
        "gain": r"[Cc]ompétence",
        "historique initial": r"\b[Ss]olde",
        "percentile": r"\b[Cc]entile",
        "valeur absolue": r"[Ee]rreur moyenne",
    },
}
# Words that a hydrologist would take in another sense: "accepted", and "thin".
MISLEADING = {"de": r"angenommen|[Dd]ünne Stichprobe"}


def uses(pattern, language):
    texts = {key: texts[language] for key, texts in catalogue().items()}
    words = {key: re.sub(r"\{\w+", "{", PLURAL.sub(r"\2 \3", text)) for key, text in texts.items()}
    return [key for key, text in words.items() if re.search(pattern, text)]


@pytest.mark.parametrize("language", REJECTED)
def test_no_message_uses_a_rejected_term(language):
    patterns = [*REJECTED[language].values(), *filter(None, [MISLEADING.get(language)])]
    assert {pattern: keys for pattern in patterns if (keys := uses(pattern, language))} == {}


@pytest.mark.parametrize(("column", "language"), [(1, "de"), (2, "en"), (3, "fr")])
def test_the_glossary_has_the_term_to_use_instead(column, language):
    lines = (ROOT / "docs/glossary.md").read_text(encoding="utf-8").splitlines()
    cells = [line.split("|")[column] for line in lines if line.startswith("| ")]
    terms = {term.strip() for cell in cells for term in re.split(r"[,(]", cell)}
    assert set(REJECTED[language]) <= terms
