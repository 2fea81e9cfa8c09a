"""Writes hydrographs as lines of LILA, CSV, WSV, ZRXP and PI-XML."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from html import escape

import numpy as np

from profound.clock import HOUR, time_text, to_datetime
from profound.formats.cells import as_cell
from profound.formats.numbers import number_texts
from profound.formats.pixml import NAMESPACE
from profound.formats.series import Hydrograph, Label
from profound.formats.times import NO_TIME, time_texts, zone_text

_ROWS_AT_ONCE = 50_000


def exact_time(seconds: int) -> str:
    return time_text(seconds) + (f":{seconds % 60:02}" if seconds % 60 else "")


def value_rows(
    series: Sequence[Hydrograph],
    spell: Callable[[int], str],
    missing: str,
    between: str = ";",
    end: str = ";",
) -> Iterator[str]:
    """A line per time, for series that share their times."""
    for start in range(0, len(series[0].time), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        columns = [
            time_texts(series[0].time[rows], spell),
            *(number_texts(one.value[rows], missing) for one in series),
        ]
        yield from [line + end for line in map(between.join, zip(*columns, strict=True))]


def _interval(series: Hydrograph) -> int:
    return int(np.gcd.reduce(series.time - series.time[0]))


def lila_block(series: Sequence[Hydrograph], step: int = 0) -> Iterator[str]:
    """A block with a column for each series. They share their times."""
    step = step or _interval(series[0])
    labels = [one.label for one in series]
    keys = {
        "Station": [label.name for label in labels],
        "Stationskennung": [label.code for label in labels],
        "Datenart": [label.quantity for label in labels],
        "Dimension": [label.unit.replace("m3/s", "cbm/s") or "-" for label in labels],
        "Zeitintervall": [f"{step // HOUR:02}:{step % HOUR // 60:02}" if step else "-"] * len(series),
        "Zeitzone": ["" if label.zone is None else zone_text(label.zone) for label in labels],
        "Datenursprung": [label.origin for label in labels],
        "Vorhersagezeitpunkt": ["" if one.issue == NO_TIME else exact_time(one.issue) for one in series],
        "Kommentar": [one.comment for one in series],
    }
    for key, values in keys.items():
        if any(values):
            yield ";".join([key, *("-" if value in ("", "-") else as_cell(value) for value in values), ""])
    yield from value_rows(series, exact_time, "-")


def lila_lines(series: Iterable[Hydrograph]) -> Iterator[str]:
    """A forecast gets a row at its issue time, which is where profound.exe looks for it."""
    for one in series:
        if one.issue != NO_TIME and one.issue < one.time[0]:
            one = replace(one, time=np.append(one.issue, one.time), value=np.append(np.nan, one.value))
        yield from lila_block([one])


def csv_lines(series: Iterable[Hydrograph], labels: Sequence[Label]) -> Iterator[str]:
    """The long shape. Further columns appear only where a series needs them."""
    extras = {"Einheit": "unit", "Datenart": "quantity", "Parameter": "parameter", "Member": "member"}
    extras = {head: name for head, name in extras.items() if any(getattr(label, name) for label in labels)}
    if len({label.quantity for label in labels}) < 2:
        extras.pop("Datenart", None)
    is_forecast = any("vhs" in label.origin for label in labels)
    yield ";".join(["Pegel", *["VZP"] * is_forecast, "Datum", "Wert", *extras])
    for one in series:
        spell = _zoned(one.label.zone)
        start = "".join(
            f"{cell};" for cell in [as_cell(one.label.name), *([spell(one.issue)] if is_forecast else [])]
        )
        end = "".join(f";{as_cell(getattr(one.label, name))}" for name in extras.values())
        yield from (start + line for line in value_rows([one], spell, "-9999", end=end))


def _zoned(zone: int | None) -> Callable[[int], str]:
    if zone is None:
        return exact_time
    offset = f"{'-' if zone < 0 else '+'}{abs(zone) // HOUR:02}:{abs(zone) % HOUR // 60:02}"
    return lambda seconds: to_datetime(seconds).isoformat() + offset


def _list_time(seconds: int) -> str:
    """Midnight is hour 24 of the day before."""
    midnight = seconds % (24 * HOUR) == 0
    t = to_datetime(seconds - HOUR * midnight)
    return f" {t.year} {t.month:2} {t.day:2} {t.hour + midnight:2} {t.minute:2}"


def wsv_lines(series: Iterable[Hydrograph]) -> Iterator[str]:
    """A WAVOS list for each forecast, and PEGELONLINE days for measurements."""
    for one in series:
        if one.issue == NO_TIME:
            yield from _wsv_days(one)
            continue
        yield f"{_list_time(one.issue)}  {one.label.code}"
        texts = zip(time_texts(one.time, _list_time), number_texts(one.value, "-9999"), strict=True)
        yield from (f"{time} {value:>6}" for time, value in texts)


def _wsv_days(series: Hydrograph) -> Iterator[str]:
    label, day = series.label, ""
    values = [text.replace(".", ",") for text in number_texts(series.value, "XXX,XXX")]
    for time, value in zip(series.time.tolist(), values, strict=True):
        date, clock = time_text(time - 1)[:10], time_text(time)[11:].replace("00:00", "24:00")
        if date != day:
            number, unit = label.alias or label.code or "-", label.unit or "-"
            yield from [
                date,
                "-",
                "-",
                label.name,
                number,
                f"{label.quantity}_O",
                unit,
                "-",
                date,
                "-",
                "PNP",
                "-",
            ]
        day = date
        yield f"{clock}#{value}"


def _compact(seconds: int) -> str:
    return re.sub(r"\D", "", to_datetime(seconds).isoformat())


def _parameter(label: Label) -> str:
    return label.parameter or label.quantity


def zrxp_lines(series: Iterable[Hydrograph]) -> Iterator[str]:
    for one in series:
        label, is_forecast = one.label, one.issue != NO_TIME
        zone = "" if label.zone is None else zone_text(label.zone)
        items = {
            "SNAME": label.name,
            "SANR": label.code,
            "CNAME": _parameter(label),
            "CUNIT": label.unit,
            "TZ": zone,
        }
        yield "#" + "".join(
            f"{key}{re.sub(r'[|;][*][|;]', ' ', value)}|*|" for key, value in items.items() if value
        )
        member = "_".join(label.member.split()) or "0" * is_forecast
        yield f"#RINVAL-777|*|LAYOUT(timestamp{',forecast' * is_forecast}{',member' * bool(member)},value)|*|"
        start = f"{_compact(one.issue)} " if is_forecast else ""
        yield from (
            start + line for line in value_rows([one], _compact, "-777", f" {member} " if member else " ", "")
        )


def _date_and_time(seconds: int) -> str:
    return 'date="{}" time="{}"'.format(*to_datetime(seconds).isoformat().split("T"))


def pixml_lines(series: Iterable[Hydrograph], zone: int | None) -> Iterator[str]:
    """The file has one time zone, to which every series that states another is moved."""
    yield from ['<?xml version="1.0" encoding="UTF-8"?>', f'<TimeSeries xmlns="{NAMESPACE}" version="1.2">']
    if zone is not None:
        yield f"  <timeZone>{zone / HOUR}</timeZone>"
    for one in series:
        label = one.label
        shift = 0 if zone is None or label.zone is None else zone - label.zone
        one, step = replace(one, time=one.time + shift), _interval(one)
        regular = step and (np.diff(one.time) == step).all()
        member = "ensembleMemberIndex" if label.member.isdigit() else "ensembleMemberId"
        yield from ["  <series>", "    <header>", _element("type", "instantaneous")]
        yield from [
            _element("locationId", label.code or label.name),
            _element("parameterId", _parameter(label)),
        ]
        yield from [_element("ensembleId", "main"), _element(member, label.member)] if label.member else []
        yield (
            f'      <timeStep unit="second" multiplier="{step}"/>'
            if regular
            else '      <timeStep unit="nonequidistant"/>'
        )
        dates = {"startDate": one.time[0], "endDate": one.time[-1]}
        dates |= {} if one.issue == NO_TIME else {"forecastDate": one.issue + shift}
        yield from (f"      <{name} {_date_and_time(time)}/>" for name, time in dates.items())
        yield from [
            _element("missVal", "NaN"),
            _element("stationName", label.name),
            _element("units", label.unit),
        ]
        yield "    </header>"
        yield from (
            f"    <event {line}" for line in value_rows([one], _date_and_time, "NaN", ' value="', '"/>')
        )
        yield "  </series>"
    yield "</TimeSeries>"


def _element(name: str, text: str) -> str:
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return f"      <{name}>{escape(printable, quote=False)}</{name}>"
