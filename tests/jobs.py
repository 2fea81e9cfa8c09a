"""Builds small synthetic jobs, runs the command on them, and reads what it wrote."""

import io
import math
import random
import shutil
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from profound.cli import main
from profound.clock import to_datetime
from profound.io.formats.batches import Reading, merge
from profound.io.formats.readers import read_file
from profound.job.control.template import control_text
from profound.job.plan import Event, Gauge, Lead, RunPlan, Source, plan_for
from tests import texts
from tests.texts import HOUR

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
T0 = datetime(2024, 3, 28)
COMMAND = [sys.executable, "-m", "profound"]


def at(hours):
    return T0 + HOUR * hours


def event(first, last):
    return Event(at(first), at(last))


def leads(*hours):
    return tuple(Lead(float(lead)) for lead in hours)


def stamps(*hours):
    return [f"{at(hour):%Y%m%d%H}" for hour in hours]


PLAN = RunPlan(
    gauges=(Gauge("Oberau", (20.0, 30.0)),),
    leads=leads(1, 3, 6),
    events=(event(0, 200),),
    forecasts=Source("vhs.txt"),
    measurements=Source("mes.txt"),
)

GAUGE_PLAN = plan_for(PLAN, PLAN.gauges[0])


def synthetic(seed=1, names=("Oberau",), hours=120, every=3, reach=8, decimals=1, holes=0.04):
    """Forecasts and measurements with ties, gaps and zeros."""
    rng = random.Random(seed)

    def spoilt(value):
        return rng.choice([None, None, 0.0]) if rng.random() < holes else round(value, decimals)

    forecasts, measurements = {}, {}
    for name in names:
        phase = rng.uniform(0, 6)
        flow = [25 + 12 * math.sin(h / 7 + phase) + rng.uniform(-1, 1) for h in range(hours + reach + 1)]
        measurements[name] = {at(h): spoilt(value) for h, value in enumerate(flow)}
        forecasts[name] = {
            at(h): [spoilt(flow[h + k] + rng.gauss(0, 0.5 + 0.3 * k)) for k in range(1, reach + 1)]
            for h in range(0, hours, every)
        }
    return forecasts, measurements


def write(file, content):
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_bytes(content if isinstance(content, bytes) else content.encode())
    return file


def control(folder, **changes):
    write(folder / "profound.str", control_text(replace(PLAN, **changes), "en"))
    return folder


def make_job(folder, forecasts=None, measurements=None, /, **changes):
    """Each input is data, which is written as LILA, or a file's content."""
    if forecasts is None:
        forecasts, measurements = synthetic(
            names=[gauge.name for gauge in changes.get("gauges", PLAN.gauges)]
        )
    for name, content in (("vhs.txt", forecasts), ("mes.txt", measurements)):
        write(folder / name, texts.lila(content) if isinstance(content, dict) else content)
    return control(folder, **changes)


def formats(forecasts, measurements):
    return {"forecasts": Source("vhs.txt", forecasts), "measurements": Source("mes.txt", measurements)}


@dataclass
class Ran:
    status: int
    out: str
    err: str


def cli(folder, *arguments, language="en"):
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err):
        status = main([*map(str, arguments), "-C", str(folder), *(["--lang", language] if language else [])])
    return Ran(status, out.getvalue(), err.getvalue())


def run(folder, *arguments, **options):
    ran = cli(folder, *arguments, **options)
    assert ran.status == 0, ran.err
    return ran


def refused(folder, *arguments):
    ran = cli(folder, *arguments)
    assert ran.status == 2 and "Traceback" not in ran.err, ran.err
    return ran.err


def process(folder, *arguments, **options):
    return subprocess.run(
        [*COMMAND, *arguments], cwd=folder, capture_output=True, text=True, check=False, **options
    )


def results(folder, pattern="*.csv"):
    return {
        file.name: file.read_bytes()
        for where in (folder, folder / "output")
        for file in sorted(where.glob(pattern))
    }


def statistics(folder):
    return {name: data for name, data in results(folder).items() if not name.startswith("protokoll")}


def text_of(file):
    data = file.read_bytes()
    return data.decode("utf-8-sig" if data.startswith(b"\xef\xbb\xbf") else "cp1252").replace("\r\n", "\n")


def rows(file):
    return [line.rstrip(";").split(";") for line in text_of(file).splitlines() if line.strip(";")]


def ranked(folder, lead=1, measure="AbsAbw", stem="Oberau"):
    """The errors of case 0."""
    found = rows(folder / "output" / f"{stem}_Rang_{measure}_{lead:03}h.csv")
    return [float(row[1]) for row in found if row[0].isdigit()]


def errors(folder, **options):
    run(folder, *options.get("flags", ()))
    return [ranked(folder, lead) for lead in (1, 3)]


def copy_job(source, target):
    shutil.copytree(
        source, target, ignore=shutil.ignore_patterns("expected", "output"), copy_function=shutil.copyfile
    )
    for folder in (target, *filter(Path.is_dir, target.rglob("*"))):
        folder.chmod(0o755)
    return target


def read(file, form, **options):
    """Each hydrograph of a file as its label, its stated issue time, and its rows in the file's order."""
    batch, found, start = merge(list(read_file(file, form, Reading(**options)))), {}, 0
    for piece in batch.pieces:
        stop = start + piece["length"]
        issue = to_datetime(piece["issue"]) if piece["issue"] > -(2**60) else None
        values = [None if math.isnan(value) else value for value in batch.value[start:stop].tolist()]
        key = batch.labels[piece["label"]], issue, piece["record"]
        found.setdefault(key, []).extend(zip(map(to_datetime, batch.time[start:stop]), values, strict=True))
        start = stop
    return [(label, issue, found_rows) for (label, issue, _), found_rows in found.items()]
