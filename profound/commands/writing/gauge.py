"""Carries out one gauge's task: take in the delivery, derive the pairs, and write what follows from them."""

import zlib
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import replace

from profound.archive.completeness import missing_in
from profound.archive.entries import Evaluated
from profound.archive.loader import load
from profound.archive.merging import Merged, take_in
from profound.archive.writing import open_writer
from profound.clock import time_text
from profound.commands.writing.counts import pair_counts
from profound.commands.writing.headlines import headlines_of_pairs, headlines_of_summary
from profound.commands.writing.task import File, GaugeResult, GaugeTask
from profound.io.ingest.doubts import doubts
from profound.io.results.categorical import contingency_csv
from profound.io.results.crests import crest_csv
from profound.io.results.ensembles import ensemble_csvs
from profound.io.results.hydrographs import hydrograph_files
from profound.io.results.names import balance_files, contingency_file, period_text
from profound.io.results.protocols import protocol_rows
from profound.io.results.statistics import measure_files
from profound.messages import Message, notes, say, warn
from profound.methods.ensemble.scores import ensemble_scores
from profound.methods.pairs.gauge_data import GaugeData
from profound.methods.pairs.pairing import event_numbers
from profound.methods.scores.crests import crests_of
from profound.methods.scores.summary import summarise


def evaluate_gauge(task: GaugeTask) -> GaugeResult:
    """Carries out a gauge's task, and stages its files or hands them back."""
    with open_writer(task.staging) if task.staging else nullcontext() as writer:
        merged = Merged(task.archive)
        if task.delivery:
            merged = take_in(task.archive, task.plan, task.delivery, writer)
        result = GaugeResult(task.plan.gauge.name, merged.archive.stem, merged.archive.holdings)
        for file in _files(task, merged, result):
            if writer:
                writer.write(*file)
            else:
                result.files.append(file)
    return result


def _files(task: GaugeTask, merged: Merged, result: GaugeResult) -> Iterator[File]:
    """One at a time, since a gauge's files together can be far larger than its data."""
    archive = merged.archive
    for name, content in archive.new_files().items():
        yield "store", name, content
    if task.writes == "archive":
        return
    plan = task.plan if task.writes == "results" else replace(task.plan, measures=(), categorical=False)
    data = load(plan, archive, merged.forecasts)
    pairs = data.pairs
    result.protocols = protocol_rows(task.row_start, data)
    if task.writes == "protocols":
        return
    notes.add(*_notes(task, data))
    balance, checksums = set(balance_files(plan, archive.stem)), {}
    for name, content in _statistics(task, data, result):
        yield "statistics", name, content
        if name in balance:
            checksums[name] = zlib.crc32(content)
    drawn = replace(plan, events=task.hydrographs)
    for file in hydrograph_files(drawn, archive.stem, pairs, data.measurements, data.reference, task.layout):
        yield "hydrographs", *file
    result.evaluated = Evaluated(plan, archive.holdings, checksums, len(pairs), int(pairs["usable"].sum()))


def _notes(task: GaugeTask, data: GaugeData) -> Iterator[Message]:
    """A run reports on the periods of its call, and other commands on all."""
    plan, pairs = task.plan, data.pairs
    asked = pairs
    if task.delivery and set(plan.events) != set(data.plan.events):
        asked = pairs.take(event_numbers(plan.events, pairs.valid) >= 0)
    yield from pair_counts(plan.gauge.name, asked)
    if asked is not pairs:
        yield say("log.merged", count=int(pairs["usable"].sum()))
    if task.delivery:
        yield from missing_in([event.seconds for event in plan.events], data)
    if len(data.forecasts.issue) or not len(pairs):  # else the pairs have no series to look at
        for doubt in doubts(plan, data.forecasts, data.measurements, asked):
            # A flood level may not be reached for years. The first run has warned of it.
            is_known = doubt.key == "check.thresholds" and asked is not pairs
            yield replace(doubt, is_warning=not is_known)
    yield from data.caveats(asked)


def _statistics(task: GaugeTask, data: GaugeData, result: GaugeResult) -> Iterator[tuple[str, bytes]]:
    plan, gauge, stem, pairs = task.plan, data.gauge, task.archive.stem, data.pairs
    result.headlines = [] if "AbsAbw" in plan.measures else headlines_of_pairs(plan, pairs)
    for measure in plan.measures:
        summary = summarise(data, measure)
        yield from measure_files(plan, stem, summary)
        if cases := [case for case, fit in enumerate(summary.polynomials) if fit.mean and not fit.deviation]:
            notes.add(warn("run.deviation_polynomial", gauge=gauge.name, measure=measure, cases=cases))
        if measure == "AbsAbw":
            result.headlines = headlines_of_summary(plan, summary)
    if plan.categorical:
        yield contingency_file(stem), contingency_csv(plan, data.contingency_tables())
    if plan.ensemble:
        yield from ensemble_csvs(plan, stem, ensemble_scores(plan, data.at_leads, pairs))
    for name, event in task.crests.items():
        crests = crests_of(plan, event, data.forecasts, data.measurements)
        if crests is None:
            notes.add(warn("run.no_crest", gauge=gauge.name, event=period_text(event)))
        elif data.measurements.usable(plan.keep_zeros).is_beside_gap(crests.measured_time):
            notes.add(warn("run.crest_beside_gap", gauge=gauge.name, time=time_text(crests.measured_time)))
        yield name, crest_csv(crests)
