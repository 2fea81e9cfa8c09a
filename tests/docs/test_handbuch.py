"""Types the German manual from start to end, and looks for what its text promises."""

import json
import re
import shlex

import openpyxl
import pandas as pd
import pytest

from profound import load_plan, load_results
from profound.cli.call import Call
from profound.cli.parser import options_of, parse
from profound.job.settings import COMMANDS
from tests.docs.reader import PROGRAM, Reader
from tests.docs.yearly import yearly_report
from tests.jobs import ROOT, copy_job, refused, results, rows, run, statistics

START = (ROOT / "docs/handbuch.md").read_text(encoding="utf-8")
CHAPTERS = {
    name: (ROOT / f"docs/handbuch/{name}.md").read_text(encoding="utf-8")
    for name in re.findall(r"(?m)^\| \d+\. \[.*?\]\(handbuch/(.*?)\.md\)", START)
}
TEXT = "\n".join([START, *CHAPTERS.values()])


def status(job):
    return json.loads(run(job, "status", "--json").out)


def gauge(job):
    (only,) = status(job)["gauges"]
    return only


def files(folder):
    return {file.relative_to(folder): file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def named(pattern):
    found = re.findall(pattern, TEXT, re.MULTILINE)
    assert found, pattern
    return found


def first_job(reader):
    reader.through(r"cd /d C:\Uebung\iksms-contingency")
    job = reader.folder
    before = files(job)
    reader.through("profound check")
    assert files(job) == before

    reader.through("profound --report")
    for name in named(r"^\| `((?:output\\|protokoll-|profound\.).*?)` \|"):
        assert reader.path(name).exists(), name
    pairs = load_results(load_plan(job)).pairs().dropna(subset="AbsAbw")
    assert pairs["AbsAbw"].tolist() == pytest.approx((pairs["observed"] - pairs["forecast"]).tolist())

    reader.through("profound report --xlsx tabellen.xlsx")
    sheet = openpyxl.load_workbook(job / "tabellen.xlsx").worksheets[0]
    cells = [cell for row in sheet.values for cell in row]
    assert {"Oberbach", "Unterfeld"} <= set(cells) and any(isinstance(cell, float) for cell in cells)

    reader.through("profound")
    assert reader.folder.name == "eigener" and gauge(reader.folder)["pairs"] > 500


def moving_over(reader):
    ran = reader.through(r"profound diff ..\alt")
    job, old = reader.folder, reader.path(r"..\alt")
    differing = [name for name, data in results(old).items() if results(job)[name] != data]
    assert ran.status == 2 and differing and all("Lag" in name and name in ran.out for name in differing)
    assert reader.through(r"profound diff ..\alt").status == 0

    theirs = results(old)
    run(job, "2024010200", "2024013023")
    whole = statistics(job)
    reader.through(rf"{PROGRAM} 2024012100 2024013023")
    assert gauge(old)["opening_balance"]
    assert {
        file.name: file.read_bytes() for file in old.glob("output/profound-store-aside/**/*.csv")
    } == theirs
    skill = "Oberbach_Mittel_SkillScorePer.csv"
    assert b"-9999" in statistics(old)[skill] and statistics(old)[skill] != whole[skill]
    assert statistics(old)["Oberbach_Rang_AbsAbw_006h.csv"] == whole["Oberbach_Rang_AbsAbw_006h.csv"]

    reader.through("profound rebuild --without-history 2024010200 2024013023")
    assert not gauge(old)["opening_balance"] and statistics(old) == whole


def nights(reader):
    reader.through("nightly.bat 20240102")
    job = reader.folder
    once = results(job)
    reader.through("profound status")
    assert results(job) == once
    assert gauge(job)["periods"] == [["2024-01-01T00:00:00", "2024-01-03T23:00:00"]]
    assert gauge(job)["measurements"]["count"] == 3 * 24

    reader.through(r"profound add --forecasts exports\20240104\vhs.lila")
    assert results(job) == once and gauge(job)["forecasts"]["count"] == 4 * 4
    reader.through("nightly.bat 20240104")
    assert results(job) != once and gauge(job)["up_to_date"]

    reader.through(r"profound status -C C:\Uebung\sicherung-20240104")
    assert gauge(reader.path(r"C:\Uebung\sicherung-20240104")) == gauge(job)


def corrections(reader):
    job = reader.folder
    before = gauge(job)["pairs"]
    reader.through("profound rebuild")
    pairs = load_results(load_plan(job)).pairs()
    assert set(pairs.loc[pairs["valid_time"] == "2024-01-02 06:00", "observed"]) == {14.6}
    assert gauge(job)["measurements"]["count"] == 4 * 24 - 1 and gauge(job)["pairs"] == before - 1

    corrected = results(job)
    assert reader.through("profound 2024010400 2024010423").status == 2 and results(job) == corrected
    reader.through("profound rebuild")
    assert set(load_results(load_plan(job)).contingency()["threshold"]) == {20, 40}

    rebuilt = results(job)
    reader.through("profound forget --gauge Oberbach --only measurements 2024010300 2024010323")
    assert gauge(job)["measurements"]["count"] == 3 * 24 - 1 and gauge(job)["forecasts"]["count"] == 4 * 4
    assert results(job) != rebuilt
    reader.through("profound undo")
    assert results(job) == rebuilt and gauge(job)["measurements"]["count"] == 4 * 24 - 1

    reader.through("nightly.bat 20240105")
    assert gauge(job)["name"] == "Oberbach Wehr" and gauge(job)["measurements"]["count"] == 5 * 24 - 1
    assert gauge(job)["forecasts"]["count"] == 5 * 4
    assert {name[:13] for name in statistics(job)} == {"Oberbach Wehr"}


def flood(reader):
    block = reader.through("profound events").out
    assert block.startswith("EREIGNISZEITRAEUME") and "19 01 2024" in block
    reader.through("profound report --event 2024011900 2024012700")
    (name,) = named(r"`(output\\report\\event-.*?)`")
    page = reader.path(name).read_text(encoding="utf-8")
    assert "Oberbach" in page and "Unterfeld" in page and "<script src" not in page


def bands(reader):
    reader.through("profound")
    job = reader.folder
    before = results(job, "*_*.csv")
    reader.through("profound bands --replay --method adaptive --out nachgerechnet.html")
    assert "Unterfeld" in (job / "nachgerechnet.html").read_text(encoding="utf-8")

    reader.through("profound bands heute.csv --gauge Oberbach --method adaptive --exceedance --out band.html")
    assert "Oberbach" in (job / "band.html").read_text(encoding="utf-8")
    assert results(job, "*_*.csv") == before
    head, *lines = rows(job / "band.csv")
    band = [dict(zip(head, line, strict=True)) for line in lines]
    assert [float(row["Wert"]) for row in band] == [14.5, 15.5, 19, 26, 38, 44]
    assert all(0 < float(row["P05"]) < float(row["P95"]) and row["Basis"] for row in band)
    chances = [(row["Zeichen1"], float(row["Wahrsch1"])) for row in band]
    assert chances[0] == ("<", 0.05) and chances[-1] == (">", 0.95)
    assert chances[3][0] == "" and 0.05 < chances[3][1] < 0.95

    reader.through("profound --ensemble median --report")
    (name,) = named(r"`(output\\\w+_Ensemble_.*?)`")
    assert reader.path(name).is_file() and reader.path(r"output\report\index.html").is_file()
    scores = load_results(load_plan(reader.folder)).ensemble().query("case == 0")
    assert (scores["spread"] < scores["rmse_of_mean"]).all()


def hourly(reader):
    reader.through("profound forget 2024030318 2024040100")
    job = reader.folder
    before = results(job, "*_*.csv")
    assert "Warnung" not in reader.through("profound bands --record --out bands.csv").err
    head, *lines = rows(job / "bands.csv")
    published = pd.DataFrame(lines, columns=head)
    assert set(published["VZP"]) == {"03.03.2024 18:00"} and set(published["Basis"]) == {"adaptiv"}
    assert "Wahrsch1" in head

    assert "Warnung" not in reader.through("profound outlook --record --out ausblick.html").err
    page = (job / "ausblick.html").read_text(encoding="utf-8")
    assert "Meldestufe 2" in page and "<script src" not in page

    (job / "bands.csv").unlink()
    reader.through("hourly.bat")
    assert rows(job / "bands.csv") == [head, *lines] and results(job, "*_*.csv") == before

    reader.through("publish.bat")
    assert "Meldestufe 2" in (job / "outlook.html").read_text(encoding="utf-8")
    assert "is old" in run(job, "bands", "--max-age", 6).err

    reader.through("profound outlook --recorded --gauge Oberbach")
    assert (job / "ausgegeben.html").is_file()
    found = load_results(load_plan(job))
    recorded = found.recorded()
    assert recorded["p95"].tolist() == pytest.approx(published["P95"].astype(float).tolist(), abs=0.001)
    outlook = found.outlook(recorded=True).query("station == 'Oberbach'")
    assert outlook["probability"].iloc[0] > 0.95 and (outlook["max05"] < outlook["observed"]).all()


def rating_curve(reader):
    proposed = reader.through("profound stability").out
    job = reader.folder
    before, old = results(job), load_results(load_plan(job)).bands().set_index("station")
    for _ in range(2):
        reader.through("profound bands --replay --gauge Oberbach")
    assert proposed.endswith((job / "profound.toml").read_text(encoding="utf-8").strip() + "\n")

    new = load_results(load_plan(job)).bands().set_index("station")
    assert new.loc["Unterfeld"].equals(old.loc["Unterfeld"]) and results(job) == before
    ours = new.loc["Oberbach"]
    assert (ours["n"] < old.loc["Oberbach", "n"]).all()
    assert (ours["p50"] / ours["forecast"]).tolist() == pytest.approx([1.25, 1.25], abs=0.1)


def discharge_and_level(reader):
    reader.through("profound -C level")
    folder = reader.folder
    plans = [load_plan(folder / name) for name in ("discharge", "level")]
    flows, levels = (load_results(plan).pairs().query("usable") for plan in plans)
    assert [plan.quantity for plan in plans] == ["Q", "W"] and plans[0].forecasts == plans[1].forecasts
    assert flows["valid_time"].equals(levels["valid_time"])
    assert (levels["observed"] % 1 == 0).all() and (flows["observed"] % 1 != 0).any()
    refused(folder, "compare", "discharge", "level")

    reader.through(
        r"profound init --forecasts ..\input\vhs.lila --observations ..\input\mes.lila --quantity W"
    )
    assert load_plan(reader.folder).quantity == "W"
    run(reader.folder, "check")


def two_models(reader):
    reader.through("profound compare old new")
    assert reader.path("comparison.html").is_file()
    plans = [load_plan(reader.path(name)) for name in ("old", "new")]
    assert [plan.picks for plan in plans] == [("old",), ("new",)] and plans[0].forecasts == plans[1].forecasts
    old, new = (load_results(plan).skill() for plan in plans)
    assert (new["mae"] < old["mae"]).all() and new["n"].equals(old["n"])
    reader.through("profound scores old new --by month --lead 24 --score bias,mae")


def yearly(reader):
    yearly_report(reader, CHAPTERS["jahresbericht"], "bericht.xlsx")


# Each chapter that has something to type, with what checks it.
CHECKS = {
    "erster-auftrag": first_job,
    "umstieg": moving_over,
    "betrieb": nights,
    "korrigieren": corrections,
    "hochwasser": flood,
    "baender": bands,
    "stuendlich": hourly,
    "abflusskurve": rating_curve,
    "abfluss-und-wasserstand": discharge_and_level,
    "zwei-modelle": two_models,
    "jahresbericht": yearly,
}


def type_along(drive, names):
    copy_job(ROOT / "sample_runs", drive / "bundle/sample_runs")
    reader = Reader("\n".join([START, *(CHAPTERS[name] for name in names)]), drive, drive / "bundle")
    for name in filter(CHECKS.__contains__, names):
        CHECKS[name](reader)
    assert not reader.steps


def test_a_reader_can_type_along(tmp_path):
    type_along(tmp_path, list(CHAPTERS))


@pytest.mark.parametrize("name", ["hochwasser", "baender", "stuendlich"])
def test_a_reader_can_jump_to_a_chapter_that_uses_the_first_ones_sample(tmp_path, name):
    type_along(tmp_path, [name])


def test_the_contents_list_each_chapter_under_its_number():
    assert set(CHAPTERS) == {file.stem for file in (ROOT / "docs/handbuch").glob("*.md")}
    for number, (name, text) in enumerate(CHAPTERS.items(), 1):
        assert text.startswith(f"# {number}. ") and re.search(rf"\| {number}\. .*/{name}\.md", START)


def test_the_calls_and_options_in_the_running_text_exist():
    for call in named(r"`profound ([^`]+)`"):
        if not call.endswith("--help"):
            assert parse(shlex.split(call), Call()) == call.split()[0]
    options = {name for command in COMMANDS for name, _ in options_of(command)}
    assert set(named(r"`(--[a-z-]+)")) <= options
