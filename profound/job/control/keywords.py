"""The keywords of the control file (manual 3.1, 3.1.1), read from `keywords.toml`."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from profound.job.plan import HydrographFormat
from profound.job.settings import Measure
from profound.spelling import plain

_TABLE = tomllib.loads(Path(__file__).with_name("keywords.toml").read_text(encoding="utf-8"))

Spellings = Mapping[str, list[str]]
BLOCKS: Mapping[str, Spellings] = _TABLE["blocks"]
CHOICES: Mapping[str, Mapping[str, Spellings]] = _TABLE["choices"]
MEASURE_KEYS: Mapping[Measure, str] = {
    "AbsAbw": "deviation",
    "ProAbw": "percentage",
    "Quot": "quotient",
    "LnQuot": "log_quotient",
    "QuadAbw": "squared",
    "Lag": "lag",
}
HYDROGRAPH_KEYS: Mapping[HydrographFormat, str] = {
    "LILA": "write_lila",
    "GMD": "write_gmd",
    "HMZ": "write_hmz",
}


@dataclass(frozen=True)
class Keyword:
    """A keyword's key, its block, and its spellings by language."""

    key: str
    block: str
    spellings: Spellings


KEYWORDS: Mapping[str, Keyword] = {
    key: Keyword(key, block, spellings)
    for block, entries in _TABLE["entries"].items()
    for key, spellings in entries.items()
}


def words(spellings: Spellings, language: str) -> list[str]:
    """Gives the spellings valid in a control file of that language, the usual one first."""
    return spellings.get("fr", []) + spellings["de"] if language == "fr" else spellings["de"]


def spelt(key: str, language: str) -> str:
    """Gives the usual spelling of a keyword."""
    return words(KEYWORDS[key].spellings, language)[0]


def choice_spelt(kind: str, value: str, language: str) -> str:
    """Gives the usual spelling of one of a keyword's choices."""
    return words(CHOICES[kind][value], language)[0]


def block_spelt(block: str, language: str) -> str:
    """Gives the usual spelling of a block's heading."""
    return words(BLOCKS[block], language)[0]


def switch_fields(key: str, language: str) -> dict[str, str]:
    """Gives what a message needs to say how a switch is turned on. The file may have no line for it yet."""
    return {
        "keyword": spelt(key, language),
        "yes": choice_spelt("switch", "yes", language),
        "block": block_spelt(KEYWORDS[key].block, language),
    }


def index(table: Mapping[str, Spellings], language: str) -> dict[str, str]:
    """Gives the key of each valid spelling, made plain."""
    return {plain(word): key for key, spellings in table.items() for word in words(spellings, language)}
