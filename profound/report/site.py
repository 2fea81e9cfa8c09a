"""Writes the report: an overview, a page per gauge, and Plotly's code beside them."""

import re
from collections.abc import Collection, Sequence
from functools import partial
from itertools import islice
from pathlib import Path
from tempfile import TemporaryFile
from urllib.parse import quote, unquote

from profound.archive.job_archive import open_archive
from profound.archive.loader import stored_gauges
from profound.disk import delete, write_whole
from profound.job.plan import RunPlan
from profound.messages import Language, UserError, notes, say, warn
from profound.methods.pairs.issue_times import IssueTimes
from profound.methods.stability.verdict import LEVEL, Checks, joint_p_values
from profound.parallel.executor import Executor
from profound.report.drafts import Draft, PageHead, draft_page, finish_page
from profound.report.overview import overview_values
from profound.report.pages import PLOTLY_FILE, plotly_code, render

INDEX = "index.html"
_OUR_MARK = b"<footer>ProFoUnD "


def write_report(
    plan: RunPlan,
    folder: Path,
    language: Language,
    issued: IssueTimes | None,
    executor: Executor,
    water_year_start: int,
) -> Path:
    """Writes the overview and a page for each gauge that has results. Gives the overview's file."""
    head = PageHead(plan.folder.resolve().name, language, issued, water_year_start)
    drafts, sizes = [], []
    with TemporaryFile() as waiting:
        for draft, bulk in executor.each(
            partial(draft_page, head), stored_gauges(open_archive(plan)), len(plan.gauges)
        ):
            drafts.append(draft)
            sizes.append(waiting.write(bulk))
        waiting.seek(0)
        places: dict[object, int] = {gauge.name: n for n, gauge in enumerate(plan.gauges)}
        said = sorted(notes.so_far(), key=lambda note: places.get(note.fields.get("gauge"), -1))
        p_values = _p_values(drafts)
        files = {draft.facts.name: f"gauge-{draft.stem}.html" for draft in drafts}
        _remove_other_pages(folder, files.values())
        tasks = (
            (
                draft,
                waiting.read(size),
                p_values[name],
                [note.text(language) for note in said if note.fields.get("gauge") == name],
            )
            for name, draft, size in zip(files, drafts, sizes, strict=True)
        )
        pages = executor.each(partial(finish_page, head), tasks, len(drafts), "report.writing")
        for file, page in zip(files.values(), pages, strict=True):
            write_whole(folder / file, page)
    values = overview_values(
        [draft.facts for draft in drafts],
        {draft.facts.name: draft.completeness for draft in drafts},
        {name for name, own in p_values.items() if min(own, default=1) < LEVEL},
        language,
    )
    values["remarks"] = [note.text(language) for note in said]
    values["links"] = {name: quote(file) for name, file in files.items()}
    write_whole(folder / PLOTLY_FILE, plotly_code().encode())
    write_whole(folder / INDEX, render("index", language, job=head.job, issued=issued, **values))
    return folder / INDEX


def _p_values(drafts: Sequence[Draft]) -> dict[str, list[float]]:
    """All gauges at once, so that the verdicts are those of `profound stability`."""
    joint = iter(joint_p_values([trial for draft in drafts for trial in draft.trials], Checks()))
    return {draft.facts.name: list(islice(joint, len(draft.trials))) for draft in drafts}


def keep_other_pages(folder: Path, plan: RunPlan) -> None:
    """Refuses to write a report on some of a job's gauges over one that has pages of others."""
    found = open_archive(plan)
    if _linked_pages(folder) - {f"gauge-{found.of(gauge.name).stem}.html" for gauge in plan.gauges}:
        raise UserError(say("view.other_pages", folder=folder))


def _linked_pages(folder: Path) -> set[str]:
    """The pages that the overview in this folder links to, if there is one."""
    if not (folder / INDEX).is_file():
        return set()
    index = (folder / INDEX).read_text(encoding="utf-8", errors="replace")
    return set(map(unquote, re.findall(r'href="(gauge-[^"]*\.html)"', index)))


def _remove_other_pages(folder: Path, kept: Collection[str]) -> None:
    """Only our own pages that the last overview links to, so that a user's copy of one stays."""
    if not (gone := _linked_pages(folder).difference(kept)):
        return
    for file in list(folder.iterdir()):
        try:
            if file.name in gone and file.is_file() and _OUR_MARK in file.read_bytes():
                delete(file)
        except PermissionError:
            notes.add(warn("disk.left", path=file))
