"""Reads the time series of Delft-FEWS's PI-XML as a stream, and writes them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from html import escape
from pathlib import Path
from xml.parsers import expat

import numpy as np

from profound import limits
from profound.clock import HOUR, hours_to_seconds, to_datetime
from profound.formats.rows import interval_of, parameter_of, value_rows
from profound.formats.series import Batch, Hydrograph, Label, Reading, make_batch
from profound.messages import Message, Place, UserError, say
from profound.text.arrow import strings
from profound.text.files import read_blocks
from profound.text.numbers import is_number, to_numbers
from profound.text.times import NO_TIME, NO_ZONE, parse_time, parse_zone
from profound.text.units import quantity_of, usual_unit

NAMESPACE = "http://www.wldelft.nl/fews/PI"
_EVENT = {f"{NAMESPACE} event", "event"}
_TEXTS = {
    *(
        "timeZone",
        "daylightSavingObservingTimeZone",
        "locationId",
        "stationName",
        "parameterId",
        "qualifierId",
    ),
    *("ensembleMemberIndex", "ensembleMemberId", "missVal", "units"),
}
_UNRELIABLE = {"6", "7", "8", "9"}
_DEEPEST = 50


@dataclass
class _Series:
    line: int
    start: int
    texts: dict[str, str] = field(default_factory=dict)
    issue: int = NO_TIME


@dataclass
class _Handler:
    """Collects what the parser has met since the last batch."""

    file: Path
    parser: expat.XMLParserType
    zone: int | None = None
    depth: int = 0
    records: int = 0
    text: list[str] = field(default_factory=list)
    series: list[_Series] = field(default_factory=list)
    events: list[tuple[str, str, int]] = field(default_factory=list)

    def fault(self, message: Message, line: int = 0) -> UserError:
        return UserError(message.at(Place(self.file, line or self.parser.CurrentLineNumber)))

    def start(self, name: str, attributes: dict[str, str]) -> None:
        self.depth += 1
        if name in _EVENT and self.series:
            get = attributes.get
            value = "" if get("flag") in _UNRELIABLE else get("value", "")
            self.events.append((f"{get('date')} {get('time')}", value, self.parser.CurrentLineNumber))
            return
        tag = name.removeprefix(f"{NAMESPACE} ")
        if (self.depth == 1 and tag != "TimeSeries") or self.depth > _DEEPEST or tag == "event":
            raise self.fault(say("pixml.element", found=tag))
        if tag == "series":
            self.series.append(_Series(self.parser.CurrentLineNumber, len(self.events)))
        elif tag == "forecastDate" and self.series:
            text = f"{attributes.get('date')} {attributes.get('time')}"
            self.series[-1].issue = self.time(text, self.parser.CurrentLineNumber)
        elif tag in _TEXTS:
            self.text = []
            self.parser.CharacterDataHandler = self.text.append

    def end(self, name: str) -> None:
        self.depth -= 1
        if name in _EVENT or (tag := name.removeprefix(f"{NAMESPACE} ")) not in _TEXTS:
            return
        self.parser.CharacterDataHandler = None
        text, self.text = "".join(self.text).strip(), []
        if tag.lower().endswith("timezone"):
            in_hours = is_number(text) and abs(float(text.replace(",", "."))) <= 14
            self.zone = hours_to_seconds(float(text.replace(",", "."))) if in_hours else parse_zone(text)
            if tag != "timeZone" or (text and self.zone is None):
                raise self.fault(say("input.zone", found=text))
        elif self.series:
            texts = self.series[-1].texts
            texts[tag] = f"{texts[tag]}/{text}"[:1000] if tag in texts else text

    def time(self, text: str, line: int) -> int:
        seconds, zone = parse_time(text)
        if seconds == NO_TIME or zone != NO_ZONE:
            raise self.fault(say("input.time", found=text), line)
        return seconds

    def label(self, series: _Series) -> Label:
        get = series.texts.get
        name = get("stationName") or get("locationId")
        if not name:
            raise self.fault(say("pixml.no_name"), series.line)
        unit, parameter = usual_unit(get("units", "")), get("parameterId", "")
        return Label(
            name,
            "mes" if series.issue == NO_TIME else "vhs",
            quantity_of(unit, parameter),
            unit,
            self.zone,
            get("locationId", ""),
            member=get("ensembleMemberIndex") or get("ensembleMemberId", ""),
            parameter=f"{parameter}/{get('qualifierId')}" if get("qualifierId") else parameter,
        )

    def missing(self, series: _Series) -> float:
        text = series.texts.get("missVal") or "NaN"
        if not is_number(text) and text.lower() != "nan":
            raise self.fault(say("input.number", found=text), series.line)
        return float(text.replace(",", "."))

    def flush(self, *, final: bool) -> Batch:
        """The last series stays open, since its header or its events may go on."""
        last = self.series[-1:] if not final else []
        done = self.series if final or last[0].start < len(self.events) else self.series[:-1]
        events, lengths = (
            self.events,
            np.diff([s.start for s in done], append=len(self.events)).astype(np.int64),
        )
        stamps = {text: self.time(text, line) for text, line in {e[0]: e[2] for e in events}.items()}
        missing = np.repeat([self.missing(series) for series in done], lengths)
        value = to_numbers(
            strings([e[1] for e in events]), lambda i: Place(self.file, events[i][2]), "", missing
        )
        batch = make_batch(
            [self.label(series) for series in done],
            np.array([stamps[event[0]] for event in events], np.int64),
            value,
            issue=[series.issue for series in done],
            record=self.records + np.arange(len(done)),
            line=[series.line for series in done],
            length=lengths,
        )
        self.records += len(self.series) - 1
        self.series, self.events = last, []
        for series in last:
            series.start = 0
        return batch


def read_pixml(file: Path, reading: Reading) -> Iterator[Batch]:
    parser = expat.ParserCreate("utf-8", " ")
    handler = _Handler(file, parser)

    def refuse_dtd(*_: object) -> None:
        raise handler.fault(say("pixml.dtd"))

    parser.StartDoctypeDeclHandler = refuse_dtd
    parser.StartElementHandler, parser.EndElementHandler = handler.start, handler.end
    size = 0
    try:
        for block in read_blocks(file, reading.advance):
            data = block if size else block.lstrip()
            size += len(data)
            parser.Parse(data, False)
            if max(size - parser.CurrentByteIndex, sum(map(len, handler.text))) > limits.LINE_BYTES:
                raise handler.fault(say("input.long_line", limit=limits.LINE_BYTES))
            if len(handler.events) + len(handler.series) > 20_000:
                yield handler.flush(final=False)
        if size:
            parser.Parse(b"", True)
    except expat.ExpatError as error:
        raise handler.fault(say("pixml.broken", reason=expat.ErrorString(error.code)), error.lineno) from None
    if handler.series:
        yield handler.flush(final=True)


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
        one, step = replace(one, time=one.time + shift), interval_of(one)
        regular = step and (np.diff(one.time) == step).all()
        member = "ensembleMemberIndex" if label.member.isdigit() else "ensembleMemberId"
        yield from ["  <series>", "    <header>", _element("type", "instantaneous")]
        yield from [
            _element("locationId", label.code or label.name),
            _element("parameterId", parameter_of(label)),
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
