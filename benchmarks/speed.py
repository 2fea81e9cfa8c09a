"""Times whole processes against benchmarks/peer.py: python dev.py benchmark [--part PART] [--rounds N]."""

import argparse
import compileall
import csv
import json
import math
import os
import platform
import shutil
import subprocess
import sys
import time
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import psutil

from benchmarks.workload import LEADS, START, THRESHOLDS, write_archive, write_job, write_small_files
from profound.clock import HOUR
from profound.job.plan import ALL_TIME, Event, Lead, Source

YEAR = 8760
# xarray and `scores` load Dask wherever they find it, which slows them. It is here only for our extra `cluster`.
WITHOUT_DASK = [
    sys.executable,
    "-c",
    "import runpy, sys; sys.modules.update(dask=None, distributed=None); "
    "del sys.argv[0]; runpy.run_path(sys.argv[0])",
]
PEER = [*WITHOUT_DASK, str(Path(__file__).with_name("peer.py"))]
POLARS = [sys.executable, str(Path(__file__).with_name("polars_peer.py"))]


@dataclass(frozen=True)
class Timing:
    """`megabytes` is the peak memory of the largest process, and `together` the sum of all processes' peaks.

    `cpu` is the user and system time of all processes, in seconds. On Windows it is 0.
    """

    seconds: float
    megabytes: float
    together: float
    cpu: float


def _peak(process: psutil.Process) -> int:
    """The most memory that the process has held so far, where the system keeps that figure."""
    with suppress(OSError, IndexError):
        return int(Path(f"/proc/{process.pid}/status").read_text().split("VmHWM:")[1].split()[0]) * 1024
    memory = process.memory_info()
    return getattr(memory, "peak_wset", memory.rss)


def _cpu_of_children() -> float:
    times = os.times()
    return times.children_user + times.children_system


def timed(command: list[str], folder: Path) -> Timing:
    if hasattr(os, "sync"):  # or the command would wait for what an earlier one wrote or deleted
        os.sync()
    began, cpu, peaks = time.perf_counter(), _cpu_of_children(), defaultdict(float)
    process = psutil.Popen(command, cwd=folder)
    while True:
        with suppress(psutil.Error):
            for one in (process, *process.children()):
                peaks[one.pid] = max(peaks[one.pid], _peak(one) / 1e6)
        with suppress(subprocess.TimeoutExpired, psutil.TimeoutExpired):
            if process.wait(0.1):
                sys.exit(f"failed: {command}")
            seconds, largest = time.perf_counter() - began, max(peaks.values(), default=0)
            return Timing(seconds, largest, sum(peaks.values()), _cpu_of_children() - cpu)


def ours(job: Path, *arguments: str, fresh: bool = True) -> Timing:
    if fresh:
        shutil.rmtree(job.parent / "output", ignore_errors=True)
    return timed([sys.executable, "-m", "profound", *arguments, "-C", job.name, "--quiet"], job.parent)


def check_against_peer(folder: Path) -> int:
    """Each of the peer's numbers equals ours within print precision. Returns how many there are."""

    def rows(name: str) -> list[list[str]]:
        return [line.split(";") for line in (folder / "output" / name).read_text("cp1252").splitlines()]

    count = 0
    for peer in csv.DictReader((folder / "peer.csv").read_text().splitlines()):
        gauge, lead = peer.pop("station"), LEADS.index(int(peer.pop("lead")))
        found = {}
        for name, mean in (("bias", "AbsAbw"), ("mae", "BetAbw"), ("rmse", "RMSE")):
            found[name] = next(
                float(row[lead + 1]) for row in rows(f"{gauge}_Mittel_{mean}.csv") if row[0] == "0"
            )
        found["bias"] *= -1
        tables = rows(f"{gauge}KategorischeFehler.csv")
        start = [number for number, row in enumerate(tables) if row[0] == "Guetemass"][lead]
        for row in tables[start + 1 : start + 6]:
            score = row[0].lower().replace(" ", "_")
            found |= {f"{score} {t}": float(value) for t, value in zip(THRESHOLDS, row[1::2], strict=False)}
        for name, value in peer.items():
            if abs(float(value or -9999) - found[name]) > (5.1e-5 if " " in name else 5.1e-4):
                sys.exit(f"{gauge}, lead {LEADS[lead]}, {name}: the peer has {value}, we have {found[name]}")
            count += 1
    return count


