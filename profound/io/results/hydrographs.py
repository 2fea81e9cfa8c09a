"""The hydrograph files of a gauge and event (manual 2.1), in LILA, GMD and HMZ."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from profound import limits
from profound.arrays import FloatArray, IntArray
from profound.clock import hours_text, time_text
from profound.io.formats.batches import Hydrograph, Label
from profound.io.formats.gmd.layout import Layout
from profound.io.formats.gmd.writer import gmd_block
from profound.io.formats.lila.blocks import lila_block
from profound.io.formats.rows import value_rows
from profound.io.results.headings import row
from profound.io.results.names import hydrograph_file, period_text
from profound.io.results.ranks import DECIMALS_OF_CASES
from profound.job.plan import Event, GaugePlan, Plan
from profound.messages import UserError, say
from profound.methods.pairs.cases import case_classes, case_numbers
from profound.methods.pairs.errors import error_unit
from profound.methods.pairs.pairing import observed_values
from profound.methods.pairs.series import Measurements, Reference, without_zeros
from profound.methods.pairs.table import Pairs
from profound.text.cells import as_cell
from profound.text.files import encode_lines


def check_size(plan: Plan) -> None:
    """Refuses an event whose hydrograph file would have too many rows."""
    for event in plan.events if plan.hydrograph_formats else ():
        begin, end = event.seconds
        if (end - begin) // plan.step >= limits.ROWS_PER_HYDROGRAPH:
            raise UserError(
                say("run.long_hydrograph", event=period_text(event), limit=limits.ROWS_PER_HYDROGRAPH)
            )


def hydrograph_files(
    plan: GaugePlan,
    stem: str,
    pairs: Pairs,
    measurements: Measurements,
    reference: Reference,
    layout: Layout | None,
) -> Iterator[tuple[str, bytes]]:
    """Gives the name and content of a gauge's hydrograph file for each event and format.

    GMD needs a `layout`.
    """
    for event in dict.fromkeys(plan.events if plan.hydrograph_formats else ()):
        series = _series(plan, event, pairs, measurements, reference)
        for form in ("LILA", "HMZ", "GMD"):
            if form in plan.hydrograph_formats and (layout or form != "GMD"):
                yield hydrograph_file(stem, event, form), encode_lines(_lines(form, plan, series, layout))


def _lines(form: str, plan: GaugePlan, series: list[Hydrograph], layout: Layout | None) -> Iterator[str]:
    if form == "LILA":
        yield from lila_block(series, plan.step)
    elif form == "HMZ":
        yield row("Datum", *(as_cell(one.comment) for one in series))
        yield from value_rows(series, time_text, "-9999")
    elif layout:
        for one in (one for one in series if not one.comment.startswith("Fall")):
            label = one.label._replace(name=one.comment, code=plan.gauge.code or plan.gauge.name.upper())
            yield from gmd_block(replace(one, label=label, comment=plan.gauge.name), layout, plan.step)


def _series(
    plan: GaugePlan, event: Event, pairs: Pairs, measurements: Measurements, reference: Reference
) -> list[Hydrograph]:
    begin, end = event.seconds
    leads = {f"{hours_text(lead.seconds)}h": pairs.valid_in(lead.seconds, begin, end) for lead in plan.leads}
    time = np.unique(
        np.concatenate([np.arange(begin, end + 1, plan.step), *(own.valid for own in leads.values())])
    )
    label = Label(plan.gauge.name, "vhs", plan.quantity, reference.unit, reference.zone, plan.gauge.code)

    def series(name: str, unit: str, valid: IntArray, values: FloatArray) -> Hydrograph:
        spread = np.full(len(time), np.nan)
        spread[np.searchsorted(time, valid)] = values
        return Hydrograph(label._replace(unit=unit), time, spread, comment=name)

    # The extreme of a range that holds an unusable zero is stored as 0, which is no value to draw.
    zeros = plan.keep_zeros or plan.evaluation == "standard"
    measured = without_zeros(observed_values(plan, plan.leads[0], measurements, time), zeros)
    found = [Hydrograph(label._replace(origin="mes"), time, measured, comment="Messung")]
    for name, own in leads.items():
        found.append(series(f"VHS {name}", reference.unit, own.valid, without_zeros(own["forecast"], zeros)))
    for measure in plan.measures if plan.hydrograph_errors else ():
        unit = error_unit(measure, reference.unit)
        for name, own in leads.items():
            found.append(series(f"{measure} {name}", unit, own.valid, own[measure].round(DECIMALS_OF_CASES)))
    for name, own in leads.items() if plan.hydrograph_cases else ():
        cases = case_numbers(own["class"], case_classes(plan))
        has_value = ~np.isnan(without_zeros(own["forecast"], plan.keep_zeros))
        drawn = np.where(has_value & ((cases > 0) | own["usable"]), cases, np.nan)
        found.append(series(f"Fall {name}", "", own.valid, drawn))
    return found
