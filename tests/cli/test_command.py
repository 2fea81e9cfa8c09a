"""The command line, its languages, and the sample jobs."""

import os
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from profound import load_plan
from profound.job.control.template import control_text
from profound.job.plan import Gauge, Source
from profound.job.settings import COMMANDS
from profound.messages import LANGUAGES
from tests.jobs import (
    ROOT,
    cli,
    control,
    copy_job,
    make_job,
    process,
    refused,
    results,
    run,
    synthetic,
    text_of,
    write,
)

SAMPLES = sorted(
    file.parent.relative_to(ROOT / "sample_runs").as_posix()
    for file in ROOT.glob("sample_runs/**/profound.str")
)


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_command_has_help_with_examples(tmp_path, language):
    for command in COMMANDS:
        assert "\n  profound" in run(tmp_path, command, "--help", language=language).out


def test_help_loads_no_numpy():
    code = "import sys; from profound.cli import main; main(['--help']); sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, check=False).returncode == 0


def test_the_main_job_loads_neither_pandas_nor_the_extras(tmp_path):
    heavy = "{'pandas', 'scipy.stats', 'plotly', 'statsmodels', 'river', 'distributed'}"
    code = f"import sys, profound.cli as c; sys.exit(c.main([]) or list({heavy} & set(sys.modules)) or 0)"
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=make_job(tmp_path), capture_output=True, check=False
    )
    assert done.returncode == 0, done.stderr


def test_language_by_default_by_control_file_by_variable_and_by_flag(tmp_path, monkeypatch):
    assert "Fertig" in run(make_job(tmp_path), language=None).out
    german = results(tmp_path)
    assert "Terminé" in run(make_job(tmp_path, language="fr"), language=None).out
    assert "Terminé" in text_of(tmp_path / "profound.log") and results(tmp_path) == german
    monkeypatch.setenv("PROFOUND_LANG", "en")
    assert "Done" in run(tmp_path, language=None).out
    assert "Fertig" in run(tmp_path, language="de").out


def test_closing_table_quiet_and_version(tmp_path):
    assert re.search(r"Oberau +6 +\d+ +-?\d\.\d{3} +\d\.\d{3}", run(make_job(tmp_path)).out)
    quiet = run(tmp_path, "--quiet")
    assert (quiet.out, quiet.err) == ("", "")
    assert re.fullmatch(r"profound \d+\.\d+\.\d+\n", run(tmp_path, "--version").out)


def test_job_by_control_file_and_paths_in_any_case(tmp_path):
    make_job(tmp_path, statistics_folder="Out\\Deep\\")
    text = text_of(tmp_path / "profound.str").replace("vhs.txt", ".\\VHS.TXT")
    (tmp_path / "other.str").write_text(text)
    (tmp_path / "profound.str").unlink()
    run(tmp_path / "other.str")
    assert (tmp_path / "Out/Deep/Oberau_Mittel_AbsAbw.csv").is_file() and (
        tmp_path / "profound.log"
    ).is_file()


def test_what_cannot_run_exits_2(tmp_path):
    assert "profound.str" in refused(tmp_path)
    assert '"check"' in refused(tmp_path, "chek")
    assert '"profound rebuild" first' in refused(tmp_path, "--no-ranks", "rebuild")
    assert '"profound add" first' in refused(tmp_path, "--ensemble", "median", "add")
    assert "--help" in refused(tmp_path, "--nonsense")
    assert cli(tmp_path / "absent").status == 2
    make_job(tmp_path)
    (tmp_path / "mes.txt").unlink()
    assert "mes.txt" in refused(tmp_path)
    message = refused(make_job(tmp_path, *synthetic(), gauges=(Gauge("Oberaue", (1.0, 2.0)),)))
    assert "closest names: Oberau" in message and not results(tmp_path)


def test_a_gauge_without_data_is_warned_of_and_the_others_go_on(tmp_path):
    ran = run(
        make_job(
            tmp_path, *synthetic(), gauges=(Gauge("Nirgends", (1.0, 2.0)), Gauge("Oberau", (20.0, 30.0)))
        )
    )
    assert "Nirgends" in ran.err and "Oberau_Mittel_AbsAbw.csv" in results(tmp_path)


@pytest.mark.parametrize("locale", ["de_DE.UTF-8", "C"])
def test_results_do_not_depend_on_zone_locale_or_console(tmp_path, locale):
    """The data spans 31.03.2024 02:00, an hour that Berlin's clocks skip."""
    gauges = (Gauge("Děčín", (20.0, 30.0)),)
    run(make_job(tmp_path / "here", gauges=gauges))
    foreign = {"TZ": "Europe/Berlin", "LC_ALL": locale, "PYTHONIOENCODING": "ascii", "PYTHONUTF8": "0"}
    done = process(make_job(tmp_path / "there", gauges=gauges), env=os.environ | foreign)
    assert done.returncode == 0 and results(tmp_path / "there") == results(tmp_path / "here")
    assert "Děčín;31.03.2024 03:00" in text_of(tmp_path / "there/protokoll-vorhandene-vhs.csv")


@pytest.mark.parametrize("name", [name for name in SAMPLES if name != "nightly"])
def test_sample_jobs_run_as_they_stand(tmp_path, name):
    sample, job = name.split("/")[0], tmp_path / name
    copy_job(ROOT / "sample_runs" / sample, tmp_path / sample)
    flags = ["--ensemble", "median"] if name == "ensemble" else []
    assert "Likely mistakes found: 0" in run(job, "check", *flags).out
    assert run(job, *flags).err == "" and any("_Rang_" in file for file in results(job))


def test_the_nightly_script_adds_day_by_day(tmp_path):
    job = copy_job(ROOT / "sample_runs/nightly", tmp_path / "nightly")
    script = ["cmd", "/c", str(job / "nightly.bat")] if os.name == "nt" else ["sh", str(job / "nightly.sh")]
    path = {"PROFOUND": shutil.which("profound", path=Path(sys.executable).parent)}
    for day in ("20240101", "20240103", "20240102", "20240103"):
        subprocess.run([*script, day], env=os.environ | path, check=True)
    by_night = results(job)
    shutil.rmtree(job / "output")
    sources = {
        "forecasts": Source("exports/2024010[1-3]/vhs.lila"),
        "measurements": Source("exports/2024010[1-3]/mes.lila"),
    }
    write(job / "profound.str", control_text(replace(load_plan(job), continuation=False, **sources), "en"))
    run(job, "2024010100", "2024010323")
    assert results(job) == by_night


def test_the_same_file_may_hold_both_inputs(tmp_path):
    run(make_job(tmp_path))
    apart = results(tmp_path)
    both = (tmp_path / "vhs.txt").read_bytes() + (tmp_path / "mes.txt").read_bytes()
    write(tmp_path / "vhs.txt", both)
    run(control(tmp_path, measurements=Source("vhs.txt")))
    assert results(tmp_path) == apart
