"""The conclusion of `compare`, from rows with stated verdicts and from two jobs."""

import math

import pytest

from profound.methods.scores.losses import Comparison, Difference
from profound.methods.scores.resampling import Estimate
from profound.report.conclusion import conclusion
from tests.jobs import at, event, leads, make_job, run, text_of

CHANGES = {"A": Estimate(2, 1, 3), "B": Estimate(-2, -3, -1), "-": Estimate(0, -1, 1), "?": Estimate(0)}


def rows(gauge, verdicts, score="MAE"):
    """A letter for each of the leads 1 h, 2 h and so on: the better model, `-` for neither, `?` for no test."""
    chances = {"-": 0.5, "?": math.nan}
    return [
        Comparison(
            gauge, "", 3600 * lead, score, None, 99, Difference(5, 5, CHANGES[v], chances.get(v, 0.01))
        )
        for lead, v in enumerate(verdicts, 1)
    ]


def said(found):
    return conclusion(found, ["old", "new"], "en")


def test_gauges_with_the_same_spans_of_leads_are_named_together():
    assert said(rows("Au", "BBB-B") + rows("Ried", "BBB-B") + rows("Furt", "--???")) == [
        "new is better than old at 2 of 3 gauges, and is nowhere clearly worse.",
        "new is better by the score MAE: Au, Ried (1–3 h, 5 h).",
        "The data cannot tell: Au, Ried (4 h), Furt (1–5 h).",
    ]


def test_a_mixed_verdict_names_no_winner():
    first, *others = said(rows("Au", "AAB") + rows("Au", "-BB", "RMSE"))
    assert first.startswith("Neither old nor new") and others == [
        "old is better by the score MAE: Au (1 h).",
        "new is better by at least one of MAE, RMSE: Au (3 h).",
        "The scores disagree: Au (2 h).",
    ]


@pytest.mark.parametrize(
    ("verdicts", "words"),
    [
        ("AA", "old is better than new at every gauge and lead"),
        ("A-", "not clearly at every lead"),
        ("-?", "cannot tell old and new apart"),
        ("??", "do not suffice"),
        ("B" + "-" * 19, "1 of 20 tests shows a difference, which may be chance"),
    ],
)
def test_the_first_sentence(verdicts, words):
    assert words in said(rows("Au", verdicts))[0]


def test_many_gauges_are_counted():
    found = [row for n in range(60) for row in rows(f"Au {n}", "B" * (1 + n % 6) + "-")]
    assert said(found)[1].count("10 gauges") == 4 and "20 more gauges" in said(found)[1]


@pytest.mark.parametrize("flood", [0, 900])
def test_it_comes_first_and_a_single_flood_is_marked(tmp_path, flood):
    """2,000 hours have errors of 1 to 3. A flood that is missed by 900 for ten hours makes most of their sum."""
    flow = {at(h): 50.0 + flood * (500 <= h < 510) for h in range(2002)}
    for name, share in (("old", 1), ("new", 0.5)):
        forecasts = {"Oberau": {at(h): [50 + share * (1 + h * h % 3)] for h in range(2000)}}
        run(make_job(tmp_path / name, forecasts, {"Oberau": flow}, events=(event(0, 2001),), leads=leads(1)))
    out, page = run(tmp_path, "compare", "old", "new").out, (tmp_path / "comparison.html").read_text("utf-8")
    marked = [line for line in out.splitlines() if "!" in line and " .. " in line]
    assert len(marked) == (2 if flood else 0) and page.count("!</small>") == len(marked)
    assert out.startswith("new is better than old") and "<strong>new is better than old" in page
    assert "!" not in text_of(tmp_path / "comparison.csv")
