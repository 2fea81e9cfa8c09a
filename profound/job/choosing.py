"""Chooses some of a job's gauges, by their names or their groups."""

from collections.abc import Sequence

from profound.job.plan import Gauge
from profound.job.settings import Options
from profound.messages import UserError, say
from profound.spelling import closest, loose


def chosen_gauges(gauges: Sequence[Gauge], options: Options) -> tuple[Gauge, ...]:
    """Gives the gauges that are named or lie in a named group, and with no such option all."""
    names = _known(options.gauges, [gauge.name for gauge in gauges], "cli.unknown_gauge")
    groups = _known(options.groups, [gauge.group for gauge in gauges if gauge.group], "cli.unknown_group")
    return tuple(
        gauge for gauge in gauges if gauge.name in names or gauge.group in groups or not (names or groups)
    )


def _known(typed: Sequence[str], names: Sequence[str], refusal: str) -> set[str]:
    chosen = set()
    for wanted in typed:
        found = [wanted] if wanted in names else [name for name in names if loose(name) == loose(wanted)]
        if not found:
            raise UserError(
                say(refusal, found=wanted, closest=closest(wanted, list(dict.fromkeys(names)), 3))
            )
        chosen.update(found)
    return chosen
