"""Runs `add`, `bands --record`, `report` and the night at random times, and kills some of them.

python -m benchmarks.together [--days N] [--seed N]

The seed fixes the calls, the pauses and whom to kill. How they interleave is up to the machine.
"""

import argparse
import csv
import random
import subprocess
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.workload import START, gauges, lila, write_job
from profound import load_plan
from profound.archive.job_archive import open_archive
from profound.archive.loader import condensed_forecasts, stored_gauges
from profound.clock import HOUR, to_datetime
from profound.job.plan import Lead, Source

GAUGES, AT_ONCE, KILLED_SHARE = 2, 4, 0.3
HISTORY_DAYS = 28  # so that the deliveries run on into the next month's files
DELIVERY_HOURS = 8
INPUTS = "vhs.lila", "mes.lila"


@dataclass(frozen=True)
class Call:
    """A command that starts after a `pause` in seconds, and is killed after a `share` of its usual time, if any.

    `hours` are those that it delivers or evaluates, counted from `START`.
    """

    kind: str
    arguments: tuple[str, ...]
    hours: range = range(0)
    pause: float = 0.0
    share: float | None = None


@dataclass(frozen=True)
class Outcome:
    """`status` is None if the command was killed."""

    call: Call
    status: int | None
    output: str


def _period(hours: range) -> tuple[str, ...]:
    return tuple(f"{to_datetime(START + hour * HOUR):%Y%m%d%H}" for hour in (hours[0], hours[-1]))


def schedule(seed: int, days: int) -> list[Call]:
    """Each day has its deliveries, two calls of `bands`, a report and a night, in any order."""
    rng, calls = random.Random(seed), list[Call]()
    for day in range(HISTORY_DAYS, HISTORY_DAYS + days):
        hours = range(24 * day, 24 * day + 24)
        own = [("night", _period(hours), hours), ("report", ("report",), hours)]
        for first in hours[::DELIVERY_HOURS]:
            files = "--forecasts", f"{first}/vhs.lila", "--observations", f"{first}/mes.lila"
            own.append(("add", ("add", *files), range(first, first + DELIVERY_HOURS)))
        own += [("bands", ("bands", "--record", "--out", f"bands-{day}-{n}.csv"), hours) for n in (1, 2)]
        for one in rng.sample(own, len(own)):
            share = rng.uniform(0.4, 1.0) if rng.random() < KILLED_SHARE else None
            calls.append(Call(*one, rng.uniform(0, 0.5), share))
    return calls


def _export(folder: Path, series: list[tuple[str, np.ndarray, np.ndarray]], spans: list[range]) -> None:
    folder.mkdir(parents=True)
    blocks = [
        lila(name, flow[span.start : span.stop], issued[span.start : span.stop], START + span.start * HOUR)
        for name, flow, issued in series
        for span in spans
    ]
    for name, parts in zip(INPUTS, zip(*blocks, strict=True), strict=True):
        (folder / name).write_bytes(b"".join(parts))


def _job(folder: Path, *, continuation: bool) -> Path:
    forecasts, measurements = (Source(f"input/{name}", "LILA") for name in INPUTS)
    return write_job(
        folder,
        "profound",
        GAUGES,
        leads=(Lead(1.0), Lead(6.0), Lead(24.0)),
        measures=("AbsAbw", "ProAbw"),
        polynomials=False,
        events=(),
        events_from_call=True,
        continuation=continuation,
        forecasts=forecasts,
        measurements=measurements,
    )


def _carry_out(job: Path, call: Call, usual: dict[str, float]) -> Outcome:
    """`usual` has the seconds that each kind of command took last, so that kills also hit its end."""
    time.sleep(call.pause)
    began = time.monotonic()
    command = [sys.executable, "-m", "profound", *call.arguments, "--quiet", "--lang", "en"]
    with subprocess.Popen(
        command, cwd=job, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, errors="replace"
    ) as process:
        try:
            output, _ = process.communicate(timeout=call.share and call.share * usual.get(call.kind, 1.5))
        except subprocess.TimeoutExpired:
            if process.poll() is None:
                process.kill()
                return Outcome(call, None, process.communicate()[0])
            output, _ = process.communicate()
    usual[call.kind] = time.monotonic() - began
    return Outcome(call, process.returncode, output)


