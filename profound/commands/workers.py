"""Decides where a job's gauges are evaluated."""

import os
from contextlib import AbstractContextManager, suppress

from profound.io.ingest.sources import input_size
from profound.job.plan import RunPlan
from profound.parallel.cluster import cluster_runner
from profound.parallel.processes import Runner, local_runner
from profound.paths import resolve

_BYTES_PER_JOB = 12_000_000  # starting a worker takes about as long as evaluating this much input
_INPUT_PER_STORED_BYTE = 2
_MOST_BY_DEFAULT = 8


def open_runner(
    plan: RunPlan, jobs: int | None, scheduler: str | None, reads_archive: bool = False
) -> AbstractContextManager[Runner]:
    if scheduler:
        return cluster_runner(scheduler)
    return local_runner(job_count(plan, jobs, reads_archive))


def job_count(plan: RunPlan, jobs: int | None, reads_archive: bool) -> int:
    """As many processes as were asked for, or else as are worth starting."""
    return min(jobs or _default_jobs(plan, reads_archive), len(plan.gauges))


def _default_jobs(plan: RunPlan, reads_archive: bool) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    most, size = min(cores, _MOST_BY_DEFAULT), input_size(plan)
    stored = resolve(plan.folder, plan.statistics_folder).glob("profound-store/**/*.parquet")
    for file in stored if reads_archive else ():
        with suppress(OSError):  # another run may be tidying up
            size += _INPUT_PER_STORED_BYTE * file.stat().st_size
        if size >= most * _BYTES_PER_JOB:
            break
    return max(1, min(most, size // _BYTES_PER_JOB))
