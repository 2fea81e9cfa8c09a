"""A message names only keywords of the user's own control file, and advises no flag that cannot help."""

import re
import shutil

import pytest

from profound.job.plan import Gauge, Lead
from tests import texts
from tests.jobs import at, cli, control, formats, make_job, refused, run, stamps, synthetic, text_of, write

FRENCH = {"language": "fr"}
TABLES = {"categorical": True, "continuation": True}


def without_lines(job, *keywords):
    lines = text_of(job / "profound.str").splitlines(keepends=True)
    write(job / "profound.str", "".join(line for line in lines if not line.startswith(keywords)))
    return job


def with_result_files_alone(job, **settings):
    run(make_job(job, **settings))
    shutil.rmtree(job / "output/profound-store")
    return job


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"measures": ()}, ("CRITERES", '"oui"')),
        ({"categorical": True, "gauges": (Gauge("Oberau"),)}, ('"Seuils categoriels"',)),
        ({"events_from_call": True}, ('"Evenements par appel"', " oui,")),
    ],
)
@pytest.mark.parametrize("language", ["de", "en", "fr"])
def test_a_french_file_is_told_french_keywords_in_any_language(tmp_path, settings, expected, language):
    said = cli(make_job(tmp_path, **settings, **FRENCH), language=language).err
    assert all(word in said for word in expected) and not re.search(r"GUETE|Guete|\bja\b", said)


def test_a_german_file_is_told_german_keywords_in_french(tmp_path):
    assert 'GUETEMASSE à "ja"' in cli(make_job(tmp_path, measures=()), language="fr").err
    write(tmp_path / "profound.str", "* empty\n")
    assert "PFADE ou PEGEL" in cli(tmp_path, language="fr").err


def test_a_switch_that_the_file_lacks_is_given_as_a_line_with_its_block(tmp_path):
    job = without_lines(make_job(tmp_path, **FRENCH), "Evenements par appel", "Poursuivre")
    assert '"Evenements par appel: oui" in the block PERIODES' in refused(job, *stamps(0, 50))
    assert '"Poursuivre: oui" in the block STATIONS' in run(job, "add").err


def test_an_ignored_gmd_comment_names_the_french_switch(tmp_path):
    forecast = texts.gmd_block("OBER", "Oberau", at(1), [5, 6, 7, 8, 9, 9], issue=at(2))
    gauges = (Gauge("Oberau", (6.0, 8.0), forecast_name="Oberau", code="OBER"),)
    job = make_job(tmp_path, forecast, synthetic()[1], gauges=gauges, **formats("GMD", "LILA"), **FRENCH)
    assert '"Emission du commentaire: oui" in the block STATIONS' in run(job).err


def test_a_setting_that_only_its_default_gives_is_said_to_be_absent(tmp_path):
    job = control(tmp_path, windows=True, leads=(Lead(3.0, 1.0),))
    said = refused(without_lines(job, "Zeitfenster tolerierbar"))
    assert 'has no line "Zeitfenster tolerierbar"' in said and "in the block VORHERSAGEDAUERN" in said
    job = control(tmp_path, case_method="blfu", categorical=True)
    assert "exclude each other" in refused(job)
    assert 'has no line "Methode Schwellenwerte"' in refused(without_lines(job, "Methode Schwellenwerte"))


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"categorical": True}, '"Schwellenwerte" was 20 30 and is now 20 35'),
        ({"case_method": "blfu"}, '"Schwelle MQH" was 30 and is now 35'),
    ],
)
def test_a_changed_threshold_is_named_once_by_its_own_line(tmp_path, settings, expected):
    run(make_job(tmp_path, **settings))
    said = refused(control(tmp_path, gauges=(Gauge("Oberau", (20.0, 35.0)),), continuation=True, **settings))
    assert expected in said and said.count("cannot be continued") == 1


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"gauges": (Gauge("Oberau", (20.0, 35.0)),)}, '"Seuils" is 20, 30 in this file'),
        ({"below": True}, '"Definition evenement" is Ueberschreitung in this file, but Sous-passement'),
        ({"merged_ranges": (1,)}, "(Methode seuils, Nombre seuils, Nombre regroupements)"),
        ({"windows": True, "leads": (Lead(3.0, 1.0),)}, '"Fenetre toleree" is non in this file, but oui'),
    ],
)
def test_old_result_files_are_held_against_the_lines_that_the_file_has(tmp_path, change, expected):
    job = with_result_files_alone(tmp_path, categorical=True, **FRENCH)
    assert expected in refused(control(job, **TABLES, **FRENCH, **change))


