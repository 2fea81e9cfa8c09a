"""Inputs in subfolders, and Parquet data sets."""

import io

import pandas as pd

from profound.io.ingest.copies import with_copied_inputs
from profound.job.control.load import plan_of, read_document
from profound.job.plan import Source
from profound.paths import input_files
from tests import texts
from tests.jobs import at, leads, make_job, ranked, refused, run, write

FLOW = {"Oberau": {at(hour): 20 + hour for hour in range(12)}}
TABLE = texts.csv_long({"Oberau": {at(hour): [20 + hour] for hour in range(10)}})  # each is 1 too low


def job_on(folder, path):
    return make_job(folder, "", FLOW, forecasts=Source(path, "CSV"), leads=leads(1))


def test_subfolders_are_named_with_the_pattern_that_reads_them(tmp_path):
    write(tmp_path / "vhs/2024/a.csv", TABLE)
    assert '"vhs\\*\\*"' in refused(job_on(tmp_path, "vhs"))
    run(job_on(tmp_path, "vhs\\*\\*"))
    assert ranked(tmp_path) == [1.0] * 10
    write(tmp_path / "vhs/b.csv", TABLE)
    assert "not read: 2024" in run(job_on(tmp_path, "vhs")).err
    assert "not read" not in run(job_on(tmp_path, "vhs\\*")).err


def test_a_data_set_has_its_folders_as_columns_also_in_a_copy(tmp_path):
    own = pd.read_csv(io.StringIO(TABLE), parse_dates=["issue_time", "valid_time"]).assign(year=2024)
    both = pd.concat([own, own.assign(station="Unter au", value=99.0)], ignore_index=True)
    both.to_parquet(tmp_path / "vhs", partition_cols=["station", "year"], index=False)
    write(tmp_path / "vhs/_SUCCESS", "")
    run(job_on(tmp_path, "vhs"))
    assert ranked(tmp_path) == [1.0] * 10
    copy = with_copied_inputs(
        plan_of(read_document(tmp_path / "profound.str")), ["forecast"], tmp_path / "copy"
    )
    assert [file.parts[-3] for file in input_files(tmp_path, copy.forecasts.path)] == [
        "station=Oberau",
        "station=Unter%20au",
    ]
