"""Builds the RunPlan from a control file's entries, block by block, collecting every fault."""

from collections.abc import Iterable
from datetime import datetime
from itertools import zip_longest
from pathlib import Path
from typing import Any

from profound.job.checks import MOST_THRESHOLDS, Fault, faults, needs_two_thresholds
from profound.job.control.entries import GROUPS, Document
from profound.job.control.keywords import BLOCKS, HYDROGRAPH_KEYS, KEYWORDS, MEASURE_KEYS, block_spelt
from profound.job.control.values import Values
from profound.job.plan import Event, Gauge, Lead, RunPlan, Source
from profound.job.settings import Format
from profound.messages import Message, say

Fields = dict[str, Any]
Groups = dict[str, list[Values]]
_SINCE_VERSION_1 = {"deviation", "percentage", "quotient", "log_quotient"}


def build_plan(document: Document, folder: Path) -> RunPlan:
    """Builds the plan. It is only valid if this adds no fault to the document."""
    _require_blocks(document)
    top = Values(document, document.single)
    groups = {key: [Values(document, section) for section in found] for key, found in document.groups.items()}
    top.choice("language", "language", "de")
    method = _case_method(top)
    evaluation = top.choice("evaluation", "evaluation", "standard")
    statistics = top.text("statistics_folder")
    forecasts, measurements = _source(top, "forecast"), _source(top, "measurement")
    plan = RunPlan(
        folder=folder,
        forecasts=forecasts,
        measurements=measurements,
        statistics_folder=statistics,
        hydrograph_folder=top.optional_text("hydrograph_folder") or statistics,
        language="fr" if document.language == "fr" else "de",
        quantity=top.choice("quantity", "quantity", "Q" if top.is_left_out("quantity") else None) or "Q",
        evaluation=evaluation or "standard",
        case_method=method or "iksms",
        issue_from_comment=top.switch("issue_from_comment"),
        continuation=top.switch("continuation"),
        gauges=_gauges(top, groups["name"], method, forecasts, measurements),
        **_events(top, groups["begin"]),
        **_leads(top, evaluation),
        **_scores(top),
        **_cases(top, groups["class_count"], method),
    )
    for fault in faults(plan):
        _report(fault, top, groups)
    return plan


def _report(fault: Fault, top: Values, groups: Groups) -> None:
    """Attach a plan's fault to its lines, unless it follows from a fault already reported."""
    readers = [top]
    for opener, members in GROUPS.items():
        if {opener, *members} & set(fault.keys):
            readers += groups[opener] if fault.item is None else groups[opener][fault.item : fault.item + 1]
    if not any(reader.broken & set(fault.keys) for reader in readers):
        shown = readers[:1] if fault.item is None else readers
        message = fault.message
        if message.key == "plan.forbidden" and "case_method" in fault.keys and _lacks(top, "case_method"):
            (other,) = set(fault.keys) - {"case_method"}
            message = _excluded(top.keyword(other), top, "case_method")
        top.document.fault(message, *(p for key in fault.keys for r in shown for p in r.places(key)))


def _require_blocks(document: Document) -> None:
    for block in BLOCKS:
        if block not in document.headings:
            name = block_spelt(block, document.language)
            indented = [entry.place for entry in document.indented if entry.key == f"block {block}"]
            message = (
                say("control.indented", keyword=name) if indented else say("control.no_block", block=name)
            )
            document.fault(message, *indented[:1])


def _exclude(values: Values, keys: Iterable[str], top: Values, cause: str) -> None:
    """Refuse entries that the setting `cause` rules out."""
    for key in keys:
        if key in values and cause not in top.broken:
            values.fault(key, _excluded(values.keyword(key), top, cause), *top.places(cause))


def _lacks(top: Values, key: str) -> bool:
    return key not in top and f"{key}_again" not in top


def _excluded(keyword: str, top: Values, cause: str) -> Message:
    if not _lacks(top, cause):
        return say("control.excluded", keyword=keyword, cause=top.keyword(cause))
    block = block_spelt(KEYWORDS[cause].block, top.document.language)
    return say("control.excluded_by_default", keyword=keyword, cause=top.keyword(cause), block=block)


def _check_groups(top: Values, count_key: str, opener: str, groups: list[Values]) -> None:
    count = top.integer(count_key, 1)
    if count is not None and count != len(groups):
        keyword, each = top.keyword(count_key), top.keyword(opener)
        indented = [entry.place for entry in top.document.indented if entry.key == opener]
        top.fault(
            count_key, say("control.group_count", keyword=keyword, count=count, each=each, found=len(groups))
        )
        if indented and len(groups) < count:
            top.document.fault(say("control.indented", keyword=each), indented[0])


def _case_method(top: Values) -> Any:
    """Version 1 has neither line, and knows only BLfU. One line stands for both."""
    keys = [key for key in ("case_method", "case_method_again") if not top.is_left_out(key)]
    given = [top.choice(key, "case_method") for key in keys]
    first, second = (given[0], given[-1]) if given else ("blfu", "blfu")
    if first and second and first != second:
        message = say("control.methods_differ", keyword=top.keyword("case_method"))
        top.fault("case_method", message, *top.places("case_method_again"))
        return None
    return first


def _source(top: Values, role: str) -> Source:
    old_spelling = top.keyword(f"{role}_path").upper().startswith("GMD")
    form: Format = top.choice(f"{role}_format", "format", "GMD" if old_spelling else None) or "LILA"
    return Source(top.text(f"{role}_path"), form, form != "LILA" and top.switch(f"{role}_by_code"))