def _ratio(
    name: str, target: float | None, ones: list[Timing], others: list[Timing], what: str = "seconds"
) -> None:
    first, second = ([getattr(timing, what) for timing in side] for side in (ones, others))
    ratio = median(a / b for a, b in zip(first, second, strict=True))
    verdict = f"target {target}: {'holds' if ratio <= target else 'MISSED'}" if target else ""
    print(f"{name:<34} {median(first):8.2f} / {median(second):8.2f} {what:<9} = {ratio:5.2f}  {verdict}")


def targets(folder: Path, rounds: int) -> None:
    for form in ("LILA", "CSV"):
        write_archive(folder, form, 10, YEAR)
    jobs = {
        "small": write_job(folder, "small", 10, measures=("AbsAbw", "QuadAbw"), polynomials=False),
        "full": write_job(folder, "full", 10),
        "csv": write_job(folder, "csv", 10, "CSV"),
    }
    found: dict[str, list[Timing]] = {name: [] for name in ("peer", *jobs)}
    for _ in range(rounds):
        found["peer"].append(timed(PEER, folder))
        for name, job in jobs.items():
            found[name].append(ours(job))
            count = check_against_peer(folder)
    print(
        f"{(folder / 'vhs.LILA').stat().st_size / 1e6:.0f} MB of LILA; all {count} numbers of the peer equal ours"
    )
    _ratio("two errors and tables / peer", 0.6, found["small"], found["peer"])
    _ratio("full job / peer", 1.0, found["full"], found["peer"])
    _ratio("full job / peer", 0.5, found["full"], found["peer"], "megabytes")
    _ratio("full job from CSV / from LILA", 1.3, found["csv"], found["full"])


def scale(folder: Path, rounds: int) -> None:
    jobs = {}
    for name, count, issues in (("10", 10, YEAR), ("100", 100, YEAR), ("decade", 2, 10 * YEAR)):
        write_archive(folder / name, "LILA", count, issues)
        jobs[name] = write_job(folder / name, "full", count)
    few, many, long = zip(*([ours(job) for job in jobs.values()] for _ in range(rounds)), strict=True)
    _ratio("100 gauges / 10 gauges", 11, list(many), list(few))
    _ratio("100 gauges / 10 gauges", 1.5, list(many), list(few), "megabytes")
    files = [file for file in (folder / "decade/output").rglob("*") if file.is_file()]
    results, store = (
        sum(f.stat().st_size for f in files if f.suffix == end) / 1e6 for end in (".csv", ".parquet")
    )
    seconds, megabytes = median(t.seconds for t in long), median(t.megabytes for t in long)
    print(
        f"2 gauges, ten years: {seconds:.1f} s, {megabytes:.0f} MB; {results:.0f} MB of CSV, {store:.0f} MB stored"
    )


def state(folder: Path, rounds: int) -> None:
    """Without rank files against Polars, and the report against the run."""
    for form in ("LILA", "CSV"):
        write_archive(folder, form, 10, YEAR)
    small = write_job(folder, "small", 10, "CSV", measures=("AbsAbw", "QuadAbw"), polynomials=False)
    full, found = write_job(folder, "full", 10), defaultdict(list)
    for _ in range(rounds):
        found["polars"].append(timed(POLARS, folder))
        found["run"].append(ours(small, "--no-ranks"))
        found["rebuild"].append(ours(small, "rebuild", "--no-ranks", fresh=False))
        count = check_against_peer(folder)
        found["full"].append(ours(full))
        found["report"].append(ours(full, "report", fresh=False))
    print(f"all {count} numbers of Polars equal ours")
    _ratio("two errors, no ranks / Polars", 3, found["run"], found["polars"])
    _ratio("the same by rebuild / Polars", 2, found["rebuild"], found["polars"])
    _ratio("report / full job", 1, found["report"], found["full"])


