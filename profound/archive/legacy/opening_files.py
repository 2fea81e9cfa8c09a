"""Reads the opening balance from rank, contingency and protocol files, also as Excel saves them again."""

import re
from collections import defaultdict
from dataclasses import replace
from itertools import chain
from pathlib import Path

import numpy as np

from profound.archive.legacy.contingency_file import read_tables
from profound.archive.legacy.opening import OpeningBalance
from profound.arrays import FloatArray, IntArray
from profound.io.results.headings import TITLES
from profound.io.results.names import (
    MISSING_PROTOCOL,
    PRESENT_PROTOCOL,
    balance_files,
    contingency_file,
    rank_file,
)
from profound.io.results.protocols import CAUSE_TEXTS
from profound.io.results.reading import HALF_DIGIT, header_differs, result_rows, separator_of
from profound.job.control.keywords import choice_spelt, spelt
from profound.job.plan import GaugePlan, is_shifted
from profound.job.settings import Measure
from profound.messages import Place, UserError, say
from profound.methods.pairs.cases import Cases, case_classes
from profound.methods.pairs.table import Cause, Ranking
from profound.spelling import plain
from profound.text.cells import split_cells
from profound.text.files import Chunk, read_chunks
from profound.text.numbers import parse_numbers
from profound.text.times import NO_TIME, FileTimes

Protocols = dict[str, tuple[list[int], list[tuple[int, int, int]]]]
_CAUSES = {plain(text): cause for cause, text in reversed(CAUSE_TEXTS.items()) if cause != Cause.NONE}


def _broken(place: Place) -> UserError:
    return UserError(say("store.result_damaged").at(place))


def read_opening(plan: GaugePlan, folder: Path, stem: str, protocols: Protocols) -> OpeningBalance:
    """Reads a gauge's opening balance from its result files. Refused if one of them is absent."""
    for file in (folder / name for name in balance_files(plan, stem)):
        if not file.is_file():
            is_tables = file.name == contingency_file(stem)
            raise UserError(
                say("store.file_absent", gauge=plan.gauge.name, file=file),
                *[say("store.tables_assumed")] * is_tables,
            )
    rankings = {
        (measure, lead.seconds, case): ranking
        for measure in plan.measures
        for lead in plan.leads
        for case, ranking in enumerate(
            read_ranks(folder / rank_file(stem, measure, lead.seconds), plan, measure)
        )
    }
    tables = read_tables(folder / contingency_file(stem), plan) if plan.categorical else {}
    issues, missing = protocols.get(plan.gauge.name, ([], []))
    rows = np.unique(np.array(missing, np.int64).reshape(-1, 3), axis=0)
    return OpeningBalance(rankings, tables, np.unique(np.array(issues, np.int64)), rows)


def _rank_header(file: Path, plan: GaugePlan, cases: Cases, measure: Measure) -> tuple[int, int]:
    """The line of the column heads, and the number of columns of each case."""
    found: list[tuple[int, ...]] = []
    title = place = Place(file)
    for place, cells in result_rows(file):
        text = " ".join(cells)
        title = title if title.line else place
        if match := re.match(r"(?i)Klassen f\w+r Fall +[1-9]\d*:(.*)", text):
            found.append(tuple(sorted(map(int, re.findall(r"[0-9]{1,3}", match[1])))))
        if plain(cells[0]) == "rang":
            break
    else:
        raise _broken(Place(file))
    if not plain(title.text).startswith(plain(TITLES[measure])):
        raise header_differs(title, measure, title.text[:40], TITLES[measure])
    if found != [tuple(sorted(case)) for case in cases]:
        theirs, ours = (" / ".join(" ".join(map(str, case)) for case in side) for side in (found, cases))
        if plan.case_method == "blfu":
            raise header_differs(Place(file), spelt("classes", plan.language), theirs, ours)
        settings = [spelt(key, plan.language) for key in ("case_method", "threshold_count", "merged_count")]
        raise UserError(
            say("store.cases_differ", settings=settings, found=theirs, expected=ours).at(Place(file))
        )
    width = 3 if "verschub" in map(plain, cells) else 2
    if (width == 3) != is_shifted(plan, measure) and measure != "Lag":
        yes, no = (choice_spelt("switch", value, plan.language) for value in ("yes", "no"))
        raise header_differs(
            place, spelt("windows", plan.language), *((yes, no) if width == 3 else (no, yes))
        )
    return place.line, width


