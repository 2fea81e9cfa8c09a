"""The store's table of contents. docs/operation.md describes the format."""

import json
from dataclasses import asdict, dataclass, field
from hashlib import sha256
from pathlib import Path
from typing import Any

from profound.control.settings import Settings
from profound.messages import Place, UserError, say
from profound.version import VERSION

FORMAT_VERSION = 1
STORE = "profound-store"
MANIFEST = "manifest.json"


@dataclass(frozen=True)
class Entry:
    """One gauge. `files` gives the SHA-256 of its tables, and `results` the CRC-32 of its rank and
    contingency files. Times are ISO 8601 on the gauge's clock, which is `zone` seconds ahead of UTC."""

    name: str
    stem: str
    settings: Settings
    unit: str
    zone: int | None
    continued: bool
    periods: list[list[str]]
    pairs: int
    usable_pairs: int
    pair_file: str
    opening_file: str | None
    files: dict[str, str]
    results: dict[str, int]


@dataclass(frozen=True)
class Manifest:
    gauges: dict[str, Entry] = field(default_factory=dict)
    last_run: dict[str, Any] = field(default_factory=dict)

    def files(self) -> list[str]:
        return [name for entry in self.gauges.values() for name in entry.files]


def damaged(file: Path) -> UserError:
    return UserError(say("store.damaged", store=file.parent).at(Place(file)))


def _checksum(content: dict[str, Any]) -> str:
    return sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def manifest_bytes(manifest: Manifest) -> bytes:
    content = {
        "format_version": FORMAT_VERSION,
        "written_by": VERSION,
        "last_run": manifest.last_run,
        "gauges": [asdict(entry) for entry in manifest.gauges.values()],
    }
    return json.dumps(content | {"checksum": _checksum(content)}, indent=1).encode()


def read_manifest(store: Path) -> Manifest:
    """Empty if there is no store. A newer or damaged one is refused."""
    file = store / MANIFEST
    if not file.exists():
        if store.is_dir() and any(store.glob("*.parquet")):
            raise damaged(file)
        return Manifest()
    try:
        content = json.loads(file.read_bytes())
        if content["format_version"] > FORMAT_VERSION:
            found = {
                "found": content["format_version"],
                "known": FORMAT_VERSION,
                "writer": content.get("written_by"),
            }
            raise UserError(say("store.newer", **found).at(Place(file)))
        if content.pop("checksum") != _checksum(content):
            raise damaged(file)
        manifest = Manifest(
            {entry["name"]: Entry(**entry) for entry in content["gauges"]}, content["last_run"]
        )
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise damaged(file) from error
    if any(
        Path(name).name != name for name in [*manifest.files(), *(e.stem for e in manifest.gauges.values())]
    ):
        raise damaged(file)
    return manifest
