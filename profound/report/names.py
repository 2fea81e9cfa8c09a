"""How pages name a gauge's unit, clock, levels and hydrological cases."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import product

from profound.clock import time_text
from profound.job.plan import Gauge, GaugePlan, warning_thresholds
from profound.messages import Language, Message, say
from profound.methods.pairs.cases import case_classes
from profound.methods.pairs.gauge_data import GaugeData
from profound.methods.pairs.series import Reference
from profound.report.numbers import exact
from profound.text.units import shown_unit


def unit_of(data: GaugeData) -> str:
    """Gives a gauge's unit as pages show it.

    Where the input states no unit, the quantity's letter stands in.
    """
    return shown_unit(data.reference.unit) or data.plan.quantity


def zone_name(zone: int | None) -> str:
    """Names a clock that is `zone` seconds ahead of UTC, or gives nothing if that is not known."""
    if not zone:
        return "" if zone is None else "UTC"
    whole, minutes = divmod(abs(zone) // 60, 60)
    return f"UTC{'+' if zone > 0 else '-'}{whole}" + f":{minutes:02}" * bool(minutes)


def clock_text(zones: Mapping[str, int | None], language: Language) -> str:
    """Says on which clock a page's times are, from the zone of each of its gauges."""
    gauges = defaultdict(list)
    for gauge, zone in zones.items():
        gauges[zone_name(zone)].append(gauge)
    if not any(gauges):
        return say("report.no_zone").text(language)
    named = [
        say("report.zone_of", zone=zone or say("report.unstated"), gauges=own) for zone, own in gauges.items()
    ]
    return say("report.zones", zones=named if len(gauges) > 1 else list(gauges)).text(language)


def amount(value: float, stated_unit: str, language: Language) -> str:
    """Spells a value with its unit, if the input states one."""
    return f"{exact(value, language)} {shown_unit(stated_unit)}".strip()


def last_reading(time: int, value: float, stated_unit: str, language: Language) -> Message:
    """States the last measurement before a forecast."""
    return say(
        "duty.measured", value=amount(float(f"{value:.6g}"), stated_unit, language), time=time_text(time)
    )


def _with_level_name(gauge: Gauge, value: float, stated_unit: str, language: Language) -> str:
    name, text = (
        {level: name for name, level in gauge.levels}.get(value),
        amount(value, stated_unit, language),
    )
    return text if name is None else f"{name} ({text})"


def threshold_names(gauge: Gauge, stated_unit: str, language: Language) -> dict[float, str]:
    """Spells each of a gauge's thresholds, with the name of the warning level that has the same value."""
    return {
        value: _with_level_name(gauge, value, stated_unit, language) for value in warning_thresholds(gauge)
    }


def hydrograph_frame(plan: GaugePlan, reference: Reference, language: Language) -> dict[str, object]:
    """Gives what each chart of a gauge's values over time needs: the value axis, the zone, and labelled levels.

    Named levels come first and then the highest, since labels that find no room are left out from the end.
    """
    unit, named = shown_unit(reference.unit), {value for _, value in plan.gauge.levels}
    values = sorted({*named, *warning_thresholds(plan.gauge)}, key=lambda value: (value not in named, -value))

    def label(value: float) -> str:
        text = _with_level_name(plan.gauge, value, reference.unit, language)
        return text if value in named else f"{say('report.threshold').text(language)} {text}"

    return {
        "axis": say(f"report.quantity_{plan.quantity.lower()}").text(language) + f" [{unit}]" * bool(unit),
        "zone": zone_name(reference.zone),
        "levels": [{"value": value, "label": label(value), "named": value in named} for value in values],
    }


def case_names(plan: GaugePlan, stated_unit: str, language: Language) -> list[str]:
    """Describes case 0 and each of a gauge's cases in words."""
    thresholds, unit = plan.gauge.thresholds, shown_unit(stated_unit)

    def words(key: str, **fields: object) -> str:
        return say(f"case.{key}", **fields).text(language).strip()

    def span(first: int, last: int) -> str:
        ends = {
            "low": thresholds[first - 1] if first else None,
            "high": thresholds[last] if last < len(thresholds) else None,
        }
        known = {name: exact(value, language) for name, value in ends.items() if value is not None}
        return words("_".join(known) or "any", unit=unit, **known)

    def iksms(classes: tuple[int, ...]) -> str:
        direction, number = divmod(classes[0] - 1, len(thresholds) + 1)
        way = [words(("rising", "mixed", "falling")[direction])] * (len(classes) == 1)
        return ", ".join(way + [words("forecast", span=span(number, number))] * bool(thresholds or not way))

    def blfu(classes: tuple[int, ...]) -> str:
        cells = {divmod(number - 1, 3) for number in classes}
        now, then = (range(min(side), max(side) + 1) for side in zip(*cells, strict=True))
        if cells != set(product(now, then)):
            return " / ".join(blfu((number,)) for number in sorted(classes))
        return words("blfu", now=span(now[0], now[-1]), then=span(then[0], then[-1]))

    name = blfu if plan.case_method == "blfu" else iksms
    return [words("all"), *map(name, case_classes(plan))]
