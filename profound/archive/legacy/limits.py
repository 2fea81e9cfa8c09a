"""What pairs of format 1 and an opening balance cannot do, since they hold no series."""

from profound.archive.gauge_archive import GaugeArchive
from profound.archive.legacy.opening import OpeningBalance
from profound.job.fixed_settings import keyword_of, keywords_in, settings_of
from profound.job.plan import GaugePlan
from profound.messages import UserError, notes, say, warn

_PAIRING = (
    "evaluation",
    "step_hours",
    "keep_zeros",
    "keep_negative",
    "ensemble",
    "windows",
    "range_starts",
    "window_hours",
)
_DIRECTIONS = ("case_method", "direction_percentile")
_CASES = (*_DIRECTIONS, "thresholds", "merged_ranges", "blfu_cases")
_TABLES = ("event_thresholds", "below", "strict")
_BY_LEAD = ("range_starts", "window_hours")


def _changed(then: GaugePlan, now: GaugePlan, names: tuple[str, ...]) -> list[str]:
    """Of these settings, the ones that have an effect now and had another value then."""
    before, after = (settings_of(plan) for plan in (then, now))
    common = set(before["leads"]) & set(after["leads"])
    for side in (before, after):
        for name in (name for name in _BY_LEAD if side[name]):
            side[name] = [v for lead, v in zip(side["leads"], side[name], strict=True) if lead in common]
    return [name for name in names if after[name] is not None and after[name] != before[name]]


def _beyond_old_pairs(then: GaugePlan, now: GaugePlan) -> list[str]:
    names: tuple[str, ...] = _PAIRING + ("lag_window",) * ("Lag" in then.measures)
    names += _DIRECTIONS * (now.case_method != "blfu") + _TABLES * now.windows
    added = [m for m in now.measures if m not in then.measures and (now.windows or m == "Lag")]
    return [*_changed(then, now, names), *added]


def _beyond_opening(then: GaugePlan, now: GaugePlan, opening: OpeningBalance) -> list[str]:
    names = _PAIRING + _CASES * bool(then.measures) + _TABLES * bool(opening.tables)
    return _changed(then, now, names + ("lag_window",) * ("Lag" in then.measures))


def check_history(plan: GaugePlan, archive: GaugeArchive) -> None:
    """Refuses settings that the gauge's history cannot follow, and warns of results that it has no part in."""
    gauge, holdings = plan.gauge.name, archive.holdings
    for kind, carried in (("old_pairs", holdings.old_pairs), ("opening", holdings.opening)):
        if carried is None:
            continue
        then, history = carried.plan, say(f"store.history_{kind}")
        known = {lead.seconds for lead in then.leads}
        lacking = [f"{lead.hours:g} h" for lead in plan.leads if lead.seconds not in known]
        if opening := kind == "opening" and archive.opening():
            beyond = _beyond_opening(then, plan, opening)
            lacking += [measure for measure in plan.measures if measure not in then.measures]
            lacking += [keyword_of("categorical", plan.language)] * (plan.categorical and not opening.tables)
        else:
            beyond = _beyond_old_pairs(then, plan)
        if beyond:
            settings = list(dict.fromkeys(word for name in beyond for word in keywords_in(name, then, plan)))
            raise UserError(say("store.history_unfit", gauge=gauge, history=history, settings=settings))
        if lacking:
            notes.add(warn("store.history_lacks", gauge=gauge, history=history, results=lacking))
