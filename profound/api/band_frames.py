"""Bands for frames of new forecasts, and replayed bands, as frames."""

from collections.abc import Sequence
from dataclasses import replace
from typing import get_args

import numpy as np
import pandas as pd

from profound.api.frames import batches_of, has_zones
from profound.clock import HOUR
from profound.commands.bands import gauge_bands, with_any_band
from profound.io.formats.batches import merge
from profound.io.results.band_text import PERCENTILE_NAMES
from profound.job.plan import Measure
from profound.messages import UserError, notes, say
from profound.methods.bands.by_case import BAND_MEASURES, GaugeBands, Method, Origin
from profound.methods.bands.exceedance import exceedance, stated, warning_thresholds
from profound.methods.bands.new_forecasts import BandRequest
from profound.methods.bands.replay import replays
from profound.methods.pairs.gauge_data import GaugeData


def request_of(method: Method, measure: Measure | None, *, has_observations: bool = False) -> BandRequest:
    for name, found, allowed in (
        ("method", method, get_args(Method)),
        ("measure", "ProAbw" if measure is None else measure, BAND_MEASURES),
    ):
        if found not in allowed:
            raise UserError(say("api.argument", name=name, found=repr(found), allowed=allowed))
    return BandRequest(measure, method, None, has_observations)


def new_bands(
    loaded: Sequence[GaugeData],
    forecasts: pd.DataFrame,
    observations: pd.DataFrame | None,
    request: BandRequest,
    with_thresholds: bool,
) -> pd.DataFrame:
    plan = replace(
        loaded[0].plan, gauges=tuple(data.gauge for data in loaded), forecasts=None, measurements=None
    )
    is_zoned = has_zones(plan, forecasts, observations)
    with notes.collected() as reading:
        issued = batches_of(forecasts, plan, "forecast")
    loaded = [data for data in loaded if len(issued[data.gauge.name].time)]
    notes.add(*(note for note in reading if not loaded or note.key != "series.no_forecast"))
    if not loaded:
        raise UserError(say("api.no_forecasts"))
    if is_zoned and any(data.reference.zone is None for data in loaded):
        raise UserError(say("api.results_zone"))
    plan = replace(plan, gauges=tuple(data.gauge for data in loaded))
    measured = {} if observations is None else batches_of(observations, plan, "measurement")
    found: list[GaugeBands] = []
    for data in loaded:
        name = data.gauge.name
        found += gauge_bands(data, issued[name], measured.get(name, merge([])), request)
    return _joined([_frame(one, with_thresholds) for one in with_any_band(found)])


def replayed(loaded: Sequence[GaugeData], request: BandRequest, with_thresholds: bool) -> pd.DataFrame:
    return _joined(
        [_frame(one.rows, with_thresholds).assign(observed=one.observed) for one in replays(loaded, request)]
    )


def _joined(frames: list[pd.DataFrame]) -> pd.DataFrame:
    """In the order of the gauge with the most thresholds."""
    columns = max((frame.columns for frame in frames), key=len)
    joined = pd.concat(frames, ignore_index=True)[columns]
    return joined.fillna({name: "" for name in columns if name.startswith("bound_")})


def _frame(one: GaugeBands, with_thresholds: bool) -> pd.DataFrame:
    bands = one.bands
    origin = np.zeros(len(one.issue), np.int64) if bands.origin is None else bands.origin
    columns: dict[str, object] = {
        "station": one.gauge.name,
        "issue_time": one.issue.astype("datetime64[s]"),
        "valid_time": (one.issue + one.lead).astype("datetime64[s]"),
        "lead_hours": one.lead / HOUR,
        "case": one.case.astype(np.int64),
        "forecast": one.value,
        **dict(zip(map(str.lower, PERCENTILE_NAMES), bands.percentiles.T, strict=True)),
        "n": bands.count,
        "basis": np.array([known.name.lower() for known in Origin])[origin],
        "basis_case": bands.basis.astype(np.int64),
        "unprecedented": False if bands.is_unprecedented is None else bands.is_unprecedented,
    }
    for number, threshold in enumerate(warning_thresholds(one.gauge) if with_thresholds else (), 1):
        sign, probability = stated(exceedance(bands.percentiles, threshold))
        columns |= {
            f"threshold_{number}": threshold,
            f"bound_{number}": sign,
            f"exceedance_{number}": probability,
        }
    return pd.DataFrame(columns)
