"""A continued evaluation equals a single run, and never loses or doubles a result."""

import json
import re
import shutil
from itertools import pairwise

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from profound.control.plan import MEASURES, Gauge, Lead
from tests import texts
from tests.jobs import (
    ROOT,
    at,
    control,
    copy_job,
    leads,
    make_job,
    ranked,
    refused,
    results,
    rows,
    run,
    stamps,
    synthetic,
    text_of,
    write,
)

BASE = {"events_from_call": True, "measures": ("AbsAbw", "QuadAbw", "Lag"), "categorical": True}
METHODS = {
    "blfu": BASE | {"case_method": "blfu", "categorical": False},
    "iksms": BASE | {"strict": True},
    "old": BASE | {"case_method": "iksms-alt"},
    "maxima": BASE
    | {
        "evaluation": "maxima",
        "leads": (Lead(4.0, start=1.0), Lead(8.0, start=5.0)),
        "measures": MEASURES[:5],
    },
    "windows": BASE | {"windows": True, "leads": (Lead(1.0, 1.0), Lead(6.0, 3.0))},
}
EVENTS = [(3, 30), (31, 55), (70, 118)]
STORE = "output/profound-store"


def one_by_one(folder, events, data=(), **plan):
    make_job(folder, *data, **plan)
    for number, period in enumerate(events):
        run(control(folder, **plan, continuation=number > 0), *stamps(*period))
    return folder


def at_once(folder, events, data=(), **plan):
    run(make_job(folder, *data, **plan), *stamps(*(hour for period in events for hour in period)))
    return folder


def balance(folder):
    return {
        name: data for name, data in results(folder).items() if re.search("Rang|Kategorisch|protokoll", name)
    }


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


def by_excel(text):
    text = re.sub(r"(?<=;)(-?\d+)\.(\d*?)0*(?=;)", lambda m: f"{m[1]},{m[2]}".rstrip(","), text)
    return text.replace("\n", ";;;\r\n").encode("utf-8-sig")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("saved", [str.encode, by_excel])
def test_continuing_from_the_csv_files_alone(tmp_path, method, saved):
    job = one_by_one(tmp_path / "a", EVENTS[:1], **METHODS[method])
    shutil.rmtree(job / STORE)
    for file in job.rglob("*.csv"):
        write(file, saved(text_of(file))) if file.name in balance(job) else file.unlink()
    control(job, **METHODS[method], continuation=True)
    for period in (EVENTS[2], EVENTS[2]):
        assert "SkillScorePer is -9999" in run(job, *stamps(*period)).err
    assert balance(job) == balance(at_once(tmp_path / "b", EVENTS[::2], **METHODS[method]))
    assert {
        cell for row in rows(job / "output/Oberau_Mittel_SkillScorePer.csv")[-3:] for cell in row[1:]
    } == {"-9999.000"}
    assert "count twice" in run(job, *stamps(*EVENTS[0])).err


@pytest.fixture
def job(tmp_path):
    return one_by_one(tmp_path / "job", EVENTS[:2], **BASE)


def everything(folder):
    return {
        file: file.read_bytes()
        for file in folder.rglob("*")
        if file.is_file() and file.suffix not in (".log", ".str")
    }


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"gauges": (Gauge("Oberau", (20.0, 31.0)),)}, '"Schwellenwerte" was 20 30 and is now 20 31'),
        ({"leads": leads(1, 3)}, "was 1 3 6 and is now 1 3"),
        ({"measures": ("AbsAbw",)}, '"Zeitfehler" was ja and is now nein'),
        ({"case_method": "iksms-alt"}, "was IKSMS and is now IKSMS-ALT"),
        ({"strict": True}, "was Standard and is now Streng"),
        ({"merged_ranges": (1,)}, "Bereiche zusammengef."),
        ({"gauges": (Gauge("Neu", (20.0, 30.0)),)}, '"Neu" has no earlier results'),
    ],
)
def test_changed_settings_are_refused_and_change_nothing(job, change, words):
    before = everything(job)
    assert words in refused(control(job, **BASE | change, continuation=True), *stamps(70, 80))
    assert words in refused(job, "check") and everything(job) == before


def test_a_changed_flag_is_refused(job):
    assert "--keep-zeros" in refused(job, *stamps(70, 80), "--keep-zeros")
    assert "was 12 and is now 6" in refused(job, *stamps(70, 80), "--lag-window", 6)


