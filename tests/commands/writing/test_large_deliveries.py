"""A delivery that is too large for memory waits on disk, and is taken in by portions."""

import errno
import os
import pickle
import tempfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from profound.archive.entries import Holdings
from profound.archive.gauge_archive import GaugeArchive
from profound.commands import run as run_command
from profound.commands.writing.task import GaugeTask
from profound.io.formats.batches import Label, in_memory, make_batch
from profound.io.ingest import portions, spool
from profound.job.plan import Gauge
from profound.messages import UserError, say
from tests import texts
from tests.jobs import PLAN, at, event, formats, make_job, refused, results, run, synthetic, text_of

MONTHS = 24 * 100
LONG = {"events": (event(0, MONTHS + 10),), "categorical": True}


def as_if_large(patch):
    patch.setattr(spool, "_IN_MEMORY_BYTES", 0)
    patch.setattr(spool, "_ROWS_PER_FLUSH", 7)
    patch.setattr(portions, "VALUES_PER_PORTION", 1)


@pytest.fixture
def temporary(tmp_path, monkeypatch):
    (tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))
    return tmp_path / "temporary"


def rows_of(batch):
    names = [batch.labels[label].name for label in batch.pieces["label"]]
    ends = np.cumsum(batch.pieces["length"]).tolist()
    return [
        (name, batch.time[start:stop].tolist(), batch.value[start:stop].tolist())
        for name, start, stop in zip(names, [0, *ends], ends, strict=False)
    ]


@given(st.lists(st.tuples(st.sampled_from("abc"), st.integers(0, 4)), min_size=1, max_size=30), st.randoms())
def test_a_share_gives_any_pieces_as_they_were_added(pieces, rng):
    added = {line: (name, [100 * line + k for k in range(size)]) for line, (name, size) in enumerate(pieces)}
    with pytest.MonkeyPatch.context() as patch, spool.open_spool("profound-test-") as held:
        as_if_large(patch)
        for line, (name, times) in added.items():
            time = np.array(times, np.int64)
            held.add(make_batch([Label(name)], time, time / 2, length=[len(time)], line=line))
        share = held.share([Label("a"), Label("c")])
        lines = share.pieces["line"].tolist()
        assert sorted(lines) == [line for line, (name, _) in added.items() if name != "b"]
        index = rng.sample(range(len(lines)), rng.randint(0, len(lines)))
        wanted = [added[lines[number]] for number in index]
        found = rows_of(share.take(np.array(index, np.int64)))
        assert found == [(name, times, [time / 2 for time in times]) for name, times in wanted]
    assert not share.file.exists()


@given(st.lists(st.sampled_from([(1, 2), (1, 3), (1, 2, 3), ()]), min_size=1, max_size=8))
def test_series_keep_their_own_times_whether_or_not_their_neighbours_have_the_same(series):
    wanted = [(f"P{n}", list(times), [10.0 * n + t for t in times]) for n, times in enumerate(series)]
    with pytest.MonkeyPatch.context() as patch, spool.open_spool("profound-test-") as held:
        as_if_large(patch)
        for name, times, values in wanted:
            held.add(
                make_batch([Label(name)], np.array(times, np.int64), np.array(values), length=[len(times)])
            )
        assert [rows_of(in_memory(held.share([Label(name)])))[0] for name, _, _ in wanted] == wanted
        assert rows_of(in_memory(held.share(held.labels()))) == wanted


@given(
    st.lists(st.sampled_from([(2, 2, 2), (3, 3), (1, 5), (2, 0, 4), (6,)]), min_size=1, max_size=4), st.data()
)
def test_members_that_share_their_times_give_any_of_their_pieces(members, data):
    time, added = np.arange(6) * 60, []
    with pytest.MonkeyPatch.context() as patch, spool.open_spool("profound-test-") as held:
        as_if_large(patch)
        for member, lengths in enumerate(members):
            batch = make_batch([Label(f"M{member}")], time, time + member / 10, label=0, length=lengths)
            added.append(rows_of(batch))
            held.add(batch)
        pieces = [(member, own) for member, rows in enumerate(added) for own in range(len(rows))]
        issues = data.draw(st.sets(st.integers(0, 2), min_size=1))
        of_some_issues = [number for number, (_, own) in enumerate(pieces) if own in issues]
        any_pieces = st.lists(st.integers(0, len(pieces) - 1), unique=True)
        index = data.draw(st.permutations(of_some_issues) | any_pieces)
        found = rows_of(held.share(held.labels()).take(np.array(index, np.int64)))
    assert found == [added[pieces[number][0]][pieces[number][1]] for number in index]


def test_the_members_of_an_ensemble_store_their_times_once(monkeypatch, temporary):
    as_if_large(monkeypatch)
    members, rows = 20, 10_000
    with spool.open_spool("profound-test-") as held:
        for member in range(members):
            held.add(
                make_batch([Label("a", member=str(member))], np.arange(rows), np.ones(rows), length=[rows])
            )
        size = held.share(held.labels()).file.stat().st_size
    assert (members + 1) * rows * 8 < size < (members + 2) * rows * 8


def test_a_spool_that_was_cut_short_gives_no_values(monkeypatch, temporary):
    as_if_large(monkeypatch)
    with spool.open_spool("profound-test-") as held:
        held.add(make_batch([Label("a")], np.arange(9), np.ones(9), length=[9]))
        share = held.share([Label("a")])
        os.truncate(share.file, share.file.stat().st_size - 1)
        with pytest.raises(OSError, match="profound-test-"):
            in_memory(share)


