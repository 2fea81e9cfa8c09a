"""Every release opens the outlook's record in tests/data, which is never edited."""

import shutil

from profound.archive.record import first_lines
from tests.jobs import ROOT, run


def test_an_outlook_record_of_format_1_opens_whole(tmp_path):
    job = shutil.copytree(ROOT / "tests/data/record-v1-outlook", tmp_path / "job")
    run(job)
    ran = run(job, "outlook", "--recorded", "--out", "back.csv")
    assert "incomplete" not in ran.err and "Forecasts recorded: 3" in ran.out
    assert (job / "back.csv").read_bytes().splitlines() == (job / "given.csv").read_bytes().splitlines()
    assert [
        (line["format_version"], line["doubtful_reading"], line["measurement_age_hours"])
        for line in first_lines(job / "output", "outlook", "Oberau")
    ] == [(1, False, 0), (1, True, 0), (1, False, 3)]
