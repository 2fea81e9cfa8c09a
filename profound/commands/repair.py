"""`profound repair`: makes a damaged archive usable again, and says what has to be delivered once more."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from profound.archive.continuation import finished_text
from profound.archive.entries import Holdings, Manifest, StoredFile
from profound.archive.manifest import MANIFEST, manifest_bytes, read_manifest, read_manifest_file
from profound.archive.mending import Inspection, forerunners, mended
from profound.archive.publishing import STORE_WINS, Publication, publishing
from profound.archive.states import state_file, undone_files
from profound.archive.turns import Turn
from profound.io.results.names import STORE
from profound.job.plan import RunPlan
from profound.messages import Message, UserError, notes, say, warn


def repair(job: RunPlan) -> bool:
    """Mends the present state and the kept ones, and sets damaged files aside. Tells whether there was damage.

    It writes no statistics, since those would lack what has not yet been delivered again.
    """
    with publishing(job, Turn("repair", job.wait)) as publication:
        store, inspection = publication.store, Inspection(publication.store)
        present, is_replaced = _present(publication)
        kept = inspection.kept(present)
        states = [*kept.values(), present]
        damaged = {table for manifest in states for table in inspection.damaged(manifest)}
        lost_states = [state for state in present.earlier if state not in kept]
        if not (damaged or lost_states or is_replaced):
            return False
        names = [
            *sorted(table.name for table in damaged),
            *map(state_file, lost_states),
            *[MANIFEST] * is_replaced,
        ]
        _set_aside(publication, [store / name for name in names])
        copies = _restore_from_twins(publication, inspection, damaged)
        for state, manifest in kept.items():
            if inspection.damaged(manifest):
                own = mended(manifest, list(forerunners(state, kept)), inspection)
                publication.staging.write("store", state_file(state), manifest_bytes(own))
        now = mended(present, list(forerunners(present.state, kept)), inspection)
        gone = [*(table.name for table in damaged - copies), *undone_files(store)]
        publication.removals.extend(f"{STORE}/{name}" for name in gone if (store / name).exists())
        publication.commit(replace(now, earlier=tuple(kept)), present)
    notes.add(
        *[warn("repair.states_lost", numbers=[state.number for state in lost_states])] * bool(lost_states)
    )
    for name, entry in present.gauges.items():
        notes.add(*_losses(name, entry.holdings, now.gauges[name].holdings))
    return True


def _present(publication: Publication) -> tuple[Manifest, bool]:
    """If the table of contents itself is damaged, the newest kept state takes its place."""
    try:
        if not (found := read_manifest(publication.store)).gauges and not found.earlier:
            raise UserError(say("store.none", folder=publication.statistics))
        return found, False
    except UserError as error:
        if error.messages[0].key != "store.damaged":
            raise
    for file in sorted((publication.store / "states").glob("*[0-9].json"), reverse=True):
        with suppress(UserError):
            if (found := read_manifest_file(file)).gauges:
                notes.add(
                    warn("repair.went_back", number=found.state.number, time=finished_text(found.state))
                )
                publication.staging.write("store", STORE_WINS, b"")
                # The files of the lost state would be tidied away, and are the only copy of its deliveries.
                known = {table.name for table in found.tables()}
                later = [
                    one
                    for one in publication.store.glob("*/*.parquet")
                    if f"{one.parent.name}/{one.name}" not in known
                ]
                _set_aside(publication, later)
                return found, True
    raise UserError(say("repair.hopeless", store=publication.store))


def _set_aside(publication: Publication, files: list[Path]) -> None:
    """Into a folder with a name, since numbered ones are dropped in time."""
    name = f"damaged-{datetime.now(UTC):%Y%m%d-%H%M%S}"
    for file in filter(Path.is_file, files):
        folder = publication.set_aside(file, name, f"{file.parent.name}-{file.name}")
        notes.once(say("repair.aside", folder=folder))


def _restore_from_twins(
    publication: Publication, inspection: Inspection, damaged: set[StoredFile]
) -> set[StoredFile]:
    """Another gauge often has a file of the very same content, such as that of its periods."""
    sound = {table.sha256: table for table, is_sound in inspection.verdicts.items() if is_sound}
    restored = {table for table in damaged if table.sha256 in sound}
    for table in restored:
        publication.staging.write(
            "store", table.name, (publication.store / sound[table.sha256].name).read_bytes()
        )
        inspection.verdicts[table] = True
    return restored


def _losses(gauge: str, before: Holdings, now: Holdings) -> Iterator[Message]:
    for kind in ("forecasts", "measurements"):
        was, remains = getattr(before, kind), getattr(now, kind)
        if older := [part for part in remains if remains[part] != was[part]]:
            yield warn("repair.older", gauge=gauge, what=say(f"repair.{kind}"), parts=older)
        if lost := [part for part in was if part not in remains]:
            yield warn("repair.lost", gauge=gauge, what=say(f"repair.{kind}"), parts=lost)
    if before.periods != now.periods:
        yield warn("repair.periods", gauge=gauge)
    if (before.old_pairs, before.opening) != (now.old_pairs, now.opening):
        yield warn("repair.history", gauge=gauge)
