"""The sample's script as a scheduler starts it: from another folder, and with the program not on the PATH."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.jobs import ROOT, copy_job, results, write

PROGRAM = shutil.which("profound", path=Path(sys.executable).parent)
pytestmark = pytest.mark.skipif(not PROGRAM, reason="the command is not installed beside this Python")


@pytest.fixture
def job(tmp_path):
    folder = copy_job(ROOT / "sample_runs/nightly", tmp_path / "my job")
    write(folder / "profound.exe", "the old program")
    return folder


def night(job, day):
    script = ["cmd", "/c", job / "nightly.bat"] if os.name == "nt" else ["sh", job / "nightly.sh"]
    path = str(Path(shutil.which(script[0])).parent)
    environment = os.environ | {"PATH": path, "PROFOUND": PROGRAM, "PROFOUND_LANG": "en"}
    return subprocess.run([*script, day], env=environment, cwd=job.parent, check=False).returncode


def test_a_failed_night_leaves_its_log_and_can_be_repeated(job):
    assert night(job, "20240101") == 0 and results(job) and not list(job.glob("profound-*.log"))
    assert night(job, "20240131") == 2 and "export" in (job / "profound-20240131.log").read_text("cp1252")
    good = (export := job / "exports/20240102/mes.lila").read_bytes()
    write(export, good + b"02.01.2024 23:30;hoch;\n")
    assert night(job, "20240102") == 2
    write(export, good)
    assert night(job, "20240102") == 0
    assert '"hoch"' in (job / "profound-20240102.log").read_text("cp1252")
    assert '"hoch"' not in (job / "profound.log").read_text("cp1252")
