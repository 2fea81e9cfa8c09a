"""The numbers and words of one gauge's page."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from profound.archive.gauge_archive import GaugeArchive
from profound.clock import DAY, HOUR
from profound.job.plan import contingency_thresholds
from profound.job.settings import Measure
from profound.messages import Language, say
from profound.methods.bands.by_case import (
    FEWEST_ERRORS,
    Coverage,
    coverage,
    default_measure,
    left_out_periods,
)
from profound.methods.distributions.percentiles import normal_percentiles
from profound.methods.distributions.polynomials import Polynomials
from profound.methods.ensemble.scores import ensemble_scores
from profound.methods.pairs.gauge_data import GaugeData
from profound.methods.pairs.table import Cause
from profound.methods.scores.by_lead import Skill, crests, measured_rows, skill_by_lead, worst_forecasts
from profound.methods.scores.catalogue import AGREEMENT
from profound.methods.scores.contingency import MANUALS_SCORES, scores_of
from profound.methods.scores.summary import Summary, summarise
from profound.report.ensemble import ensemble_section
from profound.report.floods import flood_section
from profound.report.names import case_names, hydrograph_frame, unit_of
from profound.report.over_time import split_scores
from profound.report.pages import estimate_lines, fan_ranges, listed, short, short_array, shorts
from profound.report.thinning import line

_POINTS_PER_PAGE, _POINTS_PER_LINE = 70_000, 5_000
_CURVE_POINTS = 13


@dataclass(frozen=True)
class Facts:
    """The figures of a gauge that both its page and the overview show.

    `held_by_members` has the share of measurements in an ensemble's 5-95 % range, the share due, and the lead.
    """

    name: str
    unit: str
    skill: list[Skill]
    coverage: list[Coverage]
    used: int
    dropped: Counter[Cause]
    has_undated: bool
    band_measure: Measure
    group: str
    zone: int | None
    held_by_members: list[tuple[float, float, int]]


def facts_of(data: GaugeData) -> Facts:
    """Works out a gauge's skill, the coverage of its bands, and how many pairs were used or dropped."""
    pairs, plan = data.pairs, data.plan
    measure = default_measure(plan, pairs)
    members = ensemble_scores(plan, data.at_leads, pairs) if plan.ensemble else []
    causes = np.bincount(pairs["cause"][~pairs["usable"]]).tolist()
    return Facts(
        data.gauge.name,
        unit_of(data),
        skill_by_lead(data),
        coverage(plan, left_out_periods(pairs), measure, "empirical"),
        int(pairs["usable"].sum()),
        +Counter(dict(zip(Cause, causes, strict=False))),
        data.has_undated,
        measure,
        data.gauge.group,
        data.reference.zone,
        [
            (one.inside, one.inside_expected, one.lead)
            for one in members
            if one.cases[0].count >= FEWEST_ERRORS
        ],
    )


def page_values(
    data: GaugeData, archive: GaugeArchive, facts: Facts, language: Language, water_year_start: int
) -> dict[str, Any]:
    """Gives all that a gauge's template needs. The plan's leads must be sorted."""
    plan, thresholds = data.plan, contingency_thresholds(data.plan)
    tables = data.contingency_tables()
    scores = {MANUALS_SCORES[heading]: values for heading, (values, _) in scores_of(tables).items()}
    highest = crests(data)
    worst = worst_forecasts(data)
    ensemble = ensemble_section(data, archive, highest)
    floods = flood_section(data, language)
    charts = {
        "floods": floods["charts"],
        "leads": [lead.seconds / HOUR for lead in plan.leads],
        "unit": facts.unit,
        **hydrograph_frame(plan, data.reference, language),
        "ranges": fan_ranges(),
        "fewest": FEWEST_ERRORS,
        "series": _series(data),
        "skill": skill_data(facts.skill),
        "splits": split_scores(data, water_year_start, language),
        "ensemble": ensemble["data"] if ensemble else None,
        "errors": {measure: _errors(data, measure, facts.unit, language) for measure in plan.measures},
        "performance": [
            {
                "name": floods["names"][threshold],
                "detected": shorts(scores["pod"][:, number]),
                "success": shorts(1 - scores["far"][:, number]),
                "count": tables[:, number, :3].sum(axis=1).tolist(),
            }
            for number, threshold in enumerate(thresholds)
        ],
        "crests": [
            {
                "minute": crest.time // 60,
                "value": short(crest.value),
                "forecasts": shorts(crest.forecasts.get(lead.seconds, math.nan) for lead in plan.leads),
            }
            for crest in highest
        ],
    }
    return {
        "facts": facts,
        "plan": plan,
        "zones": {facts.name: facts.zone},
        "data": charts,
        "cases": case_names(plan, data.reference.unit, language),
        "thresholds": thresholds,
        "tables": tables,
        "scores": scores,
        "crests": highest,
        "floods": floods,
        "ensemble": ensemble,
        "worst": [
            {name: worst[name][row].item() for name in ("issue", "lead", "forecast", "observed")}
            for row in range(len(worst))
        ],
        "span": (int(data.pairs.valid.min()), int(data.pairs.valid.max())) if len(data.pairs) else None,
        "band_measure": facts.band_measure,
        "usual_lead": _usual_lead(facts.skill),
        "water_year_start": water_year_start,
        "few_floods": [
            {name: is_on_few_floods(one, name) for name in ("mae", "rmse")} for one in facts.skill
        ],
        "fewest": FEWEST_ERRORS,
    }


