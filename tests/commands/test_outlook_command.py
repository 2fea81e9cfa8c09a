"""`profound outlook` as a centre calls it: its tables, its record and its judgement."""

import json
import shutil

import numpy as np
import openpyxl
import pandas as pd
import pytest

from profound import Gauge, load_plan, load_results
from tests.jobs import ROOT, at, cli, refused, rows, run, write
from tests.publishing import FLOW, MODEL, START, centre, deliver

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
HEAD = "Pegel;VZP;Horizont;Stufe;Schwelle;Wahrsch;Eintritt05;Eintritt50;Eintritt95;Max05;Max10;Max50;Max90;Max95;Basis"


@pytest.fixture
def job(tmp_path):
    run(centre(tmp_path))
    return tmp_path


def written(job, *flags):
    run(job, "outlook", *flags, "--out", "outlook.csv")
    head, *found = rows(job / "outlook.csv")
    return [dict(zip(head, row, strict=True)) for row in found]


def numbers(found):
    table = pd.DataFrame(found).iloc[:, 4:-1].replace(",", ".", regex=True).astype(float)
    return table.mask(table == -9999).to_numpy()


def test_straight_after_add_the_flood_is_announced_as_the_replay_has_it(job):
    write(job / "profound.toml", '[gauge.Oberau]\nlevels = { "Stufe; ö" = 30, "Stufe 2" = 200 }\n')
    deliver(job, range(START + 1, START + 5), range(START + 1, START + 5))
    run(job, "outlook", "--out", "new.csv")
    new = pd.read_csv(job / "new.csv", sep=";", encoding="cp1252", encoding_errors="replace")
    assert ";".join(new.columns[:15]).endswith(HEAD) and new.Stufe[1] == "Stufe 2"
    assert new.Wahrsch[0] > 0.9 and new.Wahrsch[1] < 0.05 and new.Eintritt50[1] == -9999
    first = next(step for step in range(1, 7) if FLOW[START + 4 + step] >= 30)
    assert new.Eintritt05[0] <= first <= new.Eintritt95[0]
    run(job, "outlook", "--replay", "--out", "all.csv")
    assert rows(job / "all.csv")[-2:] == rows(job / "new.csv")[1:]


def test_the_api_and_each_format_have_the_same_numbers(job):
    flags = "--within", 3, 6
    expected = numbers(written(job, *flags))
    frame = load_results(load_plan(job)).outlook(within=[3, 6])
    for name in ("x.json", "x.xlsx"):
        run(job, "outlook", *flags, "--out", name)
    names = HEAD.split(";")[4:-1]
    sheet = list(openpyxl.load_workbook(job / "x.xlsx").active.values)
    for table in (
        frame.loc[:, "threshold":"max95"],
        pd.DataFrame(json.loads((job / "x.json").read_bytes()))[names],
        pd.DataFrame(sheet[1:], columns=sheet[0])[names],
    ):
        assert table.astype(float).to_numpy() == pytest.approx(expected, abs=0.00051, nan_ok=True)


def test_members_for_a_single_valued_job_widen_the_crest(job):
    lines = [
        f"Oberau,{member},{at(START)},{at(START + step)},{value * factor}"
        for member, factor in enumerate((0.7, 1, 1.3))
        for step, value in enumerate(MODEL[START], 1)
    ]
    write(job / "members.csv", "\n".join(["station,member,issue_time,valid_time,value", *lines]))
    alone, pooled = written(job)[0], written(job, "members.csv", "--ensemble", "median")[0]
    assert float(pooled["Max05"]) < float(alone["Max05"]) < float(alone["Max95"]) < float(pooled["Max95"])


def test_low_water_is_mirrored(tmp_path):
    run(centre(tmp_path, below=True, categorical=True, gauges=(Gauge("Oberau", (5.0, 25.0)),)))
    mild, severe = written(tmp_path, "--record")
    assert "Min05" in mild and (float(mild["Schwelle"]), float(severe["Schwelle"])) == (25, 5)
    assert float(mild["Wahrsch"]) > 0.95 and float(severe["Wahrsch"]) < 0.05
    assert written(tmp_path, "--recorded") == [mild, severe]


