"""Turns tidy frames into the batches that the readers yield."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from profound import limits
from profound.arrays import FloatArray, IntArray, run_starts
from profound.io.formats.batches import Batch, Label, make_batch, merge
from profound.io.formats.float32 import shortest
from profound.io.ingest.clocks import as_stated, stated_for
from profound.io.ingest.selection import has_role, select
from profound.job.plan import GaugePlan, Plan, Role, Source
from profound.job.resolver import read_alike
from profound.messages import UserError, say
from profound.text.numbers import MISSING_NUMBERS, is_fill_value
from profound.text.times import NO_TIME
from profound.text.units import quantity_of, usual_unit

_SOURCE = Source("", "CSV")
_NAMES: dict[Role, str] = {"forecast": "forecasts", "measurement": "observations"}
_TRAITS = ("model", "ensemble", "scenario", "river", "statistic")
_MARKS = ("station", "parameter", "variable", "quantity", "member", "unit", *_TRAITS)
_TIMES = {"forecasts": ("issue_time", "valid_time"), "observations": ("time",)}


def has_zones(plan: Plan, forecasts: pd.DataFrame | None, observations: pd.DataFrame | None) -> bool:
    """Tells whether the frames' times have a zone.

    Refuses a frame that lacks a column, or whose times are no times.
    """
    zoned, placed = set(), set()
    for (role, name), frame in zip(_NAMES.items(), (forecasts, observations), strict=True):
        if frame is None:
            continue
        if absent := [need for need in ("station", *_TIMES[name], "value") if need not in frame.columns]:
            raise UserError(say("api.columns", frame=name, columns=absent))
        for column in _TIMES[name]:
            if not pd.api.types.is_datetime64_any_dtype(frame[column]) or frame[column].isna().any():
                raise UserError(say("api.times", frame=name, column=column))
        own = {frame[column].dt.tz is not None for column in _TIMES[name]}
        zoned |= own
        placed |= {True} if own == {False} and stated_for(plan, role)[0] else own
    if True in zoned and False in placed:
        raise UserError(say("csv.some_zones"))
    return True in zoned


def _seconds(times: "pd.Series[pd.Timestamp]") -> IntArray:
    index = pd.DatetimeIndex(times)
    naive = index.tz_convert(None) if index.tz else index
    return naive.round("s").to_numpy().astype("datetime64[s]").astype(np.int64)


def _values(column: "pd.Series[float]", name: str) -> FloatArray:
    """A float32 stands for the decimal that it prints as. Merely widened, 2.3 would stay under 2.3."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        column = pd.Series(np.asarray(column))
    try:
        numbers = pd.to_numeric(column.infer_objects())
        value = numbers.to_numpy(np.float64, copy=True, na_value=np.nan)
    except (ValueError, TypeError) as error:
        raise UserError(say("api.values", frame=name)) from error
    held = getattr(numbers.dtype, "numpy_dtype", getattr(numbers.dtype, "subtype", numbers.dtype))
    if held == np.float32:
        value = shortest(value)
    elif held == np.float16:
        value = value.astype(np.float16).astype(str).astype(np.float64)
    value[np.isin(value, MISSING_NUMBERS) | is_fill_value(value)] = np.nan
    if (np.abs(value) > limits.LARGEST_VALUE).any():
        raise UserError(say("api.values", frame=name))
    return value


def _text(cell: object) -> str:
    """pandas makes floats of the whole numbers in a column that has a gap."""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell).strip()


def _series_in(frame: pd.DataFrame) -> list[tuple[dict[str, str], IntArray]]:
    """Each combination of the columns that tell series apart, and its rows."""
    codes, texts = {}, {}
    for column in frame.columns:
        if (mark := str(column).lower()) in _MARKS:
            codes[mark], cells = pd.factorize(frame[column])
            texts[mark] = [*map(_text, cells), ""]  # an empty cell has the code -1
    if len(set(texts["station"]) - {""}) > limits.STATIONS:  # before the rows are grouped, which is slow
        raise UserError(say("input.stations", limit=limits.STATIONS))
    groups = pd.DataFrame(codes).groupby(list(codes), sort=False).indices.values()
    return [
        ({mark: texts[mark][codes[mark][rows[0]]] for mark in codes}, np.asarray(rows)) for rows in groups
    ]


def _label(marks: dict[str, str], role: Role, is_zoned: bool, has_one_unit: bool) -> Label:
    """A unit that all rows share tells none apart, and is left to the check against the plan's quantity."""
    unit = usual_unit(marks.get("unit", ""))
    named = (marks.get(column, "") for column in ("parameter", "variable", "quantity"))
    parameter = " ".join(dict.fromkeys(filter(None, named)))
    return Label(
        marks["station"],
        "vhs" if role == "forecast" else "mes",
        quantity_of("" if has_one_unit and not parameter else unit, parameter),
        unit,
        0 if is_zoned else None,
        member=marks.get("member", ""),
        parameter=parameter,
        traits=tuple((trait, marks[trait] or "-") for trait in _TRAITS if trait in marks),
    )


def batches_of(frame: pd.DataFrame, plans: Sequence[GaugePlan], role: Role) -> dict[str, Batch]:
    """Gives each gauge's rows by its name, chosen as among the series of a file."""
    name = _NAMES[role]
    value, times = _values(frame["value"], name), frame[_TIMES[name][-1]]
    time = _seconds(times)
    issue = _seconds(frame["issue_time"]) if role == "forecast" else np.full(len(time), NO_TIME)
    series = _series_in(frame)
    has_one_unit = len({marks.get("unit") for marks, _ in series}) == 1
    found: dict[Label, list[IntArray]] = {}
    for marks, rows in series:
        found.setdefault(_label(marks, role, times.dt.tz is not None, has_one_unit), []).append(rows)

    def batch_of(label: Label) -> Batch:
        rows = np.sort(np.concatenate(found[label]))
        starts = run_starts(issue[rows])
        pieces = {"issue": issue[rows][starts], "line": rows[starts]}
        length = np.diff(starts, append=len(rows))
        return make_batch([label], time[rows], value[rows], ("",), label=0, length=length, **pieces)

    batches: dict[str, Batch] = {}
    for group in read_alike(plans):
        labels = [label for label in found if has_role(label, role, group[0], _SOURCE)]
        names = sorted({label.name for label in labels})
        for gauge, own in select(group, [plan.gauge for plan in plans], role, _SOURCE, labels, names).items():
            batches[gauge] = as_stated(merge(list(map(batch_of, own))), group[0], role)
    return batches


def is_between_steps(forecasts: Batch, step: int) -> bool:
    """Tells whether any value lies off the plan's steps."""
    lead = forecasts.time - np.repeat(forecasts.pieces["issue"], forecasts.pieces["length"])
    return bool((lead % step).any())
