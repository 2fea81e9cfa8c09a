"""`profound.toml`: what it takes, what it refuses, and which value holds."""

import json
import tomllib
from datetime import datetime

import pytest

from profound import UserError, load_plan
from profound.job.plan import Columns, Gauge
from profound.job.settings import SETTINGS
from profound.messages import catalogue
from tests.jobs import cli, control, make_job, ranked, refused, results, run, synthetic, text_of, write

WHOLE = """# Köln's job
lang = "en"
pick = ["ICON"]
missing = [9999]
observations-unit = "l/s"
observations-zone = "Europe/Berlin"
ensemble = "median"
no-ranks = true

[bands]
method = "adaptive"
out = 'out\\bands.csv'

[gauge."Köln"]
group = "Rhein"
since = 2024-06-01
levels = { "Meldestufe 1" = 120, "Meldestufe 2" = 180.5 }

[columns.forecasts]
station = "loc"
issue_time = ["run_date", "run_hour"]
lead = { column = "step", unit = "min" }
ignore = ["q_raw"]
"""


def with_settings(job, text):
    write(job / "profound.toml", text)
    return job


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16"])
@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_a_file_as_notepad_saves_it_reaches_the_plan(tmp_path, encoding, end):
    control(tmp_path, gauges=(Gauge("Köln", (20.0, 30.0)),))
    plan = load_plan(with_settings(tmp_path, WHOLE.replace("\n", end).encode(encoding)))
    assert (plan.picks, plan.missing_values, plan.ensemble, plan.ranks) == (
        ("ICON",),
        (9999,),
        "median",
        False,
    )
    assert (plan.observations_unit, plan.observations_zone) == ("l/s", "Europe/Berlin")
    (gauge,) = plan.gauges
    assert (gauge.group, gauge.since) == ("Rhein", datetime(2024, 6, 1))
    assert gauge.levels == (("Meldestufe 1", 120), ("Meldestufe 2", 180.5))
    assert plan.forecasts.columns == Columns(
        station=("loc",),
        issue_time=("run_date", "run_hour"),
        lead=("step",),
        lead_unit="min",
        ignore=("q_raw",),
    )


@pytest.mark.parametrize(
    ("text", "line", "expected"),
    [
        ("keep_zeros = true", 1, 'Did you mean "keep-zeros"?'),
        ("\n\n[band]\nmethod = 'normal'", 3, 'Did you mean "bands"?'),
        ("[bands]\n# why\nmetod = 'normal'", 3, 'Did you mean "method"?'),
        ("[bands]\nmethod = 'peaks'", 2, "one of empirical, normal"),
        ("[bands]\nkeep-zeros = true", 2, "stands before the first table"),
        ("missing = [\n 9999,\n 8888,\n]\njobs = 'two'", 5, "a whole number"),
        ("jobs = true", 1, "a whole number"),
        ("jobs = 0", 1, "1 or more"),
        ("missing = ['9999']", 1, "a number"),
        ("missing = [nan]", 1, "a number"),
        ("no-ranks = 'ja'", 1, "true or false"),
        ("pick = 5", 1, "a text in quotes"),
        ("since = 'gestern'", 1, "such as 2024-06-01"),
        ("[report]\nevent = [2024010100]", 2, "Give 2 values"),
        ("\nforecasts-zone = 'Bayern'", 2, "no known time zone"),
        ("ensemble = 'mean'\nmember = 1", 2, "Leave one of the two out"),
        ("[gauge.Oberrau]\ngroup = 'Iller'", 1, "name is: Oberau"),
        ("[gauge.Oberau]\ngroup = 'Iller'\nlevel = 3", 3, 'Did you mean "levels"?'),
        ("[gauge.Oberau]\nlevels = [120, 180]", 2, "a table"),
        ("[gauge.Oberau.levels]\nA = 1\nB = 'high'", 3, "a number"),
        ("[gauge.Köln]", 1, "in straight quotes"),
        ("[columns.forecast]\nvalue = 'q'", 1, 'Did you mean "forecasts"?'),
        ("[columns.forecasts]\nvalue = ['a', 'b']", 2, "Give 1 value"),
        ("[columns.forecasts]\nlead = { column = 'a', unit = 'weeks' }", 2, "one of s, min, h, d"),
        ('[bands]\nout = "C:\\Users\\bands.csv"', 2, "single quotes"),
        ('[bands]\nout = "out\\bands.csv"', 2, "single quotes"),  # valid TOML, with a backspace in it
        ("jobs = 1\n\nmissing = [9999", 3, "no valid TOML"),
        ("jobs = 1\njobs = 2", 2, "only once"),
    ],
)
def test_a_fault_is_refused_with_its_line(tmp_path, text, line, expected):
    said = refused(with_settings(make_job(tmp_path), text))
    assert f"profound.toml:{line}: " in said and expected in said
    assert expected in text_of(tmp_path / "profound.log") and not results(tmp_path)
    with pytest.raises(UserError, match=f"profound.toml:{line}: "):
        load_plan(tmp_path)


def test_a_file_past_the_limit_is_refused(tmp_path):
    assert "500000" in refused(with_settings(make_job(tmp_path), "# comment\n" * 60_000)).replace(",", "")


