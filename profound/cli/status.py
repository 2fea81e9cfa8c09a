"""`profound status`."""

import json
from datetime import datetime
from typing import Any

from profound.archive.manifest import FORMAT_VERSION, MANIFEST, STORE, Entry, read_manifest
from profound.archive.publishing import is_interrupted, statistics_folder
from profound.archive.tables import checked_bytes
from profound.cli.call import Call
from profound.cli.terminal import print_table
from profound.clock import time_text, to_seconds
from profound.control.settings import described
from profound.messages import UserError, say
from profound.text.times import zone_text

_MOST_PERIODS = 12


def execute(call: Call) -> None:
    plan = call.plan()
    folder = statistics_folder(plan)
    if is_interrupted(folder) and not (folder / STORE / MANIFEST).exists():
        raise UserError(say("status.interrupted"))
    manifest = read_manifest(folder / STORE)
    if not manifest.gauges:
        raise UserError(say("store.none", folder=folder))
    entries = list(manifest.gauges.values())
    for entry in entries:
        for name in entry.files:
            checked_bytes(folder / STORE, entry, name)
    if call.options.json:
        state = {
            "format_version": FORMAT_VERSION,
            "store": str(folder / STORE),
            "interrupted": is_interrupted(folder),
        }
        print(
            json.dumps(
                state | {"last_run": manifest.last_run, "gauges": list(map(_facts, entries))}, indent=2
            )
        )
        return
    finished = manifest.last_run["finished"].replace("T", " ").removesuffix("+00:00")
    print(
        call.text(
            "status.head",
            store=folder / STORE,
            time=finished,
            events=_periods(manifest.last_run["events"]).split("\n"),
        )
    )
    if is_interrupted(folder):
        print(call.text("status.interrupted"))
    settings = [described(entry.settings, plan.language) for entry in entries]
    shared = {
        name: value for name, value in settings[0].items() if all(own.get(name) == value for own in settings)
    }
    print(
        call.text("log.settings"),
        *(call.text("log.setting", name=n, value=v) for n, v in shared.items()),
        sep="\n",
    )
    for entry, own in zip(entries, settings, strict=True):
        for name in (name for name in own if name not in shared):
            print(call.text("log.setting", name=f"{name} ({entry.name})", value=own[name]))
    rows = [
        (
            e.name,
            e.usable_pairs,
            e.pairs - e.usable_pairs,
            call.text("table.yes") * bool(e.opening_file),
            _periods(e.periods),
        )
        for e in entries
    ]
    print_table(call, ("gauge", "pairs", "dropped", "opening", "periods"), rows, left=(0, 3, 4))


def _periods(periods: list[list[str]]) -> str:
    texts = [
        " - ".join(time_text(to_seconds(datetime.fromisoformat(t))) for t in period) for period in periods
    ]
    return "\n".join(texts if len(texts) <= _MOST_PERIODS else [texts[0], "...", *texts[2 - _MOST_PERIODS :]])


def _facts(entry: Entry) -> dict[str, Any]:
    return {
        "name": entry.name,
        "pairs": entry.usable_pairs,
        "dropped": entry.pairs - entry.usable_pairs,
        "periods": entry.periods,
        "unit": entry.unit or None,
        "zone": None if entry.zone is None else zone_text(entry.zone),
        "continued": entry.continued,
        "opening_balance": bool(entry.opening_file),
        "file": entry.pair_file,
        "settings": entry.settings,
    }
