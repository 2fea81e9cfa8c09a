"""A continued evaluation equals a single run, and never loses or doubles a result."""

import json
import re
import shutil
from itertools import pairwise

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from profound.job.plan import Gauge
from tests import texts
from tests.commands.writing.continued import BASE, EVENTS, METHODS, STORE, at_once, everything, one_by_one
from tests.jobs import (
    at,
    control,
    leads,
    make_job,
    ranked,
    refused,
    results,
    rows,
    run,
    stamps,
    synthetic,
    write,
)


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=5)
@given(
    seed=st.integers(0, 999),
    order=st.lists(st.sampled_from(EVENTS), max_size=2).flatmap(lambda x: st.permutations(EVENTS + x)),
)
def test_events_in_any_order_and_repeated_give_a_single_run(tmp_path_factory, method, seed, order):
    data, folder = synthetic(seed), tmp_path_factory.mktemp("job")
    continued = one_by_one(folder / "a", order, data, **METHODS[method])
    assert results(continued) == results(at_once(folder / "b", EVENTS, data, **METHODS[method]))


@pytest.mark.parametrize("method", [name for name in METHODS if name != "windows"])
@settings(max_examples=4)
@given(cuts=st.sets(st.integers(30, 110), min_size=1, max_size=4))
def test_any_cut_into_nights_gives_a_single_run(tmp_path_factory, method, cuts):
    nights, folder = (
        [(a, b - 1) for a, b in pairwise([0, *sorted(cuts), 121])],
        tmp_path_factory.mktemp("job"),
    )
    assert results(one_by_one(folder / "a", nights, **METHODS[method])) == results(
        at_once(folder / "b", [(0, 120)], **METHODS[method])
    )


def test_a_late_measurement_fills_its_gap_and_a_lost_one_takes_nothing_away(tmp_path):
    forecasts, plan = (
        {"Oberau": {at(0): [10, 10], at(1): [10, 10]}},
        {"leads": leads(1), "case_method": "blfu"},
    )
    run(make_job(tmp_path, forecasts, {"Oberau": {at(0): 9, at(1): 11}}, **plan))
    run(make_job(tmp_path, forecasts, {"Oberau": {at(1): 11, at(2): 15}}, **plan, continuation=True))
    assert ranked(tmp_path) == [1, 5] and len(rows(tmp_path / "protokoll-fehlende-wertepaare.csv")) == 2
    run(make_job(tmp_path, forecasts, {"Oberau": {at(1): 11, at(2): 17}}, **plan, continuation=True))
    complete = results(tmp_path)
    run(make_job(tmp_path, forecasts, "", **plan, continuation=True))
    assert ranked(tmp_path) == [1, 7] and results(tmp_path) == complete


def test_later_input_is_converted_to_the_stored_unit_and_zone(tmp_path):
    def night(hour, scale, **stated):
        data = {"Oberau": {at(hour): [2 * scale, 1]}}, {"Oberau": {at(hour + 1): 3 * scale}}
        return [texts.lila(side, **stated) for side in data]

    run(make_job(tmp_path, *night(1, 1, zone="UTC+1")))
    run(make_job(tmp_path, *night(0, 1000, unit="l/s", zone="UTC"), continuation=True))
    assert ranked(tmp_path) == [1]


@pytest.fixture
def job(tmp_path):
    return one_by_one(tmp_path / "job", EVENTS[:2], **BASE)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"gauges": (Gauge("Oberau", (20.0, 31.0)),)}, '"Schwellenwerte" was 20 30 and is now 20 31'),
        ({"leads": leads(1, 3)}, "was 1 3 6 and is now 1 3"),
        ({"measures": ("AbsAbw",)}, '"Zeitfehler" was ja and is now nein'),
        ({"case_method": "iksms-alt"}, "was IKSMS and is now IKSMS-ALT"),
        ({"strict": True}, "was Standard and is now Streng"),
        ({"merged_ranges": (1,)}, "Bereiche zusammengef."),
        ({"quantity": "W"}, "holds the quantity Q"),
    ],
)
def test_changed_settings_are_refused_and_change_nothing(job, change, words):
    before = everything(job)
    assert words in refused(control(job, **BASE | change, continuation=True), *stamps(70, 80))
    assert words in refused(job, "check") and everything(job) == before


def test_a_changed_flag_is_refused(job):
    assert "--keep-zeros" in refused(job, *stamps(70, 80), "--keep-zeros")
    assert "was 12 and is now 6" in refused(job, *stamps(70, 80), "--lag-window", 6)


def test_a_fresh_run_warns_of_what_it_gives_up_and_can_be_undone_weeks_later(job):
    before = results(job)
    assert "profound undo" in run(control(job, **BASE), *stamps(100, 110)).err
    assert "undo" not in run(job, *stamps(100, 110)).err
    for _ in range(14):
        run(job, *stamps(100, 110))
    for _ in range(10):
        run(job, "undo")
    assert "undid 6 changes" in run(job, "undo").err and results(job) == before


def test_a_job_with_nothing_to_continue_is_refused(tmp_path):
    assert "no earlier results" in refused(make_job(tmp_path, **BASE, continuation=True), *stamps(0, 9))


