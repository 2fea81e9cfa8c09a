"""Workbooks, Parquet tables and JSON records as lines of text."""

import gzip
import zipfile
from datetime import datetime, time

import numpy as np
import openpyxl
import pandas as pd
import pytest

from profound.messages import UserError
from profound.text import parquet
from profound.text.cell_numbers import cell_numbers
from profound.text.cells import split_cells
from profound.text.tables import is_table_source, table_chunks
from profound.text.times import FileTimes, parse_time
from tests.jobs import write


def lines(file):
    return [line for chunk in table_chunks(file) for line in chunk.lines()]


def workbook(file, **sheets):
    book = openpyxl.Workbook()  # its first sheet stays empty
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file


def test_text_stays_as_it_is(tmp_path):
    file = write(tmp_path / "a.json", "[m3/s];b\n")
    assert not is_table_source(file) and lines(file) == ["[m3/s];b"]


def test_a_sheet_keeps_its_row_numbers(tmp_path):
    rows = [
        [],
        ["Datum", "Zeit", "Au;\nbach"],
        [datetime(2024, 3, 12, 5, 59, 59, 997000), time(6), -2.5],
        ["-"],
    ]
    file = workbook(tmp_path / "a.xlsx", Werte=rows)
    assert is_table_source(file)
    assert lines(file) == ["", 'Datum;Zeit;"Au; bach"', "2024-03-12 06:00:00;06:00:00;-2.5", "-;;"]


def test_true_numbers_are_never_thousands_but_text_may_be(tmp_path):
    def numbers(*values):
        file = workbook(tmp_path / f"{len(values)}.xlsx", A=[[datetime(2024, 3, 12), v] for v in values])
        cells = split_cells(next(table_chunks(file)), ";")
        return cell_numbers(cells, cells.first + 1).tolist()

    assert numbers(950, 990, 1.234) == [950, 990, 1.234]
    with pytest.raises(UserError, match="thousands mark"):
        numbers("990", "1.010")


def test_the_whole_sheet_shows_the_order_of_dates(tmp_path):
    file = workbook(tmp_path / "a.xlsx", A=[["03/12/2024", 1], ["03/13/2024", 2]])
    assert FileTimes(file).parse("03/12/2024") == parse_time("2024-03-12")


def test_no_sheet_is_dropped(tmp_path):
    with pytest.raises(UserError, match=r"Oberau.*Unterau"):
        lines(workbook(tmp_path / "a.xlsx", Oberau=[[1]], Unterau=[[], [2]]))


@pytest.mark.parametrize(("size", "words"), [(40_000_000, "unpacks"), (10, "damaged")])
def test_bad_workbooks_are_refused(tmp_path, size, words):
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", b" " * size)
    with pytest.raises(UserError, match=words):
        lines(tmp_path / "a.xlsx")


def test_parquet_keeps_zones_and_shortest_decimals(tmp_path, monkeypatch):
    monkeypatch.setattr(parquet, "_CELLS_PER_CHUNK", 6)
    times = pd.date_range("2024-03-31 00:00", periods=3, freq="h", tz="UTC").tz_convert("Europe/Berlin")
    columns = {"gauge": pd.Categorical(["Mühle;1", "B", None]), "value": np.float32([2.3, 1.234, np.nan])}
    pd.DataFrame(columns, index=times).to_parquet(tmp_path / "a.parquet")
    assert lines(tmp_path / "a.parquet") == [
        "time;gauge;value",
        '2024-03-31T01:00:00+01:00;"Mühle;1";2.3',
        "2024-03-31T03:00:00+02:00;B;1.2340",
        "2024-03-31T04:00:00+02:00;;",
    ]
    assert [chunk.first_line for chunk in table_chunks(tmp_path / "a.parquet")] == [1, 4]


def test_the_row_numbers_of_pandas_are_no_gauge(tmp_path):
    columns = {"time": pd.to_datetime(["2024-03-12"] * 3), "lead": pd.Timedelta("90min"), "A": [1, 2, 3]}
    pd.DataFrame(columns, index=[7, 2, 5]).to_parquet(tmp_path / "a.parquet")
    assert lines(tmp_path / "a.parquet")[:2] == ["time;lead;A", "2024-03-12T00:00:00;1.5;1"]


RECORDS = '[{"timestamp": "2024-03-12T00:00:00+01:00", "value": 1.234}, {"value": null, "timestamp": "x"}]'


@pytest.mark.parametrize(
    "content",
    [
        RECORDS.encode(),
        RECORDS.encode("utf-16"),
        gzip.compress(f'{{"count": 2, "data": {RECORDS}}}'.encode()),
    ],
    ids=["array", "utf-16", "packed under a key"],
)
def test_json_records(tmp_path, content):
    assert lines(write(tmp_path / "a", content)) == [
        "timestamp;value",
        "2024-03-12T00:00:00+01:00;1.2340",
        "x;",
    ]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (RECORDS[:-9].encode(), "damaged"),
        (b'[{"a": [1]}]', "exactly one table"),
        (b'{"a": [{"v": 1}], "b": [{"v": 2}]}', "exactly one table"),
        (b"PAR1\x15\x04 cut off", "damaged"),
        (b"\xd0\xcf\x11\xe0 old", "only .xlsx"),
    ],
)
def test_other_files_are_refused(tmp_path, content, words):
    with pytest.raises(UserError, match=words):
        lines(write(tmp_path / "a", content))
