"""The record gives back what was given out, whatever happens to the job afterwards."""

import json
import shutil
import subprocess
import sys
import zlib

import pytest

from profound import Gauge
from profound.version import VERSION
from tests.jobs import at, control, event, refused, run, write
from tests.publishing import ADAPTIVE, FLOW, REACH, START, centre, deliver, publish, record_files, written

pytestmark = pytest.mark.usefixtures("windows")


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    folder = centre(tmp_path_factory.mktemp("published"))
    run(folder)
    given = publish(folder)
    deliver(folder, [START + 1], [START + 1])
    return folder, given + publish(folder)


@pytest.fixture
def job(published, tmp_path):
    return shutil.copytree(published[0], tmp_path / "job")


@pytest.fixture
def given(published):
    return published[1]


def lines(folder):
    return [json.loads(line) for content in record_files(folder).values() for line in content.splitlines()]


def name_gauges(folder, *names):
    control(folder, gauges=tuple(Gauge(name, (20.0, 30.0)) for name in names), events=(event(0, 400),))


def test_hour_by_hour_through_a_flood(tmp_path):
    run(centre(tmp_path))
    readings = {h: {h: FLOW[h]} for h in range(201, 217)}
    readings[203] = {203: 10 * FLOW[203]}  # a slipped decimal point, which is corrected an hour later
    readings[204] = {203: FLOW[203], 204: FLOW[204]}
    readings[208] = readings[209] = {}  # the line is down on the rising limb
    readings[210] = {h: FLOW[h] for h in (208, 209, 210)}
    given = {}
    for hour, values in readings.items():
        deliver(tmp_path, [hour], values)
        if hour != 214:  # the hourly call fails once
            given[hour] = publish(tmp_path, "--exceedance")
    deliver(tmp_path, readings=range(217, 223))
    rows = [row for one in given.values() for row in one]
    assert len(rows) == 15 * REACH and written(tmp_path, "--recorded", "--exceedance") == rows
    assert all(b"zweifelhaft" in row for row in given[203]) and b"zweifelhaft" not in b"".join(given[204])
    assert all(float(row.split(b";")[6]) < float(row.split(b";")[16]) for row in rows)
    kept = lines(tmp_path)
    assert [line["measurement_age_hours"] for line in kept[6:10]] == [0, 1, 2, 0]  # the hours 207 to 210
    assert {(line["method"], line["release"]) for line in kept} == {("adaptive", VERSION)}
    assert not set(given[203]) & set(written(tmp_path, "--replay", *ADAPTIVE, "--exceedance"))
    said = run(tmp_path, "bands", "--recorded").out
    assert "Forecasts recorded: 15" in said and f"no record: 1 ({at(214):%d.%m.%Y %H:%M})" in said
    assert f"Values judged: {15 * 3} of {15 * 3}" in said  # the job has three leads
    run(tmp_path, "bands", "--recorded", "--out", "record.html")
    assert "Recorded bands" in (tmp_path / "record.html").read_text(encoding="utf-8")


def test_a_second_record_is_kept_beside_the_first_which_stands(job, given):
    deliver(job, readings={START + 1: FLOW[START + 1] + 1})
    assert publish(job) != given[REACH:]
    assert [line["issue_time"] for line in lines(job)] == [at(START + h).isoformat() for h in (0, 1, 1)]
    assert written(job, "--recorded") == given


def test_bands_that_were_not_given_out_are_not_recorded(job):
    before = record_files(job)
    (job / "taken.csv").mkdir()
    refused(job, "bands", "--record", "--out", "taken.csv")
    run(job, "bands")
    assert record_files(job) == before


def test_an_empty_record_says_how_to_begin_one(job):
    shutil.rmtree(job / "output/profound-record")
    assert "Give --record" in refused(job, "bands", "--recorded")


