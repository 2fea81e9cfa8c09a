"""Times the call that a centre makes each hour, after an `add`: python -m benchmarks.hourly [--part PART]."""

import argparse
import compileall
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np
import xarray as xr

from benchmarks.speed import YEAR, Timing, _ratio, ours
from benchmarks.workload import LEADS, REACH, START, gauges, lila, write_job
from profound.clock import HOUR
from profound.job.plan import ALL_TIME, Lead

CALLS = {
    "adaptive": ("bands", "--method", "adaptive", "--record", "--out", "x.csv"),
    "empirical": ("bands", "--record", "--out", "x.csv"),
    "outlook": ("outlook", "--record", "--out", "x.csv"),
}
# The archives end on 30 December, since the adaptive method has the most to learn from as a half-year ends.
NOW = START + (YEAR - 48) * HOUR
_GAUGES_PER_FILE = 50


@dataclass(frozen=True)
class Centre:
    """A job with an archive, and each gauge's name, measurements and forecasts for the hours from `NOW` on."""

    job: Path
    coming: list[tuple[str, np.ndarray, np.ndarray]]

    def add(self, hour: int) -> Timing:
        """Delivers an hour's forecast and measurement for each gauge, and times their `add`."""
        blocks = [
            lila(name, flow[hour : hour + 1], forecasts[hour : hour + 1], NOW + hour * HOUR)
            for name, flow, forecasts in self.coming
        ]
        for name, parts in zip(("vhs.LILA", "mes.LILA"), zip(*blocks, strict=True), strict=True):
            (self.job.parent / name).write_bytes(b"".join(parts))
        return ours(self.job, "add", fresh=False)


def centre_with(folder: Path, count: int, years: int, leads: Sequence[int], hours: int) -> Centre:
    """Archives so many years of hourly forecasts, and keeps back the next `hours`. Values have three decimals."""
    own = tuple(Lead(float(lead)) for lead in leads)
    job = write_job(folder, "hourly", count, leads=own, continuation=True, events=(ALL_TIME,))
    stored, coming, waiting = years * YEAR, [], []
    for name, flow, forecasts in gauges(count, stored + hours):
        flow, forecasts = flow.round(3), forecasts.round(3)
        coming.append((name, flow[stored:].copy(), forecasts[stored:].copy()))
        waiting.append((name, flow[:stored], forecasts[:stored, 1:]))
        if len(waiting) == _GAUGES_PER_FILE or len(coming) == count:
            _write_history(folder, *zip(*waiting, strict=True))
            files = "--forecasts", "vhs.nc", "--observations", "mes.nc"
            ours(job, "add", *files, fresh=False)
            waiting.clear()
    return Centre(job, coming)


def _write_history(
    folder: Path, names: Sequence[str], flows: Sequence[np.ndarray], forecasts: Sequence[np.ndarray]
) -> None:
    """NetCDF is the quickest format to write and to read."""
    time = (NOW + np.arange(-len(flows[0]), 0) * HOUR).astype("datetime64[s]")
    station, unit = ("station", list(names), {"cf_role": "timeseries_id"}), {"units": "m3 s-1"}
    axes = {
        "station": station,
        "issue": ("issue", time, {"standard_name": "forecast_reference_time"}),
        "step": ("step", np.arange(1, REACH + 1), {"standard_name": "forecast_period", "units": "hours"}),
    }
    xr.Dataset({"Q": (list(axes), np.array(forecasts), unit)}, axes).to_netcdf(folder / "vhs.nc")
    measurements = {"Q": (("station", "time"), np.array(flows), unit)}
    xr.Dataset(measurements, {"station": station, "time": time}).to_netcdf(folder / "mes.nc")


def hour_by_hour(
    centres: Sequence[Centre], calls: Sequence[str], rounds: int
) -> dict[str, list[list[Timing]]]:
    """Times `add` and the calls, an hour in each round. Each of them has a list of timings for each centre."""
    found: dict[str, list[list[Timing]]] = defaultdict(lambda: [[] for _ in centres])
    for hour in range(rounds):
        for number, centre in enumerate(centres):
            found["add"][number].append(centre.add(hour))
            for call in calls:
                found[call][number].append(ours(centre.job, *CALLS[call], fresh=False))
    return found


def growth(folder: Path, calls: Sequence[str], rounds: int) -> None:
    """Compares ten years of archive with one, for two gauges with 15 leads."""
    centres = [centre_with(folder / str(years), 2, years, LEADS, rounds) for years in (10, 1)]
    found = hour_by_hour(centres, calls, rounds)
    for call, timings in found.items():
        for what, target in (("seconds", 1.5), ("cpu", 1.5), ("megabytes", 2), ("together", None)):
            _ratio(f"{call}, ten years / one", target, *timings, what)
    _outlook_beside_bands(found)


def network(folder: Path, calls: Sequence[str], rounds: int, count: int, years: int) -> None:
    """Times many gauges with 72 leads."""
    centre = centre_with(folder, count, years, range(1, REACH + 1), rounds)
    found = hour_by_hour([centre], calls, rounds)
    for call, (timings,) in found.items():
        seconds, cpu, megabytes = (
            median(getattr(timing, what) for timing in timings) for what in ("seconds", "cpu", "megabytes")
        )
        print(f"{call}, {count} gauges: {seconds:.1f} s, {cpu:.1f} s of CPU, {megabytes:.0f} MB")
    _outlook_beside_bands(found)


def _outlook_beside_bands(found: dict[str, list[list[Timing]]]) -> None:
    for outlook, bands in zip(found.get("outlook", []), found.get("adaptive", []), strict=False):
        for what in ("seconds", "cpu"):
            _ratio("outlook / adaptive", 2, outlook, bands, what)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--part", choices=("growth", "network"), help="default: both")
    parser.add_argument("--call", choices=CALLS, action="append", help="default: all")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--gauges", type=int, default=200, help="of the network")
    parser.add_argument("--years", type=int, default=1, help="in the network's archive")
    options = parser.parse_args()
    compileall.compile_dir(Path(__file__).parents[1] / "profound", quiet=1)
    chosen = options.call or list(CALLS)
    with TemporaryDirectory() as temporary:
        if options.part != "network":
            growth(Path(temporary), chosen, options.rounds)
        if options.part != "growth":
            network(Path(temporary) / "network", chosen, options.rounds, options.gauges, options.years)