@given(st.lists(st.tuples(st.integers(0, 200), st.integers(1, 9)), max_size=40), st.integers(1, 60))
def test_portions_hold_every_piece_once_and_never_part_a_month(pieces, size):
    days, lengths = np.array(sorted(pieces), np.int64).reshape(-1, 2).T
    month = days.astype("datetime64[D]").astype("datetime64[M]")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(portions, "VALUES_PER_PORTION", size)
        parts = portions.whole_months(lengths, days * 86400)
    assert parts and [n for part in parts for n in range(len(days))[part]] == list(range(len(days)))
    assert sum(len(set(month[part])) for part in parts) == len(set(month))
    assert all(lengths[part].sum() <= size or len(set(month[part])) == 1 for part in parts)


def faulty_ensemble(seed):
    """Four months, with faults in each. Members come and go, and the rows are sorted by member."""
    rng, lines = np.random.default_rng(seed), []
    for hour in range(0, MONTHS, 24):
        for member in range(2 + hour // 700):
            for step in (0, 1, 1.5, 3, 3, 6):
                value = rng.choice(
                    [rng.integers(150, 350) / 10, 0, -hour - 1, 777], p=[0.85, 0.05, 0.05, 0.05]
                )
                lines.append(
                    f"m{member},Oberau,{at(hour).isoformat()},{at(hour + step).isoformat()},{value}\n"
                )
    return "member,station,issue_time,valid_time,value\n" + "".join(sorted(lines))


def versions_in_lila(seed):
    """The second model revises forecasts in every month, and is in another unit."""
    first, second = (synthetic(seed + n, hours=MONTHS, every=every)[0] for n, every in enumerate((12, 240)))
    return texts.lila(first) + texts.lila(second, unit="l/s")


def all_that_runs_leave(folder, deliveries, form, flags):
    measured, found = synthetic(hours=MONTHS)[1], []
    for night, forecasts in enumerate(deliveries):
        make_job(folder, forecasts, measured, **LONG, **formats(form, "LILA"), continuation=night > 0)
        warnings = run(folder, *flags, *["--missing", "777"] * night).err.replace(str(folder), "")
        counts = [line for line in text_of(folder / "profound.log").splitlines() if "set aside" in line]
        found.append(
            (results(folder), sorted(file.name for file in folder.rglob("*.parquet")), warnings, counts)
        )
        assert warnings and counts
    return found


@pytest.mark.parametrize(
    ("write", "form", "flags"),
    [
        (faulty_ensemble, "CSV", ["--ensemble", "median"]),
        (faulty_ensemble, "CSV", ["--ensemble", "mean"]),
        (versions_in_lila, "LILA", []),
    ],
)
def test_portions_give_the_files_and_warnings_of_one_piece(tmp_path, monkeypatch, write, form, flags):
    deliveries = [write(1), write(5)]
    whole = all_that_runs_leave(tmp_path / "whole", deliveries, form, flags)
    as_if_large(monkeypatch)
    assert all_that_runs_leave(tmp_path / "parts", deliveries, form, flags) == whole


def test_no_temporary_file_is_left_and_a_killed_runs_goes_with_the_next(tmp_path, monkeypatch, temporary):
    as_if_large(monkeypatch)
    job, seen = make_job(tmp_path / "job"), []

    def fail(*_):
        seen.extend(temporary.iterdir())
        raise UserError(say("run.no_pairs"))

    with monkeypatch.context() as patch:
        patch.setattr(run_command, "_task", fail)
        refused(job)
    assert len(seen) == 2 and not list(temporary.iterdir())
    of_another_job = temporary / f"{spool.claim_prefix(Path('elsewhere'))}x"
    for file in (*seen, of_another_job):
        file.write_bytes(b"left")
    run(job)
    assert list(temporary.iterdir()) == [of_another_job]


def test_a_full_temporary_folder_is_named(tmp_path, monkeypatch, temporary):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left")

    as_if_large(monkeypatch)
    monkeypatch.setattr(spool, "write_part", full)
    assert f"{temporary} failed: No space left" in refused(make_job(tmp_path / "job"))
    assert not list(temporary.iterdir())


def test_a_second_process_reads_its_gauges_from_the_temporary_file(tmp_path, monkeypatch):
    gauges = tuple(Gauge(f"P{number}", (20.0, 30.0)) for number in range(3))
    run(make_job(tmp_path / "whole", gauges=gauges), "--jobs", 1)
    as_if_large(monkeypatch)
    run(make_job(tmp_path / "parts", gauges=gauges), "--jobs", 2)
    assert results(tmp_path / "parts") == results(tmp_path / "whole") != {}


def test_a_task_portable_takes_its_rows_along(monkeypatch, temporary):
    as_if_large(monkeypatch)
    with spool.open_spool("profound-test-") as held:
        held.add(make_batch([Label("a")], np.array([1, 2]), np.float32([2.3, 4]), length=[2]))
        delivery = held.share([Label("a")]), held.share([])
        sent = pickle.dumps(
            GaugeTask(PLAN, GaugeArchive(Path(), "a", Holdings("Q")), delivery=delivery).portable()
        )
    assert [rows_of(in_memory(side)) for side in pickle.loads(sent).delivery] == [
        [("a", [1, 2], [2.3, 4])],
        [],
    ]
