"""What each pair adds to the scores. Nearly every score is a formula over the means of these terms."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from profound.arrays import NOISE, AnyArray, FloatArray, IntArray, denoise
from profound.methods.pairs.table import Pairs

_ROUNDING = 2 * float(np.finfo(np.float32).eps)  # values may have passed through single precision


@dataclass(frozen=True)
class Sample:
    """Pairs in groups that follow each other, and begin at the rows in `starts`.

    Scores for a threshold go by the columns `warned_N` and `came_N`, where N is its `number`.
    """

    pairs: Pairs
    starts: IntArray = field(default_factory=lambda: np.zeros(1, np.int64))
    number: int = 0
    _means: dict[str, FloatArray] = field(default_factory=dict, init=False)

    @property
    def sizes(self) -> IntArray:
        """Counts the pairs of each group."""
        return np.diff(self.starts, append=len(self.pairs))

    @property
    def errors(self) -> FloatArray:
        """Gives measured less forecast."""
        errors: FloatArray = self.pairs["observed"] - self.pairs["forecast"]
        return errors

    def groups(self) -> list["Sample"]:
        """Gives each group as a sample of its own."""
        parts = map(slice, self.starts.tolist(), (self.starts + self.sizes).tolist())
        return [Sample(self.pairs.take(part), number=self.number) for part in parts]

    def term(self, name: str) -> AnyArray:
        """Gives a term's value for each pair."""
        return _TERMS[name](self)

    def mean(self, name: str) -> FloatArray:
        """Gives a term's mean in each group."""
        if name not in self._means:
            self._means[name] = self._mean_of(self.term(name))
        return self._means[name]

    def anomaly(self, side: str) -> FloatArray:
        """Gives a side's distance from its group's mean. A side that is constant but for rounding has none."""
        values = self.pairs[side]
        if not len(values):
            return values
        low, high = np.minimum.reduceat(values, self.starts), np.maximum.reduceat(values, self.starts)
        varies = high - low > np.maximum(NOISE, _ROUNDING * np.maximum(np.abs(low), np.abs(high)))
        return np.where(
            np.repeat(varies, self.sizes), values - np.repeat(self._mean_of(values), self.sizes), 0
        )

    def _mean_of(self, values: AnyArray) -> FloatArray:
        if not len(values):
            return np.full(len(self.starts), np.nan)
        means: FloatArray = np.add.reduceat(values, self.starts, dtype=np.float64) / self.sizes
        return means


def _cell(is_warned: bool, has_come: bool) -> Callable[[Sample], AnyArray]:
    return lambda s: (s.pairs[f"warned_{s.number}"] == is_warned) & (s.pairs[f"came_{s.number}"] == has_come)


def _where_known(values: AnyArray, *others: AnyArray) -> FloatArray:
    """A pair adds nothing where one of these is missing."""
    return np.where(np.isnan(sum(others, values)), 0, values)


def _change(sample: Sample) -> FloatArray:
    """The error of assuming that the river stays as it was at the issue time."""
    change: FloatArray = sample.pairs["observed"] - sample.pairs["at_issue"]
    return change


_TERMS: dict[str, Callable[[Sample], AnyArray]] = {
    "error": lambda s: s.errors,
    "absolute": lambda s: np.abs(s.errors),
    "squared": lambda s: np.square(s.errors),
    "o": lambda s: s.pairs["observed"],
    "f": lambda s: s.pairs["forecast"],
    "do": lambda s: s.anomaly("observed"),
    "df": lambda s: s.anomaly("forecast"),
    "do_do": lambda s: np.square(s.anomaly("observed")),
    "df_df": lambda s: np.square(s.anomaly("forecast")),
    "do_df": lambda s: s.anomaly("observed") * s.anomaly("forecast"),
    "squared_change": lambda s: _where_known(np.square(denoise(_change(s)))),
    "squared_beside_change": lambda s: _where_known(np.square(s.errors), _change(s)),
    "a": _cell(True, True),
    "b": _cell(True, False),
    "c": _cell(False, True),
    "d": _cell(False, False),
    # An ensemble's columns are NaN for a pair that has too few members in the archive.
    "has_members": lambda s: ~np.isnan(s.pairs["crps"]),
    "has_two": lambda s: ~np.isnan(s.pairs["variance"]),
    "crps": lambda s: _where_known(s.pairs["crps"]),
    "crps_fair": lambda s: _where_known(s.pairs["crps_fair"]),
    "variance": lambda s: _where_known(s.pairs["variance"]),
    "squared_of_mean": lambda s: _where_known(np.square(s.pairs["observed"] - s.pairs["mean"])),
    "absolute_change": lambda s: _where_known(np.abs(_change(s)), s.pairs["crps"]),
    "crps_beside_change": lambda s: _where_known(s.pairs["crps"], _change(s)),
    "brier": lambda s: _where_known(np.square(s.pairs[f"chance_{s.number}"] - s.pairs[f"came_{s.number}"])),
    "came": lambda s: _where_known(s.pairs[f"came_{s.number}"].astype(float), s.pairs["crps"]),
}
