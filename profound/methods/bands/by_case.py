"""Turns error percentiles into a range for the coming measurement (manual 2.3.1), and checks such ranges."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from profound.arrays import FloatArray, IntArray, denoise, is_inside
from profound.clock import HOUR
from profound.job.plan import GaugePlan
from profound.job.settings import BAND_MEASURES, BandMethod, Measure
from profound.methods.bands.rows import Bands, case_bands
from profound.methods.distributions.percentiles import (
    PROBABILITIES,
    empirical_percentiles,
    moments_of,
    normal_percentiles,
)
from profound.methods.distributions.polynomials import Polynomials, fit_polynomials
from profound.methods.distributions.samples import Samples
from profound.methods.pairs.cases import case_classes, case_numbers, split_by_case
from profound.methods.pairs.errors import error_of
from profound.methods.pairs.table import Pairs

FEWEST_ERRORS = 30
FOLDS = 5
BAND_COLUMNS = ("issue", "lead", "forecast", "observed", "class", "usable")


@dataclass(frozen=True)
class ErrorModel:
    """The distribution of a gauge's errors, from which bands follow.

    `counts` and `percentiles` are indexed by case and by the `leads` (seconds) that have errors.
    """

    measure: Measure
    leads: IntArray
    counts: IntArray
    percentiles: FloatArray
    polynomials: list[Polynomials]
    never_negative: bool


@dataclass(frozen=True)
class Coverage:
    """The share of measurements inside the 5-95 % band, and the band's mean interval score."""

    count: int
    share: float = math.nan
    score: float = math.nan


def job_measure(plan: GaugePlan) -> Measure:
    """Gives the first of the measures for bands that the job evaluates, or else ProAbw."""
    return next((measure for measure in BAND_MEASURES if measure in plan.measures), "ProAbw")


def default_measure(plan: GaugePlan, pairs: Pairs, coming: FloatArray | None = None) -> Measure:
    """Chooses the measure for bands: the job's, except for levels near gauge zero.

    `coming` are the values that are to get bands.
    """
    measure = job_measure(plan)
    if measure == "AbsAbw" or plan.quantity != "W":
        return measure
    least = math.inf if coming is None else float(np.nanmin(coming, initial=math.inf))
    forecast, observed = (pairs[name][pairs["usable"]] for name in ("forecast", "observed"))
    return "AbsAbw" if is_near_zero(forecast, observed, least) else measure


def is_near_zero(forecast: FloatArray, observed: FloatArray, least: float) -> bool:
    """Tells whether levels come too near gauge zero for relative errors.

    Gauge zero is an arbitrary height, so a level's error does not shrink towards it as a relative one does.

    Near is within twice the large errors at low water; for the `least` coming, also under half the low
    levels.
    """
    if not len(observed):
        return least <= 0
    low, quartile = np.quantile(observed, [0.01, 0.25]).tolist()
    error = float(np.quantile(np.abs(observed - forecast)[observed <= quartile], 0.9))
    return bool(min(low, least) <= 2 * error or least < low / 2)


def fit_errors(
    plan: GaugePlan,
    pairs: Pairs,
    measure: Measure,
    method: BandMethod,
    undated: Mapping[tuple[int, int], FloatArray],
) -> ErrorModel:
    """Fits the error model to the pairs' own values, so that no tolerated shift narrows the errors."""
    cases, ranked = case_classes(plan), {}
    for lead in plan.lead_seconds:
        own = pairs.at_lead(lead)
        errors = denoise(error_of(measure, own["observed"], own["forecast"]))
        known = own["usable"] & ~np.isnan(errors)
        by_case = split_by_case(errors[known], own["class"][known], cases)
        by_case = [np.append(own, undated.get((lead, case), [])) for case, own in enumerate(by_case)]
        if len(by_case[0]):
            ranked[lead] = list(map(np.sort, by_case))
    samples = Samples([errors for by_case in ranked.values() for errors in by_case], len(cases) + 1)
    polynomials = []
    if method == "empirical":
        percentiles = empirical_percentiles(samples)
    else:
        moments = moments_of(samples)
        percentiles = normal_percentiles(moments.mean, moments.deviation)
        if method == "polynomial":
            polynomials = fit_polynomials([lead / HOUR for lead in ranked], moments)
    return ErrorModel(
        measure,
        np.array(list(ranked), np.int64),
        samples.sizes.T,
        percentiles.swapaxes(0, 1),
        polynomials,
        plan.quantity == "Q",
    )


