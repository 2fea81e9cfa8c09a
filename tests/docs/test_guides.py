"""Types each guide into a fresh copy of the samples, and holds what it quotes against what is printed."""

import pytest

from tests.docs.reader import Reader, assert_quoted, steps_of, with_settings
from tests.jobs import ROOT, copy_job

GUIDES = sorted((ROOT / "docs/guides").glob("*.md"))


@pytest.mark.parametrize("page", GUIDES, ids=lambda page: page.stem)
def test_a_reader_can_follow_the_guide(page, tmp_path):
    copy_job(ROOT / "sample_runs", tmp_path / "Practice")
    reader = Reader(page.read_text(encoding="utf-8"), tmp_path, tmp_path)
    reader.variables["PROFOUND_LANG"] = "en"
    reader.to_the_end()


@pytest.mark.parametrize("page", GUIDES, ids=lambda page: page.stem)
def test_a_guide_starts_with_an_example_and_its_output(page):
    start = "\n## ".join(page.read_text(encoding="utf-8").split("\n## ")[:2])
    assert any(quoted and not line.startswith("notepad ") for line, quoted in steps_of(start))


@pytest.mark.parametrize("quoted", [["Au 1.5"], ["Au"], ["Done.", "Au ..."], ["... Ach"]])
def test_a_quotation_that_differs_is_noticed(quoted):
    assert_quoted(["Au  ...", "...", "Done."], "Au   1.52\nAch 2\nDone.")
    with pytest.raises(AssertionError):
        assert_quoted(quoted, "Au   1.52\nAch 2\nDone.")


def test_typed_settings_go_into_their_table():
    typed = ['lang = "en"', "[gauge.Au]", 'group = "B"', "since = 2024-01-01"]
    assert with_settings(["[gauge.Au]", 'group = "A"', "[bands]"], typed) == ["", *typed, "[bands]"]
