"""The names of result files (manual 3.3)."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from hashlib import sha256

from profound.clock import HOUR, hours_text, stamp_text
from profound.control.plan import Event, RunPlan

PRESENT_PROTOCOL = "protokoll-vorhandene-vhs.csv"
MISSING_PROTOCOL = "protokoll-fehlende-wertepaare.csv"
_UNSAFE = re.compile(r'[<>:"/\\|?*\x00-\x1f\x7f]')
_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|com[0-9¹²³]|lpt[0-9¹²³]) *\.")
_LONGEST_STEM_BYTES = 100


def file_stems(names: Iterable[str], stored: Mapping[str, str]) -> dict[str, str]:
    """For each gauge a stem that is safe on every system and its own, also where case does not count.

    Stored gauges keep their stems. Of the others, a name that is safe as it stands has first claim.
    """
    stems = dict(stored)
    taken = {stem.casefold() for stem in stems.values()}
    for name in sorted(set(names) - set(stems), key=lambda name: (_safe(name) != name, name)):
        stem = _safe(name)
        while stem.casefold() in taken:
            stem = f"{_safe(name)}-{sha256((name + stem).encode()).hexdigest()[:6]}"
        stems[name] = stem
        taken.add(stem.casefold())
    return stems


def _safe(name: str) -> str:
    stem = _UNSAFE.sub("_", unicodedata.normalize("NFC", name))
    stem = stem.encode(errors="replace")[:_LONGEST_STEM_BYTES].decode(errors="ignore")
    return f"_{stem}" if not stem or stem.startswith(".") or _DEVICE.match(stem) else stem


def rank_file(stem: str, measure: str, lead: int) -> str:
    whole, _, fraction = hours_text(lead).partition(".")
    return f"{stem}_Rang_{measure}_{int(whole):03}{'.' * bool(fraction)}{fraction}h.csv"


def contingency_file(stem: str) -> str:
    return f"{stem}KategorischeFehler.csv"


def balance_files(plan: RunPlan, stem: str) -> list[str]:
    """The files from which the original continues an evaluation."""
    ranks = [rank_file(stem, measure, lead.seconds) for measure in plan.measures for lead in plan.leads]
    return ranks + [contingency_file(stem)] * plan.categorical


def period_text(event: Event) -> str:
    return "-".join(map(stamp_text, event.seconds))


def lead_label(seconds: int) -> str:
    """`6.0`, `0.25`: a lead as the tables print it."""
    return f"{seconds // HOUR}.0" if seconds % HOUR == 0 else hours_text(seconds)
