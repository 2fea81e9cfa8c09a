"""Types the yearly report of docs/scores.md, and holds its tables against the declarations."""

from profound.methods.questions.keys import KEYS
from profound.report.score_tables import score_list
from tests.docs.reader import Reader
from tests.docs.yearly import yearly_report
from tests.jobs import ROOT, copy_job

TEXT = (ROOT / "docs/scores.md").read_text(encoding="utf-8")


def test_a_reader_can_write_the_yearly_report(tmp_path):
    reader = Reader(TEXT, tmp_path, copy_job(ROOT / "sample_runs/yearly", tmp_path / "yearly"))
    reader.through("profound -C b")
    yearly_report(reader, TEXT, "report.xlsx")
    assert not reader.steps


def test_the_index_equals_the_declarations():
    _, _, *lines = TEXT[TEXT.index("| `--score` |") :].replace("`", "").splitlines()
    assert [line[2:-2].replace("\\|", "|").split(" | ") for line in lines] == score_list("en")[1]


def test_each_key_is_described():
    assert all(f"`{key}`" in TEXT for key in KEYS)
