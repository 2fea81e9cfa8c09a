"""A copy of a job's inputs, for a delivery that has to wait while the next export may overwrite them."""

import shutil
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from profound.disk import patiently
from profound.io.ingest.sources import files_of, source_of
from profound.job.plan import Role, RunPlan, Source
from profound.paths import partition_folders, resolve


def with_copied_inputs(job: RunPlan, roles: Sequence[Role], folder: Path) -> RunPlan:
    """Copies these inputs into a folder, under their own names, and gives the job that reads the copies."""
    copies = {role: _copied(job, role, folder / f"{role}s") for role in roles}
    return replace(
        job,
        forecasts=copies.get("forecast", job.forecasts),
        measurements=copies.get("measurement", job.measurements),
    )


def _copied(job: RunPlan, role: Role, target: Path) -> Source:
    """The files of a pattern may have one name in several folders. Numbered folders then keep their order."""
    files = files_of(job, role)
    parents = list(dict.fromkeys(file.parent for file in files))
    is_numbered = len(parents) > 1 and not any(map(partition_folders, files))
    for file in files:
        folder = target.joinpath(
            *[f"{parents.index(file.parent):06}"] if is_numbered else partition_folders(file)
        )
        folder.mkdir(parents=True, exist_ok=True)
        twin = resolve(file.parent, f"./{file.stem}.bin")  # the values of a binary PI-XML file
        for one in [file, *[twin] * (file.suffix.lower() == ".xml" and twin.is_file())]:
            patiently(partial(shutil.copyfile, one, folder / one.name))
    return replace(source_of(job, role), path=str(target / "*/*" if is_numbered else target))
