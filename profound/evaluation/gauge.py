"""All that a run does for one gauge. A task carries its data, so it can run in any process."""

import zlib
from collections.abc import Iterator

from profound.analysis.crests import crests_of
from profound.analysis.pairing import make_pairs
from profound.analysis.pairs import Pairs, merge_pairs
from profound.analysis.series import Forecasts, Measurements, Reference
from profound.analysis.summary import contingency_tables, summarise
from profound.archive.manifest import Entry
from profound.archive.publishing import Kind
from profound.archive.tables import opening_bytes, pair_bytes, stored_name
from profound.clock import merged, to_datetime
from profound.control.settings import settings_of
from profound.evaluation.counts import continuation_notes, pair_counts
from profound.evaluation.headlines import headlines_of_pairs, headlines_of_summary
from profound.evaluation.task import Outcome, Task
from profound.inputs.assembly import assemble
from profound.messages import warn
from profound.result_files.categorical import contingency_csv
from profound.result_files.crests import crest_csv
from profound.result_files.hydrographs import hydrograph_files
from profound.result_files.names import balance_files, contingency_file, period_text
from profound.result_files.protocols import protocol_rows
from profound.result_files.statistics import measure_files


def evaluate_gauge(task: Task) -> Outcome:
    plan, (gauge,), earlier, outcome = task.plan, task.plan.gauges, task.earlier, Outcome()
    known = Reference(earlier.entry.unit, earlier.entry.zone) if earlier.entry else Reference()
    forecasts, measurements, reference = assemble(
        plan, gauge, task.forecasts, task.measurements, known, outcome.notes
    )
    new = make_pairs(plan, gauge, forecasts, measurements)
    pairs = new if earlier.pairs is None else merge_pairs(earlier.pairs, new)
    outcome.notes += [*pair_counts(gauge.name, new), *continuation_notes(plan, earlier, new, pairs)]
    outcome.protocols = protocol_rows(task.row_start, pairs, earlier.opening)
    outcome.headlines = [] if "AbsAbw" in plan.measures else headlines_of_pairs(plan, pairs)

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
            outcome.headlines = headlines_of_summary(plan, summary)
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
