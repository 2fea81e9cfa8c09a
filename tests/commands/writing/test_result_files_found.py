"""What a run makes of the CSV files that it finds: changed, restored, or an opening balance."""

import re
import shutil

import pytest

from profound.job.plan import Gauge
from tests.commands.writing.continued import (
    BASE,
    EVENTS,
    METHODS,
    STORE,
    at_once,
    balance,
    everything,
    one_by_one,
)
from tests.jobs import (
    control,
    leads,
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


@pytest.fixture
def job(tmp_path):
    return one_by_one(tmp_path / "job", EVENTS[:2], **BASE)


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
def test_a_damaged_rank_file_is_kept_aside_and_stops_no_night(job, tmp_path, damage):
    file = job / "output/Oberau_Rang_AbsAbw_006h.csv"
    damaged = write(file, damage(text_of(file))).read_bytes()
    assert file.name in run(job, *stamps(*EVENTS[2])).err
    assert results(job) == results(at_once(tmp_path / "b", EVENTS, **BASE))
    assert (job / "output/profound-store-aside/0001" / file.name).read_bytes() == damaged


@pytest.mark.parametrize("saved", [str.encode, by_excel])
def test_restored_csv_files_return_the_archive_to_their_state(tmp_path, saved):
    job = one_by_one(tmp_path / "a", EVENTS[:1], **BASE)
    backup = {file: text_of(file) for file in job.rglob("*.csv")}
    run(control(job, **BASE, continuation=True), *stamps(*EVENTS[1]))
    for file, text in backup.items():
        write(file, saved(text))
    assert "returns to that earlier state" in run(job, *stamps(*EVENTS[2])).err
    assert results(job) == results(at_once(tmp_path / "b", EVENTS[::2], **BASE))


def test_files_of_another_evaluation_become_the_opening_balance(job, tmp_path):
    before, other = results(job), at_once(tmp_path / "other", [(60, 65)], **BASE)
    for file in other.rglob("*.csv"):
        write(job / file.relative_to(other), file.read_bytes())
    assert "opening balance" in run(job, *stamps(*EVENTS[2])).err
    assert balance(job) == balance(at_once(tmp_path / "b", [(60, 65), EVENTS[2]], **BASE))
    run(job, "undo")
    assert results(job) == before


def test_files_that_were_only_saved_again_leave_the_store_in_force(job, tmp_path):
    for file in job.glob("output/*.csv"):
        write(file, by_excel(text_of(file)))
    run(job, *stamps(*EVENTS[2]))
    assert results(job) == results(at_once(tmp_path / "b", EVENTS, **BASE))


@pytest.mark.parametrize(
    "relabel",
    [
        lambda text: text.replace("Hit;", "Hits;").replace("Miss;", "Misses;"),
        lambda text: re.sub(r"(?m)^(Hit;.*\n)(False Alarm;.*\n)(Miss;.*\n)", r"\3\1\2", text),
        lambda text: re.sub(r"(?m)^(Hit|False Alarm|Miss|Correct Negative);", r"Feld;", text),
        lambda text: re.sub(r"VHS-Dauer \[h\]: ([\d.]+);", r"Vorhersagedauer;\1\n", text).replace(";;", ";"),
    ],
)
def test_contingency_tables_are_read_by_their_structure(job, tmp_path, relabel):
    shutil.rmtree(job / STORE)
    file = job / "output/OberauKategorischeFehler.csv"
    assert relabel(text_of(file)) != text_of(file)
    write(file, relabel(text_of(file)))
    run(job, *stamps(*EVENTS[2]))
    assert balance(job) == balance(at_once(tmp_path / "b", EVENTS, **BASE))


def test_going_on_without_tables_that_cannot_be_read(job, tmp_path):
    shutil.rmtree(job / STORE)
    file = write(job / "output/OberauKategorischeFehler.csv", "Tafel;1;2\nja;3;4\nnein;5;6\n")
    theirs, message = results(job), refused(job, *stamps(*EVENTS[2]))
    assert "our layout is assumed" in message and "--without-tables" in message and "Excel" not in message
    assert "do not include the opening balance" in run(job, *stamps(*EVENTS[2]), "--without-tables").err
    assert file.read_bytes() == results(at_once(tmp_path / "b", EVENTS[2:], **BASE))[file.name]
    assert ranked(job) == ranked(at_once(tmp_path / "c", EVENTS, **BASE))
    run(job, "undo")
    assert results(job) == theirs


@pytest.mark.parametrize("every", [1, 3, 6])
def test_the_day_after_an_opening_balance_is_no_overlap(tmp_path, every):
    job = at_once(tmp_path, [(24, 47)], synthetic(every=every), **BASE)
    shutil.rmtree(job / STORE)
    assert "count twice" not in run(control(job, **BASE, continuation=True), *stamps(48, 71)).err
    assert "count twice" not in run(job, *stamps(0, 23)).err
    assert "count twice" in run(job, *stamps(36, 60)).err


def test_rebuild_names_what_an_opening_balance_cannot_follow(job, tmp_path):
    shutil.rmtree(job / STORE)
    run(job, *stamps(*EVENTS[2]))
    before, other = results(job), BASE | {"gauges": (Gauge("Oberau", (22.0, 30.0)),)}
    message = refused(control(job, **other, continuation=True), "rebuild")
    assert "Schwellenwerte" in message and "--without-history" in message and results(job) == before
    assert (
        "nothing for: 8 h" in run(control(job, **BASE, leads=leads(1, 8), continuation=True), "rebuild").err
    )
    run(control(job, **BASE, continuation=True), "rebuild")
    assert results(job) == before
    run(control(job, **other, continuation=True), "rebuild", "--without-history")
    assert results(job) == results(at_once(tmp_path / "b", EVENTS[2:], **other))