def _must(job: Path, *arguments: str) -> None:
    outcome = _carry_out(job, Call("", arguments), {})
    if outcome.status:
        raise RuntimeError(f"profound {' '.join(arguments)} ended with {outcome.status}: {outcome.output}")


def _archived_hours(job: Path) -> list[set[int]]:
    """For each gauge the hours that have a forecast, and those that have a measurement."""
    return [
        set(((times - START) // HOUR).tolist())
        for one in stored_gauges(open_archive(load_plan(job)))
        for times in (
            condensed_forecasts(one.plan, one.archive).central.issue,
            one.archive.measurements(one.plan).time,
        )
    ]


def _forecasts_in(file: Path) -> set[tuple[str, ...]]:
    """The gauges and issue times of a file of bands."""
    return {tuple(row[:2]) for row in csv.reader(file.read_text("cp1252").splitlines(), delimiter=";")}


def _results(job: Path) -> dict[str, bytes]:
    return {
        file.name: file.read_bytes() for file in [*job.glob("protokoll-*.csv"), *job.glob("output/*.csv")]
    }


def together(folder: Path, seed: int, days: int) -> tuple[list[Outcome], list[str]]:
    """Gives what became of each call, and every fault that was found."""
    job, fresh, calls = folder / "job", folder / "fresh", schedule(seed, days)
    history, whole = range(24 * HISTORY_DAYS), range(24 * (HISTORY_DAYS + days))
    series = list(gauges(GAUGES, len(whole)))
    _export(job / "input", series, [history])
    for call in calls:
        if call.kind == "add":
            _export(job / str(call.hours.start), series, [call.hours])
    _job(job, continuation=False)
    _must(job, *_period(history))
    _job(job, continuation=True)

    usual: dict[str, float] = {}
    with ThreadPoolExecutor(AT_ONCE) as pool:
        outcomes = list(pool.map(lambda call: _carry_out(job, call, usual), calls))
    faults = [f"{one.call.arguments} ended with {one.status}: {one.output}" for one in outcomes if one.status]

    # Killed nights are repeated, as an operator would do. One more night evaluates the last deliveries.
    repeated = [one.call.hours for one in outcomes if one.call.kind == "night" and one.status != 0]
    for hours in repeated or [whole[-24:]]:
        _must(job, *_period(hours))

    archived, arrived = _archived_hours(job), [history]
    for one in (one for one in outcomes if one.call.kind == "add"):
        present = [hour in hours for hours in archived for hour in one.call.hours]
        if all(present):
            arrived.append(one.call.hours)
        elif one.status == 0 or any(present):  # a killed delivery is there whole, or not at all
            faults.append(f"{one.call.arguments} ended with {one.status}, and the archive lacks some of it")

    if published := [one.call for one in outcomes if one.call.kind == "bands" and one.status == 0]:
        _must(job, "bands", "--recorded", "--out", "recorded.csv")
        recorded = _forecasts_in(job / "recorded.csv")
        lost = [call for call in published if not _forecasts_in(job / call.arguments[-1]) <= recorded]
        faults += [f"{call.arguments} is not in the record" for call in lost]

    _export(fresh / "input", series, sorted(arrived, key=min))
    _job(fresh, continuation=False)
    _must(fresh, *_period(whole))
    ours, expected = _results(job), _results(fresh)
    differing = [name for name in sorted(ours | expected) if ours.get(name) != expected.get(name)]
    return outcomes, faults + [f"{name} differs from that of one fresh run" for name in differing]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=20)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    with TemporaryDirectory() as temporary:
        found, problems = together(Path(temporary), options.seed, options.days)
    killed = Counter(one.call.kind for one in found if one.status is None)
    for kind, count in sorted(Counter(one.call.kind for one in found).items()):
        print(f"{kind:<7} {count:4} calls, {killed[kind]:3} killed")
    print(*problems or ["Nothing was lost, and the results equal those of one fresh run."], sep="\n")
    sys.exit(bool(problems))
