"""All that a run does for one gauge. A task carries its data, so it can run in any process."""

import math
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from profound.analysis.crests import crests_of
from profound.analysis.pairing import make_pairs
from profound.analysis.pairs import Cause, Pairs, merge_pairs
from profound.analysis.series import Forecasts, Measurements
from profound.analysis.summary import Summary, contingency_tables, summarise
from profound.archive.manifest import Entry
from profound.archive.publishing import Kind, Staging
from profound.archive.settings import settings_of
from profound.archive.tables import Stored, opening_bytes, pair_bytes, stored_name
from profound.arrays import distinct
from profound.clock import merged, to_datetime
from profound.control.plan import RunPlan
from profound.formats.gmd_layout import Layout
from profound.formats.series import Batch
from profound.inputs.assembly import Reference, assemble
from profound.messages import Message, say, warn
from profound.result_files.categorical import contingency_csv
from profound.result_files.crests import crest_csv
from profound.result_files.hydrographs import hydrograph_files
from profound.result_files.names import balance_files, contingency_file, period_text
from profound.result_files.protocols import protocol_rows
from profound.result_files.statistics import measure_files

File = tuple[Kind, str, bytes]


@dataclass(frozen=True)
class Task:
    """`plan` has this one gauge. With no `staging`, as on another machine, the files are handed back."""

    plan: RunPlan
    stem: str
    row_start: bytes
    forecasts: Batch
    measurements: Batch
    earlier: Stored
    layout: Layout | None
    staging: Staging | None


@dataclass(frozen=True)
class Headline:
    """A row of the closing table. `bias` is the mean of measurement minus forecast."""

    gauge: str
    lead: int
    pairs: int
    bias: float
    mean_error: float


@dataclass
class Outcome:
    """`entry` is None only while the work goes on."""

    entry: Entry | None = None
    notes: list[Message] = field(default_factory=list)
    headlines: list[Headline] = field(default_factory=list)
    protocols: dict[str, bytes] = field(default_factory=dict)
    files: list[File] = field(default_factory=list)


def evaluate_gauge(task: Task) -> Outcome:
    plan, (gauge,), earlier, outcome = task.plan, task.plan.gauges, task.earlier, Outcome()
    known = Reference(earlier.entry.unit, earlier.entry.zone) if earlier.entry else Reference()
    forecasts, measurements, reference = assemble(
        plan, gauge, task.forecasts, task.measurements, known, outcome.notes
    )
    new = make_pairs(plan, gauge, forecasts, measurements)
    pairs = new if earlier.pairs is None else merge_pairs(earlier.pairs, new)
    outcome.notes += [*_counts(gauge.name, new), *_continuation_notes(plan, earlier, new, pairs)]
    outcome.protocols = protocol_rows(task.row_start, pairs, earlier.opening)
    outcome.headlines = [] if "AbsAbw" in plan.measures else _headlines(plan, pairs)

    def keep(kind: Kind, name: str, data: bytes) -> None:
        if task.staging:
            task.staging.write(kind, name, data)
        else:
            outcome.files.append((kind, name, data))

    balance, results = set(balance_files(plan, task.stem)), {}
    for name, data in _statistics(task, pairs, forecasts, measurements, outcome):
        keep("statistics", name, data)
        if name in balance:
            results[name] = zlib.crc32(data)
    for name, data in hydrograph_files(plan, gauge, task.stem, new, measurements, reference, task.layout):
        keep("hydrographs", name, data)
    tables = {"pairs": pair_bytes(pairs)} | (
        {"opening": opening_bytes(earlier.opening)} if earlier.opening else {}
    )
    names = {kind: stored_name(kind, task.stem, data) for kind, data in tables.items()}
    for kind, data in tables.items():
        keep("store", names[kind][0], data)
    periods = merged([*earlier.periods(), *(event.seconds for event in plan.events)], plan.step)
    outcome.entry = Entry(
        name=gauge.name,
        stem=task.stem,
        settings=settings_of(plan, gauge),
        unit=reference.unit,
        zone=reference.zone,
        continued=plan.continuation,
        periods=[[to_datetime(time).isoformat() for time in period] for period in periods],
        pairs=len(pairs),
        usable_pairs=int(pairs["usable"].sum()),
        pair_file=names["pairs"][0],
        opening_file=names["opening"][0] if earlier.opening else None,
        files=dict(names.values()),
        results=results,
    )
    return outcome


