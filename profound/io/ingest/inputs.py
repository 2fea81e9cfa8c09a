"""Reads a job's inputs once, and hands out each gauge's share."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

import numpy as np

from profound.io.formats.batches import ACROSS_FILES, Batch, BatchSource, Label, Reading, merge
from profound.io.formats.census import Census
from profound.io.formats.gmd.layout import NO_ISSUE_COMMENT
from profound.io.formats.lila.joined import read_joined
from profound.io.formats.netcdf.file import is_netcdf
from profound.io.formats.readers import read_file
from profound.io.ingest.assembly import assemble
from profound.io.ingest.clocks import in_standard_time, stated_for
from profound.io.ingest.selection import (
    has_role,
    key_of,
    may_belong,
    names_of,
    search_keys,
    select,
    warn_of_idle_picks,
)
from profound.io.ingest.sources import files_of, source_of
from profound.io.ingest.spool import Spool, open_spool
from profound.job.control.keywords import switch_fields
from profound.job.plan import ROLES, STATEMENTS, Columns, Gauge, GaugePlan, Role, Source
from profound.job.resolver import read_alike, stated
from profound.job.settings import REMEMBERED, SETTINGS, Format
from profound.messages import UserError, notes, say, warn
from profound.methods.pairs.series import Forecasts, Measurements, Reference
from profound.paths import input_files, unread_subfolders
from profound.text.files import Advance, read_blocks
from profound.text.zones import named_zone

_MOST_SKIPPED_NOTES = 200
_Skipped = dict[tuple[str, ...], set[tuple[int, int]]]
"""The files and records that were passed over, by their name, origin and quantity."""


def named_source(path: str, usual: Source | None) -> Source:
    """Describes an input that a call names, in any format.

    In the job's own format, gauges are found as the job finds them.
    """
    from profound.io.formats.detection import format_of
    from profound.text.tables import is_table_source

    first = input_files(Path(), path, stem=bool(usual and usual.format == "WSV"))[0]
    is_text = not is_netcdf(first) and not is_table_source(first)
    is_empty = usual and is_text and not next(read_blocks(first)).strip()
    try:
        form = usual.format if usual and is_empty else format_of(first, Path())
    except UserError:
        if not usual or usual.columns == Columns():
            raise
        form = "CSV"  # a table that is understood only by the columns that the settings name
    if usual is None:
        return Source(path, form)
    return Source(path, form, usual.by_code and usual.format == form, usual.columns)


def read_files(
    files: Sequence[Path], form: Format, reading: Reading, zone: str = "", unit: str = ""
) -> Iterator[Batch]:
    """Reads files of one format as batches in standard time.

    `zone` and `unit` hold for the series that state none.
    """
    given = named_zone(zone) if zone else None
    reading = replace(reading, is_zone_given=bool(zone), is_unit_given=bool(unit))
    may_join = form == "LILA" and not (given and given.local)  # each file shows its own clock changes
    census = Census(form)
    for group, joined in read_joined(files, reading) if may_join else [(range(len(files)), None)]:
        if joined is not None:
            census.count(joined.labels, files[group.start].parent)
            yield from in_standard_time([joined], reading, zone, unit)
            continue
        for number in group:
            batches = read_file(files[number], form, reading, census)
            for batch in in_standard_time(batches, reading, zone, unit):
                is_spread = batch.pieces["file"] == ACROSS_FILES
                batch.pieces["file"][~is_spread] = number
                batch.pieces["line"][is_spread] = number
                yield batch


def _read(
    plans: Sequence[GaugePlan], gauges: Sequence[Gauge], role: Role, spool: Spool, advance: Advance | None
) -> dict[str, list[Label]]:
    """Fills the spool, and gives the labels of each plan's gauge. `gauges` are all that the input
    is read for."""
    plan = plans[0]
    source, files = source_of(plan, role), files_of(plan, role)
    notes.add(*filter(None, [unread_subfolders(plan.folder, source.path)]))
    size = sum(file.stat().st_size for file in files)
    notes.add(say(f"log.{role}_input", path=source.path, format=source.format, count=len(files), size=size))
    reading = Reading(role, plan.step, plan.issue_from_comment, plan.folder, advance, plan.language)
    reading = replace(reading, keeps_float32=True, columns=source.columns, picks=plan.picks)
    for name, value in stated(plan, REMEMBERED).items():
        if name in STATEMENTS[role] or not name.endswith(("zone", "unit")):
            notes.add(say("log.setting", name=f"--{SETTINGS[name].name}", value=value))
    keys = search_keys(gauges, role, source)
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

    reading = replace(reading, is_used=lambda label: verdict(label) > 0)
    skipped: _Skipped = defaultdict(set)
    for batch in read_files(files, source.format, reading, *stated_for(plan, role)):
        spool.add(_sift(batch, verdict, skipped))
    _note_skipped(skipped, plan, gauges)
    return select(plans, gauges, role, source, spool.labels(), sorted(names))


def _sift(batch: Batch, verdict: Callable[[Label], int], skipped: _Skipped) -> Batch:
    verdicts = np.array(list(map(verdict, batch.labels)), np.int8)[batch.pieces["label"]]
    if (verdicts > 0).all():
        return batch
    for index, file, record in np.unique(batch.pieces[verdicts < 0][["label", "file", "record"]]).tolist():
        label = batch.labels[index]
        skipped[label.name, label.origin, label.quantity].add((file, record))
    return batch.take(np.flatnonzero(verdicts > 0))


def _note_skipped(skipped: _Skipped, plan: GaugePlan, gauges: Sequence[Gauge]) -> None:
    switch = switch_fields("issue_from_comment", plan.language)
    wanted = {key_of(gauge.name) for gauge in gauges}
    kinds = sorted(skipped, key=lambda kind: key_of(kind[0]) not in wanted)
    for name, origin, quantity in kinds[:_MOST_SKIPPED_NOTES]:
        count = len(skipped[name, origin, quantity])
        if origin == NO_ISSUE_COMMENT:
            notes.add(say("series.no_comment", name=name, count=count, **switch))
        elif origin == "mes+vhs" and quantity == plan.quantity and key_of(name) in wanted:
            notes.add(warn("series.joined_skipped", name=name, count=count, **switch))
        else:
            notes.add(say("series.skipped", name=name, origin=origin, quantity=quantity or "-", count=count))


def gauge_series(plans: Sequence[GaugePlan]) -> Iterator[tuple[Gauge, Forecasts, Measurements, Reference]]:
    """Gives each gauge's series in turn, as the inputs alone hold them."""
    with open_inputs(plans, ROLES) as inputs:
        for plan in plans:
            yield plan.gauge, *assemble(plan, *inputs.of(plan.gauge), Reference())


