"""The tutorial's commands run, and say what it quotes."""

import re

from tests.jobs import ROOT, copy_job, run


def test_a_reader_can_follow_the_tutorial(tmp_path):
    job = copy_job(ROOT / "sample_runs/iksms-contingency", tmp_path / "job")
    text, said = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8"), ""
    for kind, body in re.findall(r"(?ms)^```(\w+)\n(.*?)^```$", text):
        if kind == "sh":
            said = run(job, *body.split()[1:]).out
        else:
            assert [line for line in body.splitlines() if line not in said] == [], said
    assert all((job / name).is_file() for name in re.findall(r"`([\w/]+\.html)`", text))
