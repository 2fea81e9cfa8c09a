"""Pairs forecasts with measurements, and gives each pair its class, errors and contingency cells."""

from collections.abc import Iterable, Sequence

import numpy as np

from profound.arrays import AnyArray, FloatArray, IntArray, denoise
from profound.clock import HOUR, hours_to_seconds
from profound.job.plan import Event, GaugePlan, Lead, contingency_thresholds, range_steps
from profound.methods.pairs.cases import blfu_classes, iksms_classes, new_directions, old_directions
from profound.methods.pairs.errors import best_shifts, error_of, lags, shifts_up_to
from profound.methods.pairs.series import Forecasts, Measurements, column, without_zeros
from profound.methods.pairs.table import Cause, Pairs
from profound.methods.scores.contingency import Around, cells_of

Columns = dict[str, AnyArray]
_SIDES = "forecast", "observed"
_PAIRS_AT_ONCE = 16_000  # with what is worked out from them, they fit a processor's cache


def event_numbers(events: Sequence[Event], times: IntArray) -> IntArray:
    """Gives the first listed event that holds each time, or -1."""
    spans = np.array([event.seconds for event in events], np.int64).reshape(-1, 2) + np.array([0, 1])
    bounds = np.unique(spans)
    owner = np.full(len(bounds) + 1, -1)
    for number, (first, stop) in reversed(list(enumerate(np.searchsorted(bounds, spans, "right").tolist()))):
        owner[first:stop] = number
    return owner[np.searchsorted(bounds, times, "right")]


