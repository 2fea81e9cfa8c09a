"""What every command that changes the archive goes through: lock it, work gauge by gauge, and publish."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path

from profound.archive.entries import GaugeEntry, Holdings, Manifest, State
from profound.archive.gauge_archive import GaugeArchive
from profound.archive.manifest import manifest_bytes, read_manifest
from profound.archive.publishing import STORE_WINS, Publication, publishing
from profound.archive.states import kept_states, state_file
from profound.commands.writing.gauge import evaluate_gauge
from profound.commands.writing.task import GaugeResult, GaugeTask
from profound.io.formats.gmd.layout import load_layout
from profound.io.results.names import stem_of_rank_file
from profound.io.results.protocols import protocol_heads, row_starts
from profound.job.plan import Gauge, RunPlan
from profound.messages import notes, say, warn
from profound.parallel.executor import Executor


@dataclass
class Change:
    """`manifest` is the archive as the command found it. `gives_up` says that it replaces a continued one."""

    job: RunPlan
    executor: Executor
    publication: Publication
    manifest: Manifest
    gives_up: bool = False
    listed: tuple[str, ...] | None = None
    asides: dict[Path, Path] = field(default_factory=dict)

    def archive(self, stem: str, holdings: Holdings) -> GaugeArchive:
        return GaugeArchive(self.publication.store, stem, holdings)

    def set_aside(self, files: Iterable[Path]) -> None:
        for file in files:
            if file.is_file() and file not in self.asides:
                self.asides[file] = self.publication.set_aside(file)

    def remove_rank_files(self, stems: Collection[str]) -> None:
        """Of any error and lead, since an older one would pass for part of the results."""
        for file in self.publication.statistics.iterdir():
            if stem_of_rank_file(file.name) in stems:
                self.publication.remove("statistics", file.name)

    def protocol_task(self, entry: GaugeEntry) -> GaugeTask:
        """For a gauge whose results stay as they are, and so keep their rows in the protocols."""
        assert entry.evaluated
        return GaugeTask(entry.evaluated.plan, self.archive(entry.stem, entry.evaluated.basis), "protocols")

    def work(self, tasks: Iterable[GaugeTask], count: int, listed: Sequence[Gauge] = ()) -> list[GaugeResult]:
        """Stage the files of `count` tasks. If gauges are `listed`, their tasks give the new protocols."""
        staging, protocols = self.publication.staging, replace(self.job, gauges=tuple(listed))
        starts = row_starts(protocols)
        layout = load_layout(self.job.folder) if "GMD" in self.job.hydrograph_formats else None
        if listed:
            self.listed = tuple(gauge.name for gauge in listed)
            for name, head in protocol_heads(protocols).items():
                staging.write("protocols", name, head)
        ready = (
            replace(task, row_start=starts.get(task.plan.gauges[0].name, b""), layout=layout, staging=staging)
            for task in tasks
        )
        done = []
        with closing(self.executor):
            for result in self.executor.each(evaluate_gauge, ready, count):
                for file in result.files:
                    staging.write(*file)
                for name, rows in result.protocols.items() if result.gauge in starts else ():
                    staging.write("protocols", name, rows, append=True)
                done.append(replace(result, files=[], protocols={}))
        return done

    def commit(self, command: str, gauges: Mapping[str, GaugeEntry]) -> None:
        """Make these the archive's gauges, and keep the present state for `undo`."""
        before = replace(self.manifest.state, given_up=self.gives_up)
        events = self.job.events if command == "run" else ()
        state = State(
            number=before.number + 1,
            command=command,
            finished=datetime.now(UTC).isoformat(timespec="seconds"),
            events=tuple((event.begin.isoformat(), event.end.isoformat()) for event in events),
            continued=self.job.continuation or command != "run",
            usable_pairs=sum(entry.evaluated.usable_pairs for entry in gauges.values() if entry.evaluated),
            aside=self.publication.numbered_aside(),
        )
        self.publication.staging.write("store", state_file(before), manifest_bytes(self.manifest))
        listed = self.manifest.listed if self.listed is None else self.listed
        earlier = kept_states([*self.manifest.earlier, before], state)
        self.publish(Manifest(gauges, tuple(name for name in listed if name in gauges), state, earlier))

    def publish(self, manifest: Manifest) -> None:
        upgraded = self.publication.set_store_aside("format-1") if self.manifest.format_version == 1 else None
        if manifest.state.command != "add" and (self.publication.store / STORE_WINS).exists():
            self.publication.removals.append(f"{self.publication.store.name}/{STORE_WINS}")
        self.publication.commit(manifest)
        if upgraded:
            notes.add(warn("store.upgraded", folder=upgraded))
        if self.asides:
            notes.add(warn("store.aside", folder=next(iter(self.asides.values())), count=len(self.asides)))
        notes.add(say("log.done", folder=self.publication.statistics))


@contextmanager
def changing(job: RunPlan, executor: Executor) -> Iterator[Change]:
    """Nothing changes unless the change is committed."""
    with publishing(job) as publication:
        manifest = read_manifest(publication.store)
        if manifest.format_version == 1:  # its protocols held the control file's gauges
            named = tuple(gauge.name for gauge in job.gauges if gauge.name in manifest.gauges)
            manifest = replace(manifest, listed=named)
        yield Change(job, executor, publication, manifest)


def unnamed_gauges(change: Change) -> list[GaugeEntry]:
    """Those with results that the control file does not name. They keep their rows in the protocols."""
    named = {gauge.name for gauge in change.job.gauges}
    return [entry for entry in change.manifest.gauges.values() if entry.evaluated and entry.name not in named]
