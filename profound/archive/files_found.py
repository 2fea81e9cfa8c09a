"""Holds the rank and contingency files in the statistics folder against those that the archive gave.

The manual tells users to redo an event by restoring a copy of these files, and Excel saves them again.
"""

import zlib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import numpy as np

from profound.archive.entries import Evaluated, GaugeEntry
from profound.archive.gauge_archive import GaugeArchive
from profound.archive.legacy.contingency_file import read_tables
from profound.archive.legacy.opening_files import read_ranks
from profound.archive.loader import load
from profound.arrays import FloatArray
from profound.io.results.names import contingency_file, rank_file
from profound.io.results.reading import HALF_DIGIT
from profound.job.plan import GaugePlan
from profound.messages import UserError
from profound.methods.pairs.table import Ranking

Numbers = list[FloatArray]
"""What a file holds: the errors of each case, or the counts of each lead."""
FilesFound = Mapping[str, Numbers]
"""The numbers of each file that is there and can be read."""


def checksums_in(folder: Path, entry: GaugeEntry) -> dict[str, int]:
    """Gives the checksums of those of the gauge's rank and contingency files that are there."""
    names = entry.evaluated.checksums if entry.evaluated else ()
    return {name: zlib.crc32((folder / name).read_bytes()) for name in names if (folder / name).is_file()}


def changed_files(checksums: Mapping[str, int], entry: GaugeEntry) -> list[str]:
    """Names the files whose checksums are not those that the archive noted."""
    return [
        name
        for name, found in checksums.items()
        if entry.evaluated and found != entry.evaluated.checksums.get(name)
    ]


def read_found(folder: Path, plan: GaugePlan, stem: str) -> FilesFound:
    """Reads the numbers in a gauge's rank and contingency files, passing over absent and damaged ones."""
    numbers = {}
    for measure in plan.measures:
        for name in (rank_file(stem, measure, lead.seconds) for lead in plan.leads):
            with suppress(UserError, FileNotFoundError):
                numbers[name] = _errors(read_ranks(folder / name, plan, measure))
    if plan.categorical:
        with suppress(UserError, FileNotFoundError):
            tables = read_tables(folder / contingency_file(stem), plan)
            numbers[contingency_file(stem)] = [tables[lead].astype(float) for lead in sorted(tables)]
    return numbers


def agreeing_files(found: FilesFound, store: Path, stem: str, evaluated: Evaluated) -> set[str]:
    """Names the files whose numbers are those of an evaluation, within print precision."""
    expected = _numbers_of(evaluated.plan, GaugeArchive(store, stem, evaluated.basis))
    return {name for name, numbers in found.items() if _agree(numbers, expected[name])}


def _errors(rankings: list[Ranking]) -> Numbers:
    return [ranking.errors for ranking in rankings]


def _numbers_of(plan: GaugePlan, archive: GaugeArchive) -> dict[str, Numbers]:
    data = load(plan, archive)
    by_lead = list(data.contingency_tables().astype(float)[np.argsort([lead.seconds for lead in plan.leads])])
    return {contingency_file(archive.stem): by_lead} | {
        rank_file(archive.stem, measure, lead.seconds): _errors(data.rankings(measure, lead.seconds))
        for measure in plan.measures
        for lead in plan.leads
    }


def _agree(found: Numbers, expected: Numbers) -> bool:
    return all(
        one.shape == other.shape and np.allclose(one, other, 1e-9, HALF_DIGIT * 1.02)
        for one, other in zip(found, expected, strict=True)
    )
