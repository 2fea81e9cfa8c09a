"""Reads the manifest of format 1, which kept pairs instead of series, as one of today's format."""

from dataclasses import replace
from datetime import datetime
from typing import Any

from profound.archive.entries import Evaluated, GaugeEntry, Holdings, Manifest, OldHistory, State, StoredFile
from profound.job.plan import Event, Gauge, GaugePlan, Lead

_AS_IN_PLAN = (
    *("quantity", "evaluation", "case_method", "windows", "polynomials", "categorical", "keep_zeros"),
    *("step_hours", "lag_window", "below", "strict", "direction_percentile"),
)


def manifest_of_format_1(content: dict[str, Any]) -> Manifest:
    """Turns the JSON of a manifest of format 1 into a `Manifest`."""
    last_run = content["last_run"]
    entries = {gauge["name"]: _entry(gauge, _events(last_run["events"])) for gauge in content["gauges"]}
    events = tuple(map(tuple, last_run["events"]))
    pairs = sum(gauge["usable_pairs"] for gauge in content["gauges"])
    state = State(1, "run", last_run["finished"], events, last_run["continued"], pairs)
    return Manifest(entries, tuple(entries), state, format_version=1)


def _events(periods: list[list[str]]) -> tuple[Event, ...]:
    return tuple(Event(*map(datetime.fromisoformat, period)) for period in periods)


def _entry(gauge: dict[str, Any], last_events: tuple[Event, ...]) -> GaugeEntry:
    """The last run's events are known as they were asked for; earlier ones only joined together."""
    periods = _events(gauge["periods"])
    own = tuple(e for e in last_events if any(p.begin <= e.begin and e.end <= p.end for p in periods))
    plan = replace(_plan(gauge["name"], gauge["settings"]), events=own)

    def carried(name: str | None) -> OldHistory | None:
        if not name:
            return None
        return OldHistory(StoredFile(name, gauge["files"][name]), replace(plan, events=own + periods))

    pairs, opening = carried(gauge["pair_file"]), carried(gauge["opening_file"])
    holdings = Holdings(plan.quantity, gauge["unit"], gauge["zone"], old_pairs=pairs, opening=opening)
    evaluated = Evaluated(plan, holdings, gauge["results"], gauge["pairs"], gauge["usable_pairs"])
    return GaugeEntry(gauge["name"], gauge["stem"], gauge["continued"], holdings, evaluated)


def _plan(name: str, settings: dict[str, Any]) -> GaugePlan:
    """A setting that had no effect is null."""
    count = len(settings["leads"])
    windows, starts = settings["window_hours"] or [0.0] * count, settings["range_starts"] or [None] * count
    return GaugePlan(
        gauge=Gauge(name, tuple(settings["thresholds"]), tuple(settings["event_thresholds"] or ())),
        leads=tuple(map(Lead, settings["leads"], windows, starts)),
        measures=tuple(settings["measures"]),
        merged_ranges=tuple(settings["merged_ranges"] or ()),
        blfu_cases=tuple(map(tuple, settings["blfu_cases"] or ())),
        **{key: settings[key] for key in _AS_IN_PLAN if settings[key] is not None},
    )
