"""`profound scores`: answers a question on one job, or on the pairs that several have in common."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from profound.archive.loader import StoredGauge, load_gauge
from profound.clock import HOUR
from profound.commands.same_gauges import same_gauges
from profound.job.plan import GaugePlan, RunPlan
from profound.messages import Message, UserError, notes, say
from profound.methods.pairs.gauge_data import GaugeData
from profound.methods.pairs.series import Reference
from profound.methods.questions.answer import Answer, ScoreRow, group_medians, pooled_rows, rows_of
from profound.methods.questions.keys import KEYS
from profound.methods.questions.question import Question
from profound.methods.questions.scored_pairs import ScoredPairs, scored_pairs
from profound.methods.scores.catalogue import Score
from profound.parallel.executor import Executor


@dataclass(frozen=True)
class Work:
    """What is done for each gauge. Where gauges are joined, all are brought to one `unit`."""

    question: Question
    has_ensemble: bool
    unit: str

    @property
    def scores(self) -> list[Score]:
        """Gives the question's scores."""
        return self.question.scores_for(has_ensemble=self.has_ensemble)

    def done(self, jobs: Sequence[GaugeData]) -> tuple[ScoredPairs, list[ScoreRow], str]:
        """Gives a gauge's pairs if they are to be pooled, and else its rows. Last comes its unit."""
        pairs, unit = (
            scored_pairs(jobs, self.question, self.scores, self.unit),
            self.unit or jobs[0].reference.unit,
        )
        if "station" in self.question.pool:
            return pairs, [], unit
        question = replace(
            self.question, intervals=self.question.intervals and "group" not in self.question.by
        )
        return replace(pairs, jobs=[]), rows_of(pairs, question, self.scores), unit


def ask(jobs: Sequence[RunPlan], models: list[str], question: Question, executor: Executor) -> Answer:
    """Answers a question from the jobs' archives, a gauge at a time."""
    tasks = same_gauges(jobs)
    work = work_for(question, [[(one.plan, one.archive.reference) for one in same] for same in tasks])
    return answer_of(work, models, executor.each(partial(_gauge, work), tasks, len(tasks)))


def work_for(question: Question, gauges: Sequence[Sequence[tuple[GaugePlan, Reference]]]) -> Work:
    """Checks a question against the plans of each gauge in each job."""
    plans = [same[0][0] for same in gauges]
    if "group" in question.by and not any(plan.gauge.group for plan in plans):
        raise UserError(say("scores.no_groups"))
    known = sorted({lead for plan in plans for lead in plan.lead_seconds})
    if unknown := [lead / HOUR for lead in question.leads if lead not in known]:
        raise UserError(say("scores.unknown_lead", found=unknown, leads=[lead / HOUR for lead in known]))
    units = [same[0][1].unit for same in gauges if same[0][1].unit and question.joins_gauges]
    return Work(
        question, any(plan.ensemble for same in gauges for plan, _ in same), units[0] if units else ""
    )


def _gauge(work: Work, same: tuple[StoredGauge, ...]) -> tuple[ScoredPairs, list[ScoreRow], str]:
    with notes.without("view.opening"):
        jobs = [load_gauge(one.without_errors()) for one in same]
    return work.done(jobs)


def answer_of(
    work: Work, models: list[str], results: Iterable[tuple[ScoredPairs, list[ScoreRow], str]]
) -> Answer:
    """Joins the gauges' results. Refused if no pair counts."""
    question, done = work.question, list(results)
    gauges, rows = [pairs for pairs, _, _ in done], [row for _, own, _ in done for row in own]
    units = {pairs.station: unit for pairs, _, unit in done}
    if "station" in question.pool and gauges:
        rows = pooled_rows(gauges, question, work.scores)
    elif "group" in question.by:
        rows = group_medians(rows, {pairs.station: pairs.group for pairs in gauges})
    if not rows:
        has_levels = any(pairs.thresholds for pairs in gauges) or not all(
            score.per_threshold for score in work.scores
        )
        raise UserError(say("scores.nothing" if has_levels else "scores.no_thresholds"))
    if question.joins_gauges:
        units = {row.place: work.unit for row in rows}
    zones = {pairs.station: pairs.zone for pairs in gauges if pairs.station}
    return Answer(question, models, rows, units, _remarks(question, models, gauges, rows), zones)


def _remarks(
    question: Question, models: list[str], gauges: Sequence[ScoredPairs], rows: Sequence[ScoreRow]
) -> list[Message]:
    left_out = [sum(counts) for counts in zip(*(pairs.left_out for pairs in gauges), strict=True)]
    is_compared = question.intervals and len(models) > 1
    applies = {
        "scores.by_measurement": "observed-range" in question.by,
        "scores.medians": "group" in question.by,
        "scores.unpaired": is_compared and any(KEYS[key].by_forecast for key in question.keys),
        "scores.few_floods": any(row.interval and row.interval.on_few_floods for row in rows),
    }
    counts = [
        say("scores.of_model", model=model, count=count)
        for model, count in zip(models, left_out, strict=True)
    ]
    return [
        *[say("scores.left_out", counts=counts)] * (len(models) > 1),
        *(say(key) for key, does in applies.items() if does),
    ]
