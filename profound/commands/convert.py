"""Converts hydrographs between formats, and says what the target cannot hold."""

import gzip
import io
import os
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import count, islice
from pathlib import Path
from typing import TextIO

import numpy as np

from profound.arrays import run_starts
from profound.disk import whole_file
from profound.io.formats import wsv, zrxp
from profound.io.formats.batches import Batch, Hydrograph, Label, Reading
from profound.io.formats.csv.table import csv_lines
from profound.io.formats.gmd.layout import MARK_AT, load_layout
from profound.io.formats.gmd.writer import gmd_block
from profound.io.formats.lila import header as lila_header
from profound.io.formats.lila.blocks import lila_lines
from profound.io.formats.netcdf import reader as netcdf
from profound.io.formats.netcdf.writer import write_netcdf
from profound.io.formats.pixml import reader as pixml
from profound.io.formats.pixml.writer import pixml_lines
from profound.io.ingest.converting import converted
from profound.io.ingest.hydrographs import in_reading_order, last_forecasts, last_values, with_issue_times
from profound.io.ingest.identity import differing_kinds, marks_of
from profound.io.ingest.inputs import read_files
from profound.io.ingest.selection import narrowed, picked, warn_of_unfitting
from profound.io.ingest.spool import Spool, open_spool
from profound.job.settings import Format
from profound.messages import UserError, notes, say, warn
from profound.methods.pairs.series import Reference
from profound.spelling import plain
from profound.text.files import encoding_for
from profound.text.times import NO_TIME
from profound.text.units import factor, measures

ENDINGS: dict[str, Format] = {
    ".lila": "LILA",
    ".gmd": "GMD",
    ".csv": "CSV",
    ".wsv": "WSV",
    ".zrxp": "ZRXP",
    ".zrx": "ZRXP",
    ".xml": "PI-XML",
    ".nc": "NETCDF",
}
_ORIGINS = ("vhs", "mes", "mes+vhs")
_TRAITS: dict[Format, Collection[str]] = {
    "LILA": lila_header.TRAITS,
    "NETCDF": netcdf.TRAITS,
    "PI-XML": pixml.TRAITS,
    "WSV": wsv.TRAITS,
    "ZRXP": zrxp.TRAITS,
}
Groups = dict[Label, list[Label]]
"""The label that is written, to the labels read that it stands for."""


@dataclass(frozen=True)
class Conversion:
    """What is to be converted: the files, the two formats, and which of the series."""

    files: list[Path]
    source: Format
    target: Format
    reading: Reading
    quantity: str = ""
    members: tuple[str, ...] = ()
    parameters: tuple[str, ...] = ()
    picks: tuple[str, ...] = ()


def convert(job: Conversion, file: Path) -> tuple[int, int]:
    """Writes the hydrographs to `file`, and gives the number of hydrographs and of rows."""
    totals, texts = [0, 0], set[str]()
    if job.target == "NETCDF" and file.suffix.lower() == ".gz":
        raise UserError(say("netcdf.packed"))

    def counted(series: Iterable[Hydrograph]) -> Iterator[Hydrograph]:
        for one in series:
            totals[:] = totals[0] + 1, totals[1] + len(one.time)
            yield one

    with open_spool() as spool:
        for batch in read_files(job.files, job.source, replace(job.reading, picks=job.picks)):
            texts.update(comment for comment in batch.comments if not comment.isascii())
            spool.add(batch.take(np.flatnonzero(batch.pieces["length"])))
        groups = _fitted(_groups(_chosen(spool.labels(), job), job), job)
        if not groups and file.exists():
            raise UserError(say("convert.would_empty", file=file))
        series = counted(
            one for label, sources in groups.items() for one in _hydrographs(spool, label, sources, job)
        )
        if job.target == "NETCDF":
            write_netcdf(file, series, _westmost_zone(groups))
            return totals[0], totals[1]
        texts.update(map(str, groups))
        encoding = "utf-8" if job.target == "PI-XML" else encoding_for(texts)
        lines = _lines(series, list(groups), job)
        with _text_file(file, encoding) as stream:
            while some := list(islice(lines, 10_000)):
                stream.write(os.linesep.join([*some, ""]))
    return totals[0], totals[1]


@contextmanager
def _text_file(file: Path, encoding: str) -> Iterator[TextIO]:
    """A `.gz` file holds the name that it unpacks to."""
    with whole_file(file) as temporary, temporary.open("wb") as raw:
        is_packed = file.suffix.lower() == ".gz"
        stream = gzip.GzipFile(file.stem, "wb", fileobj=raw, mtime=0) if is_packed else raw
        with io.TextIOWrapper(stream, encoding, newline="") as text:
            yield text