def make_pairs(plan: GaugePlan, forecasts: Forecasts, measurements: Measurements) -> Pairs:
    """Makes the pair table: a row for each forecast and lead whose valid time lies in an event."""
    leads = plan.sorted_leads
    events = event_numbers(plan.events, np.array([[lead.seconds] for lead in leads]) + forecasts.issue)
    present = events.max(axis=0) >= 0
    forecasts, events = forecasts.where(present), events[:, present]
    grid = forecasts.grid(max(2, *(lead.seconds // plan.step + _window_steps(plan, lead) for lead in leads)))
    usable = measurements.usable(plan.keep_zeros)
    at_issue = usable.at(forecasts.issue)
    parts, thresholds = [], contingency_thresholds(plan)
    for lead, (forecast, classes), event in zip(
        leads, classified(plan, forecasts, grid, at_issue, leads), events, strict=True
    ):
        valid = forecasts.issue + lead.seconds
        part = {
            "issue": forecasts.issue,
            "lead": np.full(len(valid), lead.seconds),
            "forecast": forecast,
            "observed": observed_values(plan, lead, measurements, valid),
            "at_issue": at_issue,
            "class": classes,
            "event": event,
        }
        if plan.windows and thresholds:
            part |= _in_windows(plan, lead, part, grid, usable)
        parts.append(
            part if (event >= 0).all() else {name: values[event >= 0] for name, values in part.items()}
        )
    table = {name: np.concatenate([part.pop(name) for part in parts]) for name in list(parts[0])}
    event = table.pop("event")
    table |= causes_of(plan, table) | _cells(plan, thresholds, table)
    return Pairs(table | _errors(plan, leads, table, event, usable))


def _window_steps(plan: GaugePlan, lead: Lead) -> int:
    return hours_to_seconds(lead.window) // plan.step if plan.windows else 0


def _extreme(plan: GaugePlan, values: Iterable[FloatArray]) -> FloatArray:
    """The value, or the extreme of a range: NaN if a step is missing, 0 if a zero makes it unusable."""
    steps = iter(values)
    extreme = next(steps)
    has_zero = extreme == 0
    for step in steps:
        extreme = np.minimum(extreme, step) if plan.evaluation == "minima" else np.maximum(extreme, step)
        has_zero |= step == 0
    return extreme if plan.keep_zeros else np.where(has_zero & ~np.isnan(extreme), 0.0, extreme)


def observed_values(plan: GaugePlan, lead: Lead, measurements: Measurements, valid: IntArray) -> FloatArray:
    """Gives the measurement at each valid time, or its extreme over the lead's range."""
    steps = range_steps(lead, plan.step)
    return _extreme(plan, (measurements.at(valid - back * plan.step) for back in range(len(steps))))


def classified(
    plan: GaugePlan,
    forecasts: Forecasts,
    grid: FloatArray,
    at_issue: FloatArray,
    leads: Sequence[Lead],
) -> Iterable[tuple[FloatArray, IntArray]]:
    """Gives for each lead the value of every forecast and its class."""
    whole = old_directions(forecasts) if plan.case_method == "iksms-alt" else None
    for lead in leads:
        steps = range_steps(lead, plan.step)
        forecast = _extreme(plan, (column(grid, step) for step in steps))
        value = without_zeros(forecast, plan.keep_zeros)
        if plan.case_method == "blfu":
            yield forecast, blfu_classes(plan.gauge, value, at_issue)
        elif whole is not None:
            yield forecast, iksms_classes(plan.gauge, value, whole)
        else:
            direction = new_directions(forecasts, grid, steps[-1], plan.direction_percentile)
            yield forecast, iksms_classes(plan.gauge, value, direction)


def causes_of(plan: GaugePlan, part: Columns) -> Columns:
    """Gives the columns `usable` and `cause` of a table of pairs."""
    forecast, observed, drops_zeros = part["forecast"], part["observed"], not plan.keep_zeros
    unusable = {
        Cause.NO_FORECAST: np.isnan(forecast),
        Cause.ZERO_FORECAST: (forecast == 0) & drops_zeros,
        Cause.NO_MEASUREMENT: np.isnan(observed),
        Cause.ZERO_MEASUREMENT: (observed == 0) & drops_zeros,
    }
    no_class = Cause.NO_MEASUREMENT_AT_ISSUE if plan.case_method == "blfu" else Cause.NO_DIRECTION
    causes = [*unusable.items(), (no_class, part["class"] == 0)]
    return {
        "usable": ~np.logical_or.reduce(list(unusable.values())),
        "cause": np.select(
            [applies for _, applies in causes], [np.int8(cause) for cause, _ in causes], np.int8(0)
        ),
    }


def _in_windows(
    plan: GaugePlan, lead: Lead, part: Columns, grid: FloatArray, usable: Measurements
) -> Columns:
    """The least and the greatest usable value of either side in each pair's tolerable window."""
    width, step = _window_steps(plan, lead), lead.seconds // plan.step
    offsets = [offset for offset in range(-width, width + 1) if offset]
    others = {
        "forecast": (
            without_zeros(column(grid, step + k), plan.keep_zeros) for k in offsets if step + k >= 1
        ),
        "observed": (usable.at(part["issue"] + lead.seconds + k * plan.step) for k in offsets),
    }
    found: Columns = {}
    for side in _SIDES:
        low = high = without_zeros(part[side], plan.keep_zeros)
        for other in others[side]:
            low, high = np.fmin(low, other), np.fmax(high, other)
        found |= {f"{side}_low": low, f"{side}_high": high}
    return found


def _cells(plan: GaugePlan, thresholds: Sequence[float], table: Columns) -> Columns:
    """Takes the columns of `_in_windows` out of the table, if it has them."""

    def around(side: str) -> Around:
        value = without_zeros(table[side], plan.keep_zeros)
        return Around(value, table.pop(f"{side}_low", value), table.pop(f"{side}_high", value))

    forecast, observed = map(around, _SIDES)
    at_issue = table["at_issue"] if plan.strict else None
    return {
        f"cell_{number}": cells_of(forecast, observed, at_issue, threshold, plan.below)
        for number, threshold in enumerate(thresholds, 1)
    }


def _errors(
    plan: GaugePlan, leads: Sequence[Lead], table: Columns, event: IntArray, usable: Measurements
) -> Columns:
    forecast = np.where(table["usable"], table["forecast"], np.nan)
    valid = table["issue"] + table["lead"]
    times, which = (
        np.unique(valid, return_inverse=True) if plan.windows or "Lag" in plan.measures else (valid, valid)
    )

    def shifted(hours: IntArray | int) -> FloatArray:
        if isinstance(hours, int):
            return usable.at(times + hours * HOUR)[which]
        return usable.at(valid + hours * HOUR)

    if plan.windows:
        lead_number = np.searchsorted([lead.seconds for lead in leads], table["lead"])
        window = np.array([hours_to_seconds(lead.window) // HOUR for lead in leads])[lead_number]
        group = lead_number * len(plan.events) + event
    columns: Columns = {}
    for measure in plan.measures:
        if measure == "Lag":
            columns[measure] = _lags(forecast, times, which, usable, plan.lag_window)
            continue
        observed = table["observed"]
        if plan.windows:
            columns[f"{measure}_shift"] = best_shifts(measure, forecast, shifted, group, window)
            observed = shifted(columns[f"{measure}_shift"].astype(np.int64))
        columns[measure] = denoise(error_of(measure, observed, forecast))
        if measure == "QuadAbw":
            columns["persistence"] = np.where(
                np.isnan(columns[measure]), np.nan, np.square(observed - table["at_issue"])
            )
    return columns


def _lags(
    forecast: FloatArray, times: IntArray, which: IntArray, usable: Measurements, hours: int
) -> FloatArray:
    """Each pair's valid time is `times[which]`. The search goes over the pairs many times, so it takes few at once."""
    measured = {shift: usable.at(times + shift * HOUR) for shift in shifts_up_to(hours)}

    def of_rows(rows: slice) -> FloatArray:
        return lags(forecast[rows], lambda shift: measured[int(shift)][which[rows]], hours)

    starts = range(0, max(len(forecast), 1), _PAIRS_AT_ONCE)
    return np.concatenate([of_rows(slice(start, start + _PAIRS_AT_ONCE)) for start in starts])
