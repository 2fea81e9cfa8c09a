"""Brings a gauge's result files in line with an archive that was corrected, or with other settings."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from profound.archive.entries import GaugeEntry
from profound.archive.files_found import changed_files, checksums_in
from profound.archive.gauge_archive import GaugeArchive
from profound.commands.writing.change import Change
from profound.commands.writing.task import GaugeTask
from profound.io.results.hydrographs import check_size
from profound.io.results.names import crest_file, crest_files, hydrograph_names, statistics_files
from profound.job.plan import Event, GaugePlan, events_of
from profound.messages import notes, warn


def rewriting_task(
    change: Change,
    plan: GaugePlan,
    archive: GaugeArchive,
    before: GaugeEntry | None,
    only: Collection[Event] | None = None,
) -> GaugeTask:
    """Gives the task that writes a gauge's results again, and retires the files that it had `before`.

    It writes the statistics, the last run's crests, and anew the hydrographs and crest files of all periods,
    or of `only` some. A period whose series are not in the archive keeps its files.
    """
    periods = events_of(archive.periods())
    known = list(filter(archive.has_series_of, periods))
    drawn = tuple(event for event in known if only is None or event in only)
    check_size(replace(plan, events=drawn))
    last_run = crest_files(plan, archive.stem)
    crests = {name: event for name, event in last_run.items() if event in known}
    if before:
        for event in drawn if plan.crests else ():
            if change.publication.file("statistics", crest_file(before.stem, event)).is_file():
                crests[crest_file(archive.stem, event)] = event
        same_names = before.stem == archive.stem
        retire(change, before, periods if same_names else (), [crest_file(archive.stem, e) for e in periods])
    return GaugeTask(plan, archive, "results", hydrographs=drawn, crests=crests)


def retire(
    change: Change, entry: GaugeEntry, periods: Sequence[Event] = (), kept: Collection[str] = ()
) -> None:
    """Removes the gauge's result files, but for the hydrographs of `periods` and the `kept` crest files.

    A file that the change writes anew stays. One that was changed by hand is set aside first.
    """
    if not entry.evaluated:
        return
    publication, plan, remaining = change.publication, entry.evaluated.plan, set(periods)
    if odd := changed_files(checksums_in(publication.statistics, entry), entry):
        files = [publication.statistics / name for name in odd]
        notes.add(warn("store.archive_wins", gauge=entry.name, files=files))
        change.set_aside(files)
    ended = [e for e in events_of(change.found.of(entry.name).periods()) if e not in remaining]
    crests = {*crest_files(plan, entry.stem), *(crest_file(entry.stem, event) for event in ended)}
    for name in [*statistics_files(plan, entry.stem), *(crests - set(kept))]:
        publication.remove("statistics", name)
    for name in hydrograph_names(entry.stem, ended):
        publication.remove("hydrographs", name)
