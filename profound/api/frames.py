"""Turns tidy frames into the batches that the readers yield."""

import numpy as np
import pandas as pd

from profound import limits
from profound.arrays import IntArray, run_starts
from profound.formats.series import Batch, Label, make_batch
from profound.messages import UserError, say
from profound.text.numbers import MISSING_NUMBERS
from profound.text.times import NO_TIME

_TIMES = {"forecasts": ("issue_time", "valid_time"), "observations": ("time",)}


def has_zones(forecasts: pd.DataFrame, observations: pd.DataFrame) -> bool:
    """Also refuses a frame that lacks a column, or whose times are no times."""
    zoned = set()
    for name, frame in (("forecasts", forecasts), ("observations", observations)):
        if absent := [
            column for column in ("station", *_TIMES[name], "value") if column not in frame.columns
        ]:
            raise UserError(say("api.columns", frame=name, columns=absent))
        for column in _TIMES[name]:
            if not pd.api.types.is_datetime64_any_dtype(frame[column]) or frame[column].isna().any():
                raise UserError(say("api.times", frame=name, column=column))
            zoned.add(frame[column].dt.tz is not None)
    if len(zoned) > 1:
        raise UserError(say("csv.some_zones"))
    return zoned.pop()


def _seconds(times: "pd.Series[pd.Timestamp]") -> IntArray:
    index = pd.DatetimeIndex(times)
    naive = index.tz_convert(None) if index.tz else index
    return naive.round("s").to_numpy().astype("datetime64[s]").astype(np.int64)


def batches_of(frame: pd.DataFrame, name: str) -> dict[str, Batch]:
    """For each station, its name as text and its rows."""
    try:
        value = pd.to_numeric(frame["value"]).to_numpy(np.float64, copy=True, na_value=np.nan)
    except (ValueError, TypeError) as error:
        raise UserError(say("api.values", frame=name)) from error
    value[np.isin(value, MISSING_NUMBERS)] = np.nan
    if (np.abs(value) > limits.LARGEST_VALUE).any():
        raise UserError(say("api.values", frame=name))
    time = _seconds(frame[_TIMES[name][-1]])
    issue = _seconds(frame["issue_time"]) if name == "forecasts" else np.full(len(time), NO_TIME)
    batches = {}
    stations = frame["station"].astype(str).reset_index(drop=True)
    for station, found in stations.groupby(stations).indices.items():
        rows = np.asarray(found)
        starts = run_starts(issue[rows])
        pieces = {
            "label": 0,
            "issue": issue[rows][starts],
            "line": starts,
            "length": np.diff(starts, append=len(rows)),
        }
        batches[str(station)] = make_batch([Label(str(station))], time[rows], value[rows], ("",), **pieces)
    return batches