def read_ranks(file: Path, plan: GaugePlan, measure: Measure) -> list[Ranking]:
    """Reads a rank file: a ranking for each case. Refused if it is damaged or does not fit the plan."""
    cases = case_classes(plan)
    head, width = _rank_header(file, plan, cases, measure)
    chunks = read_chunks(file)
    first = next(chunks)
    separator = separator_of(first.data)
    first = replace(first, data=first.data.split(b"\n", head)[-1], first_line=head + 1)
    columns = width * (len(cases) + 1)
    blocks = [_numbers(chunk, separator, columns) for chunk in chain([first], chunks) if chunk.data]
    lines = np.concatenate([np.empty(0, np.int64), *(lines for lines, _ in blocks)])
    table = np.concatenate([np.empty((0, columns)), *(values for _, values in blocks)])
    rankings = []
    for entries in np.split(table, len(cases) + 1, axis=1):
        rows = np.flatnonzero(~np.isnan(entries).all(axis=1))
        entries = entries[rows]
        wrong = (entries[:, 0] != np.arange(1, len(rows) + 1)) | ~np.isfinite(entries).all(axis=1)
        wrong[1:] |= entries[1:, 1] < entries[:-1, 1]
        if wrong.any():
            raise _broken(Place(file, int(lines[rows[wrong][0]])))
        shifts = entries[:, 2].astype(np.int64) if is_shifted(plan, measure) else None
        rankings.append(Ranking(entries[:, 1], shifts))
    if not all(_lie_in(ranking.errors, rankings[0].errors) for ranking in rankings[1:]):
        raise _broken(Place(file))
    are_disjoint = sum(map(len, cases)) == len(set(chain(*cases)))
    if are_disjoint and sum(len(r.errors) for r in rankings[1:]) > len(rankings[0].errors):
        raise _broken(Place(file))
    return [_refined(rankings), *rankings[1:]]


def _numbers(chunk: Chunk, separator: str, columns: int) -> tuple[IntArray, FloatArray]:
    cells = split_cells(chunk, separator)
    lines = np.arange(len(cells.first))
    if len(overfull := cells.overfull(lines, columns)):
        raise _broken(cells.place(overfull[0]))
    if chunk.is_open and cells.count[-1] < cells.count[-2:].max():
        raise _broken(cells.place(lines[-1]))
    index = cells.column(np.repeat(lines, columns), np.tile(np.arange(columns), len(lines)))
    try:
        values = parse_numbers(cells.texts(index), cells.place_of(index), separator)
    except UserError as error:
        raise _broken(error.messages[0].places[0]) from None
    return lines + chunk.first_line, values.reshape(-1, columns)


def _lie_in(errors: FloatArray, all_errors: FloatArray) -> bool:
    """Every error of a case is also in case 0. A spreadsheet that misread the decimal point breaks this."""
    slack = HALF_DIGIT * 1.02 + np.abs(errors) * 1e-6
    first = np.searchsorted(all_errors, errors - slack)
    return bool((first < np.searchsorted(all_errors, errors + slack, "right")).all())


def _refined(rankings: list[Ranking]) -> Ranking:
    """Case 0 with the two further decimals that the other cases print, where they hold the same errors."""
    coarse = rankings[0].errors
    fine = np.sort(np.concatenate([ranking.errors for ranking in rankings[1:]]))
    if len(fine) != len(coarse) or (np.abs(fine - coarse) > HALF_DIGIT * 1.02).any():
        return rankings[0]
    return Ranking(
        np.clip(fine, coarse - HALF_DIGIT * 0.998, coarse + HALF_DIGIT * 0.998), rankings[0].shifts
    )


def read_protocols(folder: Path) -> Protocols:
    """Reads the two protocols in a job's folder.

    For each gauge's name, the issue times present, and issue time, lead and cause of missing pairs.
    """
    found: Protocols = defaultdict(lambda: ([], []))
    for name in (PRESENT_PROTOCOL, MISSING_PROTOCOL):
        times, column = FileTimes(folder / name), 0
        for place, cells in result_rows(folder / name) if (folder / name).is_file() else ():
            if not column:
                column = list(map(plain, cells)).index("datumvzp") if "datumvzp" in map(plain, cells) else 0
                continue
            issue, valid, _, cause = [*cells[column:], "", "", "", ""][:4]
            start, end = times.parse(issue)[0], times.parse(valid)[0]
            if start == NO_TIME or (
                name == MISSING_PROTOCOL and (end <= start or plain(cause) not in _CAUSES)
            ):
                raise _broken(place)
            if name == PRESENT_PROTOCOL:
                found[cells[0]][0].append(start)
            else:
                found[cells[0]][1].append((start, end - start, _CAUSES[plain(cause)]))
    return found
