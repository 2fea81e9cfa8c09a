"""The formats of `bands --out`, and the endings that commands refuse."""

import csv
import json
from datetime import datetime
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest

from profound.io.results import table_files
from profound.io.results.table_files import Column, Part, write_table
from profound.job.plan import Gauge
from tests import texts
from tests.jobs import at, event, leads, make_job, refused, run, write

NAMES = ["P05", "P10", "P20", "P30", "P40", "P50", "P60", "P70", "P80", "P90", "P95"]
PI = "{http://www.wldelft.nl/fews/PI}"
MODES = [("new.txt",), ("--replay",), ("--recorded",)]


def make(folder, zones=("UTC+1", "UTC+1")):
    """Two gauges with 100 forecasts of 10, whose errors are 0.01 ... 1. Only the first has a threshold."""
    forecasts = {at(10 * n): [10] * 2 for n in range(100)}
    measurements = {at(10 * n + lead): 10 + (n + 1) / 100 for n in range(100) for lead in (0, 1, 2)}
    gauges = Gauge("Mühle", event_thresholds=(15.5,)), Gauge("Au")

    def text(series):
        return "".join(texts.lila({one.name: series}, zone=z) for one, z in zip(gauges, zones, strict=True))

    plan = {"gauges": gauges, "leads": leads(1, 2), "events": (event(0, 2000),)}
    run(make_job(folder, text(forecasts), text(measurements), **plan))
    write(folder / "new.txt", text({at(990): [15, 15.0005]}))
    return folder


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    folder = make(tmp_path_factory.mktemp("job"))
    run(folder, "bands", "new.txt", "--record")
    return folder


def csv_rows(job, *flags):
    """The CSV's rows, as Python's own types."""

    def typed(name, text):
        if name in ("VZP", "Datum"):
            return datetime.strptime(text, "%d.%m.%Y %H:%M")
        if not text or name.startswith(("Pegel", "Basis", "Zeichen")):
            return text or None
        return None if float(text) == -9999 else float(text)

    run(job, "bands", *flags, "--out", "b.dat")
    rows = csv.DictReader((job / "b.dat").read_text("cp1252").splitlines(), delimiter=";")
    return [{name: typed(name, text) for name, text in row.items()} for row in rows]


@pytest.mark.parametrize("mode", MODES)
def test_json_and_the_workbook_hold_the_rows_of_the_csv(job, mode):
    flags = *mode, "--exceedance"
    expected = [row | {"Einheit": "m3/s", "Zeitzone": "UTC+01:00"} for row in csv_rows(job, *flags)]
    assert {row["Schwelle1"] for row in expected} == {15.5, None}
    run(job, "bands", *flags, "--out", "b.XLSX")
    sheet = openpyxl.load_workbook(job / "b.XLSX")["Bänder"]
    heads, *rows = sheet.values
    assert [dict(zip(heads, row, strict=True)) for row in rows] == expected
    assert list(heads) == list(expected[0]) and sheet.freeze_panes == "B2"
    run(job, "bands", *flags, "--out", "b.json")
    assert json.loads((job / "b.json").read_bytes()) == [
        row | {name: f"{row[name].isoformat()}+01:00" for name in ("VZP", "Datum")} for row in expected
    ]


@pytest.mark.parametrize("mode", MODES)
def test_pixml_has_a_series_for_each_percentile(job, mode):
    expected = {
        (row["Pegel"], name, row["VZP"], row["Datum"]): row[name]
        for row in csv_rows(job, *mode)
        for name in ("Wert", *NAMES)
    }
    run(job, "bands", *mode, "--out", "b.xml")
    root, found = ElementTree.parse(job / "b.xml").getroot(), {}

    def time(element):
        return datetime.fromisoformat(f"{element.get('date')}T{element.get('time')}")

    for head, *events in root.iter(f"{PI}series"):
        key = (head.findtext(PI + name) for name in ("stationName", "qualifierId"))
        start = *key, time(head.find(f"{PI}forecastDate"))
        found |= {
            (*start, time(x)): None if x.get("value") == "NaN" else float(x.get("value")) for x in events
        }
    assert found == expected and root.findtext(f"{PI}timeZone") == "1.0"