def _errors_at(model: ErrorModel, lead: int) -> tuple[FloatArray, IntArray]:
    """For each case the error's percentiles and count: between evaluated leads, or at the nearest."""
    position = float(np.interp(lead, model.leads, np.arange(len(model.leads))))
    below, above = math.floor(position), math.ceil(position)
    counts = np.minimum(model.counts[:, below], model.counts[:, above])
    if model.polynomials:
        held = (
            min(max(lead / HOUR, min(f.used, default=0)), max(f.used, default=0)) for f in model.polynomials
        )
        fitted = (polynomials.at(hours) for polynomials, hours in zip(model.polynomials, held, strict=True))
        return np.array([normal_percentiles(*moments) for moments in fitted]), counts
    low, high = model.percentiles[:, below], model.percentiles[:, above]
    return low + (position - below) * (high - low), counts


def _measurements(measure: Measure, forecast: FloatArray, errors: FloatArray) -> FloatArray:
    """Each error's equation solved for the measurement. A relative error says nothing about a zero."""
    if measure == "AbsAbw":
        return forecast + errors
    forecast = np.where(forecast == 0, np.nan, forecast)
    if measure == "ProAbw":
        return forecast + np.abs(forecast) * errors / 100
    return forecast * (errors if measure == "Quot" else np.exp(errors))


def band_values(
    measure: Measure, forecast: FloatArray, errors: FloatArray, never_negative: bool
) -> FloatArray:
    """Gives the measurement's percentiles, from a row of the error's for each forecast value."""
    values = _measurements(measure, forecast[:, None], errors)
    if measure in ("Quot", "LnQuot"):  # a factor on a negative level reverses the order
        values = np.where(forecast[:, None] < 0, values[:, ::-1], values)
    return np.maximum(values, 0) if never_negative else values


def bands_at(model: ErrorModel, lead: int, forecast: FloatArray, case: IntArray) -> Bands:
    """Gives the bands of forecast values at one lead. A case with too few errors falls back to case 0."""
    if not len(model.leads):
        none = np.zeros(len(case), np.int64)
        return case_bands(np.full((len(case), len(PROBABILITIES)), np.nan), none, none)
    errors, counts = _errors_at(model, lead)
    basis = np.where(((counts >= FEWEST_ERRORS) & ~np.isnan(errors).any(axis=1))[case], case, 0)
    return case_bands(
        band_values(model.measure, forecast, errors[basis], model.never_negative), basis, counts[basis]
    )


def interval_scores(low: FloatArray, high: FloatArray, observed: FloatArray) -> FloatArray:
    """Gives the 90 % band's width plus 20 times the distance by which it misses. Smaller is better."""
    missed: FloatArray = np.maximum(low - observed, 0) + np.maximum(observed - high, 0)
    return high - low + 20 * missed


def coverage(
    plan: GaugePlan, trials: list[tuple[Pairs, Pairs]], measure: Measure, method: BandMethod
) -> list[Coverage]:
    """Judges the bands at each of the plan's leads, over trials that each fit on some pairs and are tried on
    others.
    """
    found: dict[int, list[FloatArray]] = {lead.seconds: [np.empty((0, 3))] for lead in plan.leads}
    cases = case_classes(plan)
    for fitted, tried in trials:
        model = fit_errors(plan, fitted, measure, method, {})
        if len(model.leads):  # only the band's ends count here
            model = replace(model, percentiles=model.percentiles[..., [0, -1]])
        usable = tried.usable()
        for lead, parts in found.items():
            own = usable.at_lead(lead)
            bands = bands_at(model, lead, own["forecast"], case_numbers(own["class"], cases))
            parts.append(np.column_stack([bands.percentiles[:, [0, -1]], own["observed"]]))
    results = []
    for rows in map(np.concatenate, found.values()):
        low, high, observed = rows[~np.isnan(rows).any(axis=1)].T
        inside = is_inside(observed, low, high)
        means = (float(inside.mean()), float(interval_scores(low, high, observed).mean())) if len(low) else ()
        results.append(Coverage(len(low), *means))
    return results


def left_out_periods(pairs: Pairs) -> list[tuple[Pairs, Pairs]]:
    """Splits the pairs into five successive periods with equally many, each with the other four to fit on."""
    pairs = Pairs({name: pairs[name] for name in BAND_COLUMNS}).usable()
    if not len(pairs):
        return []
    fold = np.searchsorted(np.quantile(pairs.valid, np.arange(1, FOLDS) / FOLDS), pairs.valid)
    return [(pairs.take(fold != number), pairs.take(fold == number)) for number in range(FOLDS)]
