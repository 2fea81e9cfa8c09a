"""Proposes a plan that fits the data: formats, gauges, step, period, leads and thresholds."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np

from profound.arrays import FloatArray, IntArray
from profound.clock import HOUR, to_datetime
from profound.io.formats.batches import Label, Reading
from profound.io.formats.csv.words import VALUE_WORDS, heading_of
from profound.io.formats.detection import detect_format, format_of
from profound.io.ingest.hydrographs import in_reading_order, with_issue_times
from profound.io.ingest.inputs import gauge_series, read_files
from profound.io.ingest.selection import key_of
from profound.io.ingest.sources import files_of
from profound.job.plan import Columns, Event, Gauge, Lead, Role, RunPlan, Source, plan_for
from profound.job.settings import Quantity
from profound.messages import UserError, notes, say, warn
from profound.paths import input_files
from profound.spelling import as_in_file_name, has_word
from profound.text.units import measures, usual_unit

_USUAL_LEADS = (1, 2, 3, 6, 12, 18, 24, 36, 48, 72, 96, 120, 168, 240, 336, 480, 720, 1080, 1440, 2160)
_QUANTILES = (0.5, 0.9)
_ON_STEP_SHARE = 0.95
_PUNCTUAL_SHARE = 0.25

EXAMPLE = RunPlan(
    gauges=(Gauge("Musterpegel", (20.0, 60.0)),),
    leads=tuple(map(Lead, (1.0, 3.0, 6.0, 12.0, 24.0))),
    events=(Event(datetime(2024, 1, 1), datetime(2024, 12, 31, 23)),),
    measures=("AbsAbw", "ProAbw", "QuadAbw"),
    categorical=True,
    merged_ranges=(1,),
    forecasts=Source("input\\vhs.lila"),
    measurements=Source("input\\mes.lila"),
    statistics_folder="output\\",
    hydrograph_folder="output\\",
)


def propose(plan: RunPlan, quantity: Quantity | None) -> RunPlan:
    """Proposes a plan that fits the input files.

    `plan` names the inputs, and gives all that the data does not.
    """
    assert plan.forecasts and plan.measurements
    forecasts, leads, gaps, from_comment = _survey(plan, "forecast")
    measurements = _survey(plan, "measurement")[0]
    forecasts = _with_unit(forecasts, plan.forecasts_unit)
    measurements = _with_unit(measurements, plan.observations_unit)
    quantity = quantity or _quantity(forecasts, measurements)
    forecasts, measurements = (
        [x for x in side if x.quantity in (quantity, "")] for side in (forecasts, measurements)
    )
    marked = [label for label in forecasts if label.mark]
    plan = replace(
        plan,
        quantity=quantity,
        issue_from_comment=from_comment,
        step_hours=_step(leads, gaps) / HOUR,
        forecasts=replace(plan.forecasts, by_code=bool(marked) and all(label.code for label in marked)),
    )
    return _fitted(replace(plan, gauges=_gauges(plan, marked or forecasts, measurements)))


def source_for(path: str, columns: Columns) -> Source:
    """Gives the control file's entry for an input path, with the format that its first file has.

    A file that is not recognised is a table, if the settings name its `columns`.
    """
    files = input_files(Path(), path, stem=True)
    is_named = columns != Columns() and not detect_format(files[0], Path())
    form = "CSV" if is_named else format_of(files[0], Path())
    if form != "WSV":
        input_files(Path(), path)
    return Source(path if Path(path).is_absolute() else path.replace("/", "\\"), form, columns=columns)


def _survey(plan: RunPlan, role: Role) -> tuple[list[Label], Counter[int], Counter[int], bool]:
    """The series of that role; how often each lead occurs, and each gap between two values of a forecast;
    and whether issue times stand in comments."""
    source = plan.forecasts if role == "forecast" else plan.measurements
    assert source
    origins = ("vhs" if role == "forecast" else "mes", "mes+vhs")
    labels: dict[Label, None] = {}
    leads, gaps = Counter[int](), Counter[int]()
    for from_comment in (True, False) if source.format == "GMD" else (False,):
        reading = Reading(role, issue_from_comment=from_comment, columns=source.columns)
        with notes.collected() as remarks:
            for batch in read_files(files_of(plan, role), source.format, reading):
                fits = np.array([label.origin in origins for label in batch.labels], bool)
                batch = in_reading_order(batch.take(np.flatnonzero(fits[batch.pieces["label"]])))
                labels |= dict.fromkeys(batch.labels[index] for index in np.unique(batch.pieces["label"]))
                if role == "forecast":
                    batch = with_issue_times(batch)
                    lead = batch.time - np.repeat(batch.pieces["issue"], batch.pieces["length"])
                    leads.update(_counted(lead))
                    gaps.update(_counted(np.diff(lead)[np.diff(batch.time - lead) == 0]))
        if labels:
            break
    if not labels:
        raise UserError(say(f"init.no_{role}s", path=source.path), *remarks[:1])
    return list(labels), leads, gaps, from_comment or any(label.origin == "mes+vhs" for label in labels)


def _with_unit(labels: list[Label], unit: str) -> list[Label]:
    return [label._replace(unit=label.unit or usual_unit(unit)) for label in labels]


def _counted(seconds: IntArray) -> dict[int, int]:
    found, counts = np.unique(seconds[seconds > 0], return_counts=True)
    return dict(zip(found.tolist(), counts.tolist(), strict=True))


def _quantity(forecasts: list[Label], measurements: list[Label]) -> Quantity:
    stated = [
        {label.quantity or measures(label.unit) for label in side} - {""}
        for side in (forecasts, measurements)
    ]
    found = (stated[0] & stated[1]) or (stated[0] | stated[1])
    if len(found & {"Q", "W"}) != 1:
        notes.add(warn("init.quantity"))
    return "W" if "W" in found and "Q" not in found else "Q"


def _step(leads: Counter[int], gaps: Counter[int]) -> int:
    """The longest step of whole minutes on which nearly all forecast values lie.

    Forecasts issued at odd minutes do not shorten it below an hour, or below their values' own rhythm.
    """
    seconds, counts = np.array(list(leads), np.int64), np.array(list(leads.values()), np.int64)
    common = [lead for lead, _ in leads.most_common(50)]
    candidates = {*common, *np.gcd.accumulate(common or [HOUR]).tolist(), 60}
    fitting = (
        step
        for step in candidates
        if step % 60 == 0 and counts[seconds % step == 0].sum() >= _ON_STEP_SHARE * counts.sum()
    )
    longest = int(max(fitting, default=HOUR))
    rhythm = math.gcd(HOUR, gaps.most_common(1)[0][0] if gaps else HOUR)
    is_kept = rhythm % 60 == 0 and counts[seconds % rhythm == 0].sum() >= _PUNCTUAL_SHARE * counts.sum()
    return max(longest, rhythm) if is_kept else longest


def _gauges(plan: RunPlan, forecasts: list[Label], measurements: list[Label]) -> tuple[Gauge, ...]:
    assert plan.forecasts and plan.measurements
    formats = plan.forecasts.format, plan.measurements.format
    fields = ("name",) if formats == ("LILA", "LILA") else ("name", "code", "alias")
    known: dict[str, Label] = {}
    for label in sorted(measurements, key=lambda label: bool(label.mark)):
        for name in _names(label, fields):
            known.setdefault(name, label)
    by_file = {owner.name: label for label in measurements if (owner := _owner(label, forecasts))}
    by_file |= {label.name: owner for label in forecasts if (owner := _owner(label, measurements))}
    gauges: dict[str, Gauge] = {}
    alone = set()
    for label in forecasts:
        names = _names(label, fields)
        measured = next((known[name] for name in names if name in known), by_file.get(label.name))
        if measured is None:
            alone.add(label.name)
            continue
        by_measurement = formats[0] != "LILA" and (formats[1] == "LILA" or formats[0] == "WSV")
        name = (
            measured.name if (by_measurement or label.is_unnamed) and not measured.is_unnamed else label.name
        )
        sides = list(zip((label, measured), formats, strict=True))
        own = [_designation(one, form, name) for one, form in sides]
        code = next((one.code for one, form in sides if form == "GMD"), "")
        gauges.setdefault(name, Gauge(name, (), (), "" if plan.forecasts.by_code else own[0], own[1], code))
    if not gauges:
        names = sorted({label.name for label in measurements})
        raise UserError(say("init.no_gauge", forecasts=sorted(alone), measurements=names))
    if alone:
        notes.add(warn("init.left_out", names=sorted(alone)))
    return tuple(gauges.values())


def _names(label: Label, fields: Sequence[str]) -> list[str]:
    """An alias that is a heading such as `Value` says nothing of the gauge."""
    is_heading = heading_of(label.alias).word in VALUE_WORDS
    telling = [field for field in fields if field != "alias" or not is_heading]
    return list(filter(None, (label.name, *(key_of(getattr(label, field)) for field in telling))))


def _owner(label: Label, others: list[Label]) -> Label | None:
    """For a file that names no gauge: the one with the longest name or code in its name, or the only one."""
    if not label.is_unnamed:
        return None
    words = as_in_file_name(label.name)
    fitting = [
        (len(n), x) for x in others for n in (x.name, x.code) if n and has_word(words, as_in_file_name(n))
    ]
    if fitting:
        return max(fitting, key=lambda one: one[0])[1]
    return others[0] if len({x.code or x.name for x in others}) == 1 else None


def _designation(label: Label, form: str, name: str) -> str:
    """Files that name no gauge need none, so that tomorrow's file may have another name."""
    if form == "GMD":
        return label.alias
    return "" if form == "LILA" or label.name == name or label.is_unnamed else label.name


