"""The settings that a continued evaluation must keep (manual 3.1.2), as the manifest holds them."""

from dataclasses import replace
from typing import Any

from profound.clock import HOUR, hours_to_seconds
from profound.control.keywords import MEASURE_KEYS, choice_spelt, spelt
from profound.control.plan import MEASURES, Gauge, Lead, RunPlan, contingency_thresholds, range_steps
from profound.messages import Message, say

Settings = dict[str, Any]

_KEYWORD_OF = {
    "step_hours": "step",
    "range_starts": "ranges",
    "below": "event_definition",
    "strict": "hit_definition",
}
_KEYWORD_OF |= {"blfu_cases": "classes"}
_FLAGS = {"keep_zeros": "--keep-zeros", "lag_window": "--lag-window"}
_CHOICES = {"below": ("above", "below"), "strict": ("standard", "strict")}
_AS_IN_PLAN = ("quantity", "evaluation", "case_method", "windows", "polynomials", "categorical", "keep_zeros")


def settings_of(plan: RunPlan, gauge: Gauge) -> Settings:
    """A setting that has no effect in this plan is None, so that changing it is allowed."""
    leads = sorted(plan.leads, key=lambda lead: lead.seconds)
    blfu, extremes = plan.case_method == "blfu", plan.evaluation != "standard"
    return {name: getattr(plan, name) for name in _AS_IN_PLAN} | {
        "step_hours": plan.step / HOUR,
        "thresholds": list(map(float, gauge.thresholds)),
        "leads": [lead.seconds / HOUR for lead in leads],
        "range_starts": [range_steps(lead, plan.step)[0] * plan.step / HOUR for lead in leads]
        if extremes
        else None,
        "window_hours": [hours_to_seconds(lead.window) / HOUR for lead in leads] if plan.windows else None,
        "measures": [measure for measure in MEASURES if measure in plan.measures],
        "lag_window": plan.lag_window if "Lag" in plan.measures else None,
        "event_thresholds": list(map(float, contingency_thresholds(plan, gauge))) or None,
        "below": plan.below if plan.categorical else None,
        "strict": plan.strict if plan.categorical else None,
        "direction_percentile": plan.direction_percentile if plan.case_method == "iksms" else None,
        "merged_ranges": None if blfu else sorted(plan.merged_ranges),
        "blfu_cases": [sorted(case) for case in plan.blfu_cases] if blfu else None,
    }


def with_settings(plan: RunPlan, gauge: Gauge, settings: Settings) -> RunPlan:
    """The plan for this one gauge as it was evaluated, whatever the control file says today."""
    count = len(settings["leads"])
    leads = map(
        Lead,
        settings["leads"],
        settings["window_hours"] or [0.0] * count,
        settings["range_starts"] or [None] * count,
    )
    thresholds = {name: tuple(settings[name] or ()) for name in ("thresholds", "event_thresholds")}
    optional = ("step_hours", "lag_window", "below", "strict", "direction_percentile")
    return replace(
        plan,
        gauges=(
            Gauge(
                gauge.name,
                **thresholds,
                forecast_name=gauge.forecast_name,
                measurement_name=gauge.measurement_name,
                code=gauge.code,
            ),
        ),
        leads=tuple(leads),
        measures=tuple(settings["measures"]),
        merged_ranges=tuple(settings["merged_ranges"] or ()),
        blfu_cases=tuple(map(tuple, settings["blfu_cases"] or ())),
        **{name: settings[name] for name in (*_AS_IN_PLAN, *optional) if settings[name] is not None},
    )


def described(settings: Settings, language: str) -> dict[str, str]:
    """Keyword or flag, to its value in the words of the control file."""
    texts: dict[str, str] = {}
    for name, value in settings.items():
        if name == "measures":
            texts |= {
                spelt(key, language): _value_text(name, m in value, language)
                for m, key in MEASURE_KEYS.items()
            }
        elif name == "range_starts" and value:
            ranges = (f"{first:g}-{last:g}" for first, last in zip(value, settings["leads"], strict=True))
            texts[spelt("ranges", language)] = " ".join(ranges)
        elif value is not None and not (name == "leads" and settings["range_starts"]):
            texts[_FLAGS.get(name) or spelt(_KEYWORD_OF.get(name, name), language)] = _value_text(
                name, value, language
            )
    return texts


def _value_text(name: str, value: Any, language: str) -> str:
    if name in _CHOICES:
        return choice_spelt(_KEYWORD_OF[name], _CHOICES[name][value], language)
    if isinstance(value, bool):
        return choice_spelt("switch", "yes" if value else "no", language)
    if isinstance(value, str):
        return choice_spelt(name, value, language)
    if isinstance(value, list):
        return (" / " if name == "blfu_cases" else " ").join(
            _value_text("", item, language) for item in value
        ) or "-"
    return f"{value:.15g}"


def differences(stored: Settings, now: Settings, language: str, gauge: str) -> list[Message]:
    before, after = described(stored, language), described(now, language)
    return [
        say(
            "store.changed", gauge=gauge, setting=name, stored=before.get(name, "-"), now=after.get(name, "-")
        )
        for name in {**before, **after}
        if before.get(name) != after.get(name)
    ]
