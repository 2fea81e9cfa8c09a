"""The names of result files (manual 3.3)."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from hashlib import sha256
from typing import get_args

from profound.clock import HOUR, hours_text, stamp_text
from profound.job.plan import MEASURES, Event, HydrographFormat, Plan

STORE = "profound-store"
WAITING = "profound-waiting"
RECORD = "profound-record"
ASIDE = "profound-store-aside"
PRESENT_PROTOCOL = "protokoll-vorhandene-vhs.csv"
MISSING_PROTOCOL = "protokoll-fehlende-wertepaare.csv"
PROTOCOLS = (PRESENT_PROTOCOL, MISSING_PROTOCOL)
_FURTHER_MEANS = {"AbsAbw": ("BetAbw",), "QuadAbw": ("RMSE", "SkillScorePer"), "Lag": ("BetLag",)}
_UNSAFE = re.compile(r'[<>:"/\\|?*\x00-\x1f\x7f]')
_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|com[0-9¹²³]|lpt[0-9¹²³]) *\.")
_LONGEST_STEM_BYTES = 100


def file_stems(names: Iterable[str], stored: Mapping[str, str]) -> dict[str, str]:
    """Gives each gauge a stem that is safe on every system and its own, also where case does not count.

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
    """Names the rank file of a measure and a lead, which is in seconds."""
    whole, _, fraction = hours_text(lead).partition(".")
    return f"{stem}_Rang_{measure}_{int(whole):03}{'.' * bool(fraction)}{fraction}h.csv"


def stem_of_rank_file(name: str) -> str | None:
    """Gives the gauge's stem in the name of a rank file, and None for any other name."""
    match = re.fullmatch(rf"(.+)_Rang_(?:{'|'.join(MEASURES)})_[0-9]{{3,}}(?:\.[0-9]+)?h\.csv", name)
    return match[1] if match else None


def contingency_file(stem: str) -> str:
    """Names a gauge's file of contingency tables."""
    return f"{stem}KategorischeFehler.csv"


def is_balance_file(name: str) -> bool:
    """Tells whether a name is that of a rank or contingency file."""
    return bool(stem_of_rank_file(name)) or name.endswith(contingency_file(""))


def balance_files(plan: Plan, stem: str) -> list[str]:
    """Names the files from which the original continues an evaluation."""
    ranks = [rank_file(stem, measure, lead.seconds) for measure in plan.measures for lead in plan.leads]
    return ranks + [contingency_file(stem)] * plan.categorical


def measure_file(stem: str, kind: str, name: str) -> str:
    """Names a gauge's file of one kind, such as `Mittel`, for a measure."""
    return f"{stem}_{kind}_{name}.csv"


def ensemble_files(stem: str) -> list[str]:
    """Names the five files of a gauge's ensemble scores."""
    kinds = ("CRPS", "Ranghistogramm", "Brier", "Zuverlaessigkeit", "ROC")
    return [measure_file(stem, "Ensemble", kind) for kind in kinds]


def statistics_files(plan: Plan, stem: str) -> list[str]:
    """Names all of a gauge's files that cover the whole evaluation."""
    kinds = ["Mittel", "Momente", "Percentile", "Tests"] + ["Polynome"] * plan.polynomials
    means = [mean for measure in plan.measures for mean in _FURTHER_MEANS.get(measure, ())]
    return [
        *balance_files(plan, stem),
        *(measure_file(stem, kind, measure) for measure in plan.measures for kind in kinds),
        *(measure_file(stem, "Mittel", mean) for mean in means),
        *(ensemble_files(stem) if plan.ensemble else ()),
    ]


def crest_file(stem: str, event: Event | None) -> str:
    """Names a gauge's crest file, with the event's period if one is given."""
    return f"{stem}_ScheitelAbw{f'_{period_text(event)}' if event else ''}.csv"


def crest_files(plan: Plan, stem: str) -> dict[str, Event]:
    """Names a gauge's crest files, each with its event.

    Only a run with several events puts them into the names.
    """
    events = plan.events if plan.crests else ()
    return {crest_file(stem, event if len(events) > 1 else None): event for event in events}


def hydrograph_file(stem: str, event: Event, form: HydrographFormat) -> str:
    """Names a gauge's hydrograph file for an event and a format."""
    return f"{stem}_{period_text(event)}.{form.lower()}"


def hydrograph_names(stem: str, events: Iterable[Event]) -> list[str]:
    """Names a gauge's hydrograph files for these events, in every format."""
    return [hydrograph_file(stem, event, form) for event in events for form in get_args(HydrographFormat)]


def period_text(event: Event) -> str:
    """Writes an event's period as the names of files have it."""
    return "-".join(map(stamp_text, event.seconds))


def lead_label(seconds: int) -> str:
    """Writes a lead in hours as the tables print it: `6.0`, `0.25`."""
    return f"{seconds // HOUR}.0" if seconds % HOUR == 0 else hours_text(seconds)
