"""The hourly call of a forecast centre: which data it takes, and what it warns of or refuses."""

import pickle
import re
import shutil
from datetime import UTC, datetime

import pytest

from profound import Gauge, load_plan
from profound.commands.bands import _new_bands
from profound.commands.latest import gauges_at_hand
from profound.methods.bands.request import BandRequest
from profound.parallel.cluster import _portable
from tests import texts
from tests.jobs import at, cli, event, make_job, refused, run, write
from tests.publishing import (
    ADAPTIVE,
    FLOW,
    START,
    centre,
    deliver,
    delivery,
    issued,
    measured,
    publish,
    written,
)


@pytest.fixture(scope="module")
def evaluated(tmp_path_factory):
    folder = centre(tmp_path_factory.mktemp("centre"))
    run(folder)
    return folder


@pytest.fixture
def job(evaluated, tmp_path):
    return shutil.copytree(evaluated, tmp_path / "job")


def german(hour):
    return f"{at(hour):%d.%m.%Y %H:%M}"


def hours_since(hour):
    return (datetime.now(UTC).replace(tzinfo=None) - at(hour)).total_seconds() / 3600


def counts(rows):
    return [int(row.split(b";")[17]) for row in rows]


@pytest.mark.parametrize("method", ["empirical", "adaptive"])
def test_with_no_file_the_newest_archived_forecast_is_taken(job, method):
    deliver(job, [START + 1], [START + 1])
    assert written(job, "--method", method) == written(job, "new.txt", "--method", method)
    least, said, most = hours_since(START + 1), run(job, "bands").err, hours_since(START + 1)
    age = re.search(rf"newest forecast is of {german(START + 1)}, and ([\d.]+) h old", said)
    assert least - 0.06 <= float(age[1]) <= most + 0.06


def test_a_forecast_older_than_max_age_is_warned_of(job):
    assert "is old" not in run(job, "bands", "--max-age", hours_since(START) + 24, "--fail-on-warning").err
    assert f"of {german(START)} is old" in run(job, "bands", "--max-age", 6).err
    assert cli(job, "bands", "--max-age", 6, "--fail-on-warning").status != 0


def test_a_forecast_far_behind_the_measurements_is_warned_of(job):
    deliver(job, readings=range(START + 1, START + 21))
    assert "is old; it lies 20" in run(job, "bands").err


@pytest.mark.parametrize("method", ["empirical", "adaptive"])
def test_bands_straight_after_add_equal_those_after_a_run(job, tmp_path, method):
    added = centre(tmp_path / "added")
    run(added, "add")
    assert written(added, "--method", method) == written(job, "--method", method)


def test_a_revised_reading_is_not_overruled_by_the_jobs_input(job):
    before = written(job, *ADAPTIVE)
    deliver(job, readings={START: FLOW[START] + 1})
    revised = written(job, *ADAPTIVE)
    assert revised != before and written(job, *ADAPTIVE, "--observations", "mes.txt") != revised
    (job / "mes.txt").unlink()
    assert written(job, *ADAPTIVE) == revised


def test_a_withdrawn_reading_is_not_brought_back_by_the_jobs_input(job):
    deliver(job, readings={START - 1: FLOW[START - 1], START: None, START + 1: FLOW[START + 1]})
    withdrawn = written(job, *ADAPTIVE)
    assert written(job, *ADAPTIVE, "--observations", "mes.txt") != withdrawn
    (job / "mes.txt").unlink()
    assert written(job, *ADAPTIVE) == withdrawn


def test_the_jobs_input_fills_a_time_that_the_archive_lacks(job):
    deliver(job, [START + 1])
    late = written(job, *ADAPTIVE)
    write(job / "mes.txt", texts.lila(measured([START + 1])))
    assert late != written(job, *ADAPTIVE) == written(job, *ADAPTIVE, "--observations", "mes.txt")


def test_a_doubtful_reading_is_warned_of_until_it_is_corrected(job):
    wrong = round(10 * FLOW[START + 1])
    added = cli(job, *delivery(job, [START + 1], {START + 1: wrong}), "--fail-on-warning")
    given = cli(job, "bands", *ADAPTIVE, "--fail-on-warning")
    for ran in (added, given):
        assert ran.status != 0 and f'"Oberau" is doubtful: {wrong} at {german(START + 1)}' in ran.err
    assert "zweifelhaft" in given.out
    assert "doubtful" not in deliver(job, readings=[START + 1]).err
    assert "zweifelhaft" not in run(job, "bands", *ADAPTIVE).out


