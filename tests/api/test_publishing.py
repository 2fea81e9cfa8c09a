"""The API publishes, records and judges as the command does."""

import shutil
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

import profound
from tests.api.test_bands import frame
from tests.jobs import at, run, write
from tests.publishing import (
    ADAPTIVE,
    FLOW,
    START,
    centre,
    deliver,
    issued,
    measured,
    publish,
    record_files,
    written,
)

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(scope="module")
def evaluated(tmp_path_factory):
    folder = centre(tmp_path_factory.mktemp("centre"))
    run(folder)
    deliver(folder, [START + 1], [START + 1])
    return folder


@pytest.fixture
def job(evaluated, tmp_path):
    return shutil.copytree(evaluated, tmp_path / "job")


def loaded(job):
    return profound.load_results(profound.load_plan(job))


def assert_same(found, rows):
    """The file has three decimals, and -9999 where the frame has NaN."""
    cells = [row.decode().split(";") for row in rows]
    assert found.issue_time.dt.strftime("%d.%m.%Y %H:%M").tolist() == [row[1] for row in cells]
    numbers = found.loc[:, "case":"n"].fillna(-9999)
    np.testing.assert_allclose(numbers, np.array([row[4:18] for row in cells], float), atol=6e-4)


@pytest.mark.parametrize("method", ["empirical", "adaptive"])
@pytest.mark.parametrize("since", [None, "2024-04-01", date(2024, 4, 1)])
def test_the_newest_forecast(evaluated, method, since):
    rows = written(evaluated, "--method", method, *(["--since", since] if since else []))
    assert_same(loaded(evaluated).bands(method=method, since=since), rows)


def test_straight_after_add(tmp_path):
    run(centre(tmp_path), "add")
    assert_same(loaded(tmp_path).bands(method="adaptive"), written(tmp_path, *ADAPTIVE))


def test_an_old_forecast_and_a_doubtful_reading_are_warned_of(evaluated):
    with pytest.warns(UserWarning, match="is old"):
        loaded(evaluated).bands(max_age=6)
    with pytest.warns(UserWarning, match="is doubtful"):
        found = loaded(evaluated).bands(None, frame(measured({START + 1: 200})), method="adaptive")
    assert found.doubtful_reading.all()


def test_a_late_reading_gets_what_the_delayed_replay_gives(job):
    deliver(job, [START + 3])
    results = loaded(job)
    new, replayed = results.bands(method="adaptive"), results.replay(method="adaptive", delay=2)
    assert_same(replayed, written(job, "--replay", *ADAPTIVE, "--delay", 2))
    last = replayed[replayed.issue_time == at(START + 3)]
    assert (new.measurement_age_hours == 2).all() and len(last)
    np.testing.assert_allclose(
        last.loc[:, "p05":"p95"], new[new.lead_hours.isin(last.lead_hours)].loc[:, "p05":"p95"]
    )


def test_the_api_and_the_command_share_one_record(job):
    given = publish(job)
    deliver(job, [START + 2], [START + 2])
    ours = loaded(job).bands(method="adaptive", record=True, exceedance=True)
    given += written(job, *ADAPTIVE)
    deliver(job, readings=range(START + 3, START + 9))
    found = loaded(job).recorded(exceedance=True)
    assert written(job, "--recorded") == given
    assert_same(found, given)
    pd.testing.assert_frame_equal(found[ours.columns][6:].reset_index(drop=True), ours, atol=6e-4)
    assert found.observed.tolist() == FLOW[START + 2 : START + 8] + FLOW[START + 3 : START + 9]
    scores = loaded(job).band_scores(recorded=True).set_index(["bands", "lead_hours"])
    for lead in (1, 3, 6):
        rows = found[found.lead_hours == lead]
        assert scores.n["recorded", lead] == scores.n["replayed", lead] == 2
        assert scores.inside["recorded", lead] == rows.observed.between(rows.p05, rows.p95).mean()


@pytest.mark.parametrize("interval", [(5, 95), (20, 80)])
def test_the_scores_are_those_of_the_replayed_rows(evaluated, interval):
    results, low, high = loaded(evaluated), *(f"p{end:02}" for end in interval)
    scores = results.band_scores(method="adaptive", interval=interval).set_index("lead_hours")
    said = run(evaluated, "bands", "--replay", *ADAPTIVE, "--interval", *interval).out
    for lead, rows in results.replay(method="adaptive").dropna(subset="observed").groupby("lead_hours"):
        judged = rows.tail(scores.n[lead])  # the first ones have too few errors before them
        assert scores.inside[lead] == pytest.approx(judged.observed.between(judged[low], judged[high]).mean())
        assert any(line.split()[:2] == [f"{lead:g}", str(len(judged))] for line in said.splitlines()), said


def test_the_settings_file_is_honoured(job):
    plain = written(job)
    settings = (
        '[bands]\nmethod = "adaptive"\nexceedance = true\nrecord = true\n[gauge.Oberau]\nsince = 2024-04-01\n'
    )
    write(job / "profound.toml", settings)
    found = loaded(job).bands()
    assert "exceedance_1" in found and not record_files(job)
    assert_same(found, written(job))
    assert set(loaded(job).bands(method="empirical").basis) == {"case"}
    write(job / "profound.toml", '[bands]\nmethod = "adaptive"\n')
    assert_same(profound.load_results(replace(profound.load_plan(job), control_file=None)).bands(), plain)


def test_what_cannot_be_done_is_refused(evaluated):
    results, hours = loaded(evaluated), range(START + 1)
    for arguments in (
        {"interval": (90, 10)},
        {"interval": (5,)},
        {"interval": 5},
        {"delay": -1},
        {"since": "May"},
    ):
        with pytest.raises(profound.UserError, match=next(iter(arguments))):
            results.band_scores(**arguments)
    with pytest.raises(profound.UserError, match="Nothing is recorded"):
        results.recorded()
    unfiled = profound.evaluate(profound.load_plan(evaluated), frame(issued(hours)), frame(measured(hours)))
    assert set(unfiled.bands().issue_time) == {at(START)}
    for call in (unfiled.recorded, lambda: unfiled.bands(record=True)):
        with pytest.raises(profound.UserError, match="record"):
            call()
