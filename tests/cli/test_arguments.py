"""Faults in the call are told in the user's language, with cause and remedy."""

import re

import pytest

from profound.job.settings import COMMANDS
from tests.jobs import cli, control, run

ARGPARSE = re.compile(r"usage|unrecognized|invalid |expected|required|ignored|positional|options:|Traceback")

FAULTS = [
    ("--keep-zero", "Meinten Sie --keep-zeros?", "Did you mean --keep-zeros?", "dire --keep-zeros ?"),
    ("status --jsn=1", '"--jsn" gibt es nicht', 'no option "--jsn"', '"--jsn" n\'existe pas'),
    ("check --xlsx a", "gehört zu: profound report.", "belongs to: profound report.", "à : profound report."),
    ("--jobs", "--jobs braucht 1 Wert.", "--jobs needs 1 value.", "--jobs attend 1 valeur."),
    ("report --event 1", "JJJJMMTThh JJJJMMTThh", "needs 2 values", "AAAAMMJJhh AAAAMMJJhh"),
    (
        "--ensemble",
        "Sie: --ensemble median|mean",
        "Write: --ensemble median|mean",
        "z : --ensemble median|mean",
    ),
    ("--quiet=1", "nimmt keinen Wert an", "takes no value", "ne prend pas de valeur"),
    ("--report=ja", "nimmt keinen Wert an", "takes no value", "ne prend pas de valeur"),
    ("--ensemble max", "einer der Werte median, mean", "one of median, mean", "parmi median, mean"),
    ("--jobs zwei", "ganze Zahl ab 1", "whole number, 1 or more", "entier supérieur ou égal à 1"),
    (
        "--jobs 0",
        '"0" ist kein gültiger Wert für --jobs',
        '"0" is no valid value',
        '"0" n\'est pas une valeur',
    ),
    ("--missing nan", "Erwartet: eine Zahl.", "Expected: a number.", "Attendu : un nombre."),
    ("events --quantile 95", "über 0 und unter 1", "above 0 and below 1", "à 0 et inférieur à 1"),
    ("convert a", "fehlt das Argument ZIEL", "lacks the argument OUT", "l'argument CIBLE"),
    ("rename", "fehlen die Argumente ALT, NEU", "the arguments OLD, NEW", "les arguments ANCIEN, NOUVEAU"),
    ("rename Au Neue Au", "Argument ist zu viel: Au", "is not expected: Au", "est en trop : Au"),
    ("undo 1 2", "Argumente sind zu viel: 1, 2", "are not expected: 1, 2", "sont en trop : 1, 2"),
    ("-C", "Sie: -C PFAD", "Write: -C PATH", "Écrivez : -C CHEMIN"),
]


@pytest.mark.parametrize(("call", "de", "en", "fr"), FAULTS, ids=[fault[0] for fault in FAULTS])
def test_a_faulty_call_is_refused_in_each_language(tmp_path, call, de, en, fr):
    for language, expected in (("de", de), ("en", en), ("fr", fr)):
        ran = cli(tmp_path, *call.split(), language=language)
        assert ran.status == 2 and expected in ran.err and len(ran.err.splitlines()) == 2, ran.err
        assert language == "en" or not ARGPARSE.search(ran.err)


def test_a_negative_number_with_a_decimal_comma_is_taken_or_explained(tmp_path):
    """Up to Python 3.13, argparse takes it for an option."""
    said = cli(tmp_path, "--missing", "-99,9").err
    assert "Write: --missing=-99,9" in said or "control file" in said
    assert "control file" in cli(tmp_path, "--missing=-99,9").err


def test_without_a_flag_the_refusal_is_in_the_jobs_language(tmp_path):
    assert "einer der Werte de, en, fr" in cli(tmp_path, language="it").err
    assert "gibt es nicht" in cli(control(tmp_path), "--nonsense", language=None).err
    assert "n'existe pas" in cli(control(tmp_path, language="fr"), "--nonsense", language=None).err
    assert "ce qu'il faut retirer" in cli(tmp_path, "forget", language=None).err
    assert "n'a d'effet qu'avec" in cli(tmp_path, "stability", "--embed", language=None).err
    assert "no option" in cli(tmp_path, "--nonsense", language="en").err


@pytest.mark.parametrize(
    ("language", "start"), [("de", "Aufruf: profound"), ("fr", "utilisation : profound")]
)
def test_help_has_none_of_argparses_english(tmp_path, language, start):
    for command in COMMANDS:
        text = run(tmp_path, command, "--help", language=language).out
        assert text.startswith(start) and not ARGPARSE.search(text)
        assert not re.search(r"\b(PATH|FILE|FOLDER|VALUE|HOURS|UNIT|IN|OUT|YYYYMMDDhh)\b", text)


def test_the_usage_line_shows_which_arguments_may_be_left_out(tmp_path):
    lines = [run(tmp_path, name, "--help").out.splitlines()[0] for name in ("convert", "bands", "run")]
    assert lines == [
        "usage: profound convert [OPTIONS] IN OUT",
        "usage: profound bands [OPTIONS] [FORECAST_FILE]",
        "usage: profound [OPTIONS] [YYYYMMDDhh ...]",
    ]
