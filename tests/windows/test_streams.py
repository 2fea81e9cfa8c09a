"""Output that is redirected in Windows-1252, absent, or closed early."""

import errno
import io
import os
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import pytest

from profound.cli import main
from profound.job.plan import Gauge
from tests.jobs import COMMAND, make_job, results, run

CODE_PAGE = {"PYTHONIOENCODING": "cp1252"}


def job_of(folder, name):
    run(make_job(folder, gauges=(Gauge(name, (20.0, 30.0)),)))
    return folder


def redirected(job, *arguments):
    call = [*COMMAND, *arguments, "--lang", "en"]
    return subprocess.run(call, cwd=job, env=os.environ | CODE_PAGE, capture_output=True, check=True)


@pytest.mark.parametrize(("name", "encoding"), [("Děčín", "utf-8-sig"), ("Köln", "cp1252")])
def test_redirected_tables_are_encoded_as_result_files_are(tmp_path, name, encoding):
    job = job_of(tmp_path, name)
    run(job, "bands", "vhs.txt", "--out", "bands.csv")
    printed = redirected(job, "bands", "vhs.txt").stdout
    assert printed.splitlines() == (job / "bands.csv").read_bytes().splitlines()
    assert printed.startswith("Pegel;".encode(encoding)) and f"\n{name};" in printed.decode(encoding)
    events = redirected(job, "events", "--format", "csv").stdout
    assert events.startswith(f"Beginn;Ende;{name}".encode(encoding))


def test_redirected_text_keeps_a_name_and_json_gets_no_mark(tmp_path):
    job = job_of(tmp_path, "Děčín")
    done = redirected(job)
    assert "Děčín" in done.stdout.decode() and "Děčín" in done.stderr.decode()
    assert redirected(job, "status", "--json").stdout.startswith(b"{")


@pytest.mark.parametrize(
    ("arguments", "status"), [([], 0), (["status"], 0), (["--help"], 0), (["--nonsense"], 2)]
)
def test_without_streams(tmp_path, arguments, status):
    with redirect_stdout(None), redirect_stderr(None):
        assert main(["-C", str(make_job(tmp_path))]) == 0
        assert main([*arguments, "-C", str(tmp_path)]) == status
    assert results(tmp_path)


@pytest.mark.skipif(os.name != "nt", reason="only Windows has pythonw.exe")
def test_under_pythonw(tmp_path):
    call = [Path(sys.executable).with_name("pythonw.exe"), "-m", "profound", "--report"]
    assert subprocess.run(call, cwd=make_job(tmp_path), check=False).returncode == 0
    assert (tmp_path / "output/report/index.html").exists()


class Failing(io.RawIOBase):
    def __init__(self, code):
        self.code = code

    def writable(self):
        return True

    def write(self, data):
        raise OSError(self.code, os.strerror(self.code))


@pytest.mark.parametrize(("code", "status"), [(errno.EINVAL, 0), (errno.EPIPE, 0), (errno.ENOSPC, 2)])
def test_a_reader_that_has_gone_stops_no_work_but_a_full_disk_is_a_fault(tmp_path, code, status):
    with redirect_stdout(io.TextIOWrapper(Failing(code), "cp1252", write_through=True)):
        assert main(["--report", "-C", str(make_job(tmp_path))]) == status
    assert (tmp_path / "output/report/index.html").exists() == (status == 0)


def test_a_real_pipe_is_closed_early(tmp_path):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen([*COMMAND, "--report"], cwd=make_job(tmp_path), **pipes) as process:
        process.stdout.close()
    assert process.returncode == 0 and (tmp_path / "output/report/index.html").exists()
