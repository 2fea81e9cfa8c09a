"""Keeps a command's output from overwriting what a job needs."""

from collections.abc import Iterable
from contextlib import suppress
from itertools import chain
from pathlib import Path

from profound.io.ingest.sources import present_files
from profound.io.results.names import ASIDE, PROTOCOLS, RECORD, STORE, WAITING, is_balance_file
from profound.job.plan import RunPlan
from profound.messages import UserError, say
from profound.paths import resolve

_SET_UP = (".str", ".toml")


def output_file(text: str, jobs: Iterable[RunPlan], inputs: Iterable[Path] = ()) -> Path:
    """Gives the file that a command is to write.

    Refused are a folder, an input, a control or settings file, a file of an archive, and the result files
    from which an evaluation can be continued. So is a new file that one of the jobs would read as an input.
    """
    file, jobs = output_path(text), list(jobs)
    name = file.name.lower()
    is_needed = file.suffix.lower() in _SET_UP or name in PROTOCOLS or is_balance_file(file.name)
    read = chain(inputs, *map(present_files, jobs))
    is_input = any(other.exists() and file.exists() and file.samefile(other) for other in read)
    is_taken = file.is_dir() or is_input or (is_needed and file.exists())
    if is_taken or any(_would_read(job, file) for job in jobs):
        raise UserError(say("path.not_an_output", path=file))
    return file


def output_path(text: str) -> Path:
    """Gives the file or folder that a command is to write, which must lie outside every archive."""
    path = resolve(Path(), text)
    if any(part.lower() in (STORE, ASIDE, RECORD, WAITING) for part in path.resolve().parts):
        raise UserError(say("path.not_an_output", path=path))
    return path


def _would_read(job: RunPlan, file: Path) -> bool:
    for source in filter(None, (job.forecasts, job.measurements)):
        with suppress(UserError):
            named, own = resolve(job.folder, source.path).resolve(), file.resolve()
            if named in (own, own.parent) or (named.parent == own.parent and own.match(named.name)):
                return True
    return False
