"""Headings of ensembles, zones and other programs' layouts. All files are synthetic."""

from datetime import UTC, datetime

import pytest

from profound.io.formats.batches import Reading
from profound.io.formats.csv.table import read_csv
from profound.io.formats.detection import detect_format
from profound.io.formats.wsv import read_wsv
from profound.messages import UserError, notes
from profound.text.zones import Zone, named_zone

START = "station,issue_time,valid_time"
ROW = "Oberau,2024-05-01 00:00,2024-05-01 01:00"


def read(folder, text, role="forecast"):
    """The labels, the values and the keys of the new notes."""
    file = folder / "table.csv"
    file.write_text(text, encoding="utf-8")
    before = len(notes.so_far())
    (batch,) = read_csv(file, Reading(role))
    return batch.labels, batch.value.tolist(), [note.key for note in notes.so_far()[before:]]


@pytest.mark.parametrize("heading", ["m0{}", "Q_m{}", "member_{}", "ENS {} [m3/s]", "Qens{}"])
def test_numbered_columns_are_members_and_another_is_left_out(tmp_path, heading):
    text = f"{START},Q_det,{heading.format(1)},{heading.format(2)}\n{ROW},9,4,5\n"
    labels, values, _ = read(tmp_path, text)
    assert ([label.member for label in labels], values) == (["1", "2"], [4, 5])


def test_members_of_two_models_stay_apart(tmp_path):
    labels, _, _ = read(tmp_path, f"{START},a_m1,a_m2,b_m1,b_m2\n{ROW},1,2,3,4\n")
    assert [dict(label.traits)["column"] + label.member for label in labels] == ["a1", "a2", "b1", "b2"]


def test_quantiles_are_no_members(tmp_path):
    labels, _, _ = read(tmp_path, f"{START},q10,q90\n{ROW},1,2\n")
    assert [label.member for label in labels] == ["", ""]


def test_only_unambiguous_abbreviations_are_zones():
    assert (named_zone("EST"), named_zone("PDT")) == (Zone(-5 * 3600), Zone(-7 * 3600))
    assert not any(map(named_zone, ["est", "CST", "IST", "BST"]))


@pytest.mark.parametrize(
    ("heading", "is_warned"),
    [("Datum (Ortszeit)", True), ("time_local", True), ("time (CST)", True), ("Datum (TT.MM.JJJJ)", False)],
)
def test_a_zone_that_is_not_understood_is_warned_of(tmp_path, heading, is_warned):
    _, _, keys = read(tmp_path, f"Pegel;{heading};Wert\nOberau;01.05.2024 00:00;4\n", "measurement")
    assert ("csv.unknown_zone" in keys) == is_warned


@pytest.mark.parametrize(
    ("header", "row", "origin", "unit"),
    [
        (
            "start_date,value_date,location,measurement_unit,value",
            "2024-05-01T00:00Z,{},Oberau,CFS,4",
            "vhs",
            "cfs",
        ),
        ("reference_time,value_time,value,unit_name,location_id", ",{},4,m^3/s,Oberau", "mes", "m3/s"),
        (
            "measure,dateTime,date,value,completeness",
            "id/measures/1-level-i-900-m-qualified,{},2024-05-01,4,",
            "mes",
            "m",
        ),
        (" ID,Date,Discharge / Débit (cms),Grade,QA/QC", "00AA000,{},4,10,1", "mes", "m3/s"),
    ],
)
def test_layouts_of_other_programs(tmp_path, header, row, origin, unit):
    role = "forecast" if origin == "vhs" else "measurement"
    (label,), values, _ = read(tmp_path, f"{header}\n{row.format('2024-05-01T01:00Z')}\n", role)
    assert (label.origin, label.unit, values) == (origin, unit, [4])


def test_a_daily_file_may_have_its_header_in_one_line(tmp_path):
    file = tmp_path / "day.csv"
    head = '"01.05.2024";"WSV";"AU";"OBERAU";"1";"W_O";"cm";"XXX,XXX";"XX.XX.XXXX";"XX:XX";"PNP";""'
    file.write_text(f'{head}\n"23:45";"7"\n"24:00";"8,5"\n', encoding="utf-8")
    (batch,) = read_wsv(file, Reading("measurement"))
    assert detect_format(file, tmp_path) == "WSV"
    assert (batch.labels[0].name, batch.value.tolist()) == ("OBERAU", [8.5])
    assert batch.time.tolist() == [datetime(2024, 5, 2, tzinfo=UTC).timestamp()]


def test_the_refusal_of_a_header_shows_the_settings(tmp_path):
    with pytest.raises(UserError, match=r"\[columns\.observations\]"):
        read(tmp_path, "Pegel;wann;Wert\nOberau;01.05.2024 00:00;4\n", "measurement")
