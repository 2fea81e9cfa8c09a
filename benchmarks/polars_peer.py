"""The eight scores of peer.py with Polars, on the tidy CSV files in the working folder.

With `--by-month`, they are split by the month of the valid time too.
"""

import sys

import polars as pl

LEADS = [1, 2, 3, 4, 5, 6, 8, 10, 12, 18, 24, 36, 48, 60, 72]
THRESHOLDS = [40.0, 80.0, 140.0]


def time(name: str) -> pl.Expr:
    return pl.col(name).str.to_datetime("%Y-%m-%dT%H:%M:%SZ")


forecasts = pl.scan_csv("vhs.CSV").with_columns(time("issue_time"), time("valid_time"))
forecasts = forecasts.with_columns(lead=(pl.col("valid_time") - pl.col("issue_time")).dt.total_hours())
measured = pl.scan_csv("mes.CSV").select("station", valid_time=time("time"), observed="value")
pairs = forecasts.filter(pl.col("lead").is_in(LEADS)).join(measured, on=["station", "valid_time"])

error = pl.col("value") - pl.col("observed")
scores = {"bias": error.mean(), "mae": error.abs().mean(), "rmse": (error**2).mean().sqrt()}
for threshold in THRESHOLDS:
    warned, came = pl.col("value") >= threshold, pl.col("observed") >= threshold
    a, b, c, d = ((one & other).sum() for one in (warned, ~warned) for other in (came, ~came))
    scores |= {
        f"probability_of_detection {threshold}": a / (a + c),
        f"false_alarm_rate {threshold}": b / (b + d),
        f"false_alarm_ratio {threshold}": b / (a + b),
        f"threat_score {threshold}": a / (a + b + c),
        f"frequency_bias {threshold}": (a + b) / (a + c),
    }
months = [pl.col("valid_time").dt.month().alias("month")] if "--by-month" in sys.argv else []
pairs.group_by("station", "lead", *months).agg(**scores).fill_nan(None).collect().write_csv("peer.csv")