def _lines(series: Iterator[Hydrograph], labels: list[Label], job: Conversion) -> Iterator[str]:
    if job.target == "GMD":
        layout = load_layout(job.reading.folder)
        return (line for one in series for line in gmd_block(one, layout, warns=True))
    if job.target == "PI-XML":
        return pixml_lines(series, _westmost_zone(labels))
    if job.target == "CSV":
        return csv_lines(series, labels)
    return {"LILA": lila_lines, "WSV": wsv.wsv_lines, "ZRXP": zrxp.zrxp_lines}[job.target](series)


def _westmost_zone(labels: Iterable[Label]) -> int | None:
    return min((label.zone for label in labels if label.zone is not None), default=None)


def _chosen(labels: list[Label], job: Conversion) -> list[Label]:
    found = labels
    if job.reading.role:
        origin = "vhs" if job.reading.role == "forecast" else "mes"
        found = [label for label in found if label.origin in (origin, "mes+vhs")]
    if job.quantity:
        found = [label for label in found if label.quantity in (job.quantity, "")]
    for field, wanted in (("parameter", job.parameters), ("member", job.members)):
        if wanted and found and picked(found, field, wanted) is found:
            raise UserError(
                say(f"series.{field}s", gauge=found[0].name, names=sorted({getattr(x, field) for x in found}))
            )
        found = picked(found, field, wanted)
    found = narrowed(found, job.picks)
    if found:
        warn_of_unfitting(job.picks, found)
    if labels and not found:
        raise UserError(say("convert.nothing"))
    others = sorted({label.origin for label in found if label.origin not in _ORIGINS})
    if others and job.target != "LILA":
        usual = [label for label in found if label.origin in _ORIGINS]
        notes.add(warn("convert.dropped" if usual else "convert.origin", origins=others, format=job.target))
        return usual or found
    return found


def _groups(labels: list[Label], job: Conversion) -> Groups:
    """Series that differ only in zone, unit, GMD mark or whether they give the name are written as one."""
    names = {x.code: x.name for x in labels if x.code and x.name not in (x.code, x.alias)}
    groups: Groups = defaultdict(list)
    for label in labels:
        origins = [label.origin]
        if label.origin == "mes+vhs" and (job.reading.role or job.target not in ("LILA", "GMD")):
            origins = {"forecast": ["vhs"], "measurement": ["mes"], None: ["mes", "vhs"]}[job.reading.role]
        mark, alias = label.mark * (job.target == "GMD"), label.alias * (job.source != "GMD")
        is_nameless = job.source != "GMD" and label.name in (label.code, label.alias)
        name = names.get(label.code, label.name) if is_nameless else label.name
        key = label._replace(name=name, zone=None, unit="", mark=mark, alias=alias, is_counted=False)
        for origin in origins:
            held = () if (job.target, origin) == ("WSV", "vhs") else _TRAITS.get(job.target, ())
            traits = tuple(trait for trait in label.traits if trait[0] in held)
            groups[key._replace(origin=origin, traits=traits)].append(label)
    _refuse_mixed(groups, job.target)
    return {
        key._replace(
            unit=next((label.unit for label in sources if label.unit), ""),
            zone=_westmost_zone(sources),
        ): sources
        for key, sources in groups.items()
    }


def _refuse_mixed(groups: Groups, target: Format) -> None:
    """Series that the source tells apart must not become one."""
    written: Groups = defaultdict(list)
    for label, sources in groups.items():
        written[label._replace(alias="", mark="", code=label.code * (target != "CSV"))] += sources
    for label, sources in written.items():
        marks = [marks_of(source) for source in sources]
        for kind in differing_kinds(marks)[:1]:
            names = list(dict.fromkeys(own[kind] for own in marks if kind in own))
            raise UserError(say("convert.mixed", gauge=label.name, format=target, key=kind, names=names))