def test_status_and_log_list_thresholds_under_the_files_own_keywords(tmp_path):
    for name, settings in (("iksms", {"categorical": True}), ("blfu", {"case_method": "blfu"})):
        run(make_job(tmp_path / name, **settings))
    iksms, blfu = (run(tmp_path / name, "status").out for name in ("iksms", "blfu"))
    assert "  Schwellenwerte: 20 30" in iksms and "kat. Guete" not in iksms
    assert "  Schwelle NQM: 20\n  Schwelle MQH: 30" in blfu and "  Schwellenwerte:" not in blfu
    iksms, blfu = (text_of(tmp_path / name / "profound.log") for name in ("iksms", "blfu"))
    assert "  Schwellenwerte (Oberau): 20 30" in iksms and "kat. Guete" not in iksms
    assert "  Schwelle NQM (Oberau): 20" in blfu and "  Schwellenwerte" not in blfu


def test_an_opening_balance_names_blfus_own_thresholds(tmp_path):
    settings = {"case_method": "blfu", "continuation": True}
    run(control(with_result_files_alone(tmp_path, case_method="blfu"), **settings))
    job = control(tmp_path, gauges=(Gauge("Oberau", (20.0, 35.0)),), **settings)
    assert "anew: Schwelle NQM, Schwelle MQH." in refused(job, "rebuild")


def test_bands_do_not_ask_for_the_measurements_that_were_given(tmp_path):
    run(make_job(tmp_path, case_method="blfu"))
    new = write(tmp_path / "new.lila", texts.lila({"Oberau": {at(500): [25.0, 26.0, 27.0]}}))
    assert "with --observations" in run(tmp_path, "bands", new).err
    said = run(tmp_path, "bands", new, "--observations", tmp_path / "mes.txt").err
    assert "1 forecast of" in said and "reach the issue time" in said and "--observations" not in said


def test_bands_do_not_advise_the_measure_in_use(tmp_path):
    run(make_job(tmp_path, *synthetic(hours=9, holes=0), measures=("AbsAbw", "Quot")))
    new = write(tmp_path / "new.lila", texts.lila({"Oberau": {at(500): [25.0, 26.0, 27.0]}}))
    assert "use --measure AbsAbw" in cli(tmp_path, "bands", new, "--measure", "Quot").err
    said = cli(tmp_path, "bands", new, "--measure", "AbsAbw").err
    assert "too few errors" in said and "--measure" not in said


def test_a_replay_speaks_of_since_only_if_it_was_given(tmp_path):
    run(make_job(tmp_path))
    assert "--since an earlier date" in refused(tmp_path, "bands", "--replay", "--since", "2030-01-01")
    said = refused(with_result_files_alone(tmp_path), "bands", "--replay")
    assert "no forecast to replay" in said and "--since" not in said


def test_events_do_not_advise_the_threshold_that_was_given(tmp_path):
    said = run(make_job(tmp_path), "events", "--threshold", "1000").err
    assert "No event was found" in said and "--threshold" not in said


@pytest.mark.parametrize(
    ("table", "flag", "value"),
    [
        ("Zeitzone: Ortszeit Au\nPegel;Datum;Wert\nOberau;{time};25\n", "--observations-zone", "UTC+1"),
        ("Pegel;Datum;Wert;Zeitzone\nOberau;{time};25;Ortszeit Au\n", "--observations-zone", "UTC+1"),
        ("Pegel;date_obs;resultat_obs\nOberau;{time};25\n", "--observations-unit", "m3/s"),
    ],
)
def test_a_table_does_not_ask_for_the_zone_or_unit_that_was_given(tmp_path, table, flag, value):
    measured = table.format(time=f"{at(1):%d.%m.%Y %H:%M}")
    job = make_job(tmp_path, synthetic(holes=0)[0], measured, **formats("LILA", "CSV"))
    assert flag in run(job).err
    assert flag not in run(job, flag, value).err


def test_a_warning_advises_no_flag_that_its_command_lacks(tmp_path):
    forecasts, measurements = synthetic(holes=0)
    measurements["Oberau"][at(5)] = -3.0
    job = make_job(tmp_path, forecasts, measurements)
    assert "--keep-negative" in run(job).err
    said = run(job, "events").err
    assert "negative discharges" in said and "--keep-negative" not in said
