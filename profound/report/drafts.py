"""A gauge's page in two steps, since the verdict on its stability must allow for all other gauges.

Between the steps a draft waits in a private temporary folder, so that memory holds only a few.
"""

import pickle
from dataclasses import dataclass, replace
from pathlib import Path

from profound.archive.loader import StoredGauge, load_gauge
from profound.disk import write_file
from profound.messages import Language, Message, notes
from profound.methods.stability.series import error_series
from profound.methods.stability.verdict import Checks, Trial, conclude, trial_of
from profound.report.completeness import Completeness, completeness_of
from profound.report.gauge import Facts, facts_of, page_values
from profound.report.pages import render
from profound.report.stability import chart_data


@dataclass(frozen=True)
class PageHead:
    """What all pages share."""

    job: str
    language: Language
    since: int | None


@dataclass(frozen=True)
class Draft:
    """What is known of a gauge without the others. The bulk of its page is in `file`."""

    file: Path
    stem: str
    facts: Facts
    completeness: Completeness
    trials: list[Trial | None]
    remarks: list[Message]


def draft_page(task: tuple[PageHead, StoredGauge, Path]) -> Draft:
    setting, source, file = task
    with notes.collected() as remarks:
        data = load_gauge(source, setting.since)
    leads = tuple(sorted(data.plan.leads, key=lambda lead: lead.seconds))
    data = replace(data, plan=replace(data.plan, leads=leads))
    with notes.without("bands.near_zero"):
        facts, series = facts_of(data), list(error_series(data))
    write_file(file, pickle.dumps((page_values(data, facts, setting.language), series)))
    trials = [trial_of(one.values, Checks()) for one in series]
    return Draft(file, data.stem, facts, completeness_of(data.pairs), trials, remarks)


def finish_page(task: tuple[PageHead, Draft, list[float], list[str]]) -> Path:
    """With the p-values of the draft's trials among all gauges, and the page's remarks.

    The page takes the draft's place, since a worker would wait for a busy main process to take it from a pipe.
    """
    setting, draft, p_values, remarks = task
    values, series = pickle.loads(draft.file.read_bytes())
    findings = [
        (one, conclude(one.values, trial, p_value, Checks()) if trial else None)
        for one, trial, p_value in zip(series, draft.trials, p_values, strict=True)
    ]
    values["data"]["stability"] = chart_data(findings, setting.language)
    page = render("gauge", setting.language, job=setting.job, since=setting.since, remarks=remarks, **values)
    write_file(draft.file, page)
    return draft.file