def _fitted(groups: Groups, job: Conversion) -> Groups:
    """Refuse what the target would mix up, warn of what it loses, and supply what it requires."""
    target = job.target
    if target in ("CSV", "WSV") and len({"vhs" in label.origin for label in groups}) > 1:
        raise UserError(say("convert.both_kinds", format=target))
    if target in ("CSV", "PI-XML", "NETCDF") and len({label.zone is None for label in groups}) > 1:
        raise UserError(say("netcdf.some_zones" if target == "NETCDF" else "csv.some_zones"))
    if target in ("ZRXP", "PI-XML", "CSV", "NETCDF"):
        return groups
    for field in ("parameter", "member"):
        kinds: dict[tuple[str, ...], dict[str, None]] = defaultdict(dict)
        for label in groups:
            kinds[label.name, label.origin, label.quantity][getattr(label, field)] = None
        if mixed := next((key for key, names in kinds.items() if len(names) > 1), None):
            raise UserError(say(f"series.{field}s", gauge=mixed[0], names=list(kinds[mixed])))
    codes = _codes(groups) if target != "LILA" else {}
    fitted = {}
    for label, sources in groups.items():
        quantity = label.quantity or job.quantity or (measures(label.unit) if label.unit != "mm" else "")
        if not quantity:
            quantity = label.parameter if label.unit and label.parameter else "Q"
            notes.once(warn("convert.quantity", quantity=quantity))
        unit = label.unit
        if target == "GMD" or (target == "WSV" and label.origin == "vhs"):
            if target == "WSV" and quantity != "W":
                raise UserError(say("convert.wsv_levels"))
            unit = "cm" if quantity == "W" else "m3/s"
            if factor(label.unit, unit) is None:
                notes.once(warn("convert.unit", unit=label.unit, format=target))
                unit = label.unit
            elif factor(label.unit, unit) != 1:
                notes.once(warn("convert.unit_changed", source=label.unit, target=unit, format=target))
        if target != "LILA" and label.zone is not None:
            notes.once(warn("convert.zone", format=target))
        code = codes.get((label.name, label.code), label.code)
        fitted[label._replace(quantity=quantity, unit=unit, code=code)] = sources
    if target == "GMD" and (long := sorted({label.name for label in groups if len(label.name) > MARK_AT})):
        notes.add(warn("convert.long_names", names=long, width=MARK_AT))
    if made := [f"{name}: {code}" for (name, given), code in codes.items() if code != given]:
        notes.add(say("convert.codes", codes=made))
    return fitted


def _codes(labels: Iterable[Label]) -> dict[tuple[str, str], str]:
    """For each station its code, or a new one of four characters."""
    stations = list(dict.fromkeys((label.name, label.code) for label in labels))
    codes = {
        station: station[1] for station in stations if re.fullmatch(r"[A-Za-z][A-Za-z0-9]{0,3}", station[1])
    }
    for station in (station for station in stations if station not in codes):
        base = f"{re.sub('[^A-Z]', '', plain(station[0]).upper())}PEGL"[:4]
        tries = (f"{base[: 4 - len(str(n))]}{n}" if n else base for n in count())
        codes[station] = next(
            code for code in tries if code not in codes.values() and code not in ("NULL", "NONE")
        )
    return codes


def _hydrographs(spool: Spool, label: Label, sources: list[Label], job: Conversion) -> Iterator[Hydrograph]:
    what = say("series.forecasts" if "vhs" in label.origin else "series.measurements")
    reference = Reference(label.unit, label.zone)
    with notes.without("series.converted"):
        batch = converted(in_reading_order(spool.load(sources)), reference, label.name, what)
    if label.origin == "mes" or (label.origin not in _ORIGINS and job.target != "LILA"):
        issue = np.repeat(batch.pieces["issue"], batch.pieces["length"])
        rows = (issue == NO_TIME) | (batch.time <= issue) | (label.origin != "mes")
        if rows.any():
            yield _joined(label, replace(batch, time=batch.time[rows], value=batch.value[rows]), NO_TIME)
        return
    if label.origin == "vhs":
        batch = with_issue_times(batch)
    if job.target not in ("LILA", "GMD") or (
        job.target == "LILA" and any(source.mark == "kor" for source in sources)
    ):
        batch, replaced = last_forecasts(batch)
        if replaced.count:
            notes.add(warn("series.forecasts_replaced", gauge=label.name, count=replaced.count))
    batch = batch.take(np.argsort(batch.pieces["issue"], kind="stable"))
    starts = run_starts(batch.pieces["issue"], batch.pieces["file"], batch.pieces["record"])
    bounds = np.append(0, np.cumsum(batch.pieces["length"]))[np.append(starts, len(batch.pieces))].tolist()
    for start, first, last in zip(starts.tolist(), bounds, bounds[1:], strict=False):
        piece = batch.pieces[start : start + 1]
        part = replace(batch, pieces=piece, time=batch.time[first:last], value=batch.value[first:last])
        yield _joined(label, part, int(piece["issue"][0]))


def _joined(label: Label, batch: Batch, issue: int) -> Hydrograph:
    """One row per time, oldest first. Times whose value is missing stay."""
    time = np.unique(batch.time)
    known, values, _ = last_values(batch.time, batch.value)
    value = np.full(len(time), np.nan)
    value[np.searchsorted(time, known)] = values
    return Hydrograph(label, time, value, issue, batch.comments[batch.pieces["comment"][0]])