def test_pixml_is_read_back_and_moves_gauges_to_one_zone(tmp_path):
    run(make(tmp_path, ("UTC+1", "UTC")), "bands", "new.txt", "--out", "b.xml")
    run(tmp_path, "convert", "b.xml", "back.csv", "--parameter", "Q/P50")
    rows = [line.replace(",", ";") for line in (tmp_path / "back.csv").read_text("cp1252").splitlines()[1:]]
    assert len(rows) == 4
    for name, hour in (("Mühle", 991), ("Au", 992)):  # the median of the errors is 0.505
        assert any(name in row and f"{at(hour):%H:%M}" in row and "15.505" in row for row in rows), rows


def test_pixml_refuses_what_it_cannot_hold(tmp_path):
    make(tmp_path, ("UTC+1", None))
    assert "PI-XML has no place" in refused(tmp_path, "bands", "new.txt", "--exceedance", "--out", "b.xml")
    assert "time zone" in refused(tmp_path, "bands", "new.txt", "--out", "b.xml")
    assert not list(tmp_path.glob("*.xml")) and not list(tmp_path.glob(".*.part"))


def test_netcdf_has_the_types_and_names_that_cf_1_8_asks_for(job):
    netcdf = pytest.importorskip("netCDF4")
    run(job, "bands", "new.txt", "--exceedance", "--out", "b.nc")
    with netcdf.Dataset("memory", memory=(job / "b.nc").read_bytes()) as data:
        assert data.Conventions == "CF-1.8" and data.title and data.history
        for variable in data.variables.values():
            assert variable.dtype in (str, np.int8, np.int16, np.int32, np.float32, np.float64), variable.name
            assert {"long_name", "standard_name", "cf_role"} & set(variable.ncattrs()), variable.name
        assert data["forecast_period"][:].tolist() == [3600, 7200]


def test_text_stays_text_and_a_long_table_goes_on(tmp_path, monkeypatch):
    monkeypatch.setattr(table_files, "MOST_ROWS", 3)
    columns = [Column("name", "text"), Column("time", "time"), Column("x", "decimal"), Column("n", "whole")]
    parts = [
        Part(["=1+1", np.array([0, 60, 120]), np.array([1 / 3, np.nan, np.inf]), 7]),
        Part(["nothing", np.array([]), np.array([]), 7]),
        Part(["#N/A\x01", 86400, -0.0001, None]),
    ]
    write_table(tmp_path / "t.xlsx", "T", columns, parts)
    book, heads = openpyxl.load_workbook(tmp_path / "t.xlsx"), ("name", "time", "x", "n")
    first, second, third = (datetime(1970, 1, 1, 0, minute) for minute in range(3))
    assert {sheet.title: list(sheet.values) for sheet in book} == {
        "T": [heads, ("=1+1", first, 0.333, 7), ("=1+1", second, None, 7)],
        "T 2": [heads, ("=1+1", third, None, 7), ("#N/A?", datetime(1970, 1, 2), 0, None)],
    }
    assert {cell.data_type for sheet in book for cell in sheet["A"]} == {"s"}
    write_table(tmp_path / "t.json", "T", columns, parts)
    last = json.loads((tmp_path / "t.json").read_bytes())[-1]
    assert last == {"name": "#N/A\x01", "time": "1970-01-02T00:00:00", "x": 0, "n": None}


def test_a_table_without_rows_is_a_valid_file(tmp_path):
    for name in ("t.json", "t.xlsx"):
        write_table(tmp_path / name, "T", [Column("name", "text")], [])
    assert json.loads((tmp_path / "t.json").read_bytes()) == []
    assert list(openpyxl.load_workbook(tmp_path / "t.xlsx")["T"].values) == [("name",)]


@pytest.mark.parametrize(
    "call",
    [
        "bands new.txt --out x.PDF",
        "bands --replay --out x.parquet",
        "bands new.txt --out x.csv.gz",
        "bands new.txt --out x.zrxp",
        "compare . . --out x.xlsx",
        "convert new.txt --to CSV x.xlsx",
        "convert new.txt --to CSV x.json.gz",
        "report --xlsx x.xls",
    ],
)
def test_the_ending_of_another_format_is_refused(job, call):
    assert "names a format that this command does not write" in refused(job, *call.split())
    assert not list(job.glob("x.*"))


def test_compare_writes_csv_under_a_plain_ending(job):
    for name in ("c.txt", "d.csv"):
        run(job, "compare", ".", ".", "--out", name)
    assert (job / "c.txt").read_bytes() == (job / "d.csv").read_bytes() and (job / "c.html").is_file()
