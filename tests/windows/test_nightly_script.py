"""The sample's scripts as a scheduler starts them: from another folder, and with the program not on the PATH."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.jobs import ROOT, copy_job, results, rows, run, write

PROGRAM = shutil.which("profound", path=Path(sys.executable).parent)
pytestmark = pytest.mark.skipif(not PROGRAM, reason="the command is not installed beside this Python")


@pytest.fixture
def job(tmp_path):
    folder = copy_job(ROOT / "sample_runs/nightly", tmp_path / "my job")
    write(folder / "profound.exe", "the old program")
    return folder


def started(job, name, *arguments):
    script = ["cmd", "/c", job / f"{name}.bat"] if os.name == "nt" else ["sh", job / f"{name}.sh"]
    path = str(Path(shutil.which(script[0])).parent)
    environment = os.environ | {"PATH": path, "PROFOUND": PROGRAM, "PROFOUND_LANG": "en"}
    return subprocess.run([*script, *arguments], env=environment, cwd=job.parent, check=False).returncode


def night(job, day):
    return started(job, "nightly", day)


def test_a_failed_night_leaves_its_log_and_can_be_repeated(job):
    assert night(job, "20240101") == 0 and results(job) and not list(job.glob("profound-*.log"))
    assert night(job, "20240131") == 2 and "export" in (job / "profound-20240131.log").read_text("cp1252")
    good = (export := job / "exports/20240102/mes.lila").read_bytes()
    write(export, good + b"02.01.2024 23:30;hoch;\n")
    assert night(job, "20240102") == 2
    write(export, good)
    assert night(job, "20240102") == 0
    assert sum('"hoch"' in log.read_text("cp1252") for log in job.glob("profound-logs/*.log")) == 1
    assert '"hoch"' not in (job / "profound.log").read_text("cp1252")


@pytest.fixture
def five_days(job):
    """With the sample's week once more in December, since bands warn below 30 errors."""
    for file in list(job.glob("exports/*/*.lila")):
        earlier = file.read_bytes().replace(b".01.2024", b".12.2023")
        write(job / "exports" / file.parent.name.replace("202401", "202312") / file.name, earlier)
    for days in ("202312*", "2024010[1-4]"):
        run(
            job,
            "add",
            "--forecasts",
            f"exports/{days}/vhs.lila",
            "--observations",
            f"exports/{days}/mes.lila",
        )
    run(job, "rebuild", "2023120100", "2024010423")
    assert night(job, "20240105") == 0
    return job


def test_the_hourly_script_archives_and_publishes_without_touching_the_night(five_days):
    job = five_days
    evaluated, read = results(job), results(job / "input", "*")
    assert started(job, "hourly") == 2 and not (job / "bands.csv").exists()  # nothing was exported

    shutil.copytree(job / "exports/20240106", job / "latest")
    assert started(job, "hourly") == 0
    assert evaluated.items() <= results(job).items() and results(job / "input", "*") == read
    (gauge,) = json.loads(run(job, "status", "--json").out)["gauges"]
    assert gauge["forecasts"]["count"] == (7 + 6) * 4 and gauge["measurements"]["count"] == (7 + 6) * 24
    run(job, "bands", "--recorded", "--out", "again.csv")
    for name in ("bands.csv", "again.csv"):
        assert {row[1] for row in rows(job / name)[1:]} == {"06.01.2024 18:00"}


def test_a_warning_of_the_delivery_does_not_hold_the_bands_back(five_days):
    job, revised = five_days, five_days / "exports/20240106/mes.lila"
    run(job, "add", "--observations", revised)
    write(revised, re.sub(rb"(06.01.2024 06:00;)[^;]*", rb"\g<1>14.6", revised.read_bytes()))
    assert started(job, "hourly", str(Path("exports/20240106"))) == 3 and (job / "bands.csv").is_file()
    assert "Warning" not in (job / "profound-bands.log").read_text("cp1252")


def test_a_warning_of_the_bands_is_left_in_a_file(job):
    assert night(job, "20240101") == 0
    assert started(job, "hourly", str(Path("exports/20240102"))) == 3 and (job / "bands.csv").is_file()
    assert "too few errors" in (job / "profound-bands.log").read_text("cp1252")


def test_publishing_gives_out_the_outlook_only_after_the_bands(five_days):
    job = five_days
    assert started(job, "publish") == 2 and not (job / "outlook.html").exists()  # nothing was exported
    assert started(job, "publish", str(Path("exports/20240106"))) == 0
    assert "06.01.2024 18:00" in (job / "outlook.html").read_text("utf-8") and (job / "bands.csv").is_file()
