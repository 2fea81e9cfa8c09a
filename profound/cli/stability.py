"""`profound stability`."""

import json
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

from profound.cli.call import Call
from profound.cli.terminal import executor_of
from profound.clock import HOUR, to_datetime
from profound.commands.stability import file_series, job_series
from profound.job.settings import SETTINGS
from profound.job.toml_text import toml_key
from profound.messages import UserError, notes, say, warn
from profound.methods.stability.drift import Preparation
from profound.methods.stability.noise import segment_means
from profound.methods.stability.series import (
    Segmenting,
    Series,
    merged_segments,
    segments_of,
    without_season,
)
from profound.methods.stability.verdict import FEWEST_VALUES, Checks, Stability, assess
from profound.paths import input_files
from profound.report.stability import changes_text, day_text, moment, series_name, verdict_text

_BELONGS_TO = {
    "normalise": "detector",
    "smooth": "detector",
    "embed": "detector",
    "box_cox": "segments",
    "min_length": "segments",
}
_CHOOSING = ("since", "until", "gauges", "groups")
_SHORTEST = 30
_Result = tuple[Series, Stability | None, list[int]]
"""A series, its verdict if it could be tested, and where its segments start."""


def execute(call: Call) -> None:
    """Tests a job's errors, or the series of a file, for changes, and prints the verdicts."""
    options = call.options
    if not options.series:
        call.adopt_language()
    for name in _CHOOSING if options.series else ():
        if call.given().flags.get(name):
            raise UserError(say("cli.exclusive", option="--series", other=f"--{SETTINGS[name].name}"))
    for name, owner in _BELONGS_TO.items():
        if getattr(options, name) and not getattr(options, owner):
            raise UserError(say("cli.needs_option", option=f"--{name.replace('_', '-')}", other=f"--{owner}"))
    if len(options.box_cox) > 2:
        raise UserError(say("usage.box_cox"))
    if options.detector not in (None, "ecdd"):
        call.require("river", "--detector", "timeseries")
    with call.noting():
        series = _series(call)
    how = Preparation(options.normalise or "running", options.smooth, options.embed)
    found = assess(
        [one.values for one in series], Checks(options.independent, options.history, options.detector, how)
    )
    cuts: list[list[int]] = [[] for _ in series]
    merged, shortest = {}, options.min_length or _SHORTEST
    if options.segments:
        cuts = segments_of(
            series, Segmenting(options.segments, shortest, options.box_cox, options.independent)
        )
        merged = merged_segments(series, cuts, shortest)
    results = list(zip(series, found, cuts, strict=True))
    if options.json:
        print(json.dumps(_whole([_facts(call, *result) for result in results], merged), indent=2))
    else:
        print("\n".join(_lines(call, results, merged)))


def _series(call: Call) -> list[Series]:
    options = call.options
    if options.series:
        series = [one for file in input_files(Path(), options.series) for one in file_series(file)]
    else:
        job = call.with_gauges(call.job())
        with executor_of(call, job, "profound.commands.stability") as executor:
            series = job_series(job, options.measure, call.issued(), executor)
    if options.history and all(len(one.values) <= options.history for one in series):
        notes.add(warn("stability.long_history", history=options.history))
    return [without_season(one, options.period) for one in series] if options.period else series


def _lines(call: Call, results: list[_Result], merged: dict[str, list[int]]) -> Iterator[str]:
    options, language, whole = call.options, call.language, say("stability.one_segment")
    previous, breaks = None, dict[str, int]()
    for one, verdict, cuts in results:
        if one.kind and one.name != previous:
            yield one.name
        previous = one.name
        yield f"{'  ' * bool(one.kind)}{series_name(one, language)}: {verdict_text(one, verdict, language)}"
        if not verdict:
            continue
        if options.independent or not one.kind:
            tests = {"ols_cusum": verdict.ols_cusum, "fluctuation": verdict.fluctuation}
            fields = {f"{name}_{k}": v for name, test in tests.items() for k, v in asdict(test).items()}
            yield call.text("stability.tests", **fields)
            yield call.text("stability.breakpoints", cuts=verdict.cuts)
        if options.history and len(one.values) > options.history:
            yield _alarms(call, "stability.monitor", one, [verdict.alarm] if verdict.alarm else [])
        if options.detector:
            yield _alarms(call, "stability.detector", one, verdict.drift)
        if options.segments:
            yield call.text("stability.segments", changes=changes_text(one, cuts, language) or whole)
        if verdict.changed and verdict.cuts and one.kind:
            breaks[one.name] = max(one.time[verdict.cuts[-1]], breaks.get(one.name, one.time[0]))
    for name, starts in merged.items():
        yield call.text("stability.merged", gauge=name, times=list(map(day_text, starts)) or whole)
    if breaks:
        yield call.text("stability.advice", date=to_datetime(max(breaks.values())).date().isoformat())
        yield call.text("stability.since")
    for name, time in breaks.items():
        yield f"[gauge.{toml_key(name)}]\nsince = {to_datetime(time).date()}"


def _alarms(call: Call, key: str, series: Series, numbers: list[int]) -> str:
    alarms = [say("stability.alarm", time=moment(series, number - 1), number=number) for number in numbers]
    return call.text(key, alarms=alarms or say("stability.no_alarm"))


def _whole(facts: list[dict[str, Any]], merged: dict[str, list[int]]) -> dict[str, Any]:
    """A single series stands at the top level. Of several, that is the one with the clearest change."""
    whole = dict(min(facts, key=lambda one: 2 if one["p_value"] is None else one["p_value"]))
    if len(facts) > 1:
        whole["series"] = facts
    if starts := {name: [to_datetime(time).isoformat() for time in times] for name, times in merged.items()}:
        whole["merged_segment_starts"] = starts
    return whole


def _facts(call: Call, series: Series, found: Stability | None, segments: list[int]) -> dict[str, Any]:
    def partition(cuts: list[int]) -> dict[str, Any]:
        starts = [
            series.steps[cut] if series.steps else to_datetime(series.time[cut]).isoformat() for cut in cuts
        ]
        means = segment_means(series.values, cuts) if len(series.values) else []
        return {"breakpoints": cuts, "new_from": starts, "means": means}

    untested, options = {"statistic": None, "p_value": None}, call.options
    facts: dict[str, Any] = {"name": series.name}
    if series.kind:
        facts |= {"lead_hours": series.lead / HOUR, "kind": series.kind, "measure": series.measure}
    facts |= {
        "n": len(series.values),
        "status": "tested" if found else "too_short" if len(series.values) < FEWEST_VALUES else "constant",
        "changed": bool(found and found.changed),
        "p_value": found.p_value if found else None,
        "ols_cusum": asdict(found.ols_cusum) if found else untested,
        "fluctuation": asdict(found.fluctuation) if found else untested,
        **partition(found.cuts if found else []),
        "monitor": {"history": options.history, "break_at": found.alarm if found else None},
    }
    if options.detector:
        facts["detector"] = {"name": options.detector, "alarms": found.drift if found else []}
    if options.segments:
        facts["segments"] = {"method": options.segments, **partition(segments)}
    return facts
