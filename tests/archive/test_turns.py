"""Commands that meet: they wait in order, lose no delivery, and leave each other's files and logs alone."""

import errno
import os
import subprocess
import time
from pathlib import Path

import filelock
import pytest

from profound import disk, load_plan, load_results
from profound.archive.loader import load_gauges
from profound.archive.readers import reading
from profound.archive.turns import Turn, taking_turn
from profound.io.results import log
from profound.job.plan import Gauge
from tests import texts
from tests.jobs import COMMAND, at, cli, make_job, refused, run, text_of, write


@pytest.fixture
def job(tmp_path):
    run(make_job(tmp_path, gauges=(Gauge("Oberau", (20.0, 30.0)), Gauge("Unterau", (20.0, 30.0)))))
    return tmp_path


def export(job, value, name="now.lila"):
    write(job / name, texts.lila({"Oberau": {at(10): value}, "Unterau": {at(10): value}}))


def archived(job):
    pairs = load_results(load_plan(job)).pairs()
    return set(pairs[pairs.valid_time == at(10)].observed)


def waiting_add(job):
    """Returns once the command has said that it waits."""
    arguments = ["add", "--observations", "now.lila", "--lang", "en"]
    running = subprocess.Popen(
        [*COMMAND, *arguments], cwd=job, stdout=subprocess.PIPE, stderr=subprocess.PIPE
    )
    assert b'The job is in use: "run" on' in running.stderr.readline()
    return running


def test_deliveries_wait_in_order_with_copies_of_their_input(job):
    with taking_turn(job / "output", Turn("run", 0)):
        waiting = []
        for value in (41, 42, 43):
            export(job, value)
            waiting.append(waiting_add(job))
        (job / "now.lila").unlink()
    assert [(one.communicate(), one.returncode)[1] for one in waiting] == [0, 0, 0]
    assert archived(job) == {43} and not (job / "output/profound-waiting").exists()
    run(job, "undo")
    assert archived(job) == {42}


def test_a_killed_waiter_holds_nobody_up_and_its_copy_is_named(job):
    export(job, 41)
    with taking_turn(job / "output", Turn("run", 0)):
        killed = waiting_add(job)
        killed.kill()
        killed.communicate()
    assert "profound-waiting" in run(job, "add", "--wait", 0).err
    assert "profound-waiting" in run(job, "status").err


def test_a_delivery_that_gives_up_is_kept_with_the_call_that_delivers_it(job):
    export(job, 41)
    with taking_turn(job / "output", Turn("rebuild", 0)):
        message = refused(job, "add", "--observations", "now.lila", "--wait", 0)
    assert f"(process {os.getpid()}," in message and "--wait" in message
    export(job, 99)
    run(job, "add", "--observations", message.split('--observations "')[1].split('"')[0])
    assert archived(job) == {41}


def test_a_reader_outlasts_any_number_of_changes(job):
    def files():
        return len(list((job / "output/profound-store").glob("*/measurements*")))

    export(job, 40)
    run(job, "add", "--observations", "now.lila")
    with reading():
        slow = load_gauges(load_plan(job))
        next(slow)
        for value in range(41, 54):
            export(job, value)
            run(job, "add", "--observations", "now.lila")
        second, while_read = next(slow), files()
    assert 40 in second.measurements.value
    export(job, 60)
    run(job, "add", "--observations", "now.lila")
    assert files() < while_read


def test_each_log_is_kept_and_the_hours_do_not_crowd_out_the_nights(job, monkeypatch):
    night = text_of(job / "profound.log")
    monkeypatch.setattr(log, "KEPT_BYTES", 30_000)  # a short log counts as 10,000
    for _ in range(5):
        run(job, "add")
    assert [text_of(file) for file in (job / "profound-logs").glob("*-run.log")] == [night]
    logs = sorted((job / "profound-logs").glob("*-add.log"))
    assert len(logs) == 3 and text_of(logs[-1]) == text_of(job / "profound.log")


def test_the_log_of_an_older_release_is_kept(tmp_path):
    write(make_job(tmp_path) / "profound.log", "last night")
    run(tmp_path)
    assert "last night" in map(text_of, (tmp_path / "profound-logs").iterdir())


@pytest.mark.parametrize("number", [errno.ENOSYS, errno.ENOLCK])
def test_a_file_system_without_locks_is_named(job, monkeypatch, number):
    def no_locks(*_):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", no_locks)
    assert "cannot lock files" in refused(job, "add")
    assert cli(job, "bands").status == 0


def test_a_lock_file_of_another_account_is_named(job, monkeypatch):
    real = Path.open

    def denied(self, *arguments, **options):
        if self.name == ".profound.lock":
            raise PermissionError(errno.EACCES, "Permission denied", str(self))
        return real(self, *arguments, **options)

    with filelock.FileLock(job / "output/.profound.lock"):
        monkeypatch.setattr(Path, "open", denied)
        monkeypatch.setattr(time, "sleep", lambda seconds: None)
        assert "another account" in refused(job, "add")


def test_folders_are_synced_around_the_journal(job, monkeypatch):
    steps, journal = [], job / "output/.profound-pending/journal.json"
    monkeypatch.setattr(
        "profound.archive.publishing.sync_folders",
        lambda folders: steps.append((journal.exists(), {folder.name for folder in folders})),
    )
    export(job, 41)
    run(job, "add", "--observations", "now.lila")
    assert [has_journal for has_journal, _ in steps] == [False, True, True, False]
    assert {".pf0-new-store", "gauge-Oberau"} <= steps[0][1] and {"profound-store", "gauge-Oberau"} <= steps[
        2
    ][1]
    assert steps[1][1] == steps[3][1] == {".profound-pending"}


def test_two_commands_that_write_one_output_do_not_mix_it(tmp_path):
    with disk.whole_file(tmp_path / "bands.csv") as slow:
        slow.write_text("slow")
        disk.write_whole(tmp_path / "bands.csv", b"quick")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["slow"]
