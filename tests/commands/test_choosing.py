"""`--since`, `--until`, `--gauge` and `--group` in the commands that look at the archive."""

import json

import pandas as pd
import pytest

import profound
from profound.job.plan import Gauge
from tests.jobs import at, event, make_job, refused, run, synthetic, write
from tests.publishing import centre, deliver

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

NAMES = "Oberau", "Unterau"
SINCE, UNTIL = at(48).date(), at(24 * 26).date()
DATES = "--since", SINCE, "--until", UNTIL


def river(folder, names=NAMES, is_kept=lambda day: True):
    forecasts, measurements = synthetic(names=NAMES, hours=24 * 32)
    kept = {name: {t: row for t, row in forecasts[name].items() if is_kept(t.date())} for name in names}
    gauges = tuple(Gauge(name, (20.0, 30.0)) for name in names)
    run(make_job(folder, kept, measurements, gauges=gauges, events=(event(0, 24 * 33),)))
    return folder


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    folder = river(tmp_path_factory.mktemp("whole"))
    write(folder / "profound.toml", '[gauge.Oberau]\ngroup = "Rhein"\n')
    return folder


@pytest.fixture(scope="module")
def cut(tmp_path_factory):
    """A job that was given only the chosen gauge, and only the forecasts of the chosen days."""
    return river(tmp_path_factory.mktemp("cut"), NAMES[:1], lambda day: SINCE <= day <= UNTIL)


def test_the_workbook_is_that_of_the_chosen_forecasts(job, cut):
    run(job, "report", "--xlsx", "a.xlsx", *DATES, "--group", "Rhein")
    run(cut, "report", "--xlsx", "a.xlsx")
    found, expected = (pd.read_excel(folder / "a.xlsx", sheet_name=None) for folder in (job, cut))
    for name, sheet in expected.items():
        pd.testing.assert_frame_equal(found[name], sheet)


def test_stability_is_that_of_the_chosen_forecasts(job, cut):
    found = json.loads(run(job, "stability", "--json", *DATES, "--group", "Rhein").out)
    assert found == json.loads(run(cut, "stability", "--json").out)
    for flag in (DATES[:2], DATES[2:], ("--gauge", "Oberau"), ("--group", "Rhein")):
        assert f"--series and {flag[0]} exclude" in refused(job, "stability", "--series", "a.csv", *flag)


def test_the_first_job_chooses_what_is_compared(job, cut, tmp_path):
    chosen, expected = tmp_path / "a.csv", tmp_path / "b.csv"
    run(job, "compare", cut, cut, "--out", expected)
    said = run(job, "compare", job, job, *DATES, "--group", "Rhein", "--out", chosen).err
    assert chosen.read_bytes() == expected.read_bytes() and "Unterau" not in said
    assert "Unterau" in run(job, "compare", cut, job, "--out", chosen).err
    assert "Unterau" not in run(job, "compare", cut, job, "--gauge", "Oberau", "--out", chosen).err


def test_a_report_on_some_gauges_leaves_the_whole_one_alone(job):
    run(job, "report")
    whole, part = job / "output" / "report", job / "output" / "report-Rhein"
    before = {file: file.read_bytes() for file in whole.iterdir()}
    run(job, "report", "--group", "Rhein", *DATES)
    run(job, "report", "--group", "Rhein", *DATES, "--event", "2024040100", "2024042800")
    assert "pages would be lost" in refused(job, "report", "--gauge", "Oberau", "--out", whole)
    assert before == {file: file.read_bytes() for file in whole.iterdir()}
    pages = [file.read_text(encoding="utf-8") for file in part.glob("*.html")]
    assert len(pages) == 3
    assert all("only forecasts issued up to" in page and "Unterau" not in page for page in pages)
    assert "no usable pair" in run(job, "report", "--gauge", "Oberau", "--until", "2020-01-01").err


@pytest.mark.parametrize(
    "look_back",
    [
        lambda results, **dates: results.replay(**dates),
        lambda results, **dates: results.replay(method="adaptive", **dates),
        lambda results, **dates: results.outlook(replay=True, **dates),
    ],
)
def test_a_replay_ends_with_the_day_and_keeps_its_rows(job, look_back):
    results = profound.load_results(profound.load_plan(job))
    whole = look_back(results)
    expected = whole[whole.issue_time.dt.date <= UNTIL].reset_index(drop=True)
    assert len(expected) < len(whole)
    pd.testing.assert_frame_equal(look_back(results, until=UNTIL), expected)


@pytest.mark.parametrize("command", ["bands", "outlook"])
def test_a_record_ends_with_the_day_and_a_new_forecast_has_no_end(tmp_path, command):
    run(centre(tmp_path, 191))
    run(tmp_path, command, "--record")
    deliver(tmp_path, [192], range(192, 200))
    given = run(tmp_path, command, "--record", "--out", "new.csv") and (tmp_path / "new.csv").read_bytes()
    day = at(191).date()
    assert "only together with --replay" in refused(tmp_path, command, "--until", day)
    assert "--until a later date" in refused(tmp_path, command, "--replay", "--until", "2020-01-01")
    write(tmp_path / "profound.toml", f"until = {day}\n")
    run(tmp_path, command, "--out", "new.csv")
    assert (tmp_path / "new.csv").read_bytes() == given
    results = profound.load_results(profound.load_plan(tmp_path))
    recorded = (
        results.recorded if command == "bands" else lambda **more: results.outlook(recorded=True, **more)
    )
    assert set(recorded().issue_time) == {at(191)}
    assert set(recorded(until=at(192).date()).issue_time) == {at(191), at(192)}
    with pytest.raises(Exception, match="only together with replay"):
        results.outlook(until=day)