def _fitted(plan: RunPlan) -> RunPlan:
    gauges, times, steps = [], [], set[int]()
    for gauge, forecasts, measurements, _ in gauge_series([plan_for(plan, gauge) for gauge in plan.gauges]):
        valid = np.repeat(forecasts.issue, forecasts.length) + forecasts.step * plan.step
        measured = measurements.usable(keep_zeros=plan.keep_zeros)
        paired = ~np.isnan(measured.at(valid)) & ((forecasts.value != 0) | plan.keep_zeros)
        if not paired.any():
            notes.add(warn("init.left_out", names=[gauge.name]))
            continue
        gauges.append(replace(gauge, thresholds=_thresholds(measured.value)))
        times += [int(valid[paired].min()), int(valid[paired].max())]
        steps.update(np.unique(forecasts.step[paired]).tolist())
    if not gauges:
        raise UserError(say("init.no_overlap"))
    event = Event(to_datetime(min(times) // HOUR * HOUR), to_datetime(-(-max(times) // HOUR) * HOUR))
    leads = tuple(Lead(step * plan.step / HOUR) for step in _some_steps(sorted(steps), plan.step))
    return replace(plan, gauges=tuple(gauges), events=(event,), leads=leads)


def _some_steps(steps: Sequence[int], step: int) -> list[int]:
    """The first, the last, and those that lie nearest to the usual lead times between them."""
    usual = [hours * HOUR / step for hours in _USUAL_LEADS if steps[0] <= hours * HOUR / step <= steps[-1]]
    nearest = {steps[int(np.abs(np.array(steps) - wanted).argmin())] for wanted in usual}
    return list(steps) if len(steps) <= 6 else sorted({steps[0], steps[-1], *nearest})


def _thresholds(values: FloatArray) -> tuple[float, float]:
    low, high = np.quantile(values, _QUANTILES).tolist()
    for digits in (3, 4, 6):
        rounded = float(f"{low:.{digits}g}"), float(f"{high:.{digits}g}")
        if rounded[0] < rounded[1]:
            return rounded
    return rounded[0], max(float(f"{values.max():.6g}"), round(rounded[0] + 1, 6))
