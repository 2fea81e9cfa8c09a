"""A damaged file stops one gauge, `repair` mends the archive, and `undo --redo` takes back an undo."""

import json
import shutil

import pytest

from profound.job.plan import Gauge
from tests import texts
from tests.jobs import at, cli, control, make_job, refused, results, run, stamps, statistics, synthetic, write

NAMES = ("Oberau", "Unterau")
NIGHTLY = {
    "gauges": tuple(Gauge(name, (20.0, 30.0)) for name in NAMES),
    "events": (),
    "events_from_call": True,
}
FORECASTS, MEASUREMENTS = synthetic(names=NAMES, hours=144)  # April begins at hour 96


def deliver(job, first, last):
    for name, data in (("vhs.txt", FORECASTS), ("mes.txt", MEASUREMENTS)):
        part = {
            gauge: {t: v for t, v in own.items() if at(first) <= t <= at(last)} for gauge, own in data.items()
        }
        write(job / name, texts.lila(part))
    return stamps(first, last)


@pytest.fixture
def job(tmp_path):
    """Two nights in March, and one that reaches into April."""
    job = make_job(tmp_path / "job", **NIGHTLY)
    run(job, *deliver(job, 0, 23))
    control(job, **NIGHTLY, continuation=True)
    run(job, *deliver(job, 24, 47))
    run(job, *deliver(job, 48, 119))
    return job


def status(job):
    return json.loads(cli(job, "status", "--json").out)


def spoil(job, number=0):
    file = job / "output/profound-store" / status(job)["gauges"][0]["forecasts"]["files"][number]
    file.write_bytes(b"rubbish")
    return file


def own(job, gauge):
    return {name: data for name, data in statistics(job).items() if name.startswith(gauge)}


@pytest.mark.parametrize("flags", [("--jobs", 1), ("--jobs", 2, "--quiet")])
def test_the_other_gauges_go_on(job, tmp_path, flags):
    sound, before = shutil.copytree(job, tmp_path / "sound"), own(job, "Oberau")
    run(sound, *deliver(sound, 120, 143))
    file = spoil(job)
    message = refused(job, *deliver(job, 120, 143), *flags)
    assert message.count(file.name) == 1 and "profound repair" in message
    assert own(job, "Unterau") == own(sound, "Unterau") and own(job, "Oberau") == before
    assert file.name in refused(job, "rebuild") and own(job, "Oberau") == before
    assert file.name in refused(job, "report") and file.name in refused(job, "status")
    bands = cli(job, "bands")
    assert bands.status == 2 and "Unterau;" in bands.out and "Oberau;" not in bands.out


@pytest.mark.parametrize(
    ("number", "month", "loss"), [(0, "2024-03", "earlier state"), (1, "2024-04", "are lost")]
)
def test_after_repair_the_month_can_be_delivered_again(job, number, month, loss):
    before = results(job)
    spoil(job, number)
    said = run(job, "repair").err
    assert f'forecasts of "Oberau" for {month}' in said and loss in said and "Unterau" not in said
    assert [file.read_bytes() for file in job.glob("output/*/damaged-*/*")] == [b"rubbish"]
    assert status(job)["faults"] == [] and "are sound" in run(job, "repair").out
    deliver(job, 0, 119)
    run(job, "add")
    run(job, "rebuild")
    assert results(job) == before


def test_a_file_that_another_gauge_has_too_is_restored_whole(job):
    before = results(job)
    for file in job.glob("output/profound-store/gauge-Oberau/periods*"):
        file.unlink()
    assert "Warning" not in run(job, "repair").err
    run(job, "rebuild")
    assert results(job) == before


def test_repair_brings_back_nothing_that_was_forgotten(job):
    run(job, "forget", *stamps(0, 23))
    spoil(job)
    assert "2024-03 are lost" in run(job, "repair").err


@pytest.mark.parametrize("pattern", ["states/000001.json", "gauge-Oberau/forecasts-2024-03*"])
def test_status_names_a_kept_state_that_lacks_a_file(job, pattern):
    present = status(job)["gauges"][0]["forecasts"]["files"]
    store = job / "output/profound-store"
    file = next(one for one in store.glob(pattern) if one.relative_to(store).as_posix() not in present)
    file.unlink()
    assert file.name in run(job, "status").err and len(status(job)["faults"]) == 1
    run(job, "repair")
    assert status(job)["faults"] == []


def test_a_damaged_table_of_contents_gives_way_to_the_last_kept_state(job):
    before = statistics(job)
    (job / "output/profound-store/manifest.json").write_text("{")
    assert "State 2 " in run(job, "repair").err
    run(job, *deliver(job, 48, 119))
    assert statistics(job) == before


def test_redo_takes_back_each_undo(job):
    states = []
    for _ in range(3):
        states.append((results(job), status(job)["gauges"]))
        run(job, "undo")
    for expected in reversed(states):
        run(job, "undo", "--redo")
        assert (results(job), status(job)["gauges"]) == expected
    assert "Nothing has been undone" in refused(job, "undo", "--redo")
    run(job, "undo")
    assert results(job) == states[1][0]


def test_another_change_ends_the_way_back(job):
    run(job, "undo")
    run(job, "add")
    assert "Nothing has been undone" in refused(job, "undo", "--redo")


def test_the_record_follows_a_rename_that_is_redone(job):
    run(job, "bands", "--record")
    run(job, "rename", "Oberau", "Neuau")
    run(job, "undo")
    run(job, "undo", "--redo")
    assert sorted(one.name[:5] for one in job.glob("output/profound-record/[A-Z]*/")) == ["Neuau", "Unter"]
