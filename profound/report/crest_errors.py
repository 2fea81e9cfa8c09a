"""How far each forecast missed a flood's crest, as rows of a table and in words."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from profound.clock import time_text
from profound.messages import Language, Message, say
from profound.methods.floods.review import Flood
from profound.report.numbers import decimals_for, hours, number
from profound.report.thinning import evenly

_MOST_LEADS = 5


@dataclass(frozen=True)
class CrestError:
    """A forecast's crest `value` beside the `measured` one. It was issued `ahead` of that, and came `late`."""

    issue: int
    ahead: int
    late: int
    value: float
    measured: float
    at_edge: bool

    @property
    def error(self) -> float:
        """Gives the measured crest less the forecast one."""
        return self.measured - self.value

    @property
    def percent(self) -> float:
        """Gives the error in percent of the measured crest."""
        return 100 * self.error / self.measured if self.measured > 0 else math.nan

    @property
    def decimals(self) -> int:
        """Gives the decimals that show the measured crest to three digits."""
        return decimals_for(self.measured)


def crest_errors(flood: Flood) -> list[CrestError]:
    """Gives the error of each forecast that reaches the flood's crest, oldest first."""
    found = flood.crests
    columns = (column.tolist() for column in (found.issue, found.time, found.value, found.at_edge))
    return [
        CrestError(issue, flood.time - issue, time - flood.time, value, flood.value, at_edge)
        for issue, time, value, at_edge in zip(*columns, strict=True)
    ]


def at_leads(errors: Sequence[CrestError], leads: Sequence[int]) -> list[CrestError]:
    """Chooses the first and the last forecast, and for some leads the last one that was issued so long before."""
    chosen = {*errors[:1], *errors[-1:]}
    for place in evenly(len(leads), _MOST_LEADS).tolist():
        chosen.update([one for one in errors if one.ahead >= leads[place]][-1:])
    return sorted(chosen, key=lambda one: one.issue)


def crest_sentence(one: CrestError, unit: str, has_shares: bool, language: Language) -> str:
    """Says what one forecast gave for the crest. Without `has_shares`, as for a water level, it names no percent."""

    def amount(value: float) -> str:
        return f"{number(value, language, one.decimals)} {unit}".strip()

    size = amount(abs(one.error))
    if has_shares and math.isfinite(one.percent):
        size += f" ({number(abs(one.percent), language, 0)} %)"
    height = _side(round(one.error, one.decimals), "too_high", "right_height", "too_low", size)
    timing = _side(one.late, "too_early", "on_time", "too_late", hours(abs(one.late), language))
    return say(
        "flood.no_true_crest" if one.at_edge else "flood.crest",
        issue=time_text(one.issue),
        ahead=hours(one.ahead, language),
        value=amount(one.value),
        height=height,
        timing=timing,
    ).text(language)


def _side(difference: float, negative: str, zero: str, positive: str, size: str) -> Message:
    return say(f"flood.{negative if difference < 0 else positive if difference > 0 else zero}", size=size)
