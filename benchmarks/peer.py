"""What a user would write instead: pandas and `scores`, on the tidy CSV files in the working folder."""

import pandas as pd
from scores import categorical, continuous

LEADS = [1, 2, 3, 4, 5, 6, 8, 10, 12, 18, 24, 36, 48, 60, 72]
THRESHOLDS = [40.0, 80.0, 140.0]
SCORES = [
    "probability_of_detection",
    "false_alarm_rate",
    "false_alarm_ratio",
    "threat_score",
    "frequency_bias",
]

forecasts = pd.read_csv("vhs.CSV", parse_dates=["issue_time", "valid_time"], date_format="ISO8601")
measured = pd.read_csv("mes.CSV", parse_dates=["time"], date_format="ISO8601")
forecasts["lead"] = (forecasts["valid_time"] - forecasts["issue_time"]) // pd.Timedelta(hours=1)
pairs = forecasts[forecasts["lead"].isin(LEADS)].merge(
    measured, left_on=["station", "valid_time"], right_on=["station", "time"], suffixes=("_f", "_o")
)
data = pairs.set_index(["station", "lead", "issue_time"])[["value_f", "value_o"]].to_xarray()
f, o, by = data["value_f"], data["value_o"], {"preserve_dims": ["station", "lead"]}

results = {
    "bias": continuous.additive_bias(f, o, **by),
    "mae": continuous.mae(f, o, **by),
    "rmse": continuous.rmse(f, o, **by),
}
for threshold in THRESHOLDS:
    table = (
        categorical.ThresholdEventOperator()
        .make_contingency_manager(f, o, event_threshold=threshold)
        .transform(**by)
    )
    results |= {f"{score} {threshold}": getattr(table, score)() for score in SCORES}
pd.DataFrame({name: values.to_series() for name, values in results.items()}).to_csv("peer.csv")
