"""What a table's titles, headings and columns state."""

from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from profound.io.formats.batches import Reading, by_label, merge
from profound.io.formats.detection import format_of
from profound.io.formats.readers import read_file
from profound.messages import UserError
from tests.jobs import write
from tests.portals import DOWNLOADS, GKD, WISKI

ROW = "28.03.2024 01:00"


def series(folder, text, name="a.csv", **options):
    file = write(folder / name, text)
    batches = read_file(file, format_of(file, folder), Reading(**options))
    return {batch.labels[0]: batch for batch in by_label(merge(list(batches)))}


def seconds(*parts):
    return (datetime(*parts) - datetime(1970, 1, 1)).total_seconds()


@pytest.mark.parametrize(
    ("portal", "stated"),
    [
        ("gkd", ("Oberau", "123", "Q", "m3/s", 3600)),
        ("gkd-daily", ("Oberau", "123", "Q", "l/s", 3600)),
        ("wiski", ("Oberau", "", "Q", "m3/s", 3600)),
        ("ehyd", ("Oberau", "200001", "Q", "m3/s", None)),
        ("bafu", ("Oberau", "2001", "Q", "m3/s", 3600)),
        ("hydroportail", ("a", "", "Q", "l/s", 0)),
        ("grdc", ("OBERAU", "4242", "Q", "m3/s", None)),
    ],
)
def test_what_a_download_states(tmp_path, portal, stated):
    label = next(iter(series(tmp_path, DOWNLOADS[portal].text)))
    assert (label.name, label.code, label.quantity, label.unit, label.zone) == stated


def test_hubeau_has_unwritten_units(tmp_path):
    found = series(tmp_path, DOWNLOADS["hubeau"].text)
    assert {(x.quantity, x.unit): one.value.tolist() for x, one in found.items()} == {
        ("Q", "l/s"): [10500, 30500],
        ("W", "mm"): [870],
    }


def test_daily_means_differ_from_readings_and_from_extremes(tmp_path):
    daily, readings = (list(series(tmp_path, DOWNLOADS[portal].text)) for portal in ("gkd-daily", "gkd"))
    assert [label.name for label in daily] == ["Oberau", "Oberau Maximum", "Oberau Minimum"]
    assert [dict(labels[0].traits)["statistic"] for labels in (daily, readings)] == ["mean", "-"]


@pytest.mark.parametrize(
    ("top", "zone", "local"),
    [
        ("Datum (UTC+2);Oberau", 7200, ""),
        ("time_utc;Oberau", 0, ""),
        ("Datum [MEZ/MESZ];Oberau", None, "Europe/Berlin"),
        ("Alle Zeiten in MEZ\nDatum;Oberau", 3600, ""),
        ("# Zeitzone: Europe/Paris\nDatum;Oberau", None, "Europe/Paris"),
        ("Erstellt: 01.07.2024 10:00 MESZ\nDatum;Oberau", None, ""),
    ],
)
def test_zones(tmp_path, top, zone, local):
    (label,) = series(tmp_path, f"{top}\n{ROW};1\n")
    assert (label.name, label.zone, label.local_zone) == ("Oberau", zone, local)


@pytest.mark.parametrize(
    "text",
    [
        f"28.03.2024 00 MEZ;Oberau;\n{ROW};5;\n",
        f"Pegel;VZP (UTC);Datum (MEZ);Wert\nOberau;27.03.2024 23:00;{ROW};5\n",
        f"Pegel: Oberau\nVorhersagezeitpunkt: 2024-03-27T23:00Z\nDatum (MEZ);Wert\n{ROW};5\n",
        f"Vorhersagezeitpunkt: 28.03.2024 00:00\n-----\nMessstelle | Oberau\n-----\n{ROW} | 5\n-----\n"
        "Zeitbezug: MEZ\nDatenbankabfrage: 28.03.2024 00:33\n",
    ],
)
def test_issue_times(tmp_path, text):
    ((label, batch),) = series(tmp_path, text, role="forecast").items()
    assert (label.name, label.origin, label.zone) == ("Oberau", "vhs", 3600)
    assert (batch.pieces["issue"][0], batch.time[0]) == (seconds(2024, 3, 28), seconds(2024, 3, 28, 1))


