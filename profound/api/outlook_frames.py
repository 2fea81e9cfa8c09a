"""The outlook as frames: for new forecasts, replayed, or as it was recorded."""

from dataclasses import replace

import numpy as np
import pandas as pd

from profound.api.band_frames import ApiCall, latest_in_frames
from profound.archive.publishing import statistics_folder
from profound.archive.record import first_lines
from profound.clock import HOUR
from profound.commands.outlook import (
    OutlookRequest,
    all_outlooks,
    by_steps,
    judged_record,
    judged_replay,
    outlook_for,
    outlook_request,
    record_outlooks,
)
from profound.messages import UserError, say
from profound.methods.bands.rows import Origin
from profound.methods.outlook.answers import ARRIVAL_PERCENTS, CREST_PERCENTS
from profound.methods.outlook.judgement import outcomes_of
from profound.methods.outlook.rows import GaugeOutlook
from profound.methods.pairs.gauge_data import GaugeData


def outlook_frame(
    call: ApiCall, forecasts: pd.DataFrame | None, observations: pd.DataFrame | None
) -> pd.DataFrame:
    """Gives the outlook that the call's options ask for. A look back also has what followed."""
    options, call = call.options, replace(call, loaded=list(map(by_steps, call.loaded)))
    request = outlook_request(options, observations_named=observations is not None)
    modes = {"replay": options.replay, "recorded": options.recorded}
    others = {
        "record": options.record,
        "forecasts": forecasts is not None,
        "observations": observations is not None,
    }
    if any(modes.values()) and len(given := [name for name, is_on in (modes | others).items() if is_on]) > 1:
        raise UserError(say("cli.exclusive", option=given[0], other=given[1]))
    if any(modes.values()):
        return _looking_back(call, request)
    if "until" in call.named:
        raise UserError(say("cli.needs_option", option="until", other="replay"))
    results = (
        outlook_for(one, request) for one in latest_in_frames(call, forecasts, observations, request.bands)
    )
    found = all_outlooks(results, request, of_newest=forecasts is None)
    if options.record:
        record_outlooks(call.archived_job(), found)
    return pd.concat(map(_frame, found), ignore_index=True)


def _looking_back(call: ApiCall, request: OutlookRequest) -> pd.DataFrame:
    def frame_of(data: GaugeData) -> list[pd.DataFrame]:
        if call.options.recorded:
            lines = first_lines(statistics_folder(call.archived_job()), "outlook", data.gauge.name)
            outlook = found[0] if (found := judged_record(data, lines, request)) else None
        else:
            outlook = again[0] if (again := judged_replay(data, request)) else None
        if outlook is None:
            return []
        outcomes = outcomes_of(outlook, data.measurements.usable(data.plan.keep_zeros))
        followed = {
            "observed": outcomes.crest,
            "observed_hours": outcomes.first / HOUR,
            "was_short": outcomes.was_short,
        }
        return [_frame(outlook).assign(**followed)]

    frames = [frame for data in call.since_each(request.bands) for frame in frame_of(data)]
    if not frames:
        raise UserError(
            say("outlook.no_record" if call.options.recorded else request.bands.nothing_to_replay())
        )
    return pd.concat(frames, ignore_index=True)


def _frame(one: GaugeOutlook) -> pd.DataFrame:
    rows, extreme = one.rows, "min" if one.is_low_water else "max"
    return pd.DataFrame(
        {
            "station": one.gauge.name,
            "issue_time": rows.issue.astype("datetime64[s]"),
            "horizon_hours": rows.horizon / HOUR,
            "level": rows.name,
            "threshold": rows.level,
            "probability": rows.probability,
            **{
                f"hours{percent:02}": own / HOUR
                for percent, own in zip(ARRIVAL_PERCENTS, rows.arrival.T, strict=True)
            },
            **{
                f"{extreme}{percent:02}": own
                for percent, own in zip(CREST_PERCENTS, rows.crest.T, strict=True)
            },
            "forecast": rows.plain,
            "basis": np.array([known.name.lower() for known in Origin])[rows.origin],
            "unprecedented": rows.is_unprecedented,
            "measurement_age_hours": rows.age / HOUR,
            "doubtful_reading": rows.is_doubtful,
            "old_forecast": rows.is_old,
        }
    )
