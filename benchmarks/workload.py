"""A synthetic archive: a year of hourly forecasts to 72 h for each gauge, in any format."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np

from profound.clock import HOUR, to_datetime, to_seconds
from profound.commands.init import EXAMPLE
from profound.io.results.digits import decimal_column, side_by_side, squeeze, text_column, time_column
from profound.job.control.template import control_text
from profound.job.plan import MEASURES, Event, Gauge, Lead, RunPlan, Source

LEADS = (1, 2, 3, 4, 5, 6, 8, 10, 12, 18, 24, 36, 48, 60, 72)
THRESHOLDS = (40.0, 80.0, 140.0)
REACH = 72
DECIMALS = 3
START = to_seconds(datetime(2023, 1, 1))
Gauges = Iterator[tuple[str, np.ndarray, np.ndarray]]


def gauges(count: int, issues: int) -> Gauges:
    """Name, hourly measurements, and a row per forecast whose first value lies at its issue time."""
    age = np.arange(400.0)
    wave = age**2 * np.exp(-age / 12)
    for number in range(count):
        rng, hours = np.random.default_rng(number), issues + REACH
        rain = rng.gamma(1.2, 3000, hours) * (rng.random(hours) < 0.008)
        flow = 20 + np.convolve(rain, wave / wave.sum())[:hours] + rng.normal(0, 0.2, hours)
        drift = np.cumsum(rng.normal(0, 0.015, (issues, REACH + 1)), axis=1)
        forecasts = np.lib.stride_tricks.sliding_window_view(flow, REACH + 1) * np.exp(drift)
        yield f"Pegel{number:03}", flow.round(DECIMALS), forecasts.round(DECIMALS)


def _hours(forecasts: np.ndarray, first: int) -> tuple[np.ndarray, np.ndarray]:
    issue, step = np.meshgrid(np.arange(len(forecasts)), np.arange(first, REACH + 1), indexing="ij")
    return issue.ravel(), (issue + step).ravel()


def _stamps(count: int, spelling: str) -> np.ndarray:
    return text_column([to_datetime(START + hour * HOUR).strftime(spelling) for hour in range(count)])


def _numbers(values: np.ndarray, decimals: int, comma: bool) -> np.ndarray:
    column = decimal_column(values, decimals)
    return np.where(column == ord("."), np.uint8(ord(",")), column) if comma else column


def _lila_blocks(
    name: str, origin: str, times: np.ndarray, values: np.ndarray, decimals: int, comma: bool
) -> bytes:
    head = f"Station;{name};\nDatenart;Q;\nDimension;cbm/s;\nZeitintervall;01:00;\nDatenursprung;{origin};\n"
    rows = side_by_side([time_column(times), b";", _numbers(values.ravel(), decimals, comma), b";\n"])
    return squeeze(side_by_side([head.encode(), rows.reshape(len(values), -1)]))


def lila(
    name: str,
    flow: np.ndarray,
    forecasts: np.ndarray,
    start: int = START,
    decimals: int = DECIMALS,
    comma: bool = False,
) -> tuple[bytes, bytes]:
    measured = _lila_blocks(name, "mes", start + np.arange(len(flow)) * HOUR, flow[None], decimals, comma)
    return _lila_blocks(
        name, "vhs", start + _hours(forecasts, 0)[1] * HOUR, forecasts, decimals, comma
    ), measured


def csv(
    name: str, flow: np.ndarray, forecasts: np.ndarray, decimals: int = DECIMALS, comma: bool = False
) -> tuple[bytes, bytes]:
    separator = ";" if comma else ","
    stamps, (issue, valid) = _stamps(len(flow), f"%Y-%m-%dT%H:%M:%SZ{separator}"), _hours(forecasts, 1)
    start, values = f"{name}{separator}".encode(), _numbers(forecasts[:, 1:].ravel(), decimals, comma)
    measured = side_by_side([start, stamps, _numbers(flow, decimals, comma), b"\n"])
    return squeeze(side_by_side([start, stamps[issue], stamps[valid], values, b"\n"])), squeeze(measured)


def zrxp(name: str, flow: np.ndarray, forecasts: np.ndarray) -> tuple[bytes, bytes]:
    stamps, (issue, valid) = _stamps(len(flow), "%Y%m%d%H%M%S "), _hours(forecasts, 1)
    rows = side_by_side(
        [stamps[issue], stamps[valid], b"0 ", decimal_column(forecasts[:, 1:].ravel(), DECIMALS), b"\n"]
    )
    head = f"#SNAME{name}|*|CUNITm3/s|*|\n#LAYOUT(timestamp,forecast,member,value)|*|\n".encode()
    return squeeze(side_by_side([head, rows.reshape(len(forecasts), -1)])), b""


def gmd(name: str, flow: np.ndarray, forecasts: np.ndarray) -> tuple[bytes, bytes]:
    heads = _stamps(len(flow), f"P{name[-3:]}{name:<23} Q  %Y %m %d %H %M   1.00{REACH:7}\n")[
        1 : len(forecasts) + 1
    ]
    cells = text_column([f"{value:10.{DECIMALS}f}" for value in forecasts[:, 1:].ravel().tolist()])
    cards = side_by_side([cells.reshape(-1, 80), b"\n"]).reshape(len(forecasts), -1)
    return squeeze(side_by_side([heads, cards])), b""


def pixml(name: str, flow: np.ndarray, forecasts: np.ndarray) -> tuple[bytes, bytes]:
    stamps, values = _stamps(len(flow), 'date="%Y-%m-%d" time="%H:%M:%S"'), forecasts[:, 1:].ravel()
    events = side_by_side(
        [b"<event ", stamps[_hours(forecasts, 1)[1]], b' value="', decimal_column(values, DECIMALS), b'"/>\n']
    )
    head = f"<series><header><locationId>{name}</locationId><units>m3/s</units><forecastDate ".encode()
    parts = [
        head,
        stamps[: len(forecasts)],
        b"/></header>\n",
        events.reshape(len(forecasts), -1),
        b"</series>\n",
    ]
    return squeeze(side_by_side(parts)), b""


WRITERS: dict[str, Callable[..., tuple[bytes, bytes]]] = {
    "LILA": lila,
    "CSV": csv,
    "ZRXP": zrxp,
    "GMD": gmd,
    "PI-XML": pixml,
}
_AROUND = {
    "CSV": (b"station,issue_time,valid_time,value\n", b"station,time,value\n", b""),
    "PI-XML": (b'<TimeSeries xmlns="http://www.wldelft.nl/fews/PI">\n', b"", b"</TimeSeries>\n"),
}


def write_archive(folder: Path, form: str, count: int, issues: int, **options: int) -> None:
    """`vhs.<form>` and, for LILA and CSV, `mes.<form>`. Both take `decimals` and `comma`, and LILA `start`."""
    folder.mkdir(parents=True, exist_ok=True)
    first, second, last = _AROUND.get(form, (b"", b"", b""))
    if options.get("comma"):
        first, second = first.replace(b",", b";"), second.replace(b",", b";")
    with (
        (folder / f"vhs.{form}").open("wb") as forecasts,
        (folder / f"mes.{form}").open("wb") as measurements,
    ):
        forecasts.write(first)
        measurements.write(second)
        for gauge in gauges(count, issues):
            for file, data in zip((forecasts, measurements), WRITERS[form](*gauge, **options), strict=True):
                file.write(data)
        forecasts.write(last)


def write_small_files(folder: Path, count: int, issues: int) -> None:
    """A LILA file for each issue time, with a block for each gauge."""
    (folder / "hourly").mkdir(parents=True, exist_ok=True)
    blocks = [lila(*gauge)[0].split(b"Station")[1:] for gauge in gauges(count, issues)]
    for issue, parts in enumerate(zip(*blocks, strict=True)):
        (folder / "hourly" / f"{issue:05}.lila").write_bytes(b"Station" + b"Station".join(parts))


def write_job(folder: Path, name: str, count: int, form: str = "LILA", **changes: object) -> Path:
    """The full job, unless `changes` say otherwise."""
    names = [f"Pegel{number:03}" for number in range(count)]
    named = form == "GMD"
    measured = "CSV" if form == "CSV" else "LILA"
    plan: RunPlan = replace(
        EXAMPLE,
        gauges=tuple(Gauge(g, THRESHOLDS, (), g * named, "", f"P{g[-3:]}" * named) for g in names),
        leads=tuple(Lead(float(hours)) for hours in LEADS),
        events=(Event(datetime(2023, 1, 1), datetime(2040, 1, 1)),),
        measures=MEASURES,
        polynomials=True,
        forecasts=Source(f"vhs.{form}", form),
        measurements=Source(f"mes.{measured}", measured),
    )
    folder.mkdir(parents=True, exist_ok=True)
    file = folder / f"{name}.str"
    file.write_text(control_text(replace(plan, **changes), "en"), encoding="utf-8")
    return file
