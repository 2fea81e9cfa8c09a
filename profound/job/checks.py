"""What makes a plan impossible, whether it comes from a control file or from a program."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from profound import limits
from profound.clock import HOUR, is_whole_minutes, time_text
from profound.job.control.keywords import choice_spelt, spelt, switch_fields
from profound.job.plan import STATEMENTS, Gauge, Lead, RunPlan, range_steps
from profound.job.settings import SETTINGS
from profound.messages import Message, say, warn
from profound.text.units import measures, usual_unit

MOST_THRESHOLDS = 5


@dataclass(frozen=True)
class Fault:
    """A message, the keywords that it concerns, and the gauge, event or case if it is about one."""

    message: Message
    keys: tuple[str, ...]
    item: int | None = None


def faults(plan: RunPlan) -> Iterator[Fault]:
    """Finds all that makes a plan impossible."""
    yield from _combinations(plan)
    yield from _cases(plan)
    yield from _leads(plan)
    yield from _statements(plan)
    seen: set[str] = set()
    for item, gauge in enumerate(plan.gauges):
        if gauge.name in seen:
            yield Fault(say("plan.gauge_twice", gauge=gauge.name), ("name",), item)
        seen.add(gauge.name)
        yield from _gauge(plan, gauge, item)
    for item, event in enumerate(plan.events):
        if event.end < event.begin:
            begin, end = map(time_text, event.seconds)
            yield Fault(say("plan.end_before_begin", begin=begin, end=end), ("end", "begin"), item)


def overlap_warnings(plan: RunPlan) -> list[Message]:
    """Warns of each event that overlaps an earlier one."""
    found = []
    latest = None
    for begin, end in sorted(event.seconds for event in plan.events):
        if latest is not None and begin <= latest:
            found.append(warn("plan.overlap", begin=time_text(begin), end=time_text(min(end, latest))))
        latest = end if latest is None else max(latest, end)
    return found


def _combinations(plan: RunPlan) -> Iterator[Fault]:
    extremes, blfu = plan.evaluation != "standard", plan.case_method == "blfu"
    forbidden = {
        ("case_method", "evaluation"): extremes and blfu,
        ("polynomials", "evaluation"): extremes and plan.polynomials,
        ("windows", "evaluation"): extremes and plan.windows,
        ("lag", "evaluation"): extremes and "Lag" in plan.measures,
        ("crests", "evaluation"): extremes and plan.crests,
        ("categorical", "case_method"): blfu and plan.categorical,
        ("forecast_by_code", "forecast_format"): bool(
            plan.forecasts and plan.forecasts.by_code and plan.forecasts.format == "CSV"
        ),
    }
    for keys, applies in forbidden.items():
        if applies:
            first, second = (spelt(key, plan.language) for key in keys)
            yield Fault(say("plan.forbidden", first=first, second=second), keys)
    if not (plan.measures or plan.categorical or plan.crests or plan.hydrograph_formats):
        message = say("plan.nothing_asked", **switch_fields("deviation", plan.language))
        yield Fault(message, ("deviation", "percentage", "quotient", "log_quotient"))
    if plan.ensemble and plan.members:
        yield Fault(say("series.member_and_ensemble"), ("members", "ensemble"))
    if not 0 <= plan.lag_window <= limits.SHIFT_HOURS:
        yield Fault(say("plan.lag_window", limit=limits.SHIFT_HOURS), ("lag_window",))


def _statements(plan: RunPlan) -> Iterator[Fault]:
    for name in (name for names in STATEMENTS.values() for name in names if getattr(plan, name)):
        from profound.text.zones import named_zone  # loads NumPy, which most calls need only later

        text, flag = getattr(plan, name), f"--{SETTINGS[name].name}"
        if name.endswith("zone") and named_zone(text) is None:
            yield Fault(say("clock.unknown_zone", flag=flag, found=text), (name,))
        if name.endswith("unit") and not measures(usual_unit(text)):
            yield Fault(say("clock.unknown_unit", flag=flag, found=text), (name,))


def _cases(plan: RunPlan) -> Iterator[Fault]:
    if plan.case_method == "blfu":
        for item, classes in enumerate(plan.blfu_cases):
            if not _distinct_up_to(classes, 9):
                yield Fault(say("plan.numbers", found=classes, high=9), ("classes",), item)
        return
    if not 0 <= plan.direction_percentile <= 100:
        yield Fault(say("plan.percentile"), ("direction_percentile",))
    ranges = max((len(gauge.thresholds) for gauge in plan.gauges), default=MOST_THRESHOLDS) + 1
    if not _distinct_up_to(plan.merged_ranges, ranges):
        keys = ("merged_ranges", "threshold_count", "thresholds")
        yield Fault(say("plan.numbers", found=plan.merged_ranges, high=ranges), keys)


def _distinct_up_to(numbers: tuple[int, ...], high: int) -> bool:
    return len(set(numbers)) == len(numbers) and all(1 <= number <= high for number in numbers)


def needs_two_thresholds(language: str) -> Message:
    """Says that the BLfU method needs two thresholds."""
    return say("plan.blfu_thresholds", method=choice_spelt("case_method", "iksms", language))


def _gauge(plan: RunPlan, gauge: Gauge, item: int) -> Iterator[Fault]:
    blfu = plan.case_method == "blfu"
    keys: tuple[str, ...] = ("high_threshold", "low_threshold") if blfu else ("thresholds",)
    if not all(low < high for low, high in pairwise(gauge.thresholds)):
        yield Fault(say("plan.thresholds_fall", gauge=gauge.name, found=gauge.thresholds), keys, item)
    if blfu and len(gauge.thresholds) != 2:
        yield Fault(needs_two_thresholds(plan.language), (*keys, "threshold_count"), item)
    if plan.categorical and not blfu and not (gauge.thresholds or gauge.event_thresholds):
        keys = ("categorical", "threshold_count", "name", "thresholds", "event_thresholds")
        keyword = spelt("event_thresholds", plan.language)
        yield Fault(say("plan.no_thresholds", gauge=gauge.name, keyword=keyword), keys, item)


def _leads(plan: RunPlan) -> Iterator[Fault]:
    if not (0 < plan.step_hours < 1e5 and plan.step and is_whole_minutes(plan.step_hours)):
        yield Fault(say("plan.step", step=plan.step_hours), ("step",))
        return
    key = "leads" if plan.evaluation == "standard" else "ranges"
    unfit = [lead.hours for lead in plan.leads if not _is_whole_steps(lead, plan.step)]
    if unfit:
        limit = limits.STEPS_PER_LEAD
        yield Fault(say("plan.lead", leads=unfit, step=plan.step / HOUR, limit=limit), (key, "step"))
    elif len({lead.seconds for lead in plan.leads}) < len(plan.leads):
        yield Fault(say("plan.lead_twice"), (key,))
    elif key == "ranges" and not _ranges_fit([range_steps(lead, plan.step) for lead in plan.leads]):
        yield Fault(say("plan.ranges", step=plan.step / HOUR), (key, "step"))
    for lead in plan.leads:
        if lead.window and not 0 <= lead.window <= min(lead.hours, limits.SHIFT_HOURS):
            message = say("plan.window", window=lead.window, lead=lead.hours, limit=limits.SHIFT_HOURS)
            yield Fault(message, ("window_hours", "leads"))


def _is_whole_steps(lead: Lead, step: int) -> bool:
    in_range = 0 < lead.hours * HOUR <= limits.STEPS_PER_LEAD * step
    return in_range and is_whole_minutes(lead.hours) and lead.seconds > 0 and lead.seconds % step == 0


def _ranges_fit(ranges: list[range]) -> bool:
    """Manual 2.6: equally long, with neither gap nor overlap."""
    return all(ranges) and all(len(a) == len(b) and a.stop == b.start for a, b in pairwise(ranges))