def _statistics(
    task: Task, pairs: Pairs, forecasts: Forecasts, measurements: Measurements, outcome: Outcome
) -> Iterator[tuple[str, bytes]]:
    plan, (gauge,), opening = task.plan, task.plan.gauges, task.earlier.opening
    for measure in plan.measures:
        summary = summarise(plan, gauge, measure, pairs, opening)
        yield from measure_files(plan, gauge, task.stem, summary)
        if cases := [
            case for case, fitted in enumerate(summary.polynomials) if fitted.mean and not fitted.deviation
        ]:
            outcome.notes.append(
                warn("run.deviation_polynomial", gauge=gauge.name, measure=measure, cases=cases)
            )
        if measure == "AbsAbw":
            outcome.headlines = _as_in_files(plan, summary)
    if plan.categorical:
        yield (
            contingency_file(task.stem),
            contingency_csv(plan, gauge, contingency_tables(plan, gauge, pairs, opening)),
        )
    for event in dict.fromkeys(plan.events if plan.crests else ()):
        crests = crests_of(plan, event, forecasts, measurements)
        if crests is None:
            outcome.notes.append(warn("run.no_crest", gauge=gauge.name, event=period_text(event)))
        period = f"_{period_text(event)}" * (len(plan.events) > 1)
        yield f"{task.stem}_ScheitelAbw{period}.csv", crest_csv(crests)


def _headlines(plan: RunPlan, pairs: Pairs) -> list[Headline]:
    rows = []
    for lead in plan.leads:
        own = pairs.at_lead(lead.seconds)
        errors = (own["observed"] - own["forecast"])[own["usable"]]
        means = (float(errors.mean()), float(np.abs(errors).mean())) if len(errors) else (math.nan, math.nan)
        rows.append(Headline(plan.gauges[0].name, lead.seconds, len(errors), *means))
    return rows


def _as_in_files(plan: RunPlan, summary: Summary) -> list[Headline]:
    """With windows or an opening balance, the files' means differ from those of the plain pairs."""
    return [
        Headline(plan.gauges[0].name, lead.seconds, len(all_cases.ranking.errors), *all_cases.means.values())
        for lead, (all_cases, *_) in zip(plan.leads, summary.samples, strict=True)
    ]


def _counts(gauge: str, pairs: Pairs) -> Iterator[Message]:
    used = int(pairs["usable"].sum())
    yield say(
        "log.pairs",
        gauge=gauge,
        forecasts=len(distinct(pairs["issue"])),
        used=used,
        dropped=len(pairs) - used,
    )
    for key, rows in (("log.dropped", ~pairs["usable"]), ("log.unclassed", pairs["usable"])):
        for cause, count in zip(Cause, np.bincount(pairs["cause"][rows]).tolist(), strict=False):
            if count and cause != Cause.NONE:
                yield say(key, cause=say(f"cause.{cause.name.lower()}"), count=count)
    if zeros := int(np.isin(pairs["cause"], [Cause.ZERO_FORECAST, Cause.ZERO_MEASUREMENT]).sum()):
        yield warn("run.zeros", gauge=gauge, count=zeros)
    if not used:
        yield warn("run.no_pairs_at_gauge", gauge=gauge)


def _continuation_notes(plan: RunPlan, earlier: Stored, new: Pairs, pairs: Pairs) -> Iterator[Message]:
    gauge = plan.gauges[0].name
    if earlier.pairs is not None:
        yield say("log.merged", before=int(earlier.pairs["usable"].sum()), after=int(pairs["usable"].sum()))
    if earlier.opening:
        if len(both := np.intersect1d(new["issue"][new["usable"]], earlier.opening.issues)):
            yield warn("store.overlap", gauge=gauge, count=len(both))
        if "QuadAbw" in plan.measures:
            yield warn("store.no_skill", gauge=gauge)
