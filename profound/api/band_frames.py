"""Bands as frames: for new forecasts, replayed, or as they were recorded."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from profound.api.frames import batches_of, has_zones
from profound.archive.publishing import statistics_folder
from profound.archive.record import first_lines
from profound.clock import HOUR
from profound.commands.bands import all_bands, at_least_one, bands_for, judged_record, record_bands
from profound.commands.latest import Delivered, Latest, latest_in, note_reading
from profound.io.formats.batches import merge
from profound.io.results.band_text import PERCENTILE_NAMES
from profound.job.kinds import SWITCH
from profound.job.plan import ROLES, RunPlan
from profound.job.resolver import Given
from profound.job.settings import SETTINGS, Options, Setting
from profound.job.settings_file import SettingsFile, read_settings
from profound.job.toml_text import TomlText
from profound.messages import UserError, notes, say
from profound.methods.bands.exceedance import stated
from profound.methods.bands.judgement import RecordJudgement, Replay, judge
from profound.methods.bands.replay import observed_for, replay
from profound.methods.bands.request import BandRequest, request_of
from profound.methods.bands.rows import GaugeBands, Origin
from profound.methods.pairs.gauge_data import GaugeData


@dataclass(frozen=True)
class ApiCall:
    """A call on loaded gauges, with the options that hold for it. Results from frames have no `job`.

    `named` are the options that the call's own arguments give.
    """

    loaded: Sequence[GaugeData]
    job: RunPlan | None
    options: Options
    job_settings: Mapping[str, Any]
    named: Collection[str] = ()

    def since_each(self, request: BandRequest) -> Iterator[GaugeData]:
        """Gives each gauge with only the errors that count."""
        for data in self.loaded:
            since = request.since_at(data.gauge)
            yield data if since is None else data.dated(since)

    def archived_job(self) -> RunPlan:
        """Gives the job, which a record needs."""
        if self.job is None:
            raise UserError(say("api.no_record"))
        return self.job


def api_call(command: str, loaded: Sequence[GaugeData], job: RunPlan | None, **arguments: Any) -> ApiCall:
    """Takes arguments as the flags of that name. One that is None leaves the choice to the job's settings file."""
    named = {one.name.replace("-", "_"): one for one in SETTINGS.values() if one.belongs_to(command)}
    flags = {
        named[name].field: _checked(name, value, named[name])
        for name, value in arguments.items()
        if value is not None
    }
    file = read_settings(job.control_file) if job and job.control_file else SettingsFile(TomlText(Path()))
    given = Given(command, flags, file)
    own = {
        name: value for name, value in given.job_settings().items() if name in file.tables.get(command, {})
    }
    return ApiCall(loaded, job, given.options(), own, tuple(flags))


def _checked(name: str, value: Any, setting: Setting) -> Any:
    if setting.kind is SWITCH:
        return bool(value)
    is_list = setting.count != 1 and isinstance(value, Iterable) and not isinstance(value, str)
    values = [setting.kind.read(str(one)) for one in (value if is_list else [value])]
    if None in values or (isinstance(setting.count, int) and len(values) != setting.count):
        raise UserError(
            say(
                "api.argument",
                name=name,
                found=repr(value),
                allowed=setting.kind.choices or setting.kind.expected,
            )
        )
    return values[0] if setting.count == 1 else tuple(values)


def latest_in_frames(
    call: ApiCall, forecasts: pd.DataFrame | None, observations: pd.DataFrame | None, request: BandRequest
) -> Iterator[Latest | None]:
    """Gives each gauge that is to get bands: for its rows of `forecasts`, or with none for its newest."""
    plans = [
        replace(data.plan, forecasts=None, measurements=None, **call.job_settings) for data in call.loaded
    ]
    is_zoned = has_zones(plans[0], forecasts, observations)
    with notes.collected() as reading:
        issued, measured = (
            {} if frame is None else batches_of(frame, plans, role)
            for role, frame in zip(ROLES, (forecasts, observations), strict=True)
        )
    wanted = [
        (data, plan)
        for data, plan in zip(call.loaded, plans, strict=True)
        if forecasts is None or len(issued[plan.gauge.name].time)
    ]
    note_reading(reading, [data.gauge.name for data, _ in wanted], request, "api.no_forecasts")
    if is_zoned and any(data.reference.zone is None for data, _ in wanted):
        raise UserError(say("api.results_zone"))
    for data, plan in wanted:
        rows = issued.get(plan.gauge.name, merge([])), measured.get(plan.gauge.name, merge([]))
        own = replace(data, plan=replace(plan, ensemble=data.plan.ensemble))
        yield latest_in(own, Delivered(rows, plan.ensemble, forecasts is not None), request)