def test_the_file_goes_by_the_control_files_name_and_sets_the_language(tmp_path):
    (make_job(tmp_path) / "profound.str").rename(tmp_path / "iller.str")
    write(tmp_path / "profound.toml", "nonsense = 1")
    write(tmp_path / "Iller.TOML", "lang = 'fr'")
    assert "Terminé" in run(tmp_path / "iller.str", language=None).out
    assert "Done" in run(tmp_path / "iller.str", language="en").out
    assert "n'existe pas" in cli(tmp_path / "iller.str", "--nonsense", language=None).err


def test_the_flag_outranks_the_commands_table_and_that_the_top_level(tmp_path):
    job = make_job(tmp_path)
    run(job)
    by_flag = {
        one: run(job, "bands", "vhs.txt", "--method", one).out for one in ("normal", "adaptive", "empirical")
    }
    assert len(set(by_flag.values())) == 3
    assert run(with_settings(job, "method = 'normal'"), "bands", "vhs.txt").out == by_flag["normal"]
    run(job, "events")  # its --method has other choices
    with_settings(job, "method = 'normal'\n[bands]\nmethod = 'adaptive'")
    assert run(job, "bands", "vhs.txt").out == by_flag["adaptive"]
    assert run(job, "bands", "vhs.txt", "--method", "normal").out == by_flag["normal"]
    assert run(job, "bands", "vhs.txt", "--no-method").out == by_flag["empirical"]


def test_each_switch_can_be_turned_off_again(tmp_path):
    plain = make_job(tmp_path / "plain")
    run(plain)
    job = with_settings(
        make_job(tmp_path / "job"), "keep-zeros = true\nno-ranks = true\nquiet = true\nreport = true"
    )
    assert "Done" in run(job, "--no-keep-zeros", "--ranks", "--no-quiet", "--no-report").out
    assert results(job) == results(plain) and not (job / "output/report").exists()


def test_the_report_after_a_run_takes_its_own_table(tmp_path):
    run(with_settings(make_job(tmp_path), "report = true\n"))
    assert (tmp_path / "output/report/index.html").is_file()
    run(with_settings(tmp_path, "[run]\nreport = true\n[report]\nout = 'web\\iller'"))
    assert (tmp_path / "web/iller/index.html").is_file()


def test_check_and_status_say_where_each_setting_comes_from(tmp_path):
    job = make_job(tmp_path, continuation=True)
    run(job, "add", "--missing", "9999")
    run(
        with_settings(job, "\nkeep-zeros = true\n[bands]\nmethod = 'normal'\n[gauge.Oberau]\ngroup = 'Iller'")
    )
    for said in (run(job, "check", "--lag-window", "12").out, run(job, "status").out):
        assert "keep-zeros = true  (profound.toml:2)" in said
        assert '[bands] method = "normal"  (profound.toml:4)' in said
        assert "[gauge.Oberau] group = 'Iller'  (profound.toml:6)" in said
        assert "missing = [9999]  (remembered by the archive)" in said and "lag-window =" not in said
    said = run(job, "check", "--missing", "7777").out
    assert "missing = [7777]  (flag)" in said and "[9999]" not in said
    listed = json.loads(run(job, "status", "--json").out)["settings"]
    assert {"setting": "missing = [9999]", "from": "remembered by the archive"} in listed


def test_init_writes_its_flags_with_all_their_digits(tmp_path):
    forecasts, measurements = synthetic(holes=0)
    measurements["Oberau"][list(measurements["Oberau"])[7]] = 10_000_001
    (make_job(tmp_path, forecasts, measurements) / "profound.str").unlink()
    said = run(
        tmp_path, "init", "--forecasts", "vhs.txt", "--observations", "mes.txt", "--missing", "10000001"
    ).out
    text = (tmp_path / "profound.toml").read_text(encoding="utf-8")
    assert tomllib.loads(text) == {"lang": "en", "missing": [10_000_001]} and "--missing" not in said
    run(tmp_path)
    assert max(ranked(tmp_path)) < 10


@pytest.mark.parametrize("language", ["de", "en", "fr"])
def test_each_comment_that_init_writes_is_a_valid_line(tmp_path, language):
    run(tmp_path, "init", language=language)
    lines = (tmp_path / "profound.toml").read_text(encoding="utf-8").splitlines()[4:]
    text = "\n".join(line.removeprefix("# ") for line in lines if not line.startswith("# member"))
    plan = load_plan(with_settings(tmp_path, text))
    assert plan.keep_zeros and plan.picks == ("ICON",) and plan.gauges[0].group == "Iller"


def test_init_keeps_what_the_file_has(tmp_path):
    with_settings(tmp_path, "# ours\nmissing = [\n  1,\n]\njobs = 2\n[bands]\nmethod = 'normal'\n")
    run(tmp_path, "init", "--missing", "2")
    text = (tmp_path / "profound.toml").read_text(encoding="utf-8")
    assert tomllib.loads(text) == {"lang": "en", "missing": [2], "jobs": 2, "bands": {"method": "normal"}}
    assert "# ours" in text


def test_each_setting_has_a_help_text():
    assert {f"option.{name}" for name in SETTINGS} <= set(catalogue("option"))