def test_a_gauge_joins_with_a_warning_and_one_taken_out_keeps_all(tmp_path):
    gauges, data = (Gauge("A", (20.0, 30.0)), Gauge("B", (20.0, 30.0))), synthetic(names="AB")
    job = one_by_one(tmp_path / "a", EVENTS[:1], data, **BASE, gauges=gauges[:1])
    files, listed = results(job, "A*.csv"), rows(job / "protokoll-vorhandene-vhs.csv")[2:]
    ran = run(control(job, **BASE, gauges=gauges[1:], continuation=True), *stamps(*EVENTS[2]))
    alone = at_once(tmp_path / "b", EVENTS[2:], data, **BASE, gauges=gauges[1:])
    assert '"B" has no earlier results, and joins' in ran.err
    assert results(job, "A*.csv") == files and results(job, "B*.csv") == results(alone, "B*.csv")
    assert rows(job / "protokoll-vorhandene-vhs.csv") == rows(alone / "protokoll-vorhandene-vhs.csv") + listed


def test_a_new_gauge_joins_after_a_fresh_run_of_its_own(tmp_path):
    gauges, data = (Gauge("A", (20.0, 30.0)), Gauge("B", (20.0, 30.0))), synthetic(names="AB")
    job = one_by_one(tmp_path / "a", EVENTS[:2], data, **BASE, gauges=gauges[:1])
    at_once(job, EVENTS[:2], data, **BASE, gauges=gauges[1:])
    run(control(job, **BASE, gauges=gauges, continuation=True), *stamps(*EVENTS[2]))
    assert results(job) == results(at_once(tmp_path / "b", EVENTS, data, **BASE, gauges=gauges))


def test_awkward_gauges_survive_storing_copying_and_continuing(tmp_path):
    names = ("0123", "123", "Leer", "a/b", "A/B")
    data, plan = synthetic(names=names), BASE | {"gauges": tuple(Gauge(name, (20.0, 30.0)) for name in names)}
    data[0]["Leer"] = {issue: [None] * 8 for issue in data[0]["Leer"]}
    data[1]["Leer"] = dict.fromkeys(data[1]["Leer"])
    job = shutil.copytree(one_by_one(tmp_path / "a", EVENTS[:2], data, **plan), tmp_path / "copy")
    shutil.rmtree(tmp_path / "a")
    run(job, *stamps(*EVENTS[2]))
    assert results(job) == results(at_once(tmp_path / "b", EVENTS, data, **plan))


def test_a_newer_or_damaged_store_is_refused_with_the_remedy(job):
    manifest, (table,) = job / STORE / "manifest.json", (job / STORE).glob("*/forecasts-2024-03.*")
    for file, damage, words in [
        (
            manifest,
            lambda data: data.replace(b'"format_version": ', b'"format_version": 9'),
            "newer version",
        ),
        (manifest, lambda data: data.replace(b"20.0", b"21.0"), "Restore"),
        (manifest, lambda data: data[:50], "Restore"),
        (table, lambda data: data[:200] + b"x" + data[201:], "Restore"),
    ]:
        intact = file.read_bytes()
        write(file, damage(intact))
        before = everything(job)
        assert words in refused(job, *stamps(70, 80)) and words in refused(job, "status")
        assert everything(job) == before
        write(file, intact)


def test_status_and_the_store_in_pandas(job):
    (gauge,) = json.loads(run(job, "status", "--json").out)["gauges"]
    assert gauge["periods"] == [[at(3).isoformat(), at(55).isoformat()]] and gauge["settings"]["leads"] == [
        1,
        3,
        6,
    ]
    assert gauge["pairs"] == sum(len(ranked(job, lead)) for lead in (1, 3, 6))
    assert re.search(
        rf"Oberau +{gauge['pairs']} .*28.03.2024 03:00 - 30.03.2024 07:00", run(job, "status").out
    )
    forecasts, measured = (
        pd.concat(pd.read_parquet(job / STORE / name) for name in gauge[kind]["files"])
        for kind in ("forecasts", "measurements")
    )
    issued, values = (side["Oberau"] for side in synthetic())
    assert list(forecasts.itertuples(index=False)) == [
        (issue, 3600 * step, value)
        for issue, found in issued.items()
        for step, value in enumerate(found, 1)
        if value is not None
    ]
    assert dict(measured.dropna().itertuples(index=False)) == {
        t: v for t, v in values.items() if v is not None
    }


def test_without_rank_files_all_else_is_the_same_and_none_is_left(job, tmp_path):
    write(job / "output/Oberau_Rang_Quot_099h.csv", "of an older job")
    before, whole = results(job, "*_00[136]h.csv"), results(at_once(tmp_path / "b", EVENTS, **BASE))
    for _ in range(2):
        run(job, *stamps(*EVENTS[2]), "--no-ranks")
        assert results(job) == {name: data for name, data in whole.items() if "_Rang_" not in name}
    run(job, "rebuild")
    assert results(job) == whole
    run(job, "rebuild", "--no-ranks")
    tables = write(
        job / "output/OberauKategorischeFehler.csv",
        whole["OberauKategorischeFehler.csv"].replace(b"Hit;", b"Hit;1"),
    )
    assert (
        not results(job, "*_Rang_*")
        and "The archive counts" in run(job, *stamps(*EVENTS[2]), "--no-ranks").err
    )
    assert tables.read_bytes() == whole[tables.name]
    for _ in range(5):
        run(job, "undo")
    assert results(job, "*_Rang_*") == before
