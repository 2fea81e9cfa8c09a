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

from profound.archive import publishing
from tests.jobs import cli, control, leads, make_job, refused, results, run, stamps, write

PLAN = {
    "events_from_call": True,
    "leads": leads(1),
    "categorical": True,
    "hydrograph_formats": ("HMZ",),
    "hydrograph_folder": "gl",
}
NIGHT, NEXT = stamps(31, 60), stamps(61, 90)
CHANGES = ("replace", "rename", "unlink", "rmdir", "mkdir", "fsync")

KILLED_AT = f"""
import os, signal, sys
from profound.cli import main
left = int(sys.argv[1])
def fatal(original):
    def call(*arguments, **options):
        global left
        left -= 1
        if left < 0:
            os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
        return original(*arguments, **options)
    return call
sys.dont_write_bytecode = True
for name in {CHANGES}:
    setattr(os, name, fatal(getattr(os, name)))
sys.exit(main(sys.argv[2:]))
"""


@pytest.fixture(scope="module")
def states(tmp_path_factory):
    """The job before the night, after it, after the next night too, and with the next night alone."""
    folder = tmp_path_factory.mktemp("states")
    run(make_job(folder / "old", **PLAN), *stamps(0, 30))
    control(folder / "old", **PLAN, continuation=True)
    for name, nights in {"new": [NIGHT], "both": [NIGHT, NEXT], "skipped": [NEXT]}.items():
        shutil.copytree(folder / "old", folder / name)
        for night in nights:
            run(folder / name, *night)
    return folder


def pairs_stored(job):
    return json.loads(run(job, "status", "--json").out)["gauges"][0]["pairs"]


def check_recovery(job, states):
    old, new = results(states / "old"), results(states / "new")
    assert all(data in (old[name], new[name]) for name, data in results(job).items())
    assert pairs_stored(job) in (pairs_stored(states / "old"), pairs_stored(states / "new"))
    moved = shutil.copytree(job, job.with_name(f"{job.name}-moved"))
    assert "opening balance" not in run(moved, *NEXT).err
    assert results(moved) in (results(states / "both"), results(states / "skipped"))
    assert "opening balance" not in run(job, *NIGHT).err
    assert results(job) == new and not list(job.rglob(".profound-pending*"))
    assert len(list(job.glob("output/profound-store/*"))) == 2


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
    return calls


@pytest.mark.parametrize(
    ("error", "lasting"),
    [
        (OSError(errno.ENOSPC, "No space left"), False),
        (OSError(errno.EIO, "Gone"), True),
        (KeyboardInterrupt(), False),
    ],
)
def test_a_failure_at_every_change_to_the_disk(states, tmp_path, monkeypatch, error, lasting):
    for number in count():
        job = shutil.copytree(states / "old", tmp_path / str(number))
        with monkeypatch.context() as patch:
            calls = failing(patch, number, error, lasting=lasting)
            ran = cli(job, *NIGHT)
        assert ran.status in (0, 2, 130) and "Traceback" not in ran.err
        assert ran.status or results(job) == results(states / "new")
        check_recovery(job, states)
        if next(calls) <= number:
            break
    assert number > 50


@pytest.mark.parametrize("number", [2, 12, 24, 28, 33, 38, 43])
def test_a_real_process_is_killed(states, tmp_path, number):
    job = shutil.copytree(states / "old", tmp_path / "job")
    done = subprocess.run(
        [sys.executable, "-c", KILLED_AT, str(number), *NIGHT], cwd=job, capture_output=True, check=False
    )
    assert done.returncode not in (0, 1, 2), done.stderr
    check_recovery(job, states)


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
    check_recovery(job, states)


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


def test_a_second_run_waits_briefly_and_exits_2(states, tmp_path, monkeypatch):
    job = shutil.copytree(states / "old", tmp_path / "job")
    log = (job / "profound.log").read_bytes()
    monkeypatch.setattr(publishing, "LOCK_SECONDS", 0.2)
    with FileLock(job / "output/.profound.lock"):
        assert "Another run" in refused(job, *NIGHT)
    assert results(job) == results(states / "old") and (job / "profound.log").read_bytes() == log
