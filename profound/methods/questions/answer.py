"""Answers a question: a row for each job, group of pairs and score."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from profound.arrays import distinct, run_starts
from profound.messages import Message
from profound.methods.pairs.table import Pairs
from profound.methods.questions.keys import KEYS
from profound.methods.questions.question import Question
from profound.methods.questions.scored_pairs import ScoredPairs
from profound.methods.scores.catalogue import SCORES, Score
from profound.methods.scores.losses import (
    Difference,
    difference,
    estimate,
    losses_of,
    median_estimate,
    rests_on_few_floods,
)
from profound.methods.scores.resampling import Estimate
from profound.methods.scores.terms import Sample


@dataclass(frozen=True)
class Interval:
    """A score's 95 % interval, whether a few floods make most of the score, and how it `differs` from the first job's."""

    low: float = math.nan
    high: float = math.nan
    on_few_floods: bool = False
    differs: Difference | None = None


class ScoreRow(NamedTuple):
    """One score of `n` pairs. `place` is the gauge or its group, and `keys` has a number for each of the question's.

    `place` and `lead` are None where they are pooled. Thresholds are joined by their `number`, from 1, and
    `threshold` is NaN where the joined gauges have different ones.
    """

    job: int
    place: str | None
    lead: int | None
    keys: tuple[int, ...]
    number: int
    threshold: float
    score: str
    value: float
    n: int
    interval: Interval | None = None


def rows_of(
    pairs: ScoredPairs, question: Question, scores: Sequence[Score], only: int | None = None
) -> list[ScoreRow]:
    """Scores a gauge's pairs, for all thresholds or `only` for one number. A group without pairs has no row."""
    rows: list[ScoreRow] = []
    grouped = [_grouped(own, question) for own in pairs.jobs]
    is_paired = not any(KEYS[key].by_forecast for key in question.keys)
    for number, threshold in enumerate([math.nan, *pairs.thresholds]):
        wanted = [score for score in scores if score.per_threshold == bool(number) and only in (None, number)]
        samples = [replace(sample, number=number) for sample, _ in grouped]
        for job, (sample, (_, labels)) in enumerate(zip(samples, grouped, strict=True)):
            other = samples[0] if job and is_paired else None
            for score in wanted if labels else ():
                intervals = _intervals(score, sample, other) if question.intervals else [None] * len(labels)
                columns = zip(
                    labels, score.values(sample).tolist(), sample.sizes.tolist(), intervals, strict=True
                )
                rows += [
                    ScoreRow(
                        job, pairs.station, lead, keys, number, threshold, score.name, value, n, interval
                    )
                    for (lead, keys), value, n, interval in columns
                ]
    return sorted(rows, key=_order)


def pooled_rows(gauges: Sequence[ScoredPairs], question: Question, scores: Sequence[Score]) -> list[ScoreRow]:
    """Scores the pairs of all gauges together. For a threshold, those gauges count that have one of its number."""
    rows = []
    for number in range(1 + max(len(one.thresholds) for one in gauges)):
        own = [one for one in gauges if len(one.thresholds) >= number]
        names = set.intersection(*(set(one.jobs[0].columns) for one in own))
        jobs = [
            Pairs({name: np.concatenate([part[name] for part in parts]) for name in names})
            for parts in zip(*(one.jobs for one in own), strict=True)
        ]
        thresholds = tuple(_shared(values) for values in zip(*(one.thresholds for one in own), strict=False))
        rows += rows_of(ScoredPairs(None, "", thresholds, jobs, []), question, scores, number)
    return sorted(rows, key=_order)


def group_medians(rows: Iterable[ScoreRow], groups: dict[str | None, str]) -> list[ScoreRow]:
    """Gives for each group of gauges the median of the values that are defined, and the sum of the pairs."""
    alike = defaultdict(list)
    for row in rows:
        alike[groups[row.place], row.lead or 0, row.keys, row.number, row.job, row.score].append(row)
    found = []
    for (group, *_), own in sorted(alike.items(), key=lambda item: item[0][:5]):
        values = [row.value for row in own if not math.isnan(row.value)]
        value, threshold = (
            float(np.median(values)) if values else math.nan,
            _shared([row.threshold for row in own]),
        )
        found.append(
            own[0]._replace(
                place=group or None,
                value=value,
                threshold=threshold,
                n=sum(row.n for row in own),
                interval=None,
            )
        )
    return found


def _order(row: ScoreRow) -> tuple[int, tuple[int, ...], int, int]:
    return row.lead or 0, row.keys, row.number, row.job


def _shared(values: Sequence[float]) -> float:
    return values[0] if len(set(values)) == 1 else math.nan


def _grouped(pairs: Pairs, question: Question) -> tuple[Sample, list[tuple[int | None, tuple[int, ...]]]]:
    """The pairs by group, and within each in the order of time, with each group's lead and keys."""
    names = ["lead"] * ("lead" not in question.pool) + question.keys
    code = np.zeros(len(pairs), np.int64)
    for name in names if len(pairs) else ():
        values = distinct(pairs[name])
        code = code * len(values) + np.searchsorted(values, pairs[name])
    order = np.lexsort((pairs.valid, code)) if question.pool else np.argsort(code, kind="stable")
    ordered, starts = pairs.take(order), run_starts(code[order])
    leads = [None] * len(starts) if "lead" in question.pool else ordered["lead"][starts].tolist()
    keys = np.array([ordered[key][starts] for key in question.keys], np.int64).reshape(
        len(question.keys), len(starts)
    )
    return Sample(ordered, starts), list(zip(leads, map(tuple, keys.T.tolist()), strict=True))


def _intervals(score: Score, sample: Sample, first: Sample | None) -> list[Interval]:
    groups = sample.groups()
    return list(
        map(_interval, [score] * len(groups), groups, first.groups() if first else [None] * len(groups))
    )


def _interval(score: Score, own: Sample, first: Sample | None) -> Interval:
    if not (losses := losses_of(score, own)):
        found = median_estimate(own.errors) if score.in_unit else Estimate(math.nan)
        return Interval(found.low, found.high)
    found, others = estimate(losses, own.errors), losses_of(score, first) if first else None
    is_thin = (
        bool(score.loss)
        and not math.isnan(found.low)
        and rests_on_few_floods(own.term(score.loss), own.pairs.valid)
    )
    differs = difference(others, losses, (first.errors, own.errors)) if first and others else None
    return Interval(found.low, found.high, is_thin, differs)


@dataclass(frozen=True)
class Answer:
    """The `rows` that answer a question, the jobs' names, and what the reader should know of them.

    `units` has the unit of each place in the rows, and `zones` the clock of each gauge.
    """

    question: Question
    models: list[str]
    rows: list[ScoreRow]
    units: dict[str | None, str]
    remarks: list[Message]
    zones: dict[str, int | None]


def better_job(row: ScoreRow) -> int | None:
    """Gives the number of the row's job or of the first, if the test tells that one is nearer the best value."""
    found, best = row.interval and row.interval.differs, SCORES[row.score].best
    if not found or not found.is_clear or best is None:
        return None
    if (found.first - best) * (found.second - best) < 0:  # they differ, but on either side of the best value
        return None
    return row.job if abs(found.second - best) < abs(found.first - best) else 0
