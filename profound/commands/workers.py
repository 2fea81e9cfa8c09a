"""Decides how many processes a command is worth."""

import os
from contextlib import suppress

from profound.io.ingest.sources import input_size
from profound.job.plan import RunPlan
from profound.paths import resolve

WRITING = "profound.commands.writing.gauge"
_BYTES_PER_JOB = 12_000_000  # starting a worker takes about as long as evaluating this much input
_INPUT_PER_STORED_BYTE = 2
_MOST_BY_DEFAULT = 8


def job_count(job: RunPlan, jobs: int | None, reads_archive: bool = False) -> int:
    """Gives as many processes as were asked for, or else as are worth starting."""
    return min(jobs or _default_jobs(job, reads_archive), len(job.gauges))


def _default_jobs(job: RunPlan, reads_archive: bool) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    most, size = min(cores, _MOST_BY_DEFAULT), input_size(job)
    stored = resolve(job.folder, job.statistics_folder).glob("profound-store/**/*.parquet")
    for file in stored if reads_archive else ():
        with suppress(OSError):  # another run may be tidying up
            size += _INPUT_PER_STORED_BYTE * file.stat().st_size
        if size >= most * _BYTES_PER_JOB:
            break
    return max(1, min(most, size // _BYTES_PER_JOB))