@pytest.mark.parametrize("lost", [1, 2, 300])
def test_a_torn_last_line_costs_no_other(job, given, lost):
    [(file, content)] = record_files(job).items()
    write(file, content[:-lost])
    deliver(job, [START + 2], [START + 2])
    later, is_whole = publish(job), lost == 1  # only the line end is lost
    assert written(job, "--recorded") == (given if is_whole else given[:REACH]) + later
    assert ("is incomplete" in run(job, "bands", "--recorded").err) != is_whole


STALLING = """
import sys
from profound.archive import record
from profound.cli import main

def stall(file, content, **options):
    with file.open("ab") as stream:
        stream.write(content[: len(content) // 2])
    print("stalled", flush=True)
    sys.stdin.read()

record.write_file = stall
main(["bands", "--record", "--out", "killed.csv"])
"""


def test_a_process_that_is_killed_in_the_middle_of_a_line(job, given):
    deliver(job, [START + 2], [START + 2])
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", STALLING], cwd=job, **pipes) as running:
        said = running.stdout.readline()
        running.kill()
    assert said.strip() == b"stalled" and written(job, "--recorded") == given
    later = publish(job)
    assert written(job, "--recorded") == given + later


def test_a_changed_line_is_passed_over_and_a_newer_format_refused(job, given):
    [(file, content)] = record_files(job).items()
    write(file, content.replace(b'"adaptive"', b'"empirical"', 1))
    assert written(job, "--recorded") == given[REACH:]
    newer = b'{"format_version":2,"release":"9.0"'
    write(file, newer + b',"crc32":%d}\n' % zlib.crc32(newer + b"}"))
    assert "9.0" in refused(job, "bands", "--recorded")


@pytest.mark.parametrize("call", [["undo"], ["rebuild"], []], ids=str)
def test_other_commands_leave_the_record_alone(job, given, call):
    before = record_files(job)
    run(job, *call)
    assert record_files(job) == before and written(job, "--recorded") == given


def test_the_record_outlives_its_archive(job, given):
    shutil.rmtree(job / "output/profound-store")
    run(job)
    assert written(job, "--recorded") == given


def test_the_record_follows_rename_and_its_undo(job, given):
    before = record_files(job)
    run(job, "rename", "Oberau", "Neu/Au")
    name_gauges(job, "Neu/Au")
    assert written(job, "--recorded") == [row.replace(b"Oberau", b"Neu/Au") for row in given]
    run(job, "undo")
    name_gauges(job, "Oberau")
    assert record_files(job) == before and written(job, "--recorded") == given


@pytest.mark.parametrize("has_record", [True, False])
def test_joined_gauges_share_their_records_until_undo_parts_them(job, given, has_record):
    name_gauges(job, "Neuau")
    deliver(job, range(100, START + 2), range(100, START + 2), "Neuau")
    own = []
    if has_record:
        publish(job)  # Oberau's record of this hour is the earlier one
        deliver(job, [START + 2], [START + 2], "Neuau")
        own = publish(job)
    before = record_files(job)
    run(job, "rename", "Oberau", "Neuau")
    assert written(job, "--recorded") == [row.replace(b"Oberau", b"Neuau") for row in given] + own
    run(job, "undo")
    assert record_files(job) == before


def test_a_rename_that_stopped_before_the_record_is_completed_by_repeating_it(job, given):
    before = record_files(job)
    run(job, "rename", "Oberau", "Neuau")
    [moved] = record_files(job)
    moved.parent.rename(next(iter(before)).parent)
    run(job, "rename", "Oberau", "Neuau")
    assert list(record_files(job)) == [moved]


@pytest.mark.parametrize("call", [["bands"], ["bands", "--recorded"], ["report"]], ids=str)
def test_no_output_overwrites_the_record(job, call):
    before = record_files(job)
    for file in (*before, job / "output/profound-record/page.html"):
        refused(job, *call, "--out", file)
    assert record_files(job) == before and not (job / "output/profound-record/page.html").exists()
