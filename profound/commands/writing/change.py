"""What every command that changes the archive goes through: lock it, work gauge by gauge, and publish."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, closing, contextmanager
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from itertools import chain
from pathlib import Path

from profound.archive.continuation import Continuation
from profound.archive.entries import GaugeEntry, Manifest, State
from profound.archive.job_archive import open_archive
from profound.archive.manifest import manifest_bytes
from profound.archive.publishing import Publication, publishing
from profound.archive.states import kept_states, state_file, undone_files
from profound.archive.turns import Turn
from profound.commands.writing.gauge import evaluate_gauge
from profound.commands.writing.headlines import Headline
from profound.commands.writing.task import GaugeResult, GaugeTask
from profound.io.formats.gmd.layout import load_layout
from profound.io.ingest.inputs import Inputs, open_inputs
from profound.io.ingest.sources import input_size
from profound.io.ingest.spool import claim_prefix
from profound.io.results.names import STORE, stem_of_rank_file
from profound.io.results.protocols import protocol_heads, row_starts
from profound.job.plan import Gauge, GaugePlan, Role, RunPlan
from profound.messages import UserError, notes, say, warn
from profound.parallel.executor import Executor


@dataclass
class Change:
    """A command at work on the archive that it `found`. `gives_up` says that it replaces a continued one.

    `removals` are each gauge's result files that go once its task has succeeded.
    """

    found: Continuation
    executor: Executor
    publication: Publication
    gives_up: bool = False
    listed: tuple[str, ...] | None = None
    asides: dict[Path, Path] = field(default_factory=dict)
    removals: dict[str, list[str]] = field(default_factory=dict)

    def tasks_for(
        self, plans: Iterable[GaugePlan], task_of: Callable[[GaugePlan], GaugeTask]
    ) -> Iterator[GaugeTask]:
        """Makes each gauge's task. A gauge that fails by itself, here or later, keeps its files."""
        for plan in plans:
            marked, task = len(self.publication.removals), None
            with self.executor.sparing_others():
                task = task_of(plan)
            self.removals[plan.gauge.name] = self.publication.removals[marked:]
            del self.publication.removals[marked:]
            if task:
                yield task

    def set_aside(self, files: Iterable[Path]) -> None:
        """Keeps a copy of each of these files that is there, once."""
        for file in files:
            if file.is_file() and file not in self.asides:
                self.asides[file] = self.publication.set_aside(file)

    def protocol_task(self, entry: GaugeEntry) -> GaugeTask:
        """Gives the task for a gauge whose results stay as they are, and so keep their rows in the protocols."""
        assert entry.evaluated
        return GaugeTask(entry.evaluated.plan, self.found.of(entry.name, entry.evaluated.basis), "protocols")

    def work(self, tasks: Iterable[GaugeTask], count: int, listed: Sequence[Gauge] = ()) -> list[GaugeResult]:
        """Stages the files of `count` tasks. If gauges are `listed`, their tasks give the new protocols."""
        staging, protocols = self.publication.staging, replace(self.found.job, gauges=tuple(listed))
        starts = row_starts(protocols)
        layout = load_layout(self.found.job.folder) if "GMD" in self.found.job.hydrograph_formats else None
        if listed:
            self.listed = tuple(gauge.name for gauge in listed)
            for name, head in protocol_heads(protocols).items():
                staging.write("protocols", name, head)
        ready = (
            replace(task, row_start=starts.get(task.plan.gauge.name, b""), layout=layout, staging=staging)
            for task in tasks
        )
        done = []
        with closing(self.executor):
            for result in self.executor.each(evaluate_gauge, ready, count):
                for file in result.files:
                    staging.write(*file)
                for name, rows in result.protocols.items() if result.gauge in starts else ():
                    staging.write("protocols", name, rows, append=True)
                self.publication.removals.extend(self.removals.get(result.gauge, ()))
                done.append(replace(result, files=[], protocols={}))
        return done

    def commit(self, command: str, gauges: Mapping[str, GaugeEntry]) -> None:
        """Makes these the archive's gauges, and keeps the present state for `undo`."""
        before = replace(self.found.manifest.state, given_up=self.gives_up)
        events = self.found.job.events if command == "run" else ()
        state = State(
            number=before.number + 1,
            command=command,
            finished=datetime.now(UTC).isoformat(timespec="seconds"),
            events=tuple((event.begin.isoformat(), event.end.isoformat()) for event in events),
            continued=self.found.job.continuation or command != "run",
            usable_pairs=sum(entry.evaluated.usable_pairs for entry in gauges.values() if entry.evaluated),
            aside=self.publication.numbered_aside(),
        )
        self.publication.staging.write("store", state_file(before), manifest_bytes(self.found.manifest))
        self.publication.removals.extend(f"{STORE}/{name}" for name in undone_files(self.publication.store))
        listed = self.found.manifest.listed if self.listed is None else self.listed
        earlier = kept_states([*self.found.manifest.earlier, before], state)
        self.publish(Manifest(gauges, tuple(name for name in listed if name in gauges), state, earlier))

    def publish(self, manifest: Manifest) -> None:
        """Puts all staged files in place, with this table of contents."""
        self.publication.commit(manifest, self.found.manifest)
        if self.asides:
            notes.add(warn("store.aside", folder=next(iter(self.asides.values())), count=len(self.asides)))
        notes.add(say("log.done", folder=self.publication.statistics))

    def write_results(
        self, command: str, tasks: Iterable[GaugeTask], gauges: Sequence[Gauge]
    ) -> list[Headline]:
        """Carries out the tasks of these gauges, and commits. Other gauges keep their rows in the protocols."""
        job, stored = self.found.job, dict(self.found.manifest.gauges)
        named, is_fresh = {gauge.name for gauge in job.gauges}, command == "run" and not job.continuation
        others = [e for e in stored.values() if e.evaluated and e.name not in named and not is_fresh]
        listed = [*gauges, *(entry.evaluated.plan.gauge for entry in others if entry.evaluated)]
        own = {gauge.name for gauge in gauges}
        done = self.work(chain(tasks, map(self.protocol_task, others)), len(listed), listed)
        if not (results := [one for one in done if one.gauge in own]):
            raise self.executor.failures[0]
        if is_fresh and not any(one.evaluated and one.evaluated.usable_pairs for one in results):
            raise UserError(say("run.no_pairs"))
        for one in results:
            continued = job.continuation if command == "run" else stored[one.gauge].continued
            stored[one.gauge] = GaugeEntry(one.gauge, one.stem, continued, one.holdings, one.evaluated)
        if not job.ranks:  # an older rank file of any error and lead would pass for part of the results
            stems = {one.stem for one in results}
            for file in self.publication.statistics.iterdir():
                if stem_of_rank_file(file.name) in stems:
                    self.publication.remove("statistics", file.name)
        self.commit(command, stored)
        return [headline for one in results for headline in one.headlines]

    def read(self, plans: Sequence[GaugePlan], roles: Sequence[Role]) -> AbstractContextManager[Inputs]:
        """Reads the inputs into temporary files, which the workers can open."""
        advance = self.executor.progress("run.reading", input_size(plans[0], roles))
        return open_inputs(plans, roles, advance, claim_prefix(self.publication.statistics))


@contextmanager
def changing(
    job: RunPlan, executor: Executor, turn: Turn, *, without_tables: bool = False
) -> Iterator[Change]:
    """Holds a job's archive for a change, once it is this command's turn. Nothing changes unless that is committed."""
    with publishing(job, turn) as publication:
        found = open_archive(job)
        yield Change(Continuation(job, found.folder, found.manifest, without_tables), executor, publication)
