"""The commands that take inputs in: the run, which also writes the results, and `add`, which does not."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from itertools import chain

from profound.archive.continuation import Continuation
from profound.archive.entries import Entry
from profound.archive.merging import remembering
from profound.commands.writing.change import Change, Workplace, changing
from profound.commands.writing.headlines import Headline
from profound.commands.writing.task import Task
from profound.io.ingest.identity import fitting
from profound.io.ingest.inputs import Input, batches_of, open_input
from profound.io.ingest.sources import delivered_roles, input_size
from profound.io.ingest.spool import claim_prefix
from profound.io.results.hydrographs import check_size
from profound.io.results.log import settings_notes
from profound.io.results.names import crest_files, statistics_files
from profound.job.checks import overlap_warnings
from profound.job.control.keywords import switch_fields
from profound.job.plan import ROLES, Role, RunPlan
from profound.messages import UserError, say, warn


def run(plan: RunPlan, workplace: Workplace, *, without_tables: bool = False) -> list[Headline]:
    """Write all results, or none. Stored gauges that the job does not name stay as they are."""
    workplace.notes.extend([*settings_notes(plan), *overlap_warnings(plan)])
    check_size(plan)
    roles = delivered_roles(plan, workplace.notes)
    with changing(plan, workplace) as change, ExitStack() as stack:
        stored = change.manifest.gauges
        earlier = Continuation(
            plan, change.publication.statistics, change.manifest, change.notes, without_tables
        )
        if plan.continuation:
            earlier.check()
            plan = change.job = remembering(plan, change.manifest)
        inputs = _read(plan, roles, change, stack)
        others = unnamed_gauges(change) if plan.continuation else []
        tasks = chain(_run_tasks(change, earlier, inputs), map(change.protocol_task, others))
        listed = [*plan.gauges, *(entry.evaluated.plan.gauges[0] for entry in others if entry.evaluated)]
        outcomes = change.work(tasks, len(listed), listed)[: len(plan.gauges)]
        if not plan.continuation and not any(
            one.evaluated and one.evaluated.usable_pairs for one in outcomes
        ):
            raise UserError(say("run.no_pairs"))
        entries = {
            o.gauge: Entry(o.gauge, o.stem, plan.continuation, o.holdings, o.evaluated) for o in outcomes
        }
        if not plan.ranks:
            change.remove_rank_files({outcome.stem for outcome in outcomes})
        change.commit("run", {**stored, **entries})
    return [headline for outcome in outcomes for headline in outcome.headlines]


def add(plan: RunPlan, roles: Sequence[Role], workplace: Workplace) -> None:
    """Always adds to the archive, whatever the control file says of continuing."""
    if not plan.continuation:
        workplace.notes.append(warn("store.add_then_anew", **switch_fields("continuation", plan.language)))
    with changing(plan, workplace) as change, ExitStack() as stack:
        stored = change.manifest.gauges
        earlier = Continuation(plan, change.publication.statistics, change.manifest, change.notes)
        earlier.check_quantity()
        plan = remembering(plan, change.manifest)
        inputs = _read(plan, roles, change, stack)
        gauges = [gauge for gauge in plan.gauges if any(one.labels[gauge.name] for one in inputs.values())]
        tasks = (
            Task(
                replace(plan, gauges=(gauge,)), earlier.archived(gauge), "archive", batches_of(inputs, gauge)
            )
            for gauge in gauges
        )
        entries = dict(stored)
        for outcome in change.work(tasks, len(gauges)):
            evaluated = stored[outcome.gauge].evaluated if outcome.gauge in stored else None
            entries[outcome.gauge] = Entry(outcome.gauge, outcome.stem, True, outcome.holdings, evaluated)
        change.commit("add", entries)


def unnamed_gauges(change: Change) -> list[Entry]:
    """Those with results that the control file does not name. They keep their rows in the protocols."""
    named = {gauge.name for gauge in change.job.gauges}
    return [entry for entry in change.manifest.gauges.values() if entry.evaluated and entry.name not in named]


def _read(plan: RunPlan, roles: Sequence[Role], change: Change, stack: ExitStack) -> dict[Role, Input]:
    workplace, prefix = change.workplace, claim_prefix(change.publication.statistics)
    advance = workplace.progress("run.reading", input_size(plan, roles))
    inputs = {
        role: stack.enter_context(open_input(plan, role, workplace.notes, advance, prefix)) for role in roles
    }
    chosen = [label for one in inputs.values() for labels in one.labels.values() for label in labels]
    if len(roles) == len(ROLES) and (idle := [pick for pick in plan.picks if not fitting(chosen, pick)]):
        workplace.notes.append(warn("series.idle_picks", picks=idle))
    return inputs


def _run_tasks(change: Change, earlier: Continuation, inputs: dict[Role, Input]) -> Iterator[Task]:
    """Where the periods of two calls overlap, the later call's holds."""
    plan = change.job
    for gauge in plan.gauges:
        start = earlier.continued_start(gauge) if plan.continuation else earlier.fresh_start(gauge)
        change.set_aside(start.aside)
        change.gives_up |= start.gives_up
        shelf = start.shelf.with_periods([*(event.seconds for event in plan.events), *start.shelf.periods()])
        crests = crest_files(plan, shelf.stem)
        # A fresh run leaves other errors' files alone, as profound.exe does, but not an ensemble's that it lacks.
        as_ensemble = statistics_files(replace(plan, ensemble="median"), shelf.stem)
        for name in set(as_ensemble) - set(statistics_files(plan, shelf.stem)):
            change.publication.remove("statistics", name)
        yield Task(
            replace(plan, gauges=(gauge,)), shelf, "results", batches_of(inputs, gauge), plan.events, crests
        )
