"""Gives each row of a table its series, from the columns that tell series apart."""

import re
from collections.abc import Mapping

import numpy as np

from profound.arrays import IntArray, run_starts
from profound.io.formats.batches import Label, Reading
from profound.io.formats.csv.columns import TableLayout
from profound.io.formats.csv.words import IMPLIED_UNITS, heading_of
from profound.messages import Place, notes, warn
from profound.text.cells import Cells
from profound.text.files import refusal
from profound.text.times import NO_ZONE
from profound.text.units import quantity_of, usual_unit
from profound.text.zones import Zone, named_zone

_LABEL_COLUMNS = ("gauge", "code", "site", "unit", "quantity", "member", "parameter", "zone")
_MEASURE = re.compile(r"/measures/.*-([a-z]+)-[a-z]+-[0-9]+-([A-Za-z0-9]+)-[a-z]+$")


def row_labels(
    cells: Cells, rows: IntArray, table: TableLayout, zone: IntArray, reading: Reading
) -> tuple[IntArray, list[Label]]:
    """Gives which kind of series each row is of, and the labels.

    These are the labels of all kinds for one column of values after another.
    """
    numbers = [*(table.columns[role] for role in _LABEL_COLUMNS if role in table.columns), *table.traits]
    found = {number: cells.distinct_in(rows, number) for number in numbers}
    keys = [zone, *(codes for codes, _ in found.values())]
    starts = run_starts(*keys)
    which = np.zeros(len(starts), np.int64)
    examples = which[:0]
    for key in keys:
        rank = np.unique(key[starts], return_inverse=True)[1]
        _, examples, which = np.unique(which * len(starts) + rank, return_index=True, return_inverse=True)
    labels = []
    for column, label in table.values.items():
        implied = IMPLIED_UNITS.get(heading_of(table.header[column]).word, {}) if column >= 0 else {}
        for row in starts[examples].tolist():
            texts = {number: words[codes[row]] for number, (codes, words) in found.items()}
            one = _completed(label, table, texts, int(zone[row]))
            if not one.name:
                raise refusal(cells.place(rows[row]), "csv.no_gauge")
            zone_name = texts.get(table.columns.get("zone", -1))
            if zone_name and one.zone is None and not one.local_zone and not reading.is_zone_given:
                notes.once(warn("csv.unknown_zone", found=zone_name).at(cells.place(rows[row])))
            if implied and not one.unit:
                one = one._replace(unit=implied.get(one.quantity, ""))
                if not one.quantity and not reading.is_unit_given:
                    notes.once(warn("csv.implied_unit").at(Place(cells.chunk.file)))
            labels.append(one)
    return np.repeat(which, np.diff(starts, append=len(rows))), labels


def _completed(label: Label, table: TableLayout, texts: Mapping[int, str], offset: int) -> Label:
    said = {role: texts[number] for role, number in table.columns.items() if texts.get(number)}
    for number in table.traits:  # the Environment Agency's address of a series ends in its quantity and unit
        if measure := _MEASURE.search(texts[number]):
            said = {"parameter": measure[1], "unit": measure[2]} | said
    unit, parameter = usual_unit(said.get("unit", "")) or label.unit, said.get("parameter", label.parameter)
    if stated := said.get("quantity"):
        quantity = quantity_of("", stated) or stated
    elif said.keys() & {"unit", "parameter"}:
        quantity = quantity_of(unit, parameter) or label.quantity
    else:
        quantity = label.quantity or quantity_of(unit, parameter)
    zone = ("zone" in said and named_zone(said["zone"])) or table.zones.get("time", Zone())
    traits = dict(label.traits) | {name: texts[number] or "-" for number, name in table.traits.items()}
    return label._replace(
        name=said.get("gauge") or said.get("code") or said.get("site") or label.name,
        code=said.get("code", label.code),
        quantity=quantity,
        unit=unit,
        zone=None if offset == NO_ZONE else offset,
        local_zone=zone.local if offset == NO_ZONE else "",
        member=said.get("member", label.member),
        parameter=parameter,
        traits=tuple(traits.items()),
        is_counted="time" not in table.columns,
    )