def is_on_few_floods(skill: Skill, name: str) -> bool:
    """Tells whether the interval of `mae` or `rmse` is to be marked: it exists, and few floods make the score."""
    return skill.on_few_floods[name] and not math.isnan(getattr(skill, name).low)


def skill_data(skill: list[Skill]) -> dict[str, object]:
    """Gives the lines of the charts of skill by lead."""
    return {
        "leads": [one.lead / HOUR for one in skill],
        "count": [one.count for one in skill],
        **{name: shorts(one.scores[name] for one in skill) for name in ("bias", *AGREEMENT)},
        "agreement": AGREEMENT,
        "mae": estimate_lines([one.mae for one in skill]),
        "rmse": estimate_lines([one.rmse for one in skill]),
    }


def _usual_lead(skill: list[Skill]) -> int:
    """The place of the lead with pairs that is nearest to a day."""
    return min(range(len(skill)), key=lambda n: (not skill[n].count, abs(skill[n].lead - DAY)), default=0)


def _series(data: GaugeData) -> list[dict[str, object]]:
    """The measurement, then each lead."""
    pairs, most = data.pairs, min(_POINTS_PER_LINE, _POINTS_PER_PAGE // (len(data.plan.leads) + 1))
    if data.plan.evaluation != "standard":  # an extreme that is stored as 0 may only mark an unusable range
        pairs = pairs.usable()
    rows = measured_rows(pairs)
    lines = [line(pairs.valid[rows], pairs["observed"][rows], most)]
    for lead in data.plan.leads:
        own = pairs.at_lead(lead.seconds)
        known = ~np.isnan(own["forecast"])
        lines.append(line(own.valid[known], own["forecast"][known], most))
    return lines


def _errors(data: GaugeData, measure: Measure, unit: str, language: Language) -> dict[str, object]:
    summary = summarise(data, measure)
    units = {"AbsAbw": f" [{unit}]", "ProAbw": " [%]", "QuadAbw": f" [({unit})²]", "Lag": " [h]"}
    return {
        "axis": say(f"measure.{measure.lower()}").text(language) + units.get(measure, " [–]"),
        "perfect": int(measure == "Quot"),
        "samples": _samples(summary),
        "curves": list(map(_curves, summary.polynomials)),
    }


def _samples(summary: Summary) -> list[list[dict[str, object]]]:
    """By case and lead. `a` holds the α of both tests."""
    moments, fit = summary.moments, summary.fit
    arrays = {
        "p": short_array(summary.percentiles),
        "m": short_array(np.stack([moments.mean, moments.deviation], axis=-1)),
        "a": np.floor(np.stack([fit.alpha_chi2, fit.alpha_ks], axis=-1) * 10) / 10,
    }
    tables = {key: listed(array) for key, array in arrays.items()}
    return [
        [
            {"n": count} | {key: table[lead][case] for key, table in tables.items() if count}
            for lead, count in enumerate(counts)
        ]
        for case, counts in enumerate(summary.samples.sizes.T.tolist())
    ]


def _curves(polynomials: Polynomials) -> dict[str, object] | None:
    """The 5, 50 and 95 % lines of the normal distributions that the polynomials give."""
    if not polynomials.mean or not polynomials.deviation:
        return None
    hours = np.linspace(min(polynomials.used), max(polynomials.used), _CURVE_POINTS).tolist()
    values = normal_percentiles(*np.transpose([polynomials.at(lead) for lead in hours]))[:, [0, 5, -1]]
    return {"leads": shorts(hours), "lines": list(map(shorts, values.T))}
