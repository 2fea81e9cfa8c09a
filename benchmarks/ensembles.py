"""Times a run on a synthetic NetCDF ensemble against xarray with `scores`: python -m benchmarks.ensembles."""

import argparse
import compileall
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import xarray as xr

from benchmarks.speed import WITHOUT_DASK, YEAR, _ratio, ours, timed
from benchmarks.workload import LEADS, THRESHOLDS, gauges, write_job
from profound.job.plan import Lead, Source

GAUGES, ISSUES, STEPS, MEMBERS = 10, 730, 120, 20
ENSEMBLE_LEADS = (*LEADS, 96, 120)
SMALL = {"measures": ("AbsAbw", "QuadAbw"), "polynomials": False}


def write_ensemble(folder: Path, count: int = GAUGES, years: int = 1, members: int = MEMBERS) -> None:
    """`vhs.nc` and `mes.nc`."""
    names, flows, _ = zip(*gauges(count, years * YEAR + STEPS), strict=True)
    flow, rng = np.array(flows), np.random.default_rng(0)
    time = np.datetime64("2023-01-01", "s") + np.arange(flow.shape[1]).astype("timedelta64[h]")
    issue, step = np.arange(years * ISSUES) * 12, np.arange(1, STEPS + 1)
    values = np.empty((count, members, len(issue), STEPS), np.float32)
    for own, measured in zip(values, flow, strict=True):
        drift = rng.normal(0, 0.01, own.shape) + rng.normal(0, 0.01, own.shape[1:])
        own[:] = measured[issue[:, None] + step] * np.exp(np.cumsum(drift, axis=-1))
    station, unit = ("station", list(names), {"cf_role": "timeseries_id"}), {"units": "m3 s-1"}
    axes = {
        "station": station,
        "member": ("member", np.arange(members), {"standard_name": "realization"}),
        "issue": ("issue", time[issue], {"standard_name": "forecast_reference_time"}),
        "step": ("step", step, {"standard_name": "forecast_period", "units": "hours"}),
    }
    xr.Dataset({"Q": (list(axes), values, unit)}, axes).to_netcdf(folder / "vhs.nc")
    measurements = {"Q": (("station", "time"), flow.astype(np.float32), unit)}
    xr.Dataset(measurements, {"station": station, "time": time}).to_netcdf(folder / "mes.nc")


def _job(folder: Path, name: str, count: int = GAUGES, **changes: object) -> Path:
    return write_job(
        folder,
        name,
        count,
        leads=tuple(Lead(float(hours)) for hours in ENSEMBLE_LEADS),
        forecasts=Source("vhs.nc", "NETCDF"),
        measurements=Source("mes.nc", "NETCDF"),
        **changes,
    )


def compare(folder: Path, rounds: int) -> None:
    write_ensemble(folder)
    small = _job(folder, "small", **SMALL)
    calls = {
        "two errors and ensemble / peer": (small,),
        "the same in one process / peer": (small, "--jobs", "1"),
        "full job and ensemble / peer": (_job(folder, "full"),),
    }
    peer = [*WITHOUT_DASK, str(Path(__file__).with_name("ensemble_peer.py"))]
    peer += [",".join(map(str, items)) for items in (ENSEMBLE_LEADS, THRESHOLDS)]
    peers, runs = [], {name: [] for name in calls}
    for _ in range(rounds):
        peers.append(timed(peer, folder))
        for name, call in calls.items():
            runs[name].append(ours(*call, "--ensemble", "median"))
    for name, timings in runs.items():
        _ratio(name, None if "--jobs" in calls[name] else 1.0, timings, peers)
        _ratio(name, 0.5, timings, peers, "megabytes")
        _ratio(name, None, timings, peers, "together")


def decade(folder: Path) -> None:
    """Each command once, on one gauge with ten years of 50 members."""
    write_ensemble(folder, count=1, years=10, members=50)
    with xr.open_dataset(folder / "vhs.nc", decode_timedelta=False) as forecasts:
        forecasts.isel(issue=[-1]).to_netcdf(folder / "today.nc")
    job = _job(folder, "small", count=1, **SMALL)
    commands = {
        "run": ("--ensemble", "median"),
        "report": ("report",),
        "adaptive bands": ("bands", "today.nc", "--method", "adaptive", "--out", "bands.csv"),
        "forget five days": ("forget", "2024030100", "2024030523"),
        "rename": ("rename", "Pegel000", "Neu"),
    }
    for name, call in commands.items():
        timing = ours(job, *call, fresh=False)
        print(f"{name:<18} {timing.seconds:5.1f} s {timing.megabytes:6.0f} MB")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--decade", action="store_true", help=decade.__doc__)
    options = parser.parse_args()
    compileall.compile_dir(Path(__file__).parents[1] / "profound", quiet=1)
    with TemporaryDirectory() as temporary:
        if options.decade:
            decade(Path(temporary))
        else:
            compare(Path(temporary), options.rounds)
