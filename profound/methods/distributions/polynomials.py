"""Mean and standard deviation of the error as polynomials of the lead time (manual 2.4.3)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from profound.arrays import FloatArray, IntArray, denoise
from profound.methods.distributions.percentiles import Moments

FEWEST_VALUES, FEWEST_LEADS = 30, 5
Coefficients = tuple[float, float, float]


@dataclass(frozen=True)
class Polynomials:
    """One case's polynomials of the lead.

    `mean` and `deviation` are (a0, b1, b2), or None. `used` are the leads fitted, in hours.
    """

    used: tuple[float, ...]
    mean: Coefficients | None = None
    deviation: Coefficients | None = None

    def at(self, hours: float) -> tuple[float, float]:
        """Gives the mean and the deviation at a lead; NaN beyond the longest lead fitted, or if either
        polynomial is missing.
        """
        if not self.mean or not self.deviation or hours > max(self.used):
            return math.nan, math.nan
        return value_at(self.mean, hours), value_at(self.deviation, hours)


def value_at(coefficients: Coefficients, hours: float) -> float:
    """Gives a polynomial's value at a lead."""
    a0, b1, b2 = coefficients
    return a0 + b1 * hours + b2 * hours**2


def least_squares(hours: FloatArray, values: FloatArray, *, through_origin: bool = False) -> Coefficients:
    """Fits a parabola by singular value decomposition, all leads weighing the same."""
    scale = float(hours.max())
    design = np.vander(hours / scale, 3, increasing=True)[:, int(through_origin) :]
    solution = np.linalg.lstsq(design, values, rcond=None)[0]
    solution[np.abs(solution) < 1e-12 * np.abs(values).max()] = 0.0  # noise would print as 1.2345E-17
    a0, b1, b2 = [0.0] * through_origin + solution.tolist()
    return a0, b1 / scale, b2 / scale**2


def fit_polynomials(hours: Sequence[float], moments: Moments) -> list[Polynomials]:
    """Fits the polynomials of each case. `hours` are the leads of the rows of `moments`."""
    by_case = zip(moments.count.T, moments.mean.T, moments.deviation.T, strict=True)
    return [_fitted(np.array(hours, float), *case) for case in by_case]


def _fitted(hours: FloatArray, count: IntArray, means: FloatArray, deviations: FloatArray) -> Polynomials:
    rows = np.flatnonzero(count >= FEWEST_VALUES)
    used = tuple(hours[rows].tolist())
    if len(used) < FEWEST_LEADS:
        return Polynomials(used)
    rows = rows[np.argsort(hours[rows])]
    x, means, deviations = hours[rows], means[rows], deviations[rows]
    deviation = least_squares(x, deviations)
    if deviation[0] < 0:
        deviation = least_squares(x, deviations, through_origin=True)
    checked = np.append(np.arange(1, int(max(used)) + 1), hours[hours <= max(used)])
    positive = (denoise(np.polyval(deviation[::-1], checked)) > 0).all()
    return Polynomials(used, least_squares(x, means), deviation if positive else None)