@pytest.mark.parametrize(
    ("text", "traits"),
    [
        (f"Datum;Oberau;Oberau\n{ROW};1;2\n", [("column", "2"), ("column", "3")]),
        (f"Pegel;Fluss;Datum;Wert\nAu;Inn;{ROW};1\nAu;Lech;{ROW};2\n", [("river", "Inn"), ("river", "Lech")]),
        (f"Pegel;Lauf;Datum;Wert\nAu;alt;{ROW};1\nAu;neu;{ROW};2\n", [("Lauf", "alt"), ("Lauf", "neu")]),
        (f"Pegel;VZP;Datum;A;B\nAu;2024032800;{ROW};1;2\n", [("column", "A"), ("column", "B")]),
        (f"Pegel;Modell;VZP;1\nAu;A;{ROW};1\nAu;B;{ROW};2\n", [("model", "A"), ("model", "B")]),
    ],
)
def test_series_are_kept_apart(tmp_path, text, traits):
    found = series(tmp_path, text)
    assert [(*label.traits, *one.value) for label, one in found.items()] == [(traits[0], 1), (traits[1], 2)]


def test_words_and_quality_codes_are_no_gauges(tmp_path):
    text = f"Datum;Oberau;Zustand;Quality Code;Q\n{ROW};1;roh;200;3\n28.03.2024 02:00;2;gut;40;4\n"
    assert [(label.name, label.traits) for label in series(tmp_path, text)] == [("Oberau", ()), ("Q", ())]


@pytest.mark.parametrize("heading", ["Wassertemperatur", "LF vor Ort [µS/cm]", "Wert [°C]"])
def test_a_station_s_other_quantities_are_neither_discharge_nor_level(tmp_path, heading):
    (label,) = series(tmp_path, f"{GKD}Datum;{heading}\n{ROW};7\n")
    assert label.quantity not in ("Q", "W", "")


def test_a_file_that_names_no_gauge(tmp_path):
    found = series(tmp_path, f"Datum;Abfluss in l/s;W [cm]\n{ROW};1;2\n", "St. Au.csv")
    assert [(x.name, x.is_unnamed, x.quantity, x.unit) for x in found] == [
        ("St. Au", True, "Q", "l/s"),
        ("St. Au", True, "W", "cm"),
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (WISKI.format("Oberau", 1) + WISKI.format("Unterau", 2), "(?s):7: .*Another series"),
        (f"Titel\nPegel;Wann;Wert\nOberau;{ROW};1\n", "(?s):2: .*time of the values"),
        (f"Station;Date;Mesure\nOberau;{ROW};x;1\n", "(?s):1: .*hold the values"),
        (f"Ort;Datum;Wert\nOberau;{ROW};1\n", "(?s):1: .*unknown heading"),
        (f"{GKD}Datum;Abfluss\n{ROW};hoch\n", "(?s):10: .*hoch"),
    ],
)
def test_a_refusal_names_cause_and_line(tmp_path, text, words):
    with pytest.raises(UserError, match=words):
        series(tmp_path, text)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.permutations(range(5)), st.sampled_from(";\t| "))
def test_neither_column_order_nor_separator_matters(order, separator):
    rows = [("Pegel", "Datum", "Wert", "Modell", "Status"), ("Au", "2024032801", "1.5", "A", "roh")]
    with TemporaryDirectory() as folder:
        text = "".join(separator.join(row[i] for i in order) + "\n" for row in rows)
        ((label, batch),) = series(Path(folder), text).items()
    assert (label.name, label.traits, batch.value.tolist()) == ("Au", (("model", "A"),), [1.5])
