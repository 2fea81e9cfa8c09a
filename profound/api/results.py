"""The pairs and every statistic as tidy frames."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date

import numpy as np
import pandas as pd

from profound.api.band_frames import (
    ApiCall,
    api_call,
    bands_frame,
    judgement_frame,
    recorded_frame,
    replay_frame,
)
from profound.api.outlook_frames import outlook_frame
from profound.api.score_frames import scores_frame
from profound.clock import HOUR
from profound.job.plan import RunPlan, is_shifted
from profound.job.settings import BandMethod, Measure
from profound.messages import notes
from profound.methods.pairs.cases import case_classes, case_numbers
from profound.methods.pairs.gauge_data import GaugeData
from profound.methods.pairs.table import Cause
from profound.report.tidy_tables import ALL_TABLES, Statistics

Day = str | date


class Results:
    """The pairs and statistics that `evaluate` and `load_results` return.

    An undefined value is NaN; case 0 holds all errors.
    """

    def __init__(self, loaded: Sequence[GaugeData], job: RunPlan | None = None) -> None:
        self._gauges, self._job = loaded, job
        self._statistics = list(map(Statistics, loaded))

    def pairs(self) -> pd.DataFrame:
        """Gives the pairs: a row per station, lead and issue time, usable or not, with a column for each
        measure.
        """
        return pd.concat(list(map(_pairs, self._gauges)), ignore_index=True)

    def means(self) -> pd.DataFrame:
        """Gives the mean errors by lead and case.

        `statistic` is named as in the files: AbsAbw, BetAbw, RMSE, SkillScorePer and so on.
        """
        return self._frame("means")

    def moments(self) -> pd.DataFrame:
        """Gives the mean, standard deviation and skewness of the trimmed errors, whose number is `n`."""
        return self._frame("moments")

    def percentiles(self) -> pd.DataFrame:
        """Gives the errors' percentiles: empirical, of the normal distribution, and from the polynomials."""
        return self._frame("percentiles")

    def tests(self) -> pd.DataFrame:
        """Gives the χ² and Kolmogorov-Smirnov tests of the errors against a normal distribution.

        `basis` says where the normal distribution comes from. Both α are in percent.
        """
        return self._frame("tests")

    def polynomials(self) -> pd.DataFrame:
        """Gives the polynomials that fit the errors' mean and standard deviation over the lead."""
        return self._frame("polynomials")

    def contingency(self) -> pd.DataFrame:
        """Gives the contingency tables and their scores by lead and threshold."""
        return self._frame("contingency")

    def skill(self) -> pd.DataFrame:
        """Gives the scores of the unshifted pairs by lead.

        `_low` and `_high` bound a 95 % block-bootstrap interval.
        """
        return self._frame("skill")

    def crests(self) -> pd.DataFrame:
        """Gives the six highest crests of the paired measurements, and each lead's forecast for
        their time."""
        return self._frame("crests")

    def ensemble(self) -> pd.DataFrame:
        """Gives the CRPS, with its 95 % interval, and the spread by lead and case.

        A single value counts as one member.
        """
        return self._frame("ensemble")

    def rank_histogram(self) -> pd.DataFrame:
        """Gives the share of the measurements at each rank among the members.

        Bin 1 holds the measurements below all members.
        """
        return self._frame("rank_histogram")

    def probabilities(self) -> pd.DataFrame:
        """Gives the Brier score, with its 95 % interval, and the area under the ROC curve at each
        threshold."""
        return self._frame("probabilities")

    def reliability(self) -> pd.DataFrame:
        """Gives how often an event came, in ten bins of the members' probability: [0, 0.1], (0.1, 0.2] and so
        on.
        """
        return self._frame("reliability")

    def roc(self) -> pd.DataFrame:
        """Gives the ROC curve in eleven points: never warning, warning above a probability of 0.9, 0.8 ...
        0.1, always warning.
        """
        return self._frame("roc")

    def bands(
        self,
        forecasts: pd.DataFrame | None = None,
        observations: pd.DataFrame | None = None,
        *,
        method: BandMethod | None = None,
        measure: Measure | None = None,
        exceedance: bool | None = None,
        since: Day | None = None,
        max_age: float | None = None,
        record: bool = False,
    ) -> pd.DataFrame:
        """Gives percentiles of the coming measurement for new forecasts, as `profound bands` does.

        The frames are like those of `evaluate`. With no `forecasts`, each gauge's newest one is taken.
        `observations` are the latest, for `adaptive` and BLfU. The other arguments are the command's flags;
        None leaves one to `profound.toml`, or else to its default.
        """
        with python_warnings():
            call = self._call(
                method=method,
                measure=measure,
                exceedance=exceedance,
                since=since,
                max_age=max_age,
                record=record,
            )
            return bands_frame(call, forecasts, observations)

    def replay(
        self,
        *,
        method: BandMethod | None = None,
        measure: Measure | None = None,
        exceedance: bool | None = None,
        since: Day | None = None,
        until: Day | None = None,
        delay: float | None = None,
    ) -> pd.DataFrame:
        """Gives the bands that each archived forecast would have got at its issue time, and what was `observed`."""
        with python_warnings():
            call = self._call(
                method=method, measure=measure, exceedance=exceedance, since=since, until=until, delay=delay
            )
            return replay_frame(call)

    def recorded(
        self, *, exceedance: bool | None = None, since: Day | None = None, until: Day | None = None
    ) -> pd.DataFrame:
        """Gives the bands that were recorded first for each forecast, and what was `observed`."""
        with python_warnings():
            return recorded_frame(self._call(exceedance=exceedance, since=since, until=until))

    def band_scores(
        self,
        *,
        recorded: bool = False,
        method: BandMethod | None = None,
        measure: Measure | None = None,
        since: Day | None = None,
        until: Day | None = None,
        delay: float | None = None,
        interval: tuple[int, int] | None = None,
    ) -> pd.DataFrame:
        """Gives by lead how well the replayed bands held, or the `recorded` ones beside their replay."""
        with python_warnings():
            call = self._call(
                recorded=recorded,
                method=method,
                measure=measure,
                since=since,
                until=until,
                delay=delay,
                interval=interval,
            )
            return judgement_frame(call)

    def outlook(
        self,
        forecasts: pd.DataFrame | None = None,
        observations: pd.DataFrame | None = None,
        *,
        within: float | Sequence[float] | None = None,
        since: Day | None = None,
        until: Day | None = None,
        max_age: float | None = None,
        record: bool = False,
        replay: bool = False,
        delay: float | None = None,
        recorded: bool = False,
    ) -> pd.DataFrame:
        """Gives whether each level will be reached, how early, and the crest, as `profound outlook` does.

        The frames are as for `bands`, and the other arguments are the command's flags.
        """
        with python_warnings():
            modes = {"record": record, "replay": replay, "recorded": recorded}
            call = self._call(
                "outlook", within=within, since=since, until=until, max_age=max_age, delay=delay, **modes
            )
            return outlook_frame(call, forecasts, observations)

    def scores(
        self,
        *others: "Results",
        by: str | Sequence[str] | None = None,
        score: str | Sequence[str] | None = None,
        pool: str | Sequence[str] | None = None,
        lead: float | Sequence[float] | None = None,
        gauge: str | Sequence[str] | None = None,
        group: str | Sequence[str] | None = None,
        since: Day | None = None,
        until: Day | None = None,
        intervals: bool | None = None,
        water_year_start: int | None = None,
    ) -> pd.DataFrame:
        """Gives scores for any groups of pairs, as `profound scores` does. The arguments are its flags.

        With `others`, only the pairs count that all have. `model` is a job's folder, or else its number from 1.
        """
        asked = {
            "by": by,
            "score": score,
            "pool": pool,
            "intervals": intervals,
            "water_year_start": water_year_start,
        }
        chosen = {"lead": lead, "gauge": gauge, "group": group, "since": since, "until": until}
        names = [one._job.folder.resolve().name if one._job else "" for one in (self, *others)]
        models = [
            name if name and names.count(name) == 1 else str(number) for number, name in enumerate(names, 1)
        ]
        with python_warnings():
            calls = [self._call("scores", **asked, **chosen), *(other._call("scores") for other in others)]
            return scores_frame(calls, models)

    def _call(self, command: str = "bands", **arguments: object) -> ApiCall:
        return api_call(command, self._gauges, self._job, **arguments)

    def _frame(self, name: str) -> pd.DataFrame:
        table = ALL_TABLES[name]
        rows = [row for gauge in self._statistics for row in table.rows(gauge)]
        return pd.DataFrame(rows, columns=table.columns.split())


def _pairs(data: GaugeData) -> pd.DataFrame:
    pairs, plan = data.pairs, data.plan
    errors = [*plan.measures, *(f"{measure}_shift" for measure in plan.measures if is_shifted(plan, measure))]
    causes = np.array(["" if cause == Cause.NONE else cause.name.lower() for cause in Cause])
    return pd.DataFrame(
        {
            "station": data.gauge.name,
            "issue_time": pairs["issue"].astype("datetime64[s]"),
            "valid_time": pairs.valid.astype("datetime64[s]"),
            "lead_hours": pairs["lead"] / HOUR,
            "forecast": pairs["forecast"],
            "observed": pairs["observed"],
            "observed_at_issue": pairs["at_issue"],
            "case": case_numbers(pairs["class"], case_classes(plan)).astype(np.int64),
            "usable": pairs["usable"],
            "cause": causes[pairs["cause"]],
        }
        | {name: pairs[name] for name in errors}
    )


@contextmanager
def python_warnings() -> Iterator[None]:
    """Gives the warnings of an API function to Python's `warnings`, in the name of its caller."""
    try:
        with notes.collected() as found:
            yield
    finally:
        for note in (note for note in found if note.is_warning):
            warnings.warn(note.text("en"), stacklevel=4)
