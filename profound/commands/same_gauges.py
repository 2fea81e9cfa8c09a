"""Finds the gauges that several jobs have in common."""

from collections.abc import Sequence
from dataclasses import replace

from profound.archive.job_archive import open_archive
from profound.archive.loader import StoredGauge, stored_gauges
from profound.job.plan import RunPlan
from profound.messages import UserError, notes, say, warn
from profound.spelling import loose


def same_gauges(jobs: Sequence[RunPlan]) -> list[tuple[StoredGauge, ...]]:
    """Gives each gauge that all jobs have results for, in the first job's order. Refused if there is none."""
    names = matched_names([[gauge.name for gauge in job.gauges] for job in jobs])
    stored = []
    for number, job in enumerate(jobs):
        wanted = {same[number] for same in names}
        own = replace(job, gauges=tuple(gauge for gauge in job.gauges if gauge.name in wanted))
        stored.append({one.plan.gauge.name: one for one in stored_gauges(open_archive(own))})
    each = (tuple(own[name] for own, name in zip(stored, same, strict=True) if name in own) for same in names)
    return [same for same in each if len(same) == len(jobs)]


def matched_names(jobs: Sequence[Sequence[str]]) -> list[tuple[str, ...]]:
    """Gives each gauge's name in every job, whatever its letter case. Gauges that a job lacks are warned of."""
    lookups = [{loose(name): name for name in names} | {name: name for name in names} for names in jobs]
    each = (tuple(known.get(name) or known.get(loose(name), "") for known in lookups) for name in jobs[0])
    found = [same for same in each if all(same)]
    matched = [{same[number] for same in found} for number in range(len(jobs))]
    if alone := [name for names, own in zip(jobs, matched, strict=True) for name in names if name not in own]:
        notes.add(warn("compare.alone", names=list(dict.fromkeys(alone))))
    if not found:
        raise UserError(say("compare.nothing"))
    return found
