"""Writes the report: an overview, a page per gauge, and Plotly's code beside them."""

import re
from collections.abc import Callable, Collection, Sequence
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import quote, unquote

from profound.archive.loader import sources
from profound.disk import delete, patiently, write_whole
from profound.job.plan import RunPlan
from profound.messages import Language, notes, warn
from profound.methods.stability.verdict import LEVEL, Checks, joint_p_values
from profound.parallel.processes import Spread
from profound.report.drafts import Draft, PageHead, draft_page, finish_page
from profound.report.overview import overview_values
from profound.report.pages import PLOTLY_FILE, plotly_code, render

INDEX = "index.html"
_OUR_MARK = b"<footer>ProFoUnD "


def write_report(
    plan: RunPlan,
    folder: Path,
    language: Language,
    since: int | None,
    advance: Callable[[int], None],
    spread: Spread,
) -> None:
    setting = PageHead(plan.folder.resolve().name, language, since)
    drafts: list[Draft] = []
    with TemporaryDirectory(prefix="profound-", ignore_cleanup_errors=True) as waiting:
        try:
            found = enumerate(sources(plan))
            for draft in spread(draft_page, ((setting, one, Path(waiting, str(n))) for n, one in found)):
                drafts.append(draft)
                notes.add(*draft.remarks)
                advance(1)
        finally:
            places: dict[object, int] = {gauge.name: n for n, gauge in enumerate(plan.gauges)}
            own_notes = sorted(notes.so_far(), key=lambda note: places.get(note.fields.get("gauge"), -1))
        p_values = _p_values(drafts)
        files = {draft.facts.name: f"gauge-{draft.stem}.html" for draft in drafts}
        _remove_other_pages(folder, files.values())
        tasks = (
            (
                setting,
                draft,
                p_values[name],
                [note.text(language) for note in own_notes if note.fields.get("gauge") == name],
            )
            for name, draft in zip(files, drafts, strict=True)
        )
        for file, page in zip(files.values(), spread(finish_page, tasks), strict=True):
            write_whole(folder / file, patiently(page.read_bytes))
    values = overview_values(
        [draft.facts for draft in drafts],
        {draft.facts.name: draft.completeness for draft in drafts},
        {name for name, own in p_values.items() if min(own, default=1) < LEVEL},
        language,
    )
    values["remarks"] = [note.text(language) for note in own_notes]
    values["links"] = {name: quote(file) for name, file in files.items()}
    write_whole(folder / PLOTLY_FILE, plotly_code().encode())
    write_whole(folder / INDEX, render("index", language, job=setting.job, since=since, **values))


def _p_values(drafts: Sequence[Draft]) -> dict[str, list[float]]:
    """All gauges at once, so that the verdicts are those of `profound stability`."""
    joint = iter(joint_p_values([trial for draft in drafts for trial in draft.trials], Checks()))
    return {draft.facts.name: list(islice(joint, len(draft.trials))) for draft in drafts}


def _remove_other_pages(folder: Path, kept: Collection[str]) -> None:
    """Only our own pages that the last overview links to, so that a user's copy of one stays."""
    if not (folder / INDEX).is_file():
        return
    index = (folder / INDEX).read_text(encoding="utf-8", errors="replace")
    gone = set(map(unquote, re.findall(r'href="(gauge-[^"]*\.html)"', index))).difference(kept)
    for file in list(folder.iterdir()):
        try:
            if file.name in gone and file.is_file() and _OUR_MARK in file.read_bytes():
                delete(file)
        except PermissionError:
            notes.add(warn("disk.left", path=file))
