"""`profound forget`."""

import re
from dataclasses import replace

from profound.archive.forgetting import Forgetting
from profound.cli.call import Call
from profound.cli.changing import at_work
from profound.commands.forget import forget
from profound.job.control.load import call_events
from profound.messages import UserError, say


def execute(call: Call) -> None:
    """Drops the gauges or dates that the call names from the archive.

    A gauge may stand before the dates, unless its name looks like one.
    """
    call.adopt_language()
    options, words = call.options, list(call.arguments.what)
    has_name = words and not re.fullmatch(r"[0-9]{10}", words[0]) and len(words) % 2
    gauges = [*(options.gauges), *([words.pop(0)] if has_name else ())]
    if not words and (options.forget_only or not gauges):
        raise UserError(say("store.forget_what"))
    what = Forgetting(gauges, [event.seconds for event in call_events(words)])
    with at_work(call) as (plan, executor):
        forget(plan, replace(what, parts=[options.forget_only]) if options.forget_only else what, executor)
    call.tell("store.can_undo")
