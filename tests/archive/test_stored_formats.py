"""Each release opens the stores in tests/data. They must never be written again."""

import json
import re
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import profound
from profound.archive.tables import forecast_bytes, forecasts_from
from profound.job.control.template import control_text
from profound.methods.pairs.deliveries import Issued, merge_forecasts
from tests import texts
from tests.commands.writing.continued import EVENTS, STORE, balance
from tests.jobs import ROOT, at, copy_job, ranked, refused, results, run, stamps, text_of, write


@pytest.fixture
def old(tmp_path):
    """Format 1, with windows. Its gauge B has an opening balance."""
    return shutil.copytree(ROOT / "tests/data/store-v1", tmp_path / "old")


def store_of(job):
    return {file.name: file.read_bytes() for file in (job / STORE).iterdir()}


def pairs_of(job):
    return profound.load_results(profound.load_plan(job)).pairs().query("station == 'A'")


def single_run(source, folder, events):
    copy_job(source, folder)
    write(
        folder / "profound.str", re.sub(r"(Fortschreiben: +)ja", r"\1nein", text_of(folder / "profound.str"))
    )
    run(folder, *stamps(*(hour for period in events for hour in period)))
    return folder


pytestmark = pytest.mark.filterwarnings("ignore:The opening balance")


def test_format_1_opens_whole_in_every_command_and_stays_as_it_is(old):
    before = store_of(old)
    status = json.loads(run(old, "status", "--json").out)
    assert status["format_version"] == 1 and [g["opening_balance"] for g in status["gauges"]] == [True, False]
    stored, found = pd.read_parquet(old / STORE / status["gauges"][1]["file"]), pairs_of(old)
    for column in ("forecast", "observed", "usable", "QuadAbw", "QuadAbw_shift", "Lag"):
        pd.testing.assert_series_equal(found[column], stored[column])
    for call in (
        ["status"],
        ["check"],
        ["report"],
        ["bands", "vhs.txt"],
        ["stability"],
        ["events"],
        ["compare", old, old],
    ):
        run(old, *call)
    assert "no earlier state" in refused(old, "undo") and store_of(old) == before


def test_format_1_continues_and_is_kept_aside(old, tmp_path):
    before = store_of(old)
    assert "upgraded to format 3" in run(old, *stamps(*EVENTS[2])).err
    single = single_run(ROOT / "tests/data/store-v1", tmp_path / "single", EVENTS)
    assert balance(old) == balance(single) and results(old, "A_*") == results(single, "A_*")
    assert all(
        (old / "output/profound-store-aside/format-1" / name).read_bytes() == data
        for name, data in before.items()
    )
    run(old, "undo")
    assert balance(old) == balance(single_run(ROOT / "tests/data/store-v1", tmp_path / "two", EVENTS[:2]))


def test_format_1_continues_with_no_old_input(old, tmp_path):
    write(old / "vhs.txt", "")
    write(old / "mes.txt", "")
    run(old, *stamps(*EVENTS[2]))
    single = single_run(ROOT / "tests/data/store-v1", tmp_path / "single", EVENTS[:2])
    assert balance(old) == balance(single) and results(old, "A_*") == results(single, "A_*")


def test_revised_and_withdrawn_measurements_reach_the_pairs_of_format_1(old):
    before = pairs_of(old).query("usable and lead_hours == 1 and QuadAbw_shift == 0")
    revised, withdrawn = before.iloc[0], before.iloc[1]
    times = revised.valid_time, withdrawn.valid_time, at(500)
    write(old / "new.txt", texts.lila({"A": dict(zip(times, (revised.forecast + 50, None, 1), strict=True))}))
    said = run(old, "add", "--observations", "new.txt").err
    assert "revised: 1" in said and "withdrawn: 1" in said
    run(old, "rebuild")
    after = pairs_of(old).query("lead_hours == 1").set_index("valid_time")
    assert after.QuadAbw[revised.valid_time] == 2500 and not after.usable[withdrawn.valid_time]
    assert max(ranked(old, measure="QuadAbw", stem="A")) == 2500


def test_a_pair_of_format_1_gives_way_to_its_forecast(old):
    pair = pairs_of(old).query("usable and lead_hours == 1").iloc[0]
    write(old / "new.txt", texts.lila({"A": {pair.issue_time: [pair.observed + 3]}}))
    run(old, "add", "--forecasts", "new.txt")
    now = pairs_of(old).query("issue_time == @pair.issue_time")
    assert now.forecast.fillna(0).tolist() == pytest.approx([pair.observed + 3, 0])


def test_rebuild_rename_and_forget_with_format_1(old):
    plan, count = profound.load_plan(old), len(pairs_of(old))
    only_a = replace(
        plan, gauges=(replace(plan.gauges[0], thresholds=(25.0, 31.0), event_thresholds=(20.0, 30.0)),)
    )
    write(old / "profound.str", control_text(replace(only_a, direction_percentile=60.0), "en"))
    assert "Perzentil Richtungsdef." in refused(old, "rebuild")
    write(old / "profound.str", control_text(only_a, "en"))
    run(old, "rebuild")
    classed = pairs_of(old).query("case > 0")
    assert ((classed.case - 1) % 3 == (classed.forecast > 25).astype(int) + (classed.forecast > 31)).all()
    run(old, "rename", "A", "Z")
    run(old, "rename", "Z", "A")
    assert len(pairs_of(old)) == count
    run(old, "forget", *stamps(10, 20), "--only", "measurements")
    assert not pairs_of(old).set_index("valid_time").sort_index().usable[at(10) : at(20)].any()
    run(old, "forget", *stamps(0, 20))
    assert pairs_of(old).issue_time.min() == at(21)


def test_format_2_opens_continues_and_returns_to_its_earlier_states(tmp_path):
    source = ROOT / "tests/data/store-v2"
    job = shutil.copytree(source, tmp_path / "job")
    status = json.loads(run(job, "status", "--json").out)
    assert [state["command"] for state in status["states"]] == ["add", "run", "run", ""]
    write(job / "vhs.txt", "")
    write(job / "mes.txt", "")
    run(job, *stamps(*EVENTS[2]))
    assert results(job) == results(single_run(source, tmp_path / "all", EVENTS))
    for _ in range(3):
        run(job, "undo")
    assert ranked(job, stem="A") == ranked(single_run(source, tmp_path / "first", EVENTS[:1]), stem="A")


def test_format_3_opens_with_the_settings_that_it_remembers(tmp_path):
    source = ROOT / "tests/data/store-v3"
    job, single = shutil.copytree(source, tmp_path / "job"), copy_job(source, tmp_path / "single")
    assert json.loads(run(job, "status", "--json").out)["format_version"] == 3
    run(job, *stamps(21, 40))
    flags = "--pick", "ICON", "--missing", "9999", "--forecasts-unit", "l/s"
    run(single, "add", *flags)
    run(single, *stamps(0, 20, 21, 40), *flags)
    assert results(job) == results(single) and 0 < max(ranked(job)) < 10


def test_members_are_kept_apart_and_survive_the_disk():
    def issued(members, values):
        count = len(members)
        heads = np.zeros(count, int), np.array(members), np.zeros(count, bool), np.ones(count, int)
        return Issued(*heads, np.full(count, 3600), np.array(values, float))

    merged, changes = merge_forecasts(issued(["1", "Ä"], [1, 2]), issued(["0", "1"], [3, 4]), True)
    back = forecasts_from(forecast_bytes(merged))
    assert dict(zip(back.member, back.value, strict=True)) == {"0": 3, "1": 4, "Ä": 2}
    assert (len(changes.new), len(changes.revised)) == (1, 1)
