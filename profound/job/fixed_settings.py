"""The settings that a continued evaluation must keep (manual 3.1.2), and their names in the control file."""

from typing import Any

from profound.clock import HOUR, hours_to_seconds
from profound.job.control.keywords import MEASURE_KEYS, choice_spelt, spelt
from profound.job.plan import MEASURES, GaugePlan, contingency_thresholds, range_steps
from profound.job.settings import FIXED, SETTINGS
from profound.messages import Message, say

Settings = dict[str, Any]

_KEYWORD_OF = {
    "step_hours": "step",
    "range_starts": "ranges",
    "below": "event_definition",
    "strict": "hit_definition",
    "blfu_cases": "classes",
    **{str(measure): key for measure, key in MEASURE_KEYS.items()},
}
_CHOICES = {"below": ("above", "below"), "strict": ("standard", "strict")}
_BLFU_THRESHOLDS = ("low_threshold", "high_threshold")
_AS_IN_PLAN = ("quantity", "evaluation", "case_method", "windows", "polynomials", "categorical", *FIXED)


def settings_of(plan: GaugePlan) -> Settings:
    """Gives the settings that a continued evaluation must keep.

    A setting that has no effect in this plan is None, so that changing it is allowed.
    """
    leads = plan.sorted_leads
    blfu, extremes = plan.case_method == "blfu", plan.evaluation != "standard"
    return {name: getattr(plan, name) for name in _AS_IN_PLAN} | {
        "keep_negative": plan.keep_negative if plan.quantity == "Q" else None,
        "step_hours": plan.step / HOUR,
        "thresholds": list(map(float, plan.gauge.thresholds)),
        "leads": [lead.seconds / HOUR for lead in leads],
        "range_starts": [range_steps(lead, plan.step)[0] * plan.step / HOUR for lead in leads]
        if extremes
        else None,
        "window_hours": [hours_to_seconds(lead.window) / HOUR for lead in leads] if plan.windows else None,
        "measures": [measure for measure in MEASURES if measure in plan.measures],
        "lag_window": plan.lag_window if "Lag" in plan.measures else None,
        "event_thresholds": list(map(float, contingency_thresholds(plan))) or None,
        "below": plan.below if plan.categorical else None,
        "strict": plan.strict if plan.categorical else None,
        "direction_percentile": plan.direction_percentile if plan.case_method == "iksms" else None,
        "merged_ranges": None if blfu else sorted(plan.merged_ranges),
        "blfu_cases": [sorted(case) for case in plan.blfu_cases] if blfu else None,
    }


def keyword_of(name: str, language: str) -> str:
    """Gives the keyword or flag of a setting. Each measure has its own."""
    return f"--{SETTINGS[name].name}" if name in FIXED else spelt(_KEYWORD_OF.get(name, name), language)


def keywords_in(name: str, *plans: GaugePlan) -> list[str]:
    """The lines that give a setting in the last plan's control file, which may lack the setting's own
    keyword.

    Any plans before the last are its earlier versions.
    """
    now = plans[-1]
    if name == "event_thresholds" and not any(plan.gauge.event_thresholds for plan in plans):
        name = "thresholds"
    if name == "thresholds" and now.case_method == "blfu":
        return [spelt(key, now.language) for key in _BLFU_THRESHOLDS]
    return [keyword_of("ranges" if name == "leads" and now.evaluation != "standard" else name, now.language)]


def described(settings: Settings, language: str) -> dict[str, str]:
    """Gives each setting's keyword or flag, with its value in the words of the control file."""
    texts: dict[str, str] = {}
    for name, value in settings.items():
        if name == "measures":
            for measure, key in MEASURE_KEYS.items():
                texts[spelt(key, language)] = _value_text(name, measure in value, language)
        elif name == "range_starts" and value:
            ranges = (f"{first:g}-{last:g}" for first, last in zip(value, settings["leads"], strict=True))
            texts[spelt("ranges", language)] = " ".join(ranges)
        elif value is not None and not (name == "leads" and settings["range_starts"]):
            texts[keyword_of(name, language)] = _value_text(name, value, language)
    return texts


def _value_text(name: str, value: Any, language: str) -> str:
    if name in _CHOICES:
        return choice_spelt(_KEYWORD_OF[name], _CHOICES[name][value], language)
    if isinstance(value, bool):
        return choice_spelt("switch", "yes" if value else "no", language)
    if isinstance(value, str):
        return value if name in FIXED else choice_spelt(name, value, language)
    if isinstance(value, list):
        separator = " / " if name == "blfu_cases" else " "
        return separator.join(_value_text("", item, language) for item in value) or "-"
    return f"{value:.15g}"


def as_written(plan: GaugePlan, language: str, *others: GaugePlan) -> dict[str, str]:
    """Gives the settings as `described`, with thresholds under the keywords that the control file has for
    them.

    The keywords also suit the `others`, with which this plan is compared.
    """
    gauge, plans = plan.gauge, (plan, *others)
    texts = described(settings_of(plan), language)
    if not any(one.gauge.event_thresholds for one in plans):
        texts.pop(spelt("event_thresholds", language), None)
    if all(one.case_method == "blfu" for one in plans):
        del texts[spelt("thresholds", language)]
        for key, value in zip(_BLFU_THRESHOLDS, gauge.thresholds, strict=True):
            texts[spelt(key, language)] = _value_text(key, value, language)
    return texts


def differences(stored: GaugePlan, now: GaugePlan, key: str = "store.changed") -> list[Message]:
    """Gives a message for each fixed setting in which two plans of a gauge differ."""
    before, after = as_written(stored, now.language, now), as_written(now, now.language, stored)
    gauge = now.gauge.name
    return [
        say(key, gauge=gauge, setting=name, stored=before.get(name, "-"), now=after.get(name, "-"))
        for name in {**before, **after}
        if before.get(name) != after.get(name)
    ]
