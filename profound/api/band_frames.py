"""Bands for frames of new forecasts, and replayed bands, as frames."""

from collections.abc import Sequence
from dataclasses import replace
from typing import get_args

import numpy as np
import pandas as pd

from profound.api.frames import batches_of, has_zones
from profound.clock import HOUR
from profound.commands.bands import delivered_bands, note_reading, with_any_band
from profound.io.formats.batches import merge
from profound.io.results.band_text import PERCENTILE_NAMES
from profound.job.plan import warning_thresholds
from profound.job.settings import BAND_MEASURES, BandMethod, Measure
from profound.messages import UserError, notes, say
from profound.methods.bands.by_case import GaugeBands, Origin
from profound.methods.bands.exceedance import exceedance, stated
from profound.methods.bands.new_forecasts import BandRequest
from profound.methods.bands.replay import replay, with_any_replay
from profound.methods.pairs.gauge_data import GaugeData


def request_of(method: BandMethod, measure: Measure | None, *, has_observations: bool = False) -> BandRequest:
    """Makes a request for bands, and refuses an unknown method or measure."""
    for name, found, allowed in (
        ("method", method, get_args(BandMethod)),
        ("measure", "ProAbw" if measure is None else measure, BAND_MEASURES),
    ):
        if found not in allowed:
            raise UserError(say("api.argument", name=name, found=repr(found), allowed=allowed))
    return BandRequest(measure, method, None, has_observations)


def replayed(loaded: Sequence[GaugeData], request: BandRequest, with_thresholds: bool) -> pd.DataFrame:
    """Gives the replayed bands, with the measurements that followed."""
    found = with_any_replay((replay(data, request) for data in loaded), request)
    return _joined([_frame(one.rows, with_thresholds).assign(observed=one.observed) for one in found])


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
        columns[f"threshold_{number}"] = threshold
        columns[f"bound_{number}"] = sign
        columns[f"exceedance_{number}"] = probability
    return pd.DataFrame(columns)


def bands_frame(
    loaded: Sequence[GaugeData],
    forecasts: pd.DataFrame,
    observations: pd.DataFrame | None,
    request: BandRequest,
    with_thresholds: bool,
) -> pd.DataFrame:
    """Gives the bands of a frame of new forecasts."""
    plans = [replace(data.plan, forecasts=None, measurements=None) for data in loaded]
    is_zoned = has_zones(plans[0], forecasts, observations)
    with notes.collected() as reading:
        issued = batches_of(forecasts, plans, "forecast")
        measured = {} if observations is None else batches_of(observations, plans, "measurement")
    gauges = {data.gauge.name: data for data in loaded if len(issued[data.gauge.name].time)}
    note_reading(reading, gauges, "api.no_forecasts")
    if is_zoned and any(data.reference.zone is None for data in gauges.values()):
        raise UserError(say("api.results_zone"))
    found = (
        delivered_bands(data, (issued[name], measured.get(name, merge([]))), None, request)
        for name, data in gauges.items()
    )
    return _joined([_frame(one, with_thresholds) for one in with_any_band(found)])
