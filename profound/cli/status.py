"""`profound status`."""

import json
import sys
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from typing import Any

from profound.archive.completeness import Extent, extents_of
from profound.archive.continuation import finished_text
from profound.archive.entries import GaugeEntry, Manifest, State, StoredFile
from profound.archive.job_archive import JobArchive, open_archive
from profound.archive.manifest import MANIFEST, read_manifest
from profound.archive.mending import Inspection
from profound.archive.publishing import is_interrupted, statistics_folder
from profound.archive.states import state_file
from profound.archive.turns import waiting_deliveries
from profound.cli.call import Call
from profound.cli.terminal import print_table
from profound.clock import Period, merged, span_text, to_datetime
from profound.io.results.names import STORE
from profound.job.fixed_settings import as_written, settings_of
from profound.job.plan import Event, RunPlan
from profound.job.settings_text import origins
from profound.messages import Message, Place, UserError, notes, say, warn
from profound.text.times import zone_text

_MOST_PERIODS, _MOST_GAPS = 12, 5


@dataclass(frozen=True)
class _Gauge:
    entry: GaugeEntry
    periods: list[Period]
    forecasts: Extent
    measurements: Extent

    @property
    def pairs(self) -> tuple[int, int]:
        """Used and dropped, when the statistics were last written."""
        last = self.entry.evaluated
        return (last.usable_pairs, last.pairs - last.usable_pairs) if last else (0, 0)

    @property
    def is_up_to_date(self) -> bool:
        return bool(self.entry.evaluated and self.entry.evaluated.basis == self.entry.holdings)


def execute(call: Call) -> None:
    """Prints what the archive holds: its settings, gauges and states."""
    plan = call.job()
    folder = statistics_folder(plan)
    if is_interrupted(folder) and not (folder / STORE / MANIFEST).exists():
        raise UserError(say("status.interrupted"))
    found = open_archive(plan)
    manifest = found.manifest
    if not manifest.gauges and not manifest.earlier:
        raise UserError(say("store.none", folder=folder))
    gauges, faults = _checked(call, found)
    states = [manifest.state, *reversed(manifest.earlier)]
    last = next((state for state in states if state.command == "run"), manifest.state)
    if call.options.json:
        facts = {
            "format_version": manifest.format_version,
            "store": str(folder / STORE),
            "interrupted": is_interrupted(folder),
            "last_run": {"finished": last.finished, "continued": last.continued, "events": last.events},
            "states": list(map(asdict, states)),
            "gauges": [_gauge_facts(gauge, manifest.format_version) for gauge in gauges],
            "faults": [fault.text("en") for fault in faults],
            "settings": [{"setting": line, "from": one.text("en")} for line, one in _origins(call, found)],
        }
        print(json.dumps(facts, indent=2))
        return
    events = [span_text(period) for period in _event_periods(last)]
    print(call.text("status.head", store=folder / STORE, time=finished_text(last), events=events))
    if is_interrupted(folder):
        print(call.text("status.interrupted"))
    _print_settings(call, plan, manifest)
    print_origins(call, found)
    _print_gauges(call, gauges)
    _print_states(call, states)


def _checked(call: Call, found: JobArchive) -> tuple[list[_Gauge], list[Message]]:
    """Looks at the sound gauges, and names what is damaged or left over. Damage fails the call."""
    manifest, inspection = found.manifest, Inspection(found.folder / STORE)
    damaged, kept = set(inspection.damaged(manifest)), inspection.kept(manifest)
    faults, gauges = list[Message](), list[_Gauge]()
    for entry in manifest.gauges.values():
        own = damaged.intersection(replace(manifest, gauges={entry.name: entry}).tables())
        faults += [
            say("store.damaged_gauge", gauge=entry.name).at(Place(inspection.store / one.name))
            for one in sorted(own)
        ]
        gauges += [] if own else [_looked_at(found, entry)]
    for fault in faults:
        print(fault.text(call.language), file=sys.stderr)
    call.has_failed = bool(faults)
    lacking = {
        state: [one.name for one in inspection.damaged(kept[state]) if one not in damaged]
        if state in kept
        else [state_file(state)]
        for state in manifest.earlier
    }
    still_kept = read_manifest(inspection.store).earlier  # a change may have gone by meanwhile
    lacking = {state: names for state, names in lacking.items() if names and state in still_kept}
    files = sorted({name for names in lacking.values() for name in names})
    warnings = [
        warn("repair.states_damaged", numbers=[state.number for state in lacking], files=files)
    ] * bool(lacking)
    if left := waiting_deliveries(found.folder):
        warnings.append(warn("turn.left", folders=left))
    notes.add(*warnings)
    return gauges, [*faults, *warnings]


def _origins(call: Call, found: JobArchive) -> list[tuple[str, Message]]:
    """`check` foresees a run, which does not take the settings that shape the statistics from the archive."""
    fixed = call.command == "status"
    remembered = {gauge.name: found.remembered(gauge, fixed=fixed) for gauge in found.job.gauges}
    return list(origins(call.given(), remembered))


