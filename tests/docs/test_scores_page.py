"""Holds docs/scores.md against the declarations, and the yearly report's guide against the sample."""

from profound.methods.questions.keys import KEYS
from profound.report.score_tables import score_list
from tests.docs.reader import Reader
from tests.docs.yearly import yearly_report
from tests.jobs import ROOT, copy_job

TEXT = (ROOT / "docs/scores.md").read_text(encoding="utf-8")


def test_the_guide_draws_the_right_conclusions(tmp_path):
    guide = (ROOT / "docs/guides/yearly-report.md").read_text(encoding="utf-8")
    copy_job(ROOT / "sample_runs/yearly", tmp_path / "Practice/yearly")
    reader = Reader(guide, tmp_path, tmp_path)
    reader.variables["PROFOUND_LANG"] = "en"
    yearly_report(reader, guide, "report.xlsx")
    assert not reader.steps


def test_the_index_equals_the_declarations():
    _, _, *lines = TEXT[TEXT.index("| `--score` |") :].replace("`", "").splitlines()
    assert [line[2:-2].replace("\\|", "|").split(" | ") for line in lines] == score_list("en")[1]


def test_each_key_is_described():
    assert all(f"`{key}`" in TEXT for key in KEYS)
