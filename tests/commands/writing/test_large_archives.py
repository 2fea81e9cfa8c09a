"""Commands go through an archive month by month, so an ensemble's years need not fit into memory."""

import shutil
import tracemalloc

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from profound import load_plan, load_results
from profound.clock import to_seconds
from profound.parallel import processes
from tests.jobs import at, event, formats, make_job, run, stamps

ISSUES, MEMBERS, STEPS, HOURS_APART = 400, 50, 120, 96
ALL_MEMBERS_BYTES = 8 * ISSUES * MEMBERS * STEPS


def parquet():
    issue, member, step = np.indices((ISSUES, MEMBERS, STEPS)).reshape(3, -1)
    issue_time = to_seconds(at(0)) + issue * HOURS_APART * 3600
    table = {
        "station": pa.repeat("Oberau", len(issue)),
        "issue_time": issue_time.astype("datetime64[s]"),
        "valid_time": (issue_time + (step + 1) * 3600).astype("datetime64[s]"),
        "member": member,
        "value": 20 + issue % 11 + member / 10,
    }
    sink = pa.BufferOutputStream()
    pq.write_table(pa.table(table), sink)
    return sink.getvalue().to_pybytes()


@pytest.fixture(scope="module")
def evaluated(tmp_path_factory):
    hours = [HOURS_APART * issue + step for issue in range(ISSUES) for step in range(7)]
    measured = {"Oberau": {at(hour): 20.0 + hour % 13 for hour in hours}}
    settings = {"events": (event(0, hours[-1]),), **formats("CSV", "LILA")}
    job = make_job(tmp_path_factory.mktemp("large"), parquet(), measured, **settings)
    run(job, "--ensemble", "median")
    return job


@pytest.fixture
def job(evaluated, tmp_path, monkeypatch):
    monkeypatch.setattr(processes, "_LARGE_BLOCK_BYTES", 0)  # it is never touched, but would be counted
    return shutil.copytree(evaluated, tmp_path / "job")


def peak_bytes(action):
    tracemalloc.start()
    try:
        action()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def pair_count(job):
    return load_results(load_plan(job / "profound.str")).ensemble().query("case == 0").n.sum()


def test_results_are_loaded_without_the_members_between_the_leads(job):
    assert pair_count(job) == 3 * ISSUES  # and the libraries are loaded
    assert peak_bytes(lambda: pair_count(job)) < ALL_MEMBERS_BYTES / 2


def test_forget_holds_only_the_months_that_it_changes(job):
    period = stamps(HOURS_APART * 5, HOURS_APART * 24)  # 20 issue times, in four months
    assert peak_bytes(lambda: run(job, "forget", "--only", "forecasts", *period)) < ALL_MEMBERS_BYTES / 2
    assert pair_count(job) == 3 * (ISSUES - 20)


def test_rename_holds_no_more_than_the_new_files(job):
    assert peak_bytes(lambda: run(job, "rename", "Oberau", "Neu")) < 1.5 * ALL_MEMBERS_BYTES
    run(job, "rename", "Neu", "Oberau")
    assert pair_count(job) == 3 * ISSUES