def print_origins(call: Call, found: JobArchive) -> None:
    """Lists the settings that are not at their default, and where each comes from."""
    if listed := _origins(call, found):
        print(call.text("settings.title"))
        print(*(f"  {line}  ({origin.text(call.language)})" for line, origin in listed), sep="\n")


def _looked_at(found: JobArchive, entry: GaugeEntry) -> _Gauge:
    archive, plan = found.of(entry.name), entry.evaluated.plan if entry.evaluated else found.job
    return _Gauge(entry, merged(archive.periods(), plan.step), *extents_of(archive, plan))


def _event_periods(state: State) -> list[Period]:
    return [Event(*map(datetime.fromisoformat, event)).seconds for event in state.events]


def _print_settings(call: Call, job: RunPlan, manifest: Manifest) -> None:
    plans = {name: entry.evaluated.plan for name, entry in manifest.gauges.items() if entry.evaluated}
    settings = {name: as_written(p, job.language) for name, p in plans.items()}
    if not settings:
        return
    first = next(iter(settings.values()))
    shared = {name: v for name, v in first.items() if all(own.get(name) == v for own in settings.values())}
    print(call.text("log.settings"))
    for name, value in shared.items():
        print(call.text("log.setting", name=name, value=value))
    for gauge, own in settings.items():
        for name in (name for name in own if name not in shared):
            print(call.text("log.setting", name=f"{name} ({gauge})", value=own[name]))


def _print_gauges(call: Call, gauges: Sequence[_Gauge]) -> None:
    rows = [
        (g.entry.name, *g.pairs, call.text("table.yes") * bool(g.entry.holdings.opening), _listed(g.periods))
        for g in gauges
    ]
    print_table(call, ("gauge", "pairs", "dropped", "opening", "periods"), rows, left=(0, 3, 4))
    if behind := [gauge.entry.name for gauge in gauges if not gauge.is_up_to_date]:
        print(call.text("status.behind", gauges=behind))
    if old := [gauge.entry.name for gauge in gauges if gauge.entry.holdings.old_pairs]:
        print(call.text("status.old_pairs", gauges=old))
    extents = [
        (g.entry.name, call.text(f"table.{kind}"), one.count, span_text(one.span), _longest(call, one.gaps))
        for g in gauges
        for kind, one in (("forecasts", g.forecasts), ("measured", g.measurements))
    ]
    print()
    print_table(call, ("gauge", "archived", "count", "span", "gaps"), extents, left=(0, 1, 3, 4))


def _listed(periods: Sequence[Period]) -> str:
    texts = list(map(span_text, periods))
    return "\n".join(texts if len(texts) <= _MOST_PERIODS else [texts[0], "...", *texts[2 - _MOST_PERIODS :]])


def _longest(call: Call, gaps: Sequence[Period]) -> str:
    longest = sorted(sorted(gaps, key=lambda gap: gap[0] - gap[1])[:_MOST_GAPS])
    rest = [call.text("status.more_gaps", count=len(gaps) - len(longest))] * (len(gaps) > len(longest))
    return "\n".join([*map(span_text, longest), *rest]) or "-"


def _print_states(call: Call, states: Sequence[State]) -> None:
    rows = [
        (
            state.number,
            finished_text(state) or "-",
            state.command or call.text("status.empty"),
            state.usable_pairs,
            _listed(_event_periods(state)),
        )
        for state in states
    ]
    print("", call.text("status.states", count=len(states) - 1), sep="\n")
    print_table(call, ("state", "finished", "command", "pairs", "periods"), rows, left=(1, 2, 4))


def _iso(periods: Sequence[Period]) -> list[list[str]]:
    return [[to_datetime(time).isoformat() for time in period] for period in periods]


def _gauge_facts(gauge: _Gauge, format_version: int) -> dict[str, Any]:
    entry, holdings = gauge.entry, gauge.entry.holdings
    plan = entry.evaluated.plan if entry.evaluated else None

    def series(extent: Extent, tables: Mapping[str, StoredFile]) -> dict[str, Any]:
        span = _iso([extent.span])[0] if extent.span else None
        files = [table.name for table in tables.values()]
        return {"count": extent.count, "span": span, "gaps": _iso(extent.gaps), "files": files}

    return {
        "name": entry.name,
        "pairs": gauge.pairs[0],
        "dropped": gauge.pairs[1],
        "periods": _iso(gauge.periods),
        "unit": holdings.unit or None,
        "zone": None if holdings.zone is None else zone_text(holdings.zone),
        "continued": entry.continued,
        "opening_balance": bool(holdings.opening),
        "file": holdings.old_pairs.table.name if holdings.old_pairs and format_version == 1 else None,
        "settings": settings_of(plan) if plan else None,
        "up_to_date": gauge.is_up_to_date,
        "forecasts": series(gauge.forecasts, holdings.forecasts),
        "measurements": series(gauge.measurements, holdings.measurements),
    }
