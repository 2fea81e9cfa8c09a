"""Renders the templates, and formats numbers for them."""

import json
import math
from collections.abc import Iterable, Sequence
from functools import cache, partial
from typing import Any

import numpy as np
import orjson
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from profound.arrays import AnyArray, FloatArray
from profound.clock import time_text
from profound.messages import Language, catalogue, say
from profound.methods.scores.catalogue import AGREEMENT, SCORES
from profound.methods.scores.resampling import Estimate
from profound.report.names import clock_text
from profound.report.numbers import exact, hours, number
from profound.resources import resource_folder
from profound.version import VERSION

_MANY = 50
PLOTLY_FILE = "plotly.min.js"


def plotly_code() -> str:
    """Gives Plotly's JavaScript."""
    from plotly.offline import get_plotlyjs

    return str(get_plotlyjs())


def short(value: float) -> float | None:
    """Rounds a number to five significant digits for a chart, or gives None where it is undefined."""
    return float(f"{value:.5g}") if math.isfinite(value) else None


def shorts(values: Iterable[float]) -> list[float | None]:
    """Rounds many numbers as `short` does."""
    numbers = np.fromiter(values, float)
    if len(numbers) < _MANY:
        return list(map(short, numbers.tolist()))
    rounded: list[float | None] = listed(short_array(numbers))
    return rounded


def estimate_lines(found: Sequence[Estimate]) -> dict[str, list[float | None]]:
    """Gives a chart's three lines for some estimates: their values, and both ends of their intervals."""
    return {end: shorts(getattr(one, end) for one in found) for end in ("value", "low", "high")}


def short_array(values: FloatArray) -> FloatArray:
    """Rounds an array as `shorts` does, with NaN where undefined.

    A page's data may hold such arrays, which spares long lists.
    """
    is_known = np.isfinite(values)
    known = np.where(is_known, values, 0.0)
    places = np.minimum(4 - np.floor(np.log10(np.where(known == 0, 1, np.abs(known)))), 22)
    up, down = 10.0 ** np.maximum(places, 0), 10.0 ** np.maximum(-places, 0)
    return np.where(is_known, np.rint(known * up / down) * down / up, np.nan)


def fan_ranges(interval: tuple[int, int] = (5, 95)) -> list[tuple[int, int]]:
    """Gives the percentiles that bound a fan chart's bands: those of the interval, and up to two pairs within."""
    low, high = interval
    return list(
        dict.fromkeys([interval, *((a, b) for a, b in ((10, 90), (30, 70)) if low <= a and b <= high)])
    )


def listed(values: AnyArray) -> Any:
    """Turns an array into lists, nested alike, with None for NaN."""
    items = values.astype(object)
    items[np.isnan(values)] = None
    return items.tolist()


def interval(found: Estimate, language: Language, decimals: int | None = None) -> str:
    """Writes both ends of an estimate's interval, or nothing if it has none."""
    ends = (number(end, language, decimals) for end in (found.low, found.high))
    return "" if math.isnan(found.low) else " … ".join(ends)


def _json(data: object) -> str:
    """A page holds 200,000 numbers, which orjson writes several times faster than `json`."""
    try:
        return orjson.dumps(data, option=orjson.OPT_SERIALIZE_NUMPY).decode()
    except orjson.JSONEncodeError:  # such as a file's name that is not valid Unicode
        return json.dumps(data, allow_nan=False, default=listed)


@cache
def _environment(language: Language) -> Environment:
    environment = Environment(
        loader=FileSystemLoader(resource_folder("templates") / "report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies.update({"json.dumps_function": _json, "json.dumps_kwargs": {}})

    environment.filters |= {
        "number": lambda value, decimals=None: number(value, language, decimals),
        "exact": partial(exact, language=language),
        "interval": lambda found, decimals=None: interval(found, language, decimals),
        "hours": partial(hours, language=language),
        "time": time_text,
        "clock": partial(clock_text, language=language),
    }
    words = {key.split(".")[1]: texts[language] for key, texts in catalogue("chart").items()}
    titles = {name: say(f"score.{name}").text(language) for name in SCORES}
    environment.globals |= {
        "t": lambda key, **fields: say(key if "." in key else f"report.{key}", **fields).text(language),
        "language": language,
        "version": VERSION,
        "words": words | {"scores": {name: titles[name] for name in AGREEMENT}},
        "agreement": AGREEMENT,
        "score_names": lambda names: [titles[name] for name in names],
    }
    return environment


def render(template: str, language: Language, *, alone: bool = False, **values: object) -> bytes:
    """Fills a page's template.

    A page that stands `alone` holds Plotly's code; the others load it from the file beside them.
    """
    code = Markup(plotly_code()) if alone else None
    page = _environment(language).get_template(f"{template}.html.j2")
    return page.render(plotly=code, plotly_file=PLOTLY_FILE, **values).encode(errors="replace")
