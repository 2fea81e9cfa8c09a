"""Hydrological cases in words."""

from itertools import product

from profound.job.plan import GaugePlan
from profound.messages import Language, say
from profound.methods.pairs.cases import case_classes
from profound.methods.pairs.gauge_data import GaugeData
from profound.report.numbers import exact
from profound.text.units import shown_unit


def unit_of(data: GaugeData) -> str:
    """Gives a gauge's unit as pages show it.

    Where the input states no unit, the quantity's letter stands in.
    """
    return shown_unit(data.reference.unit) or data.plan.quantity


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
