"""Decides where a job's gauges are evaluated."""

import os
from contextlib import AbstractContextManager

from profound.control.plan import RunPlan
from profound.evaluation.cluster import cluster_runner
from profound.evaluation.processes import Runner, local_runner
from profound.inputs.sources import input_size
from profound.paths import resolve

_BYTES_PER_JOB = 12_000_000  # starting a worker takes about as long as evaluating this much input
_MOST_BY_DEFAULT = 8


def open_runner(plan: RunPlan, jobs: int | None, scheduler: str | None) -> AbstractContextManager[Runner]:
    if scheduler:
        return cluster_runner(scheduler)
    return local_runner(min(jobs or _default_jobs(plan), len(plan.gauges)))


def _default_jobs(plan: RunPlan) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    stored = resolve(plan.folder, plan.statistics_folder).glob("*/*.parquet") if plan.continuation else ()
    size = input_size(plan) + 2 * sum(file.stat().st_size for file in stored)
    return max(1, min(cores, _MOST_BY_DEFAULT, size // _BYTES_PER_JOB))