def inputs(folder: Path, rounds: int) -> None:
    """The full job from other inputs, against one LILA file."""
    jobs = {}
    for form in ("LILA", "GMD", "ZRXP", "PI-XML"):
        write_archive(folder, form, 10, YEAR)
        jobs[form] = write_job(folder, form, 10, form)
    write_small_files(folder, 10, YEAR)
    jobs["8,760 small files"] = write_job(folder, "files", 10, forecasts=Source("hourly"))
    windows = tuple(Lead(float(hours), min(12.0, hours)) for hours in LEADS)
    jobs["windows of 12 h"] = write_job(folder, "windows", 10, windows=True, leads=windows)
    found = dict(
        zip(
            jobs,
            zip(*([ours(job) for job in jobs.values()] for _ in range(rounds)), strict=True),
            strict=True,
        )
    )
    for name in list(jobs)[1:]:
        target = {"PI-XML": 3.5, "8,760 small files": 2}.get(name)
        _ratio(f"{name} / LILA", target, list(found[name]), list(found["LILA"]))


def decimals(folder: Path, rounds: int) -> None:
    """The small job with other spellings of the values, against three decimals after a point."""
    spellings = {"3 decimals": (3, False), "1 decimal": (1, False), "2 decimals": (2, False)}
    spellings |= {"4 decimals": (4, False), "decimal comma": (3, True)}
    for form in ("LILA", "CSV"):
        jobs, found = {}, defaultdict(list)
        for name, (digits, comma) in spellings.items():
            home = folder / form / name
            write_archive(home, form, 10, YEAR, decimals=digits, comma=comma)
            jobs[name] = write_job(home, "small", 10, form, measures=("AbsAbw", "QuadAbw"), polynomials=False)
        for _ in range(rounds):
            for name, job in jobs.items():
                found[name].append(ours(job))
        for name in list(jobs)[1:]:
            _ratio(f"{form}: {name} / 3 decimals", 1.2, found[name], found["3 decimals"])
        by_time = sorted(found.values(), key=lambda timings: median(t.seconds for t in timings))
        _ratio(f"{form}: slowest / fastest", 1.2, by_time[-1], by_time[0])
        shutil.rmtree(folder / form)


def night(folder: Path, rounds: int) -> None:
    """The last day of a year is added to the rest of that year, and to that with nine years before it."""
    jobs, day = {}, Event(datetime(2023, 12, 31), datetime(2023, 12, 31, 23))
    for years in (1, 10):
        home = folder / str(years)
        job = jobs[years] = write_job(home, "night", 10, continuation=True, events=(ALL_TIME,))
        for back in reversed(range(years)):
            write_archive(home, "LILA", 10, YEAR - 24 * (not back), start=START - back * YEAR * HOUR)
            ours(job, "add", fresh=False)
        ours(job, "rebuild", fresh=False)
        stored = sum(
            file.stat().st_size for file in (home / "output/profound-store").rglob("*") if file.is_file()
        )
        print(f"years stored: {years}; archive: {stored / 1e6:.0f} MB")
        write_archive(home, "LILA", 10, 24, start=day.seconds[0])
        write_job(home, "night", 10, continuation=True, events=(day,))
        for _ in range(10):  # so that the kept states are there
            ours(job, "add", fresh=False)
    found: dict[tuple[str, int], list[Timing]] = defaultdict(list)
    for number in range(rounds):
        for years, job in jobs.items():  # a minute earlier each round, so that all of it is new
            write_archive(job.parent, "LILA", 10, 24, start=day.seconds[0] - (number + 1) * 60)
            found["add", years].append(ours(job, "add", fresh=False))
    _ratio("a day added to ten years / to one", 1.3, found["add", 10], found["add", 1])
    for years, job in jobs.items():
        timing = ours(job, fresh=False)
        print(f"years stored: {years}; a night's run: {timing.seconds:.1f} s, {timing.megabytes:.0f} MB")
    for job in jobs.values():  # this first one has the rank files to remove
        ours(job, "--no-ranks", fresh=False)
    for _ in range(rounds):
        for years, job in jobs.items():
            found["night", years].append(ours(job, "--no-ranks", fresh=False))
    for what in ("seconds", "cpu") if found["night", 1][0].cpu else ("seconds",):
        _ratio("a night, no ranks: ten years / one", 3, found["night", 10], found["night", 1], what)


