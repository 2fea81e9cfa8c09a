"""Reads the time series of Delft-FEWS's PI-XML as a stream."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat

import numpy as np

from profound import limits
from profound.clock import DAY, HOUR, hours_to_seconds
from profound.io.formats.batches import Batch, Label, Reading, make_batch
from profound.io.formats.pixml.binary import Span, read_binary
from profound.io.formats.pixml.events import PLAIN_RUN, UNRELIABLE, Events
from profound.io.formats.rows import stated
from profound.messages import Place, UserError
from profound.text.files import read_blocks, refusal
from profound.text.numbers import number_in, to_numbers
from profound.text.times import NO_TIME, NO_ZONE, parse_time, parse_times
from profound.text.units import quantity_of, usual_unit
from profound.text.zones import Zone, named_zone

NAMESPACE = "http://www.wldelft.nl/fews/PI"
_EVENT = {f"{NAMESPACE} event", "event"}
_TEXTS = {"timeZone", "daylightSavingObservingTimeZone", "locationId", "stationName", "missVal", "units"}
_TEXTS |= {"parameterId", "qualifierId", "type", "moduleInstanceId"}
_TEXTS |= {"ensembleId", "ensembleMemberIndex", "ensembleMemberId"}
TRAITS = ("moduleInstanceId", "ensembleId", "qualifierId", "type", "timeStep")
_DATES = ("forecastDate", "startDate", "endDate")
_SECONDS = {"week": 7 * DAY, "day": DAY, "hour": HOUR, "minute": 60, "second": 1}
STEP_UNITS = {"d": DAY, "h": HOUR, "min": 60, "s": 1}
_SUMMER_TIME = {
    "CET": "Europe/Berlin",
    "MET": "Europe/Berlin",
    "WET": "Europe/Lisbon",
    "EET": "Europe/Helsinki",
    "EST": "America/New_York",
    "CST": "America/Chicago",
    "MST": "America/Denver",
    "PST": "America/Los_Angeles",
    "AET": "Australia/Sydney",
}
_DEEPEST = 50


@dataclass
class _Series:
    line: int
    start: int
    texts: dict[str, str] = field(default_factory=dict)
    issue: int = NO_TIME
    step: int = 0
    has_events: bool = False


def _step(attributes: dict[str, str]) -> tuple[int, str]:
    """In seconds, or 0 if it is uneven; and as a trait, so that 3600 seconds and 1 hour are one step."""
    unit, *numbers = (attributes.get(key, "1") for key in ("unit", "multiplier", "divider"))
    if unit in _SECONDS and all(re.fullmatch(r"0*[1-9][0-9]{0,8}", number) for number in numbers):
        step = _SECONDS[unit] * int(numbers[0]) // int(numbers[1])
        return step, next(f"{step // size}{name}" for name, size in STEP_UNITS.items() if step % size == 0)
    return 0, "" if unit == "nonequidistant" else " ".join(value for _, value in sorted(attributes.items()))


def _zone(tag: str, text: str) -> Zone | None:
    if tag != "timeZone":
        return Zone(local=_SUMMER_TIME[text]) if text in _SUMMER_TIME else named_zone(text)
    if (hours := number_in(text)) is not None and abs(hours) <= 14:
        return Zone(hours_to_seconds(hours))
    return named_zone(text) if text else Zone()


@dataclass
class _Handler:
    """Collects what the parser has met since the last batch."""

    file: Path
    parser: expat.XMLParserType
    zone: Zone = field(default_factory=Zone)
    has_events: bool = False
    spans: list[Span] = field(default_factory=list)
    depth: int = 0
    records: int = 0
    text: list[str] = field(default_factory=list)
    series: list[_Series] = field(default_factory=list)
    events: Events = field(default_factory=Events)
    size: int = 0
    last_event_at: int = -1
    labels: dict[tuple[object, ...], Label] = field(default_factory=dict)

    def parse(self, data: bytes) -> None:
        """Hands bytes to the parser, and counts them."""
        self.size += len(data)
        self.parser.Parse(data, False)

    def feed(self, block: bytes) -> None:
        """Parses a block of the file, taking runs of plain events at once.

        The parser shows whether a plain run starts with an event, and is not in a comment, say. If so, it
        gets only the line ends of the rest.
        """
        done = 0
        for run in PLAIN_RUN.finditer(block):
            start = self.size + run.start() - done
            self.parse(block[done : run.end(1)])
            done = run.end(1)
            if self.last_event_at == start and self.parser.CharacterDataHandler is None:
                self.events.widen_last(run[0])
                self.parse(b"\n" * block.count(b"\n", done, run.end()))
                done = run.end()
        self.parse(block[done:])

    def fault(self, key: str, line: int = 0, **fields: object) -> UserError:
        """Gives the error for a line, by default the one that the parser is at."""
        return refusal(Place(self.file, line or self.parser.CurrentLineNumber), key, **fields)

    def start(self, name: str, attributes: dict[str, str]) -> None:
        """Notes the start of an element."""
        self.depth += 1
        if name in _EVENT and self.series:
            get = attributes.get
            value = "" if get("flag") in UNRELIABLE else get("value", "")
            self.events.singles.append((f"{get('date')} {get('time')}", value, self.parser.CurrentLineNumber))
            self.last_event_at = self.parser.CurrentByteIndex
            return
        tag = name.removeprefix(f"{NAMESPACE} ")
        if (self.depth == 1 and tag != "TimeSeries") or self.depth > _DEEPEST or tag == "event":
            raise self.fault("pixml.element", found=tag)
        if tag == "series":
            self.series.append(_Series(self.parser.CurrentLineNumber, len(self.events)))
        elif tag == "timeStep" and self.series:
            self.series[-1].step, self.series[-1].texts[tag] = _step(attributes)
        elif tag in _DATES and self.series:
            text = f"{attributes.get('date')} {attributes.get('time')}"
            self.series[-1].texts[tag] = text
            if tag == "forecastDate":
                self.series[-1].issue, zone = parse_time(text)
                if self.series[-1].issue == NO_TIME or zone != NO_ZONE:
                    raise self.fault("input.time", found=text)
        elif tag in _TEXTS:
            self.text = []
            self.parser.CharacterDataHandler = self.text.append

    def end(self, name: str) -> None:
        """Notes the end of an element, and keeps its text if that is needed."""
        self.depth -= 1
        if name in _EVENT or (tag := name.removeprefix(f"{NAMESPACE} ")) not in _TEXTS:
            return
        self.parser.CharacterDataHandler = None
        text, self.text = "".join(self.text).strip(), []
        if tag.lower().endswith("timezone"):
            if (zone := _zone(tag, text)) is None:
                raise self.fault("input.zone", found=text)
            self.zone = zone
        elif self.series:
            texts = self.series[-1].texts
            texts[tag] = f"{texts[tag]}/{text}"[:1000] if tag in texts else text

    def label(self, series: _Series) -> Label:
        """Gives a series' label, built once for all its forecasts.

        The forecasts of one series differ in their dates only.
        """
        key = series.issue == NO_TIME, self.zone, *(x for x in series.texts.items() if x[0] not in _DATES)
        if key not in self.labels:
            self.labels[key] = self.new_label(series)
        return self.labels[key]

    def new_label(self, series: _Series) -> Label:
        """Builds a series' label from its header."""
        get = series.texts.get
        name = get("stationName") or get("locationId")
        if not name:
            raise self.fault("pixml.no_name", series.line)
        unit, parameter = usual_unit(get("units", "")), get("parameterId", "")
        member, ensemble = get("ensembleMemberIndex") or get("ensembleMemberId", ""), get("ensembleId", "")
        traits = {key: get(key, "") for key in TRAITS} | {
            "qualifierId": get("qualifierId") or "-",
            "ensembleId": (ensemble or "main") if member or ensemble not in ("", "main") else "-",
        }
        return Label(
            name,
            "mes" if series.issue == NO_TIME else "vhs",
            quantity_of(unit, parameter),
            unit,
            self.zone.offset,
            get("locationId", ""),
            member=member,
            parameter=f"{parameter}/{get('qualifierId')}" if get("qualifierId") else parameter,
            traits=stated(traits),
            local_zone=self.zone.local,
        )

    def note_spans(self, done: list[_Series], lengths: list[int]) -> None:
        """Remembers the series whose values may be in a `.bin` file."""
        for record, (series, length) in enumerate(zip(done, lengths, strict=True), self.records):
            if length:
                self.has_events = series.has_events = True
            if series.has_events or not series.step:
                continue
            first, last = (parse_time(series.texts.get(tag, ""))[0] for tag in ("startDate", "endDate"))
            if NO_TIME not in (first, last):
                times = series.issue, first, last, series.step
                self.spans.append(Span(self.label(series), *times, self.missing(series), record, series.line))

    def missing(self, series: _Series) -> float:
        """Gives the number that marks a missing value in a series."""
        text = series.texts.get("missVal") or "NaN"
        if (number := number_in(text)) is None:
            raise self.fault("input.number", series.line, found=text)
        return number

    def flush(self, *, final: bool) -> Batch:
        """Gives the events so far as a batch.

        The last series stays open, since its header or its events may go on.
        """
        last = self.series[-1:] if not final else []
        done = self.series if final or last[0].start < len(self.events) else self.series[:-1]
        events = self.events
        lengths = np.diff([series.start for series in done], append=len(events)).astype(np.int64)
        which, texts, values = events.columns()
        times, zones = parse_times(texts)
        if len(bad := np.flatnonzero((times == NO_TIME) | (zones != NO_ZONE))):
            line = events.line(int(np.argmax(which == bad[0])))
            raise self.fault("input.time", line, found=texts[bad[0]])
        missing = np.repeat([self.missing(series) for series in done], lengths)
        value = to_numbers(values, lambda i: Place(self.file, events.line(i)), "", missing)
        batch = make_batch(
            [self.label(series) for series in done],
            times[which],
            value,
            issue=[series.issue for series in done],
            record=self.records + np.arange(len(done)),
            line=[series.line for series in done],
            length=lengths,
        )
        self.note_spans(done, lengths.tolist())
        self.records += len(self.series) - 1
        self.series, self.events, self.labels = last, Events(), {}
        for series in last:
            series.start = 0
        return batch


def read_pixml(file: Path, reading: Reading) -> Iterator[Batch]:
    """Reads a PI-XML file, and the `.bin` file beside it if that holds values."""
    parser = expat.ParserCreate("utf-8", " ")
    handler = _Handler(file, parser)

    def refuse_dtd(*_: object) -> None:
        raise handler.fault("pixml.dtd")

    parser.StartDoctypeDeclHandler = refuse_dtd
    parser.StartElementHandler, parser.EndElementHandler = handler.start, handler.end
    try:
        for block in read_blocks(file, reading.advance):
            handler.feed(block if handler.size else block.lstrip())
            if max(handler.size - parser.CurrentByteIndex, sum(map(len, handler.text))) > limits.LINE_BYTES:
                raise handler.fault("input.long_line", limit=limits.LINE_BYTES)
            if len(handler.events) + len(handler.series) > 20_000:
                yield handler.flush(final=False)
        if handler.size:
            parser.Parse(b"", True)
    except expat.ExpatError as error:
        raise handler.fault("pixml.broken", error.lineno, reason=expat.ErrorString(error.code)) from None
    if handler.series:
        yield handler.flush(final=True)
        yield from read_binary(file, handler.spans, handler.has_events)