@pytest.mark.parametrize("method", ["empirical", "adaptive"])
def test_since_of_a_gauge_keeps_older_errors_out(job, method):
    """The hour 96 begins 1 April. Of the forecasts from then on, those up to the hour 199 have a pair at 1 h."""
    whole, by_flag = (
        written(job, "--method", method),
        written(job, "--method", method, "--since", "2024-04-01"),
    )
    write(job / "profound.toml", "[gauge.Oberau]\nsince = 2024-04-01\n")
    assert written(job, "--method", method) == by_flag != whole
    assert written(job, "--method", method, "--since", "2024-03-29") == by_flag
    assert max(counts(by_flag)) <= START - 96 and (method == "empirical" or counts(by_flag)[0] == START - 96)


def test_since_of_a_gauge_hides_nothing_that_was_given_out(job):
    given = publish(job)
    write(job / "profound.toml", "[gauge.Oberau]\nsince = 2024-05-01\n")
    assert written(job, "--recorded") == given


def test_the_lines_that_stability_prints_work_when_pasted(tmp_path):
    """From the hour 2400, which begins 6 July, the gauge measures 8 more. Noise may hide that for a day."""
    name, hours = "Au am Rhein", range(0, 4800, 12)
    forecasts = {name: {at(h): [20.0] * 6 for h in hours}}
    readings = {name: {at(h): FLOW[h * 37 % 191] + 8 * (h >= 2400) for h in range(4807)}}
    run(make_job(tmp_path, forecasts, readings, gauges=(Gauge(name, (20.0,)),), events=(event(0, 4807),)))
    said, whole = run(tmp_path, "stability").out, written(tmp_path)
    pasted = said[said.index("[gauge.") :]
    day = re.fullmatch(r'\[gauge."Au am Rhein"]\nsince = (2024-07-0[67])\n', pasted)[1]
    by_flag = written(tmp_path, "--since", day)
    write(tmp_path / "profound.toml", pasted)
    assert written(tmp_path) == by_flag != whole


def test_the_interval_sets_the_band_that_is_judged(job):
    assert "The 10-90 % band should hold 80 %" in run(job, "bands", "--replay", "--interval", 10, 90).out
    assert written(job, "--interval", 10, 90) == written(job)


@pytest.mark.parametrize(
    ("flags", "named"),
    [
        ("--replay --recorded", "--recorded"),
        ("--replay --record", "--record"),
        ("--recorded --record", "--record"),
        ("--recorded vhs.txt", "--recorded"),
        ("--recorded --observations mes.txt", "--observations"),
        ("--replay --max-age 6", "--max-age"),
        ("--delay 3", "--replay"),
        ("--replay --delay -1", "--delay"),
        ("--interval 90 10", "--interval"),
        ("--interval 7 95", "--interval"),
    ],
)
def test_options_that_do_not_go_together_are_refused(evaluated, flags, named):
    assert named in refused(evaluated, "bands", *flags.split())
    assert not (evaluated / "output/profound-record").exists()


def test_record_in_the_settings_file_does_not_hinder_a_look_back(job):
    write(job / "profound.toml", '[bands]\nrecord = true\nmethod = "adaptive"\nmax-age = 6\n')
    given = written(job)
    run(job, "bands", "--replay")
    assert written(job, "--recorded") == given


def test_a_task_for_a_scheduler_carries_the_content_of_its_files(job, monkeypatch):
    """The worker is on another machine: it finds neither the archive nor the temporary file of the inputs."""
    monkeypatch.setattr("profound.io.ingest.spool._IN_MEMORY_BYTES", 0)
    request = BandRequest("adaptive")
    write(job / "vhs.txt", texts.lila(issued([START])))
    with gauges_at_hand(load_plan(job), request) as [task]:
        here, sent = _new_bands(request, task)[0], pickle.dumps(_portable(task))
    shutil.rmtree(job)
    there = _new_bands(request, pickle.loads(sent))[0]
    assert there.bands.percentiles.tolist() == here.bands.percentiles.tolist()