def _gauges(
    top: Values, groups: list[Values], method: str | None, forecasts: Source, measurements: Source
) -> tuple[Gauge, ...]:
    _check_groups(top, "gauge_count", "name", groups)
    is_implied = method == "blfu" and top.is_left_out("threshold_count")
    count = 2 if is_implied else top.integer("threshold_count", 0, MOST_THRESHOLDS)
    if method == "blfu" and count not in (2, None):
        top.fault("threshold_count", needs_two_thresholds(top.document.language), *top.places("case_method"))
    uses_code = "GMD" in (forecasts.format, measurements.format)
    return tuple(
        Gauge(
            name=group.text("name"),
            thresholds=_thresholds(top, group, method, count),
            event_thresholds=group.numbers("event_thresholds")
            if group.optional_text("event_thresholds")
            else (),
            forecast_name=_series_name(top, group, "forecast", forecasts),
            measurement_name=_series_name(top, group, "measurement", measurements),
            code=group.text("code") if uses_code else group.optional_text("code"),
        )
        for group in groups
    )


def _series_name(top: Values, group: Values, role: str, source: Source) -> str:
    key = f"{role}_name"
    if source.format == "GMD" and source.by_code:
        _exclude(group, [key], top, f"{role}_by_code")
    elif source.format == "GMD" and f"{role}_by_code" not in top.broken:
        return group.text(key)
    return group.optional_text(key)


def _thresholds(top: Values, group: Values, method: str | None, count: int | None) -> tuple[float, ...]:
    if method == "blfu":
        _exclude(group, ["thresholds"], top, "case_method")
        return tuple(group.number(key) or 0.0 for key in ("low_threshold", "high_threshold"))
    _exclude(group, ["low_threshold", "high_threshold"], top, "case_method")
    if count == 0 or (method is None and "thresholds" not in group):
        return ()
    return group.counted("thresholds", count, top.section.get("threshold_count"))


def _events(top: Values, groups: list[Values]) -> Fields:
    from_call = top.switch("events_from_call")
    events = []
    if not from_call and "events_from_call" not in top.broken:
        _check_groups(top, "event_count", "begin", groups)
        for group in groups:
            begin, end = group.date("begin"), group.date("end")
            events.append(Event(begin or datetime.min, end or datetime.max))
    step = top.number("step")
    return {
        "events": tuple(events),
        "events_from_call": from_call,
        "step_hours": 1.0 if step is None else step,
    }


def _leads(top: Values, evaluation: str | None) -> Fields:
    windows = top.switch("windows")
    if evaluation is None:
        return {"leads": ()}
    if not windows:
        _exclude(top, ["window_hours"], top, "windows")
    if evaluation != "standard":
        _exclude(top, ["lead_count", "leads"], top, "evaluation")
        count, ranges = top.integer("range_count", 1), top.ranges("ranges")
        if ranges:
            top.check_count("ranges", len(ranges), count, top.section.get("range_count"))
        return {"leads": tuple(Lead(last, start=first) for first, last in ranges), "windows": windows}
    _exclude(top, ["range_count", "ranges"], top, "evaluation")
    count, count_entry = top.integer("lead_count", 1), top.section.get("lead_count")
    hours = top.counted("leads", count, count_entry)
    widths = top.counted("window_hours", count, count_entry) if windows else ()
    pairs = zip_longest(hours, widths[: len(hours)], fillvalue=0.0)
    return {"leads": tuple(Lead(*pair) for pair in pairs), "windows": windows}


def _scores(top: Values) -> Fields:
    categorical = top.switch("categorical")
    return {
        "measures": tuple(
            m for m, key in MEASURE_KEYS.items() if top.switch(key, required=key in _SINCE_VERSION_1)
        ),
        "polynomials": top.switch("polynomials"),
        "crests": top.switch("crests"),
        "categorical": categorical,
        "below": categorical and top.choice("event_definition", "event_definition", "above") == "below",
        "strict": categorical and top.choice("hit_definition", "hit_definition") == "strict",
        "hydrograph_formats": tuple(form for form, key in HYDROGRAPH_KEYS.items() if top.switch(key)),
        "hydrograph_errors": top.switch("hydrograph_errors"),
        "hydrograph_cases": top.switch("hydrograph_cases"),
    }


def _cases(top: Values, groups: list[Values], method: str | None) -> Fields:
    if method is None:
        return {}
    if method == "blfu":
        _exclude(top, ["direction_percentile", "merged_count", "merged_ranges"], top, "case_method")
        _check_groups(top, "case_count", "class_count", groups)
        cases = (
            g.counted_integers("classes", g.integer("class_count", 1, 9), g.section["class_count"])
            for g in groups
        )
        return {"blfu_cases": tuple(cases)}
    _exclude(top, ["case_count"], top, "case_method")
    for group in groups[:1]:
        _exclude(group, ["class_count"], top, "case_method")
    fields: Fields = {}
    if method == "iksms":
        fields["direction_percentile"] = top.number("direction_percentile") or 0.0
    else:
        _exclude(top, ["direction_percentile"], top, "case_method")
    if count := top.integer("merged_count", 0, MOST_THRESHOLDS + 1):
        fields["merged_ranges"] = top.counted_integers("merged_ranges", count, top.section["merged_count"])
    return fields
