"""What a user of xarray and `scores` would write: CRPS, Brier score and rank histogram by gauge and lead."""

import sys

import numpy as np
import xarray as xr
from scores.probability import brier_score_for_ensemble, crps_for_ensemble, rank_histogram

LEADS, THRESHOLDS = ([float(item) for item in text.split(",")] for text in sys.argv[1:3])

forecasts = xr.open_dataset("vhs.nc", decode_timedelta=True)["Q"]
forecasts = forecasts.sel(step=np.array(LEADS, int).astype("timedelta64[h]")).load()
measured = xr.open_dataset("mes.nc")["Q"].load().sel(time=forecasts["issue"] + forecasts["step"])
both, kept = (forecasts, measured.drop_vars("time"), "member"), ["station", "step"]
xr.Dataset(
    {
        "crps": crps_for_ensemble(*both, preserve_dims=kept),
        "brier": brier_score_for_ensemble(*both, THRESHOLDS, preserve_dims=kept, fair_correction=False),
        "ranks": rank_histogram(*both, preserve_dims=kept),
    }
).drop_attrs().to_netcdf("peer.nc")