@dataclass
class Inputs:
    """A job's inputs, read. `series` has, by role and gauge, the spool that holds its rows and
    their labels."""

    series: dict[tuple[Role, str], tuple[Spool, list[Label]]] = field(default_factory=dict)
    is_one_gmd_file: bool = False

    def labels(self, role: Role, gauge: Gauge) -> list[Label]:
        """Gives the labels of a gauge's series in one role."""
        return self.series[role, gauge.name][1] if (role, gauge.name) in self.series else []

    def of(self, gauge: Gauge) -> tuple[BatchSource, BatchSource]:
        """Gives a gauge's forecasts and measurements. Either may be empty."""
        issued, measured = (self.labels(role, gauge) for role in ROLES)
        if self.is_one_gmd_file:
            # A GMD block with no mark and no issue time fits either role, and cannot be its own measurement.
            blocks = {(label.alias, label.code) for label in issued}
            measured = [x for x in measured if x.origin != "mes" or (x.alias, x.code) not in blocks]
        forecasts, measurements = (
            self.series[role, gauge.name][0].share(own) if own else merge([])
            for role, own in zip(ROLES, (issued, measured), strict=True)
        )
        return forecasts, measurements


@contextmanager
def open_inputs(
    plans: Sequence[GaugePlan], roles: Sequence[Role], advance: Advance | None = None, prefix: str = ""
) -> Iterator[Inputs]:
    """Reads the inputs of these roles for these gauges. `prefix` is that of the spools.

    An input is read once, unless the archive remembers different settings for some of the gauges.
    """
    inputs, gmd_files = Inputs(), []
    with ExitStack() as stack:
        for role in roles:
            for group in read_alike(plans):
                spool = stack.enter_context(open_spool(prefix))
                chosen = _read(group, [plan.gauge for plan in plans], role, spool, advance)
                inputs.series |= {(role, name): (spool, labels) for name, labels in chosen.items()}
            gmd_files += files_of(plans[0], role) if source_of(plans[0], role).format == "GMD" else []
        inputs.is_one_gmd_file = len(set(gmd_files)) < len(gmd_files)
        if "forecast" in roles:
            warn_of_idle_picks(plans, [label for _, labels in inputs.series.values() for label in labels])
        yield inputs
