"""`init` proposes a job that runs unedited."""

from datetime import datetime, timedelta

import pytest

from profound.job.control.load import plan_of, read_document
from tests.jobs import refused, run, write
from tests.portals import DOWNLOADS, WISKI

FORECASTS = "Pegel;VZP;Datum;Wert [m³/s]\n"


def init(folder, observations, *more):
    run(folder, "init", "--forecasts", "vhs.csv", "--observations", observations, *more)
    return plan_of(read_document(folder / "profound.str"))


def error_column(folder, pattern):
    lines = next(folder.glob(f"output/{pattern}")).read_text("cp1252").splitlines()
    return [float(line.split(";")[1]) for line in lines if line.split(";")[0].strip().isdigit()]


@pytest.mark.parametrize("portal", DOWNLOADS)
def test_each_download_runs_unedited(tmp_path, portal):
    download = DOWNLOADS[portal]
    first, second = download.times
    write(tmp_path / "vhs.csv", f"{FORECASTS}{download.gauge};{first};{second};28.5\n")
    write(tmp_path / f"download.{download.ending}", download.text)
    init(tmp_path, f"download.{download.ending}")
    run(tmp_path)
    assert error_column(tmp_path, "*_Rang_AbsAbw_*.csv") == [(30.5 - 28.5) * download.scale]


@pytest.mark.parametrize("layout", [WISKI, "timestamp;value\n2024-03-28T01:00Z;{1}\n"])
def test_a_folder_with_a_file_per_gauge(tmp_path, layout):
    rows = [f"{name};2024-03-28T00:00Z;2024-03-28T01:00Z;10\n" for name in ("Au", "Bad Au")]
    write(tmp_path / "vhs.csv", FORECASTS + "".join(rows))
    write(tmp_path / "m" / "au_2024.csv", layout.format("Au", 11))
    write(tmp_path / "m" / "bad-au_2024.csv", layout.format("Bad Au", 13))
    assert [gauge.name for gauge in init(tmp_path, "m").gauges] == ["Au", "Bad Au"]
    run(tmp_path)
    assert [error_column(tmp_path, f"{name}_*Rang_AbsAbw_*.csv") for name in ("Au", "Bad*")] == [[1], [3]]


def archive(folder, issues, hours):
    """Forecasts with values at those hours after the full hour of their issue, and hourly measurements."""
    start = datetime(2024, 1, 1)
    rows = [
        f"Oberau;{start + timedelta(hours=issue)};{start + timedelta(hours=int(issue) + hour)};10\n"
        for issue in issues
        for hour in hours
    ]
    write(folder / "vhs.csv", FORECASTS + "".join(rows))
    measured = [f"{start + timedelta(hours=hour)};{11 + hour % 7}\n" for hour in range(800)]
    write(folder / "mes.csv", "Datum;Oberau\n" + "".join(measured))


def test_odd_issue_minutes_do_not_shorten_the_step(tmp_path):
    archive(tmp_path, [0, 1.3, 2, 3.3, 4], [1, 2, 3])
    plan = init(tmp_path, "mes.csv")
    assert (plan.step_hours, [lead.seconds / 3600 for lead in plan.leads]) == (1, [1, 2, 3])


def test_unusual_leads_are_offered_near_the_usual_ones(tmp_path):
    archive(tmp_path, [12, 36], range(42, 400, 24))
    hours = [lead.seconds / 3600 for lead in init(tmp_path, "mes.csv").leads]
    assert hours == [
        42,
        66,
        90,
        114,
        162,
        234,
        330,
        378,
    ]  # 6 h short of 2, 3, 4, 5, 7, 10 and 14 days; the last


def test_flags_choose_the_series_and_are_passed_on(tmp_path):
    rows = [f"Oberau;2024032800;2024032801;{model};{value}\n" for model, value in (("A", 9), ("B", 7))]
    write(tmp_path / "vhs.csv", "Pegel;VZP;Datum;Modell;Wert\n" + "".join(rows))
    write(tmp_path / "mes.csv", "Datum;Abfluss\n2024032801;10\n")
    call = ("init", "--forecasts", "vhs.csv", "--observations", "mes.csv")
    assert "model=B" in refused(tmp_path, *call)
    run(tmp_path, *call, "--pick", "B")
    run(tmp_path)
    assert error_column(tmp_path, "*_Rang_AbsAbw_*.csv") == [3]


def test_a_list_with_no_issue_time_is_refused_for_that(tmp_path):
    write(tmp_path / "vhs.txt", "-----\nMessstelle | 123\n-----\n28.03.2024 01:00 | 21\n")
    write(tmp_path / "mes.csv", "Datum;123\n2024032801;10\n")
    assert "issue time" in refused(tmp_path, "init", "--forecasts", "vhs.txt", "--observations", "mes.csv")


def test_a_table_is_read_by_the_columns_that_the_settings_name(tmp_path):
    write(tmp_path / "vhs.csv", "Ort;Lauf;step;Q_sim;Q_roh\nAu;01.01.2024 00:00;24;27,2;25,1\n")
    write(tmp_path / "mes.csv", "Pegel;Datum;Wert [m³/s]\nAu;02.01.2024 00:00;30\n")
    named = 'station = "Ort"\nissue_time = "Lauf"\nlead = { column = "step", unit = "h" }\nvalue = "Q_sim"\n'
    write(tmp_path / "profound.toml", f'[columns.forecasts]\n{named}ignore = ["Q_roh"]\n')
    assert [gauge.name for gauge in init(tmp_path, "mes.csv").gauges] == ["Au"]
    run(tmp_path)
    assert error_column(tmp_path, "Au_Rang_AbsAbw_024h.csv") == [pytest.approx(30 - 27.2)]
