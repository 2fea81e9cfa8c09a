"""The manual's chapter 2 as slow, plain loops over one gauge, for hourly steps."""

import math
from statistics import median

import numpy as np

from tests.texts import HOUR


def error(measure, o, f):
    try:
        return {
            "AbsAbw": lambda: o - f,
            "ProAbw": lambda: (o - f) / abs(f) * 100,
            "Quot": lambda: o / f,
            "LnQuot": lambda: math.log(o / f),
            "QuadAbw": lambda: (o - f) ** 2,
        }[measure]()
    except (ZeroDivisionError, ValueError, TypeError):
        return None


def direction(plan, values, lead):
    if plan.case_method == "iksms-alt":
        known = [v for v in values if v is not None]
        return 3 if max(known) == known[0] else 1 if round(median(known) - known[0], 9) > 0 else 2
    window = (values + [None] * 99)[: max(lead, 2)]
    known, now = [v for v in window if v is not None], window[-1]
    if now is None:
        return None
    if now >= known[0]:
        return 1 if round(now - np.percentile(known, plan.direction_percentile), 9) >= 0 else 2
    return 3 if round(now - median(known), 9) <= 0 else 2


def pairs(plan, forecasts, measurements):
    """{(lead, issue): row} for the usable pairs."""
    thresholds = plan.gauges[0].thresholds

    def usable(value):
        return value if value or plan.keep_zeros else None

    def measured(time):
        return usable(measurements.get(time))

    def extreme(values):
        return None if None in values else min(values) if plan.evaluation == "minima" else max(values)

    def range_of(value):
        return sum(value > threshold for threshold in thresholds)

    table = {}
    for lead in plan.leads:
        last, window = int(lead.hours), int(lead.window)
        steps = range(int(lead.start or last), last + 1)
        for issue, values in forecasts.items():
            valid, step = issue + HOUR * last, dict(enumerate(map(usable, values), 1)).get
            number = next((n for n, e in enumerate(plan.events) if e.begin <= valid <= e.end), None)
            f, o = extreme([step(k) for k in steps]), extreme([measured(issue + HOUR * k) for k in steps])
            if None in (number, f, o):
                continue
            now = measured(issue)
            if plan.case_method == "blfu":
                kind = 0 if now is None else 3 * range_of(now) + range_of(f) + 1
            else:
                way = direction(plan, values, last)
                kind = (way - 1) * (len(thresholds) + 1) + range_of(f) + 1 if way else 0
            row = {"forecast": f, "observed": o, "class": kind, "event": number, "valid": valid}
            near = [k for k in range(-window, window + 1) if k]
            fs = [f, *(step(last + k) for k in near if step(last + k) is not None)]
            os = [o, *(measured(valid + HOUR * k) for k in near if measured(valid + HOUR * k) is not None)]
            for n, threshold in enumerate(thresholds if plan.categorical else (), 1):
                row[f"cell_{n}"] = cell(plan, threshold, fs, os, now)
            table[last, issue] = row
        for number in range(len(plan.events)):
            group = [row for (hours, _), row in table.items() if hours == last and row["event"] == number]
            add_errors(plan, group, window, measured)
    return table


def cell(plan, threshold, fs, os, now):
    """1 hit, 2 false alarm, 3 miss, 4 correct negative, 0 left out."""
    f, o, (already,) = ([(v < threshold) == plan.below for v in side] for side in (fs, os, [now or 0]))
    if plan.strict and (now is None or already):
        return 0 if now is None else 4
    if o[0]:
        return 1 if any(f) else 3
    return 2 if f[0] and (all(f) or not any(o)) else 4


def add_errors(plan, group, window, measured):
    def observed(row, k):
        return measured(row["valid"] + HOUR * k) if k else row["observed"]

    for measure in plan.measures:
        if measure == "Lag":
            for row in group:
                shifts = [
                    k for k in range(-plan.lag_window, plan.lag_window + 1) if observed(row, k) is not None
                ]
                row["Lag"] = min(
                    (round((observed(row, k) - row["forecast"]) ** 2, 9), abs(k), k) for k in shifts
                )[2]
            continue
        costs = []
        for k in range(-window, window + 1):
            found = [
                error("LnQuot" if measure == "Quot" else measure, observed(r, k), r["forecast"])
                for r in group
            ]
            if sizes := [abs(e) for e in found if e is not None]:
                costs.append((round(sum(sizes) / len(sizes), 9), abs(k), k))
        for row in group:
            row[measure] = error(measure, observed(row, min(costs)[2] if costs else 0), row["forecast"])
