"""What holds for every text of the catalogue."""

import re
import string

import numpy as np
import pytest

from profound.job.control.keywords import BLOCKS, KEYWORDS, words
from profound.messages import LANGUAGES, PLURAL, catalogue, say
from profound.methods.bands.request import BandRequest
from profound.report.outlook_judgement import outlook_explanation
from profound.report.replay import explanation_of
from tests.jobs import ROOT

# Limits and fixed sizes, which are never 0 or 1.
NEVER_ONE = {"fewest", "limit", "most", "cycles", "width", "history", "period"}
NO_NUMBERS = {"flag", "event"}
# Words that follow any number unchanged.
INVARIABLE = {"Pegel", "Zeichen", "Fehler", "gelesen", "verwendet", "verworfen", "ausgesondert", "von"}
INVARIABLE |= {"read", "used", "dropped", "set", "of", "fois", "sur"}


def fields_of(text):
    return {(name, spec) for _, name, spec, _ in string.Formatter().parse(PLURAL.sub("", text)) if name}


def counts_without_plural(texts):
    """A field is a count if it is called so, has a plural somewhere, or stands before a German noun."""
    before_noun = re.findall(r"\{(\w+)\} (?:[a-zäöü]+en? )?[A-ZÄÖÜ][a-zäöü]", texts["de"])
    inflected = {language: {found[0] for found in PLURAL.findall(text)} for language, text in texts.items()}
    counts = {"count", *before_noun}.union(*inflected.values()) - NEVER_ONE - NO_NUMBERS
    return [
        (language, name, word)
        for language, text in texts.items()
        for name, word in re.findall(r"\{(\w+)\} ([^\W\d]{2,})", text)
        if name in counts - inflected[language] and word not in INVARIABLE
    ]


def test_each_message_has_all_languages_with_the_same_fields():
    for key, texts in catalogue().items():
        assert sorted(texts) == sorted(LANGUAGES) and all(texts.values()), key
        fields = [fields_of(text) for text in texts.values()]
        assert fields[0] == fields[1] == fields[2], key
        assert len({text.count("\n") for text in texts.values()}) == 1 or key.startswith("help."), key
        for text in texts.values():
            assert {found[0] for found in PLURAL.findall(text)} <= {name for name, _ in fields[0]}, key
            assert not any("|" in spec for _, spec in fields_of(text)), key


def test_each_message_that_the_code_names_exists():
    files = {key.split(".")[0] for key in catalogue()}
    code = "".join(file.read_text(encoding="utf-8") for file in (ROOT / "profound").rglob("*.py"))
    named = set(re.findall(rf'"((?:{"|".join(files)})\.[a-z_]+)"', code))
    assert (
        len(named) > 100
        and {key for key in named - set(catalogue()) if not key.endswith((".html", ".css", ".js", ".lark"))}
        == set()
    )


def test_each_count_has_a_singular_and_a_plural():
    assert {key: found for key, texts in catalogue().items() if (found := counts_without_plural(texts))} == {}
    assert [key for key, texts in catalogue().items() if re.search(r"\w\((s|e|n|en)\)", str(texts))] == []


def test_a_count_without_a_plural_is_noticed_in_each_language():
    texts = {"de": "{n} neue Dateien", "en": "{n} new {n:file|files}", "fr": "{n} fichiers"}
    assert counts_without_plural(texts) == [("de", "n", "neue"), ("fr", "n", "fichiers")]


@pytest.mark.parametrize(
    ("count", "de", "en", "fr"),
    [
        (0, "0 Vorhersagen, 0 Wertepaare", "0 forecasts, 0 pairs", "0 prévision, 0 paire utilisée,"),
        (1, "1 Vorhersage, 1 Wertepaar ", "1 forecast, 1 pair ", "1 prévision, 1 paire utilisée,"),
        (np.int64(1), "1 Vorhersage,", "1 forecast,", "1 prévision,"),
        (2, "2 Vorhersagen, 2 Wertepaare", "2 forecasts, 2 pairs", "2 prévisions, 2 paires utilisées,"),
    ],
)
def test_nouns_follow_their_number(count, de, en, fr):
    message = say("log.pairs", gauge="Au", forecasts=count, used=count, dropped=count)
    assert de in message.text("de") and en in message.text("en") and fr in message.text("fr")


def test_a_list_counts_by_its_length_and_the_verb_agrees():
    one, two = (say("plan.numbers", found=found, high=3).text("de") for found in ((7,), [7, 8]))
    assert one.startswith("Die Nummer 7 ist ") and two.startswith("Die Nummern 7, 8 sind ")


def test_a_users_text_is_not_taken_for_a_plural():
    assert (
        say("log.pairs", gauge="{used:a|b}", forecasts=1, used=1, dropped=0)
        .text("en")
        .startswith("{used:a|b}")
    )


def test_no_text_spells_out_a_keyword_that_depends_on_the_control_files_language():
    """But for `init`, which writes its file in the language of its messages, and the line that sets the language."""
    keywords = [keyword.spellings for keyword in KEYWORDS.values() if keyword.key != "language"]
    quoted = "|".join(re.escape(word) for spellings in keywords for word in words(spellings, "fr"))
    blocks = "|".join(word for spellings in BLOCKS.values() for word in words(spellings, "fr"))
    pattern = re.compile(rf'"({quoted})[":]|\b({blocks})\b')
    found = {key for key, texts in catalogue().items() if pattern.search(" ".join(texts.values()))}
    assert {key for key in found if not key.startswith(("template.", "init."))} == set()


@pytest.mark.parametrize(
    ("language", "expected"),
    [("de", ["0,25; 1,5 h", "(0,75 h)"]), ("fr", ["0,25; 1,5 h"]), ("en", ["0.25, 1.5 h", "(0.75 h)"])],
)
def test_numbers_take_the_languages_decimal_mark(language, expected):
    text = say("check.long_leads", gauge="Au", leads=[0.25, np.float64(1.5)], longest=0.75).text(language)
    assert all(part in text for part in expected)


def test_ten_minutes_are_spelt_with_four_decimals():
    of_bands = explanation_of(BandRequest(delay=600), recorded=False)[1]
    assert " 0,1667 h" in of_bands.text("de")
    assert " 0.1667 h" in outlook_explanation(600, recorded=False)[1].text("en")
