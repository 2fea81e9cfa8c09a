"""Nights on a server where other programs hold files, and paths are limited."""

import gzip
import io
import json
import os
import shutil
from hashlib import sha256
from pathlib import Path

import pytest

from profound import disk
from profound.job.plan import Gauge, Source
from tests.jobs import ROOT, control, leads, make_job, refused, results, run, stamps, synthetic, write

PLAN = {
    "events_from_call": True,
    "leads": leads(1),
    "hydrograph_formats": ("HMZ",),
    "hydrograph_folder": "gl",
}
NIGHT = stamps(31, 60)


@pytest.fixture(autouse=True)
def short_pauses(monkeypatch):
    monkeypatch.setattr(disk, "_PAUSES", (0.01, 0.05))


@pytest.fixture
def job(tmp_path):
    run(make_job(tmp_path / "job", **PLAN), *stamps(0, 30))
    return control(tmp_path / "job", **PLAN, continuation=True)


@pytest.fixture
def undisturbed(job, tmp_path):
    twin = shutil.copytree(job, tmp_path / "twin")
    run(twin, *NIGHT)
    return results(twin)


def revised(job, seed):
    return make_job(job, *synthetic(seed), **PLAN, continuation=True)


def test_nights_go_on_while_an_obsolete_file_is_held_and_it_goes_later(job, tmp_path):
    twin, (oldest,) = (
        shutil.copytree(job, tmp_path / "twin"),
        job.glob("output/profound-store/*/measurements-*"),
    )
    with oldest.open("rb"):
        for seed in range(2, 16):
            run(revised(job, seed), *NIGHT)
            run(revised(twin, seed), *NIGHT)
    assert results(job) == results(twin) and oldest.exists()
    assert not (twin / oldest.relative_to(job)).exists()
    oldest.chmod(0o444)
    run(job, *NIGHT)
    assert not oldest.exists()


def test_a_held_file_of_the_archive_may_be_needed_again(job, undisturbed):
    (first,) = job.glob("output/profound-store/*/measurements-*")
    run(revised(job, 2), "add")
    with first.open("rb"):
        run(revised(job, 1), "add")
    assert not json.loads(run(job, "status", "--json").out)["interrupted"]


def test_the_upgrade_goes_on_while_the_old_pairs_are_held(tmp_path):
    job, twin = (shutil.copytree(ROOT / "tests/data/store-v1", tmp_path / name) for name in ("job", "twin"))
    with next(job.rglob("pairs-*.parquet")).open("rb"):
        for folder in (job, twin):
            run(folder, *stamps(70, 80))
            run(folder, *stamps(81, 90))
    assert results(job) == results(twin) != {}