def test_a_doubtful_reading_is_named_and_does_not_drag_the_crest(tmp_path):
    run(centre(tmp_path, 150))
    deliver(tmp_path, [151], {151: 10 * FLOW[151]})
    assert "doubtful" in run(tmp_path, "outlook").err
    found = load_results(load_plan(tmp_path)).outlook()
    assert found.doubtful_reading.all()
    assert found.max50[0] == pytest.approx(max(FLOW[152:158]), rel=0.2)


@pytest.mark.parametrize("thresholds", [(20.0, 30.0), ()])
def test_the_record_gives_back_the_rows_that_were_given_out_first(tmp_path, thresholds):
    run(centre(tmp_path, gauges=(Gauge("Oberau", thresholds),)))
    assert "--record" in refused(tmp_path, "outlook", "--recorded")
    given = written(tmp_path, "--record", "--within", 3, 6, 12)
    deliver(tmp_path, [START + 1])
    given += written(tmp_path, "--record")
    deliver(tmp_path, readings=range(START + 1, START + 12))
    assert written(tmp_path, "--record")[-1] != given[-1]
    assert written(tmp_path, "--recorded") == given
    assert written(tmp_path, "--recorded", "--within", 3) == given[: len(thresholds) or 1]


def test_the_judgement_has_the_figures_of_the_rows(tmp_path):
    run(centre(tmp_path, 230))
    found = load_results(load_plan(tmp_path)).outlook(replay=True).query("threshold == 20")
    assert found.issue_time.tolist() == [at(hour) for hour in range(231)]
    judged = [h for h in range(225) if not np.isnan(found.probability.iloc[h])]
    short = [h for h in judged if FLOW[h] < 20]
    came, plain = (
        np.array([max(span(h)) >= 20 for h in short])
        for span in (lambda h: FLOW[h + 1 : h + 7], MODEL.__getitem__)
    )
    first = np.array([next((k for k in range(1, 7) if FLOW[h + k] >= 20), np.nan) for h in short])
    said, crests = found.iloc[short], found.iloc[judged]
    timed = came & said.hours05.notna()
    timely = ((said.hours05 <= first) & (first <= said.hours95))[timed].mean()
    floods = 1 + (np.diff((short + first)[came]) > 48).sum()
    crest = np.array([max(FLOW[h + 1 : h + 7]) for h in judged])
    inside = ((crests.max05.round(3) <= crest) & (crest <= crests.max95.round(3))).mean()
    text = " ".join(run(tmp_path, "outlook", "--replay").out.split())
    briers = f"{((said.probability - came) ** 2).mean():.4f} {(plain != came).mean():.4f}"
    assert f"{len(short)} {came.sum()} {floods} {briers} {timed.sum()} {100 * timely:.1f}" in text
    assert f"6 {len(judged)} {100 * inside:.1f}" in text and "too few" in text


@pytest.mark.parametrize("flags", [(), ("--replay",), ("--recorded",)])
def test_an_archive_of_format_1_without_series_is_refused_with_a_remedy(tmp_path, flags):
    job = shutil.copytree(ROOT / "tests/data/store-v1", tmp_path / "old")
    ran = cli(job, "outlook", *flags)
    assert ran.status == 2 and "Traceback" not in ran.err


def test_an_archive_of_format_1_lends_its_errors_to_new_forecasts(tmp_path):
    job = shutil.copytree(ROOT / "tests/data/store-v1", tmp_path / "old")
    found = written(job, "vhs.txt")
    assert any(0 < float(row["Wahrsch"]) < 1 for row in found)
    assert all(row["Basis"].startswith("Fall 0 (") for row in found if float(row["Wahrsch"]) > 0)