def bands_frame(
    call: ApiCall, forecasts: pd.DataFrame | None, observations: pd.DataFrame | None
) -> pd.DataFrame:
    """Gives the bands of new forecasts, and records them if that is asked for."""
    request = replace(request_of(call.options, observations_named=observations is not None), delay=0)
    results = (bands_for(one, request) for one in latest_in_frames(call, forecasts, observations, request))
    found = all_bands(results, call.options.max_age, of_newest=forecasts is None)
    if call.options.record:
        record_bands(call.archived_job(), found)
    return _joined([_frame(one, request) for one in found])


def replay_frame(call: ApiCall) -> pd.DataFrame:
    """Gives the replayed bands, with the measurements that followed."""
    request = _look_back(call)
    return _joined(
        [_frame(one.rows, request).assign(observed=one.observed) for one in _replays(call, request)]
    )


def recorded_frame(call: ApiCall) -> pd.DataFrame:
    """Gives the first records, with today's measurements."""
    request = _look_back(call)
    found = ((data, rows) for data, rows, _ in _records(call, request))
    return _joined([_frame(rows, request).assign(observed=observed_for(data, rows)) for data, rows in found])


def judgement_frame(call: ApiCall) -> pd.DataFrame:
    """Gives the judgement of the replay by lead, or that of the record and of the replay of the same forecasts."""
    request = _look_back(call)
    if call.options.recorded:
        judged = [
            (name, getattr(one, name))
            for _, _, one in _records(call, request)
            for name in ("recorded", "replayed")
        ]
    else:
        judged = [("replayed", judge(one, request)) for one in _replays(call, request)]
    rows = [
        (
            one.gauge,
            name,
            one.method,
            lead / HOUR,
            group.count,
            *vars(group.method).values(),
            group.loss_ratio,
            one.verdict,
        )
        for name, one in judged
        for lead, group in one.leads.items()
    ]
    return pd.DataFrame(
        rows,
        columns=[
            "station",
            "bands",
            "method",
            "lead_hours",
            "n",
            "inside",
            "width",
            "loss",
            "loss_ratio",
            "verdict",
        ],
    )


def _look_back(call: ApiCall) -> BandRequest:
    return request_of(replace(call.options, replay=True), observations_named=False)


def _replays(call: ApiCall, request: BandRequest) -> Iterator[Replay]:
    found = (replay(data, request) for data in call.since_each(request))
    return at_least_one(found, request.nothing_to_replay())


def _records(call: ApiCall, request: BandRequest) -> Iterator[tuple[GaugeData, GaugeBands, RecordJudgement]]:
    folder = statistics_folder(call.archived_job())
    each = (
        (data, judged_record(data, first_lines(folder, "bands", data.gauge.name), request))
        for data in call.since_each(request)
    )
    return at_least_one(((data, *found) for data, found in each if found), "record.nothing")


def _joined(frames: list[pd.DataFrame]) -> pd.DataFrame:
    """In the order of the gauge with the most thresholds."""
    columns = max((frame.columns for frame in frames), key=len)
    joined = pd.concat(frames, ignore_index=True)[columns]
    return joined.fillna({name: "" for name in columns if name.startswith("bound_")})


def _frame(one: GaugeBands, request: BandRequest) -> pd.DataFrame:
    bands = one.bands
    columns: dict[str, object] = {
        "station": one.gauge.name,
        "issue_time": one.issue.astype("datetime64[s]"),
        "valid_time": (one.issue + one.lead).astype("datetime64[s]"),
        "lead_hours": one.lead / HOUR,
        "case": one.case.astype(np.int64),
        "forecast": one.value,
        **dict(zip(map(str.lower, PERCENTILE_NAMES), bands.percentiles.T, strict=True)),
        "n": bands.count,
        "basis": np.array([known.name.lower() for known in Origin])[bands.origin],
        "basis_case": bands.basis.astype(np.int64),
        "unprecedented": bands.is_unprecedented,
    }
    for number, (threshold, exceedance) in enumerate(one.exceedances() if request.with_thresholds else (), 1):
        sign, probability = stated(exceedance)
        columns[f"threshold_{number}"] = threshold
        columns[f"bound_{number}"] = sign
        columns[f"exceedance_{number}"] = probability
    return pd.DataFrame(
        columns | {"measurement_age_hours": one.age / HOUR, "doubtful_reading": one.is_doubtful}
    )
