"""`profound stability`: has the error changed, and when?"""

from functools import partial
from pathlib import Path

import numpy as np

from profound.archive.job_archive import open_archive
from profound.archive.loader import StoredGauge, load_gauge, stored_gauges
from profound.io.formats.batches import Reading, merge
from profound.io.formats.csv.numbered import read_numbered
from profound.io.formats.readers import read_file
from profound.io.ingest.assembly import reference_of
from profound.io.ingest.converting import converted
from profound.io.ingest.hydrographs import in_reading_order, last_values
from profound.job.plan import RunPlan
from profound.job.settings import Measure
from profound.messages import Place, UserError, notes, say, warn
from profound.methods.pairs.issue_times import IssueTimes
from profound.methods.pairs.series import Reference
from profound.methods.stability.series import Series, error_series
from profound.parallel.executor import Executor
from profound.text.units import shown_unit


def job_series(
    job: RunPlan, measure: Measure | None, issued: IssueTimes | None, executor: Executor
) -> list[Series]:
    """Gives the daily errors of each gauge and lead."""
    found = executor.each(
        partial(_gauge_series, measure, issued), stored_gauges(open_archive(job)), len(job.gauges)
    )
    return [series for own in found for series in own]


def _gauge_series(measure: Measure | None, issued: IssueTimes | None, stored: StoredGauge) -> list[Series]:
    return list(error_series(load_gauge(stored, issued), measure))


def file_series(file: Path) -> list[Series]:
    """Reads a series for each column or station of a CSV file, oldest first."""
    if numbered := read_numbered(file):
        position, steps, values = numbered
        return [Series(file.name, position, values, steps=steps)]
    batch = in_reading_order(merge(list(read_file(file, "CSV", Reading("measurement")))))
    if not len(batch.time) or any(label.origin != "mes" for label in batch.labels):
        raise UserError(say("stability.no_series").at(Place(file)))
    found, names = [], np.array([label.name for label in batch.labels], dtype=object)[batch.pieces["label"]]
    for name in dict.fromkeys(names):
        own = batch.take(np.flatnonzero(names == name))
        reference = reference_of(own, own, Reference())
        own = converted(own, reference, name, say("series.measurements"))
        time, values, twice = last_values(own.time, own.value)
        if twice:
            notes.add(warn("series.measurements_replaced", gauge=name, count=twice))
        found.append(Series(name, time, values, shown_unit(reference.unit)))
    return found
