"""Writes the time series of Delft-FEWS's PI-XML."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from html import escape

import numpy as np

from profound.clock import HOUR, clock_shift, to_datetime
from profound.io.formats.batches import Hydrograph, Label
from profound.io.formats.pixml.reader import NAMESPACE, STEP_UNITS
from profound.io.formats.rows import interval_of, parameter_of, value_rows
from profound.text.times import NO_TIME


def _date_and_time(seconds: int) -> str:
    return 'date="{}" time="{}"'.format(*to_datetime(seconds).isoformat().split("T"))


def pixml_lines(series: Iterable[Hydrograph], zone: int | None) -> Iterator[str]:
    """Yields the lines of a PI-XML file.

    The file has one time zone, to which every series that states another is moved.
    """
    yield from ['<?xml version="1.0" encoding="UTF-8"?>', f'<TimeSeries xmlns="{NAMESPACE}" version="1.2">']
    if zone is not None:
        yield f"  <timeZone>{zone / HOUR}</timeZone>"
    steps: dict[Label, int] = {}
    for one in series:
        label, traits = one.label, {key: value for key, value in one.label.traits if value != "-"}
        shift = clock_shift(label.zone, zone)
        one, step = replace(one, time=one.time + shift), interval_of(one)
        if given := re.fullmatch(r"([0-9]+)(d|h|min|s)", traits.get("timeStep", "")):
            step = int(given[1]) * STEP_UNITS[given[2]]
        # The step is part of a series' identity, so the forecasts of one series never state two.
        regular = given or (
            step and (np.diff(one.time) == step).all() and steps.setdefault(label, step) == step
        )
        parameter, qualifier = parameter_of(label), traits.get("qualifierId", "")
        member = "ensembleMemberIndex" if label.member.isdigit() else "ensembleMemberId"
        yield from ["  <series>", "    <header>", _element("type", traits.get("type", "instantaneous"))]
        if "moduleInstanceId" in traits:
            yield _element("moduleInstanceId", traits["moduleInstanceId"])
        yield _element("locationId", label.code or label.name)
        yield _element("parameterId", parameter.removesuffix(f"/{qualifier}") if qualifier else parameter)
        yield from (_element("qualifierId", part) for part in qualifier.split("/") if qualifier)
        if label.member or "ensembleId" in traits:
            yield _element("ensembleId", traits.get("ensembleId", "main"))
        if label.member:
            yield _element(member, label.member)
        spacing = f'unit="second" multiplier="{step}"' if regular else 'unit="nonequidistant"'
        yield f"      <timeStep {spacing}/>"
        dates = {"startDate": one.time[0], "endDate": one.time[-1]}
        dates |= {} if one.issue == NO_TIME else {"forecastDate": one.issue + shift}
        yield from (f"      <{name} {_date_and_time(time)}/>" for name, time in dates.items())
        yield _element("missVal", "NaN")
        yield _element("stationName", label.name)
        yield _element("units", label.unit)
        yield "    </header>"
        for line in value_rows([one], _date_and_time, "NaN", ' value="', '"/>'):
            yield f"    <event {line}"
        yield "  </series>"
    yield "</TimeSeries>"


def _element(name: str, text: str) -> str:
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return f"      <{name}>{escape(printable, quote=False)}</{name}>"