def test_a_held_leftover_neither_stops_a_run_nor_is_published(job, undisturbed, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("profound.archive.publishing.discard_staged", lambda *_: None)
        patch.setattr("profound.archive.publishing.Publication.commit", lambda *_: None)
        run(job, *stamps(31, 90))
    with next(job.glob("output/.pf*/*_Rang_*")).open("rb"), next(job.glob("gl/.pf*/*")).open("rb"):
        run(job, *NIGHT)
    assert results(job) == undisturbed and not list(job.glob(f"gl/*{stamps(90)[0]}*"))
    run(job, *NIGHT)
    assert not list(job.rglob(".pf*"))


@pytest.mark.parametrize("name", ["output/Oberau_Mittel_AbsAbw.csv", "output/profound-store/manifest.json"])
@pytest.mark.parametrize("how", ["excel", "reader", "read-only"])
def test_a_result_that_cannot_be_replaced_changes_nothing(windows, job, undisturbed, name, how):
    file, before = job / name, results(job)
    file.chmod(0o444 if how == "read-only" else 0o666)
    with windows.excel(file) if how == "excel" else (file if how == "reader" else job / "vhs.txt").open("rb"):
        message = refused(job, *NIGHT)
    assert file.name in message and results(job) == before
    assert not json.loads(run(job, "status", "--json").out)["interrupted"]
    file.chmod(0o666)
    run(job, *NIGHT)
    assert results(job) == undisturbed


def test_add_goes_on_while_excel_holds_a_result(windows, job, undisturbed):
    with windows.excel(job / "output/Oberau_Mittel_AbsAbw.csv"):
        run(job, "add")
    run(job, *NIGHT)
    assert results(job) == undisturbed


def test_a_held_log_or_page_of_a_former_gauge_is_only_warned_of(windows, tmp_path):
    gauges = (Gauge("Oberau", (20.0, 30.0)), Gauge("Unterau", (20.0, 30.0)))
    run(make_job(tmp_path, gauges=gauges), "--report")
    page = tmp_path / "output/report/gauge-Unterau.html"
    with windows.excel(tmp_path / "profound.log"), page.open("rb"):
        said = run(control(tmp_path, gauges=gauges[:1]), "--report").err
    assert "profound.log" in said and f"{page.name} is out of date" in said


def test_a_journal_of_format_1_is_completed(tmp_path):
    """As that release staged its files."""
    job = shutil.copytree(ROOT / "tests/data/store-v1", tmp_path / "job")
    pending = job / "output/.profound-pending"
    pending.mkdir()
    (job / "output/profound-store").rename(pending / "store")
    write(pending / "journal.json", '[".", ".."]')
    write(job / f"output/.profound-pending-{sha256(b'.').hexdigest()[:8]}/Staged.csv", "a")
    write(job / f".profound-pending-{sha256(b'output').hexdigest()[:8]}/protokoll-x.csv", "b")
    twin = shutil.copytree(ROOT / "tests/data/store-v1", tmp_path / "twin")
    for folder in (job, twin):
        run(folder, *stamps(70, 80))
    assert results(job) == results(twin) | {"Staged.csv": b"a", "protokoll-x.csv": b"b"}
    assert not list(job.rglob(".profound-pending*"))


def test_a_gauge_may_be_renamed_to_another_letter_case(job, tmp_path):
    before = results(job)
    run(job, "rename", "Oberau", "OBERAU")
    run(control(job, **PLAN, continuation=True, gauges=(Gauge("OBERAU", (20.0, 30.0)),)), "rebuild")
    lower = {name.lower(): data.lower() for name, data in results(job).items()}
    assert lower == {name.lower(): data.lower() for name, data in before.items()}


def nested(tmp_path, job, spare):
    """A folder in which the job's longest path has 259 characters, less `spare`."""
    longest = max(len(str(file.relative_to(job))) for file in job.rglob("*"))
    return tmp_path / ("x" * (259 - spare - longest - len(str(tmp_path)) - 2))


def test_a_job_whose_files_just_fit_runs_and_one_that_is_too_long_is_told_so(windows, job, tmp_path):
    fitting = make_job(nested(tmp_path, job, 0), **PLAN)
    run(fitting, "--report", *stamps(0, 30))
    assert max(len(str(file)) for file in fitting.rglob("*")) == 259 and results(fitting) == results(job)
    if windows.rules:
        message = refused(longer := make_job(nested(tmp_path, job, -1), **PLAN), *stamps(0, 30))
        assert "too long (length: 260" in message and "LongPathsEnabled" in message and not results(longer)


@pytest.mark.parametrize("path", ["exports/*.lila", "exports/vhs.lila"])
def test_an_input_on_a_drive_that_is_not_mapped(tmp_path, monkeypatch, path):
    drive = "/"
    if os.name == "nt":
        drive = next(f"{letter}:\\" for letter in "QRSTUVW" if not Path(f"{letter}:\\").exists())
    else:  # the root folder stands in for the drive
        is_dir, isdir = Path.is_dir, os.path.isdir
        monkeypatch.setattr(Path, "is_dir", lambda self, **options: str(self) != drive and is_dir(self))
        monkeypatch.setattr(os.path, "isdir", lambda name: str(name) != drive and isdir(name))
    message = refused(make_job(tmp_path, forecasts=Source(drive + path)))
    assert f"The drive {drive} cannot be reached" in message and "Scheduled tasks" in message


def test_a_packed_file_unpacks_to_its_own_name(tmp_path):
    run(make_job(tmp_path), "convert", "mes.txt", "Messwerte.lila.gz")
    data = (tmp_path / "Messwerte.lila.gz").read_bytes()
    has_name, name = data[3] & 8, data[10:].split(b"\0")[0]  # RFC 1952
    assert has_name and name == b"Messwerte.lila" and gzip.decompress(data).startswith(b"Station;Oberau")


def test_a_disk_that_takes_a_few_bytes_at_a_time_gets_them_all(tmp_path, monkeypatch):
    class Slow(io.FileIO):
        def write(self, data):
            return super().write(data[:3])

    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", lambda file, mode, **_: Slow(file, mode))
        disk.write_file(tmp_path / "a", b"0123456789", durable=True)
    assert (tmp_path / "a").read_bytes() == b"0123456789"
