"""A stability verdict in plain words, and its chart."""

from collections.abc import Sequence

from profound.clock import time_text
from profound.messages import Language, Message, say
from profound.methods.stability.noise import segment_means
from profound.methods.stability.series import Series
from profound.methods.stability.verdict import FEWEST_VALUES, Stability
from profound.report.numbers import hours, number
from profound.report.pages import shorts
from profound.report.thinning import line

_POINTS_PER_PAGE = 20_000


def day_text(time: int) -> str:
    """Writes a time, as a date alone if it is midnight."""
    return time_text(int(time)).removesuffix(" 00:00")


def moment(series: Series, index: int) -> Message:
    """Says when a value of the series falls: by its step's name, or else by its date."""
    if series.steps:
        return say("stability.at", time=series.steps[index])
    return say("stability.on", time=day_text(series.time[index]))


def series_name(series: Series, language: Language) -> str:
    """Names a series for the reader."""
    if not series.kind:
        return series.name
    return say(f"stability.{series.kind}", lead=hours(series.lead, language), measure=series.measure).text(
        language
    )


def changes_text(series: Series, cuts: Sequence[int], language: Language) -> str:
    """Says when the mean changed, and from what to what."""
    means = [
        f"{number(mean, language)} {series.unit}".strip().replace("−", "-")
        for mean in segment_means(series.values, cuts)
    ]
    steps = zip(cuts, means, means[1:], strict=False)
    return "; ".join(
        say("stability.step", time=moment(series, cut), old=a, new=b).text(language) for cut, a, b in steps
    )


def verdict_text(series: Series, found: Stability | None, language: Language) -> str:
    """Says whether a series is steady or has changed, or why that cannot be tested."""
    count = len(series.values)
    if found is None:
        key = "stability.short" if count < FEWEST_VALUES else "stability.constant"
        return say(key, count=count, fewest=FEWEST_VALUES).text(language)
    sign = "<" if found.p_value < 0.001 else "="
    p_value = f"{sign} {number(max(found.p_value, 0.001), language, 3)}"
    if not found.changed:
        return say("stability.steady", p=p_value, count=count).text(language)
    changes = changes_text(series, found.cuts, language) or say("stability.gradual").text(language)
    return say("stability.changed", changes=changes, p=p_value, count=count).text(language)


def chart_data(
    findings: Sequence[tuple[Series, Stability | None]], language: Language
) -> list[dict[str, object]]:
    """Gives a chart for each series that has values, with the spans and means of its segments."""
    charts = []
    for series, found in (finding for finding in findings if len(finding[0].values)):
        cuts = found.cuts if found else []
        spans = zip([0, *cuts], [*cuts, len(series.time)], strict=True)
        charts.append(
            {
                "name": series_name(series, language),
                "axis": say(f"measure.{series.measure.lower()}").text(language) + f" [{series.unit or '–'}]",
                "verdict": verdict_text(series, found, language),
                "changed": bool(found and found.changed),
                "line": line(series.time, series.values, _POINTS_PER_PAGE // len(findings)),
                "spans": [(series.time[[start, stop - 1]] // 60).tolist() for start, stop in spans],
                "means": shorts(segment_means(series.values, cuts)),
            }
        )
    return charts
