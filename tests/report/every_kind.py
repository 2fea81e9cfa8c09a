"""One page of each kind, from synthetic jobs whose inputs the tests know."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from profound.job.plan import Gauge
from tests import texts
from tests.io.ingest.test_ensembles import MEDIAN, csv
from tests.jobs import at, event, formats, leads, make_job, rows, run, stamps, synthetic, write

KINDS = (
    "overview",
    "gauge",
    "ensemble",
    "event",
    "bands",
    "compare",
    "scores",
    "replay",
    "judged",
    "outlook",
)
NAMES = ("Köln", "Au")
HOURS = 24 * 30
SETTINGS = """
[gauge."Köln"]
group = "Rhein"
levels = { "Meldestufe 1" = 30, "Meldestufe 2" = 35.5 }
[gauge.Au]
group = "Iller"
"""


@dataclass
class Site:
    """`scores` are the rows of `scores --json`, and `bands` and `compared` those of the CSV files."""

    pages: dict[str, Path]
    forecasts: dict
    measured: dict
    members: dict
    scores: list
    bands: list
    compared: list


def _job(folder, forecasts, measured):
    """Two thresholds lie so close together that their labels would meet."""
    gauges = tuple(Gauge(name, (20.0, 30.0), (20.25, 29.9, 30.0)) for name in NAMES)
    plan = {"gauges": gauges, "leads": leads(1, 3, 6, 8), "events": (event(0, 999),), "categorical": True}
    inputs = (texts.lila(data, zone="UTC+1") for data in (forecasts, measured))
    make_job(folder, *inputs, measures=("AbsAbw", "ProAbw"), **plan)
    write(folder / "profound.toml", SETTINGS)
    run(folder)
    return folder


def _records(file):
    head, *lines = rows(file)
    return [dict(zip(head, line, strict=False)) for line in lines]


def build(folder, language):
    forecasts, measured = synthetic(names=NAMES, hours=HOURS, every=3, holes=0)
    higher = {
        name: {issue: [round(1.03 * value, 1) for value in values] for issue, values in own.items()}
        for name, own in forecasts.items()
    }
    job, other = _job(folder / "a", forecasts, measured), _job(folder / "b", higher, measured)
    rng = np.random.default_rng(3)
    members = {
        issue: {k: rng.normal(values, 2).round(1).tolist() for k in range(5)}
        for issue, values in forecasts["Au"].items()
    }
    plan = formats("CSV", "LILA") | {"events": (event(0, 999),)}
    ensemble = make_job(folder / "c", csv(members), {"Oberau": measured["Au"]}, **plan)
    run(ensemble, *MEDIAN, "--report", language=language)

    newest = {name: {at(h): own[at(h)] for h in (HOURS - 6, HOURS - 3)} for name, own in forecasts.items()}
    new = write(folder / "new.lila", texts.lila(newest, zone="UTC+1"))
    bands = ("bands", "--method", "adaptive", "--exceedance")
    calls = {
        "event": ("report", "--event", *stamps(100, 160)),
        "bands": (*bands, new),
        "compare": ("compare", job, other),
        "scores": ("scores", job, other, "--score", "mae,nse,csi", "--intervals"),
        "replay": (*bands, "--replay", "--gauge", "Köln"),
        "judged": ("outlook", "--replay", "--gauge", "Au"),
        "outlook": ("outlook",),
    }
    for kind, call in calls.items():
        run(job, *call, "--out", folder / f"{kind}.html", language=language)
    run(job, "report", language=language)
    run(job, *bands, new, "--out", folder / "bands.csv")
    pages = {kind: folder / f"{kind}.html" for kind in calls} | {
        "overview": job / "output/report/index.html",
        "gauge": job / "output/report/gauge-Köln.html",
        "ensemble": ensemble / "output/report/gauge-Oberau.html",
    }
    scores = json.loads(run(job, "scores", "--score", "mae", "--json").out)
    tables = map(_records, (folder / "bands.csv", folder / "compare.csv"))
    return Site(pages, forecasts, measured, members, scores, *tables)
