"""The archive's tables of forecasts, measurements and periods. docs/archive.md describes their columns."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from profound.archive.parquet import parquet_bytes, parquet_columns, timestamps
from profound.arrays import run_starts
from profound.clock import Period
from profound.methods.pairs.deliveries import Issued, Readings
from profound.text.arrow import slices, to_arrow


def forecast_bytes(forecasts: Issued) -> bytes:
    """Writes forecasts as Parquet.

    The columns `member` and `corrected` are there only if a forecast needs them.
    """
    columns = {"issue_time": timestamps(forecasts.issue, forecasts.length)}
    if (forecasts.member != "").any():
        names, which = np.unique(forecasts.member, return_inverse=True)
        numbers = to_arrow(np.repeat(which.astype(np.int32), forecasts.length))
        columns["member"] = pa.DictionaryArray.from_arrays(numbers, _texts(names.tolist()), safe=False)
    columns |= {"lead_seconds": to_arrow(forecasts.lead), "value": to_arrow(forecasts.value)}
    if forecasts.corrected.any():
        columns["corrected"] = to_arrow(np.repeat(forecasts.corrected, forecasts.length))
    return parquet_bytes(columns, repeating=("issue_time", "lead_seconds"))


def _texts(names: list[str]) -> pa.Array:
    encoded = [name.encode(errors="replace") for name in names]
    return slices(b"".join(encoded), np.cumsum([0, *map(len, encoded)]))


def forecasts_from(data: bytes) -> Issued:
    """Reads forecasts from Parquet."""
    columns = parquet_columns(data)
    starts = run_starts(*(columns[name] for name in ("issue_time", "member") if name in columns))
    return Issued(
        issue=columns["issue_time"][starts],
        member=columns["member_texts"][columns["member"][starts]]
        if "member" in columns
        else np.full(len(starts), ""),
        corrected=columns["corrected"][starts] if "corrected" in columns else np.zeros(len(starts), bool),
        length=np.diff(starts, append=len(columns["value"])),
        lead=columns["lead_seconds"],
        value=columns["value"],
    )


def reading_bytes(readings: Readings) -> bytes:
    """Writes measurements as Parquet."""
    return parquet_bytes({"time": timestamps(readings.time), "value": to_arrow(readings.value)})


def readings_from(data: bytes) -> Readings:
    """Reads measurements from Parquet."""
    columns = parquet_columns(data)
    return Readings(columns["time"], columns["value"])


def period_bytes(periods: Sequence[Period]) -> bytes:
    """Writes periods as Parquet."""
    begin, end = np.array(periods, np.int64).reshape(-1, 2).T
    return parquet_bytes({"begin": timestamps(begin), "end": timestamps(end)})


def periods_from(data: bytes) -> list[Period]:
    """Reads periods from Parquet."""
    columns = parquet_columns(data)
    return list(zip(columns["begin"].tolist(), columns["end"].tolist(), strict=True))
