"""The archive's table of contents as JSON. docs/archive.md describes the format."""

import json
from dataclasses import asdict, replace
from datetime import datetime
from hashlib import sha256
from pathlib import Path, PureWindowsPath
from typing import Any

from profound.archive.entries import Evaluated, GaugeEntry, Holdings, Manifest, OldHistory, State, StoredFile
from profound.archive.legacy.format_1 import manifest_of_format_1
from profound.io.results.names import STORE
from profound.job.plan import SHAPING, Event, Gauge, GaugePlan, Lead
from profound.messages import Place, UserError, say
from profound.version import VERSION

FORMAT_VERSION = 3
MANIFEST = "manifest.json"

Json = dict[str, Any]
_OF_A_GAUGE = ("name", "thresholds", "event_thresholds", "forecast_name", "measurement_name", "code")


def damaged(file: Path) -> UserError:
    """Gives the refusal for a damaged file of the archive."""
    store = next((folder for folder in file.parents if folder.name == STORE), file.parent)
    return UserError(say("store.damaged", store=store).at(Place(file)))


def _checksum(content: Json) -> str:
    return sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def manifest_bytes(manifest: Manifest) -> bytes:
    """Writes a manifest as JSON, with a checksum."""
    content = {
        "format_version": FORMAT_VERSION,
        "written_by": VERSION,
        "state": asdict(manifest.state),
        "earlier": list(map(asdict, manifest.earlier)),
        "listed": manifest.listed,
        "gauges": list(map(_entry_json, manifest.gauges.values())),
    }
    return json.dumps(content | {"checksum": _checksum(content)}).encode()


def _entry_json(entry: GaugeEntry) -> Json:
    content = vars(entry) | {"holdings": _holdings_json(entry.holdings)}
    if evaluated := entry.evaluated:
        basis = None if evaluated.basis == entry.holdings else _holdings_json(evaluated.basis)
        content["evaluated"] = vars(evaluated) | {"plan": _plan_json(evaluated.plan), "basis": basis}
    return content


def _holdings_json(holdings: Holdings) -> Json:
    carried = {"old_pairs": holdings.old_pairs, "opening": holdings.opening}
    return vars(holdings) | {
        kind: {"table": history.table, "plan": _plan_json(history.plan)}
        for kind, history in carried.items()
        if history
    }


def _plan_json(plan: GaugePlan) -> Json:
    """What shapes the results, by the names of the public `RunPlan`. Paths are the control file's matter."""
    return {name: getattr(plan, name) for name in SHAPING} | {
        "gauge": {name: getattr(plan.gauge, name) for name in _OF_A_GAUGE},
        "leads": [(lead.hours, lead.window, lead.start) for lead in plan.leads],
        "events": [(event.begin.isoformat(), event.end.isoformat()) for event in plan.events],
    }


def read_manifest(store: Path) -> Manifest:
    """Reads an archive's table of contents, which is empty if there is no archive."""
    if not (store / MANIFEST).exists() and not any(store.rglob("*.parquet")):
        return Manifest()
    return read_manifest_file(store / MANIFEST)


def read_manifest_file(file: Path) -> Manifest:
    """Reads a manifest of any known format. A newer or damaged one is refused."""
    try:
        content = json.loads(file.read_bytes())
        if (found := content["format_version"]) > FORMAT_VERSION:
            newer = say("store.newer", found=found, known=FORMAT_VERSION, writer=content.get("written_by"))
            raise UserError(newer.at(Place(file)))
        if content.pop("checksum") != _checksum(content):
            raise damaged(file)
        manifest = manifest_of_format_1(content) if found == 1 else _manifest(content)
    except (FileNotFoundError, ValueError, KeyError, TypeError, RecursionError) as error:
        raise damaged(file) from error
    names = [manifest.state.aside, *(entry.stem for entry in manifest.gauges.values())]
    names += {part for table in manifest.tables() for part in table.name.split("/")[:-1]}
    if any(PureWindowsPath(name).name != name or name == ".." for name in names):
        raise damaged(file)
    return manifest


def _manifest(content: Json) -> Manifest:
    return Manifest(
        {entry["name"]: _entry(entry) for entry in content["gauges"]},
        tuple(content["listed"]),
        State(**_frozen(content["state"])),
        tuple(State(**state) for state in _frozen(content["earlier"])),
        content["format_version"],
    )


def _entry(content: Json) -> GaugeEntry:
    holdings, evaluated = _holdings(content["holdings"]), content["evaluated"]
    if evaluated:
        basis = _holdings(evaluated["basis"]) if evaluated["basis"] else holdings
        evaluated = Evaluated(**evaluated | {"plan": _plan(evaluated["plan"]), "basis": basis})
    return replace(GaugeEntry(**content), holdings=holdings, evaluated=evaluated)


def _holdings(content: Json) -> Holdings:
    found = _frozen(content)
    for kind in ("forecasts", "measurements"):
        found[kind] = {part: StoredFile(*table) for part, table in content[kind].items()}
    found["periods"] = content["periods"] and StoredFile(*content["periods"])
    for kind in ("old_pairs", "opening"):
        found[kind] = content[kind] and OldHistory(
            StoredFile(*content[kind]["table"]), _plan(content[kind]["plan"])
        )
    return Holdings(**found)


def _plan(content: Json) -> GaugePlan:
    """A setting that the manifest does not name has its default."""
    return GaugePlan(
        **_frozen(content)
        | {
            "gauge": Gauge(**_frozen(content["gauge"])),
            "leads": tuple(Lead(*lead) for lead in content["leads"]),
            "events": tuple(Event(*map(datetime.fromisoformat, event)) for event in content["events"]),
        }
    )


def _frozen(value: Any) -> Any:
    """With tuples in place of JSON's lists."""
    if isinstance(value, dict):
        return {name: _frozen(item) for name, item in value.items()}
    return tuple(map(_frozen, value)) if isinstance(value, list) else value
