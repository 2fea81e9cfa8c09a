"""Workbooks and Parquet tables: what their types and markup say beyond their cells' text."""

import zipfile
from datetime import datetime, time

import numpy as np
import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from profound.io.formats.batches import Reading
from profound.io.formats.csv import table
from profound.io.ingest.inputs import named_source
from profound.job.plan import Source
from profound.messages import UserError
from profound.text import parquet, workbook
from profound.text.tables import table_chunks
from tests.jobs import read as read_series

DAY = 19794 * 86400  # 12 March 2024
HOURS = pd.date_range("2024-03-12", periods=4, freq="h")


def read(file, role="measurement"):
    """Each value as (gauge, zone, issue time, time, value), with None for a missing one."""
    rows = []
    for batch in table.read_csv(file, Reading(role)):
        label, issue = (np.repeat(batch.pieces[key], batch.pieces["length"]) for key in ("label", "issue"))
        for n, i, t, v in zip(label, issue, batch.time, batch.value, strict=True):
            rows.append((batch.labels[n].name, batch.labels[n].zone, i, t, None if np.isnan(v) else v))
    return sorted(rows, key=lambda row: row[:4])


def book(file, rows, change=lambda sheet: None):
    made = openpyxl.Workbook()
    for row in rows:
        made.active.append(row)
    change(made.active)
    made.save(file)
    return file


