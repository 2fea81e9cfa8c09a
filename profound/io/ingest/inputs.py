"""Reads a job's inputs once, and hands out each gauge's share."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np

from profound.io.formats.batches import Batch, BatchSource, Label, Reading, merge
from profound.io.formats.gmd.layout import NO_ISSUE_COMMENT
from profound.io.formats.lila.joined import read_joined
from profound.io.formats.netcdf.file import is_netcdf
from profound.io.formats.readers import read_file
from profound.io.ingest.assembly import assemble
from profound.io.ingest.clocks import flag_of, in_standard_time, stated_for
from profound.io.ingest.selection import has_role, key_of, may_belong, names_of, search_keys, select
from profound.io.ingest.sources import files_of, source_of
from profound.io.ingest.spool import Spool, open_spool
from profound.job.control.keywords import switch_fields
from profound.job.plan import ROLES, Format, Gauge, Role, RunPlan, Source
from profound.messages import notes, say, warn
from profound.methods.pairs.series import Forecasts, Measurements, Reference
from profound.paths import input_files
from profound.text.files import Advance, read_blocks
from profound.text.zones import named_zone

_MOST_SKIPPED_NOTES = 200


@dataclass(frozen=True)
class Input:
    """One of the two inputs, read."""

    spool: Spool
    labels: dict[str, list[Label]]
    gmd_files: frozenset[Path] = frozenset()

    def of(self, gauge: Gauge) -> BatchSource:
        return self.spool.share(self.labels[gauge.name])


def batches_of(inputs: Mapping[Role, Input], gauge: Gauge) -> tuple[BatchSource, BatchSource]:
    """The gauge's forecasts and measurements. Either input may be absent."""
    forecasts, measurements = (inputs[role].of(gauge) if role in inputs else merge([]) for role in ROLES)
    if len(inputs) == len(ROLES) and inputs["forecast"].gmd_files & inputs["measurement"].gmd_files:
        # A GMD block with no mark and no issue time fits either role, and must not be its own measurement.
        blocks = {(label.alias, label.code) for label in forecasts.labels}
        own = [x for x in measurements.labels if x.origin != "mes" or (x.alias, x.code) not in blocks]
        measurements = inputs["measurement"].spool.share(own)
    return forecasts, measurements


def named_source(path: str, usual: Source | None) -> Source:
    """An input that a call names, in any format. In the job's own format, gauges are found as the job finds them."""
    from profound.io.formats.detection import format_of

    first = input_files(Path(), path, stem=bool(usual and usual.format == "WSV"))[0]
    is_empty = usual and not is_netcdf(first) and not next(read_blocks(first)).strip()
    form = usual.format if usual and is_empty else format_of(first, Path())
    return Source(path, form, bool(usual and usual.by_code and usual.format == form))


def read_files(
    files: Sequence[Path], form: Format, reading: Reading, zone: str = "", unit: str = ""
) -> Iterator[Batch]:
    """`zone` and `unit` hold for the series that state none."""
    given = named_zone(zone) if zone else None
    reading = replace(reading, is_zone_given=bool(zone), is_unit_given=bool(unit))
    may_join = form == "LILA" and not (given and given.local)  # each file shows its own clock changes
    for group, joined in read_joined(files, reading) if may_join else [(range(len(files)), None)]:
        if joined is not None:
            yield from in_standard_time([joined], reading, zone, unit)
            continue
        for number in group:
            for batch in in_standard_time(read_file(files[number], form, reading), reading, zone, unit):
                batch.pieces["file"] = number
                yield batch


@contextmanager
def open_input(
    plan: RunPlan, role: Role, advance: Advance | None = None, prefix: str = ""
) -> Iterator[Input]:
    """`prefix` is that of the spool."""
    source, files = source_of(plan, role), files_of(plan, role)
    size = sum(file.stat().st_size for file in files)
    notes.add(say(f"log.{role}_input", path=source.path, format=source.format, count=len(files), size=size))
    reading = Reading(role, plan.step, plan.issue_from_comment, plan.folder, advance, plan.language)
    reading = replace(reading, keeps_float32=True)
    for what, value in zip(("zone", "unit"), stated_for(plan, role), strict=True):
        notes.add(*[say("log.setting", name=flag_of(role, what), value=value)] * bool(value))
    keys = search_keys(plan, role, source)
    names: set[str] = set()

    def is_wanted(*own: str) -> bool:
        names.update(filter(None, own))
        return any(key_of(name) in keys for name in own)

    if len(files) == 1:  # among several files, one may tie an id to a name that another leaves out
        reading = replace(reading, is_wanted=is_wanted)

    @cache
    def verdict(label: Label) -> int:
        """1 keeps a series; 0 is another gauge's; -1 has another origin or quantity."""
        if not has_role(label, role, plan, source):
            return -1
        names.update(filter(None, names_of(label, source)))
        return int(may_belong(label, keys, source))

    with open_spool(prefix) as spool:
        skipped: dict[tuple[str, ...], set[tuple[int, int]]] = defaultdict(set)
        for batch in read_files(files, source.format, reading, *stated_for(plan, role)):
            spool.add(_sift(batch, verdict, skipped))
        _note_skipped(skipped, plan)
        chosen = select(plan, role, source, spool.labels(), sorted(names))
        yield Input(spool, chosen, frozenset(files if source.format == "GMD" else ()))


def _sift(
    batch: Batch, verdict: Callable[[Label], int], skipped: dict[tuple[str, ...], set[tuple[int, int]]]
) -> Batch:
    verdicts = np.array(list(map(verdict, batch.labels)), np.int8)[batch.pieces["label"]]
    if (verdicts > 0).all():
        return batch
    for index, file, record in np.unique(batch.pieces[verdicts < 0][["label", "file", "record"]]).tolist():
        label = batch.labels[index]
        skipped[label.name, label.origin, label.quantity].add((file, record))
    return batch.take(np.flatnonzero(verdicts > 0))


def _note_skipped(skipped: dict[tuple[str, ...], set[tuple[int, int]]], plan: RunPlan) -> None:
    switch = switch_fields("issue_from_comment", plan.language)
    wanted = {key_of(gauge.name) for gauge in plan.gauges}
    for name, origin, quantity in sorted(skipped, key=lambda kind: key_of(kind[0]) not in wanted)[
        :_MOST_SKIPPED_NOTES
    ]:
        count = len(skipped[name, origin, quantity])
        if origin == NO_ISSUE_COMMENT:
            notes.add(say("series.no_comment", name=name, count=count, **switch))
        elif origin == "mes+vhs" and quantity == plan.quantity and key_of(name) in wanted:
            notes.add(warn("series.joined_skipped", name=name, count=count, **switch))
        else:
            notes.add(say("series.skipped", name=name, origin=origin, quantity=quantity or "-", count=count))


def gauge_series(plan: RunPlan) -> Iterator[tuple[Gauge, Forecasts, Measurements, Reference]]:
    """Each gauge's series in turn, for commands that look at the inputs without running the job."""
    with open_input(plan, "forecast") as forecasts, open_input(plan, "measurement") as measured:
        for gauge in plan.gauges:
            batches = batches_of({"forecast": forecasts, "measurement": measured}, gauge)
            yield gauge, *assemble(plan, gauge, *batches, Reference())
