"""The pairs that a question counts at one gauge: for each job, on the first one's terms, with all that scores need."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from profound.arrays import ratio
from profound.clock import clock_shift
from profound.job.plan import GaugePlan, range_steps, warning_thresholds
from profound.messages import UserError, notes, say, warn
from profound.methods.ensemble.scores import member_columns
from profound.methods.pairs.cases import case_classes, case_table
from profound.methods.pairs.gauge_data import GaugeData
from profound.methods.pairs.members import member_counts, members_at
from profound.methods.pairs.series import scaled
from profound.methods.pairs.table import Pairs, common_rows
from profound.methods.questions.keys import KEYS, Calendar
from profound.methods.questions.question import Question
from profound.methods.scores.catalogue import Score
from profound.text.units import factor

_COLUMNS = ("issue", "lead", "forecast", "observed", "at_issue", "class")
_IN_UNIT = ("forecast", "observed", "at_issue", "crps", "crps_fair", "mean")


@dataclass(frozen=True)
class ScoredPairs:
    """A gauge's pairs of each job, with a column for each key. So many pairs of each job were `left_out`."""

    station: str | None
    group: str
    thresholds: tuple[float, ...]
    jobs: list[Pairs]
    left_out: list[int]
    zone: int | None = None


def scored_pairs(
    jobs: Sequence[GaugeData], question: Question, scores: Sequence[Score], unit: str = ""
) -> ScoredPairs:
    """Gives the usable pairs that all jobs have. Ranges, periods and thresholds are those of the first job.

    Values are in the first job's unit, or else in `unit`.
    """
    first = jobs[0]
    thresholds = warning_thresholds(first.gauge) if any(score.per_threshold for score in scores) else ()
    with_members = any(score.of_ensembles for score in scores)
    each = [_own_pairs(data, first, question, thresholds, with_members) for data in jobs]
    common = each[0]
    for other in each[1:]:
        common = common.take(common_rows(common, other)[0])
    shared = [common, *(other.take(common_rows(common, other)[1]) for other in each[1:])]
    for other in shared[1:]:
        if differing := int((~np.isclose(common["observed"], other["observed"], rtol=1e-6)).sum()):
            notes.add(warn("compare.measurements", gauge=first.gauge.name, count=differing))
    if any(data.has_undated for data in jobs):
        notes.add(warn("scores.undated", gauge=first.gauge.name))
    if not len(common):
        notes.add(warn("scores.no_pairs", gauge=first.gauge.name))
    if (scale := factor(first.reference.unit, unit)) is None:
        raise UserError(
            say("scores.other_unit", gauge=first.gauge.name, found=first.reference.unit, unit=unit)
        )
    keyed = [
        _in_unit(_with_keys(own, common, data, first, question), scale)
        for own, data in zip(shared, jobs, strict=True)
    ]
    left_out = [len(own) - len(common) for own in each]
    return ScoredPairs(
        first.gauge.name,
        first.gauge.group,
        tuple(scaled(np.array(thresholds, float), scale).tolist()),
        keyed,
        left_out,
        first.reference.zone,
    )


def conversion(data: GaugeData, to: GaugeData) -> tuple[float, int]:
    """Gives the factor and the seconds that bring a job's gauge to another's unit and clock. Unlike ones are refused."""
    scale = factor(data.reference.unit, to.reference.unit)
    if _kind(data.plan) != _kind(to.plan) or scale is None:
        raise UserError(say("compare.unlike", gauge=to.gauge.name))
    return scale, clock_shift(data.reference.zone, to.reference.zone)


def _kind(plan: GaugePlan) -> tuple[str, str, int]:
    span = 0 if plan.evaluation == "standard" else len(range_steps(plan.leads[0], plan.step)) * plan.step
    return plan.quantity, plan.evaluation, span


def _own_pairs(
    data: GaugeData, first: GaugeData, question: Question, thresholds: Sequence[float], with_members: bool
) -> Pairs:
    scale, shift = conversion(data, first)
    issue, counts = data.pairs["issue"] + shift, data.pairs["usable"].copy()
    counts &= True if question.since is None else issue >= question.since
    counts &= True if question.until is None else issue < question.until
    counts &= np.isin(data.pairs["lead"], question.leads) if question.leads else True
    pairs = Pairs({name: data.pairs[name] for name in _COLUMNS}).take(slice(None) if counts.all() else counts)
    own = _in_unit(pairs, scale)
    columns = {**own.columns, "issue": own["issue"] + shift}
    is_event = np.less if first.plan.below else np.greater_equal
    for number, threshold in enumerate(thresholds, 1):
        columns[f"warned_{number}"] = is_event(own["forecast"], threshold)
        columns[f"came_{number}"] = is_event(own["observed"], threshold)
    by_lead = []
    for lead in data.plan.sorted_leads if with_members else ():
        at_lead = own.at_lead(lead.seconds)
        members = (
            scaled(members_at(data.plan, data.at_leads, lead, at_lead["issue"]), scale)
            if data.plan.ensemble
            else at_lead["forecast"][:, None]
        )
        chances = (
            ratio(is_event(members, threshold).sum(axis=1), member_counts(members))
            for threshold in thresholds
        )
        by_lead.append(
            member_columns(members, at_lead["observed"])
            | {f"chance_{n}": one for n, one in enumerate(chances, 1)}
        )
    return Pairs(
        columns
        | {name: np.concatenate([part[name] for part in by_lead]) for name in (by_lead[0] if by_lead else ())}
    )


def _in_unit(pairs: Pairs, scale: float) -> Pairs:
    if scale == 1:
        return pairs
    factors = dict.fromkeys(_IN_UNIT, scale) | {"variance": scale**2}
    return Pairs(
        {name: scaled(one, factors[name]) if name in factors else one for name, one in pairs.columns.items()}
    )


def _with_keys(own: Pairs, common: Pairs, data: GaugeData, first: GaugeData, question: Question) -> Pairs:
    """A pair that belongs to several cases comes once for each, and one that belongs to none has the case 0."""
    calendar, columns = Calendar(first.plan, question.water_year_start), dict(own.columns)
    for name in (name for name in question.keys if name != "case"):
        columns[name] = KEYS[name].numbers(own if KEYS[name].by_forecast else common, calendar)
    if "case" not in question.keys:
        return Pairs(columns)
    belongs = case_table(case_classes(data.plan))[:, own["class"]]
    belongs[0] = ~belongs[1:].any(axis=0)
    row, case = np.nonzero(belongs.T)
    return Pairs({**Pairs(columns).take(row).columns, "case": case})
