"""Times a run on a synthetic NetCDF ensemble against xarray with `scores`: python -m benchmarks.ensembles."""

import argparse
import compileall
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import xarray as xr

from benchmarks.speed import WITHOUT_DASK, YEAR, _ratio, ours, timed
from benchmarks.workload import LEADS, THRESHOLDS, gauges, write_job
from profound.control.plan import Lead, Source

GAUGES, ISSUES, STEPS, MEMBERS = 10, 730, 120, 20
ENSEMBLE_LEADS = (*LEADS, 96, 120)


def write_ensemble(folder: Path) -> None:
    """`vhs.nc` and `mes.nc`."""
    names, flows, _ = zip(*gauges(GAUGES, YEAR + STEPS), strict=True)
    flow, rng = np.array(flows), np.random.default_rng(0)
    time = np.datetime64("2023-01-01", "s") + np.arange(flow.shape[1]).astype("timedelta64[h]")
    issue, step = np.arange(ISSUES) * 12, np.arange(1, STEPS + 1)
    values = np.empty((GAUGES, MEMBERS, ISSUES, STEPS), np.float32)
    for own, measured in zip(values, flow, strict=True):
        drift = rng.normal(0, 0.01, own.shape) + rng.normal(0, 0.01, own.shape[1:])
        own[:] = measured[issue[:, None] + step] * np.exp(np.cumsum(drift, axis=-1))
    station, unit = ("station", list(names), {"cf_role": "timeseries_id"}), {"units": "m3 s-1"}
    axes = {
        "station": station,
        "member": ("member", np.arange(MEMBERS), {"standard_name": "realization"}),
        "issue": ("issue", time[issue], {"standard_name": "forecast_reference_time"}),
        "step": ("step", step, {"standard_name": "forecast_period", "units": "hours"}),
    }
    xr.Dataset({"Q": (list(axes), values, unit)}, axes).to_netcdf(folder / "vhs.nc")
    measurements = {"Q": (("station", "time"), flow.astype(np.float32), unit)}
    xr.Dataset(measurements, {"station": station, "time": time}).to_netcdf(folder / "mes.nc")


def _job(folder: Path, name: str, **changes: object) -> Path:
    return write_job(
        folder,
        name,
        GAUGES,
        leads=tuple(Lead(float(hours)) for hours in ENSEMBLE_LEADS),
        forecasts=Source("vhs.nc", "NETCDF"),
        measurements=Source("mes.nc", "NETCDF"),
        **changes,
    )


def compare(folder: Path, rounds: int) -> None:
    write_ensemble(folder)
    small = _job(folder, "small", measures=("AbsAbw", "QuadAbw"), polynomials=False)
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


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    compileall.compile_dir(Path(__file__).parents[1] / "profound", quiet=1)
    with TemporaryDirectory() as temporary:
        compare(Path(temporary), options.rounds)
