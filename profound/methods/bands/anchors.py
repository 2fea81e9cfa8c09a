"""The leads at which adaptive bands are fitted. Between them they are interpolated."""

import math

from profound.clock import HOUR
from profound.job.plan import GaugePlan, Lead

_MOST_OF_THE_JOB, _RATIO, _RATIO_BELOW = 16, 1.3, 2


def anchor_leads(plan: GaugePlan, shortest: int, longest: int) -> tuple[Lead, ...]:
    """Gives the anchors that values from the `shortest` to the `longest` lead need, in rising order.

    They are the job's leads, and outside those a ladder that does not depend on what is asked for.
    """
    own = _of_the_job(plan)
    if plan.evaluation != "standard":
        return tuple(own)
    below, above = [own[0].seconds // plan.step], [own[-1].seconds // plan.step]
    while below[0] > 1 and below[0] * plan.step > shortest:
        below.insert(0, below[0] // _RATIO_BELOW)
    while above[-1] * plan.step < longest:
        above.append(math.ceil(above[-1] * _RATIO))
    last = next((number for number, lead in enumerate(own) if lead.seconds >= longest), len(own))
    before, after = ([Lead(step * plan.step / HOUR) for step in steps] for steps in (below[:-1], above[1:]))
    return (*before, *own[: last + 1], *after)


def _of_the_job(plan: GaugePlan) -> list[Lead]:
    """All the job's leads; or of many, the first, the last, and each that is 30 % longer than the one before."""
    leads = plan.sorted_leads
    chosen = leads[:1]
    for lead in leads[1:]:
        if len(leads) <= _MOST_OF_THE_JOB or lead.hours >= _RATIO * chosen[-1].hours or lead is leads[-1]:
            chosen.append(lead)
    return chosen
