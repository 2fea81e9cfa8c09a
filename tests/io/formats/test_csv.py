"""The shapes and headers of CSV files."""

import pytest

from profound.messages import UserError
from tests.jobs import errors, formats, make_job, read, refused, text_of, write

CSV = formats("CSV", "CSV")


@pytest.mark.parametrize(
    "text",
    [
        "Titel\n\nWert;VHS-Tiefe [h];Pegel;VZP\n10;1;Oberau;28.03.2024 00\n30,0;3,0;Oberau;28.03.2024 00\n",
        "Oberau;2024032800;10;20;30\n",
        "Ort,Zeitpunkt,3,1\nOberau,2024-03-28,30,10\n",
        ",station,issue_time,valid_time,value,unit\n0,Oberau,2024-03-28,2024-03-28 01:00,1e4,l/s\n"
        "1,Oberau,2024-03-28,2024-03-28 03:00,30,m3/s\n",
    ],
)
def test_csv_shapes(tmp_path, text):
    measurements = "Datum;Uhrzeit;Oberau [m³/s]\n28.03.2024;01:00;10\n28.03.2024;03:00;30\n"
    assert errors(make_job(tmp_path, text, measurements, **CSV)) == [[0], [0]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Ort;Start;Tiefe;Q\nOberau;2024032800;1;10\n", "No header"),
        ("station,time,value\nOberau,2024032801,10,5\n", "decimal comma"),
        ("station,time,value\nOberau,2024032801\n", "2 fields"),
        ('station,time,value\nOberau,2024032801,"1,250"\n', "thousands mark"),
        ("station,time,value\nOberau,2024-03-28T01:00Z,1\nOberau,2024-03-28T02:00,1\n", "state a zone"),
    ],
)
def test_ambiguous_csv_is_refused(tmp_path, text, words):
    with pytest.raises(UserError, match=words):
        read(write(tmp_path / "a.csv", text), "CSV")


@pytest.mark.parametrize(
    "measurements",
    [
        "Datum;Oberau;Unterau\n;[l/s];-\n28.03.2024 01:00;10000;1\n28.03.2024 03:00;30000;1\n",
        "Pegel;Datum;Wert\n-;-;l/s\nOberau;28.03.2024 01:00;10000\nOberau;28.03.2024 03:00;30000\n",
        "Oberau,Unterau,time\n10,1,2024-03-28 01:00\n30,1,2024-03-28 03:00\n",
        "Oberau,time\n10,2024-03-28 01:00\n30,2024-03-28 03:00\n",
        "Datum;Oberau;Bemerkung\n28.03.2024 01:00;10;geprüft\n28.03.2024 03:00;30\n",
    ],
)
def test_a_line_of_units_another_column_order_and_remarks(tmp_path, measurements):
    forecasts = "Pegel;VZP;1;3\n;;m³/s;m³/s\nOberau;28.03.2024 00:00;9;28\n"
    scale = 1000 if "l/s" in measurements else 1  # errors are in the measurements' unit
    assert errors(make_job(tmp_path, forecasts, measurements, **CSV)) == [[scale], [2 * scale]]


def test_a_failed_export_does_not_replace_the_converted_file(tmp_path):
    write(tmp_path / "a.csv", "Pegel;Datum;Wert\n")
    write(tmp_path / "a.lila", "of yesterday")
    refused(tmp_path, "convert", "a.csv", "a.lila")
    assert text_of(tmp_path / "a.lila") == "of yesterday"