def rewritten(file, old, new):
    with zipfile.ZipFile(file) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(file, "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data.replace(old, new))
    return file


@pytest.mark.parametrize("stored", [b"<v></v>", b"<v>0</v>"])
def test_a_formula_without_a_result_is_told(tmp_path, monkeypatch, stored):
    told = []
    monkeypatch.setattr(workbook.notes, "once", told.append)
    file = book(tmp_path / "a.xlsx", [["Datum", "Au"], [HOURS[0], 0], [HOURS[1], "=1+1"]])
    for empty in (b"<v />", b"<v/>", b"<v></v>"):
        rewritten(file, empty, stored)
    assert [row[-1] for row in read(file)] == [0, None]
    assert told[0].key == "input.unsaved_formulas" and told[0].fields["count"] == 1


def test_merged_cells_hold_for_their_rows_but_not_in_the_header(tmp_path):
    rows = [["Pegel", "Datum", "Wert"], [None, None, "cm"], ["Au", HOURS[0], 1], [None, HOURS[1], 2]]
    file = book(tmp_path / "a.xlsx", rows, lambda s: [s.merge_cells(r) for r in ("A1:A2", "B1:B2", "A3:A4")])
    assert next(table_chunks(file)).lines()[1] == ";;cm"
    assert [(row[0], row[-1]) for row in read(file)] == [("Au", 1), ("Au", 2)]


@pytest.mark.parametrize("serial", [45363, 45363 - 1462])
def test_day_numbers_and_24_o_clock_in_both_date_systems(tmp_path, serial):
    def change(sheet):
        sheet["B3"].number_format = "hh:mm"
        if serial != 45363:
            sheet.parent.epoch = CALENDAR_MAC_1904

    rows = [["Datum", "Uhrzeit", "Au"], [serial, time(23), 45000], [serial, 1, 2]]
    found = read(book(tmp_path / "a.xlsx", rows, change))
    assert [row[-2:] for row in found] == [(DAY + 23 * 3600, 45000), (DAY + 24 * 3600, 2)]


def test_a_strict_workbook_is_refused_with_the_remedy(tmp_path):
    usual, strict = b"schemas.openxmlformats.org/spreadsheetml/2006", b"purl.oclc.org/ooxml/spreadsheetml"
    with pytest.raises(UserError, match="Strict Open XML"):
        read(rewritten(book(tmp_path / "a.xlsx", [[1]]), usual, strict))


def test_a_call_may_name_a_workbook(tmp_path):
    file = book(tmp_path / "a.xlsx", [["Datum", "Au"], [datetime(2024, 3, 12), 1]])
    assert named_source(str(file), Source("vhs.lila", "LILA")).format == "CSV"


@pytest.mark.parametrize(("freq", "step"), [("h", 3600), ("15min", 900), ("D", 86400)])
def test_periods_are_their_starts(tmp_path, freq, step):
    pd.DataFrame({"Au": [1, 2]}, pd.period_range("2024-03-12", periods=2, freq=freq)).to_parquet(
        tmp_path / "a"
    )
    assert [row[-2:] for row in read(tmp_path / "a")] == [(DAY, 1), (DAY + step, 2)]


def test_a_duration_is_a_lead_whatever_its_heading_says(tmp_path):
    columns = {"station": "Au", "issue_time": HOURS[:1], "lead [min]": pd.Timedelta("90min"), "value": 1}
    pd.DataFrame(columns).to_parquet(tmp_path / "a")
    assert read(tmp_path / "a", "forecast") == [("Au", None, DAY, DAY + 5400, 1)]


def test_months_are_refused(tmp_path):
    pd.DataFrame({"Au": [1]}, pd.period_range("2024-03", periods=1, freq="M")).to_parquet(tmp_path / "a")
    with pytest.raises(UserError, match="to_timestamp"):
        read(tmp_path / "a")


SUMMER = pd.date_range("2024-03-31", periods=4, freq="h", tz="UTC").tz_convert("Europe/Berlin")
GAUGES = pd.Categorical(["Au;1", "Au;1", "B", "B"])
TABLES = {
    "long": {
        "station": GAUGES,
        "issue_time": HOURS[0],
        "valid_time": HOURS,
        "value": [1.234, None, -999, 990],
    },
    "leads": {"station": 123, "issue_time": SUMMER, "lead_hours": [1, 2, 1, 2], "value": [1, 2, 3, 4]},
    "no unit": {"station": GAUGES, "time": HOURS, "value": [1, 2, 3, 4], "unit": None},
    "wide": {"station": GAUGES, "issue_time": HOURS, "1": [1.0, 2, 3, None], "2": [5, 6, 7, 8]},
    "zones": {"time": SUMMER, "Au": np.float32([2.3, 1.234, np.nan, 4]), "B": [1, 2, 3, 4]},
    "text times": {"time": HOURS.strftime("%d.%m.%Y %H:%M"), "Au": [1.5, 2, 3, 4]},
    "clock": {"Datum": HOURS.date, "Uhrzeit": HOURS.time, "Au": [1.5, 2, 3, 4]},
    "empty row": {"time": [HOURS[0], None, HOURS[2], HOURS[3]], "Au": [1.5, None, 3, 4]},
}


@pytest.mark.parametrize("name", TABLES)
def test_parquet_is_read_without_parsing_as_its_csv_is(tmp_path, monkeypatch, name):
    frame = pd.DataFrame(TABLES[name])
    frame.to_parquet(tmp_path / "a.parquet")
    frame.to_csv(tmp_path / "a.csv", index=False, sep=";", float_format="%.4f")
    role = "forecast" if "issue_time" in frame else "measurement"
    expected = read(tmp_path / "a.csv", role)
    monkeypatch.setattr(parquet, "_CELLS_PER_CHUNK", 3 * frame.shape[1])
    monkeypatch.delattr(table, "split_cells")
    assert expected and read(tmp_path / "a.parquet", role) == expected


@pytest.mark.parametrize(
    ("times", "values", "words"),
    [
        ([*HOURS[:3], None], [1.0, 2, 3, 4], "A time was expected"),
        (HOURS, [1, 2, 3, 1e17], "1e\\+17"),
        (HOURS, ["1", "2", "3", "high"], "high"),
    ],
)
def test_a_fault_in_parquet_is_named_with_its_row(tmp_path, monkeypatch, times, values, words):
    monkeypatch.setattr(parquet, "_CELLS_PER_CHUNK", 4)
    pd.DataFrame({"time": times, "Au": values}).to_parquet(tmp_path / "a.parquet")
    with pytest.raises(UserError, match=f"(?s)a.parquet:5.*{words}"):
        read(tmp_path / "a.parquet")


@pytest.mark.parametrize("ending", ["xlsx", "json"])
def test_numbers_of_workbooks_and_json_are_not_parsed(tmp_path, monkeypatch, ending):
    times = pd.date_range("2024-05-01", periods=3, freq="h")
    frame, file = (
        pd.DataFrame({"station": "A;u", "time": times, "value": [990, 1.015, None]}),
        tmp_path / f"t.{ending}",
    )
    if ending == "xlsx":
        frame.to_excel(file, index=False)
    else:
        frame.to_json(file, orient="records", date_format="iso")
    monkeypatch.delattr("profound.io.formats.csv.table.cell_numbers")
    ((label, _, rows),) = read_series(file, "CSV", role="measurement")
    assert label.name == "A;u" and rows == list(zip(times, [990, 1.015, None], strict=True))
