"""Every release opens the record in tests/data, which is never edited."""

import shutil

from profound.archive.record import first_lines
from tests.jobs import ROOT, run


def test_a_record_of_format_1_opens_whole(tmp_path):
    job = shutil.copytree(ROOT / "tests/data/record-v1", tmp_path / "job")
    run(job)
    ran = run(job, "bands", "--recorded", "--exceedance", "--out", "back.csv")
    assert "incomplete" not in ran.err and "Forecasts recorded: 3" in ran.out
    assert (job / "back.csv").read_bytes().splitlines() == (job / "given.csv").read_bytes().splitlines()
    assert [
        (line["format_version"], line["method"], line["doubtful_reading"])
        for line in first_lines(job / "output", "bands", "Oberau")
    ] == [(1, "adaptive", False), (1, "adaptive", True), (1, "empirical", False)]