@pytest.mark.parametrize(
    "change",
    [
        {"merged_ranges": (1,)},
        {"strict": True},
        {"gauges": (Gauge("Oberau", (20.0, 31.0)),)},
        {"windows": True},
    ],
)
def test_the_headers_of_csv_files_are_checked_against_the_settings(job, change):
    shutil.rmtree(job / STORE)
    before = everything(job)
    assert "in this file" in refused(control(job, **BASE | change, continuation=True), *stamps(70, 80))
    assert everything(job) == before


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: re.sub(r"(?<=;)(-?[1-9])\.(\d{5})", r"\1\2", text),  # the point read as a thousands mark
        lambda text: re.sub(r"(?m)^3;.*\n", "", text),
        lambda text: text[:-25],
        lambda text: "",
    ],
)
def test_a_damaged_rank_file_is_refused(job, damage):
    file = job / "output/Oberau_Rang_AbsAbw_006h.csv"
    write(file, damage(text_of(file)))
    assert f"{file.name}" in refused(job, *stamps(70, 80))
    file.unlink()
    run(job, *stamps(70, 80))
    assert file.exists()


def test_restored_csv_files_win_and_the_store_is_set_aside(tmp_path):
    job = one_by_one(tmp_path / "a", EVENTS[:1], **BASE)
    backup = {file: file.read_bytes() for file in job.rglob("*.csv")}
    run(control(job, **BASE, continuation=True), *stamps(*EVENTS[1]))
    for file, data in backup.items():
        write(file, data)
    assert "opening balance" in run(job, *stamps(*EVENTS[2])).err
    assert balance(job) == balance(at_once(tmp_path / "b", EVENTS[::2], **BASE))
    assert (job / "output/profound-store-aside/0001/manifest.json").is_file()


def test_files_that_were_only_saved_again_leave_the_store_in_force(job, tmp_path):
    for file in job.glob("output/*.csv"):
        write(file, by_excel(text_of(file)))
    run(job, *stamps(*EVENTS[2]))
    assert results(job) == results(at_once(tmp_path / "b", EVENTS, **BASE))


def test_a_fresh_run_keeps_a_continued_store_aside_and_it_can_be_put_back(job, tmp_path):
    assert "profound-store-aside" in run(control(job, **BASE), *stamps(100, 110)).err
    assert "aside" not in run(job, *stamps(100, 110)).err
    shutil.rmtree(job / STORE)
    (job / "output/profound-store-aside/0001").rename(job / STORE)
    run(control(job, **BASE, continuation=True), *stamps(*EVENTS[2]))
    assert results(job) == results(at_once(tmp_path / "b", EVENTS, **BASE))


def test_five_stores_are_kept_aside(tmp_path):
    for _ in range(8):
        one_by_one(tmp_path, EVENTS[:2], events_from_call=True)
    assert sorted(p.name for p in tmp_path.glob("output/profound-store-aside/*")) == [
        f"000{n}" for n in range(3, 8)
    ]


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
    manifest, (table,) = job / STORE / "manifest.json", (job / STORE).glob("*.parquet")
    for file, damage, words in [
        (
            manifest,
            lambda data: data.replace(b'"format_version": 1', b'"format_version": 2'),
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
    frame = pd.read_parquet(job / STORE / gauge["file"]).query("usable and lead_seconds == 3600")
    assert sorted(frame["AbsAbw"]) == ranked(job) and frame["issue_time"].min() >= at(2)


def test_the_store_of_format_version_1_opens_and_continues(tmp_path):
    """tests/data/store-v1 must never be written again. Its first gauge, B, has an opening balance."""
    job = shutil.copytree(ROOT / "tests/data/store-v1", tmp_path / "old")
    gauges = json.loads(run(job, "status", "--json").out)["gauges"]
    assert [gauge["opening_balance"] for gauge in gauges] == [True, False]
    run(job, *stamps(*EVENTS[2]))
    single = copy_job(ROOT / "tests/data/store-v1", tmp_path / "single")
    write(
        single / "profound.str", re.sub(r"(Fortschreiben: +)ja", r"\1nein", text_of(single / "profound.str"))
    )
    run(single, *stamps(*(hour for period in EVENTS for hour in period)))
    assert balance(job) == balance(single) and results(job, "A_*") == results(single, "A_*")
