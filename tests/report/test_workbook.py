"""`report --xlsx`."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

from profound import load_plan
from profound.archive.loader import load_gauges
from profound.messages import UserError
from profound.report import workbook
from tests import texts
from tests.commands.test_compare import ensemble_job
from tests.jobs import at, leads, make_job, refused, run


@pytest.fixture
def views(tmp_path):
    """Ten forecasts, each 1.5 too low."""
    flow = {at(hour): 20.0 + hour for hour in range(14)}
    forecasts = {at(hour): [flow[at(hour) + texts.HOUR] - 1.5] for hour in range(1, 11)}
    make_job(tmp_path, {"Oberau": forecasts}, {"Oberau": flow}, leads=leads(1))
    run(tmp_path)
    return list(load_gauges(load_plan(tmp_path)))


def test_numbers_dates_and_empty_cells(tmp_path, views):
    run(tmp_path, "report", "--xlsx", "new/tables.xlsx")
    book = openpyxl.load_workbook(tmp_path / "new/tables.xlsx")
    assert list(book["Skill"].values)[1][:7] == ("Oberau", 1, 10, 1.5, 1.5, None, None)
    assert (book["Skill"].freeze_panes, book["Skill"].auto_filter.ref) == ("B2", "A1:M2")
    assert isinstance(book["Crests"]["B2"].value, datetime) and "Ensemble" not in book
    assert not list(tmp_path.rglob("index.html"))
    run(tmp_path, "report", "--xlsx", "both.xlsx", "--out", "pages")
    assert (tmp_path / "both.xlsx").is_file() and (tmp_path / "pages/index.html").is_file()
    assert "ends in .xlsx" in refused(tmp_path, "report", "--xlsx", "tables.txt")


def test_names_stay_text_and_a_full_sheet_is_continued(tmp_path, views, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 3)
    view, names = views[0], ["0123", "=1+1", "#N/A"]
    named = [replace(view, plan=replace(view.plan, gauge=replace(view.gauge, name=n))) for n in names]
    workbook.write_workbook(tmp_path / "t.xlsx", named, "de")
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    assert book.sheetnames[:2] == ["Güte", "Güte 2"]
    found = [(cell.value, cell.data_type) for sheet in book.worksheets[:2] for cell in sheet["A"]]
    assert found == [(text, "s") for text in ("Pegel", "0123", "=1+1", "Pegel", "#N/A")]


def test_a_workbook_held_open_is_kept(tmp_path, views, monkeypatch):
    def held(*_):
        raise PermissionError

    (tmp_path / "t.xlsx").write_bytes(b"old")
    monkeypatch.setattr(Path, "replace", held)
    with pytest.raises(UserError, match="Close the workbook"):
        workbook.write_workbook(tmp_path / "t.xlsx", views, "en")
    assert [file.read_bytes() for file in tmp_path.glob("*t.xlsx*")] == [b"old"]


def test_an_ensembles_crps(tmp_path):
    ensemble_job(tmp_path, (-4, 4))  # 4 - 16 / 8
    run(tmp_path, "report", "--xlsx", "t.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "t.xlsx")["Ensemble"]
    assert (sheet["E1"].value, sheet["E2"].value) == ("CRPS", 2)
