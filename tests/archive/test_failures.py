"""A failure at any write, rename or delete leaves the old state or the new one."""

import errno
import json
import os
import shutil
import subprocess
import sys
from itertools import count
from pathlib import Path

import pytest
from filelock import FileLock

from profound.archive import staging
from profound.job.plan import Gauge
from tests.jobs import ROOT, cli, control, leads, make_job, refused, results, run, stamps, synthetic, write

PLAN = {
    "events_from_call": True,
    "leads": leads(1),
    "categorical": True,
    "hydrograph_formats": ("HMZ",),
    "hydrograph_folder": "gl",
}
GAUGES = (Gauge("Oberau", (20.0, 30.0)), Gauge("Unterau", (20.0, 30.0)))
NIGHT = stamps(31, 60)
CALLS = {
    "run": NIGHT,
    "add": ["add"],
    "rebuild": ["rebuild", "--keep-zeros"],
    "undo": ["undo"],
    "rename": ["rename", "Unterau", "Neu"],
    "forget": ["forget", "Unterau"],
    "upgrade": stamps(70, 80),
}
CHANGES = ("replace", "rename", "unlink", "rmdir", "mkdir", "fsync")

KILLED_AT = """
import os, signal, sys, tempfile
from profound.cli import main
tempfile.gettempdir()  # its first call writes and deletes a file, which is not ours to die at
left = int(sys.argv[2])
def fatal(original):
    def call(*arguments, **options):
        global left
        left -= 1
        if left < 0:
            os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
        return original(*arguments, **options)
    return call
sys.dont_write_bytecode = True
setattr(os, sys.argv[1], fatal(getattr(os, sys.argv[1])))
sys.exit(main(sys.argv[3:]))
"""


@pytest.fixture(scope="module")
def states(tmp_path_factory):
    """For each command, the job before it and after it. Tonight's input revises what is stored."""
    folder = tmp_path_factory.mktemp("states")
    run(make_job(folder / "old", **PLAN, gauges=GAUGES), *stamps(0, 20))
    run(control(folder / "old", **PLAN, gauges=GAUGES[:1], continuation=True), *stamps(21, 30))
    make_job(folder / "old", *synthetic(2), **PLAN, continuation=True)
    for name, call in CALLS.items():
        source = ROOT / "tests/data/store-v1" if name == "upgrade" else folder / "old"
        shutil.copytree(source, folder / name / "old")
        if name == "upgrade":  # the fixture holds no result files
            run(shutil.copytree(source, folder / "written"), "rebuild")
            for file in (folder / "written").rglob("*.csv"):
                write(folder / name / "old" / file.relative_to(folder / "written"), file.read_bytes())
        run(shutil.copytree(folder / name / "old", folder / name / "new"), *call)
    return folder


def files(job):
    return results(job) | {file.name: file.read_bytes() for file in job.glob("gl/*.hmz")}


def archived(job):
    """Also checks every file of the archive against its checksum."""
    return json.loads(run(job, "status", "--json").out)["gauges"]


def check_recovery(job, states, command):
    """No file is half written. Once any writer has looked in, all is old or all is new, also in a copy."""
    old, new = (files(states / command / name) for name in ("old", "new"))
    assert all(data in (old.get(name), new.get(name)) for name, data in files(job).items())
    before, after = (archived(states / command / name) for name in ("old", "new"))
    assert archived(job) in (before, after)
    job = shutil.copytree(job, job.with_name(f"{job.name}-moved"))
    refused(job, "forget", "Nirgends")
    assert (files(job), archived(job)) in ((old, before), (new, after))
    if (files(job), archived(job)) != (new, after):
        run(job, *CALLS[command])
    assert (files(job), archived(job)) == (new, after) and not [
        *job.rglob(".profound-pending*"),
        *job.rglob(".pf*"),
    ]


def failing(monkeypatch, number, error, *, lasting):
    """From its call with this number on, any change to the disk fails; a write leaves half of its data."""
    calls, real_open = count(), Path.open

    def due():
        call = next(calls)
        return call >= number if lasting else call == number

    def guarded(original):
        def call(*arguments, **options):
            if due():
                raise error
            return original(*arguments, **options)

        return call

    def opened(self, mode="r", *arguments, **options):
        if mode != "rb" and mode != "r" and due():
            if "+" not in mode:
                with real_open(self, mode) as stream:
                    stream.write(b"half")
            raise error
        return real_open(self, mode, *arguments, **options)

    for name in CHANGES:
        monkeypatch.setattr(os, name, guarded(getattr(os, name)))
    monkeypatch.setattr(Path, "open", opened)
    monkeypatch.setattr(staging, "_PAUSE_SECONDS", 0)  # waiting would not bring this disk back
    return calls


