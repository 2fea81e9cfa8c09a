"""Against the reference material in ../shared, where that is present."""

import csv
import re
import subprocess
import sys
from collections import defaultdict
from dataclasses import replace
from datetime import datetime

import pytest

from profound import Source, load_plan
from profound.job.control.template import control_text
from tests.jobs import copy_job, read, rows, run, text_of, write

JOBS = (
    "blfu coarse-and-fine iksms iksms-old-windows levels-crest low-flow-windows maxima minima quarter-hours"
)
REAL = ["real/arkansas-6h", "real/merced-1h"]


def compared(shared, name, job):
    command = [sys.executable, shared / "compare.py", shared / name / "expected", job]
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout.strip()


@pytest.mark.parametrize("name", [f"conformance/{name}" for name in JOBS.split()] + REAL)
def test_all_files_agree(shared, tmp_path, name):
    job = copy_job(shared / name, tmp_path / "job")
    run(job)
    assert compared(shared, name, job) == "all files agree"
    run(job, "diff", shared / name / "expected")


@pytest.mark.parametrize("name", REAL)
def test_tidy_csv_gives_the_statistics_of_its_lila_twin(shared, tmp_path, name):
    job = copy_job(shared / name, tmp_path / "job")
    text = text_of(job / "profound.str").replace("LILA\n", "CSV\n")
    text = text.replace("input\\vhs.lila", "forecasts.csv").replace("input\\mes.lila", "observations.csv")
    write(
        job / "profound.str",
        text.replace("Merced\n", "Merced\nBezeichnung VHS: 11266500\nBezeichnung GEM: 11266500\n"),
    )
    run(job)
    assert compared(shared, name, job) == "all files agree"


def test_the_220_figures_of_wres(shared, tmp_path):
    job = copy_job(shared / REAL[0], tmp_path / "job")
    run(job, "--keep-zeros")
    means = {"me": "AbsAbw", "mae": "BetAbw", "mse": "QuadAbw", "rmse": "RMSE"}
    cells = {
        "hits": "Hit",
        "false_alarms": "False Alarm",
        "misses": "Miss",
        "correct_negatives": "Correct Negative",
    }
    cells |= {"pod": "Probability of Detection", "pofd": "False Alarm Rate", "csi": "Threat Score"}
    cells |= {"frequency_bias": "Frequency Bias"}
    checked = 0
    for row in csv.DictReader(text_of(job / "wres-results.csv").splitlines()):
        metric, lead, expected = row["metric"], f"{float(row['lead_hours']):.1f}", float(row["value"])
        if metric in means and not row["threshold"]:
            table = {
                line[0]: line for line in rows(job / f"output/{row['station']}_Mittel_{means[metric]}.csv")
            }
            found = float(table["0"][table[""].index(lead)]) * (-1 if metric == "me" else 1)
        elif metric in cells:
            lines = rows(job / f"output/{row['station']}KategorischeFehler.csv")
            start = next(n for n, line in enumerate(lines) if line[0] == f"VHS-Dauer [h]: {lead}")
            column = lines[start].index(f"{float(row['threshold']):.3f}") - 1
            found = float(next(line for line in lines[start:] if line[0] == cells[metric])[column])
        else:
            continue
        assert found == pytest.approx(expected, abs=5.1e-4 if metric in means else 5.1e-5), row
        checked += 1
    assert checked == 220


def values_in_text(form, text):
    """The values of a sample file, in the order in which its reader yields them."""
    if form == "PI-XML":
        found = re.findall(r'<(?:\w+:)?event [^>]*value="([^"]*)"', text)
    elif form == "ZRXP":
        found = re.findall(r"(?m)^\d.* (\S+) *$", text)
    else:
        found, separator = [], ";" if form == "LILA" else None
        for block in re.split(r"(?im)^station;", text):
            lines = [
                line.rstrip("; ").split(separator) for line in block.splitlines() if re.match(r" ?\d", line)
            ]
            table = [line[1:] for line in lines] if form == "LILA" else [line[5:] for line in lines[1:]]
            found += [value for column in zip(*table, strict=True) for value in column]
    return [
        None if value in ("-", "NaN") or float(value) in (-777, -999, -9999) else float(value)
        for value in found
    ]


def test_every_sample_is_read_as_its_text_says(shared, tmp_path):
    forms = {"lila": "LILA", "wavos": "WSV", "zrxp": "ZRXP", "pixml": "PI-XML"}
    files = sorted(file for folder in forms for file in (shared / "samples" / folder).iterdir())
    for file in files:
        form, text = forms[file.parent.name], file.read_text(encoding="utf-8", errors="replace")
        found = [value for _, _, series in read(file, form) for _, value in series]
        assert found == values_in_text(form, text), file.name
        (tmp_path / "copy.xml").unlink(missing_ok=True)
        run(tmp_path, "convert", file, "copy.xml")
        assert sum(len(series) for _, _, series in read(tmp_path / "copy.xml", "PI-XML")) == len(found)
    assert len(files) == 13
    label, issue, series = read(shared / "samples/wavos/Elbe.2008071511", "WSV")[-1]
    assert (label.name, issue, series[-1]) == (
        "WITT",
        datetime(2008, 7, 15, 11),
        (datetime(2008, 7, 18, 11), 172),
    )


def test_merced_as_daily_deliveries_gives_the_expected_files(shared, tmp_path):
    """Each delivery holds one day's forecasts and measurements. Days outside the two events are only added."""
    job = copy_job(shared / REAL[1], tmp_path / "job")
    plan = replace(load_plan(job), continuation=True, events_from_call=True)
    gauge = replace(plan.gauges[0], forecast_name="11266500", measurement_name="11266500")
    sources = {"forecasts": Source("vhs.csv", "CSV"), "measurements": Source("mes.csv", "CSV")}
    write(job / "profound.str", control_text(replace(plan, gauges=(gauge,), **sources), "en"))
    days = {"vhs.csv": defaultdict(list), "mes.csv": defaultdict(list)}
    for name, tidy in zip(days, ("forecasts.csv", "observations.csv"), strict=True):
        days[name]["head"], *lines = text_of(job / tidy).splitlines()
        for line in lines:
            days[name][line.split(",")[1][:10]].append(line)
    for day in sorted({day for lines in days.values() for day in lines} - {"head"}):
        for name, lines in days.items():
            write(job / name, "\n".join([lines["head"], *lines[day], ""]))
        begin, end = datetime.fromisoformat(day), datetime.fromisoformat(f"{day}T23")
        parts = [(max(begin, event.begin), min(end, event.end)) for event in plan.events]
        dates = [f"{time:%Y%m%d%H}" for first, last in parts if first <= last for time in (first, last)]
        run(job, *dates or ["add"])
    assert compared(shared, REAL[1], job) == "all files agree"