def bands(folder: Path, rounds: int) -> None:
    """Adaptive bands for the newest forecast of all gauges, and the replay of all, against the full run."""
    write_archive(folder, "LILA", 10, YEAR)
    write_archive(folder / "new", "LILA", 10, 1, start=START + YEAR * HOUR)
    job, adaptive = write_job(folder, "full", 10), ("--method", "adaptive", "--out", "bands.csv")
    calls = (), ("bands", "new/vhs.LILA", *adaptive), ("bands", "--replay", *adaptive)
    runs, newest, replays = zip(
        *([ours(job, *call, fresh=not call) for call in calls] for _ in range(rounds)), strict=True
    )
    _ratio("newest bands / full run", 1.5, list(newest), list(runs))
    _ratio("replay / full run", 15, list(replays), list(runs))


def check_scores_against_peer(folder: Path) -> int:
    """Polars and `scores` have the same groups, and the same numbers to nine digits. Returns how many there are."""
    names = {"pod": "probability_of_detection", "pofd": "false_alarm_rate", "far": "false_alarm_ratio"}
    names["csi"] = "threat_score"
    peer = {
        (row["station"], int(row["lead"]), int(row["month"]), name): float(value) if value else None
        for row in csv.DictReader((folder / "peer.csv").read_text().splitlines())
        for name, value in list(row.items())[3:]
    }
    found = json.loads((folder / "scores.json").read_text("utf-8"))
    if len(found) != len(peer):
        sys.exit(f"the peer has {len(peer)} numbers, we have {len(found)}")
    for row in found:
        name = names.get(row["score"], row["score"]) + (
            f" {row['threshold']:.1f}" if row["threshold"] else ""
        )
        value = peer[row["station"], row["lead_hours"], row["month"], name]
        if value is None or math.isinf(value) or row["value"] is None:
            is_equal = row["value"] is None and (value is None or math.isinf(value))
        else:
            is_equal = math.isclose(row["value"], -value if name == "bias" else value, abs_tol=1e-12)
        if not is_equal:
            sys.exit(f"the peer has {value}, we have {row}")
    return len(found)


def scores(folder: Path, rounds: int) -> None:
    """The peer's eight scores by gauge, lead and month, from the archive; and the memory for fewer gauges."""
    write_archive(folder, "CSV", 10, YEAR)
    job = write_job(folder, "small", 10, "CSV", measures=("AbsAbw", "QuadAbw"), polynomials=False)
    ours(job, "--no-ranks")
    eight = "bias,mae,rmse,pod,pofd,far,csi,frequency_bias"
    call, found = ("scores", "--by", "month", "--score", eight), defaultdict(list)
    for _ in range(rounds):
        found["one"].append(ours(job, *call, "--out", "one.csv", "--gauge", "Pegel000", fresh=False))
        found["polars"].append(timed([*POLARS, "--by-month"], folder))
        found["ten"].append(ours(job, *call, "--out", "ten.csv", fresh=False))
    as_json = ours(job, *call, "--out", "scores.json", fresh=False)
    print(f"as JSON: {as_json.seconds:.1f} s, {as_json.megabytes:.0f} MB")
    print(f"all {check_scores_against_peer(folder)} numbers of Polars equal ours")
    for what in ("seconds", "cpu") if found["ten"][0].cpu else ("seconds",):
        _ratio("scores by month / Polars", 1.5, found["ten"], found["polars"], what)
    _ratio("scores by month / Polars", None, found["ten"], found["polars"], "megabytes")
    _ratio("10 gauges / one gauge", 1.5, found["ten"], found["one"], "megabytes")


if __name__ == "__main__":
    parts = {
        "targets": targets,
        "scale": scale,
        "state": state,
        "inputs": inputs,
        "decimals": decimals,
        "night": night,
        "bands": bands,
        "scores": scores,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--part", choices=parts, action="append")
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    # As pip does on installing, and has done for the peer's libraries.
    compileall.compile_dir(Path(__file__).parents[1] / "profound", quiet=1)
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for part in options.part or parts:
        with TemporaryDirectory() as temporary:
            parts[part](Path(temporary), options.rounds)