FAULTS = {
    "full": (OSError(errno.ENOSPC, "No space left"), False),
    "gone": (OSError(errno.EIO, "Gone"), True),
    "ctrl-c": (KeyboardInterrupt(), False),
}


@pytest.mark.parametrize(
    ("command", "fault"), [*(("run", fault) for fault in FAULTS), *((c, "gone") for c in list(CALLS)[1:])]
)
def test_a_failure_at_every_change_to_the_disk(states, tmp_path, monkeypatch, command, fault):
    error, lasting = FAULTS[fault]
    for number in count(step=3 if command == "upgrade" else 1):
        job = shutil.copytree(states / command / "old", tmp_path / str(number))
        with monkeypatch.context() as patch:
            calls = failing(patch, number, error, lasting=lasting)
            ran = cli(job, *CALLS[command])
        assert ran.status in (0, 2, 130) and "Traceback" not in ran.err
        assert ran.status or files(job) == files(states / command / "new")
        check_recovery(job, states, command)
        if next(calls) <= number:
            break
    assert number > 25


@pytest.mark.parametrize("command", CALLS)
@pytest.mark.parametrize(
    ("change", "number"), [("fsync", 0), ("replace", 0), ("replace", 1), ("replace", 3), ("unlink", 0)]
)
def test_a_real_process_is_killed(states, tmp_path, command, change, number):
    """The first `replace` is that of the journal, and the first `unlink` comes after all are done."""
    job = shutil.copytree(states / command / "old", tmp_path / "job")
    call = [sys.executable, "-c", KILLED_AT, change, str(number), *CALLS[command]]
    done = subprocess.run(call, cwd=job, capture_output=True, check=False)
    assert done.returncode not in (0, 1, 2), done.stderr
    if change == "unlink":
        assert archived(job) == archived(states / command / "new")
    check_recovery(job, states, command)


def test_a_backup_restored_after_an_interrupted_run_is_not_mixed_in(states, tmp_path, monkeypatch):
    job, real = shutil.copytree(states / "old", tmp_path / "job"), Path.replace

    def stops(self, target):
        if "_Tests_" in self.name:
            raise OSError(errno.EIO, "Gone")
        return real(self, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", stops)
        assert "next run puts the remaining files in place" in refused(job, *NIGHT)
    assert "interrupted" in run(job, "status").out
    for file in (states / "old").glob("output/*.csv"):
        write(job / "output" / file.name, file.read_bytes())
    assert "opening balance" not in run(job, *NIGHT).err and results(job) == results(states / "run/new")


def test_files_that_no_kept_state_needs_are_deleted(states, tmp_path):
    job = shutil.copytree(states / "old", tmp_path / "job")
    for seed in range(14):
        run(make_job(job, *synthetic(seed), **PLAN, continuation=True), *NIGHT)
    kept = json.loads(run(job, "status", "--json").out)["states"]
    assert 11 <= len(kept) <= 12 and len(list(job.glob("output/profound-store/states/*"))) == len(kept) - 1
    assert len(list(job.glob("output/profound-store/gauge-Oberau/measurements-*"))) == len(kept)
    assert (
        len(list(job.glob("output/profound-store/gauge-Unterau/*"))) == 4
    )  # two months, a year, the periods


def test_a_file_held_open_by_excel_changes_nothing(states, tmp_path, monkeypatch):
    job, real = shutil.copytree(states / "old", tmp_path / "job"), Path.open
    held = (job / "output/Oberau_Mittel_AbsAbw.csv").resolve()

    def locked(self, mode="r", *arguments, **options):
        if self == held and mode != "rb":
            raise PermissionError(errno.EACCES, "Permission denied", str(self))
        return real(self, mode, *arguments, **options)

    monkeypatch.setattr(Path, "open", locked)
    message = refused(job, *NIGHT)
    assert held.name in message and "Excel" in message and results(job) == results(states / "old")


def test_a_second_run_gives_up_waiting_and_exits_2(states, tmp_path):
    job = shutil.copytree(states / "old", tmp_path / "job")
    log = (job / "profound.log").read_bytes()
    with FileLock(job / "output/.profound.lock"):
        assert "another run" in refused(job, *NIGHT, "--wait", "0.2")
    assert results(job) == results(states / "old") and (job / "profound.log").read_bytes() == log
