"""The tutorial's commands run, and the pages say what the manual quotes from them."""

import html
import re

from tests.docs.reader import Reader
from tests.jobs import ROOT, copy_job


def followed(page, drive):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    reader = Reader(text, drive, drive)
    reader.variables["PROFOUND_LANG"] = "en"
    reader.to_the_end()
    return text, reader.folder


def test_a_reader_can_follow_the_tutorial(tmp_path):
    copy_job(ROOT / "sample_runs", tmp_path / "sample_runs")
    _, job = followed("tutorial.md", tmp_path)
    assert "Meldestufe 2: 25 % within 24 h" in (job / "outlook.html").read_text(encoding="utf-8")


def test_the_flood_review_says_what_its_guide_quotes(tmp_path):
    copy_job(ROOT / "sample_runs", tmp_path / "Practice")
    text, job = followed("guides/flood-review.md", tmp_path)
    main = (job / "flood.html").read_text(encoding="utf-8").split("</main>")[0]
    shown = " ".join(html.unescape(re.sub(r"<[^>]*>", " ", main)).split())
    quoted = [" ".join(re.sub(r"[|*>]", " ", line).split()) for line in re.findall(r"(?m)^[>|] .*", text)]
    assert len(quoted) == 5 and [line for line in quoted if line not in shown] == []
