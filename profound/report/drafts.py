"""Makes a gauge's page in two steps, since the verdict on its stability must allow for all other gauges.

Between the steps a draft waits in a temporary file, so that memory holds only a few.
"""

import pickle
from dataclasses import dataclass, replace

from profound.archive.loader import StoredGauge, load_gauge
from profound.messages import Language, notes
from profound.methods.pairs.issue_times import IssueTimes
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
    issued: IssueTimes | None
    water_year_start: int = 11


@dataclass(frozen=True)
class Draft:
    """What is known of a gauge without the others."""

    stem: str
    facts: Facts
    completeness: Completeness
    trials: list[Trial | None]


def draft_page(head: PageHead, stored: StoredGauge) -> tuple[Draft, bytes]:
    """Works out all of a gauge's page that does not depend on other gauges. Its bulk comes pickled."""
    data = load_gauge(stored, head.issued)
    # The loader sorts only an archive's leads, not those of result files without one.
    leads = tuple(sorted(data.plan.leads, key=lambda lead: lead.seconds))
    data = replace(data, plan=replace(data.plan, leads=leads))
    with notes.without("bands.near_zero"):
        facts, series = facts_of(data), list(error_series(data))
    values = page_values(data, stored.archive, facts, head.language, head.water_year_start)
    bulk = pickle.dumps((values, series))
    trials = [trial_of(one.values, Checks()) for one in series]
    return Draft(stored.archive.stem, facts, completeness_of(data.pairs), trials), bulk


def finish_page(head: PageHead, task: tuple[Draft, bytes, list[float], list[str]]) -> bytes:
    """Renders a page from its draft and bulk, the p-values of its trials among all gauges, and its
    remarks."""
    draft, bulk, p_values, remarks = task
    values, series = pickle.loads(bulk)
    findings = [
        (one, conclude(one.values, trial, p_value, Checks()) if trial else None)
        for one, trial, p_value in zip(series, draft.trials, p_values, strict=True)
    ]
    values["data"]["stability"] = chart_data(findings, head.language)
    return render("gauge", head.language, job=head.job, issued=head.issued, remarks=remarks, **values)
